"""The way from the records of a search to the studies of a review (PRISMA 2020), checked to add up."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cspnma_lib.errors import KeyPath
from cspnma_lib.results.flow_keys import Count, counts, refuse

# What enters each step, what is lost in it, and what goes on.
_STEPS = (
    ("identified", "removed", "screened"),
    ("screened", "records_excluded", "sought"),
    ("sought", "not_retrieved", "assessed"),
    ("assessed", "reports_excluded", "reports"),
)
_WORDS = {
    "identified": "records identified",
    "removed": "removed before screening",
    "screened": "records screened",
    "records_excluded": "records excluded",
    "sought": "reports sought",
    "not_retrieved": "not retrieved",
    "assessed": "reports assessed",
    "reports_excluded": "reports excluded",
    "reports": "reports of included studies",
}


@dataclass(frozen=True)
class Step:
    name: str
    entering: Count
    lost_as: str
    lost: Count | None  # None where the authors report no such loss


@dataclass(frozen=True)
class Selection:
    search: tuple[Step, ...]  # of databases and registers
    other: tuple[Step, ...]  # by other methods
    studies: int
    reports: int | None
    previous: int | None  # the studies of an earlier version of the review
    previous_reports: int | None

    @property
    def total(self) -> int:
        return self.studies + (self.previous or 0)


def _solved(given: Mapping[str, Count], skipped: set[str]) -> dict[str, Count]:
    """With every count that follows from the others, or an error for the first step that does not add up."""
    known = dict.fromkeys(skipped, Count(0)) | dict(given)
    # Without a step for retrieval, the reports sought are those assessed.
    merged = "not_retrieved" in skipped and "sought" not in given
    if merged and "assessed" in given:
        known["sought"] = given["assessed"]

    def words(name: str) -> str:
        return f"{known[name].total:,} {_WORDS['assessed' if merged and name == 'sought' else name]}"

    def place(*names: str) -> KeyPath:
        return next((known[name].key for name in names if name in known and known[name].key), ())

    for entering, lost, left in (*_STEPS, *reversed(_STEPS), *_STEPS):
        a, b, c = (known[name].total if name in known else None for name in (entering, lost, left))
        if a is not None and b is not None:
            if b > a:
                refuse(place(lost), f"In flow, {words(lost)} are more than the {words(entering)}. Correct one of them.")
            if known.setdefault(left, Count(a - b)).total != a - b:
                loss = f" less {words(lost)}" * (lost not in skipped)
                lacking = " or ".join(sorted(skipped - {"not_retrieved"} if entering == "identified" else skipped))
                refuse(
                    place(left, lost, entering),
                    f"The counts of flow do not add up: {words(entering)}{loss} leave {a - b:,}, but there are "
                    f"{words(left)}. Correct one of them" + f", or give {lacking}" * bool(lacking) + ".",
                )
        elif a is not None and c is not None:
            if c > a:
                refuse(place(left, entering), f"In flow, {words(left)} are more than the {words(entering)}.")
            known[lost] = Count(a - c)
        elif b is not None and c is not None:
            known[entering] = Count(b + c)
    return known


def _steps(given: Mapping[str, Count], where: KeyPath) -> tuple[tuple[Step, ...], int | None]:
    """The steps of one search, and the reports that it leaves. A loss that is not reported is not shown."""
    ends = {"removed": ("screened",), "not_retrieved": ("sought", "assessed")}
    skipped = {lost for lost, names in ends.items() if lost not in given and not all(n in given for n in names)}
    if where and not {"screened", "records_excluded", "sought", "assessed"} & set(given):
        skipped.add("records_excluded")
    known = _solved(given, skipped)
    if "identified" not in given:
        refuse(where, "flow does not say how many records were found. Give it as `identified: 1200`.")
    if "sought" not in known:
        refuse(where, "flow does not say how many records screening left. Give records_excluded, or assessed.")
    steps = []
    for entering, lost, _ in _STEPS:
        loss = known.get(lost) if lost not in skipped else None
        optional = entering == "sought" or (entering == "screened" and where)
        if not optional or entering in given or (loss and (loss.total or loss.key)):
            steps.append(Step(entering, known[entering], lost, loss))
    return tuple(steps), known["reports"].total if "reports" in known else None


def selection(flow: Mapping[str, Any]) -> Selection:
    """`flow` is the key of that name. An error carries the path of the entry at fault."""
    main, other = counts(flow)
    if "included" not in main:
        refuse((), "flow does not say how many studies were included. Give it as `included: 24`.")
    studies, reports = main["included"], main.get("reports")
    beside: tuple[Step, ...] = ()
    its_reports = 0
    if other:
        where = next(iter(other.values())).key[:1]
        beside, left = _steps(other | {"reports": other["included"]} if "included" in other else other, where)
        its_reports = beside[-1].entering.total if left is None else left
    own = {name: one for name, one in main.items() if name != "reports"}
    if reports and "reports_excluded" not in own and reports.total >= its_reports:
        own["reports"] = Count(reports.total - its_reports, key=reports.key)
    search, left = _steps(own, ())
    found = (search[-1].entering.total if left is None else left) + its_reports
    if found != (stated := reports or studies).total:
        assessed = sum(steps[-1].entering.total for steps in (search, beside) if steps)
        remedy = "Correct one of them" + ", or give reports_excluded" * (left is None)
        refuse(
            stated.key,
            f"The counts of flow do not add up: {assessed:,} reports assessed less {assessed - found:,} excluded leave "
            f"{found:,}, but {stated.total:,} {'reports' if reports else 'studies'} are included. {remedy}."
            + f" If the studies have {found:,} reports between them, add `reports: {found}`."
            * (not reports),
        )
    previous, previous_reports = (main[key].total if key in main else None for key in ("previous", "previous_reports"))
    return Selection(search, beside, studies.total, reports.total if reports else None, previous, previous_reports)
