"""What long work tells its user, on standard error."""

import sys
from typing import Any, Self


class Progress:
    """Says nothing."""

    def note(self, text: str) -> None:
        pass

    def stage(self, title: str, done: int, total: int) -> None:
        pass


class TerminalProgress(Progress):
    """A bar on a terminal, and a line for each stage in a log."""

    def __enter__(self) -> Self:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
        from rich.progress import Progress as Bars

        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
        )
        self._bars = Bars(*columns, console=console, disable=not console.is_terminal)
        self._tasks: dict[str, Any] = {}
        return self

    def __exit__(self, *details: object) -> None:
        if self._tasks and not self._bars.disable:
            self._bars.stop()

    def note(self, text: str) -> None:
        self._bars.console.print(text)

    def stage(self, title: str, done: int, total: int) -> None:
        if title not in self._tasks:
            self._bars.start()
            self._tasks[title] = self._bars.add_task(title)
            if self._bars.disable:
                print(title, file=sys.stderr)
        self._bars.update(self._tasks[title], completed=done, total=total or None)
