"""Sections on whether the evidence agrees with itself."""

import pandas as pd

from cspnma_lib.display import plot
from cspnma_lib.display.figures.matrices import disagreement
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale, p_phrase, percent, significant, statistic
from cspnma_lib.display.tables import results as tables
from cspnma_lib.display.wording import model_name, tau2_value
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order, treatment_order
from cspnma_lib.report.sections import modifiers
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.shared import (
    ALPHA,
    MATRIX_TREATMENTS,
    clear_heterogeneity,
    compared,
    every_pair,
    heterogeneity_caution,
    tau2_origin,
)
from cspnma_lib.results.one_trial import one_trial

_FEW_PAIRS = 15  # beyond this many tests, a matrix has them all, and only some pairs are drawn
_DISCORDANT = 30
_NAMED = 6


def _test(what: str, q: float, df: int, p: float) -> str:
    return f"{'evidence' if p < ALPHA else 'no evidence'} of {what} (Q = {statistic(q)} on {df:,} df, {p_phrase(p)})"


def _q_in_words(analysis: Analysis) -> str:
    total, within, between = plan_of(analysis).model("common").q().itertuples()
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
        if total.p < ALPHA <= min(within.p, between.p):
            sentences.append(f"Taken together, the two parts do exceed what chance explains ({p_phrase(total.p)}).")
    return " ".join(sentences)


def heterogeneity(analysis: Analysis) -> Section:
    """Q and its parts, I², tau², the design-by-treatment test, and Q by design."""
    title, plan = heading("Heterogeneity and inconsistency", "heterogeneity"), plan_of(analysis)
    common, random, summary = plan.model("common"), plan.model("random"), analysis.fit.summary()
    if summary["i2"] is None:
        return Section(title, "Neither can be assessed, because no comparison is informed twice.")
    q = numbered("q", tables.q(common))
    tau = f" (τ = {significant(random.tau2**0.5)}, on the scale of the {Scale.of(random).analysis_name})"
    size = (
        f"I² is {percent(summary['i2'])}. In the random-effects model, τ², {tau2_origin(random)}, is "
        f"{significant(random.tau2)}{tau * bool(random.tau2)}."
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
    text = " ".join(filter(None, [_q_in_words(analysis), interaction, size, modifiers.tau2_limits(analysis)]))
    standing_out = (common.q_by_design()[["p_within", "p_detached"]] < ALPHA).any(axis=None)
    by_design = tables.q_by_design(common) if summary["designs"] > 1 and standing_out else None
    designs = numbered("designs", by_design) if by_design else None
    return Section(
        title,
        paragraph("Q and its parts are given in ", q, f". {text}"),
        q,
        designs and paragraph(designs, " divides Q among the designs."),
        designs,
    )


def _differences(tested: pd.DataFrame) -> str:
    """What the tests of one model find, to follow the words that name it."""
    ranked = tested.sort_values("difference_p", key=lambda p: p.round(14), kind="stable")
    raw, adjusted = (ranked[ranked[column] < ALPHA] for column in ("difference_p", "difference_p_holm"))
    if raw.empty:
        return f"there is no evidence of a difference at the {ALPHA:.0%} level, although such tests have little power."
    which = compared(raw, _NAMED) if len(raw) <= _NAMED else f"{len(raw):,} of them"
    chance = ALPHA * ranked.difference_p.count()
    which += f"; chance alone would give about {chance:.0f}" * bool(chance >= 1)
    remains = "there is no evidence of any difference"
    if len(adjusted):
        remains = f"the difference remains for {compared(adjusted, _NAMED)}"
    return f"they differ at the {ALPHA:.0%} level for {which}. After Holm’s adjustment {remains}."


def agreement(analysis: Analysis) -> Section:
    """The tests of direct against indirect evidence, with the estimates of the targets and of pairs that disagree."""
    fit, pairs, plan = analysis.fit, every_pair(analysis), plan_of(analysis)
    tested = fit.estimates(pairs).dropna(subset="difference_p")
    if tested.empty:
        return Section()  # the section on heterogeneity says that nothing can be tested
    text = (
        f"Direct and indirect estimates could be tested against each other for {count(len(tested), 'comparison')}. "
        f"In the {model_name(fit.model)} model {_differences(tested)}"
    )
    differing = tested.difference_p[tested.difference_p < ALPHA]
    if len(differing):
        text += heterogeneity_caution(fit)
    if clear_heterogeneity(fit):
        random = plan.model("random")
        text += f" Under random effects ({tau2_value(random)}) {_differences(random.estimates(pairs))}"
    trials = one_trial(fit, [pairs[i] for i in tested.index])
    if len(shared := tested[[trial is not None for trial in trials]]):
        text += (
            f" For {compared(shared, _NAMED)}, both estimates rest on the same multi-arm trial, so the indirect "
            "one is no independent check on the direct."
        )

    blocks: list[str | Numbered] = []
    shown, scope = [pairs[i] for i in tested.index], "each tested comparison"
    if len(shown) > _FEW_PAIRS:
        worst = differing.round(14).nsmallest(_DISCORDANT).index
        shown = [pairs[i] for i in tested.index if pairs[i] in analysis.targets or i in worst]
        matrix = len(fit.network.treatments) <= MATRIX_TREATMENTS
        crowded = matrix and len(shown) > _FEW_PAIRS  # targets that agree would fill pages, and the matrix has them
        if crowded:
            shown = [pairs[i] for i in tested.index if i in worst]
        which = "the" if len(worst) == len(differing) else f"the {len(worst)} most discordant"
        scopes = ["the tested targets"] * (not crowded and any(pair in analysis.targets for pair in shown))
        scope = " and for ".join(scopes + [f"{which} pair{'s' * (len(worst) > 1)} with p < {ALPHA}"] * bool(len(worst)))
        if matrix:
            blocks.append(numbered("disagreement", disagreement(fit, treatment_order(plan))))
            text = paragraph(text, " ", blocks[-1], " gives every test.")
    if pages := paginate("tension", fit, in_order(plan, shown)):
        blocks.append(numbered("tension", *(plot.tension(fit, page, analysis.better) for page in pages)))
        text = paragraph(text, f" The estimates for {scope} are shown in ", blocks[-1], ".")
    return Section(heading("Direct against indirect evidence", "agreement"), text, *blocks)
