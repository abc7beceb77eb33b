"""An outcome's findings, and how its absolute effects are worded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cspnma_lib.display.numbers import Scale, missing, number
from cspnma_lib.display.verdicts import Threshold
from cspnma_lib.prose import count
from cspnma_lib.results.absolute import KINDS, Baseline
from cspnma_lib.results.confidence import Assessment
from cspnma_lib.results.targets import Comparison

_CUT = ", with a limit cut where the risk reaches none or all"


@dataclass(frozen=True)
class Absolute:
    """A row of absolute.csv."""

    with_treatment: float
    difference: float
    lower: float
    upper: float
    cut: bool
    impossible: bool  # the estimate itself was cut, so the difference no longer says what the estimate does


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
    def counts_events(self) -> bool:
        """A hazard or a rate counts events, which an outcome such as survival is not named for."""
        return self.scale.measure in ("HR", "IRR")

    @property
    def thousand(self) -> str:
        return " events" * self.counts_events + " per 1,000" * (self.kind != "mean")

    @property
    def per(self) -> str:
        return self.thousand + " units of person-time" * (self.kind == "rate")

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
        if effect.impossible:
            return "no absolute difference, as the effect is too large for the assumed risk"
        return f"{self.change(effect.difference)}{self.per} ({self.changes(effect)})" + _CUT * effect.cut

    def helps(self, estimate: float) -> bool | None:
        return None if self.better is None else (estimate > 0) == (self.better == "higher")


def needed_to_treat(findings: Findings, row: Finding) -> str:
    """Rounded up, and only for a risk whose difference has an interval that excludes 0."""
    effect = row.absolute
    if findings.kind != "risk" or not effect or effect.impossible or effect.lower <= 0 <= effect.upper:
        return ""
    sizes = [abs(effect.difference), *sorted((abs(effect.lower), abs(effect.upper)), reverse=True)]
    point, least, most = (number(math.ceil(1 / size - 1e-9), 0) for size in sizes)
    name = {True: "NNTB", False: "NNTH", None: "NNT"}[findings.helps(row.estimate)]
    return f"{name} {point} ({least} to {most})"


def arms_covered(baseline: Baseline) -> str:
    """What a default baseline was taken from."""
    if baseline.arms == 1:
        return "that of its one arm with counts"
    text = f"the median of its {count(baseline.arms, 'arm')} with counts"
    if baseline.left_out:
        trials = "trials that are" if baseline.left_out > 1 else "a trial that is"
        text += f", including {baseline.left_out:,} in {trials} otherwise left out as uninformative"
    return text


def assumed(findings: Findings) -> str:
    """Where the absolute effects start from."""
    texts, baseline = [], findings.baseline
    if baseline:
        source = arms_covered(baseline) if baseline.arms else "as the authors gave it"
        amount = findings.amount(baseline.value) + findings.per
        texts.append(f"a {findings.kind} of {amount} with {findings.reference} ({source})")
    if findings.typical_sd:
        texts.append(f"a typical standard deviation of {findings.typical_sd:g} (as the authors gave it)")
    return f"Absolute effects assume {' and '.join(texts)}." if texts and findings.has_absolute else ""
