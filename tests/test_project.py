"""The shape of the code base, and its agreement with itself."""

import re
import tomllib

import yaml
from support import ROOT

import cspnma_lib as csp


def test_the_public_names_exist():
    assert all(getattr(csp, name) for name in csp.__all__)


def test_the_conda_environment_agrees_with_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    python, quarto, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == f"python{project['requires-python']}"
    assert pip["pip"] == [*project["dependencies"], *extras["notebook"], "."]
    assert [quarto.replace("quarto", "quarto-cli")] == extras["quarto"]
    assert all(re.fullmatch(r"[a-z-]+>=[\d.]+", requirement) for requirement in project["dependencies"])
