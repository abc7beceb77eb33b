"""From bytes or a data frame to a checked network, step by step."""

from dataclasses import replace
from functools import partial
from typing import TypeAlias

import pandas as pd

from cspnma_lib.errors import CspnmaError, DataError, SettingsError, about
from cspnma_lib.network.network import Network
from cspnma_lib.prose import listing
from cspnma_lib.reading.doubts.cells import CELLS
from cspnma_lib.reading.doubts.design import DESIGN
from cspnma_lib.reading.doubts.rivals import RIVALS
from cspnma_lib.reading.files.grid import Grid, frame_grid
from cspnma_lib.reading.files.stata import is_stata, stata_grid
from cspnma_lib.reading.files.text_files import text_grid
from cspnma_lib.reading.files.workbooks import is_workbook, workbook_grids
from cspnma_lib.reading.findings import Findings, flag_value
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.building import build_network
from cspnma_lib.reading.tables.candidates import look_over
from cspnma_lib.reading.tables.cochrane import as_plain_table, is_cochrane
from cspnma_lib.reading.tables.edges import within_edges
from cspnma_lib.reading.tables.layouts import fitting
from cspnma_lib.reading.tables.reading import Reading, make_reading
from cspnma_lib.reading.tables.region import find_table, header_score
from cspnma_lib.reading.tables.table import Table

Data: TypeAlias = bytes | pd.DataFrame


def read_data(data: Data, options: Options, findings: Findings) -> Network:
    return build_network(*reading_of(data, options, findings), findings)


def reading_of(data: Data, options: Options, findings: Findings) -> tuple[Reading, Options]:
    """The reading, and the keys that remain to be applied to it. Refuses where it is surely wrong."""
    grids = data_grids(data, options, findings)
    if len(grids) > 1:
        flags = listing((f"--sheet {flag_value(grid.sheet)}" for grid in grids), 30, "or")
        raise DataError(f"Several sheets could each be the data. Choose one with {flags}, or with the key sheet.")
    table = table_of(grids[0], options, findings)
    if table.sheet:
        findings.understood["Sheet"] = table.sheet
    findings.understood["Header"] = f"row {table.header_rows[-1]}" if table.header_rows[-1] else "column names"
    if is_cochrane(table):
        table, options = as_plain_table(table, options, findings)
    reading = make_reading(table, options, findings)
    findings.columns = reading.roles()
    return _doubted(reading, options, findings), options


def _doubted(reading: Reading, options: Options, findings: Findings) -> Reading:
    doubts = [doubt for find in (*RIVALS, *CELLS) for doubt in find(reading)]
    for find_design in DESIGN:
        doubts += find_design(reading, options)
    for doubt in doubts:
        (findings.problem if doubt.sure else findings.warn)(doubt.message)
    # What follows from a wrong reading would only mislead.
    if any(doubt.sure and not doubt.local for doubt in doubts):
        findings.stop_at_problems()
    return replace(reading, doubted=frozenset(role for doubt in doubts for role in doubt.roles))


def data_grids(data: Data, options: Options, findings: Findings) -> list[Grid]:
    """The grids that could be the data: the sheet that was asked for, or else every one that holds a table."""
    if isinstance(data, pd.DataFrame):
        grids = [frame_grid(data)]
    elif is_workbook(data):
        with about("sheet"):
            grids = workbook_grids(data, options.sheet)
    elif is_stata(data):
        grids = [stata_grid(data)]
    else:
        grids = [text_grid(data, partial(header_score, given=options.slots), findings)]
    if options.sheet is not None and not any(grid.sheet for grid in grids):
        with about("sheet"):
            raise SettingsError("--sheet applies only to workbooks, and these data have no sheets. Leave it out.")
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise DataError("The data are empty. They need a row of headers and a row for each arm.")
    if len(filled) == 1:
        return filled
    ranks = [_promise(grid, options) for grid in filled]
    return [grid for grid, rank in zip(filled, ranks, strict=True) if rank == max(ranks)]


def _promise(grid: Grid, options: Options) -> int:
    """2 for a sheet with results to analyse, 1 for one with some known headers, and else 0."""
    try:
        table = table_of(grid, options, Findings())
        _, exact, survey = look_over(table, options.slots)
    except CspnmaError:
        return 0
    return 2 if table.rows and (fitting(exact) or any(one.sure for one in survey.outcomes)) else int(len(exact) > 2)


def table_of(grid: Grid, options: Options, findings: Findings) -> Table:
    named = [*options.slots.values(), *(options.where or ()), *(options.characteristics or ())]
    return within_edges(find_table(grid, options.slots, findings), named)
