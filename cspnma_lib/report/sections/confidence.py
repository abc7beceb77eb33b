"""The sections on confidence in the evidence, and the summaries of findings."""

from collections import Counter
from collections.abc import Mapping

from cspnma_lib.diagnostics.confidence import GRADES
from cspnma_lib.display import reasons
from cspnma_lib.display.markdown import Markup, bullets, heading, join, strong
from cspnma_lib.display.tables.confidence import domains
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import assessments, threshold
from cspnma_lib.report.analysis.displays import against_reference, in_order
from cspnma_lib.report.analysis.findings import lacking, summary_table, tables_across
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import every_pair
from cspnma_lib.results.confidence import Assessment
from cspnma_lib.results.targets import Comparison

_EVERY_PAIR = 15  # up to six treatments, the table holds every pair
_TARGETS = 45


def _shown(analysis: Analysis) -> tuple[list[Comparison], str]:
    plan, pairs = plan_of(analysis), every_pair(analysis)
    if len(pairs) <= _EVERY_PAIR:
        return in_order(plan, pairs), "every comparison" if pairs[1:] else str(pairs[0])
    if len(plan.targets) <= _TARGETS:
        return in_order(plan, plan.targets), "the target comparisons" if plan.targets[1:] else str(plan.targets[0])
    return against_reference(plan), f"each treatment against {plan.reference}"


def _tally(plan: Plan) -> str:
    found = list(assessments(plan).values())
    counts = Counter(one.words for one in sorted(found, key=lambda one: (GRADES.index(one.grade), one.at_most)))
    if len(found) == 1:
        return f"Confidence in the only comparison is {found[0].words}."
    parts = [f"{words} for {'all' if n == len(found) else f'{n:,}'}" for words, n in counts.items()]
    return f"Over the network’s {count(len(found), 'comparison')}, confidence is {listing(parts)}."


def _reasons(assessed: Mapping[Comparison, Assessment]) -> tuple[list[str], list[str]]:
    """What holds for every comparison shown, and then each one's own reasons."""
    texts = {pair: reasons.concerns(one) for pair, one in assessed.items()}
    shared = reasons.in_common(list(texts.values()))
    own = {pair: " ".join(text for text in found if text not in shared) for pair, found in texts.items()}
    return shared, [join(strong(f"{pair}."), " ", text) for pair, text in own.items() if text]


def _reporting_bias(assessed: Mapping[Comparison, Assessment]) -> list[str]:
    """Only where the authors judged it throughout, since the checklist then counts it as reported."""
    verdicts = [one.domains["reporting_bias"] for one in assessed.values()]
    if not all(verdict.by_authors for verdict in verdicts):
        return []
    counts = Counter(verdict.words for verdict in sorted(verdicts, key=lambda verdict: verdict.level or 0))
    parts = [f"{words} for {count(n, 'comparison')}" for words, n in counts.items()]
    found = listing(parts) if parts[1:] else verdicts[0].words
    text = f"The authors judged reporting bias for each comparison in the table, and had {found}."
    return [Markup("### Reporting bias {#sec-reporting-bias}"), f"{text} Their reasons are listed above."]


def confidence(analysis: Analysis) -> Section:
    """The six domains and the overall rating, with the reason for each concern. It needs `important`."""
    plan = plan_of(analysis)
    limit = threshold(plan)
    if limit is None:
        return Section()
    pairs, scope = _shown(analysis)
    assessed = assessments(plan, pairs)
    table = numbered("confidence", domains(assessed, limit, scope))
    shared, own = _reasons(assessed)
    items = [join(strong("Every comparison in the table."), " ", " ".join(shared))] if shared else []
    return Section(
        heading("Confidence in the evidence", "confidence"),
        paragraph(
            f"{_tally(plan)} ",
            table,
            f" gives the domains for {scope}, and the list that follows gives the reason for each concern. "
            "The file confidence.csv has every comparison, with its reasons in all six domains.",
        ),
        table,
        # The checklist takes this heading to mean that no rating is a mere upper bound.
        None if any(one.at_most for one in assessed.values()) else Markup("### Reasons for the ratings {#sec-rated}"),
        bullets([*items, *own]),
        *_reporting_bias(assessed),
    )


def summary_of_findings(analysis: Analysis) -> Section:
    """Each treatment against the reference: relative and absolute effects, confidence, rank and a statement."""
    plan = plan_of(analysis)
    shown = summary_table(plan)
    if shown is None:
        return Section()
    table, text = numbered("findings", shown), ""
    if not threshold(plan):
        text = " Confidence in the evidence is not assessed, because no smallest important effect was set (important)."
    elif lacking(plan) and analysis.network.measure != "MD":
        text = f" Absolute effects would need {lacking(plan)}."
    return Section(
        heading("Summary of findings", "findings"),
        paragraph(table, f" sums up the evidence on each treatment against {plan.reference}.", text),
        table,
    )


def findings_across(outcomes: Mapping[str, Analysis]) -> Section:
    """A review's outcomes side by side."""
    parts = tables_across({name: plan_of(one) for name, one in outcomes.items()})
    table = numbered("findings", *parts)
    return Section(
        heading("Summary of findings", "findings"),
        paragraph("The findings for every outcome are set side by side in ", table, "."),
        table,
    )
