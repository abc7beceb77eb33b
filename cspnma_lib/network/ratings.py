"""The words for a study's risk of bias or indirectness."""

import re
import unicodedata

from cspnma_lib.network.network import RATINGS

_LEVELS = {
    word + suffix: level
    for level, words in enumerate(
        (
            "l low noconcerns",
            "m u moderate medium unclear some someconcern someconcerns",
            "h high majorconcerns",
        )
    )
    for word in words.split()
    for suffix in ("", "risk", "riskofbias", "rob", "indirectness")
}
_ROB2 = (
    "Randomisation process",
    "Deviations from intended interventions",
    "Missing outcome data",
    "Measurement of the outcome",
    "Selection of the reported result",
)
_ROB = r"(?:rob ?2?|risk[ _.]of[ _.]bias)[ _.:–-]+"
_NUMBERED = re.compile(rf"(?:{_ROB})?(?:d|domain)[ _.]?([1-5])(?:[ _.:–-]+(\D.*))?", re.IGNORECASE)
_PREFIXED = re.compile(rf"{_ROB}(.+)", re.IGNORECASE)


def parse_rating(label: str) -> str | None:
    """The rating that a word, a letter or 1, 2 or 3 stands for."""
    word = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))
    level = {"1": 0, "2": 1, "3": 2}.get(label.strip(), _LEVELS.get(word))
    return None if level is None else RATINGS[level]


def bias_domain(header: str) -> str | None:
    """The domain of bias that a header such as rob_blinding or D2 names."""
    if match := _NUMBERED.fullmatch(header):
        return _ROB2[int(match[1]) - 1] if not match[2] else _sentence(match[2])
    match = _PREFIXED.fullmatch(header)
    name = _sentence(match[1]) if match else ""
    return name if name and not name.startswith(("Overall", "Total")) and not name.isdigit() else None


def _sentence(words: str) -> str:
    words = " ".join(re.sub(r"[_.]", " ", words).split())
    words = words[1:-1] if words.startswith("(") and words.endswith(")") else words
    return words[:1].upper() + words[1:]
