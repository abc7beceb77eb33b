"""The section on whether each estimate compares like with like."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from cspnma_lib.display.figures.balance import balance as balance_figure
from cspnma_lib.display.markdown import bullets, heading, join, strong
from cspnma_lib.display.modifiers import mean_text, worth_showing
from cspnma_lib.display.numbers import number, percent
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import names, pairs_of
from cspnma_lib.results.balance import NOTABLE
from cspnma_lib.results.characteristics import Characteristic

_MOST = 6
_FEW_PAIRS = 6


class _Finding(NamedTuple):
    """One characteristic, with the row of each comparison for the level at which it differs most."""

    column: Characteristic
    targets: pd.DataFrame
    pairs: pd.DataFrame


def _largest_first(table: pd.DataFrame, column: str = "difference") -> pd.DataFrame:
    table = table.assign(gap=table[column].abs().round(9)).dropna(subset="gap")
    return table.sort_values("gap", ascending=False, kind="stable").drop_duplicates(["comparator", "treatment"])


def _flagged(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.gap > NOTABLE]


@once
def _findings(plan: Plan) -> list[_Finding]:
    """Those that differ in most targets come first. Two treatments, or two studies, leave nothing to find."""
    network, found = plan.fit.network, dict[str, tuple[Characteristic, list[pd.DataFrame]]]()
    if len(network.treatments) < 3 or len(network.studies) < 3:
        return []
    pairs = pairs_of(plan)
    table = plan.fit.balance(pairs)
    for column, _, rows in worth_showing(network, table.assign(target=table.index % len(pairs) < len(plan.targets))):
        found.setdefault(column.name, (column, []))[1].append(rows)
    ranked = [(column, _largest_first(pd.concat(levels))) for column, levels in found.values()]
    findings = [_Finding(column, rows[rows.target], rows) for column, rows in ranked]
    return sorted(findings, key=lambda one: (-len(_flagged(one.targets)), -len(_flagged(one.pairs))))


def _example(column: Characteristic, row: Any) -> str:
    first, second = (mean_text(column, mean) for mean in (row.treatment_mean, row.comparator_mean))
    if column.numeric:
        text = f"{row.treatment} was tested in trials with a mean of {first}, and {row.comparator} in trials with {second}"
    else:
        text = f"trials with “{row.level}” have {first} of the weight for {row.treatment} and {second} for {row.comparator}"
    known = f"; known for {percent(row.known)} of the weight" * bool(row.known < 0.9995)
    return f"In {row.treatment} vs {row.comparator}, {text} ({number(row.gap)} SD apart{known})."


def _extent(finding: _Finding, plan: Plan) -> str:
    size, targets = len(plan.fit.network.treatments), _flagged(finding.targets)
    overall = f"{len(_flagged(finding.pairs)):,} of all {size * (size - 1) // 2:,} comparisons"
    if targets.empty:
        return f"{overall}, though in no target"
    return listing(names(targets), 3) + f" ({overall})" * (len(_flagged(finding.pairs)) > len(targets))


def _links(plan: Plan, findings: list[_Finding]) -> str:
    """Trials can be alike at both ends of a path, and still differ on the way."""
    table, found = plan.fit.balance(plan.targets, links=True), []
    for finding in findings:
        rows = table[table.characteristic == finding.column.name]
        rows = rows[[name not in set(names(_flagged(finding.targets))) for name in names(rows)]]
        for row in _flagged(_largest_first(rows, "link_difference")).head(1).itertuples():
            found.append(f"{finding.column.label} at {row.link} in {row.treatment} vs {row.comparator} ({number(row.gap)} SD)")
    if not found:
        return ""
    return f" Where the two sides are alike, the trials still differ at a linking treatment: {listing(found, 3)}."


def balance(analysis: Analysis) -> Section:
    """The values of each study characteristic at which the estimates measure their two treatments."""
    plan = plan_of(analysis)
    if not (findings := _findings(plan)):
        return Section()
    uneven = [one for one in findings if len(_flagged(one.pairs))]
    items = []
    for one in uneven[:_MOST]:
        worst = (one.targets if len(_flagged(one.targets)) else one.pairs).iloc[0]
        items.append(join(strong(f"{one.column.label}:"), f" differs in {_extent(one, plan)}. {_example(one.column, worst)}"))
    text = (
        "An estimate that draws on indirect evidence measures its two treatments in different trials. If those "
        "differ in a characteristic that changes the effects, the estimate is biased. Differences of more than half "
        "the standard deviation (SD) between studies are pointed out."
    )
    rest = ""
    if more := [one.column.label for one in uneven[_MOST:]]:
        rest += f" Some comparisons also differ in {listing(more, 12)}."
    if even := [one for one in findings if _flagged(one.pairs).empty]:
        rest += f" No comparison with known values differs by that much in {listing([one.column.label for one in even], 12)}."
        if not uneven and (worst := max(even, key=lambda one: one.pairs.gap.iloc[0])).pairs.gap.iloc[0]:
            rest += f" The largest difference is in {worst.column.label}. {_example(worst.column, worst.pairs.iloc[0])}"
    rest += _links(plan, findings) + " Characteristics that the data do not hold may differ too."
    every = len(pairs_of(plan)) <= _FEW_PAIRS
    figure = None
    if any((one.pairs if every else one.targets).gap.any() for one in findings):
        figure = numbered("balance", balance_figure(plan.fit, in_order(plan, pairs_of(plan) if every else plan.targets)))
    opening = paragraph(text, *([" See ", figure, "."] if figure else []), "" if items else rest)
    return Section(heading("Balance of study characteristics", "balance"), opening, bullets(items), items and rest.strip() or None, figure)


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    plan = plan_of(analysis)
    uneven = [one for one in _findings(plan) if len(_flagged(one.pairs))]
    if uneven:
        size = len(analysis.network.treatments)
        found = [f"{one.column.label} ({len(_flagged(one.pairs)):,})" for one in uneven]
        targets = dict.fromkeys(name for one in uneven for name in names(_flagged(one.targets)))
        among = f"Among the targets this concerns {listing(targets, 4)}." if targets else "No target is among them."
        text = (
            f"In some of the {count(size * (size - 1) // 2, 'comparison')}, the trials behind the two treatments differ "
            f"by more than half a standard deviation. The characteristics, with the number of such comparisons, are "
            f"{listing(found, 4)}. {among}"
        )
        if len(uneven) == 1:
            text = (
                f"The trials behind the two treatments differ in {uneven[0].column.label}, by more than half a "
                f"standard deviation, in {_extent(uneven[0], plan)}."
            )
        yield "Unlike trials.", text


def methods(analysis: Analysis) -> Iterator[str]:
    if _findings(plan_of(analysis)):
        yield (
            "The balance of each study characteristic was assessed by averaging it with the coefficients that an "
            "estimate gives to the arms of each of its two treatments, rescaled over the studies that report it, "
            "and dividing the difference by the standard deviation between studies."
        )
