"""The keys that shape the document once its notebooks have run."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from cspnma_lib.errors import SettingsError, choice
from cspnma_lib.keys import AnyCase, AsList, Flag, Keys, Shape, Texts, checked

_NUMBERING = re.compile(r"(?P<before>[\w ]*?)(?P<word>Figure|Fig\.?|Table)(?P<after> [\w.-]*?)1", re.IGNORECASE)


def caption_names(numbering: str) -> dict[str, str]:
    """What stands before the number of a figure and of a table, from an example such as "Figure S1"."""
    found = _NUMBERING.fullmatch(" ".join(numbering.split()))
    if not found:
        raise SettingsError(
            f'numbering cannot be "{numbering}". Write the label of the first figure, such as "Figure S1", '
            '"eFigure 1" or "Supplementary Figure 1".'
        )
    figure = "Figure" if found["word"].lower() == "table" else found["word"].capitalize()
    return {kind: found["before"] + word + found["after"] for kind, word in (("fig", figure), ("tbl", "Table"))}


def _numbering(value: Any) -> str:
    return caption_names(str(value))["fig"] + "1"


def _page_size(value: Any) -> str:
    return choice("page_size", re.sub(r"(?i)^us[ -]?(?=letter)", "", str(value)), ("a4", "letter"), any_case=True)


class DocumentKeys(Keys):
    title: Annotated[str | None, Flag("TEXT", "The report's title.")] = None
    authors: Annotated[Texts, Shape("Write a list of names; quote a name that holds a colon.")] = []
    formats: Annotated[
        list[Annotated[Literal["html", "pdf", "docx"], AnyCase]],
        AsList,
        Field(min_length=1),
        Flag("html|pdf|docx", "Repeatable. Default: html, pdf.", "to", list),
    ] = ["html", "pdf"]
    text: dict[str, str] = {}
    prisma: dict[str, str] = {}
    page_size: Annotated[str | None, checked(_page_size)] = None
    line_numbers: Annotated[bool | None, Shape("Write true or false.")] = None
    numbering: Annotated[str | None, checked(_numbering)] = None
    bibliography: Annotated[Texts, Shape("Give the path of a BibTeX, RIS or CSL JSON file, or a list of them.")] = []
    csl: Annotated[str | None, Shape("Give the path of a .csl file.")] = None
    reference_doc: Annotated[str | None, Shape("Give the path of a .docx file.")] = None
