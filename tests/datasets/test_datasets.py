"""The named datasets. Downloads go only to a server that the test starts on loopback."""

import hashlib
import subprocess
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support import ROOT, outside, reference

import cspnma_lib as csp
from cspnma_lib.datasets import catalogue as store

SOURCE = b"indication,study,treatment,r,n\npsoriasis,1,A,1,9\npsoriasis,1,B,2,9\n" + b"other,2,A,1,9\n" * 500
BUNDLED = {"covid": (5, 5), "hasselblad1998": (24, 4), "senn2013": (26, 10), "linde2016": (93, 22)}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CSPNMA_DATA_DIR", raising=False)
    monkeypatch.setattr(store, "_cache", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests += 1
            self.send_response(503 if self.server.requests <= self.server.failures else self.server.status)
            self.send_header("Content-Length", str(len(SOURCE)))
            self.end_headers()
            self.wfile.write(self.server.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.status, server.requests = SOURCE, 200, 0
        server.failures = 0
        monkeypatch.setattr(store, "_PAUSES", (0, 0))
        url = f"http://127.0.0.1:{server.server_port}/source.csv"
        local = replace(store.datasets()["psoriasis"], url=url, sha256=hashlib.sha256(SOURCE).hexdigest())
        monkeypatch.setattr(store, "_descriptors", lambda: (local,))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled(name, read_text):
    dataset, network = store.datasets()[name], csp.read(name)
    assert dataset.bundled and store.at_hand(name) and "licence" in dataset.credit
    assert bool(dataset.caveat) == (name == "covid")
    assert (len(network.studies), len(network.treatments), network.warnings) == (*BUNDLED[name], ())
    copy = read_text(store.dataset_csv(name), measure=dataset.measure)
    assert (copy.notes, copy.methods) == (tuple(n for n in network.notes if n != dataset.caveat), network.methods)
    assert csp.fit(copy, model="common").estimates().equals(csp.fit(network, model="common").estimates())


def test_covid_names():
    names = ["Standard care", "Corticosteroids", "Hydroxychloroquine", "Lopinavir-ritonavir", "Remdesivir"]
    table = store.dataset_csv("covid").decode()
    for letter, name in zip("ABCDE", names, strict=True):
        table = table.replace(f",{name},", f",{letter},")
    assert table.encode() == (reference("csp/covid") / "data.csv").read_bytes()


@pytest.mark.parametrize("name", ["psoriasis", "antidepressants"])
def test_prepared_tables(name, monkeypatch):
    monkeypatch.setenv("CSPNMA_DATA_DIR", str(outside("data")))
    assert store.dataset_csv(name) == (outside(f"reference/csp/{name}") / "data.csv").read_bytes()
    # The antidepressant source has one trial under two names.
    assert ["CL3-20098-070" in warning for warning in csp.read(name).warnings] == [True] * (name == "antidepressants")


def test_ready_made_effects_keep_their_measure():
    with pytest.raises(csp.SettingsError, match="can only be OR"):
        csp.read("linde2016", measure="RR")


def test_a_file_wins_over_a_dataset(saved, tmp_path, monkeypatch):
    saved("study,t,r,n\n1,A,1,9\n1,B,2,9", name="covid")
    monkeypatch.chdir(tmp_path)
    assert csp.read("covid").treatments == ("A", "B")


def test_only_fetch_downloads(server):
    with pytest.raises(store.DatasetMissing, match="cspnma datasets fetch psoriasis"):
        csp.read("psoriasis")
    assert not store.at_hand("psoriasis") and server.requests == 0
    steps = []
    assert store.fetch("psoriasis", lambda *step: steps.append(step)).read_bytes() == SOURCE
    assert len(steps) > 2 and steps == sorted(steps) and steps[-1] == (len(SOURCE), len(SOURCE))
    store.fetch("psoriasis")
    assert csp.read("psoriasis").treatments == ("A", "B") and server.requests == 1


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [(SOURCE.replace(b"9", b"8"), 200, "SHA-256"), (SOURCE[:2000], 200, "failed"), (SOURCE, 404, "404")],
    ids=["wrong hash", "broken transfer", "not found"],
)
def test_failed_download_leaves_nothing(body, status, cause, server, cache):
    server.body, server.status = body, status
    with pytest.raises(csp.DataError, match=cause):
        store.fetch("psoriasis")
    assert not list(cache.glob("*"))


def test_a_download_is_tried_three_times(server):
    server.failures = 3
    with pytest.raises(csp.DataError, match="503"):
        store.fetch("psoriasis")
    assert server.requests == 3
    server.failures = 5
    assert store.fetch("psoriasis").read_bytes() == SOURCE


def test_the_covid_example_gives_the_trials_own_result_and_favours_nothing():
    analysis = csp.load_analysis(ROOT / "analyses" / "covid.yml")
    summary = str(csp.sections.summary(analysis))
    assert "421 of 1,561" in summary and "790 of 3,155" in summary
    assert analysis.better is None and "favour" not in summary
    assert any("421 of 1,561" in note for note in csp.read("covid").notes)


def test_data_folder(server, saved, tmp_path, monkeypatch):
    monkeypatch.setenv("CSPNMA_DATA_DIR", str(tmp_path))
    saved(SOURCE + b"\n", name="pso-psa-data.csv")
    with pytest.raises(store.DatasetMissing, match="differs from the original"):
        csp.read("psoriasis")
    path = saved(SOURCE, name="pso-psa-data.csv")
    assert store.fetch("psoriasis") == path and server.requests == 0


def test_reading_text_loads_no_heavy_library():
    code = "import sys, cspnma_lib; cspnma_lib.read('covid'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.decode().split()
    assert not {"pooch", "python_calamine", "charset_normalizer"} & set(loaded)
