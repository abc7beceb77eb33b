"""Studies from a row for each pair of arms."""

from itertools import combinations

import numpy as np

from cspnma_lib.network import covariance
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import Floats
from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, StudyFault, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.drafts import Draft, Omissions, check_sizes, refused, studies_text
from cspnma_lib.reading.studies.records import Pair
from cspnma_lib.reading.studies.scales import to_analysis_scale, with_implied_scale
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import words

_CONTROLS = {"comparator", "control", "reference"}


def pair_studies(
    studies: dict[str, list[Pair]], table: Table, columns: Columns, options: Options, findings: Findings
) -> list[Draft]:
    check_sizes({name: len(_treatments(pairs)) for name, pairs in studies.items()})
    everything = [pair for pairs in studies.values() for pair in pairs]
    options = with_implied_scale(options, table.headers[columns.leads[0]], everything, "effect")
    to_analysis_scale(everything, "effect", table, columns.index[Slot("effect")], options, findings)
    sign = _sign(table, columns, options.direction, findings)
    order = {t: i for i, t in enumerate(sorted(_treatments(everything), key=natural_key))}
    omissions, drafts = Omissions(), []
    assumed, adjusted, derived = [], {}, False
    for name, pairs in studies.items():
        if any(pair.faulty for pair in pairs):
            drafts.append(refused(name, _treatments(pairs)))
            continue
        used = []
        for pair in pairs:
            if "effect" in pair.values and "se" in pair.values:
                used.append(pair)
            else:
                omissions.missing_value(name, pair.row, pair.first, pair.second)
        if not used:
            omissions.no_comparison(name, (pair.row for pair in pairs), ())
            continue
        treatments = tuple(sorted(_treatments(used), key=order.__getitem__))
        try:
            if _is_complete(used, treatments):
                values, matrix, moved = _from_all_pairs(used, treatments)
                if moved > 1e-9:
                    adjusted[name] = moved
                derived |= len(used) > 1
            else:
                values, matrix = _from_one_baseline(used, treatments, options.multi_arm_correlation)
                assumed.append(name)
        except StudyFault as fault:
            findings.problem(f"{table.place(*(pair.row for pair in used))}: study {quoted(name)} {fault}", used[0].row)
            drafts.append(refused(name, treatments))
        else:
            drafts.append(Draft(name, treatments, used, sign * values, matrix, _participants(used, treatments)))
    omissions.report("comparison", findings)
    if derived:
        findings.methods.append("Covariances within multi-arm studies were derived from the variances of all pairs.")
    if adjusted:
        findings.notes.append(
            f"The effects of {studies_text(adjusted)} with more than two arms add up only to within "
            "rounding or a tenth of a standard error, and were replaced by the nearest values that add up exactly."
        )
    if coarse := [name for name, moved in adjusted.items() if moved > 0.1]:
        findings.warn(
            "Making the effects add up moved one by more than a tenth of its standard error in "
            f"{studies_text(coarse)}, so the effects there are either coarsely rounded or mistyped."
        )
    report_correlation(assumed, options.multi_arm_correlation, findings)
    return drafts


def report_correlation(studies: list[str], correlation: float | None, findings: Findings) -> None:
    if studies:
        findings.notes.append(
            "The covariance between differences from the baseline arm is not known in "
            f"{studies_text(studies)}. A correlation of {correlation:g} was assumed."
        )
        findings.methods.append(
            f"Where a multi-arm study did not give their covariance, differences from the baseline arm were "
            f"assumed to have a correlation of {correlation:g}."
        )


def _treatments(pairs: list[Pair]) -> set[str]:
    return {treatment for pair in pairs for treatment in (pair.first, pair.second)}


def _sign(table: Table, columns: Columns, direction: str | None, findings: Findings) -> int:
    first, second, effect = (
        table.names[columns.index[slot]] if slot in columns.index else columns.arm_names[slot.arm]
        for slot in (Slot("treatment", 1), Slot("treatment", 2), Slot("effect"))
    )
    # netmeta's headers fix the direction, and so does the word comparator. Other tools disagree on it.
    if direction is None and key(effect) != "te" and key(second) != "treat2" and _CONTROLS.isdisjoint(words(second)):
        findings.problem(
            f"{table.place(column=columns.index[Slot('effect')])}: the effect could be {quoted(first)} minus "
            f"{quoted(second)}, as in CINeMA and netmeta, or the reverse, as in Stata. Say which with "
            "--direction first-minus-second or --direction second-minus-first."
        )
        return 1
    sign = -1 if direction == "second-minus-first" else 1
    treatment, comparator = (first, second)[::sign]
    findings.understood["Direction"] = f"{treatment} minus {comparator}"
    findings.methods.append(
        f"Each effect was read as that of the treatment under {quoted(treatment)} relative to the one under "
        f"{quoted(comparator)}."
    )
    return sign


def _versus(first: str, second: str) -> str:
    return f"{quoted(first)} vs {quoted(second)}"


def _is_complete(pairs: list[Pair], treatments: tuple[str, ...]) -> bool:
    seen = set()
    for pair in pairs:
        if pair.first == pair.second:
            raise StudyFault(
                f"compares {quoted(pair.first)} with itself. Give the arms different names, or combine them."
            )
        if (both := frozenset((pair.first, pair.second))) in seen:
            raise StudyFault(
                f"gives {_versus(pair.first, pair.second)} more than once. Delete the repeat, or give each "
                "trial its own label if these are different trials."
            )
        seen.add(both)
    return len(pairs) == len(treatments) * (len(treatments) - 1) // 2


