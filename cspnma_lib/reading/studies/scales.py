"""Reported effects on the analysis scale, each with a standard error."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist, fmean

from cspnma_lib.errors import SettingsError, about
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.files.cells import Cell, number
from cspnma_lib.reading.findings import Findings, rows_text
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.records import Record
from cspnma_lib.reading.tables.meanings import stated_measure
from cspnma_lib.reading.tables.table import Table

_Z = NormalDist().inv_cdf(0.975)
# Beyond this, the ends of an interval overflow when they are shown as ratios.
_LARGEST_LOG = 100


@lru_cache(maxsize=1 << 16)
def rounding(value: float) -> float:
    """Half a unit in the last digit that is not zero. Trailing zeros do not survive a spreadsheet."""
    if not value:
        return math.inf
    digits, exponent = f"{abs(value):.11e}".split("e")
    return 0.5 * 10.0 ** (int(exponent) - len(digits.rstrip("0")) + 2)


def _typed_rounding(cell: Cell, value: float) -> float:
    """Text does keep them: 0.50 is more exact than 0.5. A lone 0, as in 500.0, is only a program's habit."""
    match = re.search(r"[.,]([0-9]+0)$", cell.strip()) if isinstance(cell, str) else None
    reading = number(cell) if match else None
    return 0.5 * 0.1 ** len(match[1]) if match and reading and reading.value == value else math.inf


def with_implied_scale(options: Options, header: str, records: Sequence[Record], role: str) -> Options:
    """Under a header such as HR, effects whose limits are symmetric only as logarithms are the ratios themselves."""
    named, logged = stated_measure(header)
    given = [record for record in records if role in record.values and not record.faulty]
    ratios = named and MEASURES[named].ratio and not logged and options.measure and MEASURES[options.measure].ratio
    if options.scale is None and ratios and _symmetric_as_logs(given, role, margin=0.1):
        return options.model_copy(update={"scale": "ratio"})
    return options


def to_analysis_scale(
    records: Sequence[Record], role: str, table: Table, column: int, options: Options, findings: Findings
) -> None:
    """Leave each record with its effect under `role`, its `se`, and the effect's possible `rounding`."""
    usable = [record for record in records if role in record.values and not record.faulty]
    scale = options.scale
    # A missing measure has been refused already. A stand-in lets the other problems be found too.
    measure = options.measure or ("OR" if scale else "MD")
    ratio = MEASURES[measure].ratio
    if scale and not ratio:
        with about("scale"):
            raise SettingsError(f"--scale applies to ratios, and a {MEASURES[measure].name} is not one. Leave it out.")
    doubt = _header_doubt(table.headers[column], measure, scale) if options.measure else ""
    if not doubt and ratio and scale is None and _symmetric_as_logs(usable, role):
        doubt = (
            "the effects are all positive and their limits are symmetric only after taking logarithms, so "
            "they look like ratios, not log ratios. Add --scale ratio."
        )
    if doubt:
        findings.problem(f"{table.place(column=column)}: {doubt}")
        for record in usable:
            record.values[role] = math.nan
        return
    if ratio and scale is None and len(usable) > 2 and all(r.values[role] > 0 for r in usable):
        findings.warn(
            "The effects were read as logarithms of ratios, but all are positive. If they are the ratios "
            "themselves, the results are wrong and --scale ratio is needed."
        )
    from_limits, lopsided, plain_se = [], [], []
    cells = table.column(column)
    for record in usable:
        values = record.values
        if cause := _impossible(values, role, scale):
            findings.problem(f"{table.place(record.row, column=column)}: {cause}", record.row)
            values[role] = math.nan
            continue
        ends = [name for name in (role, "lower", "upper") if name in values]
        slack = {name: rounding(values[name]) / (values[name] if scale == "ratio" else 1) for name in ends}
        typed = _typed_rounding(cells[record.position], values[role])
        if scale == "ratio":
            typed /= values[role]
            values.update({name: math.log(values[name]) for name in ends})
        if "variance" in values:
            values["se"] = math.sqrt(values["variance"])
        # Beside a ratio, a standard error may be on either scale, whereas limits leave no doubt.
        if len(ends) == 3 and ("se" not in values or scale == "ratio"):
            width = values["upper"] - values["lower"]
            values["se"] = width / (2 * _Z)
            from_limits.append(record.row)
            allowed = min(slack[role] + sum(slack.values()), width / 4) + width / 10
            if abs(values["upper"] + values["lower"] - 2 * values[role]) > allowed:
                lopsided.append(record.row)
        elif scale == "ratio" and "se" in values:
            plain_se.append(record.row)
        # Rounding coarser than the standard error is less likely than a value that happens to be round.
        # Zeros may also be mere padding, so they never narrow it below a harmless share.
        se = values.get("se", 0)
        values["rounding"] = min(slack[role], se / 2, max(typed, se / 50))
        if ratio and max(abs(values[role]), se) > _LARGEST_LOG:
            findings.problem(
                f"{table.place(record.row, column=column)}: the effect or its standard error is above "
                f"{_LARGEST_LOG}, which no log {MEASURES[measure].name} can be. Check the row, --measure "
                "and --scale.",
                record.row,
            )
            values[role] = math.nan
    _report(measure, scale, from_limits, lopsided, plain_se, findings)


