"""The section on subgroups."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.inference import holm
from cspnma_lib.display.figures import groups
from cspnma_lib.display.markdown import bullets, heading, strong
from cspnma_lib.display.numbers import missing, p_phrase, significant
from cspnma_lib.display.wording import capitalised, studies_count, study_name
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis import modifiers
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.shared import ALPHA, names
from cspnma_lib.results.characteristics import Characteristic
from cspnma_lib.results.targets import Comparison


def _differences(table: pd.DataFrame, most: int) -> tuple[bool, str]:
    """Whether some target differs between the levels, and the sentence that says so."""
    tests = table.drop_duplicates(["comparator", "treatment"]).dropna(subset="p_difference")
    if tests.empty:
        return False, "No target is estimated in two subgroups, so no difference can be tested."
    tested, flagged = count(len(tests), "target"), tests[tests.p_difference < ALPHA]
    if flagged.empty:
        least = f"{'smallest ' * (len(tests) > 1)}{p_phrase(tests.p_difference.min())}"
        return False, f"There is no evidence that the subgroups differ in the {tested} that can be tested ({least})."
    found = [f"{name} ({p_phrase(p)})" for name, p in zip(names(flagged), flagged.p_difference, strict=True)]
    text = f"There is evidence that the subgroups differ for {listing(found, most)}."
    if len(tests) > 1:
        firm = int((holm(tests.p_difference.to_numpy()) < ALPHA).sum())
        text += f" After Holm’s adjustment for the {tested} tested, {firm or 'none'} remain{'s' * (firm < 2)}."
    return True, text


def _level(analysis: Analysis, level: str, table: pd.DataFrame) -> str:
    tau2, lost = table.tau2.iloc[0], names(table[table.estimate.isna()])
    text = f"“{level}” has {studies_count(table.studies.iloc[0])}"
    if analysis.fit.model == "random":
        text += (
            "; τ² cannot be estimated, and was taken as zero" if missing(tau2) else f", with τ² = {significant(tau2)}"
        )
    if len(lost) == len(table):
        return f"{text}. It cannot estimate {'any target' if len(lost) > 1 else lost[0]}."
    return f"{text}." + f" It cannot estimate {listing(lost, 30)}." * bool(lost)


def _one(analysis: Analysis, place: int, column: Characteristic, table: pd.DataFrame) -> list[str | Numbered | None]:
    fit, rows = analysis.fit, dict(list(table.dropna(subset="estimate").groupby(["treatment", "comparator"])))

    def of(page: list[Comparison]) -> pd.DataFrame:
        return pd.concat([rows[pair] for pair in page])

    figure, text = None, _differences(table, 10)[1]
    if shown := [pair for pair in in_order(plan_of(analysis), analysis.targets) if pair in rows]:
        pages = groups.pages(shown, *groups.subgroup_rows(fit, of(shown)))
        figure = numbered(f"subgroups-{place}", *(groups.subgroups(fit, of(page), analysis.better) for page in pages))
    if lacking := [study_name(fit.network.studies[i].name) for i in np.flatnonzero(~column.known)]:
        text += f" This analysis leaves out {studies_count(len(lacking))} with no value: {listing(lacking)}."
    text = " ".join([text, *column.notes])
    levels = [_level(analysis, level, own) for level, own in table.groupby("level", sort=False)]
    lead = paragraph(strong(f"{capitalised(column.label)}."), " ", text)
    return [paragraph(lead, " See ", figure, ".") if figure else lead, bullets(levels), figure]


def subgroups(analysis: Analysis) -> Section:
    """The targets within each level of a characteristic, and the test of a difference."""
    plan = plan_of(analysis)
    if not (columns := modifiers.groupings(plan)):
        return Section()
    text = "Subgroups compare trials, not patients, and the trials may differ in other ways too."
    if analysis.fit.model == "common":
        text += " The common-effect model ignores heterogeneity within a subgroup, which can pass for a difference."
    elif analysis.fit.tau2_method != "given":
        text += " The test takes each subgroup’s τ² as known, and so rejects too readily where studies are few."
    blocks = (
        block
        for place, (name, table) in enumerate(modifiers.subgroups(plan).items(), start=1)
        for block in _one(analysis, place, columns[name], table)
    )
    return Section(heading("Subgroups", "subgroups"), text, *blocks)


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    plan = plan_of(analysis)
    for name, table in modifiers.subgroups(plan).items():
        differ, text = _differences(table, 4)
        if differ:
            caution = " The common-effect model can mistake heterogeneity for a difference." * (
                plan.fit.model == "common"
            )
            yield f"Subgroups by {modifiers.groupings(plan)[name].label}.", text + caution


def methods(analysis: Analysis) -> Iterator[str]:
    if labels := [column.label for column in modifiers.groupings(plan_of(analysis)).values()]:
        own = ", each with its own τ²" * (analysis.fit.tau2_method in ("reml", "dl"))
        yield (
            f"The model was refitted in the subgroups by {listing(labels)}{own}, and the subgroups that estimate a "
            "comparison were compared by Cochran’s Q."
        )
