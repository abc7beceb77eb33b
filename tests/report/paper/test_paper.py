"""The numbers that the paper prints."""

import shutil

import pandas as pd
import pytest
from building import cspnma, edit, words
from networks import running_example
from numpy.testing import assert_allclose
from support import ROOT, outside, reference

import cspnma_lib as csp
from cspnma_lib.report.paper.numbers import agrees, compare, fit_all


def test_the_running_example():
    fit = csp.fit(running_example())
    row = fit.estimates("C vs B").iloc[0]
    assert_allclose([row.estimate, row.se**2, row.direct_weight], [1 / 3, 4 / 3, 2 / 3])
    assert_allclose([row.direct_estimate, row.direct_se**2, row.indirect_estimate, row.indirect_se**2], [1, 2, -1, 4])
    assert_allclose([row.difference, row.difference_se**2], [2, 6])
    assert_allclose(fit.q()[["q", "df"]], [[2 / 3, 2], [0, 0], [2 / 3, 2]])
    assert_allclose(fit.projection("reduced").loc["B", "C"], [-2 / 3, 2 / 3, -1 / 3, 1 / 3])
    assert_allclose(fit.projection("full").loc["B", "C"], [-2 / 9, 2 / 9, 4 / 9, -1 / 3, 1 / 3])
    forms = [("reduced", None), ("reduced", "B"), ("full", None)]
    assert_allclose([fit.structural_split(*form).direct_weight[2] for form in forms], [0, 2 / 3, 4 / 9])


@pytest.mark.parametrize(("name", "count"), [("covid", 74), ("psoriasis", 13), ("antidepressants", 17)])
def test_every_printed_number_is_matched(name, count):
    table = compare(fit_all({name: name if name == "covid" else str(reference(f"csp/{name}") / "data.csv")}))
    assert table.part.str.startswith(name).sum() == count
    assert table[~table.agrees].to_dict("records") == []


def test_the_paths_are_the_sixty_printed_and_no_more():
    assert len(csp.fit(csp.read("covid", correction="all")).components()) == 60


@pytest.mark.parametrize(
    ("printed", "good", "bad"),
    [
        ("0.550", 0.5504, 0.5506),
        ("-0.412", -0.4122, 0.4122),
        ("2/3", 2 / 3, 0.6667),
        ("5", 5, 5.1),
        ("<0.001", 1e-9, 0.001),
    ],
)
def test_agreement_is_to_the_printed_digits(printed, good, bad):
    assert agrees(printed, good)
    assert not agrees(printed, bad)
    assert not agrees(printed, float("nan"))


def test_recoverys_own_result_stands_beside_the_covid_numbers():
    paper = csp.PaperRerun({"covid": "covid"})
    for section in (paper.summary(), paper.networks(), paper.covid()):
        assert "421 of 1,561" in str(section)
        assert "favour" not in str(vars(section)).lower()


def test_the_paper_page_with_every_dataset(tmp_path):
    env = {"CSPNMA_DATA_DIR": str(outside("data"))}
    cspnma("init", "p", "--paper", cwd=tmp_path)
    cspnma("build", "paper", "--strict", "--renderer", "embedded", cwd=tmp_path / "p", env=env)
    text = words(tmp_path / "p/_site/pages/paper/index.html")
    assert "Of the 132 printed numbers checked here, all agree" in text
    assert "not at hand" not in text
    assert pd.read_csv(tmp_path / "p/reports/paper/tables/paper.csv").agrees.sum() == 132
    cspnma("verify", "p/reports/paper", cwd=tmp_path)


def test_a_missing_dataset_is_named_and_a_difference_fails_the_build(tmp_path):
    for folder in ("cspnma_lib", "datasets", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    # A hash that no file has keeps the datasets out of reach, whatever this machine has downloaded.
    for name in ("psoriasis", "antidepressants"):
        edit(tmp_path / "datasets" / f"{name}.yml", "sha256: ", "sha256: x")
    (tmp_path / "analyses").mkdir()
    shutil.copy(ROOT / "analyses" / "psoriasis.yml", tmp_path / "analyses")
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": str(tmp_path)}}
    assert "cspnma datasets fetch psoriasis" in cspnma("build", "--strict", status=2, **options).stderr
    assert "Skipped" in cspnma("build", "--renderer", "embedded", **options).stderr
    assert "cspnma datasets fetch psoriasis" in words(tmp_path / "_site/index.html")
    assert "cspnma datasets fetch antidepressants" in words(tmp_path / "_site/pages/paper/index.html")

    edit(tmp_path / "datasets" / "covid.csv", ",85,151", ",86,151")
    failure = cspnma("build", "--renderer", "embedded", status=1, **options).stderr
    assert "differs from the paper" in failure
    assert "printed 5.687" in failure
