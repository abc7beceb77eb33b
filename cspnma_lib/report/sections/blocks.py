"""What a section is made of, and how it shows itself in a notebook."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cspnma_lib.display.drawing import showing
from cspnma_lib.display.drawing.charts import Chart, shared_panel
from cspnma_lib.display.drawing.page import PHONE, Panel
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.display.markdown import Markup, Table, escape, join
from cspnma_lib.display.numbers import DASH, significant
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.sections.plain_quarto import adapted


@dataclass(frozen=True)
class Numbered:
    """A figure or a table, in one part or several. In a paragraph it stands for a reference to itself."""

    name: str
    parts: Sequence[Any]  # Tables, or Altair charts

    @property
    def names(self) -> list[str]:
        return [f"{self.name}-part{i}" if i > 1 else self.name for i in range(1, len(self.parts) + 1)]

    @property
    def reference(self) -> Markup:
        kind = "tbl" if isinstance(self.parts[0], Table) else "fig"
        ends = [f"@{kind}-{name}" for name in dict.fromkeys([self.names[0], self.names[-1]])]
        return Markup((" and " if len(self.parts) == 2 else " to ").join(ends))

    def outputs(self) -> list["Markup | _Figure"]:
        panel, found = shared_panel(self.parts), list["Markup | _Figure"]()
        for i, (name, part) in enumerate(zip(self.names, self.parts, strict=True), 1):
            if isinstance(part, Table):
                found.append(part.markdown(name))
                continue
            drawn = spec(part.again(part.width, panel) if panel else part)
            caption = drawn.get("usermeta", {}).get("caption", "")
            caption += f" Part {i} of {len(self.parts)}." * (len(self.parts) > 1)
            found.append(_Figure(part, panel, drawn | {"usermeta": {"caption": caption, "name": name}}))
        return found


@dataclass(frozen=True)
class _Figure:
    chart: Any
    panel: Panel | None
    spec: dict[str, Any]

    def __str__(self) -> str:
        return self.spec["usermeta"]["caption"]

    def outputs(self) -> list[tuple[showing.Bundle, showing.Bundle]]:
        """The data and metadata. nbval compares neither metadata nor PNG, so what may vary goes there."""
        if showing.in_quarto():
            return showing.for_quarto(self.spec, f"fig-{self.spec['usermeta']['name']}", str(self))
        data, metadata = showing.bundle(self.spec, str(self))
        wide = isinstance(self.chart, Chart) and self.chart.redraw and self.chart.width > PHONE
        if wide and showing.for_phones_too():
            with suppress(SettingsError):  # the authors may have asked for a style that needs more room
                metadata["phone"] = spec(self.chart.again(PHONE, self.panel)) | {"usermeta": {}}
        return [(data, metadata)]


def numbered(name: str, *parts: Any) -> Numbered:
    return Numbered(name, parts)


def paragraph(*pieces: str | Numbered) -> Markup:
    return join(*(piece.reference if isinstance(piece, Numbered) else piece for piece in pieces))


class Section:
    """Paragraphs, tables and figures. Plain text is escaped, so a label can never become markup."""

    def __init__(self, *blocks: str | Numbered | None) -> None:
        self._outputs: list[str | _Figure] = []
        for block in blocks:
            if isinstance(block, Numbered):
                self._outputs += block.outputs()
            elif block:
                self._outputs.append(escape(block))

    def _ipython_display_(self) -> None:
        from IPython.display import display

        for one in self._outputs:
            if isinstance(one, _Figure):
                for data, metadata in one.outputs():
                    display(data, metadata=metadata, raw=True)
            else:
                display({"text/markdown": adapted(str(one)) if showing.in_quarto() else str(one)}, raw=True)

    def __str__(self) -> str:
        """The Markdown, with each figure as its caption."""
        return "\n\n".join(map(str, self._outputs))


def _checked(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise SettingsError(f'"{name}" cannot name a figure or table. Use small letters, digits and hyphens.')
    return name


def text(*paragraphs: str) -> Section:
    """Paragraphs that are printed as they are typed."""
    return Section(*paragraphs)


def figure(chart: Any, name: str, caption: str | None = None) -> Section:
    """An Altair chart as a numbered figure, which Markdown cells can cite as `@fig-NAME`."""
    if caption is not None:
        chart = chart.properties(usermeta={"caption": caption})
    return Section(numbered(_checked(name), chart))


def table(frame: pd.DataFrame, name: str, caption: str) -> Section:
    """A DataFrame as a numbered table, which Markdown cells can cite as `@tbl-NAME`."""

    def cell(value: Any) -> str:
        if isinstance(value, tuple | list):
            return ", ".join(map(str, value))
        return DASH if pd.isna(value) else significant(value) if isinstance(value, float) else str(value)

    rows = [[cell(value) for value in row] for row in frame.itertuples(index=False)]
    align = "".join("r" if dtype.kind in "iuf" else "l" for dtype in frame.dtypes)
    return Section(numbered(_checked(name), Table(caption, [str(c) for c in frame.columns], rows, align)))
