"""Sections on the studies and their characteristics."""

from cspnma_lib.display.markdown import heading
from cspnma_lib.display.tables import studies as tables
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import every_pair


def transitivity(analysis: Analysis) -> Section:
    """Study characteristics by comparison."""
    title = heading("Transitivity", "transitivity")
    parts, skipped = tables.characteristics(analysis.network, every_pair(analysis))
    why = (
        "Indirect evidence is valid only if the studies of different comparisons are alike in whatever modifies "
        "the treatment effect. No statistical test can establish this. "
    )
    if len(analysis.network.treatments) == 2:
        why = "With two treatments there is no indirect evidence, so transitivity need not be assumed. "
    note = (
        f" Columns with too many different entries to tabulate were left out: {listing(skipped, 8)}." if skipped else ""
    )
    if not parts:
        return Section(title, why + "The data hold no study characteristics that could be tabulated." + note)
    table = numbered("characteristics", *parts)
    return Section(
        title,
        paragraph(why, "The studies’ characteristics are set out by comparison in ", table, ".", note),
        table,
    )


def studies(analysis: Analysis) -> Section:
    """Each study's results."""
    table = numbered("studies", tables.studies(analysis.fit))
    text = paragraph(
        table,
        " gives the results of each study, before any correction for zero cells."
        if analysis.network.studies[0].arms and "events" in analysis.network.studies[0].arms[0]
        else " gives the results of each study.",
    )
    return Section(heading("The studies", "studies"), text, table)
