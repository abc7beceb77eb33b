"""Studies from arm-level data."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from cspnma_lib.errors import SettingsError
from cspnma_lib.network import effects
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import Study
from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, names, quoted, rows_text
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.clusters import effective
from cspnma_lib.reading.studies.drafts import Draft, Omissions, refused, studies_text
from cspnma_lib.reading.studies.forms import convert
from cspnma_lib.reading.studies.records import Arm
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.table import Table


class Adjustments(NamedTuple):
    renamed: Mapping[str, str]
    reversed: Collection[str]  # studies
    design_effects: Mapping[str, float]  # by study


def arm_studies(
    studies: dict[str, list[Arm]],
    reading: Reading,
    measure: str,
    adjustments: Adjustments,
    options: Options,
    findings: Findings,
) -> list[Draft]:
    table, columns, correction = reading.table, reading.columns, options.correction
    needs = set(columns.layout.basis)
    everything = [arm for arms in studies.values() for arm in arms]
    convert(everything, reading, options.medians, findings)
    _check_arms(everything, table, columns, findings)
    if measure == "IRR" and adjustments.reversed:
        raise SettingsError(
            "--column reversed: a rate has no opposite. Leave the role out, or leave out those studies."
        )
    omissions, drafts = Omissions(), []
    for name, arms in studies.items() if adjustments.renamed else ():
        labels = {arm.treatment for arm in arms}
        for arm in arms:
            arm.treatment = adjustments.renamed.get(arm.treatment, arm.treatment)
        if len(labels) > len({arm.treatment for arm in arms}):
            omissions.lumped.add(name)
    order = {t: i for i, t in enumerate(sorted({arm.treatment for arm in everything}, key=natural_key))}
    combined: list[tuple[str, str, bool]] = []
    corrected, uninformative = [], []
    for name, arms in studies.items():
        if any(arm.faulty for arm in arms):
            drafts.append(refused(name, (arm.treatment for arm in arms)))
            continue
        used, groups = [], defaultdict(list)
        for arm in arms:
            if needs <= arm.values.keys():
                used.append(arm)
                groups[arm.treatment].append(arm.values)
            else:
                omissions.missing_value(name, arm.row, arm.treatment)
        if not any(arm.values.keys() - {"n", "time"} for arm in arms):
            omissions.silent.add(name)
            continue
        if len(groups) < 2:
            omissions.no_comparison(name, (arm.row for arm in arms), groups)
            continue
        treatments = tuple(sorted(groups, key=order.__getitem__))
        data = tuple(groups[t][0] if len(groups[t]) == 1 else effects.combine(groups[t]) for t in treatments)
        if len(used) > len(groups):
            combined += [(name, t, "n" in d) for t, d in zip(treatments, data, strict=True) if len(groups[t]) > 1]
        sizes = tuple(arm["n"] for arm in data if "n" in arm)
        if name in adjustments.reversed:
            data = tuple(map(_reversed, data))
        if name in adjustments.design_effects:
            data = tuple(effective(arm, adjustments.design_effects[name]) for arm in data)
        zero_cell = "events" in needs and effects.has_zero_cell(data, measure)
        if zero_cell and correction != "all" and effects.is_uninformative(data, measure):
            uninformative.append(name)
            findings.uninformative.update(treatments)
            values, covariance = effects.arm_effects(data, measure, effects.CORRECTION)
            findings.uninformative_studies.append(Study(name, treatments, values, covariance, sizes, data))
            continue
        if cause := _no_variance(data, measure, options.hedges):
            findings.problem(f"{table.place(*(a.row for a in used))}: in study {quoted(name)}, {cause}", used[0].row)
            drafts.append(refused(name, treatments))
            continue
        if zero_cell:
            corrected.append(name)
        increment = effects.CORRECTION if zero_cell or correction == "all" else 0.0
        values, covariance = effects.arm_effects(data, measure, increment, options.hedges)
        participants = sizes if len(sizes) == len(data) else None
        drafts.append(Draft(name, treatments, used, values, covariance, participants, data))
    if measure == "IRR":
        _check_person_time(drafts, table, columns, findings)
    omissions.report("arm", findings)
    findings.methods.append(effects.HEDGES if options.hedges else effects.METHODS[measure])
    _report_combined(combined, "events" in needs, findings)
    if "events" in needs:
        _report_zero_cells(corrected, uninformative, drafts, measure, correction, findings)
    return drafts


def _check_arms(arms: list[Arm], table: Table, columns: Columns, findings: Findings) -> None:
    def refuse(arm: Arm, role: str, message: str) -> None:
        findings.problem(
            f"{table.place(arm.row, column=columns.index.get(Slot(role, arm.number)))}: {message}", arm.row
        )
        arm.values[role] = math.nan

    counts = columns.layout.kind == "counts"
    for arm in arms:
        events, n = arm.values.get("events", 0), arm.values.get("n", math.inf)
        if n < 1:
            refuse(arm, "n", f"{n:g} is less than one participant. Give the number of participants in the arm.")
        elif counts and events > n:
            refuse(
                arm,
                "events",
                f"there are {events:.12g} events among only {n:.12g} participants. Correct one of the two, "
                "or give person-time in place of n if a participant can have several events.",
            )
    if rows := [arm.row for arm in arms if arm.values.get("n", 0) % 1 > 0]:
        findings.warn(f"The number of participants is not a whole number in {rows_text(rows)}; it was used as given.")
    fractional = [arm for arm in arms if arm.values.get("events", 0) % 1 > 0]
    if len(fractional) > 1 and not any(arm.values.get("events", 0) > 1 for arm in arms):
        refuse(
            fractional[0],
            "events",
            "no arm has more than 1 event, so these look like proportions. Give counts.",
        )
    elif shares := [
        arm.row for arm in fractional if arm.values["events"] < 1 and all(a.values["events"] < 1 for a in fractional)
    ]:
        findings.warn(
            f"{table.place(*shares)}: the events are below 1, so they may be proportions or percentages. They were "
            "read as counts. Give the number of participants with the event."
        )
    elif fractional:
        message = (
            f"The number of events is not a whole number in {len(fractional):,} of {len(arms):,} arms, as "
            "happens when events are imputed. Such numbers were used as given"
        )
        if 2 * len(fractional) > len(arms):
            findings.warn(f"{message}, which is wrong if they are percentages or rates.")
        else:
            findings.notes.append(f"{message}.")


def _reversed(arm: effects.ArmData) -> effects.ArmData:
    return {**arm, "events": arm["n"] - arm["events"]} if "events" in arm else {**arm, "mean": -arm["mean"]}


def _no_variance(arms: tuple[effects.ArmData, ...], measure: str, hedges: bool) -> str:
    if measure in ("MD", "SMD") and any(arm.get("sd", arm.get("se")) == 0 for arm in arms):
        return "the combined arms of one treatment have no variance. Check their sizes and standard deviations."
    if measure == "SMD" and sum(arm["n"] - 1 for arm in arms) <= hedges:
        return "the arms have too few participants for a standard deviation to be pooled. Check n, or use --measure MD."
    return ""


def _check_person_time(drafts: list[Draft], table: Table, columns: Columns, findings: Findings) -> None:
    unequal = [draft for draft in drafts if len(set(draft.participants or ())) > 1]
    if len(unequal) > 1 and all(len({arm["time"] for arm in draft.arms}) == 1 for draft in unequal):
        column = next(index for slot, index in columns.index.items() if slot.role == "time")
        findings.problem(
            f"{table.place(column=column)}: arms of different sizes always have the same time, so this looks "
            "like the length of follow-up. Give each arm's total person-time, or use --measure OR."
        )


def _report_combined(combined: list[tuple[str, str, bool]], counts: bool, findings: Findings) -> None:
    ways = defaultdict(list)
    for study, treatment, sized in sorted(combined, key=lambda item: natural_key(item[0])):
        pooling = "pooling their means and standard deviations" if sized else "inverse-variance weighting"
        ways["adding them up" if counts else pooling].append(f"{quoted(treatment)} in {quoted(study)}")
    for way, items in ways.items():
        findings.notes.append(f"Arms of one treatment within a study were combined by {way}: {listing(items)}.")


def _report_zero_cells(
    corrected: list[str],
    left_out: list[str],
    drafts: list[Draft],
    measure: str,
    correction: str,
    findings: Findings,
) -> None:
    others = {"IRR": "the events", "RR": "the events and the participants"}
    cells = others.get(measure, "the numbers with and without the event")
    purpose = ", for the variance only" if measure == "RD" else ""
    zero = "no events" if measure == "IRR" else "no events or only events"
    if measure == "RR" and any(sum(arm["events"] == arm["n"] for arm in draft.arms) > 1 for draft in drafts):
        findings.methods.append(
            "Between arms in which every participant had the event, the variance of each arm's log risk was "
            "taken as 1/n − 1/(n + 0.5)."
        )
    if correction == "all":
        findings.methods.append(f"In every arm of every study, 0.5 was added to {cells}{purpose}.")
        return
    if corrected:
        findings.methods.append(f"Where an arm had {zero}, 0.5 was added to {cells} in all arms of its study{purpose}.")
        findings.notes.append(
            f"An arm has {zero} in {studies_text(corrected)}, so 0.5 was added to {cells} in all arms there{purpose}."
        )
    else:
        findings.methods.append("No continuity correction was needed.")
    if left_out:
        who = "participant" if measure == "RR" else "participant or every participant"
        findings.methods.append(f"Studies in which no {who} had the event were left out.")
        message = (
            f"No {who} had the event in {studies_text(left_out)}, which "
            f"{'was' if len(left_out) == 1 else 'were'} left out as uninformative."
        )
        kept = {treatment for draft in drafts for treatment in draft.treatments}
        if lost := sorted(findings.uninformative - kept, key=natural_key):
            findings.warn(f"{message} The network thereby loses {names(lost)}; --correction all keeps every study.")
        else:
            findings.notes.append(message)
