"""Scheduling changes no digit, and a fit leaves no trace."""

import pickle
import random

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info

from contaminatedmixt import CNmixt
from tests import naive

X, _ = naive.simulate(150, 3)


def digits(result):
    return [
        (fit.status, fit.loglik, fit.IC, fit.iter_stop, fit.mu.tolist(), fit.Sigma.tolist())
        for fit in naive.fitted(result)
    ]


@pytest.mark.parametrize("options", [{"n_jobs": 2}, {"n_jobs": 5}, {"parallel": False}])
def test_the_number_of_workers_changes_nothing(options):
    assert digits(CNmixt(X, G="2:3", **options)) == digits(CNmixt(X, G="2:3", n_jobs=1))


def test_threads_within_one_large_fit_change_nothing():
    many, _ = naive.simulate(60_001, 6, groups=3)
    options = {"G": 3, "model": "VVV", "contamination": True, "effort": "quick"}
    one, two, three = (digits(CNmixt(many, n_jobs=jobs, **options)) for jobs in (1, 2, 3))
    assert one == two == three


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
