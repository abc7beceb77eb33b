"""Sections on whether the evidence agrees with itself."""

from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale, p_phrase, percent, significant, statistic
from cspnma_lib.display.tables import results as tables
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import ALPHA, every_pair, heterogeneity_caution, names
from cspnma_lib.report.sections.methods import tau2_origin

_ALL_PAIRS = 15
_TESTED_PAIRS = 120


def _test(what: str, q: float, df: int, p: float) -> str:
    return f"{'evidence' if p < ALPHA else 'no evidence'} of {what} (Q = {statistic(q)} on {df:,} df, {p_phrase(p)})"


def _q_in_words(analysis: Analysis) -> str:
    _, within, between = plan_of(analysis).model("common").q().itertuples()
    sentences = []
    for row, what, obstacle in (
        (within, "heterogeneity within designs", "no design has more than one study"),
        (between, "inconsistency between designs", "no comparison is informed by more than one design"),
    ):
        if row.df:
            sentences.append(f"Under the common-effect model there is {_test(what, row.q, row.df, row.p)}.")
        else:
            sentences.append(f"{what.capitalize()} cannot be tested, because {obstacle}.")
    if within.df and between.df:
        sentences[1] = sentences[1].replace("Under the common-effect model there", "There")
    return " ".join(sentences)


def heterogeneity(analysis: Analysis) -> Section:
    """Q and its parts, I², tau², the design-by-treatment test, and Q by design."""
    common, random, summary = (
        plan_of(analysis).model("common"),
        plan_of(analysis).model("random"),
        analysis.fit.summary(),
    )
    both = analysis.fit is random and summary["i2"] is not None
    q = numbered("q", tables.q(common), *([tables.q(random)] if both else []))
    size = "I² cannot be estimated either, because Q has no degrees of freedom."
    if summary["i2"] is not None:
        size = (
            f"I² is {percent(summary['i2'])}. In the random-effects model, τ², {tau2_origin(random)}, is "
            f"{significant(random.tau2)} (τ = {significant(random.tau2**0.5)}, on the scale of the "
            f"{Scale.of(random).analysis_name})."
        )
    test = summary["design_by_treatment"]
    interaction = "For the same reason there is no design-by-treatment test."
    if test["df"]:
        allowance = f"which allows for heterogeneity within designs (τ² = {significant(test['tau2_within'])})"
        if not test["tau2_within"]:
            allowance = (
                "with the heterogeneity within designs " + ("estimated" if common.q().df[1] else "taken") + " as zero"
            )
        interaction = (
            f"The design-by-treatment test, {allowance}, gives "
            f"{_test('inconsistency', test['q'], test['df'], test['p'])}."
        )
    by_design = tables.q_by_design(common) if summary["designs"] > 1 else None
    designs = numbered("designs", by_design) if by_design else None
    return Section(
        heading("Heterogeneity and inconsistency", "heterogeneity"),
        paragraph("Q and its parts are given in ", q, f". {_q_in_words(analysis)} {interaction} {size}"),
        q,
        designs and paragraph(designs, " shows where among the designs the variation lies."),
        designs,
    )


def agreement(analysis: Analysis) -> Section:
    """The tension plot, with the test of direct against indirect evidence."""
    fit, pairs = analysis.fit, every_pair(analysis)
    table = fit.estimates(pairs)
    tested = table.dropna(subset="difference_p")
    text = "No comparison has both a direct and an indirect estimate that could differ, so none can be tested."
    if len(tested):
        raw, adjusted = (names(tested[tested[column] < ALPHA]) for column in ("difference_p", "difference_p_holm"))
        text = (
            f"Direct and indirect estimates could be tested against each other for {count(len(tested), 'comparison')}. "
        )
        if raw:
            text += f"They differ at the {ALPHA:.0%} level for {listing(raw, 8)}. After Holm’s adjustment "
            text += f"the difference remains for {listing(adjusted, 8)}." if adjusted else "no difference remains."
        else:
            text += (
                f"There is no evidence of a difference at the {ALPHA:.0%} level, although such tests have little power."
            )
        text += heterogeneity_caution(fit) if raw else ""

    shown, scope = pairs, "every comparison"
    if len(pairs) > _ALL_PAIRS:
        everything = len(tested) <= _TESTED_PAIRS
        keep = table.difference_p.notna() if everything else table.difference_p < ALPHA
        shown = [pair for pair, kept in zip(pairs, keep, strict=True) if kept or pair in analysis.targets]
        scope = "the targets and all comparisons " + ("that could be tested" if everything else f"with p < {ALPHA}")
    figure = numbered(
        "tension", *(plot.tension(fit, page, analysis.better) for page in paginate("tension", fit, shown))
    )
    return Section(
        heading("Direct against indirect evidence", "agreement"),
        paragraph(f"{text} The estimates for {scope} are shown in ", figure, "."),
        figure,
    )
