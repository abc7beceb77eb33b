"""The sections of a report, for templates to call. Each shows itself as the value of a notebook cell."""

from cspnma_lib.report.sections.across import across_outcomes
from cspnma_lib.report.sections.agreement import agreement, heterogeneity
from cspnma_lib.report.sections.balance import balance
from cspnma_lib.report.sections.blocks import Section, figure, table, text
from cspnma_lib.report.sections.comparison import (
    brief,
    comparison_summary,
    components,
    direct_vs_indirect,
    influence,
    shares,
)
from cspnma_lib.report.sections.confidence import confidence, findings_across, summary_of_findings
from cspnma_lib.report.sections.description import data_notes, geometry
from cspnma_lib.report.sections.estimates import estimates
from cspnma_lib.report.sections.funnel import funnel
from cspnma_lib.report.sections.league import league
from cspnma_lib.report.sections.methods import methods
from cspnma_lib.report.sections.ranking import ranking
from cspnma_lib.report.sections.rare_events import rare_events
from cspnma_lib.report.sections.regression import regression
from cspnma_lib.report.sections.review import review_summary
from cspnma_lib.report.sections.robustness import ratings, sensitivity
from cspnma_lib.report.sections.selection import flow_diagram
from cspnma_lib.report.sections.sources import sources
from cspnma_lib.report.sections.studies import included_studies, studies, transitivity
from cspnma_lib.report.sections.subgroups import subgroups
from cspnma_lib.report.sections.summary import summary

__all__ = [
    "Section",
    "across_outcomes",
    "agreement",
    "balance",
    "brief",
    "comparison_summary",
    "components",
    "confidence",
    "data_notes",
    "direct_vs_indirect",
    "estimates",
    "figure",
    "findings_across",
    "flow_diagram",
    "funnel",
    "geometry",
    "heterogeneity",
    "included_studies",
    "influence",
    "league",
    "methods",
    "ranking",
    "rare_events",
    "ratings",
    "regression",
    "review_summary",
    "sensitivity",
    "shares",
    "sources",
    "studies",
    "subgroups",
    "summary",
    "summary_of_findings",
    "table",
    "text",
    "transitivity",
]
