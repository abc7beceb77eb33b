"""Files of other tools' users, against results from a separate dense calculation."""

import pytest
from support import outside

import cspnma_lib as csp

PASI = {"columns": {"study": "name", "events": "rPASI90", "n": "nPASI90"}}


@pytest.mark.parametrize(
    ("name", "options", "studies", "treatments", "q", "df"),
    [
        ("metainsight-binary-long.csv", {}, 12, 7, 13.2728, 6),
        ("metainsight-binary-wide.csv", {}, 12, 7, 13.2728, 6),
        ("metainsight-continuous-long.csv", {}, 45, 4, 121.9892, 42),
        ("metainsight-continuous-wide.xlsx", {}, 45, 4, 121.9892, 42),
        ("metainsight-seven-arms.csv", {}, 4, 7, 7.8684, 7),
        ("cinema-long.csv", {}, 22, 6, 49.5433, 21),
        ("cinema-pairs.csv", {}, 22, 6, 49.5433, 21),
        ("gemtc-binary.csv", {}, 25, 17, 31.7635, 22),
        ("gemtc-differences.csv", {"measure": "HR"}, 30, 20, 9.2421, 17),
        ("r-write-table.txt", {}, 23, 4, 191.5789, 20),
        ("winbugs-binary.txt", {}, 22, 2, 23.2623, 21),
        ("winbugs-rates.txt", {}, 10, 2, 9.7676, 9),
        ("winbugs-means.txt", {}, 7, 5, 2.2894, 4),
        ("winbugs-differences.txt", {"measure": "MD"}, 7, 5, 2.2879, 4),
        ("nmastudio-long.csv", PASI, 97, 20, 90.9283, 93),
    ],
)
def test_result(name, options, studies, treatments, q, df):
    network = csp.read(outside(f"files/{name}"), **options)
    total = csp.fit(network, model="common").q().set_index("component").loc["total"]
    assert (len(network.studies), len(network.treatments), total["df"]) == (studies, treatments, df)
    assert total["q"] == pytest.approx(q, abs=5e-5)
    assert not network.warnings


def test_disconnected_parts_are_named():
    with pytest.raises(csp.DataError, match=r"(?s)--subnetwork.*A, B, C, D and H.*E, F, G and I.*J and K"):
        csp.read(outside("files/metainsight-disconnected.csv"))


def test_outcomes_are_offered():
    with pytest.raises(csp.DataError, match=r"(?s)events=rPASI90 --column n=nPASI90.*rSAE.*mean=dlqi"):
        csp.read(outside("files/nmastudio-long.csv"))
