"""The layouts that are understood. Each is a set of roles in one of three shapes."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from cspnma_lib.network.measures import MEASURES
from cspnma_lib.reading.tables.headers import CLUSTER_ROLES, Slot


@dataclass(frozen=True)
class Layout:
    shape: Literal["long", "wide", "pairs"]
    kind: Literal["counts", "rates", "means", "differences", "contrasts"]
    needs: tuple[str, ...]
    may_have: tuple[str, ...]
    measures: tuple[str, ...]
    # What an arm may give in place of a value that it lacks.
    stand_ins: tuple[str, ...] = ()
    # A last resort, since these columns more often describe something else than the outcome.
    indirect: bool = False

    @property
    def arm_level(self) -> bool:
        """Arm-level data imply a measure, the first of `measures`. Contrasts do not."""
        return self.kind not in ("differences", "contrasts")

    @property
    def basis(self) -> tuple[str, ...]:
        """What each arm has once its other forms have been converted."""
        if not self.indirect:
            return self.needs
        return (
            ("events", "n") if self.kind == "counts" else ("mean", "sd", "n") if "n" in self.needs else ("mean", "se")
        )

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
        if slot.role in ("study", "id", "rob", "indirectness", "reversed", *CLUSTER_ROLES):
            return True
        if slot.role == "spread":
            return self.kind == "means"
        if slot.role == "arms":
            return self.shape == "wide"
        if slot.role == "baseline_variance":
            return self.kind == "differences"
        if slot.role not in ("treatment", *self.needs, *self.may_have):
            return False
        if self.shape == "pairs":
            return slot.arm in ((1, 2) if slot.role in ("treatment", "n") else (0,))
        return (slot.arm > 0) == (self.shape == "wide")

    @property
    def words(self) -> str:
        return f"{self.kind}, with {_SHAPE_WORDS[self.shape]}"

    def __str__(self) -> str:
        return f"{self.kind} ({', '.join(self.needs)}), {_SHAPE_WORDS[self.shape]}"


_SHAPE_WORDS = {"long": "a row for each arm", "wide": "arms side by side", "pairs": "a row for each pair of arms"}
_ANY, _COUNTED, _MEASURED = tuple(MEASURES), ("OR", "RR", "RD"), ("MD", "SMD")
_SUMMARIES = ("lower", "upper", "median", "q1", "q3", "iqr", "min", "max")
_SHAPES: tuple[Literal["long", "wide"], ...] = ("long", "wide")
# Where two layouts of one kind and shape fit, the earlier is used.
LAYOUTS = (
    *(
        layout
        for shape in _SHAPES
        for layout in (
            Layout(shape, "counts", ("events", "n"), (), _COUNTED, ("percent",)),
            Layout(shape, "rates", ("events", "time"), ("n",), ("IRR",)),
            Layout(shape, "means", ("mean", "sd", "n"), ("se",), _MEASURED, _SUMMARIES),
            Layout(shape, "means", ("mean", "se", "n"), (), _MEASURED, _SUMMARIES),
            Layout(shape, "means", ("mean", "se"), ("n",), ("MD",), ("lower", "upper")),
            Layout(shape, "differences", ("diff", "se"), ("n",), _ANY, ("lower", "upper")),
            Layout(shape, "counts", ("events", "non_events"), (), _COUNTED, indirect=True),
            Layout(shape, "counts", ("percent", "n"), (), _COUNTED, indirect=True),
            *(
                Layout(shape, "means", (*given, "n"), (), _MEASURED, ("mean", "sd", "se", *_SUMMARIES), indirect=True)
                for given in (
                    ("mean", "lower", "upper"),
                    ("median", "q1", "q3"),
                    ("median", "iqr"),
                    ("median", "min", "max"),
                )
            ),
            Layout(shape, "means", ("mean", "lower", "upper"), (), ("MD",), indirect=True),
            Layout(shape, "differences", ("diff", "lower", "upper"), ("n",), _ANY, indirect=True),
            Layout(shape, "differences", ("diff", "variance"), ("n",), _ANY, indirect=True),
        )
    ),
    Layout("pairs", "contrasts", ("effect", "se"), ("lower", "upper", "n"), _ANY),
    Layout("pairs", "contrasts", ("effect", "variance"), ("lower", "upper", "n"), _ANY),
    Layout("pairs", "contrasts", ("effect", "lower", "upper"), ("n",), _ANY),
)


def fitting(slots: Collection[Slot]) -> list[Layout]:
    return [layout for layout in LAYOUTS if all(slot in slots for slot in layout.required)]
