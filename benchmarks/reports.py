"""Wall time of whole reports, beside one papermill run of a notebook that only imports the library."""

import sys
import tempfile
from pathlib import Path

import nbformat
from measuring import watched

ANALYSES = Path(__file__).resolve().parent.parent / "analyses"


def baseline(folder, code):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbformat.write(notebook, Path(folder) / "import.ipynb")
    command = [sys.executable, "-m", "papermill", "import.ipynb", "out.ipynb", "-k", "python3", "-l", "python"]
    return min(watched(command, folder)[0] for _ in range(3))


def main():
    with tempfile.TemporaryDirectory() as folder:
        # The library loads on first use, so a bare import costs almost nothing. Both are shown.
        bare = baseline(folder, "import cspnma_lib")
        loaded = baseline(folder, "from cspnma_lib import fit, plot, read")
        print(f"papermill: {bare:.1f} s with a bare import, {loaded:.1f} s with the library loaded")
        for name in ("covid", "antidepressants"):
            command = [sys.executable, "-m", "cspnma_lib", "report", ANALYSES / f"{name}.yml", "-o", name]
            for run in ("cold", "again"):
                seconds, memory, messages = watched([*command, "--renderer", "embedded"], folder)
                print(
                    f"{name}, {run}: {seconds:.1f} s ({seconds / bare:.1f} times bare, {seconds / loaded:.1f} times "
                    f"loaded), {memory:.0f} MB. {messages.splitlines()[-1]}"
                )


if __name__ == "__main__":
    main()
