"""Reading a rendered figure back, as a person with a ruler would."""

import math
import re
from dataclasses import dataclass
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import vl_convert

from cspnma_lib.display.drawing.painting import svg
from cspnma_lib.display.drawing.specs import spec

_SVG = "{http://www.w3.org/2000/svg}"
_NUMBER = r"-?\d+\.?\d*(?:e-?\d+)?"
_widths = {}


@dataclass
class Text:
    text: str
    x: float
    y: float  # of the middle
    size: float
    anchor: str
    bold: bool
    upright: bool

    @property
    def key(self):
        return re.sub(r"\d", "0", self.text), self.bold  # digits are equally wide

    @property
    def box(self):
        long, half = _widths[self.key] * self.size, self.size / 2
        back = long * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        if self.upright:
            return self.x - half, self.y + back - long, self.x + half, self.y + back
        return self.x - back, self.y - half, self.x - back + long, self.y + half


@dataclass
class Shape:
    """One outline, in page coordinates. A circle has only its leftmost and rightmost points."""

    points: np.ndarray
    fill: str | None
    stroke: str | None
    thickness: float
    dashed: bool

    @property
    def centre(self):
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2

    @property
    def span(self):
        return self.points[:, 0].min(), self.points[:, 0].max()

    @property
    def width(self):
        return self.span[1] - self.span[0]


def _measure(texts):
    """Widths come from the renderer's own fonts, and not from the table that laid the figure out."""
    new = list({text.key for text in texts} - set(_widths))
    if not new:
        return
    label = {"text": {"field": "t"}, "fontWeight": {"field": "w"}, "fontSize": {"value": 100}}
    label["font"] = {"value": "Liberation Sans"}
    ruler = {"width": {"signal": "datum.bounds.x2 - datum.bounds.x1"}}
    scene = vl_convert.vega_to_scenegraph(
        {
            "data": [{"name": "d", "values": [{"t": t, "w": "bold" if b else "normal"} for t, b in new]}],
            "marks": [
                {"type": "text", "name": "labels", "from": {"data": "d"}, "encode": {"enter": label}},
                {"type": "rect", "from": {"data": "labels"}, "encode": {"enter": ruler}},
            ],
        }
    )
    rulers = scene["scenegraph"]["items"][0]["items"][1]["items"]
    _widths.update({key: item["width"] / 100 for key, item in zip(new, rulers, strict=True)})


def _outlines(path):
    for piece in path.split("M")[1:]:
        points = []
        for command, rest in re.findall(r"([MLHVhvA])([^MLHVhvAZ]*)", "M" + piece):
            values = [float(v) for v in re.findall(_NUMBER, rest)]
            if command in "HV":
                points.append((values[0], points[-1][1]) if command == "H" else (points[-1][0], values[0]))
            elif command in "hv":
                points.append(np.add(points[-1], (values[0], 0) if command == "h" else (0, values[0])))
            else:
                points.append(values[-2:])
        yield np.array(points)


class Picture:
    def __init__(self, chart):
        found = chart if isinstance(chart, dict) else spec(chart)
        self.caption, self.description = found["usermeta"].get("caption"), found["description"]
        self.root = ElementTree.fromstring(svg(found))
        self.width, self.height = (float(self.root.get(side)) for side in ("width", "height"))
        self.texts = []
        for node in self.root.iter(_SVG + "text"):
            x, y = map(float, re.findall(_NUMBER, node.get("transform"))[:2])
            size, upright = float(node.get("font-size")[:-2]), "rotate" in node.get("transform")
            y -= 0 if upright else round(0.3 * size)  # from the baseline to the middle
            bold = node.get("font-weight") == "bold"
            self.texts.append(Text(node.text, x, y, size, node.get("text-anchor"), bold, upright))
        self.tips = [tip for node in self.root.iter(_SVG + "path") if (tip := node.get("aria-label"))]
        self.words = [text.text for text in self.texts]

    @property
    def shapes(self):
        found = []
        for node in self.root.iter(_SVG + "path"):
            if node.get("transform") and not node.get("aria-label"):
                shift = [float(v) for v in re.findall(_NUMBER, node.get("transform"))]
                look = node.get("fill"), node.get("stroke"), float(node.get("stroke-width", 0))
                dashed = bool(node.get("stroke-dasharray"))
                found += [Shape(points + shift, *look, dashed) for points in _outlines(node.get("d"))]
        return found

    def find(self, start):
        return next(text for text in self.texts if text.text.startswith(start))

    def row(self, label):
        """The texts level with a label, from left to right."""
        y = (self.find(label) if isinstance(label, str) else label).y
        return [text.text for text in sorted(self.texts, key=lambda t: t.x) if abs(text.y - y) < 1]

    def beside(self, label, fill):
        """The shapes of one colour that are level with a label."""
        y = (self.find(label) if isinstance(label, str) else label).y
        return [shape for shape in self.shapes if shape.fill == fill and abs(shape.centre[1] - y) < 1]

    def value(self, x, title, log=False):
        """What x means on the axis with this title, going by its first and last tick."""
        y = self.find(title).y - 14
        first, *_, last = (text for text in self.texts if abs(text.y - y) < 1)
        a, b = (float(re.sub("[,%]", "", t.text).replace("−", "-")) for t in (first, last))
        part = (x - first.x) / (last.x - first.x)
        return math.exp(math.log(a) + part * math.log(b / a)) if log else a + part * (b - a)

    def faults(self, width=640, height=820):
        _measure(self.texts)
        found = [f"too large: {self.width} by {self.height}"] * (self.width > width or self.height > height)
        boxes = [(text.text, text.box) for text in self.texts]
        for text, (left, top, right, bottom) in boxes:
            if left < 0 or top < 0 or right > self.width or bottom > self.height:
                found.append(f"outside: {text}")
        for (first, a), (second, b) in combinations(boxes, 2):
            if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]:
                found.append(f"overlap: {first} | {second}")
        found += [f"too small: {text.text}" for text in self.texts if text.size < 10]
        for text in (*self.words, self.caption, self.description):
            if re.search(r"\b(nan|inf|null|undefined)\b", text, re.IGNORECASE):
                found.append(f"not a value: {text}")
        return found
