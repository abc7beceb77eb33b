"""The order in which displays show the treatments."""

from collections.abc import Iterable, Sequence

from cspnma_lib.errors import SettingsError, about, choice, suggest
from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.network.network import Network
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Comparison

Order = str | Sequence[str] | None
RULES = ("name", "effect")


def as_listed(order: Order, treatments: Sequence[str]) -> list[str]:
    """The treatments that a list names, whatever their case and spacing, and then the others as they stand."""
    places = {} if isinstance(order, str) else {identity(name): i for i, name in enumerate(order or ())}
    return sorted(treatments, key=lambda treatment: places.get(identity(treatment), len(places)))


def check_order(order: Order, treatments: Sequence[str]) -> None:
    if isinstance(order, str):
        choice("order", order, RULES)
        return
    known, seen = set(map(identity, treatments)), set()
    for place, name in enumerate(order or ()):
        with about(place):
            if identity(name) not in known:
                raise SettingsError(f'order names "{name}", which is not a treatment. {suggest(name, treatments)}')
            if identity(name) in seen:
                raise SettingsError(f'order names "{name}" twice. Keep one of them.')
        seen.add(identity(name))


def ordered(fitted: Fitted, order: Order, better: str | None) -> list[str]:
    """By effect unless `order` says otherwise: the best first, or the lowest where `better` is not known.

    Treatments that a list leaves out follow it, by name.
    """
    treatments = fitted.network.treatments
    check_order(order, treatments)
    if order is None or order == "effect":
        effects = fitted.solution.effects * (-1 if better == "higher" else 1)
        # Rounded, so that a tie falls by name on every machine.
        places = ((effects - effects.min()) / (float(effects.max() - effects.min()) or 1)).round(9)
        return [treatments[i] for i in places.argsort(kind="stable")]
    return as_listed(order, treatments)


def spellings(networks: Iterable[Network]) -> dict[str, str]:
    """Each treatment as the first network spells it. The sheets of a review can differ in case and spacing."""
    first: dict[str, str] = {}
    return {t: first.setdefault(identity(t), t) for network in networks for t in network.treatments}


def ordered_across(outcomes: Sequence[tuple[Fitted, str | None]], order: Order) -> list[str]:
    """The treatments of several fits, each with its `better`. By effect they follow the first fit that has them."""
    spelt = spellings(fitted.network for fitted, _ in outcomes)
    if order is None or order == "effect":
        return list(dict.fromkeys(spelt[t] for fitted, better in outcomes for t in ordered(fitted, None, better)))
    every = sorted(set(spelt.values()), key=natural_key)
    check_order(order, every)
    return as_listed(order, every)


def pairs_in_order(pairs: Iterable[Comparison], treatments: Sequence[str], reference: str) -> list[Comparison]:
    """Those against the reference first, then by treatment and comparator. No pair is turned round."""
    place = {treatment: i for i, treatment in enumerate(treatments)}
    return sorted(pairs, key=lambda pair: (pair.comparator != reference, place[pair.treatment], place[pair.comparator]))
