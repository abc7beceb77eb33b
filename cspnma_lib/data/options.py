"""The arguments of `read`, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from cspnma_lib.data.headers import ROLES, Slot, named_slot
from cspnma_lib.data.measures import MEASURES
from cspnma_lib.errors import SettingsError, choice, suggest

DIRECTIONS = ("first-minus-second", "second-minus-first")


@dataclass(frozen=True)
class Options:
    measure: str | None
    correction: str
    columns: Mapping[Slot, str]
    sheet: str | None
    scale: str | None
    direction: str | None
    multi_arm_correlation: float | None
    subnetwork: str | None


def checked_options(
    measure: str | None = None,
    correction: str = "zero-cells",
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    scale: str | None = None,
    direction: str | None = None,
    multi_arm_correlation: float | None = None,
    subnetwork: str | None = None,
) -> Options:
    correlation = multi_arm_correlation
    if correlation is not None and not (isinstance(correlation, Real) and 0 <= correlation < 1):
        raise SettingsError(
            f"--multi-arm-correlation cannot be {correlation}. Give a number from 0 to below 1; "
            "0.5 suits arms of equal size."
        )
    return Options(
        measure=None if measure is None else choice("--measure", measure, MEASURES, any_case=True),
        correction=choice("--correction", correction, ("zero-cells", "all"), any_case=True),
        columns=_slots({} if columns is None else columns),
        sheet=None if sheet is None else str(sheet),
        scale=None if scale is None else choice("--scale", scale, ("log", "ratio"), any_case=True),
        direction=None if direction is None else choice("--direction", direction, DIRECTIONS, any_case=True),
        multi_arm_correlation=None if correlation is None else float(correlation),
        subnetwork=None if subnetwork is None else str(subnetwork),
    )


def _slots(columns: Mapping[str, str]) -> dict[Slot, str]:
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
