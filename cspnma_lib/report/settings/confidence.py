"""The keys for confidence in the evidence, and for absolute effects."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field

from cspnma_lib.diagnostics.confidence import DOMAINS, GRADES, LEVELS
from cspnma_lib.errors import SettingsError, choice
from cspnma_lib.keys import AnyCase, AsList, Flag, Keys, Shape, checked

_EXAMPLE = "{domain: reporting_bias, level: no concerns, reason: Registries were searched}"


class Judgement(Keys):
    """The authors' level for a domain, or their overall rating. Without a comparison it holds for every one."""

    comparison: str | dict[str, str] | tuple[str, str] | None = None
    domain: str
    level: str
    reason: str


def _check_commas(entry: Mapping[str, Any]) -> None:
    """Within braces a comma ends a text, and YAML makes what follows a key with no value."""
    for key, following in pairwise(entry):
        if key in ("reason", "comparison") and following not in Judgement.model_fields and entry[following] is None:
            raise SettingsError(
                f'The {key} of this judgement ends at its comma, before "{following}". '
                f"Put quotes around the whole {key}."
            )


def _complete(entry: Any) -> Any:
    """Which levels exist depends on the domain, so an entry is checked as a whole."""
    if isinstance(entry, Mapping):
        _check_commas(entry)
    if isinstance(entry, Judgement) or (isinstance(entry, Mapping) and set(entry) - set(Judgement.model_fields)):
        return entry  # an unknown key has a message of its own
    if not isinstance(entry, Mapping):
        raise SettingsError(f"A judgement cannot be {entry!r}. Write it as {_EXAMPLE}.")
    for key in ("domain", "level", "reason"):
        if isinstance(entry.get(key), list | dict):
            raise SettingsError(
                f"The {key} of a judgement must be one text. Put quotes around it, or write two entries."
            )
        if not str(entry.get(key) or "").strip():
            raise SettingsError(f"This judgement has no {key}. Each needs a domain, a level and a reason: {_EXAMPLE}.")
    if "comparison" in entry and isinstance(entry["comparison"], list) and len(entry["comparison"]) != 2:
        raise SettingsError('A judgement is of one comparison, such as "B vs A". Write an entry for each.')
    domain = choice("domain", re.sub(r"[ -]", "_", str(entry["domain"])), (*DOMAINS, "confidence"), any_case=True)
    words = GRADES if domain == "confidence" else LEVELS
    return {**entry, "domain": domain, "level": choice(f"The level of {domain}", entry["level"], words, any_case=True)}


class ConfidenceKeys(Keys):
    important: Annotated[
        float | None,
        Shape("Give the smallest effect that matters as one number: a ratio such as 1.25, or a difference."),
        Flag("NUMBER", "The smallest effect that matters, as a ratio or a difference. Confidence needs it."),
    ] = None
    rating_rule: Annotated[Literal["average", "majority", "highest"], AnyCase] = "average"
    judgements: Annotated[
        list[Annotated[Judgement, checked(_complete)]],
        AsList,
        Shape(f"Write a list of entries such as `- {_EXAMPLE}`."),
    ] = []
    baseline: Annotated[
        float | None,
        Shape("Give the reference's risk, rate or mean as one number, such as 0.2 for a risk of 20%."),
        Flag("NUMBER", "The reference's risk, rate or mean. Default for counts: the median of its arms."),
    ] = None
    typical_sd: Annotated[
        float | None, Field(gt=0), Shape("Give a standard deviation above 0, on the scale that readers know best.")
    ] = None
