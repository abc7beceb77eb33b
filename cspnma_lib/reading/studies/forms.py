"""An arm's result in another form than the analysis needs, converted or refused."""

import math
from collections import defaultdict
from statistics import NormalDist

from cspnma_lib.reading.findings import Findings, StudyFault, quoted, rows_text
from cspnma_lib.reading.studies.records import Arm
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.reading import Reading

SPREAD_KINDS = {
    word: kind
    for kind, words in {
        "sd": "sd stdev stddev standarddeviation",
        "se": "se sem stderr standarderror standarderrorofthemean",
        "other": "ci 95ci iqr range variance var interquartilerange confidenceinterval",
    }.items()
    for word in words.split()
}
Values = dict[str, float]
_NOTES = {
    "se": "A missing standard deviation was derived from the standard error in {}.",
    "limits": "The spread was derived from the mean’s 95% confidence limits in {}.",
    "median": "The mean or standard deviation was estimated from a median, quartiles or a range in {}.",
    "spread": "The spread was converted between standard error and standard deviation in {}.",
    "percent": "Events are given as percentages in {}, and were converted to that share of the arm’s participants. "
    "Give the counts if the percentages are of other participants.",
}
_METHODS = {
    "limits": "An arm’s 95% confidence limits were converted with the t distribution where its size was known.",
    "median": "Means and standard deviations were estimated from medians with quartiles or a range (Wan et al. 2014).",
}
_quantile = NormalDist().inv_cdf


def convert(arms: list[Arm], reading: Reading, medians: bool, findings: Findings) -> None:
    """Leave each arm with the values of its layout's basis, as far as it has them."""
    table, columns = reading.table, reading.columns
    basis = columns.layout.basis
    kinds = [SPREAD_KINDS.get(key(label), label) for index in columns.of("spread")[:1] for label in table.labels(index)]
    kept = {*basis, "n"}
    done, wanting = defaultdict(list), []
    for arm in arms:
        values = arm.values
        if (values.keys() <= kept and not kinds) or arm.faulty:
            continue
        try:
            ways = [_stated_spread(values, kinds[arm.position], basis) if kinds else ""]
            _add_non_events(values)
            ways += (
                [_from_percent(values)] if "events" in basis else [_from_se(values, basis), _from_limits(values, basis)]
            )
            if "n" in basis and _has_summary(values) and not values.keys() >= set(basis):
                ways.append(_from_median(values) if medians else "")
                wanting += [arm.row] * (not medians)
        except StudyFault as fault:
            column = columns.index.get(Slot(columns.layout.needs[0], arm.number))
            findings.problem(f"{table.place(arm.row, column=column)}: {fault}", arm.row)
            values[basis[0]], ways = math.nan, []
        arm.values = {role: value for role, value in values.items() if role in kept}
        if wanting[-1:] == [arm.row]:
            arm.values[basis[0]] = math.nan
        for way in filter(None, ways):
            done[way].append(arm.row)
    if wanting:
        findings.problem(
            f"{table.place(*wanting)}: there is a median, quartiles or a range in place of a mean and its standard "
            "deviation. Have those estimated with --medians, or delete the rows.",
            wanting[0],
        )
    for way, rows in done.items():
        unasked = way == "percent" and "percent" not in columns.layout.needs
        (findings.warn if unasked else findings.notes.append)(_NOTES[way].format(rows_text(rows)))
        findings.methods += filter(None, [_METHODS.get(way)])


def _stated_spread(values: Values, kind: str, basis: tuple[str, ...]) -> str:
    role = basis[1]
    if role not in values or kind in ("", role):
        return ""
    if kind not in ("sd", "se") or "n" not in values:
        raise StudyFault(
            f"the spread is neither an SD nor an SE with its arm’s size. Give one of those, not {quoted(kind)}."
        )
    values[role] *= values["n"] ** (0.5 if kind == "se" else -0.5)
    return "spread"


