"""The cache, the authors' own text, reproducibility, and builds that go wrong."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from functools import partial

import nbformat
import openpyxl
import psutil
import pytest
from building import COMMAND, TRIALS, cspnma, edit, short_templates, small_project, snapshot, words
from support import ROOT

from cspnma_lib.progress import Progress
from cspnma_lib.report.building import workshop
from cspnma_lib.report.rendering.render import choose

BUILD = ("build", "--renderer", "embedded")
ANALYSIS = "analyses/small.yml"
SECTIONS = ("geometry", "estimates", "studies")


def short_project(folder):
    short_templates(small_project(folder, "formats: [html]\n"), *SECTIONS)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = short_project(tmp_path_factory.mktemp("built") / "project")
    assert notebooks_run(folder) == 3
    return folder


@pytest.fixture
def project(built, tmp_path):
    return shutil.copytree(built, tmp_path / "project")


def notebooks_run(folder, *arguments, **options):
    return int(re.search(r"Notebooks run: (\d+)", cspnma(*BUILD, *arguments, cwd=folder, **options).stderr)[1])


def output(folder):
    return {name: snapshot(folder / name) for name in ("reports", "pages", "_site")}


def report(folder):
    return words(folder / "reports/small/report.html")


def own_template(folder, name, code):
    notebook = nbformat.read(ROOT / "templates" / f"{name}.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith("sections.")]
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    (folder / "templates").mkdir(exist_ok=True)
    nbformat.write(notebook, folder / "templates" / f"{name}.ipynb")


def test_nothing_changed_runs_nothing(built, project):
    assert notebooks_run(project) == 0
    assert snapshot(project) == snapshot(built)


def test_changed_data_rerun_everything(project):
    edit(project / "trials.csv", "One,Alpha,20", "One,Alpha,21")
    assert notebooks_run(project) == 3
    assert "One 21/100" in report(project)
    cspnma("verify", ".", cwd=project)


def test_a_changed_setting_reruns_what_it_is_given_to(project):
    edit(project / ANALYSIS, "formats", "title: Another title\nformats")
    assert notebooks_run(project) == 0
    assert "Another title" in report(project)
    edit(project / ANALYSIS, "formats", "targets: [Beta vs Placebo, Beta vs Alpha]\nformats")
    assert notebooks_run(project) == 2
    assert not list(project.glob("[r_p]*/**/alpha-vs-placebo*"))
    edit(project / ANALYSIS, "formats", "level: 0.9\nformats")
    assert notebooks_run(project) == 3
    assert "95% CI" not in report(project)
    assert b"95% CI" not in (project / "_site/pages/small/explorer-data.js").read_bytes()


def test_a_changed_template_reruns_its_own_notebooks(project):
    code = """
