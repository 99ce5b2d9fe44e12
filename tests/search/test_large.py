import numpy as np
import pytest
from scipy.special import logsumexp

from contaminatedmixt import CNmixt
from tests import naive

X, _ = naive.simulate(80_000, 3, groups=3, apart=5)
SOME = {"G": "2:3", "model": "EII,EEI,VVV"}


@pytest.mark.slow
def test_candidates_that_cannot_win_stop_early_and_say_so():
    usual = CNmixt(X, **SOME)
    early = [fit for fit in usual.models if fit.status != "converged"]
    assert early and all("too far behind" in fit.reason for fit in early)
    assert "too far behind to win" in " ".join(usual.summary().doubts)
    for fit in early:
        assert fit.loglik == pytest.approx(logsumexp(naive.log_terms(X, fit), axis=(0, 2)).sum())
    thorough = CNmixt(X, effort="thorough", **SOME)
    assert {fit.status for fit in thorough.models} == {"converged"}
    assert usual.whichBest() == thorough.whichBest() and usual.status == "converged"
    assert usual.loglik == pytest.approx(thorough.loglik, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_group_of_one_row_in_500_is_not_lost(seed):
    values, truth = naive.simulate(150_000, 6, groups=3, apart=6, seed=seed)
    values[:300] = (
        np.random.default_rng(seed).normal(size=(300, 6)) + values[truth == 0].mean(axis=0) - 15
    )
    res = CNmixt(values, "3:4", model="EEE,VVV", seed=seed)
    assert res.G == 4 and (res.getCluster()[:300] == 4).all() and res.getSize()[3] < 320


def test_a_memory_mapped_array_is_fitted_and_left_alone(tmp_path):
    np.save(tmp_path / "rows.npy", X[:5000].astype(np.float32))
    mapped = np.load(tmp_path / "rows.npy", mmap_mode="r")
    assert CNmixt(mapped, 3, model="EEE").loglik == CNmixt(np.array(mapped), 3, model="EEE").loglik
