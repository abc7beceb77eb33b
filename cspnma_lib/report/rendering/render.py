"""Rendering .qmd pages: by Quarto, or by the embedded Pandoc and Typst."""

import errno
import os
import re
import signal
import subprocess
import tempfile
import threading
from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import typst
import yaml

from cspnma_lib.errors import BuildError, SettingsError
from cspnma_lib.report.files import Files, asset, contents, write
from cspnma_lib.report.rendering.fonts import fonts
from cspnma_lib.report.rendering.programs import OLDEST_QUARTO, environment, installed, pandoc, probe
from cspnma_lib.report.rendering.word import finish, reference_document

_WRITERS = {"html": "html", "pdf": "typst", "docx": "docx"}
# In the order in which they run.
FILTERS = ("crossref.lua", "layout.lua", "pdf.lua", "word.lua")
_SHARED = FILTERS[:2]  # these do the same for PDF and Word
_EXTENSION = "cspnma-picture"  # stands for that of either
_ONE_AT_A_TIME = threading.Lock()
_RESOURCE = re.compile(rb'(<img src=|<link rel="stylesheet" href=)"([^"]+)"(>?)')
_MEDIA = {".svg": b"image/svg+xml", ".png": b"image/png", ".jpg": b"image/jpeg", ".jpeg": b"image/jpeg"}
# Of the first two, both renderers only warn, and print a question mark.
_UNRESOLVED = re.compile(
    r"Unable to resolve crossref @([\w-]+)|citation (\S+) not found|label `<(.+?)>` does not exist"
)


@dataclass(frozen=True)
class Renderer:
    name: str  # quarto or embedded
    version: str
    program: str = ""  # Quarto's


def choose(name: str, note: Callable[[str], None]) -> Renderer:
    """Pandoc is not looked for until it is needed, which a rebuild of an unchanged report never does."""
    problems = []
    for program in installed("quarto") if name != "embedded" else ():
        found, problem = probe([program], OLDEST_QUARTO)
        if not problem:
            return Renderer("quarto", found, program)
        problems.append(f"Quarto ({program}) {problem}.")
    if name == "quarto":
        problem = " ".join(problems) or "Quarto is not on PATH."
        raise SettingsError(f"{problem} Install it from quarto.org, or use --renderer embedded.")
    if problems:
        note(f"{' '.join(problems)} The embedded renderer is used.")
    return Renderer("embedded", f"pypandoc-binary {version('pypandoc-binary')}, typst {version('typst')}")


def _check_references(messages: str) -> None:
    if unresolved := sorted({f"@{''.join(names)}" for names in _UNRESOLVED.findall(messages)}):
        raise SettingsError(
            f"The text refers to {', '.join(unresolved)}, which its page does not have. Correct the reference in "
            r"your text or template (they look like @sec-methods), add a cited work to the `bibliography`, or write "
            r"\@ for a plain @."
        )


def _failure(program: str, status: int, messages: str) -> Exception:
    """A file that could not be written is an OSError, as it is when Python writes one."""
    if -status == getattr(signal, "SIGXFSZ", None):
        return OSError(errno.EFBIG, os.strerror(errno.EFBIG))
    if "No space left on device" in messages:
        return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    if status < 0:
        return BuildError(f"The system ended {program} (signal {-status}). It may have run out of memory.")
    return BuildError(f"{program} failed:\n{messages[-3000:]}")


def _run(command: Sequence[str], folder: Path) -> None:
    # The fixed date keeps the time of the build out of the Word file.
    # With its usual 8 MB for new values, Pandoc spends a quarter of its time collecting garbage.
    variables = {"GHCRTS": "-A48m"} | environment(command[0]) | {"SOURCE_DATE_EPOCH": "315532800"}
    done = subprocess.run(command, cwd=folder, env=variables, input=b"", capture_output=True, check=False)
    messages = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr.decode(errors="replace"))
    _check_references(messages)
    if done.returncode:
        raise _failure(Path(command[0]).stem, done.returncode, messages)


def _pandoc(folder: Path, *arguments: str) -> bytes:
    """Its output goes through a file, because Quarto passes on that of its Pandoc as text."""
    _run([*pandoc(), *arguments, "--output=pandoc.out"], folder)
    return (folder / "pandoc.out").read_bytes()


def convert(text: str, *options: str) -> str:
    """Text through Pandoc alone, so that the pages are the same whichever renderer follows."""
    with _laid_out({"text.md": text.encode()}) as folder:
        return _pandoc(folder, "text.md", "--eol=lf", *options).decode()


@contextmanager
def _laid_out(files: Files) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="cspnma-", ignore_cleanup_errors=True) as folder:
        write(Path(folder), files)
        yield Path(folder)