assert "left_over" not in globals()
left_over = print("<printed>")
import warnings; warnings.warn("a path would follow")
import altair as alt
chart = alt.Chart(parts.studies()).mark_bar().encode(x="path_share", y="study")
display(chart, sections.figure(chart, "own", "My figure"), sections.table(parts.flow(), "own", "My table"))
"""
    own_template(project, "comparison", code)
    assert notebooks_run(project, "--jobs", "1") == 2
    assert [report(project).count(text) for text in ("<printed>", ": My figure", ": My table")] == [2, 2, 2]
    assert "UserWarning" not in (project / "reports/small/notebooks/beta-vs-placebo.ipynb").read_text("utf-8")
    assert (project / "reports/small/figures/beta-vs-placebo-chart.svg").exists()


def test_changed_code_never_serves_a_stale_report(project, tmp_path):
    for folder in ("cspnma_lib", "datasets", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / "library" / folder)
    package, env = tmp_path / "library/cspnma_lib", {"PYTHONPATH": str(tmp_path / "library")}
    edit(package / "report/document/prisma.py", '"Funding"', '"Money"')
    assert notebooks_run(project, env=env) == 3
    assert "Money" in report(project)
    edit(package / "diagnostics/inference.py", "half = ndtri", "half = 100 * ndtri")
    before = snapshot(project / "_site")
    assert notebooks_run(project, env=env) == 3
    for name in (
        "reports/small/tables/estimates.csv",
        "reports/small/figures/estimates.svg",
        "pages/small/explorer-data.js",
    ):
        assert (project / "_site" / name).read_bytes() != before[name]


def test_a_damaged_cache_is_rebuilt(built, project):
    entries = sorted((project / ".cspnma/cache").iterdir())
    contents = [path.read_bytes() for path in entries]
    for i, path in enumerate(entries):
        path.write_bytes([contents[i][:-9], contents[i].replace(b"0.", b"1.") + b" ", contents[i - 1], b""][i % 4])
    assert notebooks_run(project) == 3
    assert snapshot(project) == snapshot(built)


def test_builds_at_once_and_in_another_folder_give_the_same_bytes(built, tmp_path):
    other = short_project(tmp_path / "élsewhere with spaces")
    builds = [subprocess.Popen([*COMMAND, *BUILD, "--jobs", jobs], cwd=other) for jobs in "13"]
    assert [build.wait() for build in builds] == [0, 0]
    assert output(other) == output(built)
    for content in snapshot(built).values():
        assert str(built.parent).encode() not in content
        assert not re.search(rb"cspnma-\w{8}\b", content)  # a temporary folder


def test_the_authors_text_and_files_survive(project):
    (project / "analyses/more.md").write_text("We *also* did this; see @fig-network.\n\n![Our flow](flow.png)\n")
    shutil.copy(project / "reports/small/figures/network.png", project / "analyses/flow.png")
    text = "text:\n  methods: more.md\n  introduction: Why.\n  Beta vs Placebo: On Beta.\nprisma: {5: Page 3}\n"
    edit(project / ANALYSIS, "formats", f"{text}authors: [First Author, Second Author]\nformats")
    for name in ("reports/small/notes.txt", "_site/CNAME", "reports/small/report.html"):
        (project / name).write_text("mine")
    assert notebooks_run(project) == 0
    for name in ("reports/small/notes.txt", "_site/CNAME", "reports/small/report.kept.html"):
        assert (project / name).read_text() == "mine"
    for found in (report(project), words(project / "_site/pages/small/index.html")):
        assert "We also did this; see Figure 2. Figure 1: Our flow 3 Notes on the data" in found
        assert "1 Introduction Why." in found
        assert "First Author, Second Author" in found
        assert "5 Protocol and registration By the authors Page 3" in found
        assert "7 Information sources For the authors" in found
    assert "Beta vs Placebo On Beta." in report(project)
    cspnma("verify", "reports/small", cwd=project)


@pytest.mark.parametrize(
    ("text", "message"), [("methods: See @fig-none.", "@fig-none"), ("method: Ours.", 'Did you mean "methods"')]
)
def test_a_slip_in_the_authors_text_is_an_error(built, project, text, message):
    edit(project / ANALYSIS, "formats", f"text:\n  {text}\nformats")
    assert message in cspnma(*BUILD, cwd=project, status=2).stderr
    assert output(project) == output(built)


def test_building_one_analysis_keeps_the_others_on_the_site(project):
    (project / "analyses/second.yml").write_text((project / ANALYSIS).read_text() + "title: Second\n")
    assert notebooks_run(project, "second", "-o", "../public") == 0
    assert {path.name for path in (project / "../public/reports").iterdir()} == {"small", "second"}
    assert (project / "../public/pages/small/explorer.html").exists()
    shutil.rmtree(project / ".cspnma")
    notebooks_run(project, "second")
    assert (project / "_site/pages/small/explorer.html").exists()


def test_a_renamed_analysis_leaves_nothing_behind(project):
    shutil.copytree(project / "reports/small", project / "reports/by-hand")
    (project / ANALYSIS).rename(project / "analyses/other.yml")
    (project / "_site/.cspnma-files.json").unlink()  # as after `quarto render`
    assert notebooks_run(project) == 0
    assert [name for files in output(project).values() for name in files if "small" in name] == []
    assert {path.name for path in (project / "reports").iterdir()} == {"other", "by-hand"}


def kernel_ended(folder):
    """Whether the kernel that wrote its number to a file has gone, allowing it a while."""
    try:
        process = psutil.Process(int((folder / "pid").read_text()))
        for _ in range(3000):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.1)
    except psutil.NoSuchProcess:
        return True
    return False


def signing(folder):
    return f"import os, time, pathlib; pathlib.Path({str(folder / 'pid')!r}).write_text(str(os.getpid()))\n"


@pytest.mark.parametrize(("code", "message"), [("1 / 0", "ZeroDivisionError"), ("os._exit(1)", "kernel died")])
def test_a_failing_notebook_leaves_the_previous_output(built, project, code, message):
    own_template(project, "network", signing(project) + code)
    failure = cspnma(*BUILD, cwd=project, status=1, env={}).stderr
    assert message in failure
    assert output(project) == output(built)
    assert kernel_ended(project)
    if code == "1 / 0":
        cells = nbformat.read(project / "templates/network.ipynb", 4).cells
        # papermill adds a cell with the parameters.
        assert f"network.ipynb failed in code cell {sum(c.cell_type == 'code' for c in cells) + 1} " in failure
        assert message in json.dumps(nbformat.read(project / ".cspnma/failed/notebooks/network.ipynb", 4))


@pytest.mark.parametrize("how", ["kill", "terminate"])
def test_a_killed_build_leaves_the_previous_output_and_no_kernel(built, project, how):
    own_template(project, "network", signing(project) + "time.sleep(600)")
    build = subprocess.Popen(
        [*COMMAND, *BUILD, "--jobs", "1"], cwd=project, env=os.environ | {"TMPDIR": str(project.parent)}
    )
    while not ((project / "pid").exists() and (project / "pid").read_text()):
        assert build.poll() is None
        time.sleep(0.1)
    getattr(build, how)()
    assert build.wait(600) != 0
    assert kernel_ended(project)
    assert output(project) == output(built)
    short_templates(project, *SECTIONS)
    assert notebooks_run(project) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_write_that_fails_leaves_the_previous_output(built, project):
    import resource

    edit(project / ANALYSIS, "formats", "title: Another title\nformats")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))  # noqa: E731
    assert "disk has room" in cspnma(*BUILD, cwd=project, status=1, preexec_fn=limit).stderr
    assert output(project) == output(built)


@pytest.mark.parametrize("wanted", [[], ["other"]])
def test_a_build_never_replaces_the_data_that_an_analysis_reads(project, wanted):
    shutil.copy(project / ANALYSIS, project / "analyses/other.yml")
    edit(project / ANALYSIS, "../trials.csv", "../_site/reports/small/data/trials.csv")
    before = output(project)
    assert "would take the place of" in cspnma(*BUILD, *wanted, cwd=project, status=2).stderr
    assert output(project) == before


def test_a_change_to_one_outcomes_cells_reruns_no_notebook_of_another(tmp_path):
    book = openpyxl.Workbook()
    for sheet in map(book.create_sheet, ("Good", "Harm")):
        for line in TRIALS.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "both.xlsx")
    outcomes = "outcomes: [{name: Good, sheet: Good}, {name: Harm, sheet: Harm}]"
    (tmp_path / "a.yml").write_text(f"data: both.xlsx\nformats: html\nchapters: none\n{outcomes}")
    command = ("report", "a.yml", "--renderer", "embedded")
    assert "Notebooks run: 3." in cspnma(*command, cwd=tmp_path).stderr
    book["Harm"]["C2"] = "39"
    book.save(tmp_path / "both.xlsx")
    assert "Notebooks run: 2." in cspnma(*command, cwd=tmp_path).stderr
    assert words(tmp_path / "report/report.html").count("39/100") == 1
    cspnma("verify", "report", cwd=tmp_path)


def test_notebooks_run_again_after_a_long_document_has_ended_the_kernels(tmp_path, monkeypatch):
    monkeypatch.setattr(workshop, "_LONG", 0)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("import os; print(os.getpid())")])
    nbformat.write(notebook, tmp_path / "own.ipynb")
    with workshop.open_workshop(tmp_path / "work", tmp_path, choose("embedded", print), 1, Progress()) as shop:
        kernels = []
        for turn in range(2):
            [(_, part)] = shop.together("", [partial(shop.notebook, "own", "own", {"turn": turn}, {})])
            kernels.append(int(part.markdown.split()[1]))
            shop.render("", {"report.qmd": b"text"}, [])
            assert not psutil.pid_exists(kernels[-1])
    assert kernels[0] != kernels[1]
