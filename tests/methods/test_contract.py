"""What every method promises alike."""

import io
import warnings
from functools import cache

import numpy as np
import pytest

import contaminatedmixt as cm
from contaminatedmixt._methods import find_method
from tests.tables import command, two_groups

CLEAN = two_groups(120, 2, seed=3).to_numpy()
X = np.vstack([CLEAN, [[-9, 14], [17, -6], [18, 19]]])
TRUTH = np.append(np.arange(120) % 2 + 1, [0, 0, 0])
WEIGHTS = np.random.default_rng(1).integers(1, 4, len(X))
# Small, but otherwise as each method is by default.
OWN = {
    "cn": {"model": "VVV", "contamination": True},
    "t": {"model": "VVV"},
    "noise": {"model": "VVV"},
    "lca": {"model": "VVV", "contamination": True},
    "auto": {"model": "EEE,VVV"},
    "tclust": {"alpha": 0.025},
    "ot_tclust": {"alpha": [0.025, 0.05]},
    "oclust": {"maxO": 5},
}
WEIGHTED = [name for name in cm.METHODS if name != "oclust"]

each_method = pytest.mark.parametrize("name", cm.METHODS)
pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")


def entry(name):
    method = find_method(name)
    return method.load(method.entry)


def fit(name, data=X, **changes):
    """Through the method's own function, with the shared names."""
    return entry(name)(
        data, **{"G": 2, "standardize": False, "n_jobs": 1} | OWN.get(name, {}) | changes
    )


@cache
def usual(name):
    return fit(name)


def ordered(values, res):
    return values[np.argsort(res.mu[:, 0])]


def finds_the_groups(res):
    found = res.getCluster()[:120]
    return len({*zip(found[found > 0], TRUTH[:120][found > 0], strict=True)}) == res.G == 2


@each_method
def test_it_finds_the_groups_and_flags_the_outliers(name):
    res = usual(name)
    assert finds_the_groups(res)
    assert (res.detection["innergroup"][120:] == "bad").all()
    assert np.flatnonzero(res.getOutliers()["clear"]).tolist() == [120, 121, 122]


@each_method
def test_after_standardising_the_units_change_nothing(name):
    unit, origin = np.array([1e4, 1e-3]), np.array([-5e4, 7.0])
    plain, moved = (fit(name, data, standardize=True) for data in (X, X * unit + origin))
    assert ordered(moved.mu, moved) == pytest.approx(
        ordered(plain.mu, plain) * unit + origin, rel=1e-3, abs=0
    )
    covariances = ordered(moved.Sigma, moved) / np.outer(unit, unit)
    assert covariances == pytest.approx(ordered(plain.Sigma, plain), abs=0.02)
    densities = moved.assess(X * unit + origin)["log_density"] + np.log(unit).sum()
    assert densities.to_numpy() == pytest.approx(plain.assess(X)["log_density"], rel=0.01)
    assert plain.standardized["center"] == pytest.approx(X.mean(axis=0), abs=0.2)
    assert usual(name).standardized is None


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights_are_repeated_rows(name):
    weighted, repeated = fit(name, weights=WEIGHTS), fit(name, X.repeat(WEIGHTS, axis=0))
    assert weighted.n == repeated.n == WEIGHTS.sum()
    assert weighted.IC["BIC"] == pytest.approx(repeated.IC["BIC"], abs=0.05)
    assert ordered(weighted.mu, weighted) == pytest.approx(ordered(repeated.mu, repeated), abs=0.01)
    assert abs(weighted.loglik - usual(name).loglik) > 100


@each_method
def test_a_saved_model_answers_as_the_fit_does(name):
    res = usual(name)
    res.save(file := io.BytesIO())
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert type(loaded) is type(res)
    assert loaded.assess(X).equals(res.assess(X))
    assert loaded.sample(50, seed=1).equals(res.sample(50, seed=1))
    np.testing.assert_equal(loaded.getPar(), res.getPar())


@each_method
def test_predict_repeats_the_verdicts_on_the_fitted_rows(name):
    res = usual(name)
    assert (res.predict(X) == res.getCluster()).all()
    assert res.assess(X)[["group", "innergroup"]].equals(res.detection)


