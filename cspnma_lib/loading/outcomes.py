"""The outcomes that a file holds, whether they lie in sheets, in rows or side by side."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cspnma_lib.errors import CspnmaError
from cspnma_lib.keys import validated
from cspnma_lib.loading.reader import Source, load
from cspnma_lib.reading.doubts.dividers import divider, divisions
from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import Findings
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.reader import Data, data_grids, reading_of, table_of
from cspnma_lib.reading.studies.building import build_network
from cspnma_lib.reading.tables.candidates import look_over
from cspnma_lib.reading.tables.cochrane import analyses, is_cochrane
from cspnma_lib.reading.tables.headers import LABEL_ROLES, recognise
from cspnma_lib.reading.tables.meanings import excerpt, stated_measure
from cspnma_lib.reading.tables.naming import column_keys, outcome_slots
from cspnma_lib.reading.tables.reading import Reading, make_reading
from cspnma_lib.reading.tables.survey import Survey
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import EVENTS, words

Keys = dict[str, Any]


class Outcome(NamedTuple):
    name: str  # may be empty where there is only one
    keys: Keys
    problem: str  # why it cannot be read with those keys, if it cannot


def find_outcomes(source: Source, **keys: Any) -> list[Outcome]:
    """Each outcome with the keys that read it, which include those given."""
    options = validated(Options, keys)
    data, options = load(source, options, Findings())
    given = options.model_dump(exclude_defaults=True)
    grids = data_grids(data, options, Findings())
    found = []
    for grid in grids:
        table = table_of(grid, options, Findings())
        in_sheet = given | ({"sheet": grid.sheet} if grid.sheet else {})
        for beside, in_columns in _side_by_side(table, in_sheet):
            for below, own in _stacked(table, in_columns):
                # "Events" or "Mean" adds nothing to an outcome that its rows name.
                plain = below and recognise(beside) and EVENTS.isdisjoint(words(beside))
                name = ", ".join(filter(None, (grid.sheet * (len(grids) > 1), below, "" if plain else beside)))
                found.append(_tried(data, name, own))
    seen: Counter[str] = Counter()
    for place, one in enumerate(found if len(found) > 1 else ()):
        name = one.name or "Outcome"
        seen[name.casefold()] += 1
        found[place] = one._replace(name=name if seen[name.casefold()] == 1 else f"{name} {seen[name.casefold()]}")
    return found


def _merged(keys: Keys, name: str, more: Mapping[str, Any]) -> Keys:
    return keys | {name: {**keys.get(name, {}), **more}}


def _side_by_side(table: Table, keys: Keys) -> Iterator[tuple[str, Keys]]:
    options = validated(Options, keys)
    if is_cochrane(table) or any(slot.role not in (*LABEL_ROLES, "n") for slot in options.slots):
        yield "", keys
        return
    survey = look_over(table, options.slots)[2]
    outcomes = [one for one in survey.outcomes if options.measure in (None, *one.layout.measures)]
    outcomes = list({one.lead: one for one in reversed(outcomes)}.values())[::-1]
    sure = [one for one in outcomes if one.sure]
    # Counts under an unknown word are taken for outcomes only where every other count is named by its outcome too.
    named = all(not EVENTS.isdisjoint(survey.members[one.lead].words) for one in sure if one.layout.kind == "counts")
    numbered = [one for one in outcomes if "".join(survey.members[one.lead].name).isdigit()]
    named = named and (not sure or any(one.layout.kind == "counts" for one in sure))
    chosen = [one for one in outcomes if one.sure or one in numbered or (named and survey.members[one.lead].guessed)]
    chosen = chosen or outcomes
    mixed = len(chosen) == 2 and chosen[0].layout.arm_level != chosen[1].layout.arm_level
    if not chosen or mixed or (len(chosen) == 1 and chosen[0].sure):
        yield "", keys
        return
    for one in sorted(chosen, key=lambda one: one.lead):
        slots = {slot: i for slot, i in outcome_slots(one).items() if slot not in options.slots}
        own = column_keys(table, slots, survey.arms)
        yield _name(table, survey, one.lead, next(iter(own.values()), "")), _merged(keys, "columns", own)


def _name(table: Table, survey: Survey, lead: int, header: str) -> str:
    """What the header says besides its role and its arm."""
    member, meaning = survey.members[lead], survey.meanings[lead]
    if not member.name or "".join(member.name).isdigit():
        return header
    if member.name == meaning.above and len(meaning.label) < 50:
        return meaning.label
    return excerpt(table.titles[lead], member.name)


def _stacked(table: Table, keys: Keys) -> Iterator[tuple[str, Keys]]:
    if is_cochrane(table):
        titles = {} if "where" in keys or "treatments" in keys else dict(analyses(table))
        for number, title in titles.items():
            group, _, own = number.partition(".")
            yield title, keys | {"where": {"Analysis group": [group], "Analysis number": [own]}}
        if not titles:
            yield "", keys
        return
    try:
        reading = make_reading(table, validated(Options, keys), Findings())
    except CspnmaError:
        yield "", keys
        return
    for name, where in _divided(reading, 3):
        yield name, _merged(keys, "where", where) if where else keys


def _divided(reading: Reading, depth: int) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """By outcome, and then by any time point or scale at which a study gives one outcome again."""
    kinds = [(i, kind) for i in reading.unused if depth and (kind := divider(reading, i))]
    for index, kind in sorted(kinds, key=lambda item: not item[1].one_for_all):
        parts = divisions(reading, index, kind)
        if len(parts) > 1 and (kind.one_for_all or reading.repeats_an_arm()):
            header = reading.table.names[index]
            for values in parts:
                part = reading.matching({header: values})
                # Counts and means may each have their own rows.
                if all(is_missing(cell) for i in _leads(part) for cell in part.table.column(i)):
                    continue
                name = f"{header} {values[0]}" if values[0][:1].isdigit() and not kind.one_for_all else values[0]
                for inner, where in _divided(part, depth - 1):
                    yield ", ".join(filter(None, (name, inner))), {header: values} | where
            return
    yield "", {}


def _leads(reading: Reading) -> list[int]:
    return [i for columns in (reading.columns, reading.columns.second) if columns for i in columns.leads]


def _tried(data: Data, name: str, keys: Keys) -> Outcome:
    findings = Findings()
    try:
        reading, options = reading_of(data, validated(Options, keys), findings)
        # Cochrane's rows are recast before they are read, so their columns are not the file's.
        if options.where == keys.get("where") and options.columns == keys.get("columns"):
            keys = _explicit(reading, keys)
            reading, options = reading_of(data, validated(Options, keys), findings := Findings())
        build_network(reading, options, findings)
    except CspnmaError as error:
        return Outcome(name, keys, str(error))
    return Outcome(name, keys, "")


def _explicit(reading: Reading, keys: Keys) -> Keys:
    found = reading.keys()
    ready = next((one for one in (reading.columns, reading.columns.second) if one and not one.layout.arm_level), None)
    if ready and (measure := stated_measure(reading.table.headers[ready.leads[0]])[0]):
        found["measure"] = measure
    if reading.legend:
        found["treatments"] = "legend"
    return found | {name: value for name, value in keys.items() if name != "columns"}
