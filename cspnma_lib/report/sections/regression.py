"""The section on meta-regressions."""

from collections.abc import Iterator

import pandas as pd

from cspnma_lib.diagnostics.inference import chi_squared_p
from cspnma_lib.display.figures.groups import pages
from cspnma_lib.display.figures.regression import adjusted, adjusted_rows, bubbles
from cspnma_lib.display.markdown import Table, heading, small_print, strong
from cspnma_lib.display.modifiers import per_unit, setting, slope_text
from cspnma_lib.display.numbers import Scale, missing, number, p_phrase, p_value, significant, statistic
from cspnma_lib.display.wording import capitalised, model_name, side, studies_count, study_name
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.analysis.modifiers import adjusted_components, regressions
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.shared import ALPHA, names
from cspnma_lib.results.regression import FEW_STUDIES, Regression, outside, regressed_of
from cspnma_lib.results.targets import Comparison

_MOVED = 2
_LONG = 600  # characters of notes that go in small type


def _p(regression: Regression) -> float:
    fit = regressed_of(regression).adjusted
    return float(chi_squared_p(fit.chi_squared, fit.root.shape[1]))


def _slopes(regression: Regression, scale: Scale) -> str:
    regressed, row = regressed_of(regression), regression.slopes().iloc[0]
    design, p = regressed.design, _p(regression)
    found = f"there is {'' if p < ALPHA else 'no '}evidence of an association"
    if design.slopes == "separate":
        test = f"χ² = {statistic(regressed.adjusted.chi_squared)} on {regressed.adjusted.root.shape[1]} df"
        return (
            f"In {studies_count(row.studies)}, with a slope for each treatment against {design.reference}, {found} "
            f"({test}, {p_phrase(p)})."
        )
    slope = slope_text(row.slope, row.lower, row.upper, f"{scale.coverage} CI ")
    text = (
        f"In {studies_count(row.studies)}, the {scale.analysis_name} against {design.reference} changes by {slope} "
        f"{per_unit(design.column)}, so {found} ({p_phrase(p)})."
    )
    if len(regressed.fitted.number) > 2:
        text += (
            " All other treatments share this slope, so it cancels between them: the model does not let their "
            f"differences depend on {design.column.label}, and adjusts only what they draw from studies of "
            f"{design.reference}."
        )
    return text


def _with_and_without(name: str, before: str, after: str) -> str:
    return f" On these studies {name} is {before} without the covariate and {after} with it"


def _heterogeneity(regression: Regression) -> str:
    regressed = regressed_of(regression)
    if missing(regressed.tau2) or regressed.fitted.tau2_method == "given":
        return ""
    if regressed.fitted.model == "random":
        return _with_and_without("τ²", significant(regressed.before.tau2), significant(regressed.tau2)) + "."
    df = regressed.design.evidence.df - regressed.adjusted.root.shape[1]
    if not df:
        return ""
    before, after = regressed.before.solution.q, regressed.adjusted.solution.q
    text = _with_and_without("Q", statistic(before), statistic(after)) + f", on {df:,} df."
    if chi_squared_p(after, df) < ALPHA:
        text += " The common-effect model ignores the heterogeneity that is left, so the test rejects too readily."
    return text


def _changed(regression: Regression, targets: list[Comparison]) -> list[str]:
    before, after = regression.unadjusted(targets), regression.estimates(targets)
    return names(after[after.estimate.notna() & (side(before.lower, before.upper) != side(after.lower, after.upper))])


def _disagreement(regression: Regression) -> str:
    tables = regression.unadjusted(), regression.estimates()
    before, after = (int((table.difference_p_holm < ALPHA).sum()) for table in tables)
    if not before and not after:
        return ""
    lost = int((tables[0].difference_p.notna() & tables[1].difference_p.isna()).sum())
    return (
        f" After Holm’s adjustment, direct and indirect evidence disagree in {count(before, 'comparison')} without "
        f"the covariate, and in {after or 'none'} with it."
        + f" In {lost} the regression forces them to agree, and leaves no test."
        * bool(lost)
    )


def _partial(regression: Regression) -> str:
    """Studies that lack a value, such as unpublished ones, may differ from the rest."""
    known = regressed_of(regression).design.column.known
    text = f" The regression uses {known.sum():,} of the {studies_count(len(known))}, so even its unadjusted "
    return f"{text}estimates can differ from the main results." * (not known.all())


def _source(part: pd.Series) -> str:
    studies = ", ".join(map(study_name, part.studies))
    return studies if part.kind == "direct" else f"via {', '.join(part.route[1:-1]) or 'other arms'} ({studies})"


