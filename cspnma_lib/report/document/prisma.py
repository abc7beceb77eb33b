"""The PRISMA-NMA checklist. It never ticks what the software cannot know."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from cspnma_lib.display.markdown import Markup, Table, cite, heading, join
from cspnma_lib.errors import SettingsError, suggest


class Item(NamedTuple):
    topic: str
    sections: tuple[str, ...] = ()  # none: the item is the authors' alone
    lacking: str = ""  # what the authors must add to a partial answer
    needs: str = ""  # a figure without which the sections answer nothing


ITEMS = {
    "1": Item("Title that names a network meta-analysis"),
    "2": Item("Structured summary", ("summary",), "background, searches, limitations and conclusions"),
    "3": Item("Rationale, and why a network was needed"),
    "4": Item("Objectives"),
    "5": Item("Protocol and registration"),
    "6": Item("Eligibility criteria, and how treatments were grouped"),
    "7": Item("Information sources"),
    "8": Item("Search strategy"),
    "9": Item("How studies were selected"),
    "10": Item("How data were collected"),
    "11": Item("Data items", ("data",), "the variables sought, with their definitions"),
    "S1": Item("How the network’s geometry was examined", ("methods",)),
    "12": Item(
        "How each study’s risk of bias was assessed",
        ("methods",),
        "the tool and the procedure",
        "fig-risk-of-bias",
    ),
    "13": Item("Summary measures", ("methods",)),
    "14": Item("Methods of analysis", ("methods",)),
    "S2": Item("How inconsistency was assessed", ("methods", "heterogeneity")),
    "15": Item(
        "How bias across studies was assessed",
        ("methods",),
        "selective reporting and other biases",
        "fig-funnel",
    ),
    "16": Item("Methods of additional analyses", ("methods",), "which of them were planned in advance"),
    "17": Item(
        "Studies screened and included",
        ("network", "data"),
        "the numbers screened and excluded, with reasons",
    ),
    "S3": Item("Graph of the network", ("network",)),
    "S4": Item("Summary of the network’s geometry", ("network", "sources")),
    "18": Item("Study characteristics", ("transitivity", "studies"), "participants, settings and citations"),
    "19": Item(
        "Risk of bias of each study",
        ("bias", "studies"),
        "the support for each judgement",
        "fig-risk-of-bias",
    ),
    "20": Item("Results of each study", ("studies",)),
    "21": Item("Synthesis of results", ("estimates", "league", "ranking")),
    "S5": Item("Results on inconsistency", ("heterogeneity", "agreement")),
    "22": Item("Results on bias across studies", ("funnel",), "an interpretation", "fig-funnel"),
    "23": Item("Results of additional analyses", ("sensitivity",), "any subgroup analysis or meta-regression"),
    "24": Item("Summary of the evidence", ("summary",), "its certainty and relevance"),
    "25": Item("Limitations"),
    "26": Item("Conclusions"),
    "27": Item("Funding"),
}


def check_items(answers: Mapping[str, str]) -> None:
    for item in answers:
        if item.upper() not in ITEMS:
            raise SettingsError(f'prisma: "{item}" is not an item of the checklist. {suggest(item, ITEMS)}')


def checklist(anchors: Collection[str], answers: Mapping[str, str]) -> str:
    """`anchors` are those that the report really has, since a user's template may drop a section."""
    answers = {item.upper(): text for item, text in answers.items()}
    rows = []
    for number, item in ITEMS.items():
        found = [f"@sec-{name}" for name in item.sections if f"sec-{name}" in anchors]
        if item.needs and not any(anchor.startswith(item.needs) for anchor in anchors):
            found = []
        partial = bool(item.lacking) or len(found) < len(item.sections)
        status = "For the authors" if not found else "In part" if partial else "Answered"
        place = [Markup(", ".join(found)), ". "] if found else []
        if number in answers:
            status = "Report and authors" if found else "By the authors"
            place.append(answers[number])
        elif found and item.lacking:
            place.append(f"Not covered: {item.lacking}.")
        rows.append([number, item.topic, status, join(*place) or "–"])
    caption = (
        "The PRISMA-NMA checklist, in short wording. “Answered” and “In part” refer to this document. Items "
        "marked “For the authors” cannot be known from the data, and belong in the main article."
    )
    table = Table(caption, ["Item", "Topic", "Status", "Where"], rows, "llll").markdown("prisma")
    text = join(
        Markup("@tbl-prisma"),
        " follows the PRISMA extension for network meta-analyses",
        cite("hutton2015"),
        ".",
    )
    return "\n\n".join([heading("PRISMA-NMA checklist", "prisma"), text, table])
