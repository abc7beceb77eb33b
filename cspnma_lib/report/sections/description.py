"""Sections that describe the data."""

from cspnma_lib.display import plot
from cspnma_lib.display.markdown import bullets, heading, join, small_print, strong
from cspnma_lib.display.tables import studies as tables
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import treatment_order
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph

_LONG = 600  # characters of notes that go in small type


def data_notes(analysis: Analysis) -> Section:
    """The source of the data, and every choice that was made in reading and fitting them."""
    settings, warnings = plan_of(analysis).settings, analysis.network.warnings
    source, own = settings.source, [note for note in analysis.fit.notes if note != settings.caveat]
    notes = [join(strong("Warning."), " ", note) if note in warnings else note for note in own]
    untouched = not set(analysis.network.notes) - {settings.caveat}
    reading = [*analysis.network.reading, *["No study or arm that was read was left out or combined."] * untouched]
    if not (tables.rated(analysis.network) or analysis.network.bias_domains):
        reading.append("The data hold no ratings of risk of bias or indirectness.")
    blocks = [" ".join(reading), bullets(notes)]
    if sum(map(len, own)) > _LONG:
        blocks = [small_print(*blocks)]
    return Section(heading("Notes on the data", "data"), source and f"Source: {source}", *blocks)


def geometry(analysis: Analysis) -> Section:
    """The network graph, and the network's shape in words."""
    network, estimates = analysis.network, analysis.fit.estimates()
    plan = plan_of(analysis)
    order = treatment_order(plan)
    graph = numbered("network", plot.network(network, analysis.reference, order if plan.settings.order else None))
    # With three treatments the graph shows all that the table would.
    table = numbered("treatments", tables.treatments(network, order)) if len(order) > 3 else None
    multi_arm = sum(len(study.treatments) > 2 for study in network.studies)
    text = (
        f"The network has {len(network.treatments)} treatments and {studies_count(len(network.studies))}, in "
        f"{count(analysis.fit.summary()['designs'], 'design')}; a design is the set of treatments that a study "
        f"compares. There {'is' if multi_arm < 2 else 'are'} {studies_count(multi_arm) if multi_arm else 'no study'} "
        "with more than two arms."
    )
    if len(estimates) > 1:
        per_pair = analysis.fit.contrasts().groupby(["comparator", "treatment"]).size()
        direct, indirect = estimates.direct_weight != 0, estimates.indirect_weight != 0
        kinds = {
            "both direct and indirect evidence": (direct & indirect).sum(),
            "direct evidence alone": (~indirect).sum(),
            "indirect evidence alone": (~direct).sum(),
        }
        single = int((per_pair == 1).sum())
        text += (
            f" Of the {len(estimates):,} pairs of treatments, {len(per_pair):,} were compared directly, "
            f"{'each' if single == len(per_pair) else single or 'none'} of them in only one study. The estimates draw "
            f"{listing([f'on {kind} for ' + count(n, 'pair') for kind, n in kinds.items() if n])}."
        )
    return Section(
        heading("The network", "network"),
        paragraph(text, " See ", graph, paragraph(" and ", table) if table else "", "."),
        graph,
        table,
    )
