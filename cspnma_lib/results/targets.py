"""Target comparisons, from the ways that users write them."""

import re
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

from cspnma_lib.errors import SettingsError
from cspnma_lib.network.network import Network

Target = str | tuple[str, str] | Mapping[str, str]
Targets = str | Iterable[Target]


class Comparison(NamedTuple):
    treatment: str
    comparator: str

    def __str__(self) -> str:
        return f"{self.treatment} vs {self.comparator}"


def reference_treatment(network: Network, reference: str | None) -> str:
    """The treatment named, or the one in most studies (the first, if several are)."""
    if reference is not None:
        return network.treatment(reference)
    return network.treatments[int(network.summary().studies.argmax())]


def comparison(network: Network, treatment: object, comparator: object) -> Comparison:
    found = Comparison(network.treatment(treatment), network.treatment(comparator))
    if found.treatment == found.comparator:
        raise SettingsError(f'"{found}" compares a treatment with itself. Name two different treatments.')
    return found


def _parse(network: Network, text: str) -> Comparison:
    """Labels may hold "vs" themselves, so every way to cut the text is tried."""
    found, errors = [], []
    for cut in re.finditer(r"(?<=\s)(?:vs\.?|versus)(?=\s)", text, re.IGNORECASE):
        try:
            found.append(comparison(network, text[: cut.start()].strip(), text[cut.end() :].strip()))
        except SettingsError as error:
            errors.append(str(error))
    if len(found) == 1:
        return found[0]
    if found:
        raise SettingsError(
            f'The target "{text}" can be read in several ways. '
            "In an analysis file, write it as {treatment: ..., comparator: ...}."
        )
    first, second = network.treatments[:2]
    remedy = errors[0] if errors else f'Write two treatments with "vs" between them: "{second} vs {first}".'
    raise SettingsError(f'The target "{text}" is not a comparison of this network. {remedy}')


def _one(network: Network, target: Target) -> Comparison:
    if isinstance(target, Mapping) and set(target) == {"treatment", "comparator"}:
        return comparison(network, target["treatment"], target["comparator"])
    if isinstance(target, tuple | list) and len(target) == 2:
        return comparison(network, *target)
    raise SettingsError(f'{target!r} is not a target. Write "B vs A", or a (treatment, comparator) pair.')


def resolve(network: Network, targets: Targets, reference: str | None = None) -> list[Comparison]:
    """`all`, `reference`, one "B vs A", or a list of those texts and of (treatment, comparator) pairs."""
    if not isinstance(targets, str):
        groups = (resolve(network, t, reference) if isinstance(t, str) else [_one(network, t)] for t in targets)
        found = list(dict.fromkeys(target for group in groups for target in group))
        if not found:
            raise SettingsError('No target was given. Name one as "B vs A", or ask for "reference" or "all".')
        return found
    if targets.lower() == "all":
        return [Comparison(b, a) for a, b in combinations(network.treatments, 2)]
    if targets.lower() == "reference":
        base = reference_treatment(network, reference)
        return [Comparison(t, base) for t in network.treatments if t != base]
    return [_parse(network, targets)]
