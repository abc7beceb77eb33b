"""The network graph, the flow diagram and the matrices of all pairs."""

import math
from itertools import pairwise

import numpy as np
import pytest
from figure_cases import case, long_name, renamed, two_arm
from figure_reading import Picture
from networks import means, random_table

import cspnma_lib as csp
from cspnma_lib.display.drawing.style import DIRECT, INK, WHITE
from cspnma_lib.display.figures.matrices import direct_weights, disagreement


def circles(picture):
    return [shape for shape in picture.shapes if shape.fill in (DIRECT, INK) and shape.stroke == WHITE]


def test_a_hub_stands_at_the_centre_and_no_other_reference_does():
    network = two_arm("AB", "AC", "AD", "AE", "AF", "BC")
    hub, *others = circles(Picture(csp.plot.network(network, reference="A")))
    assert np.ptp([math.dist(hub.centre, other.centre) for other in others]) < 0.2
    assert "centre" not in Picture(csp.plot.network(network, reference="B")).caption


@pytest.mark.parametrize("name", ["covid", "linde", "antidepressants", "long 22", "long 45"])
def test_no_line_passes_under_a_third_treatment(name):
    fit, _, reference = case(name)
    picture = Picture(csp.plot.network(fit.network, reference))
    nodes = circles(picture)
    centres, radii = np.array([node.centre for node in nodes]), np.array([node.width / 2 for node in nodes])
    lines = 0
    for line in (shape for shape in picture.shapes if not shape.fill and not shape.dashed):
        points = np.vstack([np.linspace(a, b, 400 // len(line.points)) for a, b in pairwise(line.points)])
        touched = (np.linalg.norm(points[:, None] - centres, axis=2) < radii).any(axis=0).sum()
        assert touched in (0, 2)  # the key's lines touch none
        lines += touched == 2
    assert lines == len(fit.contrasts().groupby(["treatment", "comparator"]))


@pytest.mark.parametrize("name", ["linde", "antidepressants", "star"])
def test_a_hub_is_named_at_its_circle(name):
    network = case(name)[0].network
    reference = network.treatments[network.summary().studies.argmax()]
    picture = Picture(csp.plot.network(network))
    (hub,) = (node for node in circles(picture) if node.fill == INK)
    near = [text.text for text in picture.texts if math.dist((text.x, text.y), hub.centre) < hub.width / 2 + 50]
    assert reference in [words.split(" (")[0] for words in near]


def test_the_graph_follows_the_order_given():
    picture = Picture(csp.plot.network(two_arm("AB", "BC", "CD"), order=["D", "B"]))
    middle = np.mean([node.centre for node in circles(picture)], axis=0)
    turn = {
        name: math.atan2(picture.find(f"{name} (").x - middle[0], middle[1] - picture.find(f"{name} (").y) % math.tau
        for name in "ABCD"
    }
    assert "".join(sorted(turn, key=turn.get)) == "DBAC"


@pytest.mark.parametrize("style", [str, str.upper])
def test_all_of_45_long_names_are_given(style):
    network = renamed(random_table(2, 45, 90), lambda name: style(long_name(name)))
    picture = Picture(csp.plot.network(network))
    text = "".join(picture.words).replace(" ", "")
    assert all(name.replace(" ", "") in text for name in network.treatments)
    assert not picture.faults()


@pytest.mark.parametrize("width", [640, 360])
@pytest.mark.parametrize("name", ["linde", "antidepressants"])
def test_no_label_lies_on_the_direct_arrow(name, width):
    fit, *target = case(name)
    picture = Picture(csp.plot.paths(fit.decompose(*target), width=width))
    assert not picture.faults(width)
    (arrow,) = (shape for shape in picture.shapes if shape.stroke == DIRECT)
    (left, top), (right, bottom) = arrow.points[0] - arrow.thickness / 2, arrow.points[1] + arrow.thickness / 2
    assert picture.find("Direct ")
    boxes = (text.box for text in picture.texts)
    assert not [box for box in boxes if box[0] < right and left < box[2] and box[1] < bottom and top < box[3]]


def triangle(shift):
    """Three trials of variance 2 in a loop, and a fourth treatment that hangs from it."""
    rows = [("S1", "A", 0, 1), ("S1", "B", shift, 1), ("S2", "B", 0, 1), ("S2", "C", 0, 1)]
    return csp.fit(means(*rows, ("S3", "A", 0, 1), ("S3", "C", 0, 1), ("S4", "C", 0, 1), ("S4", "D", 0, 1)))


def test_a_direct_weight_lies_below_one_name_and_left_of_the_other():
    picture = Picture(direct_weights(triangle(0), ["D", "A", "B", "C"]))
    assert picture.row("C") == ["100.0%", "66.7%", "66.7%", "C"]
    assert picture.row("A") == ["A"]
    assert picture.find("D").x < picture.find("100.0%").x < picture.find("A").x
    assert "D vs C: 100.0% direct, 0.0% indirect" in picture.tips


@pytest.mark.parametrize(("shift", "fill"), [(2, "#ddd"), (5.2, "#e69f00"), (7, "#8c2d04")])
def test_disagreement_is_shaded_by_its_p_value_before_and_after_adjustment(shift, fill):
    picture = Picture(disagreement(triangle(shift)))
    printed, _ = picture.row("B")
    assert float(printed) == pytest.approx(math.erfc(shift / math.sqrt(6) / math.sqrt(2)), abs=0.005)
    assert len(picture.beside("C", fill)) == 2
    assert picture.row("D") == ["D"]
