"""Limits on the parameters, and the rules of degeneracy."""

import numpy as np
import pytest
from pytest import approx

from contaminatedmixt import CNmixt, FitWarning, datasets
from tests import naive

X, TRUTH = naive.simulate(300, 2, bad=0.15, apart=8)
START = naive.memberships(TRUTH)


def fit(**options):
    result = CNmixt(X, G=2, model="VVV", contamination=True, **options)
    naive.check_fit(X, result)
    return result


@pytest.mark.slow
@pytest.mark.parametrize("start", [None, START], ids=["search", "manual"])
@pytest.mark.parametrize(
    ("option", "value", "field", "fixed"),
    [
        ("alphafix", 0.7, "alpha", 2),
        ("alphafix", [0.7, 0.99], "alpha", 2),
        ("alphamin", 0.97, "alpha", 0),
        ("alphamin", [0.99, 0.96], "alpha", 0),
        ("etafix", 50, "eta", 2),
        ("etafix", [50, 5], "eta", 2),
        ("etamax", 4, "eta", 0),
        ("etamax", [3, 5], "eta", 0),
    ],
)
def test_a_limit_binds_and_costs_likelihood(option, value, field, fixed, start):
    free, held = fit(), fit(start_z=start, **{option: value})
    assert getattr(held, field) == approx(np.broadcast_to(value, 2))
    assert held.loglik < free.loglik - 0.1
    assert held.npar == free.npar - fixed


def test_limits_that_do_not_bind_change_nothing():
    assert fit(alphamin=0.1, etamax=1e6).loglik == approx(fit().loglik, abs=1e-4)


def test_without_alphamin_most_rows_may_be_bad():
    rows, _ = naive.simulate(600, 3, groups=1, bad=0.75)
    options = {"G": 1, "model": "VVV", "contamination": True}
    assert CNmixt(rows, **options).alpha == approx([0.5])
    assert CNmixt(rows, alphamin=None, **options).alpha == approx([0.25], abs=0.06)


@pytest.mark.parametrize(("option", "values"), [("alphafix", [0.6, 0.99]), ("etafix", [2, 60])])
def test_the_order_of_limits_by_group_does_not_change_the_maximum(option, values):
    assert fit(**{option: values}).loglik == approx(fit(**{option: values[::-1]}).loglik, abs=0.01)


def test_eps_is_a_floor_under_every_eigenvalue():
    assert np.linalg.eigvalsh(fit().Sigma).min() < 1
    for model in CNmixt(X, G="1:2", eps=1.5, effort="quick").models:
        assert np.linalg.eigvalsh(model.Sigma).min() >= 1.5 * (1 - 1e-9), model
        naive.check_fit(X, model)


def with_far_clump(size):
    rng = np.random.default_rng(0)
    return np.vstack([rng.standard_normal((80, 3)), 60 + rng.standard_normal((size, 3))])


@pytest.mark.parametrize(
    ("code", "least"), [("EII", 3), ("EEE", 3), ("EEV", 4), ("EVE", 8), ("VVE", 8), ("VVV", 8)]
)
def test_a_group_needs_enough_good_rows(code, least):
    def status(size, **options):
        start = np.eye(2)[[0] * 80 + [1] * size]
        result = CNmixt(
            with_far_clump(size), model=code, contamination=False, start_z=start, **options
        )
        return result.models[0].status, result.models[0].reason

    assert status(least) == ("converged", "")
    assert status(least - 1) == (
        "degenerate",
        f"group 2 has {least - 1} good rows, and needs {least}",
    )
    assert status(least - 1, min_size=least - 1)[0] == "converged"
    assert status(least, min_size=least + 1)[0] == "degenerate"


def test_a_degenerate_fit_loses_to_a_sound_one_and_warns_when_chosen():
    options = {"G": "1:2", "model": "EII", "contamination": False, "initialization": "kmeans"}
    result = CNmixt(X, min_size=200, **options)
    one, two = result.models
    assert two.status == "degenerate"
    assert two.IC["BIC"] > one.IC["BIC"]
    assert result.G == 1
    with pytest.warns(FitWarning, match="good rows"):
        result.getBestModel(G=2)


def test_a_group_thinner_than_the_rounding_is_degenerate():
    rng = np.random.default_rng(0)
    rows = np.r_[np.round(rng.normal(0, 5, 100)), [50] * 39, 51]
    start = np.eye(2)[[0] * 100 + [1] * 40]
    (thin,) = CNmixt(rows, model="V", contamination=False, start_z=start).models
    assert thin.Sigma[1, 0, 0] < 1 / 12
    assert thin.status == "degenerate"
    assert "group 2 is thinner" in thin.reason


@pytest.mark.slow
@pytest.mark.parametrize(("name", "step"), [("iris", 0.5), ("blue_crabs", 2.0)])
def test_every_status_follows_the_two_rules(name, step):
    rows = (getattr(datasets, name)().select_dtypes("number").to_numpy() / step).round() * step
    p = rows.shape[1]
    least = dict.fromkeys(["EVE", "VVE", "EVV", "VVV"], 2 * p + 2) | {"EEV": p + 1, "VEV": p + 1}
    rounding = np.array([np.diff(np.unique(column)).min() for column in rows.T]) / np.sqrt(12)
    verdicts = set()
    for model in naive.fitted(CNmixt(rows, G="2:4", effort="quick")):
        _, z, v = naive.e_step(rows, model)
        small = (z * v).sum(axis=0).round().min() < least.get(model.model, 3)
        thin = np.linalg.eigvalsh(model.Sigma / np.outer(rounding, rounding)).min() < 1
        assert (model.status == "degenerate") == (small or thin), model
        verdicts.add(model.status == "degenerate")
    assert verdicts == {True, False}
