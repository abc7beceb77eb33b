"""Decide a table's layout, and which column plays which role."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cspnma_lib.errors import DataError, SettingsError, about
from cspnma_lib.network.labels import identity
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import number
from cspnma_lib.reading.findings import Findings, flag, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.tables.candidates import (
    are_alike,
    is_clear,
    look_over,
    overlap,
    with_outcome,
    without_other_limits,
    without_strays,
)
from cspnma_lib.reading.tables.headers import CLUSTER_ROLES, LABEL_ROLES, Slot
from cspnma_lib.reading.tables.layouts import LAYOUTS, Layout, fitting
from cspnma_lib.reading.tables.missing import SEVERAL, check_complete, closeness, explain_missing, outcome_offers
from cspnma_lib.reading.tables.survey import Candidates, Outcome, Survey
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import is_baseline


@dataclass(frozen=True)
class Columns:
    layout: Layout
    index: Mapping[Slot, int]
    named: frozenset[Slot] = frozenset()  # by the user, which settles every doubt about them
    arm_names: Mapping[int, str] = field(default_factory=dict)  # of the arms that have no column for it
    stand_ins: frozenset[Slot] = frozenset()  # read only where an arm lacks its own value
    second: "Columns | None" = None  # for the studies that give ready-made effects, or the reverse

    @property
    def numeric(self) -> dict[Slot, int]:
        return {slot: i for slot, i in self.index.items() if slot.role not in (*LABEL_ROLES, *CLUSTER_ROLES)}

    @property
    def used(self) -> set[int]:
        return {*self.index.values(), *(self.second.used if self.second else ())}

    def of(self, *roles: str) -> list[int]:
        return [i for slot, i in sorted(self.index.items()) if slot.role in roles]

    @property
    def leads(self) -> list[int]:
        """The columns of the events, means or effects."""
        return self.of(self.layout.needs[0])


def match_columns(table: Table, options: Options, findings: Findings) -> tuple[Columns, Survey]:
    given, candidates, found = look_over(table, options.slots)
    if not is_clear(table, candidates, given, found, options.measure) and (
        outcome := _sole_outcome(table, found, given, options, findings)
    ):
        candidates = with_outcome(candidates, given, found, outcome)
    candidates = without_strays(candidates, given, found)
    chosen = [slot for slot, columns in candidates.items() if columns[0] in given.values()]
    stand_ins = {role for layout in LAYOUTS for role in layout.stand_ins}
    layouts = fitting(candidates)
    layouts = [
        layout for layout in layouts if not layout.indirect or any(s.role == layout.needs[0] for s in chosen)
    ] or layouts
    if not layouts:
        explain_missing(table, candidates, found, findings)
    deciding = [
        slot for slot in chosen if not (slot.role in stand_ins and any(slot.role in one.stand_ins for one in layouts))
    ]
    if Slot("mean") in chosen and Slot("diff") in chosen:
        deciding.remove(Slot("diff"))
    layout = _choose(table, layouts, candidates, deciding, found, options, findings)
    check_complete(table, layout, candidates, chosen, findings)

    if layout.needs == ("effect", "se"):
        candidates = without_other_limits(table, candidates, given, found)

    def columns_of(layout: Layout, findings: Findings) -> Columns:
        wanted = (
            s
            for s in sorted(candidates, key=candidates.__getitem__)
            if layout.uses(s) or (s in chosen and s.role in layout.stand_ins)
        )
        index = {slot: _only(table, slot, candidates[slot], findings) for slot in wanted if candidates[slot] != [-1]}
        arm_names = {arm: name for arm, name in found.arms.names.items() if Slot("treatment", arm) not in index}
        return Columns(layout, index, frozenset(chosen), arm_names if layout.shape != "long" else {})

    columns = columns_of(layout, findings)
    for other in fitting(candidates):
        fits = other.arm_level != layout.arm_level and (other.shape == "long") == (layout.shape == "long")
        if fits and options.measure in (None, *other.measures) and not columns.second:
            columns = replace(columns, second=columns_of(other, Findings()))
    findings.understood["Layout"] = str(layout)
    findings.stop_at_problems()
    return columns, found


def _sole_outcome(
    table: Table, found: Survey, given: Mapping[Slot, int], options: Options, findings: Findings
) -> Outcome | None:
    """The outcome that the user's columns belong to, or the only one. Several are refused."""
    values = {i for slot, i in given.items() if slot.role not in (*LABEL_ROLES, "n", "time", *CLUSTER_ROLES)}
    leads = {i for slot, i in given.items() if slot.role in {layout.needs[0] for layout in LAYOUTS}} or values
    asked = [one for one in found.outcomes if any(i in leads for columns in one.columns.values() for i in columns)]
    able = [one for one in (asked if values else found.outcomes) if options.measure in (None, *one.layout.measures)]
    able = able or (asked if values else found.outcomes)
    able = [one for one in able if one.lead not in table.beyond] or able if not found.arms.numbers else able
    sure = able if values else [one for one in able if one.sure]
    if len(sure) == 2 and sure[0].layout.arm_level != sure[1].layout.arm_level:
        return max(sure, key=lambda one: one.layout.arm_level)
    if len(sure) > 1 and len({one.lead for one in sure}) > 1:
        findings.problem(outcome_offers(SEVERAL, table, able, found))
        findings.stop_at_problems()
    return sure[0] if sure else None


