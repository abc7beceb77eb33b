"""The summary-of-findings tables (Yepes-Nuñez et al. 2019): of one outcome, and of several side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_lowercase

from cspnma_lib.display import reasons
from cspnma_lib.display.findings import Finding, Findings, Standing, assumed, needed_to_treat
from cspnma_lib.display.markdown import Table, join, lines, strong, sup, tint
from cspnma_lib.display.numbers import DASH, missing, percent
from cspnma_lib.display.statements import in_sentence, statement
from cspnma_lib.display.tables.confidence import grade
from cspnma_lib.display.wording import model_name, studies_count
from cspnma_lib.prose import count, listing
from cspnma_lib.results.confidence import Assessment

_FULL_NOTES = 10  # beyond this many, footnotes drop their numbers so that rows can share them
_OUTCOMES = 5  # that fit across a page


def _letter(place: int) -> str:
    return (_letter(place // 26 - 1) if place >= 26 else "") + ascii_lowercase[place % 26]


def _footnotes(assessed: Sequence[Assessment]) -> tuple[str, list[str], list[str]]:
    """The letter of the heading, for what holds in every row; the letters of each row; and the notes."""
    for brief in (False, True):
        texts = [reasons.concerns(one, brief) for one in assessed]
        distinct = list(dict.fromkeys(text for own in texts for text in own))
        if len(distinct) <= _FULL_NOTES:
            break
    shared = reasons.in_common(texts)
    notes = [f"For every row. {' '.join(shared)}"] * bool(shared) + [text for text in distinct if text not in shared]
    letters = {text: _letter(place) for place, text in enumerate(notes)}
    rows = [",".join(letter for text, letter in letters.items() if text in own) for own in texts]
    return "a" * bool(shared), rows, [join(sup(letter), " ", text) for text, letter in letters.items()]


def _unbroken(text: str) -> str:
    """A browser would wrap short numbers to make room for the statements."""
    return text.replace(" ", "\u00a0") if len(text) <= 20 else text


def _treatment(name: str, standing: Standing) -> str:
    people = "" if missing(standing.participants) else count(standing.participants, "participant")
    return lines(strong(name), studies_count(standing.studies), _unbroken(people))


def _relative(findings: Findings, row: Finding) -> list[str]:
    point, limits = findings.scale.interval(row.estimate, row.lower, row.upper).split(" ", 1)
    return [strong(point), _unbroken(limits)]


def _direct(row: Finding) -> str:
    return lines(percent(row.direct_weight), studies_count(row.direct_studies)) if row.direct_studies else "None"


def _cut(rows: Sequence[Finding]) -> list[str]:
    effects = [row.absolute for row in rows if row.absolute and row.absolute.cut]
    text = "† A risk or one of its limits fell outside 0 to 1,000 per 1,000, and was cut there."
    if any(effect.impossible for effect in effects):
        text += " No difference is given where the estimate itself is too large for the assumed risk."
    return [text] if effects else []


def _difference(findings: Findings, row: Finding) -> str:
    if not row.absolute:
        return DASH
    if row.absolute.impossible:
        return "Not given†"
    point = join(strong(findings.change(row.absolute.difference)), "†" * row.absolute.cut)
    return lines(point, f"({findings.changes(row.absolute)})", needed_to_treat(findings, row))


def _rated(assessed: Sequence[Assessment]) -> str:
    return reasons.provenance(assessed) + f" {reasons.AT_MOST}" * any(one.at_most for one in assessed)


def _explained(findings: Findings) -> Iterator[str]:
    """What a reader needs to know of the columns."""
    yield "Studies and participants are each treatment’s totals."
    if len(findings.standings) > 2:
        yield "Direct evidence is the weight and number of the studies that hold both treatments."
    if findings.baseline:
        yield f"{assumed(findings)} Their intervals treat the {findings.kind} as known."
    else:
        yield assumed(findings)
    meanings = {"NNTB": " for one more to benefit", "NNTH": " for one more to be harmed", "NNT": ""}
    used = {needed_to_treat(findings, row).partition(" ")[0] for row in findings.rows}
    if terms := [f"{name}, number needed to treat{rest}" for name, rest in meanings.items() if name in used]:
        yield f"{'; '.join(terms)}; given where the interval of the difference excludes 0."
    if findings.standings[findings.reference].rank:
        yield f"Rank is by P-score, 1 being the best of {len(findings.standings)}; it takes no account of confidence."


def summary_of_findings(findings: Findings) -> Table:
    """A column that would be empty is left out."""
    rows, scale, base = findings.rows, findings.scale, findings.standings[findings.reference]
    standings = [findings.standings[row.pair.treatment] for row in rows]
    assessed = [row.assessment for row in rows if row.assessment]
    shared, letters, footnotes = _footnotes(assessed)
    statements = [statement(findings, row) for row in rows]

    # Each column's heading, width, cells, and cell for the reference.
    columns: list[tuple[str, float, list[str], str]] = []
    names = [_treatment(row.pair.treatment, standing) for row, standing in zip(rows, standings, strict=True)]
    columns.append(("Treatment", 17.5, names, _treatment(findings.reference, base)))
    columns.append((scale.heading, 14.5, [lines(*_relative(findings, row)) for row in rows], "Reference"))
    if len(rows) > 1:
        columns.append(("Direct evidence", 10, [_direct(row) for row in rows], ""))
    if findings.baseline:
        effects = [row.absolute for row in rows if row.absolute]
        risks = [findings.amount(effect.with_treatment) + "†" * effect.impossible for effect in effects]
        title = findings.thousand.strip() if findings.counts_events else findings.kind + findings.thousand
        columns.append((reasons.capital(title), 8.5, risks, findings.amount(findings.baseline.value)))
    # A mean difference is its own absolute effect.
    if findings.has_absolute and scale.measure != "MD":
        title = f"Difference{' in' * findings.counts_events}{findings.thousand} ({scale.coverage} CI)"
        columns.append((title, 21, [_difference(findings, row) for row in rows], ""))
    if assessed:
        grades = [tint(grade(one, own), reasons.tone(one)) for one, own in zip(assessed, letters, strict=True)]
        columns.append((join("Confidence", sup(shared)), 13, list(grades), ""))
    if base.rank:
        columns.append(("Rank", 6.5, [str(standing.rank) for standing in standings], str(base.rank)))
    if any(statements):
        columns.append(("Statement", 22, [f"{text}." if text else DASH for text in statements], ""))

    outcome = f" for {in_sentence(findings.outcome)}" if findings.outcome else ""
    caption = (
        f"Summary of findings{outcome}: each treatment against {findings.reference}, by the {scale.name} "
        f"({scale.measure}) with its confidence interval (CI) from the {model_name(findings.model)} model."
    )
    if findings.better:
        caption += f" Values {'below' if findings.better == 'lower' else 'above'} {scale.null} favour the treatment."
    notes = [" ".join(filter(None, _explained(findings)))]
    if findings.kind == "rate" and findings.has_absolute:
        notes[0] += " Rates are per 1,000 units of person-time."
    notes += _cut(rows)
    if findings.threshold:
        silent = " Such a row has no statement." * (any(statements) and any(one.at_most for one in assessed))
        notes += [f"{findings.threshold.stated} {_rated(assessed)}{silent}", *footnotes]
    header, widths, cells, first = zip(*columns, strict=True)
    align = "".join("l" if title in ("Treatment", "Statement") else "c" for title in header)
    return Table(caption, header, [first, *zip(*cells, strict=True)], align, notes, points=7.5, widths=widths)


def record(findings: Findings, row: Finding) -> dict[str, object]:
    """A row of the summary of findings for a DataFrame, with None for what does not exist."""
    standing, effect, scale = findings.standings[row.pair.treatment], row.absolute, findings.scale
    baseline = findings.baseline
    return {
        "comparator": row.pair.comparator,
        "treatment": row.pair.treatment,
        "studies": standing.studies,
        "participants": standing.participants,
        "effect": f"{scale.measure} {scale.interval(row.estimate, row.lower, row.upper)}",
        "direct_studies": row.direct_studies,
        "direct_weight": row.direct_weight,
        "baseline": baseline and findings.amount(baseline.value) + findings.per,
        "with_treatment": baseline and effect and findings.amount(effect.with_treatment) + findings.per,
        "difference": effect and findings.difference(effect),
        "needed_to_treat": needed_to_treat(findings, row) or None,
        "confidence": row.assessment and row.assessment.words,
        "rank": standing.rank,
        "statement": statement(findings, row, compared=True) or None,
    }


def _cell(findings: Findings, treatment: str) -> str:
    if treatment == findings.reference:
        baseline = findings.baseline
        return lines("Reference", findings.amount(baseline.value) + findings.per if baseline else "")
    row = next((row for row in findings.rows if row.pair.treatment == treatment), None)
    if row is None:
        return DASH
    point, limits = _relative(findings, row)
    texts: list[str] = [join(point, " ", limits)]
    if row.absolute and row.absolute.impossible:
        texts.append("Difference not given†")
    elif row.absolute and findings.scale.measure != "MD":
        texts.append(findings.change(row.absolute.difference) + findings.thousand + "†" * row.absolute.cut)
        texts.append(f"({findings.changes(row.absolute)})")
    if not row.assessment:
        return lines(*texts)
    return tint(lines(*texts, grade(row.assessment)), reasons.tone(row.assessment))


def _side_by_side(outcomes: Mapping[str, Findings], treatments: Sequence[str], part: str) -> Table:
    references = list(dict.fromkeys(one.reference for one in outcomes.values()))
    header = ["Treatment"]
    for name, one in outcomes.items():
        against = f"vs {one.reference}" * (len(references) > 1)
        header.append(lines(name, one.scale.heading, against, f"{one.better} is better" if one.better else ""))
    shown = [name for name in treatments if any(name in one.standings for one in outcomes.values())]
    rows = [[strong(name), *(_cell(one, name) for one in outcomes.values())] for name in shown]

    found = [row for one in outcomes.values() for row in one.rows]
    assessed = [row.assessment for row in found if row.assessment]
    holds = ["the estimate with its confidence interval (CI)"]
    holds += ["the absolute difference"] * any(row.absolute for row in found) + ["the confidence"] * bool(assessed)
    against = references[0] if len(references) == 1 else "each outcome’s reference"
    caption = f"Summary of findings across outcomes{part}: for each treatment against {against}, {listing(holds)}."
    measures = dict.fromkeys(f"{one.scale.measure}, {one.scale.name}" for one in outcomes.values())
    notes = [f"{'; '.join(measures)}."]
    if any(DASH in row for row in rows):
        notes[0] += " A dash means that the outcome’s network lacks the treatment."
    if any(one.baseline for one in outcomes.values()):
        notes[0] += " Absolute differences start from the value in the reference’s row."
    if any(one.kind == "rate" and one.has_absolute for one in outcomes.values()):
        notes[0] += " Rates are per 1,000 units of person-time."
    notes += _cut(found)
    if assessed:
        text = f"Colour shows the confidence, not benefit or harm. {_rated(assessed)}"
        if unrated := [in_sentence(name) for name, one in outcomes.items() if not one.threshold]:
            text += f" Confidence is not assessed for {listing(unrated)}."
        notes.append(f"{text} Each outcome’s own table gives the reasons.")
    widths = [3, *[4] * len(outcomes)]
    return Table(caption, header, rows, "l" + "c" * len(outcomes), notes, points=7.5, widths=widths)


def across_outcomes(outcomes: Mapping[str, Findings]) -> list[Table]:
    """In as few parts as fit the page. Treatments run as in the first outcome that has them, the references first."""
    references = [one.reference for one in outcomes.values()]
    others = [row.pair.treatment for one in outcomes.values() for row in one.rows]
    treatments = list(dict.fromkeys([*references, *others]))
    named, parts = list(outcomes.items()), math.ceil(len(outcomes) / _OUTCOMES)
    return [
        _side_by_side(
            dict(named[len(named) * part // parts : len(named) * (part + 1) // parts]),
            treatments,
            f", part {part + 1} of {parts}" * (parts > 1),
        )
        for part in range(parts)
    ]
