"""Calls as R's users make them, and the fields that they read."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import complete, cut_tree
from scipy.stats import multivariate_normal

import contaminatedmixt as cm

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")

FAITHFUL, IRIS = cm.datasets.faithful(), cm.datasets.iris()
NOTES = cm.datasets.banknote().select_dtypes("number")


def axes():
    return Figure().add_subplot()


def test_teigen_takes_a_start_for_each_g():
    starts = [cut_tree(complete(FAITHFUL), groups).ravel() for groups in (1, 2, 3)]
    res = cm.teigen(FAITHFUL, models="CUCU", Gs="1:3", init=starts, parallel_cores=2)
    for groups in (2, 3):
        alone = cm.teigen(FAITHFUL, models="CUCU", init=starts[groups - 1])
        assert res.getBestModel(G=groups).loglik == alone.loglik
    assert cm.teigen(FAITHFUL, models="CUCU", init={3: starts[2]}).loglik == alone.loglik
    assert res.plot(what="contour", ax=axes()).collections
    with pytest.raises(cm.InputError, match="no start with 4 groups"):
        cm.teigen(FAITHFUL, "3:4", init=starts)
    with pytest.raises(cm.InputError, match="for G = 1 has 2 groups"):
        cm.teigen(FAITHFUL, init=starts[1:])


def test_teigen_classifies_from_a_uniform_start():
    X, training = IRIS.iloc[:, :4], range(133)
    res = cm.teigen(X, models="CUUU", init="uniform", known=IRIS["Species"], training=training)
    assert res.tab.sum(axis=1).to_dict() == {"virginica": 17}
    assert (res.classification[133:] == "virginica").sum() >= 16
    with pytest.raises(cm.InputError, match="Give labels"):
        cm.teigen(X, 3, init="uniform")


@pytest.mark.parametrize(
    ("models", "columns", "count", "normal"),
    [("gaussian", 2, 14, True), ("altmclust", 2, 10, True), ("univariate", 1, 4, False)],
)
def test_teigens_sets_of_models(models, columns, count, normal):
    res = cm.teigen(FAITHFUL.iloc[:, :columns], 2, models=models, init="kmeans")
    assert (len(res.models), res.df is None) == (count, normal)


def test_teigens_other_spellings():
    limits = {"eps": [0.001, 0.1], "maxit": [np.inf, np.inf], "dfupdate": True}
    assert cm.teigen(FAITHFUL, 2, models="VEIE", **limits).modelname == "UICC"
    assert cm.teigen(FAITHFUL["waiting"], 2, models="univVE").modelname == "univUC"
    assert cm.teigen(FAITHFUL, 2, models="UUUU", init="hard", maxit=[50, 2]).iter == 2


def test_otrimles_plots_follow_its_table():
    res = cm.otrimle(data=NOTES, G=2, logicd=[-12, -10, -8, -6], ncores=1)
    for what in ("criterion", "iloglik"):
        curve = res.plot(what=what, ax=axes()).lines[0]
        assert curve.get_ydata() == pytest.approx(res.optimization[what][-len(curve.get_ydata()) :])
        assert len(curve.get_ydata()) >= 3
    assert (
        "groups"
        in cm.otrimle(NOTES, "1:2", logicd=-8).plot(what="criterion", ax=axes()).get_xlabel()
    )


def test_a_capped_rimle_gives_one_share_of_noise():
    res = cm.rimle(NOTES, 2, logicd=5)
    text = " ".join(str(res.summary()).split())
    assert res.exproportion[0] == pytest.approx(0.5)
    assert "mean probability of being noise is 0.5, which is the cap" in text
    assert f"{res.pi[0]:.3g}" not in text


def test_tclust_has_rs_alpha():
    res = cm.tclust(NOTES, 2, 0.1, nstart=20)
    assert (res.alpha, res.getPar()["alpha"]) == (0.1, None)


@pytest.mark.parametrize(
    "settings", [{"nstart": 3}, {"nstart": 3, "opt": "MIXT", "restr": "deter"}]
)
def test_more_groups_never_lower_the_trimmed_likelihood(settings):
    curves = cm.ctlcurves(NOTES, [1, 2, 3, 4, 5, 8], **settings)
    assert (np.diff(curves.obj, axis=0) > -1e-6).all()


def test_simouts_adds_uniform_rows_around_the_data():
    table = cm.simOuts(FAITHFUL, 10, seed=1)
    pd.testing.assert_frame_equal(table[:272], FAITHFUL.astype(float))
    reach = 2 * (FAITHFUL - FAITHFUL.mean()).abs().max()
    added = (table[272:] - FAITHFUL.mean()) / reach
    assert len(added) == 2720
    assert (
        pytest.approx(np.tile([-1, -0.5, 1], (2, 1)), abs=0.05)
        == added.quantile([0, 0.25, 1]).to_numpy().T
    )
    assert not table.equals(cm.simOuts(FAITHFUL, 10, seed=2))


@pytest.mark.parametrize("volume", ["box", "principal"])
def test_a_sample_has_the_fitted_noise_in_its_box(volume):
    X = cm.simOuts(FAITHFUL, 0.1) @ np.array([[1, 1], [0.1, 0.2]])
    res = cm.noisemixt(X, 2, model="VVV", volume=volume, standardize=True)
    drawn = res.sample(40_000, seed=0)
    noise = drawn[drawn["group"] == 0]
    assert len(noise) / len(drawn) == pytest.approx(res.pi[0], abs=0.01)
    assert (noise["innergroup"] == "bad").all()
    # A uniform box has the volume sqrt(det(12 covariance)).
    volume = np.sqrt(np.linalg.det(12 * noise.iloc[:, :2].cov()))
    assert volume == pytest.approx(np.exp(-res.logicd) * res.standardized["scale"].prod(), rel=0.05)
    assert noise.iloc[:, :2].mean().to_numpy() == pytest.approx((X.min() + X.max()) / 2, rel=0.15)


def test_the_recipes_give_the_fitted_densities_after_standardising():
    X = cm.datasets.artificial()[["x1", "x2"]] * [3, 100]
    res = cm.mscn(X, 2, standardize=True)
    z, scale = res.standardized, res.standardized["scale"].prod()
    rows = (X - z["center"]) / z["scale"]
    parts = zip(res.prior, z["mu"], res.Lambda, res.Gamma, res.alpha, res.eta, strict=True)
    density = sum(w * cm.dmscn(rows, m, L, G, alpha=a, eta=e) for w, m, L, G, a, e in parts) / scale
    assert np.log(density) == pytest.approx(res.assess(X)["log_density"])

    res = cm.noisemixt(X, 2, model="VVV", standardize=True)
    normals = [multivariate_normal(*each).pdf(X) for each in zip(res.mu, res.Sigma, strict=True)]
    density = res.pi[0] * np.exp(res.logicd) / scale + res.pi[1:] @ normals
    assert np.log(density) == pytest.approx(res.assess(X)["log_density"])


@pytest.mark.slow
def test_a_cross_validation_describes_its_own_winner(tmp_path):
    X, label = IRIS.iloc[:, :4], IRIS["Species"]
    res = cm.CNmixtCV(X, label=label, model="EEE,VEV", contamination=False, k=5)
    table, text = cm.getCV(res), str(cm.summary(res))
    best = table.loc[cm.whichBestCV(res)]
    assert (best["model"], res.model) == ("EEE", "VEV")
    assert text.startswith("Best of 2 candidates by cross-validation: Gaussian EEE")
    assert f"Cross-validated error rate: {best['CV']:.1%}" in text
    assert "by BIC (larger is better): Gaussian VEV" in str(res.summary("BIC"))
    res.save(file := io.BytesIO())
    assert "by cross-validation" in str(cm.load(io.BytesIO(file.getvalue())).summary())
    res.report(path := tmp_path / "cv.html")
    assert "res = CNmixtCV(X, " in path.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "present", "absent"),
    [
        ({"G": 2, "model": "VVV,EEE"}, "the number of groups was imposed", "best described"),
        ({"G": "1:2", "model": "VVV"}, "the structure VVV was imposed", "G = 2 imposed"),
        ({"G": 2, "model": "VVV", "contamination": False}, "were imposed", "BIC weighs"),
        (
            {"G": 2, "model": "VVV", "contamination": False, "method": "auto", "transform": None},
            "G = 2 imposed",
            "BIC chose",
        ),
    ],
)
def test_a_report_says_what_was_imposed(settings, present, absent, tmp_path):
    cm.cluster(FAITHFUL, **settings).report(path := tmp_path / "page.html")
    page = path.read_text(encoding="utf-8")
    assert present in page
    assert absent not in page
