"""Running the command line as a user does, and reading what it makes."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from html import unescape

import pypdf
import pytest
from support import ROOT
from warm import run_warm

from cspnma_lib.report.files import write

# As with the installed command, -P keeps the working folder off the import path.
COMMAND = [sys.executable, "-P", "-m", "cspnma_lib"]
needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on PATH")
RENDERERS = ["embedded", pytest.param("quarto", marks=needs_quarto)]

TRIALS = """study,treatment,events,n,rob,year
One,Placebo,30,100,low,2001
One,Alpha,20,100,low,2001
Two,Placebo,25,80,high,2004
Two,Alpha,12,80,high,2004
Two,Beta,18,80,high,2004
Three,Alpha,15,60,moderate,2009
Three,Beta,20,60,moderate,2009
Four,Placebo,40,120,low,2012
Four,Beta,33,120,low,2012
"""


def cspnma(*arguments, cwd, status=0, env=None, **options):
    """Run a command. It gets a process of its own if `env` is given, even an empty one."""
    arguments = list(map(str, arguments))
    if env is None and not options:
        done = run_warm(arguments, cwd)
    else:
        # Each further kernel would load the libraries again.
        arguments += ["--jobs", "1"] * (arguments[0] in ("build", "report") and "--jobs" not in arguments)
        variables = os.environ | {"PYTHONUTF8": "1"} | (env or {})
        options |= {"cwd": cwd, "env": variables, "capture_output": True, "encoding": "utf-8"}
        done = subprocess.run([*COMMAND, *arguments], check=False, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def small_project(folder, settings=""):
    (folder / "analyses").mkdir(parents=True)
    (folder / "trials.csv").write_text(TRIALS)
    (folder / "analyses" / "small.yml").write_text(f"data: ../trials.csv\nreference: Placebo\n{settings}", "utf-8")
    return folder


def short_templates(folder, *more):
    """Templates with few sections, for tests of what happens around the notebooks."""
    kept = tuple(f"sections.{name}(" for name in ("methods", "data_notes", "comparison_summary", *more))
    for name in ("network", "comparison"):
        notebook = json.loads((ROOT / "templates" / f"{name}.ipynb").read_bytes())
        sources = [(cell, "".join(cell["source"])) for cell in notebook["cells"]]
        notebook["cells"] = [
            cell for cell, text in sources if text.startswith(kept) or not text.startswith("sections.")
        ]
        write(folder, {f"templates/{name}.ipynb": json.dumps(notebook).encode()})


def edit(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode(), 1))


def snapshot(folder):
    """Every file, without the cache and the stage."""
    files = (path for path in folder.rglob("*") if path.is_file())
    found = {path.relative_to(folder).as_posix(): path for path in files}
    return {name: path.read_bytes() for name, path in found.items() if ".cspnma/" not in name}


def words(path):
    """The text of an HTML, PDF or Word file, with single spaces and without invisible characters."""
    if path.suffix == ".pdf":
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    elif path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            xml = re.sub(r"</w:p>|<w:tab ?/>", " ", archive.read("word/document.xml").decode())
        text = unescape(re.sub(r"<[^>]+>", "", xml))
    else:
        html = re.sub(r"(?s)<style.*?</style>", "", path.read_text("utf-8"))
        html = re.sub(r"</(p|td|th|li|h\d|caption|figcaption|div)>", " ", html)
        text = unescape(re.sub(r"""<(?:[^>"']|"[^"]*"|'[^']*')*>""", "", html))
    return " ".join(re.sub("[\u2060\u200b]", "", text).split())
