"""A checked network of studies: what every reader returns and every model takes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.network.labels import identity, natural_key

Floats = NDArray[np.float64]
RATINGS = ("low", "moderate", "high")


@dataclass(frozen=True, eq=False)
class Study:
    """One trial, with its arms in natural order.

    Only contrasts of `values` mean anything. For a contrast matrix C they are `C @ values`, with
    sampling covariance `C @ covariance @ C.T`, which is positive definite for independent contrasts.
    """

    name: str
    treatments: tuple[str, ...]
    values: Floats
    covariance: Floats
    participants: tuple[float, ...] | None = None
    # The data as they were read, before any correction: one mapping for each arm, such as
    # {"events": 3, "n": 20}. Empty for contrast data.
    arms: tuple[Mapping[str, float], ...] = ()
    risk_of_bias: str | None = None
    indirectness: str | None = None
    # The other columns that describe the study, by header: a number where the whole column is numeric, else text.
    characteristics: Mapping[str, float | str] = field(default_factory=dict)
    # The rating of each domain of bias that has one, in the order of the columns.
    bias_domains: Mapping[str, str] = field(default_factory=dict)
    # Columns that describe nothing, such as ids, but can still pick studies out.
    bookkeeping: Mapping[str, float | str] = field(default_factory=dict)
    # The columns that differ between its arms, whose numbers were averaged or whose texts were joined.
    uneven: frozenset[str] = frozenset()

    @property
    def columns(self) -> Mapping[str, float | str]:
        """Every value that a setting may name by its header."""
        return {**self.characteristics, **self.bookkeeping}

    def __post_init__(self) -> None:
        self.values.setflags(write=False)
        self.covariance.setflags(write=False)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Connected studies in natural order, and every choice that was made in reading them."""

    studies: tuple[Study, ...]
    measure: str
    correction: str = "zero-cells"
    notes: tuple[str, ...] = ()
    # The notes that may point to a mistake in the data.
    warnings: tuple[str, ...] = ()
    # How the effects were derived from the data, in sentences for a methods section.
    methods: tuple[str, ...] = ()
    # The headers that `risk_of_bias` and `indirectness` were read from.
    rating_columns: Mapping[str, str] = field(default_factory=dict)
    # The headers of the studies' characteristics that are to be tabulated, in order.
    characteristics: tuple[str, ...] = ()
    # The domains of bias that any study has a rating for, in order.
    bias_domains: tuple[str, ...] = ()
    # Trials left out for having no events, or only events. The penalised method for rare events uses their counts.
    uninformative: tuple[Study, ...] = ()
    # Which sheet, rows and columns were analysed, in a few sentences.
    reading: tuple[str, ...] = ()

    @cached_property
    def treatments(self) -> tuple[str, ...]:
        """Every treatment, in natural order."""
        return tuple(sorted({t for study in self.studies for t in study.treatments}, key=natural_key))

    def treatment(self, label: object) -> str:
        """The treatment that `label` names, whatever its case and spacing."""
        text = str(label)
        if text in self.treatments:
            return text
        for known in self.treatments:
            if identity(known) == identity(text):
                return known
        raise SettingsError(f'"{text}" is not a treatment of this network. {suggest(text, self.treatments)}')

    def summary(self) -> pd.DataFrame:
        """Studies and participants by treatment. Participants are missing unless every study gives them."""
        studies = Counter(t for study in self.studies for t in study.treatments)
        participants = dict.fromkeys(self.treatments, 0.0)
        for study in self.studies:
            sizes = study.participants or (np.nan,) * len(study.treatments)
            for treatment, size in zip(study.treatments, sizes, strict=True):
                participants[treatment] += size
        rows = [(t, studies[t], participants[t]) for t in self.treatments]
        return pd.DataFrame(rows, columns=["treatment", "studies", "participants"])

    def __repr__(self) -> str:
        return f"<Network: {len(self.studies)} studies of {len(self.treatments)} treatments, {self.measure}>"

    def _repr_html_(self) -> str:
        return notebook_view(repr(self), self.summary(), self.notes)


def notebook_view(heading: str, table: pd.DataFrame, notes: Sequence[str]) -> str:
    """How a result shows itself in Jupyter."""
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    body = table.to_html(index=False, na_rep="–", max_rows=30, float_format="{:.4g}".format)
    return f"<p><strong>{escape(heading[1:-1])}</strong></p>{body}<ul>{items}</ul>"


def connected_parts(studies: Iterable[Study]) -> list[tuple[str, ...]]:
    """The sets of treatments that the studies link, each in natural order, the largest first."""
    part_of: dict[str, set[str]] = {}
    for design in {study.treatments for study in studies}:
        parts = [part_of.setdefault(t, {t}) for t in design]
        largest = max(parts, key=len)
        for part in parts:
            if part is not largest:
                largest |= part
                part_of.update(dict.fromkeys(part, largest))
    unique = [tuple(sorted(part, key=natural_key)) for part in {id(p): p for p in part_of.values()}.values()]
    return sorted(unique, key=lambda part: (-len(part), natural_key(part[0])))
