"""Rows that repeat an arm, and study labels that may stand for more than one trial."""

from collections import Counter, defaultdict
from itertools import pairwise

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import Findings, quoted, rows_text
from cspnma_lib.reading.studies.records import Arm, check_arm_count
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.study_key import YEARS
from cspnma_lib.reading.tables.table import Table

_OWN_LABEL = "If these are different trials, give each its own label"


def _content(arm: Arm) -> tuple[str, tuple[tuple[str, float], ...]]:
    return arm.treatment, tuple(arm.values.items())


def _studies_at(found: dict[str, list[int]]) -> str:
    return listing(f"{quoted(name)} ({rows_text(found[name])})" for name in sorted(found, key=natural_key))


def merge_rows(studies: dict[str, list[Arm]], table: Table, findings: Findings) -> None:
    """With arms side by side, a study on several rows lists pairs, so each arm is kept once."""
    doubled = {}
    for name, arms in studies.items():
        rows = defaultdict(list)
        for arm in sorted(arms, key=lambda arm: (arm.row, arm.number)):
            rows[arm.row].append(arm)
        if len(rows) == 1 or any(arm.faulty for arm in arms):
            continue
        check_arm_count(name, len(set(map(_content, arms))))
        contents = {row: Counter(map(_content, found)) for row, found in rows.items()}
        if len({frozenset(content.items()) for content in contents.values()}) < len(rows):
            doubled[name] = list(rows)
        kept: list[Arm] = []
        seen: Counter = Counter()
        for row, found in rows.items():
            fresh = contents[row] - seen
            seen |= contents[row]
            for arm in found:
                if fresh[_content(arm)]:
                    fresh[_content(arm)] -= 1
                    kept.append(arm)
        studies[name] = kept
        if cause := _disagreement(kept, list(contents.values())):
            findings.problem(
                f"{table.place(*rows)}: study {quoted(name)} is on several rows, {cause}. {_OWN_LABEL}. "
                "Otherwise give each arm the same numbers on every row, and each dose its own name.",
                min(rows),
            )
    if doubled:
        findings.warn(f"Repeated rows were counted once, and may be a paste error: {_studies_at(doubled)}.")


def _disagreement(arms: list[Arm], rows: list[Counter]) -> str:
    for treatment, count in Counter(arm.treatment for arm in arms).items():
        # Two arms of one treatment are real where some row shows both.
        if count > 1 and not any(sum(c[0] == treatment for c in row) > 1 for row in rows):
            versions = {_content(arm) for arm in arms if arm.treatment == treatment}
            if len(versions) > 1:
                return f"which give different numbers for {quoted(treatment)}"
    linked, size = set(rows[0]), 0
    while size < len(linked):
        size = len(linked)
        linked.update(*(row for row in rows if not linked.isdisjoint(row)))
    return "" if all(linked.issuperset(row) for row in rows) else "which do not share an arm"


def check_reuse(studies: dict[str, list[Arm]], table: Table, by_id: bool, findings: Findings) -> None:
    """With a row for each arm, two trials or outcomes under one label would pass for one large trial."""
    keys = [key(header) for header in table.headers]
    years = [table.labels(i) for i, word in enumerate(keys) if word in YEARS and not by_id]
    scattered = {name for name, arms in studies.items() if arms[-1].position - arms[0].position >= len(arms)}
    # In a table sorted by treatment every study is scattered, and that means nothing.
    by_study = 2 * sum(len(studies[name]) for name in scattered) <= len(table.rows) or _in_blocks(studies)
    suspect, doubled, vouched = {}, {}, {}
    for name, arms in studies.items():
        if len(arms) < 3 and arms[0].treatment != arms[-1].treatment:
            continue
        rows = [arm.row for arm in arms]
        contents = Counter(map(_content, arms))
        versions = Counter(treatment for treatment, values in contents if values)
        apart = by_study and name in scattered and min(map(len, _blocks(arms))) > 1
        again = len(versions) > 1 and min(versions.values()) > 1
        sizes = {(arm.treatment, arm.values.get("n")) for arm in arms}
        if again and by_id and name not in scattered and len(sizes) > len(versions):
            vouched[name] = rows
        elif again or (apart and _repeats_across(arms)):
            findings.problem(
                f"{table.place(*rows)}: the label {quoted(name)} seems to cover more than one trial or "
                f"outcome, since its comparisons start again with other numbers. {_OWN_LABEL}. If they are "
                "arms of one trial, put them next to each other and combine those of one treatment into "
                "one row.",
                rows[0],
            )
        elif len(contents) < len(arms):
            doubled[name] = [arm.row for arm in arms if contents[_content(arm)] > 1]
        elif apart or any(len(_distinct(column, arms)) > 1 for column in years):
            suspect[name] = rows
    if doubled:
        findings.warn(
            f"Identical rows were counted as separate arms, but may be a paste error: {_studies_at(doubled)}."
        )
    if vouched:
        findings.warn(
            f"Every treatment has several rows under one id in {_studies_at(vouched)}. They were combined as arms "
            f"of one trial. {_OWN_LABEL} and id."
        )
    if suspect:
        findings.warn(
            "Rows that lie apart or give different years were read as one study because they share a label, "
            f"but may be different trials: {_studies_at(suspect)}."
        )


def _distinct(column: list[str], arms: list[Arm]) -> list[str]:
    labels = (column[arm.position] for arm in arms)
    return list({identity(label): label for label in labels if not is_missing(label)}.values())


def _blocks(arms: list[Arm]) -> list[list[Arm]]:
    blocks = [[arms[0]]]
    for above, arm in pairwise(arms):
        if arm.position > above.position + 1:
            blocks.append([])
        blocks[-1].append(arm)
    return blocks


def _in_blocks(studies: dict[str, list[Arm]]) -> bool:
    return all(len(block) > 1 for arms in studies.values() if len(arms) > 1 for block in _blocks(arms))


def _repeats_across(arms: list[Arm]) -> bool:
    blocks = Counter(t for block in _blocks(arms) for t in {arm.treatment for arm in block})
    versions = Counter(treatment for treatment, _ in set(map(_content, arms)))
    return any(count > 1 and versions[treatment] > 1 for treatment, count in blocks.items())
