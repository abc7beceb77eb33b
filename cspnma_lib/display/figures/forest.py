"""The forest plot of one comparison: its direct studies, its indirect evidence and their totals."""

from collections.abc import Iterator
from typing import Any

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, around, draw, favours, printed
from cspnma_lib.display.drawing.page import laid_out_at
from cspnma_lib.display.drawing.style import WIDTH
from cspnma_lib.display.drawing.table import SPACINGS, Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing, percent
from cspnma_lib.display.wording import absent, studies_count, tau2_value
from cspnma_lib.errors import SettingsError
from cspnma_lib.prose import count
from cspnma_lib.results.decomposition import Traced
from cspnma_lib.results.fit import Decomposition, Fit, traced_of
from cspnma_lib.results.sampling import path_se, route_se

_FEW_PATHS = 12
_FEWEST_ROUTES = 3
_LONGEST = 170  # characters in the label of a path
_MOST_ROWS = 56  # more never fit a page


def _labels(part: Any, by_route: bool) -> list[str]:
    """From the fullest to the shortest."""
    if part.kind == "direct":
        return [part.studies[0]]
    between, studies = part.route[1:-1], studies_count(len(set(part.studies)))
    labels = [f"via {' → '.join(between)} ({text})" for text in [", ".join(part.studies)] * (not by_route) + [studies]]
    if len(between) < 2:
        return labels
    # Paths that start alike can still be told apart by their studies.
    labels += [f"via {len(between)} treatments ({', '.join(part.studies)})"] * (not by_route)
    return [*labels, f"via {between[0]} and {count(len(between) - 1, 'more treatment')}"]


def _item(part: Any, by_route: bool, scale: Scale, traced: Traced, longest: int) -> Row:
    labels = _labels(part, by_route)
    label = next((label for label in labels if len(label) <= longest), labels[-1])
    se = part.se
    if traced.fitted.tau2:
        se = route_se(traced, part.route) if by_route else path_se(traced, part.studies, part.route)
    found = around(part.estimate, se, scale, part.kind, part.weight)
    cells = printed(found, scale), percent(part.weight)
    return Row(label, cells, interval=found, tip=f"{labels[0]}: {scale.heading} {cells[0]}; Weight {cells[1]}")


def _total(label: str, kind: str, estimate: float, se: float, weight: float, fit: Fit) -> Row:
    scale = Scale.of(fit)
    if missing(estimate):
        return Row(label, (DASH, percent(weight)), "total", note=absent(kind, fit))
    found = around(estimate, se, scale, kind, weight, pooled=True)
    return Row(label, (printed(found, scale), percent(weight)), "total", found)


def _leading(rows: list[Row], parts: list[Any], shown: int, noun: tuple[str, str]) -> list[Row]:
    if not (rest := parts[shown:]):
        return rows
    label = count(len(rest), *(("other " if shown else "") + word for word in noun))
    return [*rows[:shown], Row(label, ("", percent(sum(part.weight for part in rest))), "other")]


def _choices(studies: int, routes: int) -> Iterator[tuple[int, int]]:
    """How many of each to show, best first. Routes give way as long as that saves every direct study."""
    if studies < _MOST_ROWS:
        yield from ((studies, fewer) for fewer in range(routes, -1, -1))
    yield from ((fewer, min(routes, _FEWEST_ROUTES)) for fewer in range(min(studies, _MOST_ROWS), -1, -1))
    yield 0, 0


