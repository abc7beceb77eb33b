"""The errors that a user can mend, and the wording that they share."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

# The keys and positions that lead to a value in an analysis file.
KeyPath = tuple[str | int, ...]
Problem = tuple[KeyPath, str]


class CspnmaError(Exception):
    """A problem with the user's input. The message names the place, the cause and the remedy."""


class DataError(CspnmaError):
    """The data cannot be analysed as they stand."""


class SettingsError(CspnmaError):
    """An option, an argument or an analysis file asks for something that does not exist."""


class BuildError(Exception):
    """A build failed for a reason other than the user's data or settings."""


Error = TypeVar("Error", bound=CspnmaError)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists the known ones."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = [f'"{name}"' for name in by_folded.values()]
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from {', '.join(names[:30])}{more}."


def choice(name: str, value: object, known: Collection[str], any_case: bool = False) -> str:
    """The known word that `value` is."""
    for word in known:
        if word == value or (any_case and word.casefold() == str(value).strip().casefold()):
            return word
    raise SettingsError(f'{name} cannot be "{value}". Choose from {", ".join(known)}.')


def problems_in(error: CspnmaError) -> list[Problem]:
    return list(vars(error).get("_problems") or [((), str(error))])


def reworded(error: Error, problems: Iterable[Problem]) -> Error:
    """The error, made to hold these problems: a line for each."""
    vars(error)["_problems"] = found = list(problems)
    error.args = ("\n".join(text for _, text in found),)
    return error


@contextmanager
def about(*key: str | int) -> Iterator[None]:
    """Mark an error as that of one key, such as ("sensitivity", 0), so that its line in a file can be named."""
    try:
        yield
    except CspnmaError as error:
        reworded(error, [((*key, *inner), text) for inner, text in problems_in(error)])
        raise
