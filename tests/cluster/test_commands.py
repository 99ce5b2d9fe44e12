import json
import pickle
import socket
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli import cluster
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from contaminatedmixt._search.parallel import partitions
from contaminatedmixt._views.sections import groups

da = pytest.importorskip("dask.array")
SOME = "--G 2 --model VVV --effort quick"
X = np.random.default_rng(0).normal(size=(900, 2)) + 9 * (np.arange(900) % 3 == 0)[:, None]
X[[4, 450, 899]] = [[-15, 20], [25, -14], [-20, -25]]
TABLE = pd.DataFrame({"n": range(900), "a": X[:, 0], "b": X[:, 1], "group": "=site"})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts").mkdir()
    for name, rows in {
        "1": TABLE[:500],
        "2": TABLE[500:507],
        "3": TABLE[:0],
        "10": TABLE[507:],
    }.items():
        rows.to_parquet(f"parts/p{name}.parquet", row_group_size=200)
    TABLE.to_parquet("whole.parquet")


def run(line, status=0):
    done = CliRunner().invoke(cnmixt, f"fit {SOME} {line}".split(), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done.stderr if status else done.stdout


def on_cluster(client, line):
    words = f"-m contaminatedmixt_cli fit {SOME} {line} --scheduler {client.scheduler.address}"
    return subprocess.run(
        [sys.executable, *words.split()], capture_output=True, text=True, check=False
    )


@pytest.mark.slow
def test_parts_on_a_cluster_give_what_one_file_gives(client):
    whole = json.loads(run("whole.parquet --json --out whole.csv"))
    done = on_cluster(client, "parts/*.parquet --json --out rows --save m.json")
    assert done.returncode == 0, done.stderr
    spread = json.loads(done.stdout)
    assert (spread["n"], spread["columns"]) == (900, ["a", "b"])
    assert {5, 451, 900} <= set(spread["best"]["outliers"])
    for field in ("outliers", "outlier_count", "sizes"):
        assert spread["best"][field] == whole["best"][field]
    rows, expected = pd.read_parquet("rows"), pd.read_csv("whole.csv")
    assert len(list(Path("rows").iterdir())) == 3
    assert list(rows) == list(expected) and rows[list(TABLE)].equals(TABLE)
    assert rows["fitted_group"].tolist() == expected["fitted_group"].tolist()
    assert cm.load("m.json").loglik == pytest.approx(whole["best"]["loglik"], abs=0.1)


@pytest.mark.slow
def test_one_file_sends_its_candidates_to_the_cluster(client):
    def finished():
        return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    before = finished()
    assert on_cluster(client, "whole.parquet --json").stdout == run("whole.parquet --json")
    assert finished() > before


@pytest.mark.slow
def test_an_error_on_a_worker_is_one_line(client):
    TABLE[507:].assign(a=np.inf).to_parquet("parts/p10.parquet")
    done = on_cluster(client, "parts --columns a,b --out rows")
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 2
    assert "p10.parquet" in done.stderr and "row 508 is infinite" in done.stderr
    assert not Path("rows").exists()


@pytest.mark.slow
def test_threads_serve_without_a_scheduler(monkeypatch):
    monkeypatch.setattr(groups, "MOST_LISTED", 2)
    whole = json.loads(run("whole.parquet --json --method t --exclude b --model V"))["best"]
    answer = json.loads(
        run("parts --json --method t --exclude b --model V --plot p.png --report r.html")
    )
    assert answer["best"]["outliers"] == whole["outliers"][:2]
    assert (
        answer["best"]["outlier_count"] == len(whole["outliers"]) > answer["best"]["outlier_limit"]
    )
    assert "df" in answer["best"]["variant"] and answer["columns"] == ["a"]
    assert "cnmixt fit parts" in Path("r.html").read_text("utf-8") and Path("p.png").exists()


def test_a_failed_write_leaves_no_folder(monkeypatch):
    def full(path, *rest):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("contaminatedmixt._tasks.partsfit.write_part", full)
    assert "No space" in run("parts --out rows", 2)
    assert sorted(path.name for path in Path().iterdir()) == ["parts", "whole.parquet"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("parts --out parts", "no empty folder"),
        ("parts --out parts/rows", "input folder"),
        ("parts --out rows.csv", "names a folder"),
        ("parts --save parts/p1.parquet", "input file"),
        ("parts --impute a.csv", "--impute needs"),
        ("parts --truth group", "--truth needs"),
        ("parts --sep ;", "--sep does not apply"),
        ("parts --method noise", "Choose cn or t"),
        ("parts/*.pq", "no Parquet files"),
        ("parts --scheduler=", "no scheduler's address"),
        ("parts --scheduler tcp://127.0.0.1", "no scheduler's address"),
    ],
)
def test_refusals(line, message):
    assert message in run(line, 2)


@pytest.mark.slow
def test_a_scheduler_that_is_gone_or_a_missing_extra(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as server:
        line = f"parts --scheduler tcp://127.0.0.1:{server.getsockname()[1]}"
    assert "No Dask scheduler answers" in run(line, 2)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "contaminatedmixt[dask]" in run(line, 2)


@pytest.mark.slow
def test_views_count_all_rows_and_own_up_to_the_part(monkeypatch):
    monkeypatch.setattr(partitions, "_MOST_KEPT", 400)
    with pytest.importorskip("dask").config.set(scheduler="threads"):
        res = cm.CNmixt(da.from_array(X, (250, 2)), 2, model="VVV", contamination=True)
        text, figure = str(res.summary()), res.pairs()
        res.report("r.html")
    verdicts = res.assess(X)
    bad = (verdicts["innergroup"] == "bad").sum()
    assert f"{bad} bad rows" in text and f" {(verdicts['group'] == 1).sum()} " in text
    assert "a random part of 40" in " ".join(
        " ".join(t.get_text() for t in figure.findobj(plt.Text)).split()
    )
    plt.close(figure)
    assert f"Of {bad} bad points" in Path("r.html").read_text("utf-8")
    with pytest.raises(cm.InputError, match="Dask collection"):
        res.report("r.html", truth=np.zeros(900))
    for thing in (res, res.models[0]):
        held = pickle.dumps(thing)  # has some quantiles of each column, and no rows
        assert sum(cell.tobytes() in held for cell in X.ravel()) < X.size / 20
    assert pickle.loads(pickle.dumps(res)).assess(X).equals(verdicts)


def test_the_clear_outliers_are_those_of_the_rows_in_memory():
    parts, whole = (json.loads(run(f"{name} --json")) for name in ("parts", "whole.parquet"))
    assert parts["clear_outliers"] == whole["clear_outliers"] == [5, 451, 900]
    assert "- Row 900: " in run("parts --out rows")
    rows = pd.concat(map(pd.read_parquet, sorted(Path("rows").iterdir())))
    assert np.flatnonzero(rows["clear_outlier"]).tolist() == [4, 450, 899]


@pytest.mark.slow
def test_scores_are_lazy_and_survive_a_pickle():
    res = cm.CNmixt(da.from_array(X, (200, 2)), 2, model="VVV", effort="quick")
    scores = res.getOutliers().compute()["score"].to_numpy()
    assert np.flatnonzero(scores > 1).tolist() == [4, 450, 899]
    assert np.allclose(pickle.loads(pickle.dumps(res)).getOutliers(X)["score"], scores)
