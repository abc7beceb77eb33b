"""Altair charts that take a title and a width, can be put side by side, and show themselves offline."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial, reduce, wraps
from typing import Any, Self

import altair as alt
from altair.utils.schemapi import debug_mode

from cspnma_lib.display.drawing import showing
from cspnma_lib.display.drawing.page import Panel, laid_out_at, page_width, sharing
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.display.drawing.style import FONT, INK, MARGIN, WHITE, WIDTH
from cspnma_lib.display.drawing.text import wrap

_TITLE_SIZE = 13
_TITLE = {"font": FONT, "fontSize": _TITLE_SIZE, "color": INK, "anchor": "start", "offset": 6}


def _outermost(options: dict[str, Any]) -> bool:
    return bool((options.get("context") or {}).get("top_level", True))


class _Shown:
    """What a figure shares with several figures put together."""

    def to_dict(self: Any, *args: Any, **options: Any) -> dict[str, Any]:
        found = alt.TopLevelMixin.to_dict(self, *args, **options)
        if not _outermost(options):
            found.pop("usermeta", None)  # Vega-Lite allows none inside another chart
        return found

    def _repr_mimebundle_(self: Any, *args: Any, **options: Any) -> Any:
        if alt.renderers.active not in ("default", showing.BUILD_RENDERER):
            return alt.TopLevelMixin._repr_mimebundle_(self, *args, **options)  # the user's own choice
        found = spec(self)
        return showing.bundle(found, found.get("description", "Chart"))

    def __or__(self: Any, other: Any) -> Any:
        return _joined(_Beside, "hconcat", self, other)

    def __and__(self: Any, other: Any) -> Any:
        return _joined(_Above, "vconcat", self, other)


class _Beside(_Shown, alt.HConcatChart):
    pass


class _Above(_Shown, alt.VConcatChart):
    pass


def _joined(kind: Any, field: str, first: Any, second: Any) -> Any:
    charts = [*first[field], second] if isinstance(first, kind) and first.title is alt.Undefined else [first, second]
    notes: list[Any] = [
        chart.usermeta if isinstance(getattr(chart, "usermeta", None), dict) else {} for chart in (first, second)
    ]
    texts = [getattr(chart, "description", None) for chart in (first, second)]
    with debug_mode(False):
        return kind(
            **{field: charts},
            description=" ".join(text for text in texts if isinstance(text, str)),
            usermeta={"caption": " ".join(filter(None, (note.get("caption") for note in notes)))},
        )


class Chart(_Shown, alt.LayerChart):
    """A figure that is laid out in pixels. Given another width, it is laid out again."""

    redraw: Callable[..., "Chart"] | None = None
    panel: Panel | None = None
    caption: str = ""  # as it was drawn

    def __init__(self, layer: Sequence[Any] = (), **parts: Any) -> None:
        # Altair would copy every layer deeply here, and so again whenever it copies the chart.
        super().__init__(**parts)
        self.layer = list(layer)

    def noting(self, **facts: Any) -> Self:
        vars(self).update(facts)  # set as attributes, they would become parts of the spec
        return self

    def copy(self, *args: Any, **options: Any) -> Self:
        return super().copy(*args, **options).noting(redraw=self.redraw, panel=self.panel, caption=self.caption)

    def again(self, width: int, panel: Panel | None = None) -> Self:
        """Laid out afresh, with whatever has been added to it. `panel` is an axis to share."""
        chart = self.copy(deep=False)
        if self.redraw:
            with sharing(panel):
                fresh = self.redraw(width=width)
            chart.layer = [*fresh.layer, *self.layer[len(fresh.layer) :]]
            chart.width, chart.height = fresh.width, fresh.height
            if self.usermeta == {"caption": self.caption}:
                chart.noting(caption=fresh.caption).usermeta = fresh.usermeta
        return chart

    def properties(self, **changes: Any) -> Self:
        """As in Altair, but the height never falls below what the drawing needs."""
        width = changes.pop("width", self.width)
        chart = self if width in (self.width, "container") else self.again(width)
        if isinstance(changes.get("height"), int | float):
            changes["height"] = max(changes["height"], chart.height)
        return super(Chart, chart).properties(**changes)

    def to_dict(self, *args: Any, **options: Any) -> dict[str, Any]:
        found = super().to_dict(*args, **options)
        if isinstance(title := found.get("title"), str):
            lines = wrap(title, found["width"] - 2 * MARGIN, _TITLE_SIZE, True)
            found["title"] = _TITLE | {"text": list(lines) if len(lines) > 1 else lines[0], "dx": MARGIN}
        # Altair refuses to combine charts that have these keys, so they are added to the outermost alone.
        if _outermost(options) and "layer" in found:
            fixed = {"autosize": {"type": "none"}, "padding": 0} if title is None else {"padding": {"top": MARGIN}}
            found = fixed | {"background": WHITE} | found
        return found


def shared_panel(charts: Sequence[Any]) -> Panel | None:
    """One axis for the parts of a figure, if they are all forest plots of one measure."""
    panels = [chart.panel for chart in charts if isinstance(chart, Chart) and chart.panel]
    if len(panels) == len(charts) > 1 and len({panel.measure for panel in panels}) == 1:
        return reduce(Panel.joined, panels)
    return None


def figure(draw: Callable[..., Chart]) -> Callable[..., Chart]:
    """Make a `plot` function: it gains `title` and `width`, and `draw` reads the width from its `Canvas`."""

    @wraps(draw)
    def plot(*args: Any, title: str | None = None, width: int | None = None, **options: Any) -> Chart:
        with laid_out_at(page_width() if width is None else width):
            chart = draw(*args, **options)
        if title is not None:
            chart.title = str(title)
        return chart.noting(redraw=partial(plot, *args, **options))

    signature, keyword = inspect.signature(draw), partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    added = [keyword("title", default=None, annotation=str | None), keyword("width", default=WIDTH, annotation=int)]
    plot.__dict__["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), *added])
    return plot
