"""A report's text by outcome and target, from which the supplement and the site's pages are both put together."""

from collections.abc import Sequence
from dataclasses import dataclass

from cspnma_lib.display.markdown import escape, heading, strong
from cspnma_lib.report.document.compose import demote, sections


@dataclass(frozen=True)
class Chapter:
    label: str
    title: str
    printed: str  # in the supplement; empty where it has none
    full: str  # on the site


@dataclass(frozen=True)
class OutcomePart:
    """The sections on one network. In a report with one outcome, it has no label or name."""

    label: str
    name: str
    body: str
    chapters: Sequence[Chapter]
    caveat: str


def _headed(title: str, label: str, body: str) -> str:
    return f"{heading(title, label)}\n\n{demote(body)}"


def _chapters(part: OutcomePart) -> list[str]:
    """A caveat that names a treatment stands beside that treatment's numbers too."""
    blocks, plain = [], True
    for chapter in (one for one in part.chapters if one.printed):
        named = any(name.casefold() in part.caveat.casefold() for name in chapter.title.split(" vs ") if len(name) > 3)
        blocks.append(_headed(chapter.title, chapter.label, f"{strong(part.caveat)}\n\n" * named + chapter.printed))
        plain &= not any(title for _, title, _ in sections(chapter.printed))
    # Chapters without sections of their own would swamp the list of contents.
    if blocks and plain:
        return [
            _headed("Where each target’s estimate comes from", f"{part.label}-targets".lstrip("-"), "\n\n".join(blocks))
        ]
    return blocks


def whole_text(shared: str, parts: Sequence[OutcomePart]) -> str:
    """`shared` is what a review's outcomes have in common. Its discussion follows them."""
    texts = ["\n\n".join([part.body, *_chapters(part)]) for part in parts]
    if not shared:
        return texts[0]
    opening, closing = (
        [t for name, _, t in sections(shared) if (name == "discussion") == last] for last in (False, True)
    )
    outcomes = [
        f"## {escape(part.name)} {{#sec-{part.label} .outcome}}\n\n{demote(text)}"
        for part, text in zip(parts, texts, strict=True)
    ]
    return "\n\n".join(block.strip() for block in [*opening, *outcomes, *closing])
