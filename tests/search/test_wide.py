"""Wide tables: a brief search for the candidates that cannot matter, and flat diagonal runs."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from contaminatedmixt import CNmixt, teigen
from tests import naive


def far_behind(res):
    return [fit for fit in res.models if "too far behind" in fit.reason]


@pytest.fixture(scope="module")
def wide():
    X, truth = naive.simulate(200, 20, groups=2)
    return X, truth, CNmixt(X, "1:3")


def test_the_candidates_far_behind_say_that_their_search_was_brief(wide):
    _, truth, res = wide
    assert adjusted_rand_score(truth, res.getCluster()) == 1
    assert (res.status, res.reason) == ("converged", "")
    assert len(far_behind(res)) > 25
    assert {fit.status for fit in far_behind(res)} == {"iteration limit"}
    assert "stopped early, too far behind to win" in " ".join(res.summary().doubts)


def test_a_brief_fit_is_exact_and_has_the_groups(wide):
    X, truth, res = wide
    for fit in far_behind(res):
        naive.check_fit(X, fit)
        assert fit.G != 2 or adjusted_rand_score(truth, fit.group) > 0.9


def test_every_criterions_winner_had_the_full_search(wide):
    res = wide[2]
    assert {res.models[k].reason for k in res.whichBest().values()} == {""}


def test_naming_a_model_gives_it_the_full_search(wide):
    X, _, res = wide
    brief = far_behind(res)[-1]
    named = CNmixt(X, "1:3", model=brief.model)
    assert not far_behind(named)
    same = named.getBestModel(G=brief.G, contamination=brief.contamination)
    assert same.loglik >= brief.loglik - 1


@pytest.mark.slow
def test_a_thorough_search_spares_none():
    X = naive.simulate(50, 20, groups=2)[0]
    usual, thorough = (teigen(X, 2, df="free", effort=effort) for effort in ("normal", "thorough"))
    assert far_behind(usual)
    assert not any("thorough" in fit.reason for fit in thorough.models)
    assert thorough.bic >= usual.bic - 1e-3


def test_a_candidate_that_cannot_be_sound_says_so():
    res = CNmixt(naive.simulate(40, 6)[0], 3)  # three groups of 2 (6 + 1) need 42 rows
    hopeless = {fit.model for fit in res.models if "so few rows" in fit.reason}
    assert hopeless == {"EVE", "VVE", "EVV", "VVV"}
    assert not any(naive.is_sound(fit) for fit in res.models if fit.model in hopeless)


@pytest.mark.slow
def test_more_columns_than_rows():
    rng = np.random.default_rng(0)
    truth = rng.integers(3, size=90)
    X = rng.normal(size=(3, 150))[truth] + rng.normal(size=(90, 150)) * rng.uniform(0.5, 2, 150)
    res = CNmixt(X, "1:4")
    assert (res.G, res.model, adjusted_rand_score(truth, res.getCluster())) == (3, "EEI", 1)


@pytest.mark.parametrize("model", ["EVE", "VVE", "EEV", "VEV"])
def test_no_turn_of_many_axes_lowers_the_likelihood(model):
    X, truth = naive.simulate(150, 17)
    start = {"start_z": naive.memberships(truth), "model": model, "contamination": False}
    fits = [CNmixt(X, **start, threshold=0, iter_max=steps) for steps in range(1, 7)]
    assert (np.diff([fit.loglik for fit in fits]) >= -1e-9).all()
    naive.check_fit(X, fits[-1])


@pytest.mark.parametrize("share", [0.0, 0.15])
def test_one_diagonal_group_has_the_columns_own_moments(share):
    X = naive.simulate(200, 9)[0]
    X[np.random.default_rng(1).random(X.shape) < share] = np.nan
    res = CNmixt(X, 1, model="EEI", contamination=False, threshold=1e-12)
    assert res.mu[0] == pytest.approx(np.nanmean(X, axis=0), abs=1e-5)
    assert res.Sigma[0] == pytest.approx(np.diag(np.nanvar(X, axis=0)), rel=1e-5)
