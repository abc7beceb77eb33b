"""The pairwise meta-analyses as one table: each compared pair, and below it its trials."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cspnma_lib.display.markdown import Table, strong, tint
from cspnma_lib.display.numbers import DASH, Scale, missing, number, percent, significant
from cspnma_lib.display.tables.studies import line_length, measurement, type_size
from cspnma_lib.display.wording import studies_count
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.pairwise import Trial, both_ways, head_to_head
from cspnma_lib.results.targets import Comparison

_SCALED = ("mean", "sd")  # in one unit, so a study gives them to the same decimals
_NO_ESTIMATE = "not estimable"


def _decimals(text: str) -> int:
    return len(text.partition(".")[2]) * ("e" not in text)


def _arm_data(arm: Mapping[str, float], decimals: int) -> tuple[str, str]:
    """An arm's data, and the words that explain them."""
    text = {key: measurement(value) for key, value in arm.items() if math.isfinite(value)}
    for key in _SCALED:
        if key in text and "e" not in text[key]:
            text[key] = f"{arm[key]:z.{decimals}f}".replace("-", "−")
    for needed, form, words in (
        (("events", "time"), "{}/{}", "events/person-time"),
        (("events", "n"), "{}/{}", "events/participants"),
        (("mean", "sd", "n"), "{} ({}), {}", "mean (standard deviation), participants"),
        (("mean", "se", "n"), "{} (SE {}), {}", "mean (standard error), participants"),
        (("mean", "se"), "{} (SE {})", "mean (standard error)"),
        (("n",), "n = {}", "participants (n)"),
    ):
        if set(needed) <= set(text):
            return form.format(*(text[key] for key in needed)), words
    return DASH, ""


def _arms(trial: Trial) -> list[tuple[str, str]]:
    study, places = trial.study, (trial.treatment, trial.comparator)
    sizes = [{"n": study.participants[i]} if study.participants else {} for i in places]
    arms = [study.arms[i] for i in places] if study.arms else sizes
    scaled = [arm[key] for arm in study.arms for key in _SCALED if math.isfinite(arm.get(key, math.nan))]
    return [_arm_data(arm, max((_decimals(measurement(value)) for value in scaled), default=0)) for arm in arms]


def _trial_row(trial: Trial, weight: float | None, scale: Scale) -> dict[str, str]:
    """A trial without a weight is one that the analysis leaves out as uninformative."""
    (treatment, _), (comparator, _) = _arms(trial)
    return {
        "Comparison and study": trial.study.name,
        "Treatment": treatment,
        "Comparator": comparator,
        scale.heading: _NO_ESTIMATE if weight is None else scale.with_se(trial.estimate, math.sqrt(trial.variance)),
        "Weight": "" if weight is None else percent(weight),
        "Risk of bias": trial.study.risk_of_bias or "",
    }


def _pooled_row(pair: Comparison, row: Any, scale: Scale, random: bool) -> dict[str, str]:
    if row.studies == 1 and missing(row.tau2):
        return {"Comparison and study": str(pair)}
    return {
        "Comparison and study": f"{pair} ({studies_count(int(row.studies))})",
        scale.heading: scale.interval(row.estimate, row.lower, row.upper),
        "τ²": significant(row.tau2, 2) if random else "",
        "I²": "" if missing(row.i2) else f"{number(100 * row.i2, 0)}%",
    }


def pairwise(fit: Fit, pooled: pd.DataFrame, pairs: Sequence[Comparison]) -> Table:
    """`pooled` is `Fit.pairwise`, and `pairs` gives the order and the direction of the comparisons."""
    scale, trials, results = Scale.of(fit), head_to_head(fit.network.studies), both_ways(pooled)
    unused = head_to_head(fit.network.uninformative)
    # A treatment may be in uninformative trials alone, and so in none of the network's pairs.
    listed = {frozenset(pair): pair for pair in pairs}
    for pair in unused:
        listed.setdefault(frozenset(pair), pair)
    rows: list[tuple[bool, dict[str, str]]] = []
    forms: dict[str, None] = {}
    for pair in listed.values():
        own, others = trials.get(pair, []), unused.get(pair, [])
        if own:
            result = results.loc[tuple(pair)]
            tau2 = 0 if missing(result.tau2) else result.tau2
            rows.append((True, _pooled_row(pair, result, scale, fit.model == "random")))
            for trial in own:
                row = _trial_row(trial, result.se**2 / (trial.variance + tau2), scale)
                rows.append((False, row if len(own) > 1 else row | {"Weight": ""}))
        elif others:
            rows.append((True, {"Comparison and study": str(pair)}))
        rows += [(False, _trial_row(trial, None, scale)) for trial in others]
        forms |= dict.fromkeys(words for trial in (*own, *others) for _, words in _arms(trial) if words)

    columns = ["Comparison and study", "Treatment", "Comparator", scale.heading, "Weight", "τ²", "I²", "Risk of bias"]
    columns = [name for name in columns if any(row.get(name, "") not in ("", DASH) for _, row in rows)]
    cells = [
        [tint(strong(row[name]) if row.get(name) else "", "grey") if heads else row.get(name, "") for name in columns]
        for heads, row in rows
    ]
    caption = (
        f"{'Pairwise meta-analyses' if 'Weight' in columns else 'Results of the studies'}: "
        f"the {scale.name} ({scale.coverage} confidence interval) of the first-named "
        "treatment against its comparator in each study."
    )
    if "Weight" in columns:
        caption += " A shaded row pools the studies below it. A study’s interval shows its sampling error alone."
    if unused:
        caption += f" A study that is “{_NO_ESTIMATE}” has no events in any arm, or only events,"
        caption += " and is neither pooled nor counted."
    if forms:
        caption += f" Arms are given as {' or '.join(forms)}."
    align = "".join("l" if name in ("Comparison and study", "Risk of bias") else "r" for name in columns)
    # Numbers get the room that they need, and names the rest.
    points = type_size(len(rows))
    widths = [max(len(name), *(len(row.get(name, "")) for _, row in rows)) + 3.5 for name in columns[1:]]
    first = max(30, line_length(points) - sum(widths))
    return Table(caption, columns, cells, align, points=points, widths=[first, *widths])
