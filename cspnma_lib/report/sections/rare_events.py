"""The section on the methods for rare events."""

from collections.abc import Iterator

import pandas as pd

from cspnma_lib.display.figures import groups
from cspnma_lib.display.markdown import cite, heading, join
from cspnma_lib.display.wording import capitalised, side, studies_count, study_name
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis import modifiers
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import against_reference
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import names
from cspnma_lib.results.rare_events import counted, zero_cells
from cspnma_lib.results.targets import Comparison

_NAMES = {"mantel-haenszel": "the Mantel-Haenszel method", "penalised": "the penalised likelihood"}
_SHARE = 0.1


def _compared(analysis: Analysis) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each method, with the comparisons whose conclusion it changes and the treatments that it cannot estimate."""
    for method, table in modifiers.rare_events(plan_of(analysis)).groupby("method", sort=False):
        both = table[table.treatment.isin(analysis.network.treatments)]
        main = analysis.fit.estimates(list(zip(both.treatment, both.comparator, strict=True)))
        changed = both.estimate.notna() & (side(both.lower, both.upper) != side(main.lower, main.upper))
        yield _NAMES[method], names(both[changed]), table.treatment[table.estimate.isna()].tolist()


def _zero_cells(analysis: Analysis) -> str:
    zero, trials = zero_cells(analysis.network)
    if not zero:
        return "Every arm has participants with the event and without it."
    return f"In {zero:,} of the {studies_count(trials)} with counts, an arm has no events or only events."


def rare_events(analysis: Analysis) -> Section:
    """Odds ratios with no continuity correction, beside the main analysis."""
    plan, fit = plan_of(analysis), analysis.fit
    if not plan.settings.rare_events:
        return Section()
    rows = {Comparison(*pair): own for pair, own in modifiers.rare_events(plan).groupby(["treatment", "comparator"])}

    def of(page: list[Comparison]) -> pd.DataFrame:
        return pd.concat([rows[pair] for pair in page])

    pairs = list(dict.fromkeys([*against_reference(plan), *rows]))
    pages = groups.pages(pairs, *groups.rare_rows(fit, of(pairs)))
    figure = numbered("rare-events", *(groups.rare_events(fit, of(page), analysis.better) for page in pages))
    text = _zero_cells(analysis)
    if kept := [study_name(s.name) for s in counted(fit.network) if s in fit.network.uninformative]:
        text += f" The penalised likelihood also uses {listing(kept, 30)}, which the main analysis leaves out."
    if lacking := [study_name(study.name) for study in fit.network.studies if not study.arms]:
        text += f" Both methods leave out {listing(lacking, 30)}, for want of counts."
    for method, changed, lost in _compared(analysis):
        if len(lost) == len(rows):
            text += f" There is no estimate by {method}."
            continue
        text += f" {capitalised(method)} changes "
        text += (
            f"the conclusion for {listing(changed, 10)}" if changed else f"no conclusion against {analysis.reference}"
        )
        text += f", and has no estimate for {listing(lost, 10)}." if lost else "."
    text += " Both assume a common effect" + ", unlike the main analysis" * (fit.model == "random")
    return Section(
        heading("Rare events", "rare-events"), paragraph(text, ", and neither is decomposed. See ", figure, "."), figure
    )


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    if plan_of(analysis).settings.rare_events:
        if changed := dict.fromkeys(name for _, found, _ in _compared(analysis) for name in found):
            text = f"A method with no continuity correction changes the conclusion for {listing(changed, 4)}."
            common = " Unlike the main analysis, it assumes a common effect." * (analysis.fit.model == "random")
            yield "Rare events.", text + common
    elif analysis.network.measure == "OR":
        zero, trials = zero_cells(analysis.network)
        if zero > _SHARE * trials:
            advice = (
                " The main analysis can then be biased, so a sensitivity analysis by the Mantel-Haenszel method and "
                "by penalised likelihood is recommended (the setting rare_events)."
            )
            yield "Rare events.", _zero_cells(analysis) + advice


def methods(analysis: Analysis) -> Iterator[str]:
    if plan_of(analysis).settings.rare_events:
        yield join(
            "For rare events, common-effect odds ratios were also estimated with no continuity correction, by the "
            "Mantel-Haenszel method for networks",
            cite("efthimiou2019"),
            " and by logistic regression on study and treatment with Jeffreys’ penalty",
            cite("evrenoglou2022"),
            ", which keeps studies with no events.",
        )
