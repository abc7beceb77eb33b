"""What an unused column holds."""

from collections.abc import Callable

from cspnma_lib.network.labels import identity
from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import flag
from cspnma_lib.reading.studies.forms import SPREAD_KINDS
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.vocabulary import words


def header_words(reading: Reading, index: int) -> str:
    return " ".join(words(reading.table.headers[index] or reading.table.aside[index]))


def values_of(reading: Reading, index: int) -> list[str]:
    """The column's different labels, in the order of the rows."""
    labels = (label for label in dict.fromkeys(reading.table.labels(index)) if not is_missing(label))
    return list({identity(label): label for label in labels}.values())


def studies_with(reading: Reading, index: int, test: Callable[[str], object]) -> list[str]:
    labels = reading.table.labels(index)
    chosen = {label for label in set(labels) if not is_missing(label) and test(label)}
    return (
        list(dict.fromkeys(study for study, label in zip(reading.studies, labels, strict=True) if label in chosen))
        if chosen
        else []
    )


def spread_kinds(values: list[str]) -> dict[str, str]:
    """The kind of spread that each label names, if most do."""
    kinds = {value: SPREAD_KINDS[key(value)] for value in values if key(value) in SPREAD_KINDS}
    return kinds if 2 * len(kinds) > len(values) else {}


def where_flags(reading: Reading, index: int, values: list[str]) -> str:
    return " ".join(flag("where", reading.table.names[index], value) for value in values)
