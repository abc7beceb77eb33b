"""Direct against indirect evidence, comparison by comparison."""

from collections.abc import Sequence

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, around, draw, favours, printed
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing, p_value, percent
from cspnma_lib.display.wording import absent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, Targets, resolve


def rows(fit: Fit, targets: Sequence[Comparison]) -> tuple[Row, list[Row]]:
    scale, found = Scale.of(fit), []
    for pair, r in zip(targets, fit.estimates(targets).itertuples(), strict=True):
        found.append(Row(str(pair), ("", "", p_value(r.difference_p), p_value(r.difference_p_holm)), "heading"))
        for kind, estimate, se, weight in (
            ("direct", r.direct_estimate, r.direct_se, r.direct_weight),
            ("indirect", r.indirect_estimate, r.indirect_se, r.indirect_weight),
            ("network", r.estimate, r.se, 1.0),
        ):
            if missing(estimate):
                found.append(Row(kind.title(), (DASH, percent(weight)), note=absent(kind, fit)))
            else:
                mark = around(estimate, se, scale, kind, weight, pooled=kind == "network")
                found.append(Row(kind.title(), (printed(mark, scale), percent(weight)), interval=mark))
    return Row("Evidence", (scale.heading, "Weight", "p", "Holm\N{NO-BREAK SPACE}p")), found


@figure
def tension(fit: Fit, targets: Targets = "all", better: str | None = None) -> Chart:
    """Direct, indirect and network estimates, with the test of direct against indirect evidence."""
    pairs, scale = resolve(fit.network, targets), Scale.of(fit)
    table = Table.fitted(*rows(fit, pairs), PANEL, LOWEST)
    drawn = draw(table, scale, favours(better, *captions.sides(pairs)))
    p = fit.estimates(pairs).difference_p.dropna()
    family = int(fit.estimates().difference_p.count())
    test = "No comparison shown has direct and indirect estimates that can be tested against each other."
    finding = test
    if len(p):
        test = (
            "p tests whether the direct and indirect estimates differ, allowing for their covariance; Holm p "
            f"adjusts for the {count(family, 'such test')} in the whole network. A large p does not show "
            "that they agree." + " A dash means that no test is possible." * (len(p) < len(pairs))
        )
        finding = f"The smallest unadjusted p for a difference is {p_value(p.min())}."
    return drawn.canvas.chart(
        drawn.bottom,
        f"Plot of direct, indirect and network estimates for {captions.comparisons(pairs)}. {finding}",
        [
            "Direct (squares), indirect (circles) and network (diamonds) estimates for "
            f"{captions.comparisons(pairs)}: {captions.effects(scale)}.",
            "The area of a square or circle shows its weight in the network estimate.",
            test,
            drawn.arrows,
            captions.model(fit, "weights, intervals and tests"),
        ],
    )
