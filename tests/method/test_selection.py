"""The counts of the flow diagram."""

import pytest

import cspnma_lib as csp
from cspnma_lib.results.selection import selection

FULL = {
    "identified": {"MEDLINE": "1,200", "Embase": 900},
    "duplicates": 400,
    "screened": 1700,
    "records_excluded": 1500,
    "sought": 200,
    "not_retrieved": 10,
    "assessed": 190,
    "reports_excluded": {"Wrong setting": 80, "Duplicates": 44},
    "included": 66,
}
STEPS = [(2100, 400), (1700, 1500), (200, 10), (190, 124)]


def totals(steps):
    return [(step.entering.total, step.lost and step.lost.total) for step in steps]


def without(*names):
    return {key: value for key, value in FULL.items() if key not in names}


@pytest.mark.parametrize(
    "flow",
    [
        FULL,
        without("screened", "sought", "assessed"),
        without("duplicates", "records_excluded", "not_retrieved"),
        without("reports_excluded") | {"reports": 66},
        {
            "Records identified from databases": 2100,
            "Duplicate records removed before screening": 400,
            "Records screened": "1 700",
            "excluded": 1500,
            "Reports sought for retrieval": 200,
            "Reports not retrieved": 10,
            "Full-texts assessed for eligibility": 190,
            "Reports excluded": [{"reason": "Wrong setting", "n": 80}, {"Duplicates": 44}],
            "Studies included in review": {"studies": 60, "reports": 66},
        },
        without("identified", "reports_excluded")
        | {"identified": 2100, "databases": 2000, "other": 100, "excluded": {"total": 124, "Any": 124}},
    ],
)
def test_every_way_to_write_one_search_gives_its_counts(flow):
    assert totals(selection(flow).search) == STEPS


def test_the_authors_own_labels_stay_as_typed():
    assert selection(FULL).search[-1].lost.parts == (("Wrong setting", 80), ("Duplicates", 44))


def test_a_step_that_is_not_reported_is_not_made_up():
    found = selection({"identified": 100, "records_excluded": 70, "excluded": {"No data": 10}, "included": 20})
    assert totals(found.search) == [(100, None), (100, 70), (30, 10)]
    assert found.reports is None


def test_other_methods_and_a_previous_version_add_to_the_studies():
    other = {"citation searching": 15, "not_retrieved": 1, "excluded": 10}
    found = selection(FULL | {"other": other, "included": 70, "previous": {"studies": 5, "reports": 7}})
    assert totals(found.other) == [(15, None), (15, 1), (14, 10)]
    assert (found.studies, found.total, found.previous_reports) == (70, 75, 7)


@pytest.mark.parametrize("name", FULL)
def test_any_one_wrong_count_is_refused(name):
    wrong = {"Any": 7} if isinstance(FULL[name], dict) else FULL[name] + 1
    with pytest.raises(csp.SettingsError, match=r"do not add up|more than"):
        selection(FULL | {name: wrong})


@pytest.mark.parametrize(
    ("flow", "words"),
    [
        (without("sought", "not_retrieved"), "1,500 records excluded leave 200, but there are 190 reports assessed"),
        (without("duplicates", "screened"), "do not add up"),
        (without("reports_excluded"), "or give reports_excluded"),
        (FULL | {"included": 60}, "add `reports: 66`"),
        (FULL | {"removed": 500}, "is 500, but its parts add up to 400"),
        (FULL | {"Records screened": 1700}, "are one count"),
        (FULL | {"screend": 1}, 'Did you mean "screened"'),
        (FULL | {"sought": "-3"}, "whole number"),
        (FULL | {"sought": "20.5"}, "whole number"),
        (FULL | {"reports_excluded": ["Wrong setting"]}, "has no count"),
        (without("included"), "how many studies were included"),
        (without("identified"), "how many records were found"),
        ({"identified": 9, "included": 2}, "how many records screening left"),
    ],
)
def test_a_refusal_says_what_is_wrong(flow, words):
    with pytest.raises(csp.SettingsError) as caught:
        selection(flow)
    assert words in str(caught.value)


def test_a_refusal_names_the_line_of_the_count(saved):
    text = (
        "data: covid\nflow:\n  identified: 90\n  duplicates: 10\n  Records screened: 81\n  assessed: 5\n  included: 5\n"
    )
    with pytest.raises(csp.SettingsError, match=r"line 5: .*leave 80, but there are 81 records screened"):
        csp.load_analysis(saved(text, name="a.yml"))
