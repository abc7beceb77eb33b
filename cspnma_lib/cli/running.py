"""What every command does around its work."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cspnma_lib.errors import BuildError, CspnmaError
from cspnma_lib.progress import Progress, TerminalProgress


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
        place = f" ({error.filename2 or error.filename})" if error.filename else ""
        advice = (
            "Check that the disk has room, that the folder can be written to, and that no program has the file open."
        )
        typer.echo(f"Error: {error.strerror or error}{place}. {advice}", err=True)
        raise typer.Exit(1) from None
