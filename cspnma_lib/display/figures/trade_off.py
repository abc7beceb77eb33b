"""One outcome against another, such as a benefit against a harm."""

import math
from collections.abc import Iterator, Mapping, Sequence

from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.geometry import Box, Point, overlap
from cspnma_lib.display.drawing.style import ALERT, DIRECT, HEIGHT, INK, MARGIN, MUTED, SMALL, WHITE, mix
from cspnma_lib.display.drawing.text import extent, leading, width, wrap
from cspnma_lib.display.figures.side_by_side import models
from cspnma_lib.display.numbers import Scale
from cspnma_lib.errors import SettingsError
from cspnma_lib.prose import count, listing
from cspnma_lib.results.across import Against, Outcomes, against, treatments_of
from cspnma_lib.results.order import Order

_TOP = 10
_LONGEST_NAME, _MOST_NAMES = 130, 24
_WHISKER = "#aaa"


def in_both(first: Against, second: Against) -> list[str]:
    """The treatments that can be plotted."""
    return [t for t in first.rows if t in second.rows] if first.comparator == second.comparator else []


def _view(one: Against, treatments: Sequence[str]) -> tuple[float, float]:
    """Every estimate is in view, since each gets a label; a very wide interval is cut."""
    rows = [one.rows[treatment] for treatment in treatments]
    reach = 1.5 * sorted(row.upper - row.estimate for row in rows)[len(rows) // 2]
    low = min(0, *(max(row.lower, row.estimate - reach) for row in rows))
    high = max(0, *(min(row.upper, row.estimate + reach) for row in rows))
    return min(low - 0.03 * (high - low), -0.2 * high), max(high + 0.03 * (high - low), -0.2 * low)


def _title(one: Against) -> str:
    scale = Scale.of(one.fit)
    details = ["log scale"] * scale.ratio + [f"{one.better} is better"] * bool(one.better)
    return f"{one.name}: {scale.name}" + f" ({'; '.join(details)})" * bool(details)


def _around(at: Point, half: float) -> Iterator[tuple[Point, Point]]:
    """Ever further from a point: the middle of a label, and where a line from the point would meet it."""
    for distance in range(5, 400, 9):
        for step in (2, 6, 14, 10, 1, 7, 15, 9, 3, 5, 13, 11, 0, 8, 4, 12):
            dx, dy = math.cos(step * math.pi / 8), -math.sin(step * math.pi / 8)
            end = (at[0] + distance * dx, at[1] + distance * dy)
            yield (end[0] + half * round(max(-1, min(1, 3 * dx))), end[1] + 6 * dy), end


def _labels(canvas: Canvas, area: Box, labels: Sequence[tuple[Point, str]], grounds: Mapping[Box, str]) -> None:
    """Each in the nearest free place, on a patch of its background that hides the intervals there."""
    leaders = []
    for at, text in labels:
        half = width(text, SMALL) / 2 + 1
        for (x, y), end in _around(at, half):
            box = (x - half, y - 5.5, x + half, y + 5.5)
            inside = area[0] < box[0] and area[1] < box[1] and box[2] < area[2] and box[3] < area[3]
            # A label with no line to its point must lie near no other.
            near = (box[0] - 8, box[1] - 8, box[2] + 8, box[3] + 8)
            doubtful = math.dist(at, end) <= 6 and any(overlap(near, (*p, *p)) for p, _ in labels if p != at)
            if inside and not doubtful and not any(overlap(box, other) for other in canvas.taken):
                under = (colour for ground, colour in grounds.items() if overlap(ground, (x - 1, y - 1, x + 1, y + 1)))
                canvas.rect((box[0], y - 4, box[2], y + 4), next(under, WHITE))
                canvas.text((x, y), text, SMALL, "center")
                leaders += [[at, end]] * (math.dist(at, end) > 6)
                break
    for leader in leaders:
        canvas.line(leader, INK, 0.5)


def _key(canvas: Canvas, names: Sequence[str]) -> tuple[list[tuple[float, float, tuple[str, ...]]], float]:
    """Numbered names in columns: where each goes below the top of the key, and the key's height."""
    texts, room = [f"{i} {name}" for i, name in enumerate(names, start=1)], canvas.width - 2 * MARGIN
    columns = max(1 + (room > 500), int(room / (max(width(text, SMALL) for text in texts) + 14)))
    places, heights, down = [], [0.0] * columns, math.ceil(len(texts) / columns)
    for i, text in enumerate(texts):
        lines = wrap(text, room / columns - 12, SMALL)
        high = len(lines) * leading(SMALL)
        places.append((MARGIN + i // down * room / columns, heights[i // down] + high / 2, lines))
        heights[i // down] += high
    return places, max(heights)


def _corners(canvas: Canvas, area: Box, null: Point, first: Against, second: Against) -> dict[Box, str]:
    """Shade the two quarters in which the outcomes agree, and return them with their colours."""
    grounds: dict[Box, str] = {}
    if not (first.better and second.better):
        return grounds
    for words, colour, sign in (("Better on both", DIRECT, 1), ("Worse on both", ALERT, -1)):
        right, up = ((one.better == "higher") == (sign > 0) for one in (first, second))
        x, y = area[2] if right else area[0], area[1] if up else area[3]
        quarter = (min(x, null[0]), min(y, null[1]), max(x, null[0]), max(y, null[1]))
        canvas.rect(quarter, grounds.setdefault(quarter, mix(WHITE, colour, 0.08)))
        fits = abs(x - null[0]) > width(words, SMALL) + 8
        lines = (words,) if fits else tuple(words.split(" ", 1))
        at = (x + (-4 if right else 4), y + (1 if up else -1) * (3 + extent(lines, SMALL)[1] / 2))
        canvas.text(at, lines, SMALL, "right" if right else "left", colour=MUTED)
    return grounds


@figure
def scatter(first: Against, second: Against, treatments: Sequence[str]) -> Chart:
    canvas, scales = Canvas(), (Scale.of(first.fit), Scale.of(second.fit))
    # The choice does not depend on the page's width, so that the caption does not either.
    named = len(treatments) <= _MOST_NAMES and all(width(t, SMALL) <= _LONGEST_NAME for t in treatments)
    key, key_height = ([], 0.0) if named else _key(canvas, treatments)
    floor = _TOP + max(240, min(300 + 8 * len(treatments), 480, HEIGHT - 80 - key_height))
    upward = Axis.over(*_view(second, treatments), 0, floor - _TOP, scales[1].ratio)
    title = wrap(_title(second), floor - _TOP, SMALL)
    left = MARGIN + extent(title, SMALL)[1] + 14 + max((width(text, SMALL) for _, text in upward.ticks), default=0)
    axis = Axis.over(*_view(first, treatments), left, canvas.width - 24, scales[0].ratio)

    def place(x: float, y: float) -> Point:
        return axis.x(x), floor - upward.x(y)

    area, null = (left, _TOP, axis.right, floor), place(0, 0)
    grounds = _corners(canvas, area, null, first, second)
    canvas.line([(null[0], _TOP), (null[0], floor)], MUTED, 0.8, dash=3)
    canvas.line([(left, null[1]), (axis.right, null[1])], MUTED, 0.8, dash=3)
    canvas.line([(left, _TOP), (left, floor)], INK, 0.8)
    for value, text in upward.ticks:
        canvas.line([(left - 4, place(0, value)[1]), (left, place(0, value)[1])], INK, 0.8)
        canvas.text((left - 7, place(0, value)[1]), text, SMALL, "right")
    canvas.text((MARGIN + extent(title, SMALL)[1] / 2, (_TOP + floor) / 2), title, SMALL, "center", upright=True)
    bottom = axis.draw(canvas, floor, _title(first))

    rows, cut = [(first.rows[t], second.rows[t]) for t in treatments], False
    for x, y in rows:
        canvas.line([place(x.lower, y.estimate), place(x.upper, y.estimate)], _WHISKER, 0.8)
        canvas.line([place(x.estimate, y.lower), place(x.estimate, y.upper)], _WHISKER, 0.8)
        for beyond, tip, towards in (
            (x.lower < axis.low, place(x.lower, y.estimate), (-1, 0)),
            (x.upper > axis.high, place(x.upper, y.estimate), (1, 0)),
            (y.lower < upward.low, place(x.estimate, y.lower), (0, 1)),
            (y.upper > upward.high, place(x.estimate, y.upper), (0, -1)),
        ):
            if beyond:
                canvas.arrowhead(tip, towards, 6, 5, _WHISKER)
                cut = True
    points = [place(x.estimate, y.estimate) for x, y in rows]
    canvas.taken += [(x - 3, y - 3, x + 3, y + 3) for x, y in (*points, null)]
    labels = [(null, first.comparator)] * (width(first.comparator, SMALL) <= _LONGEST_NAME)
    labels += zip(points, (t if named else str(i) for i, t in enumerate(treatments, start=1)), strict=True)
    _labels(canvas, area, labels, grounds)
    canvas.marker(null, "square", 7, WHITE, tip=first.comparator)
    for treatment, point, pair in zip(treatments, points, rows, strict=True):
        results = (
            f"{one.name} {scale.measure} {scale.stated(row.estimate, row.lower, row.upper)}"
            for one, scale, row in zip((first, second), scales, pair, strict=True)
        )
        canvas.marker(point, "circle", 7, DIRECT, tip=f"{treatment}: {'; '.join(results)}")
    for x, y, lines in key:
        canvas.text((x, bottom + 6 + y), lines, SMALL, hang=8)

    omitted = [t for t in dict.fromkeys([*first.rows, *second.rows]) if t not in treatments]
    return canvas.chart(
        bottom + (key_height and key_height + 6),
        f"Scatter plot of {second.name} against {first.name} for {count(len(treatments), 'treatment')}.",
        [
            f"{first.name} and {second.name} together: the network estimates of each treatment against "
            f"{first.comparator}, which is the open square.",
            "The two outcomes were analysed apart, so a cross of two intervals is not a joint confidence region.",
            "An arrow marks an interval that runs past the axis." * cut,
            f"Left out, for want of data on one of the two: {listing(omitted, 8)}." * bool(omitted),
            models([first, second]),
        ],
    )


@figure
def trade_off(
    outcomes: Outcomes, reference: str | None = None, better: Mapping[str, str] | None = None, order: Order = None
) -> Chart:
    """The first of two outcomes across and the second upwards. Its arguments are those of `outcome_forests`."""
    columns = against(outcomes, reference, better)
    if len(columns) != 2:
        raise SettingsError(f"trade_off plots two outcomes, and was given {len(columns)}. Choose two of them.")
    if not (shared := in_both(*columns)):
        raise SettingsError("The two outcomes share no comparison with one reference. Name another `reference`.")
    return scatter(*columns, [t for t in treatments_of(columns, order) if t in shared])
