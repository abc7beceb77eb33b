"""What every command does around its work."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cspnma_lib.errors import BuildError, CspnmaError
from cspnma_lib.progress import Progress, TerminalProgress

_ADVICE = {
    ("ENOSPC", "EDQUOT", "EFBIG"): "Check that the disk has room, also for temporary files.",
    ("EACCES", "EPERM"): "Check that you may read and write there, and that no other program has the file open.",
    ("EBUSY", "ETXTBSY"): "Close the program that has it open.",
    ("EROFS",): "Choose a folder that can be written to.",
    ("ENAMETOOLONG",): "Choose a shorter name, or a folder nearer the top of the disk.",
    ("ENOMEM", "EAGAIN", "EMFILE", "ENFILE"): "Close other programs, or run fewer notebooks at once with --jobs 1.",
}


def _explain(error: OSError) -> str:
    """The system's own words, and advice only where the cause is known."""
    place = f" ({error.filename2 or error.filename})" if error.filename else ""
    cause = str(error.strerror or error).rstrip(".") or type(error).__name__
    advice = [text for codes, text in _ADVICE.items() if errno.errorcode.get(error.errno or 0) in codes]
    return " ".join([f"{cause}{place}.", *advice])


@contextmanager
def working() -> Iterator[Progress]:
    """Show progress, and turn failures into a message and an exit status."""
    try:
        with TerminalProgress() as progress:
            yield progress
    except (CspnmaError, BuildError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(2 if isinstance(error, CspnmaError) else 1) from None
    except OSError as error:
        typer.echo(f"Error: {_explain(error)}", err=True)
        raise typer.Exit(1) from None
