"""Labels that are spelt in more than one way."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.network.network import Study
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import narrow
from cspnma_lib.reading.findings import Findings, names, quoted


def common_spellings(labels: Iterable[str], what: str, findings: Findings) -> dict[str, str]:
    """Map each label to the commonest one that differs from it only in case or spacing."""
    counts = Counter(labels)
    groups = defaultdict(list)
    for label in counts:
        groups[identity(narrow(label))].append(label)
    merged = [sorted(g, key=lambda label: (-counts[label], label)) for g in groups.values() if len(g) > 1]
    if merged:
        merged.sort(key=lambda group: natural_key(group[0]))
        changes = listing(f"{names(group[1:])} as {quoted(group[0])}" for group in merged)
        findings.notes.append(f"{what} labels that differ only in case or spacing were read as one: {changes}.")
    return {label: label for label in counts} | {label: group[0] for group in merged for label in group}


def warn_of_slips(studies: Sequence[Study], findings: Findings) -> None:
    tested_in = defaultdict(set)
    for position, study in enumerate(studies):
        for treatment in study.treatments:
            tested_in[treatment].add(position)
    near = defaultdict(list)
    for label in sorted(tested_in, key=natural_key):
        for form in set(_forms(label)):
            near[form].append(label)
    pairs = {pair for group in near.values() for pair in combinations(group[:30], 2) if _is_slip(*pair)}
    # Nobody spells one treatment in two ways within a study, so such labels are meant to differ.
    slips = [(a, b) for a, b in sorted(pairs) if tested_in[a].isdisjoint(tested_in[b])]
    if slips:
        findings.warn(
            "Some treatment labels differ so little that one may be a typing slip. They were analysed as "
            f"different treatments: {'; '.join(map(names, slips[:50]))}."
        )


def _plain(label: str) -> str:
    """Without case, accents, and the punctuation between words. Equal numbers get one spelling."""
    if re.fullmatch(r"[0-9]+(\.0+)?", label):
        return label.partition(".")[0].lstrip("0")
    letters = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    return identity(re.sub(r"(?<=[^\W\d_]{2})[-–‐_.](?=\w)|[.,;]$", "", letters))


def _forms(label: str) -> Iterator[str]:
    """Labels one keystroke apart share one of these, which saves comparing every pair."""
    plain = _plain(label)
    yield plain
    if 5 <= len(plain) <= 100:
        yield from (plain[:i] + plain[i + 1 :] for i in range(1, len(plain)) if plain[i].isalpha())


def _is_slip(first: str, second: str) -> bool:
    if _plain(first) == _plain(second):
        return True
    words = [re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\S", label) for label in (first, second)]
    differing = [(a.lower(), b.lower()) for a, b in zip(*words, strict=False) if a.lower() != b.lower()]
    if len(words[0]) != len(words[1]) or len(differing) != 1:
        return False
    a, b = sorted(differing[0], key=len)
    # Short words are codes (SSRI, SNRI), and a first letter often carries meaning (typical, atypical).
    if len(a) < 5 or len(b) < 6 or a[0] != b[0] or (first.isupper() and second.isupper() and len(b) < 7):
        return False
    at = next((i for i in range(len(a)) if a[i] != b[i]), len(a))
    if len(a) < len(b):
        return a[at:] == b[at + 1 :]
    swapped = a[at : at + 2] == b[at : at + 2][::-1] and a[at + 2 :] == b[at + 2 :]
    # A last letter may number a series, and a second may make an opposite (micro, macro).
    return swapped or (1 < at < len(a) - 1 and a[at + 1 :] == b[at + 1 :])
