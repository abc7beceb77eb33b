"""What long work tells its user, on standard error."""

import sys
from typing import Any, Self


class Progress:
    """Says nothing."""

    def note(self, text: str) -> None:
        """Something about the inputs, which holds for as long as they stay the same."""

    def event(self, text: str) -> None:
        """Something about this run alone."""
        self.note(text)

    def stage(self, title: str, done: int, total: int) -> None:
        pass


class TerminalProgress(Progress):
    """A bar on a terminal, and a line for each stage in a log."""

    def __init__(self) -> None:
        self._bars: Any = None
        self._tasks: dict[str, Any] = {}

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            self._bars = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                console=Console(stderr=True),
            )
        return self

    def __exit__(self, *details: object) -> None:
        if self._bars and self._tasks:
            self._bars.stop()

    def note(self, text: str) -> None:
        if self._bars:
            self._bars.console.out(text, highlight=False)
        else:
            print(text, file=sys.stderr)

    def stage(self, title: str, done: int, total: int) -> None:
        if not self._bars:
            if title not in self._tasks:
                self._tasks[title] = None
                self.note(title)
            return
        if title not in self._tasks:
            self._bars.start()
            self._tasks[title] = self._bars.add_task(title)
        self._bars.update(self._tasks[title], completed=done, total=total or None)