def _choose(
    table: Table,
    layouts: list[Layout],
    candidates: Candidates,
    chosen: list[Slot],
    found: Survey,
    options: Options,
    findings: Findings,
) -> Layout:
    asked = [layout for layout in layouts if all(map(layout.uses, chosen))]
    if not asked:
        wanted = max(LAYOUTS, key=lambda layout: closeness(layout, candidates, chosen))
        if all(map(wanted.uses, chosen)):
            explain_missing(table, candidates, found, findings, wanted)
        with about("columns"):
            raise SettingsError(f"--column names roles that no layout has together: {listing(map(str, chosen))}.")
    able = [layout for layout in asked if options.measure in (None, *layout.measures)]
    if not able:
        possible = listing(dict.fromkeys(m for layout in asked for m in layout.measures), last="or")
        with about("measure"):
            raise SettingsError(
                f"--measure {options.measure} cannot be computed from {asked[0].kind} "
                f"({', '.join(asked[0].needs)}). Choose {possible}."
            )
    able = [one for one in able if table.beyond.isdisjoint(candidates[slot][0] for slot in one.required)] or able
    early = {i for i, member in found.members.items() if is_baseline(member.words)}
    able = [one for one in able if early.isdisjoint(candidates[slot][0] for slot in one.required)] or able
    distinct = list({(layout.shape, layout.kind): layout for layout in reversed(able)}.values())[::-1]
    distinct.sort(key=LAYOUTS.index)
    if len(distinct) == 2 and distinct[0].arm_level and not distinct[1].arm_level:
        arms, effects = ([c[0] for slot, c in candidates.items() if slot.role == one.needs[0]] for one in distinct)
        if arms == effects or not overlap(table, arms, effects):
            return distinct[0]
        if distinct[0].shape == "wide" and distinct[1].shape == "pairs":
            header = table.names[effects[0]]
            findings.warn(
                f"The data hold both the arms' results and ready-made effects. Effects were computed from the "
                f"arms; {quoted(header)} would be used instead with {flag('column', 'effect', header)}."
            )
            return distinct[0]
    if len(distinct) > 1:
        offers = [_offer(table, layout, distinct, candidates) for layout in distinct]
        raise DataError(f"The columns could be read in several ways. Choose {listing(offers, last='or')}.")
    return distinct[0]


def _offer(table: Table, layout: Layout, rivals: list[Layout], candidates: Candidates) -> str:
    others = [rival for rival in rivals if rival is not layout]
    described = f"{layout.kind} ({names(table.headers[candidates[slot][0]] for slot in layout.required[-2:])})"
    if layout.arm_level and not any(layout.measures[0] in other.measures for other in others):
        return f"{described} with --measure {layout.measures[0]}"
    own = [slot for slot in layout.required if not any(other.uses(slot) for other in others)]
    flags = (flag("column", slot, table.names[candidates[slot][0]]) for slot in own[:1] or layout.required)
    return f"{described} with {' '.join(flags)}"


def _only(table: Table, slot: Slot, found: list[int], findings: Findings) -> int:
    if are_alike(table, found):
        return found[0]
    # A code and a name that group the rows alike say the same thing, and the name reads better.
    rows = {row for row in zip(*(map(identity, table.labels(i)) for i in found), strict=True) if all(row)}
    alike = rows and all(len(set(column)) == len(rows) for column in zip(*rows, strict=True))
    if slot.role in ("study", "treatment") and not slot.arm and alike:
        return min(found, key=lambda i: sum(not c or number(c) is not None for c in table.labels(i)))
    flags = listing((flag("column", slot, table.names[i]) for i in found), 10, "or")
    coded = [i for i in found if all(map(number, set(table.labels(i)) - {""}))]
    if slot == Slot("treatment") and len(found) == 2 and len(coded) == 1:
        described = found[1 - found.index(coded[0])]
        if len({row[found.index(described)] for row in rows}) == len(rows) > 0:
            findings.warn(
                f"{table.place(column=coded[0])}: these codes were read as the treatments, though some cover "
                f"several labels under {quoted(table.names[described])}. Choose with {flags}."
            )
            return coded[0]
    same = len({table.titles[i] for i in found}) < len(found)
    findings.problem(
        f"The role {slot} could be played by {listing(map(table.column_name, found), 10)}. Choose one with {flags}."
        + " If these are arms side by side, number their headers, as in treat1 and treat2." * same
    )
    return found[0]
