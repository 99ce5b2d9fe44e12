"""Every option has its effect, and odd data give a result or a clear error."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from contaminatedmixt import CNmixt, FitWarning, InputError
from tests import naive

X, TRUTH = naive.simulate(200, 2, apart=6)
START = naive.memberships(TRUTH)
EVEN = np.random.default_rng(0).random((300, 4))  # no groups, and so many sound maxima
SINGLE = ["kmeans", "random.post", "random.clas"]


def one(G=2, **options):
    return CNmixt(X, G, model="VVV", contamination=True, **options).models[0]


def test_only_the_chosen_candidates_are_fitted():
    result = CNmixt(X, G=[1, 3], model=["EEE", "VVV"], contamination=False)
    found = [(fit.model, fit.G, fit.contamination) for fit in result.models]
    assert found == [("EEE", 1, False), ("EEE", 3, False), ("VVV", 3, False)]


def test_each_initialization_starts_somewhere_else():
    first = {one(initialization=name, iter_max=1).loglik for name in ["mixt", *SINGLE]}
    assert len(first | {one(initialization="manual", start_z=START, iter_max=1).loglik}) == 5


@pytest.mark.parametrize(
    ("ours", "papers"), [("random.post", "random.soft"), ("random.clas", "random.hard")]
)
def test_both_spellings_are_one_initialization(ours, papers):
    assert one(initialization=ours).loglik == one(initialization=papers).loglik


@pytest.mark.slow
@pytest.mark.parametrize("initialization", ["mixt", *SINGLE])
def test_the_seed_chooses_the_starts_and_a_run_repeats(initialization):
    def loglik(seed):
        options = {"initialization": initialization, "seed": seed, "iter_max": 2}
        return CNmixt(EVEN, G=5, model="VVI", contamination=False, **options).loglik

    assert loglik(None) == loglik(None)
    assert loglik(1) == loglik(1)
    assert len({loglik(seed) for seed in range(4)}) > 1


@pytest.mark.slow
@pytest.mark.parametrize("initialization", ["mixt", *SINGLE])
def test_extra_starts_help_and_never_harm(initialization):
    options = {"G": 9, "model": ["VII", "VEV", "VVI"], "contamination": False}
    options["effort"] = "quick" if initialization == "mixt" else "normal"
    few, many = (CNmixt(EVEN, initialization=initialization, start=k, **options) for k in (0, 40))
    pairs = zip(few.models, many.models, strict=True)
    gains = [after.loglik - before.loglik for before, after in pairs if naive.is_sound(before)]
    assert min(gains) > -1e-6
    assert max(gains) > 0.01


def test_start_z_fixes_the_number_and_the_order_of_the_groups():
    forward, backward = one(None, start_z=START), one(None, start_z=START[:, ::-1])
    assert (forward.group - 1 == TRUTH).mean() > 0.95
    assert backward.mu[::-1] == approx(forward.mu, abs=1e-4)


def test_start_v_sets_the_first_good_shares():
    goodness = np.tile([0.7, 0.9], (len(X), 1))
    assert one(start_z=START, start_v=goodness, iter_max=1).alpha == approx([0.7, 0.9])


def test_a_lower_threshold_runs_longer_and_gets_higher():
    rough, fine = (one(start_z=START, threshold=value) for value in (1.0, 1e-9))
    assert rough.status == fine.status == "converged"
    assert rough.iter_stop < fine.iter_stop
    assert rough.loglik < fine.loglik


def test_reaching_iter_max_is_not_convergence():
    fit = one(start_z=START, iter_max=3)
    assert (fit.status, fit.iter_stop) == ("iteration limit", 3)


def test_standardize_fits_z_scores_and_reports_the_own_units():
    rows = X * [1, 1000] + 50
    centre, spread = rows.mean(axis=0), rows.std(axis=0, ddof=1)
    options = {"G": 2, "model": "VII", "contamination": True}
    result = CNmixt(rows, standardize=True, **options)
    by_hand = CNmixt((rows - centre) / spread, **options)
    assert result.loglik == approx(by_hand.loglik)
    assert result.mu == approx(by_hand.mu * spread + centre, rel=1e-4)
    assert result.Sigma == approx(by_hand.Sigma * np.outer(spread, spread), rel=1e-3)
    assert result.detection.equals(by_hand.detection)
    assert not result.detection.equals(CNmixt(rows, **options).detection)


CELLS = [
    st.integers(0, 2).map(float),
    st.sampled_from([0.0, 0.1, 0.3, 0.1 + 0.2, -7.0, 1e6]),
    st.floats(-100, 100, width=32),
]


@st.composite
def odd_tables(draw):
    shape = draw(st.integers(2, 18)), draw(st.integers(1, 3))
    cells = draw(st.sampled_from(CELLS))
    table = draw(arrays(float, shape, elements=cells, fill=st.nothing()))
    return np.tile(table, (draw(st.integers(1, 2)), 1))


@pytest.mark.slow
@settings(max_examples=60)
@given(odd_tables(), st.integers(1, 4), st.sampled_from(["mixt", *SINGLE]), st.booleans())
def test_odd_data_give_a_result_or_an_input_error(rows, G, initialization, standardize):
    options = {"initialization": initialization, "standardize": standardize, "n_jobs": 1}
    if initialization == "mixt":
        options["effort"] = "quick"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", FitWarning)
        try:
            result = CNmixt(rows, G, **options)
        except InputError:
            return
        for fit in result.models:
            assert bool(fit.reason) == (fit.status != "converged")
        for fit in naive.fitted(result):
            assert np.isfinite(fit.loglik)
            assert fit.posterior.sum(axis=1) == approx(1)
        assert str(result.summary())
