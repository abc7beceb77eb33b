"""The table of the domains of confidence."""

from collections.abc import Mapping

from cspnma_lib.display import reasons
from cspnma_lib.display.markdown import Table, join, strong, sup, tint
from cspnma_lib.display.reasons import capital
from cspnma_lib.display.verdicts import Threshold
from cspnma_lib.results.confidence import DOMAIN_NAMES, Assessment, Verdict
from cspnma_lib.results.targets import Comparison

_TONES = {1: "good", 2: "fair", 3: "bad", None: "grey"}


def grade(assessment: Assessment, notes: str = "") -> str:
    """The overall rating in words, with the marks of its notes."""
    return join(strong(capital(assessment.words)), "*" * bool(assessment.authors_grade), sup(notes))


def _level(verdict: Verdict) -> str:
    """Concerns are bold, since two pale tints look alike in grey."""
    text = capital(verdict.words) + "*" * verdict.by_authors
    return tint(strong(text) if verdict.level in (2, 3) else text, _TONES[verdict.level])


def domains(assessed: Mapping[Comparison, Assessment], threshold: Threshold, scope: str) -> Table:
    rows = [
        [str(pair), *map(_level, one.domains.values()), tint(grade(one), reasons.tone(one))]
        for pair, one in assessed.items()
    ]
    caption = (
        f"Confidence in the evidence for {scope}: the concerns in each domain, and the overall rating. "
        f"{threshold.stated}"
    )
    notes = [reasons.provenance(assessed.values(), marked=False)]
    if any(one.authors_grade or any(v.by_authors for v in one.domains.values()) for one in assessed.values()):
        notes.append("An asterisk (*) marks the authors’ own judgement.")
    if any(one.at_most for one in assessed.values()):
        notes.append(reasons.AT_MOST)
    header = ["Comparison", *map(capital, DOMAIN_NAMES.values()), "Confidence"]
    return Table(
        caption,
        header,
        rows,
        "l" + "c" * 7,
        notes=[" ".join(notes)],
        points=7,
        widths=[17, 11, 11, 11, 12.6, 12.6, 12.6, 12.2],
    )
