"""How a key is declared: once, as a field with its check and its command-line option.

Analysis files, `read`, `Analysis`, the commands and the templates' parameters all follow from those fields.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from cspnma_lib.errors import KeyPath, Problem, SettingsError, choice, reworded, suggest


class Keys(BaseModel):
    """A group of keys. Keys are only ever added, so that older files keep opening."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )


@dataclass(frozen=True)
class Flag:
    """A key's option on the command line. Without a `metavar` it is a switch, which sets the key to `sets`."""

    metavar: str
    help: str
    name: str = ""  # by default, the key's with hyphens
    gather: Callable[[Sequence[str]], Any] | None = None  # makes it repeatable, and turns its texts into the value
    sets: Any = True


@dataclass(frozen=True)
class Shape:
    """The remedy for a value of the wrong form."""

    advice: str


def checked(check: Callable[[Any], Any]) -> BeforeValidator:
    """A check that raises `SettingsError` in words of its own."""

    def run(value: Any) -> Any:
        try:
            return None if value is None else check(value)
        except SettingsError as error:
            raise PydanticCustomError("worded", "{text}", {"text": str(error)}) from None

    return BeforeValidator(run)


def one_of(name: str, known: Collection[str]) -> BeforeValidator:
    return checked(lambda value: choice(name, value, known, any_case=True))


AsList = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Texts = Annotated[list[str], AsList]
Group = TypeVar("Group", bound=Keys)


def _groups_in(annotation: Any) -> Iterator[type[Keys]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Keys):
        yield annotation
    for inner in get_args(annotation):
        yield from _groups_in(inner)


def _problem(group: type[Keys], values: Mapping[str, Any], item: ErrorDetails) -> str:
    key, last = str(item["loc"][0]), str(item["loc"][-1])
    if item["type"] == "worded":
        return item["msg"]
    if item["type"] == "extra_forbidden":
        owners = [group] if len(item["loc"]) == 1 else _groups_in(group.model_fields[key].annotation)
        return f'"{last}" is not a known key. {suggest(last, [n for owner in owners for n in owner.model_fields])}'
    advice = next((one.advice for one in group.model_fields[key].metadata if isinstance(one, Shape)), item["msg"] + ".")
    if item["type"] == "missing":
        return f'The key "{last}" is missing{f" under {key}" * (last != key)}. {advice}'
    return f"{key} cannot be {values.get(key)!r}. {advice}"


def _trail(values: Any, location: KeyPath) -> KeyPath:
    """Pydantic's location, without the names of the types that it tried."""
    trail = []
    for key in location:
        if key in (values if isinstance(values, Mapping) else range(len(values)) if isinstance(values, list) else ()):
            values = values[key]
            trail.append(key)
    return tuple(trail)


def validated(group: type[Group], values: Mapping[str, Any]) -> Group:
    """The keys, or an error with a line for each one at fault."""
    try:
        return group.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        # A value that fits none of its forms fails once for each, and the most specific complaint is the one to keep.
        items = sorted(error.errors(), key=lambda item: item["type"] not in ("worded", "extra_forbidden"))
        specific = {item["loc"][0] for item in items if item["type"] in ("worded", "extra_forbidden")}
        problems: dict[object, Problem] = {}
        for item in items:
            own = item["type"] in ("worded", "extra_forbidden")
            if own or item["loc"][0] not in specific:
                trail = _trail(values, item["loc"])
                problems.setdefault(trail if own else item["loc"][0], (trail, _problem(group, values, item)))
        raise reworded(SettingsError(), problems.values()) from None
