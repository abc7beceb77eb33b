"""From a dataset, a file or a data frame to a checked network."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from cspnma_lib.datasets.catalogue import dataset_csv, datasets
from cspnma_lib.errors import DataError, SettingsError
from cspnma_lib.keys import validated
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.network.network import Network
from cspnma_lib.prose import listing
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.grid import Grid, frame_grid
from cspnma_lib.reading.files.text_files import text_grid
from cspnma_lib.reading.files.workbooks import is_workbook, workbook_grids
from cspnma_lib.reading.findings import Findings
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies import repeats
from cspnma_lib.reading.studies.arms import arm_studies
from cspnma_lib.reading.studies.assembly import assemble
from cspnma_lib.reading.studies.characteristics import describe
from cspnma_lib.reading.studies.differences import difference_studies
from cspnma_lib.reading.studies.drafts import Draft, check_sizes
from cspnma_lib.reading.studies.pairs import pair_studies
from cspnma_lib.reading.studies.records import Arm, read_arms, read_pairs
from cspnma_lib.reading.tables.columns import Columns, match_columns
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.region import choose_sheet, header_score, keep_data_rows, take_header

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read(source: Source, **keys: Any) -> Network:
    """Read a dataset's name, a path or a data frame. A file wins over a dataset of the same name.

    The arguments are the keys of an analysis file that concern reading; `cspnma check --help` describes them.

    Raises:
        DataError: listing the problems in the data.
        SettingsError: where an argument is not valid, or does not suit the data.
    """
    _SIGNATURE.bind(source, **keys)
    return read_with(source, validated(Options, keys), Findings())


_SIGNATURE = vars(read)["__signature__"] = signature(read).replace(
    parameters=[
        signature(read).parameters["source"],
        *(
            Parameter(name, Parameter.KEYWORD_ONLY, default=field.default, annotation=field.annotation)
            for name, field in Options.model_fields.items()
        ),
    ]
)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many small objects and no cycles. Searching them for some doubles a large file's time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def read_with(source: Source, options: Options, findings: Findings) -> Network:
    grid, options = _load(source, options, findings)
    take_header(grid, options.slots, findings)
    columns = match_columns(grid, options, findings)
    values = [index for slot, index in columns.numeric.items() if slot.role != "arms"]
    keep_data_rows(grid, columns.index, values, findings)
    if not grid.rows and not findings.problem_count:
        raise DataError("There are no rows of data below the header. Add a row for each arm.")
    drafts, measure = _drafts(grid, columns, options, findings)
    if not findings.problem_count:
        repeats.warn_of_outcomes(grid, findings)
    studies, rating_columns = describe(drafts, grid, columns, findings)
    return assemble(studies, measure, findings, options.correction, options.subnetwork, rating_columns)


def _load(source: Source, options: Options, findings: Findings) -> tuple[Grid, Options]:
    if isinstance(source, pd.DataFrame):
        findings.understood["Data"] = "a data frame"
        grids = [frame_grid(source)]
    elif not isinstance(source, str | os.PathLike):
        raise SettingsError(f"The data must be a dataset's name, a path or a DataFrame, not {type(source).__name__}.")
    else:
        name = os.fspath(source)
        if not os.path.isfile(name) and name in datasets():
            findings.understood["Dataset"] = name
            findings.notes += filter(None, [datasets()[name].caveat])
            data = dataset_csv(name)
            options = _dataset_options(name, data, options)
        else:
            findings.understood["File"] = name
            data = _file_bytes(name)
        if is_workbook(data):
            grids = workbook_grids(data, options.sheet)
        else:
            grids = [text_grid(data, partial(header_score, given=options.slots), findings)]
    grid = choose_sheet(grids, options.slots)
    if grid.sheet:
        findings.understood["Sheet"] = grid.sheet
    elif options.sheet is not None:
        raise SettingsError("--sheet applies only to workbooks, and these data have no sheets. Leave it out.")
    return grid, options


def _dataset_options(name: str, data: bytes, options: Options) -> Options:
    measure = datasets()[name].measure
    # Contrasts would accept any measure, and only be mislabelled by it.
    if options.measure not in (None, measure) and data.startswith(b"study,treat1,"):
        raise SettingsError(f"The dataset {name} holds ready-made effects, so --measure can only be {measure}.")
    return options.model_copy(update={"measure": options.measure or measure})


def _file_bytes(name: str) -> bytes:
    path = Path(os.path.expanduser(name))
    if os.path.isdir(path):
        raise DataError(f'"{name}" is a folder. Give the path of the data file.')
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for, so the read is bounded too.
            large = os.fstat(file.fileno()).st_size > limits.MAX_BYTES
            data = b"" if large else file.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        siblings = os.listdir(path.parent) if os.access(path.parent, os.R_OK) else []
        near = get_close_matches(path.name, [*siblings, *datasets()], n=1, cutoff=0.75)
        advice = (
            f'Did you mean "{near[0]}"?' if near else f"Check the path, or name a dataset: {', '.join(datasets())}."
        )
        raise DataError(f'There is no file or dataset "{name}". {advice}') from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(
            f'"{name}" cannot be read: {cause}. Check the path, and close other programs that use it.'
        ) from None
    if large or len(data) > limits.MAX_BYTES:
        raise limits.too_large(f"the file has more than {limits.MAX_BYTES // 10**6} MB")
    return data


def _drafts(grid: Grid, columns: Columns, options: Options, findings: Findings) -> tuple[list[Draft], str]:
    if columns.layout.shape == "pairs":
        pairs = read_pairs(grid, columns, findings)
        measure = _measure(columns, options, findings)
        return pair_studies(pairs, grid, columns, options, findings), measure
    arms = read_arms(grid, columns, findings)
    if columns.layout.shape == "wide" and columns.layout.arm_level:
        repeats.merge_rows(arms, grid, findings)
    check_sizes({name: len(found) for name, found in arms.items()})
    _check_not_differences(arms, grid, columns)
    if columns.layout.shape == "long":
        repeats.check_reuse(arms, grid, findings)
    measure = _measure(columns, options, findings)
    if columns.layout.arm_level:
        return arm_studies(arms, grid, columns, measure, options.correction, findings), measure
    return difference_studies(arms, grid, columns, options, findings), measure


def _measure(columns: Columns, options: Options, findings: Findings) -> str:
    layout = columns.layout
    if options.scale and layout.arm_level:
        raise SettingsError(f"--scale applies to ready-made effects, but the data hold {layout.kind}. Leave it out.")
    if options.direction and layout.shape != "pairs":
        raise SettingsError(f"--direction applies to effects of pairs, but the data hold {layout.kind}. Leave it out.")
    if options.measure is None and not layout.arm_level:
        findings.problem(
            f"The data hold {layout.kind}, which do not say their effect measure. Give it with --measure: "
            f"{listing(MEASURES, last='or')}."
        )
        return ""
    measure = options.measure or layout.measures[0]
    findings.understood["Measure"] = f"{measure} ({MEASURES[measure].name})"
    return measure


def _check_not_differences(studies: dict[str, list[Arm]], grid: Grid, columns: Columns) -> None:
    """multinma heads both means and differences with y. As means, only the multi-arm trials would survive."""
    index = columns.index.get(Slot("mean"))
    if index is not None and studies and key(grid.headers[index]) == "y" and "se" in columns.layout.needs:
        gaps = (sum("mean" not in arm.values for arm in arms) for arms in studies.values())
        if all(count == 1 for count in gaps):
            raise DataError(
                f"{grid.place(column=index)}: every study has one arm without a value, so these look like "
                f"differences from a baseline arm. Say so with --column diff={grid.headers[index]} and "
                "--measure."
            )
