"""A busy machine is waited for, and advice follows from the cause."""

import errno
import json

import nbformat
import pytest
import typer

from cspnma_lib.cli.running import working
from cspnma_lib.report.notebooks.execute import Kernels

# The kernel's messages are held up, as on a busy machine, for longer than papermill's default of 4 s.
HELD_UP = """
import sys, time
sys.stdout.flush = sys.stderr.flush = lambda: None
get_ipython().kernel.iopub_thread.schedule(lambda: time.sleep(5))
display("late")
"""


def test_output_that_comes_late_is_waited_for(tmp_path):
    template = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(HELD_UP)]))
    (tmp_path / "notebooks").mkdir()
    kernels = Kernels(tmp_path)
    try:
        executed = json.loads(kernels.run(template.encode(), "late.ipynb", {}, tmp_path / "notebooks"))
    finally:
        kernels.close()
        kernels.disconnect()
    assert "late" in str(executed["cells"][0]["outputs"])


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (TimeoutError("No answer"), "Error: No answer.\n"),
        (OSError(errno.ENOEXEC, "Exec format error", "pandoc"), "Error: Exec format error (pandoc).\n"),
        (OSError(errno.ENOSPC, "No space left", "a.csv"), "Error: No space left (a.csv). Check that the disk has room"),
        (OSError(errno.EACCES, "Denied", "a.csv"), "Error: Denied (a.csv). Check that you may read and write there"),
        (OSError(errno.ENOMEM, "No memory"), "Error: No memory. Close other programs"),
    ],
)
def test_advice_follows_from_the_cause(capsys, error, message):
    with pytest.raises(typer.Exit), working():
        raise error
    assert capsys.readouterr().err.startswith(message)
