"""What the summary, the methods and the points for attention say of confidence and absolute effects."""

from collections.abc import Iterator, Mapping, Sequence

from cspnma_lib.display import reasons
from cspnma_lib.display.findings import Findings, assumed
from cspnma_lib.display.markdown import bullets, cite, join, strong
from cspnma_lib.display.statements import SINGLY, grouped
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import RATED, assessments, threshold
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.analysis.findings import baseline, findings, lacking, of_outcomes
from cspnma_lib.results.confidence import DOMAIN_NAMES
from cspnma_lib.results.targets import Comparison

_NAMED = 4
_RULES = {
    "average": "took the weighted mean of the studies’ ratings, rounded to the nearest level",
    "majority": "took the rating with the largest share",
    "highest": "took the worst rating among the studies with any share",
}
_FORMULAS = {
    "OR": "Each odds ratio was applied to the reference’s odds to give a risk",
    "RR": "Each risk ratio was applied to the reference’s risk",
    "IRR": "Each rate ratio was applied to the reference’s rate",
    "HR": "Each hazard ratio was applied to the reference’s risk under proportional hazards",
    "RD": "Each risk difference was added to the reference’s risk",
    "MD": "Each mean difference was added to the reference’s mean",
}


def _caveats(outcomes: Sequence[Findings]) -> list[str]:
    """What holds for all the findings, said once below them."""
    assessed = [row.assessment for one in outcomes for row in one.rows if row.assessment]
    found = []
    unassessed = {domain for one in assessed if one.at_most for domain in one.unassessed}
    if unassessed:
        names = listing((name for domain, name in DOMAIN_NAMES.items() if domain in unassessed), last="or")
        found.append(
            f"Where {names} is not assessed, a rating of confidence is only an upper bound (“at most”), "
            "and the finding says only what the confidence interval shows."
        )
    return [*found, reasons.provenance(assessed, marked=False)] if assessed else found


def lead(analysis: Analysis) -> list[str]:
    """The blocks with which a summary starts: the findings with their confidence. None without `important`."""
    plan = plan_of(analysis)
    if not threshold(plan):
        return []
    found = findings(plan, in_order(plan, plan.targets) if len(plan.targets) <= SINGLY else None)
    sentences, notes = grouped(found), _caveats([found])
    notes += [found.threshold.stated if found.threshold else "", assumed(found)]
    return [bullets(sentences) if sentences[1:] else sentences[0], " ".join(filter(None, notes))]


def review_lead(outcomes: Mapping[str, Analysis]) -> list[str]:
    """The same for a review: a point for each outcome, with or without its confidence."""
    found = of_outcomes({name: plan_of(one) for name, one in outcomes.items()})
    points = [
        join(strong(reasons.sentence(name)), " ", " ".join(grouped(one, named=False))) for name, one in found.items()
    ]
    notes = _caveats(list(found.values()))
    return [bullets(points), " ".join(notes)] if notes else [bullets(points)]


def _confidence_methods(analysis: Analysis) -> Iterator[str]:
    plan = plan_of(analysis)
    limit, settings = threshold(plan), plan.settings
    if not limit:
        return
    yield join(
        "Confidence in each estimate was assessed in the six domains of CINeMA",
        cite("nikolakopoulou2020", "papakonstantinou2020"),
        ", each as no, some or major concerns.",
    )
    yield limit.stated
    rated = [domain for domain, (field, _) in RATED.items() if any(getattr(s, field) for s in analysis.network.studies)]
    if rated:
        yield (
            f"For {listing(DOMAIN_NAMES[domain] for domain in rated)}, studies were weighted by their "
            f"{settings.share} shares in the estimate, and the rule {_RULES[settings.rating_rule]}."
        )
    yield (
        f"Imprecision compared the confidence interval with {limit.scale.null} and with the important effects; "
        "heterogeneity compared the prediction interval with the random-effects confidence interval; and "
        "incoherence compared direct with indirect evidence, or else took the design-by-treatment test."
    )
    if judged := [
        name for domain, name in DOMAIN_NAMES.items() if any(j.domain == domain for j in settings.judgements)
    ]:
        yield f"The authors’ own judgements of {listing(judged)} are marked as such, and take the place of any rule."
    yield (
        "The overall rating that is proposed starts at high and goes down one step for some concerns and two for "
        "major concerns, counting only the worse of imprecision and heterogeneity, and of indirectness and incoherence."
    )
    if any(one.domain == "confidence" for one in settings.judgements):
        yield "Where the authors set the overall rating themselves, it is marked as theirs."
    if any(not one.at_most for one in assessments(plan, "reference").values()):
        yield join("Statements of findings use GRADE’s wording", cite("santesso2020"), ".")


def methods(analysis: Analysis) -> list[str]:
    """Sentences that can each stand alone, for the paragraph on confidence and absolute effects."""
    plan, measure, found = plan_of(analysis), analysis.network.measure, list(_confidence_methods(analysis))
    if not lacking(plan):
        if measure == "SMD":
            found.append("Standardised mean differences were multiplied by a typical standard deviation.")
        elif baseline(plan):
            found.append(f"{_FORMULAS[measure]}, and so were its confidence limits, with that baseline taken as known.")
    if found:
        found.append(
            join(
                "The summary of findings follows the layout proposed for network meta-analyses",
                cite("yepesnunez2019"),
                ".",
            )
        )
    return found


def _for(pairs: list[Comparison], of: int) -> str:
    return "every target" if len(pairs) == of > 1 else listing(map(str, pairs), _NAMED)


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """What the authors have yet to supply."""
    plan = plan_of(analysis)
    assessed = assessments(plan, plan.targets)
    open_domains: dict[str, list[str]] = {}
    for domain, name in DOMAIN_NAMES.items():
        if pairs := [pair for pair, one in assessed.items() if one.at_most and domain in one.unassessed]:
            open_domains.setdefault(_for(pairs, len(assessed)), []).append(name)
    if open_domains:
        parts = [f"{listing(names)} for {pairs}" for pairs, names in open_domains.items()]
        yield "Confidence is only an upper bound.", f"Not assessed: {'; '.join(parts)}."
