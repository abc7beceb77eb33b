"""The shape of the code base, and its agreement with itself."""

import ast
import re
import tomllib

import yaml
from support import ROOT

import cspnma_lib as csp

LAYERS = [
    "errors",
    "prose",
    "bundled",
    "progress",
    "data",
    "model",
    "decomposition",
    "diagnostics",
    "results",
    "display",
]
LAYERS += ["report", "cli", "__main__"]


def test_each_package_imports_only_those_before_it():
    seen = 0
    for path in (ROOT / "cspnma_lib").rglob("*.py"):
        own = path.relative_to(ROOT / "cspnma_lib").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if own != "__init__" and isinstance(node, ast.ImportFrom | ast.Import):
                for name in (f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names):
                    if name.startswith("cspnma_lib.") and name != "cspnma_lib.__version__":
                        assert LAYERS.index(name.split(".")[1]) <= LAYERS.index(own), (path, name)
                        seen += 1
    assert seen > 100


def test_the_public_names_exist():
    assert all(getattr(csp, name) for name in csp.__all__)


def test_the_conda_environment_agrees_with_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == f"python{project['requires-python']}"
    assert pip["pip"] == [*project["dependencies"], *extras["notebook"], *extras["quarto"], "."]
    assert all(re.fullmatch(r"[a-z-]+>=[\d.]+", requirement) for requirement in project["dependencies"])
