"""Where a citation leads when its figure or table has other parts, was replaced, or is left out as trivial."""

import re
from collections.abc import Iterator, Set

_ANCHOR = re.compile(r"(?<!\\)\{#((?:fig|tbl|sec)-[a-z0-9-]+)")
_CITED = re.compile(r"((?<![\\\w])@|(?<!\\)\]\(#)((?:fig|tbl|sec)-[a-z0-9]+(?:-[a-z0-9]+)*)")
_PART = re.compile(r"(.+)-part(\d+)")

# What stands in for each label, best first. A section that is left out has its own entry.
_OF_NETWORK = {
    "fig-network": "sec-network",
    "tbl-treatments": "sec-network",
    "tbl-characteristics": "sec-transitivity",
    "fig-estimates": "sec-estimates",
    "tbl-league": "sec-league",
    "fig-ranking": "sec-ranking",
    "tbl-q": "sec-heterogeneity",
    "tbl-designs": "sec-heterogeneity",
    "fig-tension": "fig-disagreement sec-agreement",
    "fig-mosaic": "fig-direct-weights fig-weights sec-sources",
    "fig-weights": "fig-direct-weights fig-mosaic sec-sources",
    "tbl-sensitivity": "sec-sensitivity",
    "fig-sensitivity": "tbl-sensitivity",
    "fig-risk-of-bias": "sec-bias",
    "fig-indirectness": "sec-bias",
    "fig-funnel": "sec-funnel",
    "tbl-studies": "sec-studies",
    "sec-league": "sec-estimates",
    "sec-ranking": "sec-estimates",
    "sec-sources": "sec-estimates",
    "sec-agreement": "sec-heterogeneity",
    "sec-attention": "sec-summary",
} | {
    f"sec-{name}": "sec-methods"
    for name in ("data", "transitivity", "heterogeneity", "sensitivity", "bias", "funnel", "studies")
}
_OF_TARGET = {
    "tbl-split": "sec-summary",
    "fig-forest": "sec-components",
    "tbl-paths": "fig-forest",
    "fig-paths": "tbl-paths",
    "fig-shares": "sec-shares",
    "fig-influence": "sec-influence",
} | {f"sec-{name}": "" for name in ("summary", "agreement", "components", "shares", "influence")}


def _stand_ins(label: str, present: Set[str]) -> Iterator[str]:
    if part := _PART.fullmatch(label):
        # The last part that there is.
        yield from (
            f"{part[1]}-part{i}" for i in range(min(int(part[2]), 999), 1, -1) if f"{part[1]}-part{i}" in present
        )
        yield part[1]
        return
    yield from _OF_NETWORK.get(label, "").split()
    for name, others in _OF_TARGET.items():
        # The labels of a target's chapter carry its name.
        if found := re.fullmatch(f"{name[:4]}(.+){name[3:]}", label):
            yield from (f"{other[:4]}{found[1]}{other[3:]}" for other in others.split())
            yield from [f"sec-{found[1]}"] * (not others)


def successor(label: str, present: Set[str]) -> str | None:
    """The label itself if it is `present`, or else the nearest that stands in for it."""
    waiting, seen = [label], set()
    for one in waiting:
        if one in present:
            return one
        if one not in seen:
            seen.add(one)
            waiting += _stand_ins(one, present)
    return None


def redirected(markdown: str) -> str:
    """A whole page, with each citation of a label that it lacks led to the label's successor, if there is one."""
    present = set(_ANCHOR.findall(markdown))
    return _CITED.sub(lambda found: found[1] + (successor(found[2], present) or found[2]), markdown)
