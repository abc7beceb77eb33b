"""The order in which displays show the treatments."""

from collections.abc import Iterable, Sequence

from cspnma_lib.errors import SettingsError, about, choice, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Comparison

Order = str | Sequence[str] | None
RULES = ("name", "effect")


def listed(order: Sequence[str], treatments: Iterable[str]) -> list[str]:
    """The treatments that a list names, in its order and in their own spelling."""
    known = {identity(treatment): treatment for treatment in treatments}
    return [known[identity(name)] for name in order if identity(name) in known]


def check_order(order: Order, treatments: Sequence[str]) -> None:
    """In a review, `treatments` holds those of every outcome."""
    if isinstance(order, str):
        choice("order", order, RULES)
        return
    seen = set()
    for place, name in enumerate(order or ()):
        with about(place):
            if not listed([name], treatments):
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
    first = [] if isinstance(order, str) else listed(order, treatments)
    return list(dict.fromkeys([*first, *treatments]))


def pairs_in_order(pairs: Iterable[Comparison], treatments: Sequence[str], reference: str) -> list[Comparison]:
    """Those against the reference first, then by treatment and comparator. No pair is turned round."""
    place = {treatment: i for i, treatment in enumerate(treatments)}
    return sorted(pairs, key=lambda pair: (pair.comparator != reference, place[pair.treatment], place[pair.comparator]))
