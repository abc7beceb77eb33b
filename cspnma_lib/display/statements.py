"""An outcome's findings as sentences that a clinician can quote."""

import re
from collections.abc import Sequence

from cspnma_lib.diagnostics.confidence import GRADES
from cspnma_lib.display.findings import Finding, Findings
from cspnma_lib.display.reasons import capital, in_prose
from cspnma_lib.prose import listing

# GRADE's verbs (Santesso et al. 2020), for a decrease, for an effect too small to matter and for an increase.
_VERBS = {
    "high": ("reduces", "results in little or no difference in", "increases"),
    "moderate": ("probably reduces", "probably results in little or no difference in", "probably increases"),
    "low": ("may reduce", "may result in little or no difference in", "may increase"),
}
_WORTH = {True: " (a benefit)", False: " (a harm)", None: ""}
SINGLY = 6  # findings that get a sentence each
_NAMED = 12  # treatments in a sentence
_UNCOUNTED = 4  # more treatments are led by their number


def in_sentence(outcome: str | None) -> str:
    """One plain word loses its capital. A phrase may start with a proper name, so it is quoted as it stands."""
    name = (outcome or "").strip().rstrip(".") or "the outcome"
    if " " in name:
        return f"“{name}”" if name[0].isupper() or "," in name else name
    return name.lower() if re.fullmatch(r"[^\W\d_]{3}\D*", name) and name[1:].islower() else name


def _although(row: Finding, delta: float) -> str:
    """The rule for imprecision can find no concerns in an interval that holds both trivial and important effects."""
    down, up = row.lower <= -delta, row.upper >= delta
    if not (down or up):
        return ""
    effect = (
        "important effects in both directions" if down and up else f"an important {'reduction' if down else 'increase'}"
    )
    return f", although its interval includes {effect}"


def statement(findings: Findings, row: Finding, subject: str = "", compared: bool = False) -> str:
    """What a clinician can quote, with no full stop. There is none while confidence is only an upper bound."""
    if not row.assessment or row.assessment.at_most or not findings.threshold:
        return ""
    # A hazard ratio below 1 must not read as "reduces survival".
    outcome = "the hazard for " * (findings.scale.measure == "HR") + in_sentence(findings.outcome)
    subject = subject or row.pair.treatment
    against = f" compared with {row.pair.comparator}" * compared
    if row.assessment.grade == "very low":
        return f"The evidence is very uncertain about the effect of {subject} on {outcome}{against}"
    decrease, little, increase = _VERBS[row.assessment.grade]
    if abs(row.estimate) < findings.threshold.delta or not row.estimate:
        return f"{subject} {little} {outcome}{against}{_although(row, findings.threshold.delta)}"
    worth = _WORTH[findings.helps(row.estimate)]
    return f"{subject} {increase if row.estimate > 0 else decrease} {outcome}{against}{worth}"


def _unclear(row: Finding) -> bool:
    return row.lower <= 0 <= row.upper


def _several(findings: Findings, treatments: Sequence[str], singly: str = "") -> str:
    """Some of an outcome's treatments. `singly` is "each" or "any", where a sentence takes them one at a time."""
    start, many = f"{singly} of " * bool(singly), f"{len(treatments)} treatments"
    if len(treatments) <= _UNCOUNTED:
        return listing(treatments, last="or") if singly == "any" else start + listing(treatments)
    rest = [row.pair.treatment for row in findings.rows if row.pair.treatment not in treatments]
    if not rest:
        return f"{start}the {many}" if singly else f"all {many}"
    nearly_all = len(rest) < min(len(treatments) / 2, _NAMED)
    return f"{start}{many} ({f'all but {listing(rest)}' if nearly_all else listing(treatments, _NAMED)})"


