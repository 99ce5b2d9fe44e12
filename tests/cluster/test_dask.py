import os
import signal
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import joblib
import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from tests import naive

da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("client"),
    pytest.mark.filterwarnings("ignore:Sending large"),
]

SOME = {"model": "EEI,VVV", "effort": "quick"}


def logliks(res):
    return [fit.loglik for fit in res.models]


@pytest.mark.parametrize("options", [{}, {"standardize": True, "missing": "drop"}])
def test_uneven_and_empty_partitions_match_the_local_fit(options):
    X, _ = naive.simulate(900, 3)
    X[5, 0] = X[700] = np.nan
    local = cm.CNmixt(X, "1:3", **SOME, **options)
    spread = cm.CNmixt(da.from_array(X, ((0, 600, 0, 3, 297), (2, 1))), "1:3", **SOME, **options)
    assert logliks(spread) == pytest.approx(logliks(local), abs=0.1)
    assert pytest.approx(local.IC, abs=0.01) == spread.IC
    assert (spread.getSize() == local.getSize()).all()
    assert (spread.getCluster().compute() == local.getCluster()).all()
    assert spread.getPosterior().compute() == pytest.approx(local.getPosterior(), abs=1e-3)


def test_a_frame_gives_lazy_rows_on_its_index():
    X = pd.DataFrame(naive.simulate(600, 2)[0], columns=["a", "b"], index=np.arange(600) * 2)
    frame = dd.from_pandas(X, npartitions=4).query("index < 200 or index > 620")
    local = cm.teigen(frame.compute(), 2, models="EEE")
    spread = cm.teigen(frame, 2, models="EEE")
    assert spread.loglik == pytest.approx(local.loglik, abs=0.1)
    detection = spread.getDetection()
    assert isinstance(detection, dd.DataFrame)
    assert detection.compute().astype(object).equals(local.getDetection().astype(object))
    assert (local.predict(frame[["b", "a"]]).compute() == local.getCluster()).all()


def test_more_rows_than_the_client_takes_keep_a_rare_group_and_a_far_row():
    X, _ = naive.simulate(300_000, 2, apart=8)
    X[:600], X[-1] = np.random.default_rng(0).normal(60, 1, (600, 2)), 1e7
    options = {"G": 3, "model": "VVV", "contamination": True, "effort": "quick"}
    spread = cm.CNmixt(da.from_array(X, (70_000, 2)).persist(), **options)
    assert spread.loglik == pytest.approx(spread.assess(X)["log_density"].sum(), rel=1e-10)
    assert spread.getSize()[-1] in (600, 601)
    assert spread.assess(X[-1:])["innergroup"].tolist() == ["bad"]
    assert len(spread._sample.original) < 201_000


def test_a_worker_killed_in_mid_fit_changes_nothing(client, tmp_path):
    X = naive.simulate(3000, 2)[0]

    def block(rows, folder):
        # The first partition's third reading is in the second pass of the fit.
        if folder and rows[0, 0] == X[0, 0]:
            with (Path(folder) / "readings").open("a") as log:
                log.write(f"{os.getpid()}\n")
            if len((Path(folder) / "readings").read_text().split()) == 3:
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return rows

    def fit(folder):
        return cm.CNmixt(
            da.from_array(X, (500, 2)).map_blocks(block, folder, meta=X[:0]), 2, **SOME
        )

    assert logliks(fit(str(tmp_path))) == logliks(fit(""))
    readers = (tmp_path / "readings").read_text().split()
    assert len(readers) > 3 and readers[2] not in readers[3:]
    client.wait_for_workers(2, timeout=30)


def test_candidates_on_the_cluster_give_what_threads_give(client, monkeypatch):
    X, sent, scatter = naive.simulate(6000, 3)[0], [], type(client).scatter

    def watched(self, data, **options):
        sent.extend(item.count for item in data if hasattr(item, "tiles"))
        return scatter(self, data, **options)

    monkeypatch.setattr(type(client), "scatter", watched)
    with joblib.parallel_config(backend="dask"):
        spread = cm.CNmixt(X, "2:3", **SOME)
    assert logliks(spread) == logliks(cm.CNmixt(X, "2:3", **SOME))
    assert sent.count(6000) == 1


