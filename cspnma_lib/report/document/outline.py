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
    brief: bool


def _headed(title: str, label: str, kind: str, body: str) -> str:
    return f"## {escape(title)} {{#sec-{label} .{kind}}}\n\n{demote(body)}"


def targets_heading(part: OutcomePart) -> str:
    return heading("Where each target’s estimate comes from", f"{part.label}-targets".lstrip("-"))


def _chapters(part: OutcomePart) -> list[str]:
    blocks, caveat = [], part.caveat.casefold()
    for chapter in (one for one in part.chapters if one.printed):
        # A caveat that names a treatment stands beside that treatment's numbers too.
        named = any(name in caveat for name in chapter.title.casefold().split(" vs ") if len(name) > 3)
        text = f"{strong(part.caveat)}\n\n" * named + chapter.printed
        blocks.append(_headed(chapter.title, chapter.label, "brief" if part.brief else "target", text))
    # Brief chapters would swamp the list of contents, so they share a section.
    return [targets_heading(part), *map(demote, blocks)] if blocks and part.brief else blocks


def whole_text(shared: str, parts: Sequence[OutcomePart]) -> str:
    """`shared` is what a review's outcomes have in common. Its discussion follows them."""
    texts = ["\n\n".join([part.body, *_chapters(part)]) for part in parts]
    if not parts[0].label:
        return texts[0]
    opening = [text for name, _, text in sections(shared) if name != "discussion"]
    closing = [text for name, _, text in sections(shared) if name == "discussion"]
    outcomes = [_headed(part.name, part.label, "outcome", text) for part, text in zip(parts, texts, strict=True)]
    return "\n\n".join(block.strip() for block in [*opening, *outcomes, *closing])
