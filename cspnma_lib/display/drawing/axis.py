"""Horizontal axes with tidy ticks. Values are on the analysis scale, and ratios are labelled as ratios."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.style import INK, MARGIN, SMALL
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.display.numbers import number

Ticks = list[tuple[float, str]]
_LARGEST_LOG = 600.0  # beyond it a ratio overflows


def _label(value: float, scientific: bool) -> str:
    text = number(value, 7 if scientific else 6)
    return re.sub(r"\.?0*(?=e|$)", "", text) if "." in text else text


def even_ticks(low: float, high: float) -> Iterator[Ticks]:
    """Ever coarser ticks at round steps, each set reaching past both ends."""
    power = math.floor(math.log10(high - low) + 1e-9) - 1
    for step in (digit * 10.0**p for p in range(power, power + 3) for digit in (1, 2, 5)):
        scientific = step < 1e-4 or max(-low, high) + step >= 1e6
        steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
        yield [(i * step, _label(i * step, scientific)) for i in steps]


def _ratio_ticks(low: float, high: float) -> Iterator[Ticks]:
    if high - low < math.log(3):
        for ticks in even_ticks(math.exp(low), math.exp(high)):
            yield [(math.log(value), label) for value, label in ticks if value > 0]
    ladders = [((1, 1.5, 2, 3, 5, 7), 1), ((1, 2, 5), 1), ((1, 3), 1)]
    for digits, stride in [*ladders, *(((1,), stride) for stride in (1, 2, 3, 5, 10, 20, 50, 100, 300))]:
        first, last = (end / math.log(10) / stride for end in (low, high))
        powers = [i * stride for i in range(math.floor(first), math.ceil(last) + 1)]
        values = [digit * 10.0**power for power in powers if abs(power) <= 300 for digit in digits]
        yield [(math.log(value), _label(value, not 1e-4 <= value < 1e6)) for value in values]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    left: float
    right: float
    ticks: Ticks

    @classmethod
    def over(cls, low: float, high: float, left: float, right: float, ratio: bool) -> "Axis":
        """The finest ticks whose labels stay apart. An end grows to the next tick if that is near."""
        if ratio:
            low, high = max(low, -_LARGEST_LOG), min(high, _LARGEST_LOG)
        near, noise = 0.2 * (high - low), 1e-9 * (high - low)
        for ticks in _ratio_ticks(low, high) if ratio else even_ticks(low, high):
            start = max((value for value, _ in ticks if low - near <= value <= low + noise), default=low)
            end = min((value for value, _ in ticks if high - noise <= value <= high + near), default=high)
            axis = cls(start, end, left, right, [tick for tick in ticks if start <= tick[0] <= end])
            if len(axis.ticks) <= 9 and all(
                axis.x(b) - axis.x(a) >= max(20, (width(first, SMALL) + width(second, SMALL)) / 2 + 7)
                for (a, first), (b, second) in pairwise(axis.ticks)
            ):
                break
        return axis

    def x(self, value: float) -> float:
        """Values past an end land on it."""
        part = (value - self.low) / (self.high - self.low)
        return self.left + (self.right - self.left) * min(1.0, max(0.0, part))

    def draw(self, canvas: Canvas, y: float, title: str) -> float:
        """Returns where the title ends."""
        canvas.line([(self.left, y), (self.right, y)], INK, 0.8)
        for value, label in self.ticks:
            canvas.line([(self.x(value), y), (self.x(value), y + 4)], INK, 0.8)
            canvas.text((self.x(value), y + 12), label, SMALL, "center")
        lines = wrap(title, canvas.width - 2 * MARGIN, SMALL)
        long, high = extent(lines, SMALL)
        middle = min(max((self.left + self.right) / 2, MARGIN + long / 2), canvas.width - MARGIN - long / 2)
        canvas.text((middle, y + 20.25 + high / 2), lines, SMALL, "center")
        return y + 21.5 + high
