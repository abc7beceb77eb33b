"""Cluster-randomised trials (Cochrane Handbook, section 23.1.4)."""

import math
from collections.abc import Mapping, Sequence

from cspnma_lib.errors import SettingsError, about
from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, StudyFault, quoted
from cspnma_lib.reading.studies.records import Arm, Pair
from cspnma_lib.reading.tables.headers import CLUSTER_ROLES, Slot
from cspnma_lib.reading.tables.numeric import Values, read_numbers
from cspnma_lib.reading.tables.reading import Reading

Records = Sequence[Arm] | Sequence[Pair]


def design_effects(studies: Mapping[str, Records], reading: Reading, findings: Findings) -> dict[str, float]:
    """1 + (m − 1) ICC for each cluster trial, where m is its mean cluster size."""
    table = reading.table
    index = {slot: i for slot, i in reading.columns.index.items() if slot.role in CLUSTER_ROLES}
    if not index:
        return {}
    if "icc" not in (roles := {slot.role for slot in index}) or len(roles) < 2:
        with about("columns"):
            raise SettingsError("--column: cluster trials need the role icc together with clusters or cluster_size.")
    numbers = read_numbers(table, index, {slot: table.column(i) for slot, i in index.items()}, findings)
    found = {}
    for name, records in studies.items():
        try:
            if (factor := _design_effect(records, numbers, reading.columns.layout.shape == "long")) > 1:
                found[name] = factor
        except StudyFault as fault:
            findings.problem(f"{table.place(*(r.row for r in records))}: study {quoted(name)} {fault}", records[0].row)
    if found:
        factors = listing(f"{quoted(name)} ({factor:.3g})" for name, factor in found.items())
        findings.notes.append(f"Cluster trials were given less weight, by these design effects: {factors}.")
        how = "numbers were divided" if reading.columns.layout.arm_level else "variances were multiplied"
        findings.methods.append(
            f"In cluster-randomised trials the {how} by the design effect, 1 + (m − 1) × ICC, with m the trial’s "
            "mean cluster size."
        )
    return found


def _design_effect(records: Records, numbers: Mapping[Slot, Values], long: bool) -> float:
    def given(role: str) -> list[float]:
        rows = sorted({record.position for record in records})
        return [
            v for slot, column in numbers.items() if slot.role == role for i in rows if (v := column[i]) is not None
        ]

    iccs, clusters, sizes = set(given("icc")), given("clusters"), given("cluster_size")
    if any(map(math.isnan, (*iccs, *clusters, *sizes))) or iccs == {0} or not (iccs or clusters or set(sizes) - {1}):
        return 1
    people = [value for record in records for role, value in record.values.items() if role in ("n", "n1", "n2")]
    if not iccs and sum(clusters) == sum(people):
        return 1
    if len(iccs) != 1 or not 0 <= min(iccs) <= 1:
        raise StudyFault("needs one ICC between 0 and 1. Give its own, or one from a similar trial.")
    if sizes:
        weighted = len(sizes) == len(people)
        size = (
            sum(people) / sum(n / m for n, m in zip(people, sizes, strict=True))
            if weighted
            else sum(sizes) / len(sizes)
        )
    elif not clusters or len(people) < len(records) or (long and len(clusters) < len(records)):
        raise StudyFault("has an ICC, but not the participants and the number of clusters of every arm. Give them.")
    elif not long and len({record.position for record in records}) > 1:
        raise StudyFault("is on several rows, so its clusters cannot be counted. Give the role cluster_size instead.")
    else:
        size = sum(people) / sum(clusters)
    if size < 1:
        raise StudyFault("has more clusters than participants. Correct one of the two.")
    return 1 + (size - 1) * iccs.pop()


def effective(arm: Mapping[str, float], factor: float) -> dict[str, float]:
    """The arm of independent participants that holds as much information."""
    scaled = {role: value / factor if role in ("events", "n", "time") else value for role, value in arm.items()}
    return scaled | ({"se": arm["se"] * factor**0.5} if "se" in arm else {})
