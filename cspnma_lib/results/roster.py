"""The studies of one outcome or of several, each once, with what is known of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.network.network import Network, Study
from cspnma_lib.results.order import spellings

# A value for each study that has one, by the study's name.
Column = dict[str, float | str]


@dataclass(frozen=True)
class Entry:
    name: str
    arms: Mapping[str, float | None]  # the most participants that any outcome has in each
    outcomes: tuple[str, ...]

    @property
    def participants(self) -> float | None:
        sizes = [size for size in self.arms.values() if size is not None]
        return sum(sizes) if len(sizes) == len(self.arms) else None


@dataclass(frozen=True)
class Roster:
    """A column on which outcomes disagree, as ratings may, is held once for each, with its name in the heading."""

    studies: tuple[Entry, ...]
    outcomes: tuple[str, ...]
    characteristics: Mapping[str, Column]
    domains: Mapping[str, Column]  # of bias
    risk_of_bias: Mapping[str, Column]
    indirectness: Mapping[str, Column]


def _merge(heading: str, columns: Mapping[str, Column]) -> dict[str, Column]:
    groups: list[tuple[list[str], Column]] = []
    for outcome, column in columns.items():
        for outcomes, merged in groups:
            if all(merged.get(study, value) == value for study, value in column.items()):
                outcomes.append(outcome)
                merged |= column
                break
        else:
            groups.append(([outcome], dict(column)))
    if len(groups) == 1:
        return {heading: groups[0][1]}
    return {f"{heading} ({', '.join(outcomes)})": merged for outcomes, merged in groups}


def _names_the_outcome(columns: Mapping[str, Column]) -> bool:
    """Where outcomes lie in rows, a column tells them apart, and says nothing of the studies."""
    values = [set(column.values()) for column in columns.values()]
    return all(len(own) == 1 for own in values) and len(set.union(*values)) > 1


def roster(networks: Mapping[str, Network]) -> Roster:
    """Studies are matched across outcomes by name, whatever its case and spacing."""
    spelt, names = spellings(networks.values()), dict[str, str]()
    arms: dict[str, dict[str, float | None]] = {}
    outcomes: dict[str, list[str]] = {}
    for outcome, network in networks.items():
        for study in network.studies:
            name = names.setdefault(identity(study.name), study.name)
            outcomes.setdefault(name, []).append(outcome)
            known = arms.setdefault(name, {})
            for i, treatment in enumerate(map(spelt.__getitem__, study.treatments)):
                sizes = [known.get(treatment), study.participants and study.participants[i]]
                known[treatment] = max((size for size in sizes if isinstance(size, int | float)), default=None)

    def gather(values: Callable[[Network, Study], Mapping[str, float | str | None]]) -> dict[str, dict[str, Column]]:
        found: dict[str, dict[str, Column]] = {}
        for outcome, network in networks.items():
            for study in network.studies:
                for heading, value in values(network, study).items():
                    by_outcome = found.setdefault(heading, {})
                    if value is not None:
                        by_outcome.setdefault(outcome, {})[names[identity(study.name)]] = value
        return {heading: columns for heading, columns in found.items() if columns}

    def merged(found: Mapping[str, Mapping[str, Column]]) -> dict[str, Column]:
        return {name: column for heading, columns in found.items() for name, column in _merge(heading, columns).items()}

    described = gather(lambda network, study: {h: study.characteristics.get(h) for h in network.characteristics})
    return Roster(
        tuple(Entry(name, arms[name], tuple(outcomes[name])) for name in sorted(arms, key=natural_key)),
        tuple(networks),
        merged({heading: columns for heading, columns in described.items() if not _names_the_outcome(columns)}),
        merged(gather(lambda network, study: {d: study.bias_domains.get(d) for d in network.bias_domains})),
        merged(gather(lambda _, study: {"Risk of bias": study.risk_of_bias})),
        merged(gather(lambda _, study: {"Indirectness": study.indirectness})),
    )
