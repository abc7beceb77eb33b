"""The keys that say how data are read, which are also the arguments of `read`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.keys import Flag, Keys, Shape, Texts, checked, one_of
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.files.cells import as_cell, text
from cspnma_lib.reading.tables.combined import COMBINED
from cspnma_lib.reading.tables.headers import ROLES, Slot, named_slot

DIRECTIONS = ("first-minus-second", "second-minus-first")
# The roles that one column can play together.
_SHARED = (*COMBINED, ("mean", "diff"), ("study", "id"))


def _correlation(value: Any) -> float:
    with suppress(TypeError, ValueError):
        if 0 <= float(value) < 1:
            return float(value)
    raise SettingsError(
        f"--multi-arm-correlation cannot be {value}. Give a number from 0 to below 1; 0.5 suits arms of equal size."
    )


def _slots(columns: Any) -> dict[Slot, str]:
    if not isinstance(columns, Mapping):
        raise SettingsError('columns must map roles to headers, such as {"events": "Deaths"}.')
    slots: dict[Slot, str] = {}
    roles = {str(role): named_slot(str(role)) for role in columns}
    for (role, slot), header in zip(roles.items(), map(str, columns.values()), strict=True):
        # On its own, an id is the study's label.
        if role.lower() == "id" and list(roles.values()).count(Slot("study")) > 1:
            slot = Slot("id")
        if slot is None:
            raise SettingsError(f'--column does not know the role "{role}". {suggest(role, ROLES)}')
        sharing = {slot.role, *(other.role for other, known in slots.items() if known == header)}
        if slot in slots or (
            header in slots.values() and not any(set(both) >= sharing > {slot.role} for both in _SHARED)
        ):
            raise SettingsError(f"--column {role}={header} repeats a role or a column. Give each only once.")
        slots[slot] = header
    return slots


def _columns(columns: Any) -> dict[str, str]:
    headers = _slots(columns).values()
    return dict(zip(map(str, columns), headers, strict=True))


def _pairs(option: str, parts: str, example: str, texts: Sequence[str]) -> list[tuple[str, str]]:
    split = [typed.partition("=") for typed in texts]
    for name, sign, value in split:
        if not (name and sign and (value or option == "where")):
            raise SettingsError(f'--{option} {name}{sign}{value}: give {parts}, such as --{option} "{example}".')
    return [(name.strip(), value) for name, _, value in split]


def _column_flags(texts: Sequence[str]) -> dict[str, str]:
    return dict(_pairs("column", "a role and a header", "events=Deaths", texts))


def _rename_flags(texts: Sequence[str]) -> dict[str, str]:
    return dict(_pairs("rename", "a label and its new name", "1=Placebo", texts))


def _where_flags(texts: Sequence[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for header, value in _pairs("where", "a header and a value", "outcome=Relapse", texts):
        found.setdefault(header, []).append(value)
    return found


def _texts(value: Any) -> list[str]:
    values = value if isinstance(value, list | tuple | set) else [value]
    if not values or any(isinstance(one, Mapping | list | tuple) for one in values):
        raise SettingsError(f"{value!r} is neither a value nor a list of values.")
    return ["" if one is None else text(as_cell(one)) for one in values]


def _where(where: Any) -> dict[str, list[str]]:
    if not isinstance(where, Mapping):
        raise SettingsError('where must map headers to the values to keep, such as {"outcome": "Relapse"}.')
    return {str(header): _texts(values) for header, values in where.items()}


def _treatments(treatments: Any) -> str | dict[str, str]:
    if isinstance(treatments, str) and treatments.strip().lower() == "legend":
        return "legend"
    if not isinstance(treatments, Mapping):
        raise SettingsError('treatments must be legend, or map labels to names, such as {"1": "Placebo"}.')
    for label, name in treatments.items():
        if len(_texts(name)) > 1 or not _texts(name)[0]:
            raise SettingsError(f'treatments must give "{label}" one name, as in {{"{label}": "Placebo"}}.')
    return {_texts(label)[0]: _texts(name)[0] for label, name in treatments.items()}


class Options(Keys):
    measure: Annotated[
        str | None,
        one_of("--measure", MEASURES),
        Flag("NAME", "OR, RR, RD, IRR, MD, SMD or HR. Contrast data need it."),
    ] = None
    correction: Annotated[
        str,
        one_of("--correction", ("zero-cells", "all")),
        Flag("zero-cells|all", "Which studies get 0.5 added. Default: zero-cells."),
    ] = "zero-cells"
    columns: Annotated[
        dict[str, str] | None,
        checked(_columns),
        Flag("ROLE=NAME", "The column that plays a role. Repeatable.", "column", _column_flags),
    ] = None
    sheet: Annotated[str | None, checked(str), Flag("NAME", "The sheet of a workbook, or its place from 1.")] = None
    scale: Annotated[
        str | None, one_of("--scale", ("log", "ratio")), Flag("ratio|log", "How ratios are given in contrast data.")
    ] = None
    direction: Annotated[
        str | None,
        one_of("--direction", DIRECTIONS),
        Flag("ORDER", "first-minus-second or second-minus-first, for t1, t2, effect."),
    ] = None
    multi_arm_correlation: Annotated[
        float | None,
        checked(_correlation),
        Flag("NUMBER", "For multi-arm differences with no baseline SE, e.g. 0.5."),
    ] = None
    subnetwork: Annotated[
        str | None, checked(str), Flag("TREATMENT", "Analyse this treatment's part of a disconnected network.")
    ] = None
    where: Annotated[
        dict[str, list[str]] | None,
        checked(_where),
        Flag("COLUMN=VALUE", "Keep only the rows with this value. Repeatable.", gather=_where_flags),
    ] = None
    treatments: Annotated[
        str | dict[str, str] | None,
        checked(_treatments),
        Flag("legend", "Name the treatments from the legend in the file."),
        Flag("OLD=NEW", "Rename a treatment, or lump several; OLD may hold *. Repeatable.", "rename", _rename_flags),
    ] = None
    characteristics: Annotated[Texts | None, Shape("List the headers of the columns to tabulate.")] = None
    medians: Annotated[bool, Flag("", "Estimate means and SDs from medians with quartiles or a range.")] = False
    hedges: Annotated[bool, Flag("", "Compute the SMD as Hedges' g, not Cohen's d.")] = False

    @cached_property
    def slots(self) -> dict[Slot, str]:
        return _slots(self.columns or {})
