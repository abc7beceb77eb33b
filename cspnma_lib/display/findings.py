"""An outcome's findings, and how absolute effects and statements are worded."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from cspnma_lib.diagnostics.confidence import GRADES
from cspnma_lib.display.numbers import Scale, missing, number
from cspnma_lib.display.reasons import capital, in_prose
from cspnma_lib.display.verdicts import Threshold
from cspnma_lib.prose import count, listing
from cspnma_lib.results.absolute import KINDS, Baseline
from cspnma_lib.results.confidence import Assessment
from cspnma_lib.results.targets import Comparison

# GRADE's verbs (Santesso et al. 2020), for a decrease, for an effect too small to matter and for an increase.
_VERBS = {
    "high": ("reduces", "results in little or no difference in", "increases"),
    "moderate": ("probably reduces", "probably results in little or no difference in", "probably increases"),
    "low": ("may reduce", "may result in little or no difference in", "may increase"),
}
_WORTH = {True: " (a benefit)", False: " (a harm)", None: ""}
_CUT = ", with risks cut off at none or all"
_NAMED = 12  # treatments in a sentence
# An outcome's name keeps its capital inside a sentence, as Hamilton must, unless it starts with one of these.
_COMMON = """acceptability adverse all-cause any bleeding cessation change clinical cure death deaths depression
    diabetes discontinuation dropout dropouts efficacy events failure hospital hospitalisation incidence incident
    infection length major mean mortality overall pain quality recovery recurrence relapse remission response serious
    severe smoking stroke survival symptoms time tolerability total treatment weight withdrawal withdrawals"""
# Outcomes that are often named for the opposite of what is counted, as acceptability is for dropouts.
_VIRTUE = re.compile(r"acceptab|tolerab|safety|surviv|efficacy|effectiveness|quality|function", re.IGNORECASE)


@dataclass(frozen=True)
class Absolute:
    """A row of absolute.csv."""

    with_treatment: float
    difference: float
    lower: float
    upper: float
    cut: bool


@dataclass(frozen=True)
class Finding:
    pair: Comparison
    estimate: float
    lower: float
    upper: float
    direct_weight: float
    direct_studies: int
    absolute: Absolute | None
    assessment: Assessment | None


@dataclass(frozen=True)
class Standing:
    """A treatment's place in the network."""

    studies: int
    participants: float
    rank: int | None


@dataclass(frozen=True)
class Findings:
    outcome: str | None
    reference: str
    model: str
    better: str | None
    scale: Scale
    threshold: Threshold | None
    baseline: Baseline | None
    typical_sd: float | None
    standings: dict[str, Standing]
    rows: Sequence[Finding]

    @property
    def kind(self) -> str:
        return KINDS[self.scale.measure]

    @property
    def per(self) -> str:
        return {"risk": " per 1,000", "rate": " per 1,000 units of person-time", "mean": ""}[self.kind]

    @property
    def has_absolute(self) -> bool:
        return any(row.absolute for row in self.rows)

    def amount(self, value: float) -> str:
        """A risk or rate per 1,000, or a mean. What is not zero never reads as zero."""
        if self.kind == "mean":
            decimals = max(0, self.scale.decimals - math.floor(math.log10(self.typical_sd or 1)))
        else:
            value, usual = 1000 * value, 1000 * self.baseline.value if self.baseline else 0
            decimals = max(0, 1 - math.floor(math.log10(usual))) if usual else 0
        if missing(value) or round(value, decimals) or abs(value) < 1e-9 * 10.0**-decimals:
            return number(value, decimals)
        finer = round(value, decimals + 1)
        return (
            number(finer, decimals + 1) if finer or value < 0 else f"<{number(10.0 ** -(decimals + 1), decimals + 1)}"
        )

    def change(self, difference: float) -> str:
        down, up = ("lower", "higher") if self.kind == "mean" else ("fewer", "more")
        size = self.amount(abs(difference))
        if not size.strip("0."):
            return "0"
        return f"{'0' if size.startswith('<') else size} {down if difference < 0 else up}"

    def changes(self, effect: Absolute) -> str:
        return f"{self.change(effect.lower)} to {self.change(effect.upper)}"

    def difference(self, effect: Absolute) -> str:
        return f"{self.change(effect.difference)}{self.per} ({self.changes(effect)})" + _CUT * effect.cut

    def helps(self, estimate: float) -> bool | None:
        return None if self.better is None else (estimate > 0) == (self.better == "higher")


def needed_to_treat(findings: Findings, row: Finding) -> str:
    """Rounded up, and only for a risk whose interval excludes no effect."""
    effect = row.absolute
    if findings.kind != "risk" or not effect or effect.lower <= 0 <= effect.upper:
        return ""
    sizes = [abs(effect.difference), *sorted((abs(effect.lower), abs(effect.upper)), reverse=True)]
    point, least, most = (number(math.ceil(1 / size - 1e-9), 0) for size in sizes)
    name = {True: "NNTB", False: "NNTH", None: "NNT"}[findings.helps(row.estimate)]
    return f"{name} {point} ({least} to {most})"


def in_sentence(outcome: str | None) -> str:
    name = (outcome or "").strip().rstrip(".")
    if not name:
        return "the outcome"
    first, *rest = name.replace(",", " ").split() or [name]
    titled = any(word.istitle() for word in rest[:1])
    return (
        name[0].lower() + name[1:] if first[1:].islower() and first.lower() in _COMMON.split() and not titled else name
    )


