"""Decide a table's layout, and which column plays which role."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from cspnma_lib.errors import DataError, SettingsError, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, flag_value, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.tables.headers import Slot, key, recognise
from cspnma_lib.reading.tables.layouts import LAYOUTS, Layout, fitting
from cspnma_lib.reading.tables.region import is_winbugs

Candidates = dict[Slot, list[int]]
_LABELS = ("study", "treatment", "rob", "indirectness")


@dataclass(frozen=True)
class Columns:
    layout: Layout
    index: Mapping[Slot, int]

    @property
    def numeric(self) -> dict[Slot, int]:
        return {slot: index for slot, index in self.index.items() if slot.role not in _LABELS}


def match_columns(grid: Grid, options: Options, findings: Findings) -> Columns:
    given = {}
    for slot, header in options.slots.items():
        numbered = (re.fullmatch(re.escape(key(header)) + "([0-9]{0,2})", key(known)) for known in grid.headers)
        arms = {int(match[1] or 0): i for i, match in enumerate(numbered) if match}
        if 0 not in arms and 2 in arms and not slot.arm:
            given |= {Slot(slot.role, arm): i for arm, i in arms.items()}
        else:
            given[slot] = _find(grid, slot, header)
    candidates = _candidates(grid, given)
    chosen = [slot for slot, found in candidates.items() if found[0] in given.values()]
    layouts = fitting(candidates)
    if not layouts:
        _explain_missing(grid, candidates, findings)
        findings.stop_at_problems()
    layout = _choose(grid, layouts, candidates, chosen, options, findings)
    index = {
        slot: _only(grid, slot, found, findings)
        for slot, found in sorted(candidates.items(), key=lambda item: item[1])
        if layout.uses(slot)
    }
    _check_complete(grid, layout, candidates, chosen, findings)
    findings.understood["Layout"] = str(layout)
    roles = {column: str(slot) for slot, column in index.items()}
    findings.columns = [(h, roles.get(i, "a characteristic")) for i, h in enumerate(grid.headers) if h]
    findings.stop_at_problems()
    return Columns(layout, index)


def _find(grid: Grid, slot: Slot, header: str) -> int:
    found = [i for i, known in enumerate(grid.headers) if known == header.strip()]
    found = found or [i for i, known in enumerate(grid.headers) if key(known) == key(header) != ""]
    if not found:
        advice = suggest(header, filter(None, grid.headers))
        raise SettingsError(f'--column {slot}: there is no column "{header}". {advice}')
    if len(found) > 1:
        both = listing(map(grid.column_name, found), 10)
        raise DataError(f"--column {slot} could mean {both}. Give each column a header of its own.")
    return found[0]


def _candidates(grid: Grid, given: Mapping[Slot, int]) -> Candidates:
    ranked: dict[Slot, list[tuple[int, int]]] = defaultdict(list)
    keys = [key(header) for header in grid.headers]
    for i, header in enumerate(grid.headers):
        if i in given.values() or not (found := recognise(header)):
            continue
        if re.fullmatch(r"e[0-9]+", keys[i]) and f"r{keys[i][1:]}" not in keys:
            continue
        # Under "arm" or "group", numbers count the arms within a study and name no treatment.
        if keys[i] in ("arm", "group") and all(number(c) or is_missing(c) for c in grid.column(i)[:5]):
            continue
        ranked[found[0]].append((found[1], i))
    candidates = {slot: [i for rank, i in found if rank == min(found)[0]] for slot, found in ranked.items()}
    candidates |= {slot: [i] for slot, i in given.items()}
    _apply_context(grid, candidates)
    return candidates


def _apply_context(grid: Grid, candidates: Candidates) -> None:
    """Some headers take their meaning from their neighbours."""

    def rename(old: Slot, new: Slot) -> None:
        if old in candidates and new not in candidates:
            candidates[new] = candidates.pop(old)

    def headed_y(slot: Slot) -> bool:
        return slot in candidates and key(grid.headers[candidates[slot][0]]).rstrip("0123456789") == "y"

    if Slot("comparator") in candidates and (Slot("effect") in candidates or Slot("diff") in candidates):
        rename(Slot("treatment"), Slot("treatment", 1))
        rename(Slot("comparator"), Slot("treatment", 2))
    if Slot("treatment", 2) in candidates:
        rename(Slot("diff"), Slot("effect"))
        if headed_y(Slot("mean")):
            rename(Slot("mean"), Slot("effect"))
        first = candidates.get(Slot("mean", 1))
        if headed_y(Slot("mean", 2)) and (not first or all(map(is_missing, grid.column(first[0])))):
            for slot in [slot for slot in candidates if slot.role == "mean" and slot.arm]:
                rename(slot, Slot("diff", slot.arm))


def _choose(
    grid: Grid,
    layouts: list[Layout],
    candidates: Candidates,
    chosen: list[Slot],
    options: Options,
    findings: Findings,
) -> Layout:
    asked = [layout for layout in layouts if all(map(layout.uses, chosen))]
    if not asked:
        wanted = max(LAYOUTS, key=lambda layout: _closeness(layout, candidates, chosen))
        if all(map(wanted.uses, chosen)):
            _explain_missing(grid, candidates, findings, wanted)
            findings.stop_at_problems()
        raise SettingsError(f"--column names roles that no layout has together: {listing(map(str, chosen))}.")
    able = [layout for layout in asked if options.measure in (None, *layout.measures)]
    if not able:
        possible = listing(dict.fromkeys(m for layout in asked for m in layout.measures), last="or")
        raise SettingsError(
            f"--measure {options.measure} cannot be computed from {asked[0].kind} "
            f"({', '.join(asked[0].needs)}). Choose {possible}."
        )
    distinct = list({(layout.shape, layout.kind): layout for layout in reversed(able)}.values())[::-1]
    if len(distinct) == 2 and distinct[0].shape == "wide" and distinct[0].arm_level and distinct[1].shape == "pairs":
        header = grid.headers[candidates[Slot("effect")][0]]
        findings.warn(
            f"The data hold both the arms' results and ready-made effects. Effects were computed from the "
            f"arms; {quoted(header)} would be used instead with --column {flag_value(f'effect={header}')}."
        )
    elif len(distinct) > 1:
        offers = [_offer(grid, layout, distinct, candidates) for layout in distinct]
        raise DataError(f"The columns could be read in several ways. Choose {listing(offers, last='or')}.")
    return distinct[0]


def _offer(grid: Grid, layout: Layout, rivals: list[Layout], candidates: Candidates) -> str:
    others = [rival for rival in rivals if rival is not layout]
    described = f"{layout.kind} ({names(grid.headers[candidates[slot][0]] for slot in layout.required[-2:])})"
    if layout.arm_level and not any(layout.measures[0] in other.measures for other in others):
        return f"{described} with --measure {layout.measures[0]}"
    own = [slot for slot in layout.required if not any(other.uses(slot) for other in others)]
    flags = (_flag(slot, grid.headers[candidates[slot][0]]) for slot in own[:1] or layout.required)
    return f"{described} with {' '.join(flags)}"


def _flag(slot: Slot | str, header: str) -> str:
    return f"--column {flag_value(f'{slot}={header}')}"


def _only(grid: Grid, slot: Slot, found: list[int], findings: Findings) -> int:
    if len(found) == 1:
        return found[0]
    columns = [[identity(label) for label in grid.labels(i)] for i in found]
    if all(column == columns[0] for column in columns):
        return found[0]
    # A code and a name that group the rows alike say the same thing, and the name reads better.
    rows = {row for row in zip(*columns, strict=True) if all(row)}
    alike = rows and all(len(set(column)) == len(rows) for column in zip(*rows, strict=True))
    if slot.role in ("study", "treatment") and not slot.arm and alike:
        return min(found, key=lambda i: sum(not c or number(c) is not None for c in grid.labels(i)))
    headers = [grid.headers[i] for i in found]
    remedy = (
        f"Choose one with {listing((_flag(slot, header) for header in headers), 10, 'or')}."
        if len(set(headers)) == len(headers)
        else "Give each a header of its own; number those of arms side by side, as in treat1 and treat2."
    )
    findings.problem(f"The role {slot} could be played by {listing(map(grid.column_name, found), 10)}. {remedy}")
    return found[0]


def _check_complete(grid: Grid, layout: Layout, candidates: Candidates, chosen: list[Slot], findings: Findings) -> None:
    unlabelled = layout.shape == "wide" and (is_winbugs(grid) or Slot("arms") in candidates)
    if Slot("study") not in candidates and not unlabelled:
        findings.problem(_no_column([Slot("study")], grid))
    if layout.shape == "wide":
        # An arm that is numbered 0, or not at all, would be dropped without a word.
        zeroth = [i for i, h in enumerate(grid.headers) if key(h) in ("t0", "trt0", "treat0", "treatment0")]
        if Slot(layout.needs[0]) in candidates:
            zeroth += candidates.get(Slot("treatment"), [])
        if zeroth:
            findings.problem(
                f"{grid.place(column=zeroth[0])}: this seems to be one more arm. Number the columns of "
                "every arm from 1, or rename this one."
            )
        arms = {slot.arm for slot in candidates if slot.arm > 2 and layout.uses(slot)}
        wanted = [Slot(role, arm) for arm in sorted(arms) for role in ("treatment", *layout.needs)]
        if missing := [slot for slot in wanted if slot not in candidates]:
            findings.problem(_no_column(missing, grid))
    elif layout.shape == "pairs" and Slot("treatment", 3) in candidates:
        findings.problem(
            f"{grid.place(column=candidates[Slot('treatment', 3)][0])}: a row of contrasts compares two "
            "treatments, not three. Give each pair of arms a row of its own."
        )
    elif layout.shape == "long" and (main := Slot(layout.needs[0])) not in chosen:
        rivals = [found[0] for slot, found in candidates.items() if slot.role == main.role]
        if len(rivals) > 1:
            flags = listing((_flag(main, grid.headers[i]) for i in rivals), 10, "or")
            findings.problem(f"Several outcomes could each be the data. Choose one with {flags}.")


def _closeness(layout: Layout, candidates: Candidates, chosen: list[Slot]) -> tuple[bool, int, int]:
    present = sum(slot in candidates for slot in layout.required)
    return all(map(layout.uses, chosen)), present, -len(layout.required)


def _explain_missing(grid: Grid, candidates: Candidates, findings: Findings, layout: Layout | None = None) -> None:
    layout = layout or max(LAYOUTS, key=lambda layout: _closeness(layout, candidates, []))
    missing = [slot for slot in (Slot("study"), *layout.required) if slot not in candidates]
    outcomes = _outcomes(grid.headers)
    if outcomes and any(slot.role not in _LABELS for slot in missing):
        several = "Several outcomes could each be the data. Choose one" if outcomes[1:] else "Name the outcome"
        findings.problem(f"{several} with:" + "".join(f"\n    {flags}" for flags in outcomes[:30]))
        missing = [slot for slot in missing if slot.role in _LABELS]
    if missing:
        findings.problem(_no_column(missing, grid))


def _no_column(missing: list[Slot], grid: Grid) -> str:
    where = f" of sheet {quoted(grid.sheet)}" if grid.sheet else ""
    flags = " ".join(f"--column {slot}=NAME" for slot in missing[:6])
    return (
        f"No column was found for {listing(map(str, missing), 10)}. The headers{where} are "
        f"{names(filter(None, grid.headers), 40)}. Add or rename what is missing, or name it with {flags}."
    )


def _outcomes(headers: list[str]) -> list[str]:
    """Flags for each outcome whose columns share a name, such as rPain with nPain."""
    affixes = {
        "events": ("r", "events", "event"),
        "mean": ("mean", "y", ""),
        "sd": ("sd",),
        "n": ("n", "total"),
    }
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for header in headers:
        word = key(header)
        for role, parts in affixes.items():
            for name in dict.fromkeys(rest for p in parts for rest in (word.removeprefix(p), word.removesuffix(p))):
                if name and (name != word or role == "mean"):
                    groups[name].setdefault(role, header)
    return [
        " ".join(_flag(role, group[role]) for role in roles)
        for group in groups.values()
        for roles in (("events", "n"), ("mean", "sd", "n"))
        if all(role in group for role in roles)
    ]
