"""The PRISMA-NMA checklist. A status follows from what the document holds, and never ticks what only authors know."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from cspnma_lib.display.markdown import Markup, Table, cite, heading, join
from cspnma_lib.display.numbers import DASH
from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.prose import listing


class Need(NamedTuple):
    """One thing that an item asks for. Labels are separated by spaces."""

    what: str = ""  # for saying that it is not covered
    shown_by: str = ""  # any one of these labels meets it; with none, only the authors can
    at: str = ""  # where to send the reader, if not to those labels
    each: bool = False  # in a review, only the outcomes' own displays count, since a shared one may omit some


class Item(NamedTuple):
    topic: str
    needs: tuple[Need, ...] = ()
    written: str = ""  # the section of the authors' own text that it belongs in


def _shown(labels: str, at: str = "") -> tuple[Need]:
    return (Need("", labels, at),)


_METHODS = _shown("sec-methods")
_CONFIDENCE = "tbl-confidence"
# These two sections exist only where the authors' judgements complete what the data show.
_JUDGED, _RATED = "sec-reporting-bias", "sec-rated"
_SMALL_STUDIES = (
    *_shown(f"fig-funnel {_JUDGED}", "sec-methods"),
    Need("selective reporting and other biases", _JUDGED),
)
_FUNNEL = (*_shown(f"fig-funnel {_JUDGED}"), Need("an interpretation", _JUDGED))
_LATER = "2020-"

ITEMS = {
    "1": Item("Title that names a network meta-analysis"),
    "2": Item("Structured summary", (*_shown("sec-summary"), Need("background, searches, limitations, conclusions"))),
    "3": Item("Rationale, and why a network was needed", written="introduction"),
    "4": Item("Objectives", written="introduction"),
    "5": Item("Protocol and registration"),
    "6": Item("Eligibility criteria; grouping of treatments"),
    "7": Item("Information sources"),
    "8": Item("Search strategy"),
    "9": Item("How studies were selected"),
    "10": Item("How data were collected"),
    "11": Item("Data items", (*_shown("sec-data"), Need("the variables sought, with definitions"))),
    "S1": Item("How the network’s geometry was examined", _METHODS),
    "12": Item(
        "How risk of bias was assessed",
        (*_shown("fig-risk-of-bias", "sec-methods"), Need("the tool and the procedure")),
    ),
    "13": Item("Summary measures", _METHODS),
    "14": Item("Methods of analysis", _METHODS),
    "S2": Item("How inconsistency was assessed", _METHODS),
    "15": Item("How bias across studies was assessed", _SMALL_STUDIES),
    "16": Item("Methods of additional analyses", (*_METHODS, Need("which were planned in advance"))),
    "17": Item(
        "Studies screened and included",
        (Need("the studies analysed", "sec-network"), Need("the numbers screened and excluded", "fig-flow")),
    ),
    "S3": Item("Graph of the network", _shown("fig-network")),
    "S4": Item("Summary of the network’s geometry", _shown("sec-network")),
    "18": Item(
        "Study characteristics",
        (*_shown("tbl-included tbl-characteristics"), Need("participants, settings and citations")),
    ),
    "19": Item("Risk of bias of each study", (*_shown("tbl-bias"), Need("the support for each judgement"))),
    "20": Item("Results of each study", _shown("tbl-studies")),
    "21": Item("Synthesis of results", (Need("", "fig-estimates tbl-league", each=True),)),
    "S5": Item("Results on inconsistency", _shown("sec-heterogeneity sec-agreement")),
    "22": Item("Results on bias across studies", _FUNNEL),
    "23": Item(
        "Results of additional analyses", _shown("fig-sensitivity sec-regression sec-subgroups sec-rare-events")
    ),
    "24": Item(
        "Summary of the evidence",
        (*_shown("sec-summary"), Need("its certainty", _CONFIDENCE), Need("its relevance")),
        "discussion",
    ),
    "25": Item("Limitations", written="discussion"),
    "26": Item("Conclusions", written="discussion"),
    "27": Item("Funding"),
    "2020-14": Item("How reporting bias was assessed", _SMALL_STUDIES),
    "2020-15": Item("How certainty was assessed", _shown(_CONFIDENCE, "sec-methods")),
    "2020-21": Item("Results on reporting bias", _FUNNEL),
    "2020-22": Item(
        "Certainty of the evidence", (*_shown(_CONFIDENCE), Need("the domains that are not assessed", _RATED))
    ),
    "2020-27": Item("Availability of data and code", (*_shown("sec-provenance"), Need("where the public finds them"))),
}


def check_items(answers: Mapping[str, str]) -> None:
    for item in answers:
        if item.upper() not in ITEMS:
            raise SettingsError(f'prisma: "{item}" is not an item of the checklist. {suggest(item, ITEMS)}')


def _found(need: Need, anchors: Collection[str], outcomes: Mapping[str, str]) -> dict[str, list[str]]:
    """The labels that meet a need: the whole document's under "", or else each outcome's under its name."""
    if need.at and need.at not in anchors:
        return {}
    shared = [label for label in need.shown_by.split() if label in anchors]
    if shared and not (need.each and outcomes):
        return {"": shared}
    found = {}
    for name, prefix in outcomes.items():
        labels = (label.replace("-", f"-{prefix}-", 1) for label in need.shown_by.split())
        if own := [label for label in labels if label in anchors]:
            found[name] = own
    return found


def _row(item: Item, anchors: Collection[str], outcomes: Mapping[str, str], answer: str | None) -> list[str]:
    places: list[str] = []
    lacking: list[str] = []
    repeated = False
    for need in item.needs:
        found = _found(need, anchors, outcomes)
        if not found:
            lacking.append(need.what)
            continue
        places += [need.at] if need.at else next(iter(found.values()))
        repeated |= len(found) > 1 and not need.at
        lacking += [] if "" in found else [name for name in outcomes if name not in found]
    status = "For the authors" if not places else "In part" if lacking else "Answered"
    gap = f"Not covered: {listing(dict.fromkeys(filter(None, lacking)))}." if places and any(lacking) else ""
    if answer is not None:
        status, gap = "Report and authors" if places else "By the authors", answer
    if f"sec-{item.written}" in anchors:
        status = "Authors’ text" if status == "For the authors" else status
        gap = "" if answer is None else gap
        places.append(f"sec-{item.written}")
    where = ", ".join(f"@{label}" for label in dict.fromkeys(places)) + ", and likewise in later outcomes" * repeated
    return [item.topic, status, join(Markup(where), ". " * bool(where and gap), gap) or DASH]


def checklist(anchors: Collection[str], answers: Mapping[str, str], outcomes: Mapping[str, str] | None = None) -> str:
    """`anchors` are the labels that the report really has; `outcomes` maps a review's outcomes to their prefixes."""
    answers, anchors = {item.upper(): text for item, text in answers.items()}, {*anchors, "sec-provenance"}
    rows = [[number, *_row(item, anchors, outcomes or {}, answers.get(number))] for number, item in ITEMS.items()]
    rows.insert(sum(not number.startswith(_LATER) for number in ITEMS), ["Added from PRISMA 2020"])
    caption = (
        "The PRISMA-NMA checklist, in short wording. “Answered” and “In part” refer to this document. Items "
        "marked “For the authors” are not covered here, and belong in the main article."
    )
    if any(row[2:3] == ["Authors’ text"] for row in rows):
        caption += " “Authors’ text” points to a section that the authors wrote, whose content was not checked."
    table = Table(caption, ["Item", "Topic", "Status", "Where"], rows, "llll", points=7, widths=[8, 32, 14, 56])
    text = join(
        Markup("@tbl-prisma"),
        " follows the PRISMA extension for network meta-analyses",
        cite("hutton2015"),
        ", with five items from PRISMA 2020",
        cite("page2021"),
        ".",
    )
    return "\n\n".join([heading("PRISMA-NMA checklist", "prisma"), text, table.markdown("prisma")])