def _measured(findings: Findings) -> str:
    """What goes up or down. A hazard ratio below 1 must not read as "reduces survival"."""
    name = in_sentence(findings.outcome)
    if findings.scale.measure == "HR":
        return f"the hazard for {name}"
    if findings.better != "higher" and _VIRTUE.search(name):
        return f"the {'value measured' if findings.kind == 'mean' else 'number of events counted'} for {name}"
    return name


def statement(findings: Findings, row: Finding, subject: str = "", compared: bool = False) -> str:
    """What a clinician can quote, with no full stop. There is none while confidence is only an upper bound."""
    if not row.assessment or row.assessment.at_most or not findings.threshold:
        return ""
    subject, outcome = subject or row.pair.treatment, _measured(findings)
    against = f" compared with {row.pair.comparator}" * compared
    if row.assessment.grade == "very low":
        return f"The evidence is very uncertain about the effect of {subject} on {outcome}{against}"
    decrease, little, increase = _VERBS[row.assessment.grade]
    if abs(row.estimate) < findings.threshold.delta or not row.estimate:
        return f"{subject} {little} {outcome}{against}"
    worth = _WORTH[findings.helps(row.estimate)]
    return f"{subject} {increase if row.estimate > 0 else decrease} {outcome}{against}{worth}"


def assumed(findings: Findings) -> str:
    """Where the absolute effects start from."""
    texts, baseline = [], findings.baseline
    if baseline:
        source = "as the authors gave it"
        if baseline.arms:
            source = "that of its one arm with counts"
        if baseline.arms > 1:
            source = f"the median of its {count(baseline.arms, 'arm')} with counts"
        kind = "risk of the event" if findings.scale.measure == "HR" else findings.kind
        texts.append(
            f"a {kind} of {findings.amount(baseline.value)}{findings.per} with {findings.reference} ({source})"
        )
    if findings.typical_sd:
        texts.append(f"a typical standard deviation of {findings.typical_sd:g} (as the authors gave it)")
    return f"Absolute effects assume {' and '.join(texts)}." if texts and findings.has_absolute else ""


def _observed(findings: Findings, row: Finding, names: str) -> str:
    """What the interval shows, where confidence is not settled enough for a statement."""
    what, other = _measured(findings), row.pair.comparator
    if row.lower <= 0 <= row.upper:
        return f"For {names}, there was no evidence of a difference from {other} in {what}"
    if what == in_sentence(findings.outcome):
        what = f"the {'frequency' if findings.kind == 'risk' else findings.kind} of {what}"
    direction = "higher" if row.estimate > 0 else "lower"
    return f"{capital(what)} was {direction} with {names} than with {other}{_WORTH[findings.helps(row.estimate)]}"


def in_words(findings: Findings, row: Finding) -> str:
    """One finding as a sentence, with its numbers and its confidence."""
    numbers = [f"{findings.scale.measure} {findings.scale.stated(row.estimate, row.lower, row.upper)}"]
    if row.absolute and findings.scale.measure != "MD":
        numbers.append(findings.difference(row.absolute))
    if row.assessment:
        numbers.append(in_prose(row.assessment))
    text = statement(findings, row, compared=True) or _observed(findings, row, row.pair.treatment)
    return f"{text}: {'; '.join(numbers)}."


def _together(findings: Findings, rows: Sequence[Finding]) -> str:
    """Findings that would read alike but for their numbers, as one sentence with the range of their estimates."""
    scale, first = findings.scale, rows[0]
    names = listing((row.pair.treatment for row in rows), _NAMED)
    low, *_, high = sorted(rows, key=lambda row: row.estimate)
    numbers = [f"{scale.measure}s from {scale.value(low.estimate)} to {scale.value(high.estimate)}"]
    text = statement(findings, first, f"each of {names}", compared=True)
    # Beside "no evidence of a difference", a range of absolute effects would pass for an interval that shows one.
    if low.absolute and high.absolute and scale.measure != "MD" and (text or not first.lower <= 0 <= first.upper):
        ends = " to ".join(findings.change(effect.difference) for effect in (low.absolute, high.absolute))
        numbers.append(ends + findings.per + _CUT * (low.absolute.cut or high.absolute.cut))
    if text and first.assessment:
        numbers.append(in_prose(first.assessment))
    return f"{capital(text) or _observed(findings, first, names)}: {'; '.join(numbers)}."


def _doubtful(rows: Sequence[Finding]) -> list[str]:
    """A sentence without a rating must not hide that confidence is already known to be low."""
    bounds = [(row.pair.treatment, row.assessment.words) for row in rows if row.assessment and row.assessment.at_most]
    named = {words: [name for name, own in bounds if own == words] for words in ("at most low", "at most very low")}
    parts = [f"{words} for {listing(names, _NAMED)}" for words, names in named.items() if names]
    return [f"Confidence is {', and '.join(parts)}."] if parts else []


def grouped(findings: Findings) -> list[str]:
    """Every finding in few sentences: the statements by their confidence, then differences, then the rest."""

    def place(row: Finding) -> int:
        if row.assessment and not row.assessment.at_most:
            return GRADES.index(row.assessment.grade)
        return len(GRADES) + (row.lower <= 0 <= row.upper)

    groups: dict[str, list[Finding]] = {}
    for row in sorted(findings.rows, key=place):
        groups.setdefault(statement(findings, row, "it", True) or _observed(findings, row, "it"), []).append(row)
    sentences = [_together(findings, rows) if rows[1:] else in_words(findings, rows[0]) for rows in groups.values()]
    return sentences + _doubtful([row for rows in groups.values() if rows[1:] for row in rows])
