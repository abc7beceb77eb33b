"""The section on whether each estimate compares like with like."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from cspnma_lib.display.figures.balance import balance as balance_figure
from cspnma_lib.display.markdown import bullets, heading, join, strong
from cspnma_lib.display.modifiers import mean_text, worth_showing
from cspnma_lib.display.numbers import number, percent
from cspnma_lib.display.wording import capitalised
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import names, pairs_of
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
    b, a = row.treatment, row.comparator
    if column.numeric:
        text = f"{column.label} averages {first} in the trials behind {b}, and {second} in those behind {a}"
    else:
        text = f"trials with {column.label} “{row.level}” have {first} of the weight for {b}, and {second} for {a}"
    known = f"; known for {percent(row.known)} of the weight" * bool(row.known < 0.9995)
    return f"In {b} vs {a}, {text} ({number(row.gap)} SD apart{known})."


def _extent(pairs: int, targets: list[str], plan: Plan) -> str:
    size = len(plan.fit.network.treatments)
    if pairs == len(targets):
        return listing(targets, 3)
    among = f"among them {listing(targets, 3)}" if targets else "none of them a target"
    return f"{pairs:,} of the {size * (size - 1) // 2:,} comparisons, {among}"


def _item(finding: _Finding, plan: Plan) -> str:
    targets = _flagged(finding.targets)
    extent = _extent(len(_flagged(finding.pairs)), names(targets), plan)
    example = _example(finding.column, (targets if len(targets) else finding.pairs).iloc[0])
    return join(strong(capitalised(finding.column.label)), f" differs in {extent}. {example}")


def _links(plan: Plan, findings: list[_Finding]) -> str:
    """Trials can be alike at both ends of a path, and still differ on the way."""
    table, found = plan.fit.balance(plan.targets, links=True), []
    for column, targets, _ in findings:
        rows, told = table[table.characteristic == column.name], set(names(_flagged(targets)))
        rows = rows[[name not in told for name in names(rows)]]
        for row in _flagged(_largest_first(rows, "link_difference")).head(1).itertuples():
            found.append(f"{column.label} at {row.link} in {row.treatment} vs {row.comparator} ({number(row.gap)} SD)")
    return f"The trials of a target also differ at a linking treatment: {listing(found, 3)}." * bool(found)


def _others(plan: Plan, findings: list[_Finding], uneven: list[_Finding]) -> Iterator[str]:
    if more := [one.column.label for one in uneven[_MOST:]]:
        yield f"Some comparisons also differ in {listing(more, 12)}."
    if even := [one.column.label for one in findings[len(uneven) :]]:
        yield f"No comparison with known values differs by that much in {listing(even, 12, 'or')}."
    column, _, pairs = max(findings, key=lambda one: one.pairs.gap.iloc[0])
    if not uneven and pairs.gap.iloc[0]:
        yield f"The largest difference is in {column.label}. {_example(column, pairs.iloc[0])}"
    yield _links(plan, findings)
    if mixed := [one.column.label for one in findings if one.column.uneven]:
        yield (
            f"The arms of some studies differ in {listing(mixed, 12, 'or')}. Each study counts with one value for all "
            "its arms, which does not suit a characteristic of the treatment, such as a dose."
        )
    yield "Characteristics that the data do not hold may differ too."


def balance(analysis: Analysis) -> Section:
    """The values of each study characteristic at which the estimates measure their two treatments."""
    plan = plan_of(analysis)
    if not (findings := _findings(plan)):
        return Section()
    uneven, every = [one for one in findings if len(_flagged(one.pairs))], len(pairs_of(plan)) <= _FEW_PAIRS
    figure = None
    if any((one.pairs if every else one.targets).gap.any() for one in findings):
        figure = numbered(
            "balance", balance_figure(plan.fit, in_order(plan, pairs_of(plan) if every else plan.targets))
        )
    text = (
        "An estimate that draws on indirect evidence measures its two treatments in different trials. If those "
        "differ in a characteristic that changes the effects, the estimate is biased. Differences of more than half "
        "the standard deviation (SD) between studies are pointed out"
    )
    return Section(
        heading("Balance of study characteristics", "balance"),
        paragraph(text, *([" (", figure, ")."] if figure else ["."])),
        bullets([_item(one, plan) for one in uneven[:_MOST]]),
        " ".join(filter(None, _others(plan, findings, uneven))),
        figure,
    )


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """Among many pairs some always differ, so only a target counts, and only where most of its values are known."""
    found = [(one.column, _flagged(one.targets[one.targets.known > 0.5])) for one in _findings(plan_of(analysis))]
    if uneven := sorted((one for one in found if len(one[1])), key=lambda one: -one[1].gap.iloc[0]):
        targets = dict.fromkeys(name for _, rows in uneven for name in names(rows))
        column, rows = uneven[0]
        yield (
            "The trials being compared are not alike.",
            f"For {listing(targets, 3)}, the trials behind the two treatments differ by more than half a standard "
            f"deviation in {listing([one.label for one, _ in uneven], 4, 'or')}. {_example(column, rows.iloc[0])}",
        )


def methods(analysis: Analysis) -> Iterator[str]:
    if _findings(plan_of(analysis)):
        yield (
            "The balance of each study characteristic was assessed by averaging it with the coefficients that an "
            "estimate gives to the arms of each of its two treatments, rescaled over the studies that report it, "
            "and dividing the difference by the standard deviation between studies."
        )
