"""What to say when no layout is complete."""

from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, flag, names, quoted
from cspnma_lib.reading.tables.arm_columns import treatment_marks
from cspnma_lib.reading.tables.headers import LABEL_ROLES, Slot, key
from cspnma_lib.reading.tables.layouts import LAYOUTS, Layout
from cspnma_lib.reading.tables.meanings import OTHER_LEVEL, SAMPLE, scan
from cspnma_lib.reading.tables.naming import outcome_flags
from cspnma_lib.reading.tables.region import is_winbugs
from cspnma_lib.reading.tables.survey import Candidates, Outcome, Survey
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import COMPARISON

SEVERAL = "Several outcomes could each be the data. Choose one"


def outcome_offers(words: str, table: Table, outcomes: list[Outcome], found: Survey) -> str:
    unnamed = all(
        "".join(found.members[one.lead].name).isdigit() or not found.members[one.lead].name for one in outcomes
    )
    if unnamed and outcomes[1:] and not found.arms.numbers and len(set(treatment_marks(table).values())) > 1:
        roles = ("treatment", *outcomes[0].layout.needs)
        flags = " ".join(f"--column {role}{arm}=NAME" for arm in (1, 2) for role in roles)
        headers = names((table.names[i] for i in table.headed), 40)
        return f"The headers do not say which results belong to which arm. Say it with {flags}, from {headers}."
    return f"{words} with:" + "".join(f"\n    {outcome_flags(table, one, found.arms)}" for one in outcomes[:30])


def check_complete(
    table: Table, layout: Layout, candidates: Candidates, chosen: list[Slot], findings: Findings
) -> None:
    unlabelled = layout.shape == "wide" and (is_winbugs(table) or Slot("arms") in candidates)
    if Slot("study") not in candidates and not unlabelled:
        findings.problem(_no_column([Slot("study")], table))
    if layout.shape == "wide":
        # An arm that is numbered 0, or not at all, would be dropped without a word.
        zeroth = [i for i, h in enumerate(table.headers) if key(h) in ("t0", "trt0", "treat0", "treatment0")]
        if Slot(layout.needs[0]) in candidates:
            zeroth += candidates.get(Slot("treatment"), [])
        if zeroth:
            findings.problem(
                f"{table.place(column=zeroth[0])}: this seems to be one more arm. Number the columns of "
                "every arm from 1, or rename this one."
            )
        arms = {slot.arm for slot in candidates if slot.arm > 2 and layout.uses(slot)}
        wanted = [Slot(role, arm) for arm in sorted(arms) for role in ("treatment", *layout.needs)]
        if missing := [slot for slot in wanted if slot not in candidates]:
            findings.problem(_no_column(missing, table))
    elif layout.shape == "pairs" and Slot("treatment", 3) in candidates:
        findings.problem(
            f"{table.place(column=candidates[Slot('treatment', 3)][0])}: a row of contrasts compares two "
            "treatments, not three. Give each pair of arms a row of its own."
        )
    elif layout.shape == "long" and (main := Slot(layout.needs[0])) not in chosen:
        rivals = [found[0] for slot, found in candidates.items() if slot.role == main.role]
        if len(rivals) > 1:
            flags = listing((flag("column", main, table.names[i]) for i in rivals), 10, "or")
            findings.problem(f"Several outcomes could each be the data. Choose one with {flags}.")


def closeness(layout: Layout, candidates: Candidates, chosen: list[Slot]) -> tuple[bool, bool, int, int]:
    present = sum(slot in candidates for slot in layout.required)
    return all(map(layout.uses, chosen)), not layout.indirect, present, -len(layout.required)


def explain_missing(
    table: Table, candidates: Candidates, found: Survey, findings: Findings, layout: Layout | None = None
) -> None:
    """Always raises."""
    layout = layout or max(LAYOUTS, key=lambda layout: closeness(layout, candidates, []))
    missing = [slot for slot in (Slot("study"), *layout.required) if slot not in candidates]
    pairs = [i for i, meaning in found.meanings.items() if meaning.form == "pair" and meaning.roles == ("mean",)]
    if odd := [i for i in found.meanings if OTHER_LEVEL.search(table.titles[i])]:
        findings.problem(f"{table.place(column=odd[0])}: only 95% limits are read. Give those, or the standard error.")
        missing = [slot for slot in missing if slot == Slot("study")]
    elif cause := _other_form(table, candidates, missing):
        findings.problem(cause)
        missing = [slot for slot in missing if slot == Slot("study")]
    elif found.outcomes and any(slot.role not in LABEL_ROLES for slot in missing):
        wanted = listing(dict.fromkeys(slot.role for slot in missing if slot.role not in LABEL_ROLES))
        words = SEVERAL if found.outcomes[1:] else f"No column was found for {wanted}. Name the outcome"
        findings.problem(outcome_offers(words, table, found.outcomes, found))
        missing = [slot for slot in missing if slot.role in LABEL_ROLES and not found.arms.numbers]
    elif pairs and layout.shape == "long":
        name = table.names[pairs[0]]
        either = listing(
            (f"{flag('column', 'mean', name)} {flag('column', role, name)}" for role in ("sd", "se")), last="or"
        )
        findings.problem(
            f"{table.place(column=pairs[0])}: the second number could be an SD or an SE. Say which with {either}."
        )
        missing = [slot for slot in missing if slot.role in LABEL_ROLES]
    if missing:
        findings.problem(_no_column(missing, table))
    findings.stop_at_problems()


def _other_form(table: Table, candidates: Candidates, missing: list[Slot]) -> str:
    """Why a column that seems to give what is missing was not read."""
    if Slot("mean") in candidates and Slot("variance") in candidates and {"sd", "se"} & {s.role for s in missing}:
        return (
            f"{table.place(column=candidates[Slot('variance')][0])}: this could be the variance of the participants "
            "or of their mean. Give its square root, headed SD for the first or SE for the second."
        )
    for i in table.headed if any(slot.role == "treatment" for slot in missing) else ():
        labels = [label for label in table.labels(i)[:SAMPLE] if label]
        if labels and all(map(COMPARISON.search, labels)):
            return (
                f"{table.place(column=i)}: cells such as {quoted(labels[0])} name two treatments. Give each a column "
                "of its own, headed treat1 and treat2."
            )
    return ""


def _no_column(missing: list[Slot], table: Table) -> str:
    where = f" of sheet {quoted(table.sheet)}" if table.sheet else ""
    flags = " ".join(f"--column {slot}=NAME" for slot in missing[:6])
    roles = {slot.role for slot in missing}
    counted = "n" in roles and ("events" in roles or any("events" in scan(header)[0] for header in table.headers))
    return (
        f"No column was found for {listing(map(str, missing), 10)}. The headers{where} are "
        f"{names(filter(None, table.headers), 40)}. Add or rename what is missing, or name it with {flags}."
        + " For a count of those without the event, use the role non_events in place of n."
        * counted
    )
