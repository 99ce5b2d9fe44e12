"""Scheduling changes no digit, and a fit leaves no trace."""

import pickle
import random
import threading
import warnings
from contextlib import ExitStack

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import contaminatedmixt as cm
from contaminatedmixt import CNmixt
from contaminatedmixt._errors import own_warning_filters
from contaminatedmixt._search.parallel import scheduling, workers
from tests import naive

X, _ = naive.simulate(150, 3)


def digits(result):
    return [
        (fit.status, fit.loglik, fit.IC, fit.iter_stop, fit.mu.tolist(), fit.Sigma.tolist())
        for fit in naive.fitted(result)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"n_jobs": 2}, {"n_jobs": 5}, {"parallel": False}])
def test_the_number_of_workers_changes_nothing(options):
    assert digits(CNmixt(X, G="2:3", **options)) == digits(CNmixt(X, G="2:3", n_jobs=1))


def test_threads_within_one_large_fit_change_nothing():
    many, _ = naive.simulate(60_001, 6, groups=3)
    options = {"G": 3, "model": "VVV", "contamination": True, "effort": "quick"}
    one, two, three = (digits(CNmixt(many, n_jobs=jobs, **options)) for jobs in (1, 2, 3))
    assert one == two == three


@pytest.mark.slow
def test_processes_give_what_threads_give():
    options = {"G": 2, "model": ["EEI", "VVE"]}
    expected = digits(CNmixt(X, **options))
    with joblib.parallel_config(backend="loky", n_jobs=2):
        assert digits(CNmixt(X, **options)) == expected


def test_the_configured_backend_gets_the_jobs():
    calls = []

    class Watched(joblib.parallel.ThreadingBackend):
        def configure(self, n_jobs=1, *args, **kwargs):
            calls.append(n_jobs)
            return super().configure(n_jobs, *args, **kwargs)

    with joblib.parallel_config(backend=Watched(), n_jobs=3):
        CNmixt(X, G=2, model="EII")
    assert set(calls) == {3}


@pytest.mark.parametrize("initialization", ["mixt", "kmeans", "random.post", "random.clas"])
def test_global_state_is_untouched(initialization):
    def state():
        legacy = np.random.get_state()  # noqa: NPY002
        threads = {pool["filepath"]: pool["num_threads"] for pool in threadpool_info()}
        return pickle.dumps((legacy, random.getstate(), np.geterr())), threads

    before, threads = state()
    CNmixt(X, G=2, model="VVV", initialization=initialization)
    assert state()[0] == before
    assert state()[1].items() >= threads.items()


@pytest.fixture
def counts(monkeypatch):
    """The numbers of workers that ran jobs, on a machine that seems to have four cores."""
    seen, run = [], workers.Threads.map

    def watched(self, *arguments):
        seen.append(self.count)
        return run(self, *arguments)

    monkeypatch.setattr(joblib._parallel_backends, "cpu_count", lambda: 4)
    monkeypatch.setattr(workers.Threads, "map", watched)
    return seen


@pytest.mark.parametrize(
    ("configured", "options", "expected"),
    [
        ({}, {}, 4),
        ({}, {"n_jobs": 3}, 3),
        ({}, {"n_jobs": -2}, 3),
        ({}, {"parallel": False}, 1),
        ({"n_jobs": 2}, {}, 2),
        ({"n_jobs": 1}, {}, 1),
        ({"n_jobs": 2}, {"n_jobs": 3}, 3),
        ({"n_jobs": 2, "prefer": "threads"}, {}, 2),
        ({"n_jobs": 2, "require": "sharedmem"}, {}, 2),
        ({"backend": "threading"}, {}, 4),
        ({"backend": "sequential"}, {}, 1),
    ],
)
def test_each_way_of_asking_gives_its_number_of_workers(counts, configured, options, expected):
    with joblib.parallel_config(**configured):
        CNmixt(X, G=2, model="EII", **options)
    assert set(counts) == {expected}


@pytest.mark.parametrize("method", "t mscn noise tclust otrimle oclust".split())
def test_every_method_takes_all_cores(counts, method):
    cm.cluster(X[:60, :2], 2, method=method)
    assert set(counts) == {4}


def test_the_bootstrap_and_a_file_take_all_cores(counts, tmp_path):
    np.savetxt(path := tmp_path / "rows.txt", X)
    fitted = cm.fit_file(path, 2, model="EII")
    assert set(counts) == {4}
    counts.clear()
    fitted.result.bootstrap(4)
    assert counts[0] == 4


def test_a_fit_inside_the_users_own_loop_takes_one(counts):
    loop = joblib.Parallel(2, prefer="threads")
    loop(joblib.delayed(CNmixt)(X, groups, model="EII") for groups in (1, 2))
    assert set(counts) == {1}


def test_blas_is_restored_when_the_last_of_overlapping_fits_ends():
    def threads():
        return {pool["num_threads"] for pool in scheduling._blas().select(user_api="blas").info()}

    if not threads():
        pytest.skip("threadpoolctl cannot steer this BLAS")
    with threadpool_limits(2), ExitStack() as first, ExitStack() as second:
        first.enter_context(scheduling.start_workers(1))
        second.enter_context(scheduling.start_workers(1))
        first.close()
        assert threads() == {1}
        second.close()
        assert threads() == {2}


def test_warning_filters_are_restored_after_overlapping_threads():
    before, entered, first_left = list(warnings.filters), threading.Event(), threading.Event()

    def second():
        with own_warning_filters():
            entered.set()
            first_left.wait()

    with own_warning_filters():
        warnings.simplefilter("ignore", BytesWarning, lineno=7)
        (thread := threading.Thread(target=second)).start()
        entered.wait(0.1)
    first_left.set()
    thread.join()
    assert warnings.filters == before
