"""The layouts that are understood. Each is a set of roles in one of three shapes."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.tables.headers import Slot


@dataclass(frozen=True)
class Layout:
    shape: Literal["long", "wide", "pairs"]
    kind: Literal["counts", "rates", "means", "differences", "contrasts"]
    needs: tuple[str, ...]
    may_have: tuple[str, ...]
    measures: tuple[str, ...]

    @property
    def arm_level(self) -> bool:
        """Arm-level data imply a measure, the first of `measures`. Contrasts do not."""
        return self.kind not in ("differences", "contrasts")

    @property
    def required(self) -> list[Slot]:
        if self.shape == "long":
            return [Slot(role) for role in ("treatment", *self.needs)]
        treatments = [Slot("treatment", 1), Slot("treatment", 2)]
        if self.shape == "pairs":
            return [*treatments, *map(Slot, self.needs)]
        arms = (2,) if self.kind == "differences" else (1, 2)
        return treatments + [Slot(role, arm) for arm in arms for role in self.needs]

    def uses(self, slot: Slot) -> bool:
        if slot.role in ("study", "rob", "indirectness"):
            return True
        if slot.role in ("arms", "baseline_variance"):
            return self.shape == "wide" and (slot.role == "arms" or not self.arm_level)
        if slot.role not in ("treatment", *self.needs, *self.may_have):
            return False
        if self.shape == "pairs":
            return slot.arm in ((1, 2) if slot.role in ("treatment", "n") else (0,))
        return (slot.arm > 0) == (self.shape == "wide")

    def __str__(self) -> str:
        shape = {
            "long": "a row for each arm",
            "wide": "arms side by side",
            "pairs": "a row for each pair of arms",
        }
        return f"{self.kind} ({', '.join(self.needs)}), {shape[self.shape]}"


_ANY = tuple(MEASURES)
_SHAPES: tuple[Literal["long", "wide"], ...] = ("long", "wide")
# Where two layouts of one kind and shape fit, the earlier is used.
LAYOUTS = (
    *(
        layout
        for shape in _SHAPES
        for layout in (
            Layout(shape, "counts", ("events", "n"), (), ("OR", "RR", "RD")),
            Layout(shape, "rates", ("events", "time"), ("n",), ("IRR",)),
            Layout(shape, "means", ("mean", "sd", "n"), ("se",), ("MD", "SMD")),
            Layout(shape, "means", ("mean", "se", "n"), (), ("MD", "SMD")),
            Layout(shape, "means", ("mean", "se"), ("n",), ("MD",)),
            Layout(shape, "differences", ("diff", "se"), ("n",), _ANY),
        )
    ),
    Layout("pairs", "contrasts", ("effect", "se"), ("lower", "upper", "n"), _ANY),
    Layout("pairs", "contrasts", ("effect", "variance"), ("lower", "upper", "n"), _ANY),
    Layout("pairs", "contrasts", ("effect", "lower", "upper"), ("n",), _ANY),
)


def fitting(slots: Collection[Slot]) -> list[Layout]:
    return [layout for layout in LAYOUTS if all(slot in slots for slot in layout.required)]