def _observed(findings: Findings, row: Finding, treatments: Sequence[str], named: bool = True) -> str:
    """What the interval shows, where confidence is not settled enough for a statement. It is true of any name."""
    names, other, helps = _several(findings, treatments), row.pair.comparator, findings.helps(row.estimate)
    if _unclear(row):
        text = f"there was no evidence that {_several(findings, treatments, 'any')} differed from {other}"
    elif helps is not None:
        # The treatment is named first either way, because the numbers that follow are its own against the other.
        text = "the results " + (f"favoured {names} over" if helps else f"were worse with {names} than with")
        text += f" {other}"
    else:
        words = ("values were lower", "values were higher")
        if findings.kind != "mean":
            words = ("events were less frequent", "events were more frequent")
        text = f"{words[bool(row.estimate > 0)]} with {names} than with {other}"
    return f"For {in_sentence(findings.outcome)}, {text}" if findings.outcome and named else capital(text)


def in_words(findings: Findings, row: Finding, named: bool = True) -> str:
    """One finding as a sentence, with its numbers and its confidence."""
    numbers = [f"{findings.scale.measure} {findings.scale.stated(row.estimate, row.lower, row.upper)}"]
    if row.absolute and findings.scale.measure != "MD":
        numbers.append(findings.difference(row.absolute))
    if row.assessment:
        numbers.append(in_prose(row.assessment))
    text = statement(findings, row, compared=True) or _observed(findings, row, [row.pair.treatment], named)
    return f"{text}: {'; '.join(numbers)}."


def _together(findings: Findings, rows: Sequence[Finding], named: bool) -> str:
    """Findings that would read alike but for their numbers, as one sentence with the range of their estimates."""
    scale, first = findings.scale, rows[0]
    names = [row.pair.treatment for row in rows]
    low, *_, high = sorted(rows, key=lambda row: row.estimate)
    span = f"{scale.value(low.estimate)} to {scale.value(high.estimate)}"
    numbers, unclear = [f"point estimates ({scale.measure}) range from {span}"], _unclear(first)
    text = statement(findings, first, _several(findings, names, "each"), compared=True)
    ends = [effect for effect in (low.absolute, high.absolute) if effect and not effect.impossible]
    # Where the intervals show no difference, a range of absolute effects would pass for one that does.
    if len(ends) == 2 and scale.measure != "MD" and not unclear:
        numbers[0] += f", or from {' to '.join(findings.change(effect.difference) for effect in ends)}{findings.per}"
    if text and unclear:
        numbers.append(f"each interval includes {scale.null}")
    if text and first.assessment:
        numbers.append(in_prose(first.assessment))
    return f"{capital(text) or _observed(findings, first, names, named)}: {'; '.join(numbers)}."


def _doubtful(rows: Sequence[Finding]) -> list[str]:
    """A sentence without a rating must not hide that confidence is already known to be low."""
    bounds = [(row.pair.treatment, row.assessment.words) for row in rows if row.assessment and row.assessment.at_most]
    named = {words: [name for name, own in bounds if own == words] for words in ("at most low", "at most very low")}
    parts = [f"{words} for {listing(names, _NAMED)}" for words, names in named.items() if names]
    return [f"Confidence is {', and '.join(parts)}."] if parts else []


def grouped(findings: Findings, named: bool = True) -> list[str]:
    """A few findings singly, and many in few sentences: the statements by their confidence, then the rest.

    The outcome is not `named` again under a heading that gives it, except in a statement, which must stand alone.
    """

    def place(row: Finding) -> int:
        if row.assessment and not row.assessment.at_most:
            return GRADES.index(row.assessment.grade)
        return len(GRADES) + _unclear(row)

    if len(findings.rows) <= SINGLY:
        return [in_words(findings, row, named) for row in findings.rows]
    groups: dict[tuple[str, bool], list[Finding]] = {}
    for row in sorted(findings.rows, key=place):
        words = statement(findings, row, "it", True) or _observed(findings, row, ["it"])
        groups.setdefault((words, _unclear(row)), []).append(row)
    sentences = [
        _together(findings, rows, named) if rows[1:] else in_words(findings, rows[0], named) for rows in groups.values()
    ]
    return sentences + _doubtful([row for rows in groups.values() if rows[1:] for row in rows])
