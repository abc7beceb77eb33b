"""The names that the user or a legend gives to the treatments."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from cspnma_lib.errors import SettingsError, about, suggest
from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.tables.legend import Legend
from cspnma_lib.reading.tables.reading import Reading


def new_names(reading: Reading, wanted: str | Mapping[str, str] | None, findings: Findings) -> dict[str, str]:
    """By label. Labels that keep their name are left out."""
    if wanted is None:
        if reading.legend:
            code, name = min(reading.legend.names.items(), key=lambda item: natural_key(item[0]))
            findings.notes.append(
                f"The data have a legend of treatment codes, such as {code} for {quoted(name[0])}. "
                "--treatments legend puts its names in place of the codes."
            )
        return {}
    used = {
        label for i in reading.columns.of("treatment") for label in reading.table.labels(i) if not is_missing(label)
    }
    used |= set(reading.columns.arm_names.values())
    if isinstance(wanted, str):
        with about("treatments"):
            return _from_legend(reading.legend, used, findings)
    found = _matched(wanted, reading.labels, findings)
    # A new name that is another label already, however it is spelt, takes that label in.
    targets = {identity(name): name for name in reversed(found.values())}
    found = {label: targets[key] for label in used if (key := identity(found.get(label, label))) in targets}
    _report(found, findings)
    return found


def _matched(wanted: Mapping[str, str], labels: Collection[str], findings: Findings) -> dict[str, str]:
    """An exact key wins over one with *, and a longer of those over a shorter."""
    found: dict[str, str] = {}
    unmatched = []
    known = {identity(label) for label in labels}
    for old in sorted(wanted, key=lambda old: (identity(old) not in known, -len(old.replace("*", "")))):
        parts = [identity(old)] if identity(old) in known else identity(old).split("*")
        matching = [label for label in labels if _fits(identity(label), parts)]
        found = dict.fromkeys(matching, wanted[old]) | found
        unmatched += [old] * (not matching)
    for old in unmatched:
        if not found or get_close_matches(
            identity(old), [identity(label) for label in labels if label not in found], 1, 0.8
        ):
            with about("treatments", old):
                raise SettingsError(f"--rename: no treatment is called {quoted(old)}. {suggest(old, sorted(labels))}")
    if unmatched:
        findings.warn(
            f"No treatment is called {names(unmatched, 10)}, so nothing was renamed for it. Check the spelling."
        )
    return found


def _fits(label: str, parts: list[str]) -> bool:
    middle = "".join(f"(?>.*?{re.escape(part)})" for part in parts[1:-1])
    last = f".*{re.escape(parts[-1])}" * (len(parts) > 1)
    return bool(re.fullmatch(re.escape(parts[0]) + middle + last, label))


def _report(found: Mapping[str, str], findings: Findings) -> None:
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for label in sorted(found, key=natural_key):
        groups[found[label]].setdefault(identity(label), label)
    ordered = {name: list(groups[name].values()) for name in sorted(groups, key=natural_key)}
    if renamed := [
        f"{quoted(own[0])} as {quoted(name)}" for name, own in ordered.items() if own[1:] == [] and own != [name]
    ]:
        findings.notes.append(f"Treatments were renamed: {listing(renamed)}.")
    if lumped := [f"{names(own)} as {quoted(name)}" for name, own in ordered.items() if own[1:]]:
        findings.notes.append(f"These labels were lumped, and analysed as one treatment each: {'; '.join(lumped)}.")


def _from_legend(legend: Legend | None, used: Collection[str], findings: Findings) -> dict[str, str]:
    if legend is None:
        raise SettingsError(
            "--treatments legend: no legend of the treatments’ codes was found. Add one beside the table, a code and "
            "its name on each row, or name the treatments with --rename CODE=NAME."
        )
    by_code = {identity(code): " / ".join(own) for code, own in legend.names.items()}
    found = {label: by_code[identity(label)] for label in used if identity(label) in by_code}
    if several := sorted((code for code, own in legend.names.items() if own[1:] and code in used), key=natural_key):
        findings.notes.append(
            f"The legend gives several names to {names(several)}. Each code is one treatment, under all its names."
        )
    codes = defaultdict(set)
    for label, name in found.items():
        codes[identity(name)].add(identity(label))
    if twins := sorted((label for label, name in found.items() if len(codes[identity(name)]) > 1), key=natural_key):
        found |= {label: f"{found[label]} ({label})" for label in twins}
        findings.warn(
            f"The legend gives one name to the codes {names(twins)}. They were kept apart; correct "
            "the legend or the codes."
        )
    if unnamed := sorted(set(used) - set(found), key=natural_key):
        findings.warn(
            f"The legend has no name for {names(unnamed)}, so the code stands in its place. Add it to the legend."
        )
    findings.notes.append("The treatments were named from the legend of their codes.")
    return found
