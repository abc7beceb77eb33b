"""The columns that describe studies, as numbers or as levels."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.network.network import RATINGS, Floats, Network
from cspnma_lib.prose import count

# Beyond this a column names its studies rather than groups them.
MOST_LEVELS = 20
_RATED = {"risk_of_bias": ("rob", "risk of bias"), "indirectness": ("indirectness",)}


def standard_deviation(values: Floats) -> float:
    """Zero where the values differ only by rounding error, as means over a study's arms can."""
    spread = np.ptp(values)
    return float(spread * (values / spread).std(ddof=1)) if spread > 1e-13 * np.abs(values).max() else 0.0


@dataclass(frozen=True, eq=False)
class Characteristic:
    name: str  # its header in the data
    values: tuple[float | str | None, ...]  # by study
    label: str  # in a sentence
    uneven: int = 0  # the studies whose arms differ in it

    @cached_property
    def numeric(self) -> bool:
        return not any(isinstance(value, str) for value in self.values)

    @cached_property
    def known(self) -> np.ndarray:
        return np.array([value is not None for value in self.values])

    @cached_property
    def levels(self) -> dict[str, Floats]:
        """Each level as 1, 0 or NaN by study. Texts that differ only in case or spacing are one level."""
        texts = [value if isinstance(value, str | None) else f"{value:.15g}" for value in self.values]
        keys = np.array([identity(text or "") for text in texts], object)
        spelt = {key: text for key, text in zip(keys[::-1], texts[::-1], strict=True) if text is not None}
        order = sorted(spelt.values(), key=float if self.numeric else natural_key)
        if set(order) <= set(RATINGS):
            order.sort(key=RATINGS.index)
        return {text: np.where(self.known, keys == identity(text), np.nan) for text in order}

    @cached_property
    def numbers(self) -> Floats:
        """By study, with NaN where it is not given. Of two levels the later counts as 1."""
        return np.array(self.values, float) if self.numeric else list(self.levels.values())[-1]

    @cached_property
    def sd(self) -> float:
        """Between the studies that give it."""
        return standard_deviation(self.numbers[self.known])

    @property
    def notes(self) -> list[str]:
        """For an analysis that takes it as a property of whole studies."""
        if not self.uneven:
            return []
        used = "their mean was used, control arms included" if self.numeric else "their values were joined into one"
        return [
            f"The arms of {count(self.uneven, 'study', 'studies')} differ in {self.label}, and {used}. That suits a "
            "characteristic of the participants, but not one of the treatment, such as a dose."
        ]


def characteristics(network: Network, headers: Iterable[str] | None = None) -> list[Characteristic]:
    """The ratings that some study has, and then the columns that describe the studies, or those named."""
    found = [
        Characteristic(network.rating_columns.get(role, names[-1]), values, names[-1])
        for role, names in _RATED.items()
        if any(values := tuple(getattr(study, role) for study in network.studies))
    ]
    columns = [{**study.bias_domains, **study.columns} for study in network.studies]
    for header in network.characteristics if headers is None else headers:
        uneven = sum(header in study.uneven for study in network.studies)
        found.append(Characteristic(header, tuple(own.get(header) for own in columns), header, uneven))
    return [one for one in found if one.known.any()]


def characteristic(network: Network, name: str) -> Characteristic:
    """The column that `name` stands for, whatever its case and spacing."""
    headers = dict.fromkeys(header for study in network.studies for header in (*study.columns, *study.bias_domains))
    known, wanted = characteristics(network, headers), identity(str(name))
    matches = [one for one in known if one.name == name] or [one for one in known if identity(one.name) == wanted]
    for role, names in _RATED.items():
        if wanted in map(identity, (role, *names)):
            matches += [one for one in known if one.label == names[-1]]
    if matches:
        return matches[0]
    remedy = suggest(str(name), [one.name for one in known]) if known else "Add a column of that name to the data."
    raise SettingsError(f'No analysed study has a value for the characteristic "{name}". {remedy}')
