"""One comparison without each of the studies that move it most."""

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, around, draw, favours, printed
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing
from cspnma_lib.display.wording import side, studies_count, where
from cspnma_lib.results.fit import Decomposition

_SHOWN = 8


def _conclusion(found: Interval) -> float:
    return float(side(found.lower, found.upper))


@figure
def influence(parts: Decomposition, better: str | None = None) -> Chart:
    """The estimate without each influential study, marking those that change the conclusion."""
    fit, summary, name = parts.fit, parts.summary(), captions.target(parts)
    scale = Scale.of(fit)
    whole = around(summary.estimate, summary.se, scale, "network", pooled=True)
    table = fit.leave_one_out([(parts.treatment, parts.comparator)])
    lower, upper = interval(table.estimate_without, table.se_without, scale.level)
    without = {
        study: Interval(estimate, low, high)
        for study, estimate, low, high in zip(table.study, table.estimate_without, lower, upper, strict=True)
    }
    vital = [study for study, found in without.items() if missing(found.estimate)]
    rest = [study for study, found in without.items() if not missing(found.estimate)]
    decisive = {study for study in rest if _conclusion(without[study]) != _conclusion(whole)}
    whole_se = float(summary.se)
    rest.sort(key=lambda s: (s not in decisive, -round(abs(without[s].estimate - whole.estimate) / whole_se, 9)))
    order = vital + rest
    shown = order if len(order) <= _SHOWN + 1 else order[:_SHOWN]

    rows = [Row("None (all studies)", (printed(whole, scale),), "total", whole)]
    for study in shown:
        found = without[study]
        if missing(found.estimate):
            rows.append(Row(study, (DASH,), note="not estimable"))
        else:
            kind, mark = ("alert", " †") if study in decisive else ("direct", "")
            found = Interval(found.estimate, found.lower, found.upper, kind)
            rows.append(Row(study + mark, (printed(found, scale),), interval=found))
    hidden = [without[study].estimate for study in order[len(shown) :]]
    if hidden:
        known = [estimate for estimate in hidden if not missing(estimate)]
        ends = dict.fromkeys(map(scale.value, (min(known), max(known)) if known else ()))
        note = f"estimate{'s' * (len(ends) > 1)} {' to '.join(ends)}" if known else "not estimable"
        note += ", or none" * (0 < len(known) < len(hidden))
        rows.append(Row(f"Any one of {len(hidden):,} others", role="other", note=note))

    layout = Table.fitted(Row("Study left out", (scale.heading,)), rows, PANEL + 40, LOWEST)
    drawn = draw(layout, scale, favours(better, parts.treatment, parts.comparator), guide=whole.estimate)
    change = f"the conclusion that the interval {where(_conclusion(whole), scale)}"
    finding = ""
    if decisive:
        which = "one study" if len(decisive) == 1 else f"any one of {studies_count(len(decisive))}"
        finding = f"Leaving out {which} changes {change}"
        unseen = len(decisive - set(shown))
        finding += f" (triangles and †{f'; {unseen} not shown' * bool(unseen)})."
    elif rest:
        finding = f"No {'other ' * bool(vital)}single omission changes {change}."
    cut = "Not estimable means that no evidence links the two treatments without that study." * bool(vital)
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of {name} with one study left out at a time. With all studies the {scale.name} is "
        f"{printed(whole, scale)}. {finding or 'It cannot be estimated without any one of them.'}",
        [
            f"{name} with one study left out at a time: {captions.effects(scale)}.",
            "The dashed line is the estimate from all studies.",
            f"The {len(shown)} most influential of {len(order):,} studies are named." * bool(hidden),
            cut,
            "τ² is held fixed." * (fit.model == "random"),
            finding,
            drawn.arrows,
            captions.model(fit, "all rows"),
        ],
    )
