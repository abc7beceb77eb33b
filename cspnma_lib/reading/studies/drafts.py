"""Studies on their way from rows to a network, and the record of what was left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cspnma_lib.network import covariance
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
    silent: set[str] = field(default_factory=set)  # studies that give no result at all
    lumped: set[str] = field(default_factory=set)  # studies whose arms all got one name
    # Treatments of everything that was left out.
    treatments: set[str] = field(default_factory=set)

    def missing_value(self, study: str, row: int, *treatments: str) -> None:
        self.incomplete.append((study, row, " vs ".join(map(quoted, treatments))))
        self.treatments.update(treatments)

    def no_comparison(self, study: str, rows: Iterable[int], treatments: Iterable[str]) -> None:
        self.single[study] = list(rows)
        self.treatments.update(treatments)

    def report(self, unit: str, findings: Findings) -> None:
        if self.silent:
            findings.notes.append(
                f"{count(len(self.silent), 'study', 'studies')} without data on this outcome "
                f"{'was' if len(self.silent) == 1 else 'were'} left out: {names(sorted(self.silent, key=natural_key))}."
            )
        if partial := [item for item in self.incomplete if item[0] not in self.silent]:
            ordered = sorted(partial, key=lambda item: (natural_key(item[0]), item[1:]))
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
            explained = {study for study, _, _ in self.incomplete} | self.lumped
            (findings.notes.append if explained.issuperset(studies) else findings.warn)(message)
        findings.omitted |= self.treatments
        findings.incomplete_rows.update(row for _, row, _ in self.incomplete)


def merged(draft: Draft, labels: Sequence[str]) -> Draft:
    """The draft with these labels for its arms. Arms with one label are combined by generalised least squares."""
    treatments = tuple(sorted(set(labels), key=natural_key))
    if not len(draft.values) or len(treatments) < 2:
        return Draft(draft.name, treatments, draft.records)
    values, matrix = covariance.combined(draft.values, draft.covariance, [treatments.index(label) for label in labels])
    sizes = list(zip(labels, draft.participants or (), strict=False))
    participants = tuple(sum(size for label, size in sizes if label == t) for t in treatments) if sizes else None
    return Draft(draft.name, treatments, draft.records, values, matrix, participants)


def relabelled(drafts: Sequence[Draft], renamed: Mapping[str, str], findings: Findings) -> list[Draft]:
    changed = [merged(draft, [renamed.get(label, label) for label in draft.treatments]) for draft in drafts]
    fewer = [
        new.name for old, new in zip(drafts, changed, strict=True) if 1 < len(new.treatments) < len(old.treatments)
    ]
    report_merged(fewer, findings)
    if lone := [draft.name for draft in changed if len(draft.treatments) < 2]:
        findings.notes.append(f"Lumping leaves one treatment in {studies_text(lone)}, which was therefore left out.")
    return [draft for draft in changed if len(draft.treatments) > 1]


def report_merged(studies: Sequence[str], findings: Findings) -> None:
    if studies:
        findings.notes.append(
            f"Arms of one treatment were combined by generalised least squares in {studies_text(studies)}."
        )
