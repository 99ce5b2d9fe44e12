"""A method is a folder and a line in the table."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from matplotlib.figure import Figure

import contaminatedmixt as cm
from contaminatedmixt._methods import FOLDERS, find_method

X = np.vstack([np.random.default_rng(0).uniform(-1, 1, (60, 2)), [[9, 0], [0, 9], [-7, -7]]])


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    monkeypatch.setitem(FOLDERS, "tiny", "tiny")
    return cm.cluster(X, 1, method="tiny", drop=3)


def test_a_new_method_fits_and_refuses_what_it_does_not_know(tiny):
    assert np.flatnonzero(tiny.getCluster() == 0).tolist() == [60, 61, 62]
    assert "Tiny, G = 1" in str(tiny.summary())
    with pytest.raises(cm.InputError, match=r"dorp= does not apply.*Did you mean drop="):
        cm.cluster(X, 1, method="tiny", dorp=3)


def test_a_new_method_is_saved_and_loaded(tiny, monkeypatch):
    tiny.save(file := io.BytesIO())
    assert cm.load(io.BytesIO(file.getvalue())).assess(X).equals(tiny.assess(X))
    monkeypatch.delitem(FOLDERS, "tiny")
    with pytest.raises(cm.InputError, match="family 'tiny'"):
        cm.load(io.BytesIO(file.getvalue()))


def test_a_new_method_has_a_report_with_its_own_plot(tiny, tmp_path):
    assert len(tiny.plot(what="levels", ax=Figure().add_subplot()).lines[0].get_ydata()) == 63
    tiny.report(tmp_path / "tiny.html")
    page = (tmp_path / "tiny.html").read_text(encoding="utf-8")
    assert "own picture" in page
    assert "drop=3, method=&#39;tiny&#39;" in page


def test_a_new_method_is_compared_and_runs_from_the_command(tiny, tmp_path):
    found = cm.compare(X, 1, methods="noise,tiny", options={"tiny": {"drop": 3}})
    assert found.overlap.loc["noise", "tiny"] == 1
    np.savetxt(path := tmp_path / "x.csv", X, delimiter=",", header="a,b", comments="")
    words = ["fit", str(path), "--method", "tiny", "--set", "drop=3", "--json"]
    assert json.loads(CliRunner().invoke(cnmixt, words).stdout)["best"]["outliers"] == [61, 62, 63]


@pytest.mark.parametrize("name", cm.METHODS)
def test_a_record_names_code_that_exists(name):
    method = find_method(name)
    entry = method.load(method.entry)
    assert (method.name, getattr(cm, entry.__name__)) == (name, entry)
    assert not method.r_package or {*method.r_names.values()} & method.defaults.keys()
    assert method.load(method.mixture).from_saved
    assert all(callable(method.load(view.draw)) for view in method.views.values())
    assert not method.result or issubclass(method.load(method.result), cm.Result)


def test_using_one_method_imports_no_other():
    code = (
        "import sys, contaminatedmixt as cm;"
        "print(cm.cluster(cm.datasets.faithful(), 2, method='rimle').summary(), file=sys.stderr);"
        "print(*{m.split('.')[2] for m in sys.modules if '._methods.' in m})"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) == {"call", "names", "rimle"}
