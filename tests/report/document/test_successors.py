"""A label that authors cite leads somewhere when its display changes."""

import pytest

from cspnma_lib.report.document.labels import redirected

PRESENT = "sec-methods sec-estimates sec-agreement fig-direct-weights tbl-q fig-sensitivity fig-sensitivity-part2"
PRESENT += " sec-b-vs-a fig-b-vs-a-forest sec-c-vs-a"
PAGE = "".join(f"\n\nText {{#{label}}}" for label in PRESENT.split())


@pytest.mark.parametrize(
    ("cited", "reached"),
    [
        ("fig-sensitivity", "fig-sensitivity"),
        ("fig-sensitivity-part5", "fig-sensitivity-part2"),
        ("tbl-q-part2", "tbl-q"),
        ("fig-mosaic-part3", "fig-direct-weights"),
        ("fig-tension-part2", "sec-agreement"),
        ("fig-ranking", "sec-estimates"),
        ("fig-b-vs-a-paths", "fig-b-vs-a-forest"),
        ("fig-c-vs-a-influence", "sec-c-vs-a"),
        # Mistakes stay, to be reported.
        ("fig-mosiac", "fig-mosiac"),
        ("fig-forest", "fig-forest"),
        ("fig-d-vs-a-forest", "fig-d-vs-a-forest"),
    ],
)
def test_a_citation_reaches_the_nearest_successor(cited, reached):
    text = "See @{0}, [@{0}] and [this](#{0})."
    assert redirected(text.format(cited) + PAGE) == text.format(reached) + PAGE


def test_text_that_only_looks_like_a_citation_stays():
    text = r"\@fig-mosaic and someone@fig-mosaic" + PAGE
    assert redirected(text) == text