@each_method
def test_a_sample_has_the_fitted_groups_and_any_outliers_or_says_why_not(name):
    res = usual(name)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        drawn = res.sample(20_000, seed=0)
    medians = drawn[drawn["group"] > 0].groupby("group")[list(res.columns)].median()
    assert medians.to_numpy() == pytest.approx(res.mu, abs=0.1)
    excused = any("drawn" in str(each.message) for each in heard)
    assert excused == (name in ("rimle", "otrimle", "tclust", "ot_tclust", "oclust"))
    assert not (excused and (drawn["innergroup"] == "bad").any())


@each_method
def test_one_column_is_enough(name):
    structures = {"model": "V"} if "model" in OWN.get(name, {}) else {}
    res = fit(name, np.append(CLEAN[:, 0], [-30, 40, 55]), **structures)
    assert finds_the_groups(res)
    assert (res.mu.shape, res.Sigma.shape) == ((2, 1), (2, 1, 1))
    assert "G = 2" in str(res.summary())


@each_method
def test_the_number_of_workers_changes_nothing(name):
    assert fit(name, n_jobs=3).assess(X).equals(usual(name).assess(X))


@each_method
def test_it_has_a_bootstrap(name):
    sure = usual(name).bootstrap(12, n_jobs=1)
    errors = sure.parameters.query("parameter == 'mean'")["se"]
    assert errors.between(0.04, 0.35).all()  # about 1 / sqrt(60)
    assert (sure.flagged[120:] > 0.5).all()


@each_method
def test_it_starts_from_a_partition_with_noise(name):
    assert finds_the_groups(fit(name, G=None, initial=TRUTH))
    by_name, given = fit(name, initial="InitClust"), fit(name, initialization="initclust")
    assert finds_the_groups(by_name)
    assert by_name.loglik == given.loglik
    for wrong, message in (
        (TRUTH[1:], "whole number for each"),
        (TRUTH.clip(max=1), "G must be 1"),
    ):
        with pytest.raises(cm.InputError, match=message):
            fit(name, initial=wrong)


@pytest.mark.parametrize("name", [name for name in cm.METHODS if name != "auto"])
def test_the_start_decides_which_maximum_is_found(name):
    corners = np.repeat([[0, 0], [0, 20], [20, 0], [20, 20]], 30, axis=0)
    rows = corners + np.random.default_rng(0).normal(size=(120, 2))
    loose = {"erc": 1000} if "rimle" in name else {"restr_fact": 1000} if "tclust" in name else {}
    for column in (0, 1):
        res = fit(name, rows, initial=1 + corners[:, column] // 20, **loose)
        assert np.ptp(res.mu[:, column]) == pytest.approx(20, abs=1)


@each_method
def test_shared_names_that_ask_for_nothing_are_accepted(name):
    idle = {"label": None, "weights": None, "verbose": False, "seed": None, "missing": "error"}
    structure = {} if "model" in OWN.get(name, {}) else {"model": "VVV"}
    res = entry(name)(
        X, G=2, standardize=False, parallel=False, **OWN.get(name, {}), **idle, **structure
    )
    assert res.loglik == usual(name).loglik


@each_method
def test_an_unknown_argument_gets_the_nearest_name(name, tmp_path):
    for wrong, right in (("standardise", "standardize"), ("n_components", "G"), ("sed", "seed")):
        with pytest.raises(TypeError, match=f"{wrong}= does not apply.*Did you mean {right}="):
            entry(name)(X, **{wrong: 2})
    with pytest.raises(cm.InputError, match=r"Its arguments are.*initial"):
        entry(name)(X, quxx=2)
    np.savetxt(path := tmp_path / "x.csv", X, delimiter=",", header="a,b", comments="")
    done = command("fit", path, "--method", name, "--set", "inital=InitClust", status=2)
    assert "Did you mean initial=" in done.stderr


def test_one_option_under_two_names_is_refused():
    for call in (lambda: cm.mscn(X, 2, G=2), lambda: cm.teigen(X, scale=True, standardize=True)):
        with pytest.raises(cm.InputError, match="repeats an option"):
            call()


def test_the_companions_take_the_shared_names_too():
    assert cm.ctlcurves(X, G=[1, 2], alpha=[0.05], nstart=10).obj.index.tolist() == [1, 2]
    assert cm.outlier_test(X[:121], G=2, model="VVV", standardize=True).row == 120
    assert cm.otrimleg(dataset=X, G=2, ncores=1, monitor=False).G == 2
    with pytest.raises(cm.InputError, match="Did you mean model="):
        cm.CNmixtCV(X, modle="VVV")
