"""Figures from the papers, from R, and from long searches with another program."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from contaminatedmixt import CNmixt, datasets
from tests import naive


def crabs(length):
    table = datasets.blue_crabs()
    table.loc[table.index[24], "CL"] = length
    return table[["RW", "CL"]], table["sex"]


def misplaced(groups, truth):
    table = pd.crosstab(np.asarray(groups), np.asarray(truth)).to_numpy()
    return table.sum() - table.max(axis=1).sum()


def test_artificial():
    table = datasets.artificial()
    result = CNmixt(table[["x1", "x2"]], G="1:4")
    assert (result.model, result.G, result.contamination, result.npar) == ("EEI", 2, True, 11)
    assert result.loglik == approx(-1835.766, abs=0.001)
    assert result.IC["BIC"] == approx(-3737.98, abs=0.01)
    order = np.argsort(result.eta)
    assert result.alpha[order] == approx([0.955, 0.944], abs=0.001)
    assert result.eta[order] == approx([79.4, 102.4], abs=0.2)
    bad = naive.bad_rows(result)
    assert len(bad) == 18
    assert set(table["group"].iloc[bad]) == {table["group"].value_counts().idxmin()}
    rival = result.getBestModel(G=3, model="VVI", contamination=False)
    assert result.IC["BIC"] - rival.IC["BIC"] == approx(0.07, abs=0.01)


def test_a_very_far_row_is_bad_and_leaves_the_groups_intact():
    table = datasets.artificial()
    result = CNmixt(np.vstack([table[["x1", "x2"]], [1e6, 1e6]]), G=2, model="EEI")
    assert result.loglik >= -1875.035
    assert 420 in naive.bad_rows(result)
    real = (table["group"] != table["group"].value_counts().idxmin()).to_numpy()
    assert misplaced(result.group[:-1][real], table["group"][real]) == 0


def test_wine_with_equal_covariances():
    table = datasets.wine()
    result = CNmixt(table.drop(columns="Type"), G=3, model="EEE")
    assert result.loglik == approx(-3104.85, abs=0.01)
    bad = (result.detection["innergroup"] == "bad").to_numpy()
    assert misplaced(result.group[~bad], table["Type"][~bad]) == 0
    assert list(table["Type"][bad]).count("Grignolino") == 26
    assert list(table["Type"][bad]).count("Barbera") == 4
    assert bad.sum() == 30


@pytest.mark.slow
def test_wine_is_at_least_as_good_as_in_r():
    result = CNmixt(datasets.wine().drop(columns="Type"), G="1:4")
    assert result.status == "converged"
    assert result.IC["BIC"] >= -6820.8


@pytest.mark.parametrize(
    ("length", "eta"),
    [(-15, 486), (-10, 387), (-5, 299), (0, 222), (5, 156), (10, 101), (15, 57), (20, 21)],
)
def test_one_perturbed_crab_is_the_only_bad_row(length, eta):
    """The tie rule decides this: a ridge that flags 13 rows is slightly higher."""
    X, sex = crabs(length)
    result = CNmixt(X, G=2, model="VVV", contamination=True)
    assert naive.bad_rows(result).tolist() == [24]
    assert misplaced(result.group, sex) == (14 if length == 20 else 13)
    margin = 4.5 if length == 20 else 0.02 * eta
    assert result.eta[result.group[24] - 1] == approx(eta, abs=margin)


def test_the_perturbed_crab_does_not_become_a_group():
    result = CNmixt(crabs(-15)[0], G="1:4")
    assert (result.model, result.G, result.contamination) == ("EEV", 2, True)
    assert result.IC["BIC"] == approx(-958.2, abs=0.1)


def test_successive_eruptions_with_a_fixed_good_share():
    lengths = datasets.faithful()["eruptions"].to_numpy()
    result = CNmixt(np.column_stack([lengths[:-1], lengths[1:]]), G=3, alphafix=0.95)
    assert (result.model, result.contamination, result.npar) == ("VVI", True, 17)
    # The published table differs from these pairs by up to 0.001.
    assert result.loglik == approx(-509.25, abs=0.05)
    assert result.IC["BIC"] == approx(-1113.73, abs=0.1)
    assert (naive.bad_rows(result) + 1).tolist() == [2, 16, 21, 36, 132, 171, 236, 265]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_ridge_that_no_iteration_ends_does_not_leave_the_winner_unconverged(seed):
    crabs = datasets.blue_crabs()[["RW", "CL"]]
    crabs.loc[24, "CL"] = -15
    res = CNmixt(crabs, G=2, seed=seed)
    assert res.status == "converged"
    assert res.IC["BIC"] == pytest.approx(-958.2, abs=0.05)