def _shared(rows: int, studies: int, routes: int) -> tuple[int, int]:
    """Half of the rows for each kind, and to either what the other leaves."""
    if isinstance(rows, bool) or not isinstance(rows, int) or rows < 0:
        raise SettingsError(f"rows is {rows!r}. Give the number of studies and routes to name, such as 6.")
    named = min(studies, max(rows - routes, (rows + 1) // 2), _MOST_ROWS)
    return named, min(routes, rows - named, _FEW_PATHS)


@figure
def forest(parts: Decomposition, better: str | None = None, rows: int | None = None) -> Chart:
    """Each direct study, then each indirect path (or route, if paths are many), with their totals.

    With `rows` it is compact: that many are named, or a last one too, and the caption is short.
    """
    scale, summary, name = Scale.of(parts.fit), parts.summary(), captions.target(parts)
    sides = favours(better, parts.treatment, parts.comparator)
    components = list(parts.components().itertuples())
    direct, indirect, remainder = (
        [part for part in components if part.kind == kind] for kind in ("direct", "indirect", "remainder")
    )
    by_route = len(indirect) > _FEW_PATHS
    if by_route:
        indirect = [part for part in parts.routes().itertuples() if part.kind == "indirect"]
    indirect.sort(key=lambda part: -round(part.weight, 12))
    noun = "route" if by_route else "path"
    direct_total, indirect_total = (
        _total(f"All {k}", k, summary[f"{k}_estimate"], summary[f"{k}_se"], summary[f"{k}_weight"], parts.fit)
        for k in ("direct", "indirect")
    )
    network = _total("Network", "network", summary.estimate, summary.se, 1.0, parts.fit)

    head = Row(f"Study or {noun}" if indirect else "Study", (scale.heading, "Weight"))
    choices = list(_choices(len(direct), len(indirect) if len(indirect) <= _FEW_PATHS else 10))
    longest = _LONGEST if rows is None else _LONGEST // 2
    if rows is not None:
        choices = [_shared(rows, len(direct), len(indirect))]
    study_rows = [_item(part, False, scale, traced_of(parts), longest) for part in direct[: choices[0][0] + 1]]
    route_rows = [_item(part, by_route, scale, traced_of(parts), longest) for part in indirect[: _FEW_PATHS + 1]]
    for choice in choices:
        # A row for one "other" would hide it and save nothing.
        studies, routes = (n + (len(found) - n == 1) for n, found in zip(choice, (direct, indirect), strict=True))
        body = [
            *_leading(study_rows, direct, studies, ("direct study", "direct studies")),
            direct_total,
            *_leading(route_rows, indirect, routes, (noun, noun + "s")),
            *(Row("Remainder (flow in cycles)", (DASH, percent(p.weight)), "other") for p in remainder),
            indirect_total,
            network,
        ]
        with laid_out_at(WIDTH):  # the same rows at every width
            if Table(head, body, PANEL, SPACINGS[-1]).bottom <= LOWEST:
                break

    table = Table.fitted(head, body, PANEL, LOWEST) if rows is None else Table(head, body, PANEL, SPACINGS[1])
    drawn = draw(table, scale, sides, guide=summary.estimate)
    shown = "the direct studies" * bool(direct) + " and " * bool(direct and indirect)
    shown += f"the indirect {noun}s" * bool(indirect)
    description = (
        f"Forest plot of {name}. The network {scale.name} is {network.cells[0]}, with "
        f"{direct_total.cells[1]} of the weight direct and {indirect_total.cells[1]} indirect."
    )
    subject = f"Where the estimate of {name} comes from: {captions.effects(scale)} from {shown}."
    model = captions.model(parts.fit)
    if parts.fit.tau2:
        model = (
            f"Random-effects model: weights and shaded totals allow for {tau2_value(parts.fit)}; "
            "the other intervals show sampling error alone."
        )
    if rows is not None:
        way = f"A {noun} leads from {parts.comparator} through other treatments"
        way += ", and adds up all paths through them." if by_route else ", with one study for each step."
        key = [way * bool(routes), "The dashed line is the network estimate.", drawn.arrows]
        return drawn.canvas.chart(drawn.bottom, description, [subject, *key, model])
    return drawn.canvas.chart(
        drawn.bottom,
        description,
        [
            subject,
            "No study has a direct weight." * (not direct),
            "There is no indirect evidence." * (not indirect and not remainder),
            f"A {noun} leads from {parts.comparator} to {parts.treatment} through the treatments named"
            + (", and adds up all paths that do so." if by_route else ", with one study for each step.")
            if routes
            else "",
            "Marker area shows weight. Shaded rows are totals, and the dashed line is the network estimate.",
            f"The {studies_count(len(direct) - studies, 'direct')} of least weight share one row."
            * (len(direct) - studies > 1),
            f"The {count(len(indirect) - routes, noun)}{' of least weight' * bool(routes)} share one row."
            * (len(indirect) - routes > 1),
            "The remainder is evidence that flows in cycles: it has a weight, which can be negative, but no "
            "estimate of its own. It is part of the indirect total." * bool(remainder),
            drawn.arrows,
            captions.PATH_RULE * bool(indirect),
            model,
        ],
    )
