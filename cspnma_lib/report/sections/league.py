"""The section on every treatment against every other."""

from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.tables import league as tables
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph

_LEAGUE_TREATMENTS = 50


def league(analysis: Analysis) -> Section:
    """Every treatment against every other."""
    title, treatments = heading("League table", "league"), analysis.network.treatments
    if len(treatments) > _LEAGUE_TREATMENTS:
        return Section(
            title,
            f"A table of {len(treatments)} treatments is too large to print; estimates.csv has every pair.",
        )
    table, scale = numbered("league", *tables.league(analysis.fit)), Scale.of(analysis.fit)
    row = analysis.fit.estimates(analysis.targets).iloc[0]
    example = (
        f". Read each cell as its row against its column: the row “{row.treatment}” and the column "
        f"“vs {row.comparator}” give the {scale.name} of {row.treatment} vs "
        f"{row.comparator}, {scale.value(row.estimate)}."
    )
    if analysis.better:
        example += (
            f" Values {'below' if analysis.better == 'lower' else 'above'} {scale.null} favour the row’s treatment."
        )
    return Section(title, paragraph("Every comparison is given in ", table, example), table)
