"""The outcomes of a review: what each inherits, and the problems of all of them together."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from cspnma_lib.datasets.catalogue import DatasetMissing
from cspnma_lib.errors import CspnmaError, DataError, KeyPath, Problem, SettingsError, about, problems_in, reworded
from cspnma_lib.keys import validated
from cspnma_lib.report.files import DEVICES, distinct, slug
from cspnma_lib.report.settings.settings import Outcome, Settings, validate

_OF_THE_REVIEW = {"flow", "two_outcomes"}
_NOT_INHERITED = {"outcome", "text", *_OF_THE_REVIEW}
# An item of these lists may name a study or a treatment that only some of the outcomes have.
_AS_FAR_AS_THEY_APPLY = {"targets", "sensitivity", "funnel_order", "judgements", "order"}
_REVIEW_SECTIONS = (
    *("introduction", "summary", "attention", "methods", "flow", "included", "transitivity", "across", "discussion"),
    *("outcomes", "findings", "abbreviations", "provenance", "references", "prisma", "index", "explorer", "downloads"),
)
_LONGEST_SLUG = 100
Made = TypeVar("Made")


def outcome_slug(name: str) -> str:
    """The name of an outcome's folder of result files."""
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", name).lower()).strip("-")


def outcome_labels(names: Iterable[str]) -> dict[str, str]:
    """What each outcome's section is cited by, and what its other labels begin with."""
    names = list(names)
    labels = distinct([*_REVIEW_SECTIONS, *(slug(name, "outcome") for name in names)])
    return dict(zip(names, labels[len(_REVIEW_SECTIONS) :], strict=True))


def _check_name(name: str, earlier: list[str]) -> None:
    folder = outcome_slug(name)
    if not folder or len(folder.encode()) > _LONGEST_SLUG or DEVICES.fullmatch(folder):
        raise SettingsError(
            "Its name cannot name a folder. Give it a short name with letters or digits, "
            "and any longer description under `outcome`."
        )
    for other in earlier:
        if outcome_slug(other) == folder:
            raise SettingsError(f'Its results and those of "{other}" would both go into tables/{folder}. Rename one.')


def _merged(review: Settings, entry: dict[str, Any]) -> dict[str, Any]:
    """An entry's keys over the inherited ones. A key that it leaves empty goes back to its default."""
    own = validated(Outcome, entry)
    for key in sorted(_OF_THE_REVIEW & entry.keys()):
        with about(key):
            raise SettingsError(f"`{key}` belongs to the whole review. Move it to the top of the file.")
    barred = _NOT_INHERITED | ({"source", "caveat"} if own.data else set())
    inherited = {k: v for k, v in review.given().items() if k in Outcome.model_fields and k not in barred}
    keys = {"outcome": own.name} | {k: v for k, v in inherited.items() if k not in entry}
    keys |= own.model_dump(exclude_unset=True, exclude={"name"})
    if own.columns:
        keys["columns"] = (review.columns or {}) | own.columns
    return keys


def _item(value: Any, path: KeyPath) -> Any:
    return _item(value[path[0]], path[1:]) if path else value


def _without(value: Any, path: KeyPath) -> Any:
    """The value less the item at `path`, or None if that leaves nothing, or leaves out no study."""
    if not path:
        return None
    step, inner = path[0], _without(value[path[0]], path[1:])
    if isinstance(value, list):
        return [inner if i == step else item for i, item in enumerate(value) if inner or i != step] or None
    if inner:
        return value | {step: inner}
    return None if step in ("leave_out", "comparison") else {k: v for k, v in value.items() if k != step} or None


def _fitting(
    keys: dict[str, Any], entry: dict[str, Any], make: Callable[[Settings], Made]
) -> tuple[Made, dict[str, Problem]]:
    """The outcome's plan, without the inherited items that do not apply to it, and what was said of each."""
    dropped: dict[str, Problem] = {}
    while True:
        try:
            return make(validate(keys)), dropped
        except SettingsError as error:
            (path, text), *others = problems_in(error)
            if others or len(path) < 2 or path[0] not in _AS_FAR_AS_THEY_APPLY - set(entry):
                raise
            key = str(path[0])
            left = _without(keys[key], path[1:])
            if (key == "targets" and not left) or (key == "judgements" and path[-1] != "comparison"):
                raise
            dropped[repr([key, _item(keys, path)])] = ((key,), text)
            keys = keys | {key: left}


def plan_outcomes(review: Settings, make: Callable[[Settings], Made]) -> dict[str, Made]:
    """A plan for each outcome, by name, or one error that holds the problems of all."""
    plans: dict[str, Made] = {}
    errors: list[CspnmaError] = []
    unused: list[tuple[str, Problem]] = []
    names: list[str] = []
    for place, entry in enumerate(review.outcomes):
        name = " ".join(str(entry.get("name") or "").split())
        try:
            keys = _merged(review, entry)
            with about("name"):
                _check_name(name, names)
            plans[name], dropped = _fitting(keys, entry, make)
            unused += dropped.items()
        except DatasetMissing:
            raise
        except CspnmaError as error:
            errors.append(reworded(error, [_placed(one, review, place, name) for one in problems_in(error)]))
        names.append(name)
    problems = [problem for error in errors for problem in problems_in(error)]
    times = Counter(item for item, _ in unused)
    for item, (key, text) in dict(unused).items():
        if not errors and times[item] >= sum(key[0] not in entry for entry in review.outcomes):
            problems.append((key, f"In every outcome: {text}"))
    if problems:
        raise reworded(DataError() if any(isinstance(e, DataError) for e in errors) else SettingsError(), problems)
    return plans


def outcome_settings(review: Settings) -> dict[str, Settings]:
    """Each outcome's settings, before any data are read."""
    return plan_outcomes(review, lambda settings: settings)


def _placed(problem: Problem, review: Settings, place: int, name: str) -> Problem:
    """The problem under the outcome's name, at the key that the outcome set or inherited."""
    key, text = problem
    lead = f'Outcome "{name}"' if name else f"Outcome {place + 1}"
    if key and key[0] not in review.outcomes[place] and key[0] in review.model_fields_set:
        return key, f"{lead}: {text} The outcome inherits `{key[0]}`, and can be given its own."
    return ("outcomes", place, *key), f"{lead}: {text}"