def _header_doubt(header: str, measure: str, scale: str | None) -> str:
    named, logged = stated_measure(header)
    if named and named != measure and {named, measure} != {"RR", "IRR"}:
        return f"the header says {named} but --measure says {measure}. Change the one that is wrong."
    if logged and scale == "ratio":
        return "the header says that these are logarithms. Leave out --scale ratio, or rename the column."
    if named and MEASURES[named].ratio and not logged and scale is None:
        return "the header suggests ratios. Add --scale ratio if they are, or --scale log if they are logarithms."
    return ""


def _symmetric_as_logs(records: Sequence[Record], role: str, margin: float = 0) -> bool:
    triples = [(r.values["lower"], r.values[role], r.values["upper"]) for r in records if _has_limits(r)]
    triples = [triple for triple in triples if triple[2] > triple[0] * (1 + 1e-9)]
    if not triples or min(map(min, triples)) <= 0 or any(record.values[role] <= 0 for record in records):
        return False

    def skew(lower: float, effect: float, upper: float) -> float:
        return abs(upper + lower - 2 * effect) / (upper - lower)

    return (
        fmean(skew(*map(math.log, triple)) for triple in triples) < fmean(skew(*triple) for triple in triples) + margin
    )


def _has_limits(record: Record) -> bool:
    return "lower" in record.values and "upper" in record.values


def _impossible(values: dict[str, float], role: str, scale: str | None) -> str:
    smallest = min(values[name] for name in (role, "lower", "upper") if name in values)
    if scale == "ratio" and smallest <= 0:
        return (
            f"a ratio and its limits must be above 0, not {smallest:g}. Correct the row, or leave out "
            "--scale ratio if the effects are logarithms."
        )
    lower, upper = values.get("lower", -math.inf), values.get("upper", math.inf)
    if lower >= upper:
        return f"the lower limit {lower:g} is not below the upper limit {upper:g}. Correct or swap them."
    if not lower <= values[role] <= upper:
        return f"the effect {values[role]:g} is outside its limits, {lower:g} to {upper:g}. Check signs and scale."
    return ""


def _report(
    measure: str,
    scale: str | None,
    from_limits: list[int],
    lopsided: list[int],
    plain_se: list[int],
    findings: Findings,
) -> None:
    name = MEASURES[measure].name
    if scale == "ratio":
        findings.methods.append(f"The data gave {name}s, which were analysed as logarithms.")
    else:
        findings.methods.append(f"The data gave {'log ' if MEASURES[measure].ratio else ''}{name}s.")
    if from_limits:
        findings.methods.append("Confidence limits were taken to be 95% limits and converted to standard errors.")
    if lopsided:
        findings.warn(
            f"The confidence limits are not symmetric about the effect on the analysis scale in "
            f"{rows_text(lopsided)}, so a value may be mistyped. The standard error came from their distance."
        )
    if plain_se:
        findings.warn("The standard errors given beside the ratios were taken to be those of their logarithms.")
