"""`article/`: the displays that a manuscript needs, taken by their labels from the report that has them already."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from cspnma_lib.display.markdown import escape, plain
from cspnma_lib.report.files import Files
from cspnma_lib.report.output.workbook import workbook
from cspnma_lib.report.rendering.render import word_file

# By label, in the order of a manuscript: the name of a figure's files, and of a table's sheet.
_FIGURES = {
    "flow": "flow-diagram",
    "network": "network-graph",
    "estimates": "forest",
    "outcomes": "outcome-forests",
    "grid": "outcome-grid",
    "trade-off": "trade-off",
}
_TABLES = {
    "included": "Studies",
    "bias": "Risk of bias",
    "indirectness": "Indirectness",
    "findings": "Findings",
    "league": "League",
    "confidence": "Confidence",
    "studies": "Pairwise",
}
_EXCEL_ONLY = _TABLES["studies"]  # a row for each study and pair is too long for an article
_FIGURE = re.compile(r"(?m)^!\[(?P<caption>.*)\]\((?P<path>figures/[^)\s]+)\)\{#fig-(?P<label>[a-z0-9-]+)")
_TABLE = re.compile(
    r'(?m)(?P<opening>^<div class="table-layout.*\n\n)?(?P<rows>(?:^\|.*\|\n)+)\n'
    r": (?P<caption>.*) \{#tbl-(?P<label>[a-z0-9-]+)\}$(?(opening)(?P<notes>(?:\n\n.*)*?)\n\n</div>)"
)
_CITATION = re.compile(r" ?(?<!\\)\[@[^\]]*\]")
_REFERENCE = re.compile(r"(?<!\\)@(?:fig|tbl|sec)-[a-z0-9]+(?:-[a-z0-9]+)*")
_SHEET_NAME = 31  # Excel's limit


@dataclass(frozen=True)
class Display:
    name: str
    prefix: str  # its outcome's label, if it is of one outcome among several
    part: str
    caption: str
    found: re.Match[str]


def _alone(markdown: str) -> str:
    """Without what points into the supplement."""
    return _REFERENCE.sub("the supplement", _CITATION.sub("", markdown))


def _chosen(
    pattern: re.Pattern[str], names: Mapping[str, str], body: str, labels: Mapping[str, str]
) -> Iterator[Display]:
    found = list(pattern.finditer(body))
    outcomes = {"": ""} | {label: outcome for outcome, label in labels.items() if label}
    for label, outcome in outcomes.items():
        for key, name in names.items():
            wanted = re.compile(f"{label}-{key}".lstrip("-") + r"(?:-part(\d+))?")
            for one in found:
                if part := wanted.fullmatch(one["label"]):
                    caption = _alone(one["caption"])
                    if not plain(caption).startswith(plain(escape(outcome))):
                        caption = f"{escape(outcome)}. {caption}"
                    yield Display(name, label, part[1] or "", caption, one)


def _file_name(figure: Display) -> str:
    return "-".join(filter(None, [figure.prefix, figure.name, figure.part]))


def figure_files(body: str, files: Files, labels: Mapping[str, str]) -> Files:
    """Copies of the figures in `body`, in each of their formats. `labels` has each outcome's label by its name."""
    return {
        f"{_file_name(figure)}.{kind}": files[path]
        for figure in _chosen(_FIGURE, _FIGURES, body, labels)
        for kind in ("pdf", "png", "svg")
        if (path := f"{figure.found['path']}.{kind}") in files
    }


def table_files(body: str, labels: Mapping[str, str], page_size: str | None = None) -> Files:
    """The tables in Word and in Excel. The Word file ends with the figures' captions."""
    blocks, sheets = [], {}
    # Those that Word lacks come last, so that a table has the same number in both files.
    tables = sorted(_chosen(_TABLE, _TABLES, body, labels), key=lambda table: table.name == _EXCEL_ONLY)
    for number, table in enumerate(tables, start=1):
        opening, rows, notes = (_alone(table.found[name] or "") for name in ("opening", "rows", "notes"))
        if table.name != _EXCEL_ONLY:
            blocks.append(f"{opening}{rows}\n: {table.caption} {{#tbl-{number}}}{notes}" + "\n\n</div>" * bool(opening))
        name = " ".join(filter(None, [str(number), table.name, table.part, table.prefix]))[:_SHEET_NAME]
        sheets[name] = [rows, f"**Table {number}.** {table.caption}", *filter(None, notes.split("\n\n"))]
    if not sheets:
        return {}
    if legends := [f"**{_file_name(one)}.** {one.caption}" for one in _chosen(_FIGURE, _FIGURES, body, labels)]:
        blocks += ["# Captions of the figures", *legends]
    return {"tables.docx": word_file("\n\n".join(blocks), page_size), "tables.xlsx": workbook(sheets)}
