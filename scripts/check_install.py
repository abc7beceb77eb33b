"""Install cspnma in clean environments outside the checkout, and use it as a newcomer would."""

import argparse
import os
import stat
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def requirements(kind, scratch):
    if kind == "git":
        return [f"git+{ROOT.as_uri()}"]
    run(
        sys.executable,
        "-m",
        "build",
        "--sdist" if kind == "sdist" else "--wheel",
        "-o",
        scratch / "dist",
        ROOT,
        stdout=subprocess.DEVNULL,
    )
    bounds = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return [*(scratch / "dist").iterdir(), *(bound.replace(">=", "==") for bound in bounds if kind == "lowest")]


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def check(kind, scratch):
    home, work = scratch / "environnement é", scratch / "mes études"
    venv.create(home, with_pip=True)
    programs = home / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "python", "-m", "pip", "install", "--quiet", *requirements(kind, scratch))
    for path in home.rglob("*"):
        if not path.is_symlink():
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    # An administrator can write all the same, so the installation is also compared afterwards.
    installed = contents(home)

    work.mkdir()
    rows = "study,treatment,events,n\nÉtude 1,Placébo,20,100\nÉtude 1,β,10,100\nÉtude 2,Placébo,9,50\nÉtude 2,β,7,50\n"
    (work / "essais é.csv").write_text(rows, "utf-8")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment |= {"LC_ALL": "C", "LANG": "C"}
    cspnma = programs / "cspnma"
    run(cspnma, "init", "revue é", cwd=work, env=environment)
    run(cspnma, "build", cwd=work / "revue é", env=environment)
    run(cspnma, "report", "essais é.csv", "--target", "β vs Placébo", "-o", "rapport é", cwd=work, env=environment)
    for folder in ("revue é/_site", "rapport é"):
        run(cspnma, "verify", folder, cwd=work, env=environment)
    if contents(home) != installed:
        raise SystemExit("Using cspnma changed its installation.")

    # What the publishing workflow installs must work too.
    vendored = ["--quiet", "--no-deps", "--target", scratch / "vendored", "-r", "requirements.txt"]
    run(programs / "python", "-m", "pip", "install", *vendored, cwd=work / "revue é")
    run(cspnma, "build", "--strict", cwd=work / "revue é", env=environment | {"PYTHONPATH": str(scratch / "vendored")})
    print(f"The installation from {kind} works.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=["wheel", "sdist", "git", "lowest"])
    for kind in parser.parse_args().kinds:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            check(kind, Path(folder))