def _pandoc_options(metadata: dict[str, Any], writer: str) -> list[str]:
    """Quarto's keys, as Pandoc's options."""
    keys = metadata["format"][writer]
    options = [f"--to={writer}-citations" if writer == "typst" else f"--to={writer}"]
    options += ["--standalone", "--citeproc", "--wrap=none"] + ["--number-sections"] * metadata["number-sections"]
    for key in (
        "template",
        "reference-doc",
        "default-image-extension",
        "shift-heading-level-by",
        "toc-depth",
    ):
        options += [f"--{key}={keys[key]}"] if key in keys else []
    options += [f"--{key}" for key in ("toc", "section-divs") if keys.get(key)]
    return options + ["--mathml"] * (writer == "html")


def _self_contained(html: bytes, folder: Path) -> bytes:
    """With its style sheet and images inside. Pandoc would parse the whole page again to do this."""
    own = contents(folder)

    def inline(found: re.Match[bytes]) -> bytes:
        name = unquote(found[2].decode())
        if name not in own:
            return found[0]
        content = (folder / name).read_bytes()
        if found[1].startswith(b"<link"):
            return b"<style>" + content + b"</style>"
        return b'%s"data:%s;base64,%s"%s' % (found[1], _MEDIA[Path(name).suffix], b64encode(content), found[3])

    return _RESOURCE.sub(inline, html)


@lru_cache(maxsize=1)
def _for_paper(text: bytes) -> bytes:
    """Pandoc's tree of a report, as far as PDF and Word have it in common. That is two thirds of Pandoc's work."""
    options = ["--to=json", f"--default-image-extension={_EXTENSION}", *(f"--lua-filter={name}" for name in _SHARED)]
    with _laid_out({name: asset(name) for name in _SHARED} | {"text.md": text}) as folder:
        return _pandoc(folder, "text.md", *options)


def _embedded(source: Path, writer: str) -> bytes:
    metadata = next(yaml.safe_load_all(source.read_bytes().split(b"\n---\n")[0]))
    filters, given = [entry["path"] for entry in metadata["filters"]], [source.name, "--from=markdown"]
    if writer != "html":
        with _ONE_AT_A_TIME:
            tree = _for_paper(source.read_bytes())
        extension = metadata["format"][writer].get("default-image-extension", "png")
        source.with_suffix(".json").write_bytes(tree.replace(f'.{_EXTENSION}"'.encode(), f'.{extension}"'.encode()))
        filters, given = [name for name in filters if Path(name).name not in _SHARED], [f"{source.stem}.json"]
    options = [*(f"--lua-filter={name}" for name in filters), *_pandoc_options(metadata, writer)]
    output = _pandoc(source.parent, *given, *options)
    if metadata["format"][writer].get("embed-resources"):
        return _self_contained(output, source.parent)
    if writer != "typst":
        return output
    source.with_suffix(".typ").write_bytes(output)
    try:
        return typst.compile(str(source.with_suffix(".typ")), font_paths=fonts())
    except RuntimeError as error:
        _check_references(str(error))
        raise BuildError(f"Typst failed: {error}") from None


def render_report(renderer: Renderer, files: Files, form: str) -> bytes:
    """`report.qmd` as html, pdf or docx."""
    with _laid_out(files) as folder:
        if renderer.name == "embedded":
            made = _embedded(folder / "report.qmd", _WRITERS[form])
        else:
            _run([renderer.program, "render", "report.qmd", "--to", _WRITERS[form]], folder)
            made = (folder / f"report.{form}").read_bytes()
    return finish(made) if form == "docx" else made


def word_file(markdown: str, page_size: str | None = None) -> bytes:
    """Some tables as a Word file in the report's styles, with no title or contents."""
    files = {name: asset(name) for name in FILTERS} | {"reference.docx": reference_document("", page_size)}
    options = ["--from=markdown", "--to=docx", "--reference-doc=reference.docx", "--metadata=lang:en-GB"]
    with _laid_out(files | {"tables.md": markdown.encode()}) as folder:
        return finish(_pandoc(folder, "tables.md", *options, *(f"--lua-filter={name}" for name in FILTERS)))


def render_pages(renderer: Renderer, files: Files, pages: Sequence[str]) -> Files:
    """Pages of the site as HTML. `files` is a Quarto project."""
    names = [page.removesuffix(".qmd") + ".html" for page in pages]
    with _laid_out(files) as folder:
        if renderer.name == "embedded":
            return {name: _embedded(folder / page, "html") for name, page in zip(names, pages, strict=True)}
        _run([renderer.program, "render"], folder)
        made = contents(folder / "_site")
        if missing := set(names) - made:
            raise BuildError(f"Quarto did not write {', '.join(sorted(missing))}.")
        return {name: (folder / "_site" / name).read_bytes() for name in names}
