"""Numbers that were left out as missing, though their rows hold results."""

from cspnma_lib.reading.files.cells import is_error, is_missing
from cspnma_lib.reading.findings import Findings, names
from cspnma_lib.reading.tables.combined import form
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.vocabulary import BOOKKEEPING, is_baseline, is_trait, words


def warn_of_leftovers(reading: Reading, findings: Findings) -> None:
    """A column that is filled only where the outcome is missing most likely gives the outcome in another form."""
    table, columns = reading.table, reading.columns
    dropped = (
        {i for i, row in enumerate(table.numbers) if row in findings.incomplete_rows}
        if findings.incomplete_rows
        else set()
    )
    if not dropped:
        return
    others = {one.lead for one in reading.survey.outcomes if one.sure} if columns.named else set()
    read = {i for slot, i in columns.index.items() if slot not in columns.stand_ins}
    headers = {i: table.headers[i] for i in table.headed if i not in read} | dict(table.aside)
    found, rows = [], set()
    for index, header in headers.items():
        name, cells = words(header), table.column(index)
        if is_trait(name) or is_baseline(name) or not BOOKKEEPING.isdisjoint(name) or index in others:
            continue
        own = {i for i in dropped if form(cells[i])}
        # The other arms of a study that was left out give that form too.
        studies = {reading.studies[i] for i in own}
        alone = own and all(is_missing(cell) or reading.studies[i] in studies for i, cell in enumerate(cells))
        if alone and (index not in table.aside or len(own) > 1):
            found.append(header)
            rows |= own
    if found:
        findings.warn(
            f"{table.place(*(table.numbers[i] for i in rows))}: results were left out for a missing "
            "value, but there are "
            f"numbers under {names(found, 6)}. If those give the result in another form, convert them "
            "to that of the other rows."
        )
    failed = [
        i
        for i in dropped
        if table.sheet and any(is_error(table.column(index)[i]) for index in columns.numeric.values())
    ]
    if failed:
        findings.warn(
            f"{table.place(*(table.numbers[i] for i in failed))}: results were left out for an #N/A, which a failed "
            "look-up also gives. Mend the formula, or write NA if the value is not known."
        )
    for index in columns.of("n")[:1] if columns.layout.shape == "long" and columns.layout.arm_level else ():
        sizes, results = table.labels(index), table.column(columns.leads[0])
        blank = [i for i in sorted(dropped) if not sizes[i] and form(results[i])]
        if blank := [i for i in blank if any(form(sizes[j]) for j in reading.rows_by_study[reading.studies[i]])]:
            findings.warn(
                f"{table.place(*(table.numbers[i] for i in blank), column=index)}: an arm has a "
                "result but no size, and was "
                "left out. The size on its study’s other row may be that of all arms. Give each arm its own, or NA."
            )
