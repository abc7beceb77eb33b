"""The data rows of a Cochrane review, whose arms are only called experimental and control."""

import re
from collections.abc import Mapping
from dataclasses import replace

from cspnma_lib.errors import DataError, SettingsError, about, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.reading.files.cells import number
from cspnma_lib.reading.findings import Findings, flag, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.tables.rows import chosen_rows
from cspnma_lib.reading.tables.table import Table

_SIDES = ("Experimental", "Control")
_ARMS = {
    "counts": {"events": "cases", "n": "N"},
    "means": {"mean": "mean", "sd": "SD", "n": "N"},
}
_KEPT = ("Analysis group", "Analysis number", "Analysis name", "Subgroup", "Study", "Study year")
_VERSUS = re.compile(r" (?:vs?\.?|versus) ", re.IGNORECASE)


def is_cochrane(table: Table) -> bool:
    return {*_KEPT[:3], "Study", "Experimental N", "Control N"} <= set(table.headers)


def analyses(table: Table) -> list[tuple[str, str]]:
    """Each row's analysis: its number, such as 1.2, and its name."""
    group, own, name = (table.labels(table.headers.index(header)) for header in _KEPT[:3])
    return [(f"{a}.{b}", title) for a, b, title in zip(group, own, name, strict=True)]


def as_plain_table(table: Table, options: Options, findings: Findings) -> tuple[Table, Options]:
    """The chosen analyses with two columns of treatments, and the keys that read them."""
    table = table.kept(chosen_rows(table, options.where or {}, [str(row) for row in table.numbers]))
    compared = _compared(table, options, findings)
    scope = table.labels(table.headers.index("Applicability")) if "Applicability" in table.headers else None
    ids = [one for one, _ in analyses(table)]
    # A study that is split between subgroups is given once more as a whole.
    overall = {one for one, own in zip(ids, scope or (), strict=False) if "OVERALL" in own}
    keep = [
        i
        for i, one in enumerate(ids)
        if one in compared and not (scope and one in overall and "OVERALL" not in scope[i])
    ]
    table, ids = table.kept(keep), [ids[i] for i in keep]
    columns = (
        _columns(table) | {"study": "Study"} | {f"treatment{arm}": side for arm, side in enumerate(_SIDES, start=1)}
    )
    width = len(table.headers)
    rows = [
        [*row[:width], *[""] * (width - len(row)), *compared[one]] for row, one in zip(table.rows, ids, strict=True)
    ]
    headers = [header if header in (*_KEPT[3:], *columns.values()) else "" for header in table.headers]
    plain = replace(table, headers=[*headers, *_SIDES], headings=[""] * (width + 2), rows=rows)
    keys = {"columns": columns, "where": None, "treatments": None}
    return plain, Options.model_validate(options.model_dump(include=set(Options.model_fields)) | keys)


def _compared(table: Table, options: Options, findings: Findings) -> dict[str, tuple[str, ...]]:
    """The two treatments of each analysis that is to be read."""
    titles = dict(analyses(table))
    given = options.treatments if isinstance(options.treatments, Mapping) else {}
    sides = {identity(label): name for label, name in given.items() if identity(label) in map(identity, _SIDES)}
    compared: dict[str, tuple[str, ...]] = {}
    for label, pair in given.items():
        if identity(label) not in sides:
            with about("treatments", label):
                found = [one for one, title in titles.items() if identity(label) in (one, identity(title))]
                if not found:
                    raise SettingsError(f"--rename: there is no analysis {quoted(label)}. {suggest(label, titles)}")
                if len(_VERSUS.split(pair)) != 2:
                    raise SettingsError(
                        f'--rename: give analysis {label} its two treatments, as in "Aspirin vs Placebo".'
                    )
            compared |= dict.fromkeys(found, tuple(_VERSUS.split(pair)))
    if compared:
        return compared
    if len(titles) > 1:
        offers = "".join(
            f"\n    {flag('rename', one, 'A vs B')}  ({title})" for one, title in list(titles.items())[:30]
        )
        raise DataError(
            "These Cochrane data hold several analyses, and do not name their treatments. For each analysis of one "
            f"outcome, say which two it compares, the experimental treatment first:{offers}"
        )
    if len(sides) < 2:
        findings.warn(
            f"Cochrane data call the treatments only {names(_SIDES)}. Name them with "
            f"{flag('rename', next(iter(titles)), 'A vs B')}, the experimental treatment first."
        )
    return dict.fromkeys(titles, tuple(sides.get(identity(side), side) for side in _SIDES))


def _columns(table: Table) -> dict[str, str]:
    """The columns that do not apply to an analysis are filled with zeros."""

    def filled(*headers: str) -> set[int]:
        cells = (table.column(table.headers.index(header)) for header in headers if header in table.headers)
        return {i for column in cells for i, cell in enumerate(column) if (reading := number(cell)) and reading.value}

    kinds = {"means": filled("Experimental SD", "Control SD"), "effects": filled("GIV SE")}
    kinds["counts"] = filled("Experimental cases", "Control cases") - kinds["effects"]
    found = [kind for kind, rows in kinds.items() if rows]
    if len(found) != 1 or filled("O-E") - kinds["effects"]:
        raise DataError(
            "The chosen analyses must all hold counts, all means, or all effects with standard errors. "
            "Choose the analyses of one outcome, and give O-E and its variance as an effect and its standard error."
        )
    if found == ["effects"]:
        return {"effect": "GIV Mean", "se": "GIV SE"}
    return {
        f"{role}{arm}": f"{side} {word}"
        for arm, side in enumerate(_SIDES, start=1)
        for role, word in _ARMS[found[0]].items()
    }
