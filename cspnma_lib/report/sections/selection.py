"""The section on the search and the selection of studies."""

from cspnma_lib.display.figures.selection import flow_diagram as diagram
from cspnma_lib.display.markdown import heading, strong
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, settings_of
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.studies import roster_of
from cspnma_lib.results.selection import selection


def flow_warning(analysis: Analysis) -> str:
    """Empty unless `flow` includes fewer studies than are analysed. It serves the report and the terminal alike."""
    flow = settings_of(analysis).flow
    if not flow:
        return ""
    included, analysed = selection(flow).total, len(roster_of(analysis).studies)
    return (
        f"The flow diagram includes {studies_count(included)}, fewer than the {studies_count(analysed)} analysed here. "
        "Either the count is wrong, or some study stands in the data under more than one name."
    ) * (analysed > included)


def flow_diagram(analysis: Analysis) -> Section:
    """The PRISMA 2020 flow diagram, if the analysis has the key `flow`."""
    flow = settings_of(analysis).flow
    if not flow:
        return Section()
    found, analysed = selection(flow), len(roster_of(analysis).studies)
    figure = numbered("flow", diagram(flow))
    searches = [steps for steps in (found.search, found.other) if steps]
    records, reports = (sum(steps[i].entering.total for steps in searches) for i in (0, -1))
    text = (
        f"The search found {count(records, 'record')}, and {count(reports, 'report')} "
        f"{'was' if reports == 1 else 'were'} assessed for eligibility. "
        f"The review includes {studies_count(found.total)} ("
    )
    scope = " for at least one outcome" * (len(analysis.outcomes) > 1)
    ending = [f"). {'It is' if analysed == 1 else 'All are'} analysed here{scope}."]
    if analysed < found.total:
        ending = [f"). Of these, {analysed:,} {'is' if analysed == 1 else 'are'} analysed here{scope}."]
    elif warning := flow_warning(analysis):
        ending = ["). ", strong("Warning."), f" {warning}"]
    return Section(heading("Selection of studies", "flow"), paragraph(text, figure, *ending), figure)
