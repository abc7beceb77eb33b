"""Wall time of whole reports, in units of one papermill run of a notebook that only imports the library."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import nbformat
import yaml
from measuring import watched

ANALYSES = Path(__file__).resolve().parent.parent / "analyses"
CSPNMA = [sys.executable, "-m", "cspnma_lib"]
FORMATS = ["--to", "html", "--to", "pdf", "--to", "docx", "--renderer", "embedded"]


def unit(folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("import cspnma_lib")])
    nbformat.write(notebook, folder / "import.ipynb")
    command = [sys.executable, "-m", "papermill", "import.ipynb", "out.ipynb", "-k", "python3", "-l", "python"]
    return median(watched(command, folder).seconds for _ in range(5))


def one_outcome(folder):
    keys = yaml.safe_load((ANALYSES / "antidepressants.yml").read_bytes()) | {"chapters": "brief"}
    (folder / "brief.yml").write_text(yaml.safe_dump(keys), "utf-8")
    return folder / "brief.yml"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds = unit(folder)
        print(f"One unit: {seconds:.2f} s")
        review = ["report", ANALYSES / "antidepressant-review.yml", "-o", "review"]
        work = {
            "One antidepressant outcome, brief, cold": ["report", one_outcome(folder), "-o", "one"],
            "The four-outcome review with confidence, cold": review,
            "That review again, unchanged": review,
            "The Linde review, cold": ["report", ANALYSES / "linde2015.yml", "-o", "linde"],
        }
        if "--site" in sys.argv:
            work["The Linde review with its site, cold"] = ["build", ANALYSES / "linde2015.yml"]
        for title, arguments in work.items():
            run = watched([*CSPNMA, *arguments, *FORMATS], folder)
            print(
                f"{title}: {run.seconds:.1f} s, {run.seconds / seconds:.2f} units, {run.cpu:.1f} s of CPU, "
                f"{run.memory:.0f} MB. {run.messages.splitlines()[-1]}",
                flush=True,
            )


if __name__ == "__main__":
    main()