def test_what_needs_rows_in_memory_says_so():
    X = naive.simulate(100, 2)[0]
    spread = da.from_array(X, (30, 2))
    for call, message in (
        (lambda: cm.mscn(spread, 2), "needs its rows in memory"),
        (lambda: cm.CNmixt(spread, 2, weights=np.ones(100)), "need rows in memory"),
        (lambda: cm.CNmixt(spread, start_z=np.ones((100, 1))), "needs rows in memory"),
        (lambda: cm.CNmixtCV(spread, 1, model="EII"), "Dask collection"),
        (lambda: cm.CNmixt(da.where(spread > 5, np.inf, spread), 2), "In partition .* infinite"),
    ):
        with pytest.raises(cm.InputError, match=message):
            call()


def test_shared_rows_are_sent_again_after_all_workers_are_lost(client):
    X = naive.simulate(300, 2)[0]
    ticks = []

    @contextmanager
    def losing_workers(title, wanted):
        def progress(share):
            ticks.append(share)
            if len(ticks) == 3:
                for pid in client.run(os.getpid).values():
                    os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        yield progress

    with (
        patch("contaminatedmixt._methods.call.show_progress", losing_workers),
        joblib.parallel_config(backend="dask"),
    ):
        spread = cm.CNmixt(X, "2:3", **SOME)
    assert len(ticks) > 3
    assert logliks(spread) == logliks(cm.CNmixt(X, "2:3", **SOME))
    client.wait_for_workers(2, timeout=30)


@pytest.mark.parametrize("chunked", [False, True])
def test_an_xarray_is_fitted_as_a_table(chunked):
    X = naive.simulate(100, 2)[0]
    array = pytest.importorskip("xarray").DataArray(X, coords={"row": range(100), "x": ["a", "b"]})
    res = cm.CNmixt(array.chunk(30) if chunked else array, 2, **SOME)
    assert (logliks(res), res.columns) == (logliks(cm.CNmixt(X, 2, **SOME)), ("a", "b"))
    assert (res.predict(array) == res.getCluster()).all()


def test_a_collection_that_is_no_table_is_refused():
    frame = dd.from_pandas(pd.DataFrame({"a": [1.0, 2, 4]}), npartitions=2)
    for data, message in (
        (frame[[]], "0 columns"),
        (da.zeros((5, 0)), "0 columns"),
        (frame.query("a > 9"), "0 rows"),
        (frame.to_delayed()[0], "must be a DataFrame"),
    ):
        with pytest.raises(cm.InputError, match=message):
            cm.CNmixt(data, 1)


@pytest.mark.parametrize("method", ["cn", "t"])
def test_the_seed_draws_the_random_part(method):
    rows = da.from_array(np.random.default_rng(0).normal(size=(210_000, 1)), 110_000)
    first, again, other = (
        cm.cluster(rows, 1, method=method, effort="quick", seed=seed)._sample.original
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.slow
def test_a_batch_survives_killed_workers(client, tmp_path, monkeypatch):
    def deadly(folder, job):
        if job.stem == "deadly":
            with cm.open_output(job.outputs["rows"]):
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return {"file": job.file, "status": "failed", "reason": "It was read."}

    files = [tmp_path / f"{name}.csv" for name in ("deadly", "second", "third")]
    for file in files:
        file.write_text("x\n1.5\n")
    monkeypatch.setattr("contaminatedmixt._tasks.batching.remote.run_in", deadly)
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)  # each death takes time
    with joblib.parallel_config(backend="dask"):
        reasons = cm.batch(files, report_dir=tmp_path / "out", verbose=False)["reason"]
    assert ["was killed" in each for each in reasons] == [True, False, False]
    assert not list((tmp_path / "out").rglob("*.part"))
    client.wait_for_workers(2, timeout=30)
