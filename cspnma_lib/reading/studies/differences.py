"""Studies from each arm's difference from a baseline arm, as gemtc and WinBUGS hold them."""

import numpy as np

from cspnma_lib.network import covariance
from cspnma_lib.network.network import Floats
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.drafts import Draft, Omissions, merged, refused, report_merged
from cspnma_lib.reading.studies.pairs import report_correlation
from cspnma_lib.reading.studies.records import Arm
from cspnma_lib.reading.studies.scales import to_analysis_scale, with_implied_scale
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.table import Table

_SPREADS = {"se", "variance", "lower"}


def difference_studies(
    studies: dict[str, list[Arm]], table: Table, columns: Columns, options: Options, findings: Findings
) -> list[Draft]:
    column = next(index for slot, index in columns.index.items() if slot.role == "diff")
    everything = [arm for arms in studies.values() for arm in arms]
    options = with_implied_scale(options, table.headers[column], everything, "diff")
    null = 1 if options.scale == "ratio" else 0
    for arms in studies.values():
        marked = [
            arm
            for arm in arms
            if arm.values.get("diff") == null and (arm.number == 1 or _SPREADS.isdisjoint(arm.values))
        ]
        if len(marked) == 1 and all("diff" in arm.values for arm in arms):
            del marked[0].values["diff"]
    to_analysis_scale(everything, "diff", table, column, options, findings)
    omissions, drafts = Omissions(), []
    assumed, combined = [], []
    for name, arms in studies.items():
        if any(arm.faulty for arm in arms):
            drafts.append(refused(name, (arm.treatment for arm in arms)))
            continue
        baselines = [arm for arm in arms if "diff" not in arm.values and arm.number < 2]
        others = [arm for arm in arms if "diff" in arm.values and "se" in arm.values]
        cause = _baseline_fault(baselines, arms) if others and len(arms) > 1 else ""
        used = baselines[:1] + others
        if not cause:
            for arm in arms:
                if not any(arm is other for other in used):
                    omissions.missing_value(name, arm.row, arm.treatment)
            if len({arm.treatment for arm in used}) < 2:
                omissions.no_comparison(name, (arm.row for arm in arms), (arm.treatment for arm in used))
                continue
            variances = np.array([arm.values["se"] ** 2 for arm in others])
            shared = _baseline_variance(used)
            reduced, cause = _covariance(variances, shared, options.multi_arm_correlation)
        if cause:
            findings.problem(f"{table.place(*(arm.row for arm in arms))}: study {quoted(name)} {cause}", arms[0].row)
            drafts.append(refused(name, (arm.treatment for arm in arms)))
            continue
        drafts.append(_draft(name, used, reduced))
        assumed += [name] * (len(others) > 1 and shared is None)
        combined += [name] * (len(drafts[-1].treatments) < len(used))
    omissions.report("arm", findings)
    findings.methods.append("Each effect was read as that of an arm relative to its study's baseline arm.")
    if sum(len(draft.records) > 2 for draft in drafts) > len(assumed):
        findings.methods.append("The baseline arm's variance gave the covariance within multi-arm studies.")
    report_correlation(assumed, options.multi_arm_correlation, findings)
    report_merged(combined, findings)
    return drafts


def _baseline_fault(baselines: list[Arm], arms: list[Arm]) -> str:
    if arms[0].number and len({arm.row for arm in arms}) > 1:
        return "is on several rows. Put all arms of a trial on one row, and give each trial its own label."
    if not baselines:
        return "has no baseline arm. Give the arm that the others are compared with, and leave its difference empty."
    if len(baselines) > 1:
        return (
            f"has no difference for {names(arm.treatment for arm in baselines)}, so each could be the "
            "baseline arm. Delete the arms without data, and give each trial its own label."
        )
    return ""


def _baseline_variance(arms: list[Arm]) -> float | None:
    """A column of its own may give it on any row of the study."""
    baseline = arms[0].values
    own = baseline["se"] ** 2 if "se" in baseline else baseline.get("variance")
    return next((arm.values["baseline_variance"] for arm in arms if "baseline_variance" in arm.values), own)


def _covariance(variances: Floats, shared: float | None, correlation: float | None) -> tuple[Floats, str]:
    if len(variances) == 1:
        return np.diag(variances), ""
    if shared is not None:
        reduced = np.full((len(variances), len(variances)), shared)
        np.fill_diagonal(reduced, variances)
        remedy = "The baseline arm's standard error must be smaller than those of the differences; check them."
    elif correlation is not None:
        reduced = covariance.correlated(variances, correlation)
        remedy = "Give a smaller --multi-arm-correlation."
    else:
        return np.diag(variances), (
            "has more than two arms but no standard error for its baseline arm, so the covariance of its "
            "differences is not known. Give that standard error (in WinBUGS data, its square as V[]), or "
            "assume a correlation with --multi-arm-correlation 0.5."
        )
    return reduced, "" if covariance.is_valid(reduced) else f"has variances that fit no covariance matrix. {remedy}"


def _draft(name: str, arms: list[Arm], reduced: Floats) -> Draft:
    labels = [arm.treatment for arm in arms]
    values, matrix = covariance.with_baseline(np.array([arm.values["diff"] for arm in arms[1:]]), reduced)
    sizes = tuple(arm.values["n"] for arm in arms) if all("n" in arm.values for arm in arms) else None
    return merged(Draft(name, tuple(labels), arms, values, matrix, sizes), labels)
