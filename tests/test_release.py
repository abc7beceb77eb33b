"""What version 1.0.0 wrote and offered still works. Never regenerate `stored/`: it stands for what users have kept.

The stored report was built from every-key.yml with short templates, so that it is small and yet whole.
"""

import json
import shutil

import interface
import pytest
from building import cspnma
from support import ROOT

from cspnma_lib.cli.commands import app
from cspnma_lib.report.document.compose import anchors
from cspnma_lib.report.document.labels import successor
from cspnma_lib.report.output.verify import verify

STORED = ROOT / "tests" / "stored" / "release-1.0.0"
RELEASED = json.loads((STORED / "interface.json").read_bytes())


def broken_calls(old, new):
    """How a call that suited the old signature could fail, or mean something else, under the new one."""
    now = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("var_"):
            yield from [f"{kind} is gone"] * (kind not in [p[1] for p in new])
        elif name not in now or now[name][1] not in (kind, "positional_or_keyword"):
            yield f"{name} is no longer {kind}"
        elif kind != "keyword_only" and now[name][0] != place:
            yield f"{name} has moved"
        elif default and now[name][2] != default:
            yield f"the default of {name} has changed"
    for name, kind, *default in new:
        if name not in [p[0] for p in old] and not default and not kind.startswith("var_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("now", "count"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: 0, 0),
        (lambda a=0, b=1, c=2: 0, 0),
        (lambda a, d=0, b=1, *, c=2: 0, 1),
        (lambda a, *, b=1, c=2: 0, 1),
        (lambda a, b=2, *, c=2: 0, 1),
        (lambda a, b=1, *, c=2, d: 0, 1),
        (lambda x=0, b=1, *, c=2: 0, 1),
    ],
)
def test_only_additions_keep_a_signature(now, count):
    old = interface.signature(lambda a, b=1, *, c=2: 0)
    assert len(list(broken_calls(old, interface.signature(now)))) == count


def test_public_names_take_the_same_calls():
    now, problems = interface.names(), []
    assert set(RELEASED["names"]) <= set(now)
    for name, old in RELEASED["names"].items():
        if name.endswith("Error"):
            assert set(old) <= set(now[name])
        elif old is None:
            assert now[name] is None, name
        else:
            problems += [f"{name}: {problem}" for problem in broken_calls(old, now[name])]
    assert problems == []


def test_commands_take_the_same_options():
    now = interface.commands(app)
    for command, options in RELEASED["commands"].items():
        assert {name: now[command].get(name) for name in options} == options, command
        assert not [name for name, about in now[command].items() if about["required"] and name not in options]


@pytest.mark.parametrize("template", RELEASED["templates"])
def test_templates_take_the_same_parameters(template):
    assert RELEASED["templates"][template].items() <= interface.parameters(template).items()


def test_the_stored_report_verifies():
    assert verify(STORED / "report")[0] == []


def lost_labels(project, name):
    """Those that neither stand in the report nor lead to a display that took their place."""
    present = anchors((project / "reports" / name / "report.qmd").read_text("utf-8"))
    return {label for label in RELEASED["labels"][name].split() if successor(label, present) is None}


def test_the_stored_project_builds_over_its_old_report(tmp_path):
    project = shutil.copytree(STORED / "project", tmp_path / "project")
    shutil.copytree(STORED / "report", project / "reports" / "every-key")
    cspnma("build", "--renderer", "embedded", "--to", "html", cwd=project)
    assert not list(project.rglob("*.kept*"))
    assert (project / "_site/pages/every-key/explorer.html").is_file()
    for name in ("every-key", "hasselblad1998"):
        assert verify(project / "reports" / name)[0] == []
        assert lost_labels(project, name) == set()


def test_the_bundled_templates_keep_the_labels_that_authors_cite(tmp_path):
    project = shutil.copytree(STORED / "project", tmp_path / "project", ignore=shutil.ignore_patterns("templates"))
    cspnma("report", "analyses/every-key.yml", "-o", "reports/every-key", "--renderer", "embedded", cwd=project)
    assert lost_labels(project, "every-key") == set()


def test_the_stored_paper_template_runs():
    cells = json.loads((STORED / "paper.ipynb").read_bytes())["cells"]
    namespace, shown = {}, []
    for source in ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]:
        if source.startswith("paper."):
            shown.append(str(eval(source, namespace)))
        else:
            exec(source, namespace)
            namespace["data"] = {"covid": "covid"}
    assert {"tbl-example", "tbl-covid-paths", "sec-psoriasis"} <= anchors("\n".join(shown))
