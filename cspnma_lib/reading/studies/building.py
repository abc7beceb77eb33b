"""From a reading to a checked network."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cspnma_lib.errors import SettingsError, about
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.network.network import Network
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import is_missing, text
from cspnma_lib.reading.findings import Findings, names
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies import repeats
from cspnma_lib.reading.studies.arms import Adjustments, arm_studies
from cspnma_lib.reading.studies.assembly import assemble
from cspnma_lib.reading.studies.characteristics import describe
from cspnma_lib.reading.studies.clusters import design_effects
from cspnma_lib.reading.studies.differences import difference_studies
from cspnma_lib.reading.studies.directions import reversed_studies
from cspnma_lib.reading.studies.drafts import Draft, check_sizes, relabelled
from cspnma_lib.reading.studies.leftovers import warn_of_leftovers
from cspnma_lib.reading.studies.pairs import pair_studies
from cspnma_lib.reading.studies.records import read_arms, read_pairs
from cspnma_lib.reading.studies.renaming import new_names
from cspnma_lib.reading.studies.twins import warn_of_twins
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.layouts import Layout
from cspnma_lib.reading.tables.meanings import stated_measure
from cspnma_lib.reading.tables.reading import Reading


def build_network(reading: Reading, options: Options, findings: Findings) -> Network:
    parts = list(_parts(reading))
    measure = _measure(parts, options, findings)
    renamed = new_names(reading, options.treatments, findings)
    drafts = []
    for part in parts:
        drafts += _drafts(part, measure, renamed, options, findings)
        warn_of_leftovers(part, findings)
    omitted = {renamed.get(label, label) for label in findings.omitted} - findings.uninformative
    if drafts and (lost := sorted(omitted.difference(*(draft.treatments for draft in drafts)), key=natural_key)):
        findings.notes.append(f"No usable data remain for {names(lost)}, which the network therefore lacks.")
    warn_of_twins(drafts, findings)
    described = describe(drafts, reading, options.characteristics, findings)
    network = assemble(described.studies, measure, findings, options.correction, options.subnetwork)
    analysed = {name for study in network.studies for name in study.characteristics}
    shown = replace(reading, columns=parts[0].columns) if len(parts) == 1 else reading
    return replace(
        network,
        rating_columns=described.rating_columns,
        characteristics=tuple(name for name in described.tabulated if name in analysed),
        bias_domains=described.bias_domains,
        reading=shown.sentences(),
    )


def _parts(reading: Reading) -> Iterator[Reading]:
    """The studies of each layout, where some give their arms' results and others ready-made effects."""
    table, columns, second = reading.table, reading.columns, reading.columns.second
    others: set[str] = set()
    if second:
        own, other = ([table.column(i) for i in one.leads] for one in (columns, second))
        for study, rows in reading.rows_by_study.items():
            given, instead = (sum(not is_missing(cells[i]) for cells in part for i in rows) for part in (own, other))
            if columns.leads == second.leads:
                # In a column that holds both, differences leave one arm empty, or give it a bare 0.
                errors = table.column(second.of("se")[0])
                if sum(is_missing(own[0][i]) or (text(own[0][i]) == "0" and is_missing(errors[i])) for i in rows) == 1:
                    others.add(study)
            elif instead and not given:
                others.add(study)
    for layout, wanted in ((replace(columns, second=None), False), (second, True)):
        rows = [i for i, study in enumerate(reading.studies) if (study in others) == wanted]
        if rows and layout:
            yield replace(reading.kept(rows), columns=layout)


def _measure(parts: list[Reading], options: Options, findings: Findings) -> str:
    layouts = [part.columns.layout for part in parts]
    _check_keys(layouts, options)
    ready = next((part for part in parts if not part.columns.layout.arm_level), None)
    if options.measure is None and ready:
        stated = stated_measure(ready.table.headers[ready.columns.leads[0]])[0]
        possible = [m for m in MEASURES if all(m in layout.measures for layout in layouts)]
        findings.problem(
            f"The data hold {ready.columns.layout.kind}, which do not say their effect measure. Give it with "
            + (
                f"--measure {stated}, as their header suggests."
                if stated in possible
                else f"--measure: {listing(possible, last='or')}."
            )
        )
        return layouts[0].measures[0] if layouts[0].arm_level else ""
    measure = options.measure or layouts[0].measures[0]
    findings.understood["Measure"] = f"{measure} ({MEASURES[measure].name})"
    return measure


def _check_keys(layouts: list[Layout], options: Options) -> None:
    uses = {
        "scale": ("ready-made effects", any(not layout.arm_level for layout in layouts)),
        "direction": ("effects of pairs", any(layout.shape == "pairs" for layout in layouts)),
        "hedges": (
            "--measure SMD from means",
            options.measure == "SMD" and any(layout.arm_level for layout in layouts),
        ),
    }
    for name, (what, applies) in uses.items():
        if getattr(options, name) and not applies:
            with about(name):
                remedy = "Add --measure SMD, or leave" if name == "hedges" and layouts[0].kind == "means" else "Leave"
                raise SettingsError(
                    f"--{name} applies to {what}, but the data hold {layouts[0].kind}. {remedy} it out."
                )


def _drafts(
    reading: Reading, measure: str, renamed: Mapping[str, str], options: Options, findings: Findings
) -> list[Draft]:
    table, layout = reading.table, reading.columns.layout
    turned = reversed_studies(reading, findings)
    if layout.shape == "pairs":
        pairs = read_pairs(reading, findings)
        factors = design_effects(pairs, reading, findings)
        drafts = pair_studies(pairs, table, reading.columns, options, findings)
    else:
        arms = read_arms(reading, findings)
        if layout.shape == "wide" and layout.arm_level:
            repeats.merge_rows(arms, table, findings)
        check_sizes({name: len(found) for name, found in arms.items()})
        if layout.shape == "long":
            by_id = reading.key is not None or key(table.headers[reading.columns.of("study")[0]]) == "id"
            repeats.check_reuse(arms, table, by_id, findings)
        factors = design_effects(arms, reading, findings)
        if layout.arm_level:
            adjustments = Adjustments(renamed, turned, factors)
            return arm_studies(arms, reading, measure or layout.measures[0], adjustments, options, findings)
        drafts = difference_studies(arms, table, reading.columns, options, findings)
    for draft in drafts if turned or factors else ():
        draft.values = -draft.values if draft.name in turned else draft.values
        draft.covariance = draft.covariance * factors.get(draft.name, 1)
    return relabelled(drafts, renamed, findings) if renamed else drafts
