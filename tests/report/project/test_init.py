"""`init` finds the outcomes wherever they lie, and writes a file that works as it stands."""

import io

import pandas as pd
import pytest
from building import snapshot
from reviews import TRIALS
from support import ROOT, outside

import cspnma_lib as csp

TABLE = pd.read_csv(io.StringIO(TRIALS))
ALONE = {
    name: TABLE[["study", "treatment", "n"]].assign(events=TABLE[column]).dropna()
    for name, column in {"Response": "resp", "Dropout": "drop"}.items()
}


def started(run, tmp_path, *arguments):
    run("init", "p", *arguments)
    [path] = (tmp_path / "p/analyses").iterdir()
    return csp.load_analysis(path)


def in_sheets(path):
    with pd.ExcelWriter(path) as book:
        for name, table in ALONE.items():
            table.to_excel(book, sheet_name=name, index=False)


def in_rows(path):
    pd.concat(table.assign(outcome=name) for name, table in ALONE.items()).to_excel(path, index=False)


def side_by_side(path):
    TABLE.rename(columns={"resp": "Response", "drop": "Dropout"}).to_excel(path, index=False)


@pytest.mark.parametrize("save", [in_sheets, in_rows, side_by_side])
def test_every_outcome_is_found(run, tmp_path, save):
    save(tmp_path / "book.xlsx")
    review = started(run, tmp_path, "--data", "book.xlsx")
    assert list(review.outcomes) == list(ALONE)
    for one, table in zip(review.outcomes.values(), ALONE.values(), strict=True):
        assert one.fit.estimates().equals(csp.fit(csp.read(table), "random").estimates())
        assert one.better is None


def test_an_outcome_that_cannot_be_read_is_a_comment_and_a_warning(run, tmp_path):
    apart = ALONE["Response"].assign(treatment=list("ABABCDEFG"), outcome="Pain")
    pd.concat([*(table.assign(outcome=name) for name, table in ALONE.items()), apart]).to_csv("all.csv", index=False)
    assert '"Pain" is written as a comment' in run("init", "p", "--data", "all.csv").stderr
    assert "#   - name: Pain" in (tmp_path / "p/analyses/all.yml").read_text("utf-8")
    assert list(csp.load_analysis(tmp_path / "p/analyses/all.yml").outcomes) == list(ALONE)


def test_the_example_is_the_linde_review_and_its_file_gives_the_same_outcomes(run, tmp_path):
    example = started(run, tmp_path).outcomes
    run("init", "q", "--data", ROOT / "datasets" / "linde2015.csv")
    found = csp.load_analysis(tmp_path / "q/analyses/linde2015.yml").outcomes
    assert list(found) == ["resp", "remi", "loss", "loss.ae", "ae"]
    for ours, theirs in zip(found.values(), example.values(), strict=True):
        assert ours.fit.estimates().equals(theirs.fit.estimates())
        assert ours.reference == "Placebo"  # although SSRIs are in more trials


def test_the_outcomes_of_an_nmastudio_file(run, tmp_path):
    review = started(run, tmp_path, "--data", outside("files/nmastudio-long.csv"))
    [pasi] = [one for name, one in review.outcomes.items() if "PASI90" in name]
    assert len(review.outcomes) > 1
    assert (len(pasi.network.studies), csp.fit(pasi.network).q().q[0]) == (97, pytest.approx(90.9283, abs=1e-4))


def test_init_keeps_the_options_and_never_overwrites(run, tmp_path):
    run("init", "p", "--data", "trials.csv", "--better", "lower", "--measure", "RR", "--column", "rob=rob")
    path = tmp_path / "p/analyses/trials.yml"
    analysis = csp.load_analysis(path)
    assert (analysis.better, analysis.network.measure, len(analysis.network.studies)) == ("lower", "RR", 4)
    path.write_text("mine")
    before = snapshot(tmp_path)
    assert "analyses/trials.yml" in run("init", "p", "--data", "trials.csv", status=2).stderr
    assert snapshot(tmp_path) == before


def test_the_commented_keys_of_a_new_project_are_valid(run, tmp_path):
    run("init", "p", "--data", "trials.csv")
    path = tmp_path / "p/analyses/trials.yml"
    keys = (
        "# title",
        "# authors",
        "# outcome",
        "# better",
        "# important",
        "# sensitivity",
        "# text",
        "# prisma",
        "#   ",
    )
    lines = [line[2:] if line.startswith(keys) else line for line in path.read_text().splitlines()]
    path.write_text("\n".join(lines))
    assert len(csp.load_analysis(path).sensitivity().analysis.unique()) == 4
