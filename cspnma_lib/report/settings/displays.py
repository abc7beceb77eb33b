"""The keys of the displays that journals expect."""

from typing import Annotated, Any, Literal

from cspnma_lib.keys import AnyCase, Flag, Keys, Shape


class DisplayKeys(Keys):
    order: Annotated[
        Literal["name", "effect"] | list[str] | None,
        AnyCase,
        Shape("Write name, effect, or a list of treatments such as [B, C, A]."),
        Flag("name|effect", "Of the treatments in figures and tables. Default: effect."),
    ] = None
    # Kept as it was typed, so that `results.selection` can name the line of a count that does not add up.
    flow: Annotated[
        dict[str, Any] | None,
        Shape("Write the counts of the search under it, one to a line, such as `identified: 1200`."),
    ] = None
    two_outcomes: Annotated[
        list[str] | None, Shape("Name the two outcomes to set against each other, as in [Response, Dropout].")
    ] = None
