"""The entries under `flow`, by the names that people give them, as counts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from cspnma_lib.errors import KeyPath, SettingsError, about, suggest

# Each count by its documented name, with its others. The words of _FILLER may stand anywhere in a name.
_NAMES = {
    "identified": "records, records identified, identified records, found, records found, sources, search",
    "removed": "records removed, removed before screening, records removed before screening",
    "screened": "records screened, screened records, abstracts screened, titles screened, after duplicates",
    "records_excluded": "excluded records, excluded screening, screening excluded, abstracts excluded, "
    "excluded abstracts, screened out, excluded title abstract",
    "sought": "reports sought, fulltext sought",
    "not_retrieved": "reports not retrieved, fulltext not retrieved, unavailable, not found",
    "assessed": "reports assessed, fulltext, fulltext assessed, fulltext screened, assessed fulltext",
    "reports_excluded": "excluded reports, fulltext excluded, excluded fulltext, reasons, exclusion reasons, "
    "exclusions, excluded reasons, studies excluded",
    "excluded": "",
    "included": "studies, studies included, included studies, new studies",
    "reports": "reports included, included reports, reports included studies, new reports",
    "previous": "previous studies, previous version, studies previous version",
    "previous_reports": "reports previous version",
    "other": "other methods, other sources, additional, additional records",
}
# Names for a part of a count, with the count and the words that the diagram prints.
_PARTS = {
    "databases, database, database results, identified databases": ("identified", "Databases"),
    "registers, registries, register results, identified registers": ("identified", "Registers"),
    "websites": ("identified", "Websites"),
    "organisations, organizations": ("identified", "Organisations"),
    "citations, citation searching": ("identified", "Citation searching"),
    "duplicates, duplicates removed, duplicate records, duplicate records removed": ("removed", "Duplicate records"),
    "automation, automation tools, marked as ineligible automation tools": (
        "removed",
        "Marked as ineligible by automation tools",
    ),
    "removed other, removed other reasons, other reasons": ("removed", "Other reasons"),
}
_FILLER = {
    "n",
    "number",
    "of",
    "for",
    "from",
    "at",
    "in",
    "by",
    "with",
    "and",
    "the",
    "review",
    "eligibility",
    "retrieval",
}
_KNOWN = {
    name: (key, "") for key, others in _NAMES.items() for name in (key.replace("_", " "), *others.split(", ")) if name
} | {name: part for names, part in _PARTS.items() for name in names.split(", ")}
# These two may hold `studies` and `reports`, which are not parts of a sum.
_STUDIES = {"included": "reports", "previous": "previous_reports"}
_COUNT_WORDS = ("n", "count", "number", "total")


@dataclass(frozen=True)
class Count:
    total: int
    parts: tuple[tuple[str, int], ...] = ()  # the sources or reasons
    key: KeyPath = ()  # where it was typed; nowhere if it follows from the others


def _meaning(name: object) -> tuple[str, str] | None:
    words = re.findall(r"[^\W_]+", re.sub(r"full[\W_]?texts?", "fulltext", str(name).casefold()))
    text = " ".join(word for word in words if word not in _FILLER)
    return _KNOWN.get(text) or _KNOWN.get(text.removeprefix("records ").removesuffix(" before screening"))


def refuse(key: KeyPath, text: str) -> NoReturn:
    with about(*key):
        raise SettingsError(text)


def _whole(value: Any, key: KeyPath) -> int:
    text = str(value).strip()
    if not re.fullmatch(r"(\d{1,12}|\d{1,3}([,_'\s]\d{3}){1,3})(\.0)?", text, re.ASCII):
        name = next(step for step in reversed(key) if isinstance(step, str))
        refuse(key, f'In flow, "{name}" cannot be {value!r}. Give a whole number, such as 120.')
    return int(re.sub(r"\D", "", text.removesuffix(".0")))


def _items(value: Any, key: KeyPath) -> Iterator[tuple[str, int]]:
    """Labels and their counts, from a mapping, or a list of mappings or of {reason: …, n: …}."""
    if isinstance(value, list | tuple):
        for place, item in enumerate(value):
            yield from _items(item, (*key, place))
    elif not isinstance(value, Mapping):
        refuse(key, f"In flow, {value!r} has no count. Write it as `Wrong population: 12`.")
    elif len(value) == 2 and (label := next((k for k in ("reason", "source", "name") if k in value), None)):
        (other,) = set(value) - {label}
        yield str(value[label]), _whole(value[other], (*key, other))
    else:
        for name, inner in value.items():
            if isinstance(inner, Mapping | list):
                yield from _items(inner, (*key, name))
            else:
                # A key's name is put into words, and a label of the authors' own stays as it is.
                found = _meaning(name) if str(name).islower() else None
                yield (found and found[1]) or str(name), _whole(inner, (*key, name))


def _count(entries: list[tuple[str, str, Any]], where: KeyPath) -> Count:
    """One count from the entries that give its total or its parts."""
    totals: list[tuple[int, KeyPath]] = []
    parts: list[tuple[str, int]] = []
    for name, label, value in entries:
        key = (*where, name)
        items = list(_items(value, key)) if isinstance(value, Mapping | list | tuple) else [(label, _whole(value, key))]
        stated = [n for text, n in items if not text or text.casefold() in _COUNT_WORDS]
        own = [(text, n) for text, n in items if text and text.casefold() not in _COUNT_WORDS]
        if label and stated:
            own = list(_agreed([(n, key) for n in stated], own, key).parts) or [(label, stated[0])]
        else:
            totals += [(n, key) for n in stated]
        parts += own
    return _agreed(totals, parts, (*where, entries[0][0]))


def _agreed(totals: list[tuple[int, KeyPath]], parts: list[tuple[str, int]], key: KeyPath) -> Count:
    if len(totals) > 1:
        first, second = (place for _, place in totals[:2])
        refuse(second, f'In flow, "{first[-1]}" and "{second[-1]}" are one count. Keep one of them.')
    added = sum(n for _, n in parts)
    total, key = totals[0] if totals else (added, key)
    if parts and added != total:
        refuse(
            key,
            f'In flow, "{key[-1]}" is {total:,}, but its parts add up to {added:,}. '
            "Count each record under one source or reason only.",
        )
    return Count(total, tuple(parts), key)


def _is_search(value: Any) -> bool:
    """Whether `other` has steps of its own. If not, it only names more sources for the one search."""
    steps = {found[0] for name in (value if isinstance(value, Mapping) else ()) if (found := _meaning(name))}
    return bool(steps - {"identified"})


def counts(flow: Mapping[str, Any], where: KeyPath = ()) -> tuple[dict[str, Count], dict[str, Count]]:
    """The counts by their documented names, and those of a search by other methods."""
    entries: dict[str, list[tuple[str, str, Any]]] = {}
    other: dict[str, Count] = {}
    for name, value in flow.items():
        if not (found := _meaning(name)) or (where and found[0] in ("other", "previous", "previous_reports")):
            known = [key for key in _NAMES if key != "excluded"] + ["duplicates", "databases", "registers"]
            refuse((*where, name), f'"{name}" is not a count of the flow diagram. {suggest(str(name), known)}')
        if found[0] == "other" and _is_search(value):
            other = counts(value, (name,))[0]
        elif value not in (None, "", {}, []):
            key, label = ("identified", "Other sources") if found[0] == "other" else found
            entries.setdefault(key, []).append((name, label, value))
    result: dict[str, Count] = {}
    for key, own in entries.items():
        result |= _studies_and_reports(key, own, where) if key in _STUDIES else {key: _count(own, where)}
    if plain := result.pop("excluded", None):
        # On its own the word could mean either step. Reasons are given for reports, and sums check the choice.
        late = "records_excluded" in result or (bool(plain.parts or where) and "reports_excluded" not in result)
        if result.setdefault("reports_excluded" if late else "records_excluded", plain) is not plain:
            refuse(plain.key, "In flow, records_excluded and reports_excluded leave no place for excluded.")
    return result, other


def _studies_and_reports(key: str, entries: list[tuple[str, str, Any]], where: KeyPath) -> dict[str, Count]:
    name, _, value = entries[0]
    if len(entries) > 1 or not isinstance(value, Mapping):
        return {key: _count(entries, where)}
    found = {}
    for inner, number in value.items():
        place, kind = (*where, name, inner), (_meaning(inner) or ("",))[0]
        if kind not in ("included", "reports"):
            refuse(place, f'In flow, "{name}" takes a number, or studies and reports, and not "{inner}".')
        found[key if kind == "included" else _STUDIES[key]] = Count(_whole(number, place), key=place)
    return found
