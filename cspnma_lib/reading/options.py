"""The keys that say how data are read, which are also the arguments of `read`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.keys import Flag, Keys, checked, one_of
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.tables.headers import ROLES, Slot, named_slot

DIRECTIONS = ("first-minus-second", "second-minus-first")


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
    for role, header in columns.items():
        slot = named_slot(str(role))
        if slot is None:
            raise SettingsError(f'--column does not know the role "{role}". {suggest(str(role), ROLES)}')
        if slot in slots or str(header) in slots.values():
            raise SettingsError(f"--column {role}={header} repeats a role or a column. Give each only once.")
        slots[slot] = str(header)
    return slots


def _columns(columns: Any) -> dict[str, str]:
    headers = _slots(columns).values()
    return dict(zip(map(str, columns), headers, strict=True))


def _column_flags(texts: Sequence[str]) -> dict[str, str]:
    found = {}
    for text in texts:
        role, _, name = text.partition("=")
        if not (role and name):
            raise SettingsError(f'--column {text}: give a role and a header, such as --column "events=Deaths".')
        found[role.strip()] = name
    return found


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

    @cached_property
    def slots(self) -> dict[Slot, str]:
        return _slots(self.columns or {})
