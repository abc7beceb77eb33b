"""Keys for confidence and absolute effects that had no effect, or that probably do not say what was meant."""

import re
from collections.abc import Iterator

from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import threshold
from cspnma_lib.report.analysis.findings import impossible, lacking, no_default
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.results.absolute import KINDS

_FOLD = 5  # no smallest important ratio is this far from 1
_NAMED = 4
# These guesses at a name's meaning only raise a question. No finding's wording rests on them.
_SURVIVAL = re.compile(r"(?i:surviv|[- ]free\b)|\b(OS|[PDER]FS)\b")
_VIRTUE = re.compile(r"\b(acceptab|tolerab|safety|surviv|efficacy|effectiveness|quality|function)", re.IGNORECASE)

Found = Iterator[tuple[str, str]]


def _unused(plan: Plan) -> Found:
    settings, need = plan.settings, "Confidence needs the smallest effect that matters (important)."
    if settings.judgements and not threshold(plan):
        yield "The authors’ judgements are not used.", need
    if settings.rating_rule != "average" and not threshold(plan):
        yield "The rule for the studies’ ratings is not used.", need
    if settings.typical_sd and plan.fit.network.measure != "SMD":
        yield "The typical standard deviation is not used.", "It converts only standardised mean differences."
    if settings.baseline is not None and lacking(plan):
        yield "The baseline is not used.", f"Absolute effects need {lacking(plan)}."


def _baseline(plan: Plan) -> Found:
    wanted = f"{KINDS[plan.fit.network.measure]} with {plan.reference}"
    if reason := no_default(plan):
        text = f"The data give none, because {reason}. Give one for the people whom the review is about (baseline)."
        yield f"No {wanted} is assumed.", text
    if names := impossible(plan):
        text = (
            f"The estimate would take it outside 0 to 1 for {listing(names, _NAMED)}, so the summary of findings "
            f"gives no difference there. Give another {wanted} (baseline), or use odds ratios."
        )
        yield "An effect is too large for the assumed risk.", text


def _important(plan: Plan) -> Found:
    limit, value = threshold(plan), plan.settings.important
    if limit and value and limit.scale.ratio and not 1 / _FOLD < value < _FOLD:
        change = value / 100 if value > 1 else value
        text = (
            f"It is read as a ratio of {value:g}, so only {limit.scale.name}s outside {limit.span} count as important. "
            f"For an increase of {100 * change:g}%, give {1 + change:g} (important)."
        )
        yield "The smallest important effect may be a percentage.", text


def _direction(plan: Plan) -> Found:
    name, better = plan.settings.outcome or "", plan.settings.better
    if plan.fit.network.measure == "HR":
        if better == "higher" and _SURVIVAL.search(name):
            text = (
                "A hazard ratio counts the event, such as death, so lower is usually better. Here higher is set as "
                "better; if that is wrong, benefits and harms are reversed, and so is any ranking."
            )
            yield "Check which direction is better.", text
    elif better != "higher" and threshold(plan) and _VIRTUE.search(name):
        text = (
            f"“{name}” sounds like a good thing, but higher is not set as better, so “reduces” may be misread. "
            "Name what was counted or measured, such as dropout, or check the direction (better)."
        )
        yield "Check the outcome’s name.", text


def cautions(analysis: Analysis) -> list[tuple[str, str]]:
    """A heading and a text for each, of one outcome. They serve the report and the terminal alike."""
    plan = plan_of(analysis)
    return [found for check in (_direction, _important, _baseline, _unused) for found in check(plan)]
