"""Transformed columns: the curve itself, and fits that stay in the data's own units."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import contaminatedmixt as cm
from contaminatedmixt._analysis.powers import LADDER
from contaminatedmixt._core.scaling import Curves, Powers
from tests.tables import command, lognormal, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
VVV = {"model": "VVV", "contamination": False}


@cache
def logged():
    return cm.CNmixt(lognormal(), 2, transform="log", **VVV)


@given(st.sampled_from(LADDER), st.floats(-5, 5), st.floats(-100, 100), st.booleans())
@settings(max_examples=60)
def test_every_number_has_an_image_a_slope_and_an_inverse(power, least, x, snug):
    curves = Curves(np.array([power]), np.array([np.nan]))
    powers = Powers.of(curves, np.round(least, 1) + np.arange(9.0)[:, None], snug)
    near = np.array([[x - 1e-7], [x], [x + 1e-7]])
    image = powers.apply(near)[:, 0]
    assert powers.undo(image[:, None]) == pytest.approx(near, abs=1e-6)
    slope = np.exp(powers.log_slopes(near))[1, 0]
    assert (image[2] - image[0]) / 2e-7 == pytest.approx(slope, rel=0.01)


@pytest.mark.parametrize("gaps", [False, True])
def test_the_likelihood_has_the_jacobian(gaps):
    X, weights = lognormal(), np.arange(300) % 3 + 1
    X.loc[::7, "b"] *= np.nan if gaps else 1
    options = {"G": 2, "weights": weights, **VVV}
    ours, by_hand = cm.CNmixt(X, transform="log", **options), cm.CNmixt(np.log(X), **options)
    jacobian = -weights @ np.log(X).sum(axis=1)
    assert ours.loglik == pytest.approx(by_hand.loglik + jacobian, abs=0.01)
    assert ours.npar == by_hand.npar
    assert ours.mu == pytest.approx(np.exp(by_hand.mu), rel=1e-3)


@pytest.mark.parametrize("standardize", [False, True])
def test_new_rows_get_the_lognormal_density(standardize):
    res = cm.CNmixt(lognormal(), 2, transform="log", standardize=standardize, **VVV)
    new, inner = lognormal(20, seed=1), res.transformed
    parts = zip(res.prior, inner["mu"], inner["Sigma"], strict=True)
    density = sum(w * multivariate_normal(m, s).pdf(np.log(new)) for w, m, s in parts)
    expected = np.log(density / new.prod(axis=1))
    assert res.assess(new)["log_density"].to_numpy() == pytest.approx(expected.to_numpy())


def test_values_outside_the_domain_are_outliers_of_the_nearest_group():
    new = pd.DataFrame({"a": [0, -5, 1e9, 1], "b": [1, 1, 60, 1]})
    assert np.isfinite(logged().assess(new)["log_density"]).all()
    assert logged().getOutliers(new)["clear"].tolist() == [True, True, True, False]


def test_draws_imputations_and_plots_are_in_the_datas_units():
    drawn = logged().sample(4000, seed=1)[["a", "b"]]
    assert drawn.min().min() > 0
    assert np.log(drawn).mean().to_numpy() == pytest.approx([2, 2], abs=0.2)
    filled = logged().impute(pd.DataFrame({"a": [1.0, 55.0], "b": np.nan}))
    assert filled["b"].to_numpy() == pytest.approx([1, np.exp(4)], rel=0.2)
    assert logged().plot(contours=True).get_xlim()[1] >= lognormal()["a"].max()


def test_a_saved_model_keeps_its_powers():
    logged().save(file := io.BytesIO())
    again, new = cm.load(io.BytesIO(file.getvalue())), lognormal(20, seed=1)
    assert again.transform == {"a": 0, "b": 0}
    pd.testing.assert_frame_equal(again.assess(new), logged().assess(new))


@pytest.mark.slow
def test_powers_are_chosen_within_groups():
    X = lognormal().assign(c=two_groups(300)["a"] + 5)  # bimodal, but normal in each group
    res = cm.CNmixt(X, "1:3", transform="auto", effort="quick")
    assert (res.G, res.transform) == (2, {"a": 0, "b": 0})
    known = cm.CNmixt(X, label=np.arange(300) % 2 + 1, transform="auto", **VVV)
    assert known.transform == {"a": 0, "b": 0}


@pytest.mark.slow
def test_skew_is_named_and_taken_out(tmp_path):
    lognormal(groups=1).to_csv(path := tmp_path / "data.csv", index=False)
    plain = " ".join(command("fit", path).stdout.split())
    assert "are skewed" in plain
    assert "Try --transform auto" in plain
    assert "G = 1\n" in command("fit", path, "--transform", "auto").stdout
    assert "fit: log(a), sqrt(b)." in command("fit", path, "--transform", "a=log,b=0.5").stdout


@pytest.mark.parametrize("wrong", ["cube", {"z": 0}, {"a": 9}, {"a": True}, [0, 0], "a=x"])
def test_a_wrong_transform_is_refused(wrong):
    with pytest.raises(cm.InputError, match=r"transform=|power"):
        cm.CNmixt(lognormal(), 1, transform=wrong)


def test_a_shift_can_be_given_and_the_results_own_is_taken_back():
    X = lognormal() + 273
    res = cm.CNmixt(X, 2, transform={"a": ("log", -273), "b": (0, -273)}, **VVV)
    assert res.loglik == pytest.approx(logged().loglik, abs=0.01)
    assert "log(a - 273)" in str(res.summary())
    assert cm.CNmixt(X, 2, transform=res.transform, **VVV).loglik == pytest.approx(res.loglik)


@pytest.mark.parametrize("shift", [-1, "1", np.nan])
def test_a_wrong_shift_is_refused(shift):
    with pytest.raises(cm.InputError, match="shift"):
        cm.CNmixt(lognormal(), 1, transform={"a": (0, shift)})
