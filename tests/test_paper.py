"""A twin of each call in section 5 of Punzo, Mazza and McNicholas (2018).

Expected values are the paper's. Its fits stop earlier than ours, and its random numbers are R's.
"""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import contaminatedmixt as cm

matplotlib.use("Agg")

GROUP = np.repeat([1, 2, 3], [200, 200, 20])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def X():
    return cm.datasets.artificial()[["x1", "x2"]]  # the paper's draw, with set.seed(12345)


@pytest.fixture(scope="module")
def res1(X):
    return cm.CNmixt(X, model=None, G="1:4", parallel=True)


@pytest.fixture(scope="module")
def wine():
    return cm.datasets.wine()


@pytest.fixture(scope="module")
def res3(wine):
    return cm.CNmixt(wine.iloc[:, 1:], G="1:4", initialization="random.soft", seed=5, parallel=True)


def test_the_recipe_for_the_artificial_data_gives_back_its_parameters():
    rng = np.random.default_rng(12345)
    X1 = rng.multivariate_normal([2, 2], np.diag([5, 0.5]), 200)
    X2 = rng.multivariate_normal([-2, -2], np.diag([5, 0.5]), 200)
    noise = rng.uniform(-20, 20, (20, 2))
    res = cm.CNmixt(np.vstack([X1, X2, noise]), G=2, model="EEI")
    assert res.contamination
    np.testing.assert_allclose(np.sort(res.mu, axis=0), [[-2, -2], [2, 2]], atol=0.5)
    np.testing.assert_allclose(res.Sigma[0], np.diag([5, 0.5]), rtol=0.25)


def test_the_scatterplot_of_the_known_groups(X):
    ax = X.plot.scatter("x1", "x2", c=GROUP)
    ax.set(aspect=1, xlabel="$X_1$", ylabel="$X_2$")
    points = np.asarray(ax.collections[0].get_offsets())
    centres = [points[group == GROUP].mean(axis=0) for group in (1, 2)]
    np.testing.assert_allclose(centres, [[2.32, 2.07], [-1.86, -1.98]], atol=0.1)


def test_clustering_chooses_the_true_model(res1):
    # The paper has no Gaussian candidates.
    for criterion in ("AWE", "BIC", "CAIC", "ICL"):
        best = cm.getBestModel(res1, criterion, contamination=True)
        assert (best.G, best.model) == (2, "EEI")
    assert "EEI" in str(res1)


def test_the_summary_and_parameters(res1):
    text = str(cm.summary(res1, parameters=True))
    assert all(part in text for part in ("BIC", "EEI", "420", "209", "211", "-1835.", "11 param"))
    assert (round(res1.loglik, 1), round(res1.IC["BIC"])) == (-1835.8, -3738)
    par = cm.getPar(res1)  # the larger group is first here, and second in the paper
    np.testing.assert_allclose(par["prior"], [0.5035, 0.4965], atol=0.005)
    np.testing.assert_allclose(par["mu"], [[2.3207, 2.0697], [-1.8564, -1.9783]], atol=0.01)
    np.testing.assert_allclose(par["Sigma"], [np.diag([5.0324, 0.51525])] * 2, rtol=0.01)
    np.testing.assert_allclose(par["alpha"], [0.9485, 0.9507], atol=0.01)
    np.testing.assert_allclose(par["eta"], [99.16, 86.45], rtol=0.2)


def test_the_extractors_of_table_4(res1):
    assert cm.getSize(res1).tolist() == [211, 209]
    assert (cm.getPosterior(res1).argmax(axis=1) + 1 == cm.getCluster(res1)).all()
    assert (cm.getDetection(res1)["innergroup"] == "bad").sum() == 18
    assert cm.getIC(res1, criteria="BIC")["BIC"].argmax() == cm.whichBest(res1, "BIC")["BIC"]
    assert cm.getBestModel(res1, G=3, model="VVV").npar in (17, 23)


def test_agreement_with_the_true_groups(res1):
    table = cm.agree(res1, givgroup=GROUP)
    assert table.to_numpy().tolist() == [[200, 0, 0], [0, 200, 0], [2, 0, 18]]


def test_the_plot_with_contours(res1):
    ax = cm.plot(res1, contours=True)
    ax.set(aspect=1, xlabel="$X_1$", ylabel="$X_2$")
    ax.figure.canvas.draw()
    assert any(isinstance(each, matplotlib.contour.ContourSet) for each in ax.collections)


def test_classification_from_twenty_labels(X):
    indlab = np.random.default_rng(0).choice(400, 20, replace=False)
    lab = GROUP[indlab]
    res2 = cm.CNmixt(X, G=2, model="EEI", ind_label=indlab, label=lab)
    assert (cm.getCluster(res2)[indlab] == lab).all()
    table = cm.agree(res2, givgroup=GROUP).to_numpy()
    assert table.sum() == 400  # the unlabelled rows
    assert table[0, 0] + table[1, 1] >= 379
    assert table[2, 2] >= 18


def test_the_density_and_its_random_numbers():
    Sigma = np.diag([5, 0.5])
    rows = cm.rCN(20_000, mu=[2, 2], Sigma=Sigma, alpha=0.9, eta=10, seed=0)
    np.testing.assert_allclose(np.var(rows, axis=0), 1.9 * np.diag(Sigma), rtol=0.1)
    good, bad = (multivariate_normal([2, 2], k * Sigma).pdf(rows) for k in (1, 10))
    density = cm.dCN(rows, mu=[2, 2], Sigma=Sigma, alpha=0.9, eta=10)
    np.testing.assert_allclose(density, 0.9 * good + 0.1 * bad)


def test_the_wine_data_and_their_scatterplot_matrix(wine):
    group = wine.iloc[:, 0]
    assert wine.shape == (178, 14)
    assert group.value_counts().to_dict() == {"Barbera": 48, "Barolo": 59, "Grignolino": 71}
    # Three columns: pandas takes seconds to draw all 169 panels.
    axes = pd.plotting.scatter_matrix(wine.iloc[:, 1:4], c=pd.factorize(group)[0])
    assert len(axes[1, 0].collections[0].get_offsets()) == 178


def test_wine_from_one_random_start(wine, res3):
    assert sum(fit.contamination for fit in res3.models) == 45
    assert res3.loglik > cm.getBestModel(res3, G=1).loglik
    table = cm.agree(res3, givgroup=wine.iloc[:, 0])
    assert table.sum(axis=1).to_dict() == {"Barbera": 48, "Barolo": 59, "Grignolino": 71}


def test_the_model_that_the_paper_chose_for_wine_misplaces_no_good_wine(wine):
    # A random start cannot be repeated outside R, so the search finds this maximum.
    res = cm.CNmixt(wine.iloc[:, 1:], G=3, model="EEE", contamination=True)
    table = cm.agree(res, givgroup=wine.iloc[:, 0])
    good = table.drop(columns="bad points") > 0
    assert good.sum(axis=0).tolist() == good.sum(axis=1).tolist() == [1, 1, 1]
    bad = table["bad points"]
    assert (bad["Barbera"], bad["Barolo"]) == (4, 0)
    assert 22 <= bad["Grignolino"] <= 26


@pytest.mark.slow
def test_pairs_of_the_wine_fit(res3):
    assert len(cm.pairs(res3).axes) == 13 * 12 // 2