def _from_all_pairs(pairs: list[Pair], treatments: tuple[str, ...]) -> tuple[Floats, Floats, float]:
    """Arm values, their covariance, and the most standard errors by which an effect was moved."""
    if len(pairs) == 1:
        effect, se = pairs[0].values["effect"], pairs[0].values["se"]
        values = np.array([0.0, effect if pairs[0].first == treatments[1] else -effect])
        return values, np.array([[0.0, 0.0], [0.0, se**2]]), 0.0
    position = {treatment: i for i, treatment in enumerate(treatments)}
    effects, variances, slack = np.zeros((3, len(treatments), len(treatments)))
    coarsest = max((p.values["rounding"] for p in pairs if p.values["effect"]), default=0.0)
    for pair in pairs:
        i, j = position[pair.first], position[pair.second]
        effects[i, j], effects[j, i] = pair.values["effect"], -pair.values["effect"]
        variances[i, j] = variances[j, i] = pair.values["se"] ** 2
        slack[i, j] = slack[j, i] = min(pair.values["rounding"], coarsest) + 1e-6 * pair.values["se"]
    _check_sums(pairs, position, effects, slack, np.sqrt(variances))
    reduced = (variances[0, 1:, None] + variances[0, 1:] - variances[1:, 1:]) / 2
    if not covariance.is_valid(reduced):
        raise StudyFault(
            "has standard errors that no trial can produce: they fit no covariance matrix. Among any three "
            "arms, each standard error must be less than the sum of the other two. Check them against the "
            "source."
        )
    # Row means are the unweighted least-squares fit to all pairs.
    values = effects.mean(axis=1)
    upper = np.triu_indices(len(treatments), 1)
    moved = np.abs(values[:, None] - values - effects)[upper] / np.sqrt(variances[upper])
    return *covariance.with_baseline(values[1:] - values[0], reduced), float(moved.max())


def _open_loops(effects: Floats, slack: Floats, errors: Floats) -> np.ndarray:
    """The triples of arms whose effects do not add up, to within their rounding or a tenth of their smallest SE."""
    gap = effects[:, :, None] + effects[None, :, :] - effects[:, None, :]
    rounding = slack[:, :, None] + slack[None, :, :] + slack[:, None, :]
    smallest = np.minimum(np.minimum(errors[:, :, None], errors[None, :, :]), errors[:, None, :])
    return np.argwhere((np.abs(gap) > rounding) & (np.abs(gap) >= smallest / 10 * (1 - 1e-9)))


def _check_sums(pairs: list[Pair], position: dict[str, int], effects: Floats, slack: Floats, errors: Floats) -> None:
    loops = _open_loops(effects, slack, errors)
    if not len(loops):
        return
    a, b, c = loops[0]
    suspects = []
    for pair in pairs:
        i, j = position[pair.first], position[pair.second]
        if {i, j} <= {a, b, c}:
            swapped = effects.copy()
            swapped[i, j], swapped[j, i] = effects[j, i], effects[i, j]
            if not len(_open_loops(swapped, slack, errors)):
                suspects.append(f"{_versus(pair.first, pair.second)} (row {pair.row})")
    label = list(position)
    remedy = (
        f"The sign of {listing(suspects, last='or')} is probably swapped."
        if suspects
        else "Check them against the source; all must come from one analysis of the trial, on one scale."
    )
    raise StudyFault(
        f"has effects that do not add up: {_versus(label[a], label[b])} and {_versus(label[b], label[c])} "
        f"imply an effect for {_versus(label[a], label[c])} that is "
        f"{abs(effects[a, b] + effects[b, c] - effects[a, c]):.3g} away from the one given. {remedy}"
    )


def _from_one_baseline(
    pairs: list[Pair], treatments: tuple[str, ...], correlation: float | None
) -> tuple[Floats, Floats]:
    shared = set(treatments).intersection(*((pair.first, pair.second) for pair in pairs))
    if not shared or correlation is None:
        given = {frozenset((pair.first, pair.second)) for pair in pairs}
        absent = [_versus(*both) for both in combinations(treatments, 2) if frozenset(both) not in given]
        other = ", or assume a correlation with --multi-arm-correlation 0.5" if shared else ""
        raise StudyFault(
            f"has {len(treatments)} arms but lacks {listing(absent, 6)}, so the covariance of its effects "
            f"is not known. Give every pair a row{other}. If these are different trials, give each its own "
            "label."
        )
    baseline = shared.pop()
    arms = [baseline, *(pair.first if pair.second == baseline else pair.second for pair in pairs)]
    effects = np.array([p.values["effect"] * (1 if p.second == baseline else -1) for p in pairs])
    reduced = covariance.correlated(np.array([pair.values["se"] ** 2 for pair in pairs]), correlation)
    if not covariance.is_valid(reduced):
        raise StudyFault("has no valid covariance matrix at this correlation. Give a smaller --multi-arm-correlation.")
    return covariance.reordered(*covariance.with_baseline(effects, reduced), [arms.index(t) for t in treatments])


def _participants(pairs: list[Pair], treatments: tuple[str, ...]) -> tuple[float, ...] | None:
    if "n1" not in pairs[0].values and len(pairs) == 1:
        return None
    sizes = {
        (treatment, pair.values[role])
        for pair in pairs
        for treatment, role in ((pair.first, "n1"), (pair.second, "n2"))
        if role in pair.values
    }
    known = dict(sizes)
    return tuple(known[t] for t in treatments) if len(sizes) == len(known) == len(treatments) else None
