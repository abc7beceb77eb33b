"""The command line. It imports the library inside each command, so that `--help` is quick."""

from cspnma_lib.cli.commands import main

__all__ = ["main"]
