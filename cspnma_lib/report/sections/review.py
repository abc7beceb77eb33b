"""The summary of a whole review."""

from cspnma_lib.display.markdown import heading
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section


def review_summary(analysis: Analysis) -> Section:
    """The review's outcomes, and the main results of each."""
    return Section(heading("Summary", "summary"), ", ".join(analysis.outcomes))