def _moves(table: pd.DataFrame, targets: list[Comparison], scale: Scale, label: str) -> Table | None:
    """What the adjustment adds to each target, and through which components."""
    table = table.dropna(subset="adjustment").assign(move=lambda t: -t.weight * t.adjustment)
    decimals, rows = scale.decimals + 1, []
    groups = dict(list(table.groupby(["treatment", "comparator"], sort=False)))
    for target in targets:
        parts = groups.get(target, table.iloc[:0])
        size = parts.move.abs().round(decimals + 6)
        largest = parts.loc[
            size[size >= 0.5 * 10.0**-decimals].sort_values(ascending=False, kind="stable").index[:_MOVED]
        ]
        sums = [parts.move[parts.kind == kind].sum() for kind in ("direct", "indirect")]
        if len(largest):
            sources = "; ".join(f"{_source(part)}: {number(part.move, decimals)}" for _, part in largest.iterrows())
            rows.append([str(target), *(number(value, decimals) for value in sums), sources])
    caption = (
        f"Where the adjustment for {label} acts: what it adds to each {scale.analysis_name} through the direct studies "
        "and through the indirect paths, with the studies or paths that add most."
        + " A target in which no study or path adds as much as the last digit is left out."
        * (len(rows) < len(targets))
    )
    return Table(caption, ["Comparison", "Direct", "Indirect", "Largest parts"], rows, "lrrl") if rows else None


def _slope_table(regression: Regression, scale: Scale) -> Table:
    design = regressed_of(regression).design
    rows = [
        [r.treatment, slope_text(r.slope, r.lower, r.upper), p_value(r.p)] for r in regression.slopes().itertuples()
    ]
    caption = f"The change in the {scale.analysis_name} against {design.reference} {per_unit(design.column)}."
    return Table(caption, ["Treatment", f"Slope ({scale.coverage} CI)", "p"], rows, "lrr")


def _one(analysis: Analysis, place: int, name: str, regression: Regression) -> list[str | Numbered]:
    plan, scale, regressed = plan_of(analysis), Scale.of(analysis.fit), regressed_of(regression)
    design, targets = regressed.design, in_order(plan, analysis.targets)
    charts = (
        adjusted(regression, page, analysis.better) for page in pages(targets, *adjusted_rows(regression, targets))
    )
    points, forest = numbered(f"bubbles-{place}", bubbles(regression)), numbered(f"adjusted-{place}", *charts)
    slopes = [numbered(f"slopes-{place}", _slope_table(regression, scale))] if design.slopes == "separate" else []
    moved = _moves(adjusted_components(plan)[name], targets, scale, design.column.label)
    moves = [numbered(f"adjustment-{place}", moved)] if moved else []
    changed = _changed(regression, targets)
    first = paragraph(
        strong(f"{capitalised(design.column.label)}."),
        f" {_slopes(regression, scale)}{_heterogeneity(regression)} See ",
        *(piece for table in slopes for piece in (table, " and ")),
        points,
        ".",
    )
    second = paragraph(
        forest,
        f" {'give' if len(forest.parts) > 1 else 'gives'} the estimates at {setting(design)}. Against the unadjusted "
        "estimates from the same studies, ",
        f"the conclusion changes for {listing(changed, 10)}." if changed else "no target’s conclusion changes.",
        _partial(regression),
        _disagreement(regression),
        *(piece for table in moves for piece in (" ", table, " shows which studies and paths the adjustment moves.")),
    )
    notes = " ".join(regression.notes)
    return [first, second, small_print(notes) if len(notes) > _LONG else notes, *slopes, points, forest, *moves]


def regression(analysis: Analysis) -> Section:
    """Each covariate's slopes, the adjusted estimates, and the studies and paths that the adjustment moves."""
    found = regressions(plan_of(analysis))
    if not found:
        return Section()
    text = (
        "A slope is an association between trials, not between patients, and it may be due to anything else in which "
        "those trials differ." + " Each covariate has a regression of its own." * (len(found) > 1)
    )
    blocks = (block for place, item in enumerate(found.items(), start=1) for block in _one(analysis, place, *item))
    return Section(heading("Meta-regression", "regression"), text, *blocks)


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    for one in regressions(plan_of(analysis)).values():
        regressed, p, changed = regressed_of(one), _p(one), _changed(one, analysis.targets)
        design = regressed.design
        if p < ALPHA or changed:
            text = (
                f"There is {'' if p < ALPHA else 'no '}evidence that effects against {design.reference} vary between "
                f"trials with {design.column.label} ({model_name(analysis.fit.model)} model, {p_phrase(p)})."
            )
            if changed:
                text += f" Adjusting to {setting(design)} changes the conclusion for {listing(changed, 4)}."
                if beyond := outside(regressed):
                    text += f" That value lies outside the studies of {listing(beyond, 4)}."
            if lacking := int((~design.column.known).sum()):
                text += f" The regression leaves out {studies_count(lacking)} with no value."
            yield (
                "Meta-regression.",
                text + " It rests on fewer than ten studies." * (design.evidence.count < FEW_STUDIES),
            )


def methods(analysis: Analysis) -> Iterator[str]:
    designs = [regressed_of(one).design for one in regressions(plan_of(analysis)).values()]
    for slopes, words in (("shared", "one slope for all treatments"), ("separate", "a slope for each treatment")):
        if labels := [design.column.label for design in designs if design.slopes == slopes]:
            yield (
                f"A meta-regression was fitted on {'each of ' * (len(labels) > 1)}{listing(labels)}, in the studies "
                f"that report it, with {words} against {analysis.reference} and a Wald test."
            )
    if designs:
        if analysis.fit.tau2_method in ("reml", "dl"):
            yield "The residual τ² of a meta-regression was estimated by the same method as in the main analysis."
        yield (
            "Adjusted estimates were decomposed like the others, and the intervals of their parts include the "
            "uncertainty of the slopes."
        )
