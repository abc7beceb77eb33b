"""An assessment of confidence as a reader meets it: its reasons, its mark and its colour."""

from collections.abc import Iterable, Sequence

from cspnma_lib.diagnostics import confidence as rules
from cspnma_lib.diagnostics.confidence import GRADES
from cspnma_lib.prose import count, listing
from cspnma_lib.results.confidence import DOMAIN_NAMES, Assessment, Verdict

TONES = dict(zip(GRADES, ("good", "fair", "poor", "bad"), strict=True))
AT_MOST = "“At most” means that a domain is not assessed, and could lower the rating."
_LETTERS = dict(zip(GRADES, ("H", "M", "L", "VL"), strict=True))


def sentence(text: str) -> str:
    text = text.strip()
    return text if text.endswith((".", "?", "!")) else f"{text}."


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def labelled(domain: str, verdict: Verdict, brief: bool = False) -> str:
    """A reason that can stand alone."""
    whose = " (the authors’ judgement)" * verdict.by_authors
    return f"{capital(DOMAIN_NAMES[domain])}, {verdict.words}{whose}: {verdict.gist if brief else verdict.reason}"


def overall(assessment: Assessment) -> str:
    if assessment.authors_grade:
        return f"Confidence, {assessment.grade} (the authors’ judgement): {assessment.authors_reason}"
    steps = rules.steps_down(assessment.levels)
    text = f"{count(steps, 'step')} down from high" if steps else "no step down from high"
    if assessment.at_most:
        text += f", with {listing(DOMAIN_NAMES[domain] for domain in assessment.unassessed)} not assessed"
    return f"Confidence, {assessment.words} (proposed by rule): {text}."


def concerns(assessment: Assessment, brief: bool = False) -> list[str]:
    """The reasons that a reader needs: for each concern, for what is not assessed, and for the authors' judgements."""
    found = [
        labelled(domain, verdict, brief)
        for domain, verdict in assessment.domains.items()
        if verdict.level != 1 or verdict.by_authors
    ]
    return [*found, overall(assessment)] if assessment.authors_grade else found


def in_prose(assessment: Assessment) -> str:
    return f"confidence {assessment.words}" if assessment.at_most else f"{assessment.grade} confidence"


def in_common(texts: Sequence[Sequence[str]]) -> list[str]:
    """The reasons that several comparisons all have, which need saying only once."""
    return [text for text in texts[0] if all(text in other for other in texts)] if texts[1:] else []


def all_reasons(assessment: Assessment) -> str:
    return " ".join([*(labelled(*item) for item in assessment.domains.items()), overall(assessment)])


def tone(assessment: Assessment) -> str:
    """A bound of high says nothing yet, so it must not look like the best rating."""
    return "grey" if assessment.at_most and assessment.grade == "high" else TONES[assessment.grade]


def mark(assessment: Assessment) -> str:
    """Confidence in a few characters, such as ≤M, where a cell has no room for words."""
    return "≤" * assessment.at_most + _LETTERS[assessment.grade] + "*" * bool(assessment.authors_grade)


def provenance(assessments: Iterable[Assessment], marked: bool = True) -> str:
    """Whose ratings these are. A display that is `marked` puts * after the authors' own."""
    set_by_authors, star = [bool(one.authors_grade) for one in assessments], " (*)" * marked
    if all(set_by_authors):
        return f"The authors set the ratings of confidence{star}."
    unless = f", unless the authors set them{star}" * any(set_by_authors)
    return f"Ratings of confidence are proposals, made by rule from CINeMA’s domains{unless}."


def legend(assessments: Iterable[Assessment]) -> str:
    """What the marks of some comparisons mean."""
    shown = list(assessments)
    text = f"Confidence in the evidence is marked {listing((f'{_LETTERS[g]} ({g})' for g in GRADES), last='or')}"
    if any(one.at_most for one in shown):
        text += "; ≤ means “at most”, because a domain is not assessed"
    return f"{text}. {provenance(shown)}"
