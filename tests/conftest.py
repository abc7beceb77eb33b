import pytest
from building import TRIALS
from typer.testing import CliRunner

import cspnma_lib as csp
from cspnma_lib.cli.commands import app


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8", name="trials.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def read_text(saved):
    return lambda content, **options: csp.read(saved(content), **options)


@pytest.fixture
def refusal(read_text):
    def message(content, error=csp.DataError, **options):
        with pytest.raises(error) as caught:
            read_text(content, **options)
        return str(caught.value)

    return message


@pytest.fixture
def contrast():
    """A study's effect and variance for one pair of its arms."""

    def of(study, treatment, comparator):
        a, b = study.treatments.index(comparator), study.treatments.index(treatment)
        v = study.covariance
        return study.values[b] - study.values[a], v[a, a] + v[b, b] - 2 * v[a, b]

    return of


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trials.csv").write_text(TRIALS)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
