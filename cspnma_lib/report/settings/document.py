"""The keys that shape the document once its notebooks have run."""

from typing import Annotated, Literal

from pydantic import Field

from cspnma_lib.keys import AnyCase, AsList, Flag, Keys, Shape, Texts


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
