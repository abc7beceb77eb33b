"""Which study each row belongs to."""

from collections import Counter, defaultdict
from itertools import pairwise

from cspnma_lib.network.labels import natural_key
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, names
from cspnma_lib.reading.studies.spelling import common_spellings
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot, key


def study_labels(grid: Grid, columns: Columns, findings: Findings) -> list[str]:
    """A label for every row. It is empty where a problem has been recorded."""
    index = columns.index.get(Slot("study"))
    if index is None:
        findings.notes.append("The data have no study labels, so the studies were numbered in their order.")
        return [f"Study {position}" for position in range(1, len(grid.rows) + 1)]
    labels = grid.labels(index)
    spelling = common_spellings(filter(None, labels), "Study", findings)
    labels = [spelling.get(label, "") for label in labels]
    if not all(labels):
        labels = _fill_down(labels, grid, index, findings)
    marked = {label for label in spelling.values() if label.startswith("#")}
    if 0 < len(marked) < len(set(spelling.values())):
        findings.warn(
            f"A row that starts with # was read as data, not as a comment, in {names(sorted(marked, key=natural_key))}."
        )
    return _split_by_id(labels, grid, columns, index, findings)


def _fill_down(labels: list[str], grid: Grid, index: int, findings: Findings) -> list[str]:
    # Where other studies repeat their label, a blank may as well be the first row of the next study.
    repeated = any(above and above == below for above, below in pairwise(labels))
    filled, current = [], ""
    for row, label in zip(grid.numbers, labels, strict=True):
        current = label or ("" if repeated else current)
        filled.append(current)
        if not current:
            findings.problem(
                f"{grid.place(row, column=index)}: the study label is missing. Give the label on every row, "
                "or only on the first row of every study.",
                row,
            )
    return filled


def _split_by_id(labels: list[str], grid: Grid, columns: Columns, index: int, findings: Findings) -> list[str]:
    """Tell trials of one name apart where another column numbers the trials."""
    for other, header in enumerate(grid.headers):
        if other == index or key(header) not in ("id", "studyid", "trialid", "uniqueid"):
            continue
        ids = grid.labels(other)
        rows = Counter(ids)
        pairs = set(zip(labels, ids, strict=True))
        # The column may number rows, arms or treatments instead. Then it says nothing about trials.
        by_row = Slot("events", 3) in columns.index
        if not all(ids) or len(pairs) != len(rows) or (min(rows.values(), default=0) < 2 and not by_row):
            continue
        trials = defaultdict(list)
        for label, trial in pairs:
            trials[label].append(trial)
        if shared := {label for label, found in trials.items() if label and len(found) > 1}:
            findings.warn(
                f'Rows with one study label but different values of "{header}" were read as different '
                f"studies: {names(sorted(shared, key=natural_key))}."
            )
            return [f"{s} ({header} {i})" if s in shared else s for s, i in zip(labels, ids, strict=True)]
    return labels
