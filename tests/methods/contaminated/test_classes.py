"""Classes of several components."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import multivariate_normal

import contaminatedmixt as cm
from tests.tables import command

FEW = {"model": "EII,VVV", "effort": "quick"}


def lumps(n, seed):
    """Three classes, each on two opposite corners of a hexagon; so all have one centre."""
    angle = np.arange(n) % 6 * np.pi / 3
    rows = 6 * np.column_stack([np.cos(angle), np.sin(angle)])
    rows += np.random.default_rng(seed).normal(size=(n, 2))
    return pd.DataFrame(rows, columns=["a", "b"]), np.array(["x", "y", "z"])[np.arange(n) % 3]


X, Y = lumps(300, 0)


@pytest.fixture(scope="module")
def res():
    return cm.CNmixt(X.assign(b=X["b"].mask(X.index == 0, 70)), label=Y, components="1:3", **FEW)


def test_bic_finds_two_lumps_in_each_class(res):
    assert [len(each["prior"]) for each in res.getPar()["components"]] == [2, 2, 2]
    assert "x has 2 (contaminated EII); y has 2 (Gaussian EII)" in " ".join(
        str(res.summary()).split()
    )
    assert np.flatnonzero(res.getOutliers()["clear"]).tolist() == [0]
    assert res.detection["innergroup"][0] == "bad"
    why = res.explain(top=None).query("row == 0")
    assert why["column"].iloc[0] == "b"
    assert why["share"].sum() == pytest.approx(1)


def test_they_cut_the_error_by_more_than_half():
    def sample(n, seed):  # the classes alternate along a line, where no ellipse can hold one
        place = np.arange(n) % 4
        return np.random.default_rng(seed).normal(size=(n, 2)) + np.outer(
            place, [5, 0]
        ), place % 2 + 1

    (rows, known), (new, truth) = sample(200, 1), sample(2000, 2)
    one, several = (
        np.mean(cm.CNmixt(rows, label=known, components=c, **FEW).predict(new) != truth)
        for c in (None, "1:3")
    )
    assert several < min(one / 2, 0.03)


def test_the_likelihood_is_that_of_the_labelled_rows_under_their_own_classes():
    label = np.where(np.arange(300) < 240, Y, None)
    fit = cm.CNmixt(X, label=label, components=2, contamination=False, standardize=True, **FEW)
    joint = np.transpose(
        [
            share
            * each["prior"]
            @ [multivariate_normal(*c).pdf(X) for c in zip(each["mu"], each["Sigma"], strict=True)]
            for share, each in zip(fit.prior, fit.components, strict=True)
        ]
    )
    stretch = 240 * np.log(fit.standardized["scale"]).sum()
    assert fit.loglik == pytest.approx(
        np.log(joint[np.arange(240), np.arange(240) % 3]).sum() + stretch
    )
    assert fit.npar == 2 + 3 * (1 + 4 + 1)
    assert fit.IC["BIC"] == pytest.approx(2 * fit.loglik - fit.npar * np.log(240))
    assert fit.assess(X)["log_density"].to_numpy() == pytest.approx(np.log(joint.sum(axis=1)))
    assert fit.posterior[240:] == pytest.approx((joint / joint.sum(axis=1)[:, None])[240:])
    assert fit.adjusted_rand(Y) > 0.9


def test_it_is_saved_sampled_imputed_and_resampled(res):
    res.save(file := io.BytesIO())
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert loaded.assess(X).equals(res.assess(X))
    np.testing.assert_equal(loaded.getPar(), res.getPar())
    drawn = res.sample(600, seed=0).query("innergroup == 'good'")
    assert (res.predict(drawn) == drawn["group"]).mean() > 0.97
    assert res.impute([6.5, np.nan])["b"].item() == pytest.approx(0, abs=0.6)
    assert res.bootstrap(5).replicates == 5


@pytest.mark.slow
def test_each_lump_has_an_outline_and_the_report_says_what_chose_them(res, tmp_path):
    ax = res.plot(ellipses=True, ax=Figure().add_subplot())
    assert sum(line.get_gid() == "ellipse" for line in ax.lines) == 6
    res.report(path := tmp_path / "r.html")
    page = path.read_text(encoding="utf-8")
    assert "BIC chose the components of each class" in page
    assert "components=[1, 2, 3]" in page


def test_the_command_takes_components(tmp_path):
    X.assign(kind=Y).to_csv(path := tmp_path / "x.csv", index=False)
    done = command(
        "fit", path, "--label", "kind", "--components", "1:2", "--model", "EII", "--json"
    )
    assert [len(each["mu"]) for each in json.loads(done.stdout)["best"]["components"]] == [2, 2, 2]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Give label too"),
        ({"label": Y, "G": 4}, "Leave out G"),
        ({"label": Y, "AICcond": True}, "fits each class apart"),
        ({"label": Y, "components": 0}, "components"),
        ({"label": ["rare", *Y[1:]]}, "Class 'rare' cannot have a mixture"),
    ],
)
def test_what_it_cannot_do_is_refused(settings, message):
    with pytest.raises(cm.InputError, match=message):
        cm.CNmixt(X, **{"components": 2} | settings, **FEW)
