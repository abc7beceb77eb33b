"""Studies on their way from rows to a network, and the record of what was left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import Floats
from cspnma_lib.prose import count, listing
from cspnma_lib.reading import limits
from cspnma_lib.reading.findings import Findings, names, quoted, rows_text
from cspnma_lib.reading.studies.records import Record, check_arm_count


@dataclass(slots=True)
class Draft:
    """A study before its characteristics are added. A refused one has only its treatments."""

    name: str
    treatments: tuple[str, ...]
    records: Sequence[Record] = ()
    values: Floats = field(default_factory=lambda: np.empty(0))
    covariance: Floats = field(default_factory=lambda: np.empty((0, 0)))
    participants: tuple[float, ...] | None = None
    arms: tuple[Mapping[str, float], ...] = ()


def refused(name: str, treatments: Iterable[str]) -> Draft:
    """Keeps a faulty study's links, so that its fault does not also show as a gap in the network."""
    return Draft(name, tuple(dict.fromkeys(treatments)))


def check_sizes(arm_counts: Mapping[str, int]) -> None:
    for name, size in arm_counts.items():
        check_arm_count(name, size)
    if sum(size**2 for size in arm_counts.values()) > limits.MAX_COVARIANCES:
        raise limits.too_large(f"the studies have more than {limits.MAX_COVARIANCES:,} pairs of arms")


def studies_text(labels: Iterable[str]) -> str:
    ordered = sorted(labels, key=natural_key)
    return f"{count(len(ordered), 'study', 'studies')} ({names(ordered)})"


@dataclass
class Omissions:
    """Gathers what was left out, to say it in one note of each kind."""

    incomplete: list[tuple[str, int, str]] = field(default_factory=list)  # study, row, arm or pair
    single: dict[str, list[int]] = field(default_factory=dict)
    # Treatments of everything that was left out.
    treatments: set[str] = field(default_factory=set)

    def missing_value(self, study: str, row: int, *treatments: str) -> None:
        self.incomplete.append((study, row, " vs ".join(map(quoted, treatments))))
        self.treatments.update(treatments)

    def no_comparison(self, study: str, rows: Iterable[int], treatments: Iterable[str]) -> None:
        self.single[study] = list(rows)
        self.treatments.update(treatments)

    def report(self, unit: str, drafts: Sequence[Draft], findings: Findings) -> None:
        if self.incomplete:
            ordered = sorted(self.incomplete, key=lambda item: (natural_key(item[0]), item[1:]))
            items = listing(f"{label} in {quoted(study)} (row {row})" for study, row, label in ordered)
            were = "was" if len(ordered) == 1 else "were"
            findings.notes.append(f"{count(len(ordered), unit)} with a missing value {were} left out: {items}.")
        if self.single:
            studies = sorted(self.single, key=natural_key)
            items = listing(f"{quoted(study)} ({rows_text(self.single[study])})" for study in studies)
            message = (
                f"{count(len(studies), 'study', 'studies')} with data on fewer than two treatments "
                f"{'was' if len(studies) == 1 else 'were'} left out: {items}."
            )
            # With no value missing, a lone arm often means a mistyped study label.
            explained = {study for study, _, _ in self.incomplete}
            (findings.notes.append if explained.issuperset(studies) else findings.warn)(message)
        kept = {treatment for draft in drafts for treatment in draft.treatments}
        if drafts and (lost := sorted(self.treatments - kept - findings.uninformative, key=natural_key)):
            findings.notes.append(f"No usable data remain for {names(lost)}, which the network therefore lacks.")
