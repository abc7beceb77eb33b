"""The words for a study's risk of bias or indirectness."""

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


def parse_rating(label: str) -> str | None:
    """The rating that a word, a letter or 1, 2 or 3 stands for."""
    word = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))
    level = {"1": 0, "2": 1, "3": 2}.get(label.strip(), _LEVELS.get(word))
    return None if level is None else RATINGS[level]