def _add_non_events(values: Values) -> None:
    if values.keys() >= {"events", "non_events"}:
        values["n"] = values["events"] + values["non_events"]
        if not values["n"]:
            raise StudyFault("the arm has no participants, with the event or without. Correct it, or write NA.")


def _from_percent(values: Values) -> str:
    if "percent" not in values or "n" not in values:
        return ""
    events = values["percent"] * values["n"] / 100
    if "events" in values:
        if abs(values["events"] - events) > max(1, values["n"] / 100):
            raise StudyFault(
                f"{values['events']:g} of {values['n']:g} is not {values['percent']:g}%, so the percentage is of other "
                "participants, or the cell holds something else. Give the count alone, with its own denominator."
            )
        return ""
    if not 0 <= values["percent"] <= 100:
        raise StudyFault(f"{values['percent']:g}% is not between 0 and 100. Correct it, or give the count.")
    values["events"] = round(events, 9)
    return "percent"


def _from_se(values: Values, basis: tuple[str, ...]) -> str:
    if "sd" not in basis or "sd" in values or not values.keys() >= {"se", "n"}:
        return ""
    values["sd"] = values["se"] * math.sqrt(values["n"])
    return "se"


def _from_limits(values: Values, basis: tuple[str, ...]) -> str:
    if basis[1] in values or not values.keys() >= {"mean", "lower", "upper", *basis[2:]}:
        return ""
    from scipy.special import stdtrit

    lower, mean, upper = values["lower"], values["mean"], values["upper"]
    if not lower < mean < upper or abs(upper + lower - 2 * mean) > (upper - lower) / 2 or values.get("n", 2) < 2:
        raise StudyFault(f"{lower:g} to {upper:g} cannot be the confidence limits of a mean of {mean:g}. Correct them.")
    se = (upper - lower) / 2 / (float(stdtrit(values["n"] - 1, 0.975)) if "n" in values else _quantile(0.975))
    values[basis[1]] = se * math.sqrt(values["n"]) if basis[1] == "sd" else se
    return "limits"


def _has_summary(values: Values) -> bool:
    spread = "iqr" in values or values.keys() >= {"q1", "q3"} or values.keys() >= {"min", "max"}
    return (
        "n" in values
        and ("median" in values or "mean" in values)
        and (spread or ("median" in values and ("sd" in values or "se" in values)))
    )


def _from_median(values: Values) -> str:
    """Wan et al. (2014), equations 3, 9, 10, 13, 14 and 16."""
    n, centre = values["n"], values.get("median", values.get("mean", 0.0))
    ordered = [values[role] for role in ("min", "q1", "median", "q3", "max") if role in values]
    if ordered != sorted(ordered) or n < 2:
        raise StudyFault("the minimum, quartiles, median and maximum are not in order, or n is below 2. Correct them.")
    means, sds = [], []
    if quartiles := values.keys() >= {"q1", "q3"}:
        means.append((values["q1"] + centre + values["q3"]) / 3)
    if quartiles or "iqr" in values:
        width = values["q3"] - values["q1"] if quartiles else values["iqr"]
        sds.append(width / (2 * _quantile((0.75 * n - 0.125) / (n + 0.25))))
    if values.keys() >= {"min", "max"}:
        ends = values["min"] + values["max"]
        means = [(ends + 6 * means[0]) / 8 if quartiles else (ends + 2 * centre) / 4]
        sds.append((values["max"] - values["min"]) / (2 * _quantile((n - 0.375) / (n + 0.25))))
    values.setdefault("mean", means[0] if means else centre)
    if "sd" not in values and "se" not in values:
        if not sum(sds):
            raise StudyFault("the quartiles or the range have no width, so no spread can be estimated. Check them.")
        values["sd"] = sum(sds) / len(sds)
        values["se"] = values["sd"] / math.sqrt(n)
    return "median"
