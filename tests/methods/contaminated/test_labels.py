import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from contaminatedmixt import CNmixt, CNmixtCV, FitWarning, InputError, datasets, getCV, whichBestCV
from tests import naive

WINE = datasets.wine()
FEATURES, QUARTER = WINE.drop(columns="Type"), np.arange(0, 178, 4)
GAUSSIAN = {"model": "EEE", "contamination": False}


def test_the_labelled_wine_fit_has_the_criteria_of_r():
    # Several maxima lie within 1 of each other. This is the partition of R's from "random.post".
    group = pd.factorize(WINE["Type"], sort=True)[0]
    group[[73, 121, 130]] = 1, 1, 2
    options = {"label": WINE["Type"][QUARTER], "ind_label": QUARTER, **GAUSSIAN}
    res = CNmixt(FEATURES, start_z=np.eye(3)[group], **options)
    searched = CNmixt(FEATURES, **options)
    assert searched.loglik >= -3172.506 and (searched.getCluster() != WINE["Type"]).sum() <= 3
    expected = {
        "AIC": -6609.010, "AIC3": -6741.010, "AICc": -7389.277, "AICu": -7634.048,
        "AWE": -8109.001, "BIC": -7029.005, "CAIC": -7161.005, "ICL": -7030.822,
    }  # fmt: skip
    assert (res.G, res.npar) == (3, 132)
    assert res.loglik == pytest.approx(-3172.505, abs=1e-3)
    assert pytest.approx(expected, abs=3e-3) == res.IC
    assert (res.getCluster() != WINE["Type"]).sum() == 3
    table = res.agree(WINE["Type"])
    assert table.to_numpy().sum() == 178 - 45
    assert list(table.columns) == ["Barbera", "Barolo", "Grignolino", "bad points"]


@pytest.mark.slow
@pytest.mark.parametrize("count", [200, 6000])
@pytest.mark.parametrize("initialization", ["mixt", "kmeans", "random.post"])
def test_labelled_rows_add_their_own_group_to_the_likelihood(count, initialization):
    X, truth = naive.simulate(count, 3, groups=3, apart=3)
    label = np.where((np.arange(count) < 40) & (truth < 2), 2 - truth, 0)
    res = CNmixt(X, "2:3", label=label, model="VVV,EEI", initialization=initialization)
    for fit in res.models:
        terms, known = np.logaddexp(*naive.log_terms(X, fit)), label > 0
        own = terms[known, label[known] - 1].sum()
        assert fit.loglik == pytest.approx(own + logsumexp(terms[~known], axis=1).sum(), abs=1e-6)
        assert (fit.group[known] == label[known]).all()


@pytest.mark.parametrize(
    ("names", "expected"),
    [((3, 1), (1, 2, 3)), ((10, 20), (10, 20, 1)), (("b", "a"), ("a", "b", "new 1"))],
)
def test_classes_keep_their_names_beside_a_new_group(names, expected):
    X, truth = naive.simulate(300, 2, groups=3, apart=12, bad=0)
    label = [names[g] if g < 2 and row < 60 else None for row, g in enumerate(truth)]
    res = CNmixt(X, 3, label=label, model="VVV")
    assert res.group_labels == expected
    new = (set(expected) - set(names)).pop()
    assert res.getCluster().tolist() == [(*names, new)[g] for g in truth]
    assert res.mu[expected.index(names[0])] == pytest.approx(X[truth == 0].mean(axis=0), abs=0.05)


def test_limits_by_group_follow_the_classes_numbers():
    X, truth = naive.simulate(300, 2, groups=3, apart=12)
    label = np.array([3, 1, 0])[truth]
    res = CNmixt(X, 3, label=label, model="EEE", contamination=True, alphafix=[0.7, 0.8, 0.9])
    assert res.alpha == pytest.approx([0.7, 0.8, 0.9])
    assert res.mu[2] == pytest.approx(np.median(X[truth == 0], axis=0), abs=0.5)


def test_a_mislabelled_row_keeps_its_class_and_is_bad():
    X, truth = naive.simulate(200, 2, apart=15, bad=0)
    label = truth + 1
    label[0] = 3 - label[0]
    found = CNmixt(X, label=pd.Categorical(label), model="VVV").getDetection()
    assert (found["group"] == label).all()
    assert found.index[found["innergroup"] == "bad"].tolist() == [0]


def test_a_small_class_gets_only_a_warning():
    rows = np.r_[0:20, 59:130]
    res = CNmixt(FEATURES.iloc[rows], label=WINE["Type"].iloc[rows], model="VVV")
    assert res.status == "converged"
    with pytest.warns(FitWarning, match="'Barolo' has only 20 rows"):
        res.getPar()


def test_too_few_groups_for_the_classes_keep_their_rows():
    res = CNmixt(FEATURES, "2:4", label=WINE["Type"], **GAUSSIAN)
    assert [fit.status for fit in res.models] == ["failed", "converged", "failed"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ind_label": [0]}, "Give label too"),
        ({"label": [1, 2]}, "has length 2"),
        ({"label": [0] * 178}, "No row has a label"),
        ({"label": [1, 2], "ind_label": [1, 178]}, "from 0 to 177"),
        ({"label": [1, 2], "ind_label": [5, 5]}, "twice"),
        ({"label": WINE["Type"], "G": 2}, "G cannot be 2"),
        ({"AICcond": True}, "needs labels"),
    ],
)
def test_bad_labels_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        CNmixt(FEATURES, **options)


def test_the_conditional_criteria_follow_their_definitions():
    X, truth = naive.simulate(200, 2, apart=3)
    label = np.where(np.arange(200) < 100, truth + 1, 0)
    free = CNmixt(X, 2, model="VVV,EII").models
    for fit, unlabelled in zip(
        CNmixt(X, label=label, model="VVV,EII", AICcond=True).models, free, strict=True
    ):
        ignoring = logsumexp(np.logaddexp(*naive.log_terms(X, fit)), axis=1).sum()
        penalty = 4 * (unlabelled.loglik - ignoring)
        assert penalty > 0
        assert fit.IC["BEC"] == pytest.approx(fit.loglik - unlabelled.loglik, abs=0.01)
        assert fit.IC["AICcond"] == pytest.approx(2 * (fit.loglik - ignoring) - penalty, abs=0.05)


def test_leaving_one_out_gives_the_error_of_linear_discriminants():
    X, truth = naive.simulate(40, 2, apart=1.5, bad=0)
    wrong = 0
    for row in range(40):
        x, y = np.delete(X, row, axis=0), np.delete(truth, row)
        means = np.array([x[y == g].mean(axis=0) for g in (0, 1)])
        pooled = (x - means[y]).T @ (x - means[y]) / 39
        scores = [
            multivariate_normal(means[g], pooled).pdf(X[row]) * (y == g).mean() for g in (0, 1)
        ]
        wrong += np.argmax(scores) != truth[row]
    res = CNmixtCV(X, k=40, label=truth + 1, effort="quick", **GAUSSIAN)
    assert wrong > 0
    assert getCV(res)["CV"][0] == pytest.approx(wrong / 40)


def test_without_labels_the_held_out_likelihood_is_scored():
    X = np.random.default_rng(0).normal(size=(12, 1))
    others = [np.delete(X, row) for row in range(12)]
    expected = sum(
        multivariate_normal(x.mean(), x.var()).logpdf(X[k]) for k, x in enumerate(others)
    )
    res = CNmixtCV(X, 1, k=12, contamination=False)
    assert getCV(res)["CV"][0] == pytest.approx(expected)


def test_cross_validation_prefers_the_structure_that_classifies():
    rng = np.random.default_rng(0)
    X, label = rng.normal(size=(200, 2)) * np.repeat([1, 6], 100)[:, None], np.repeat([1, 2], 100)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res = CNmixtCV(X, k=4, label=label, model="EII,VII", contamination=False)
    assert res.models[whichBestCV(res)].model == "VII"
    assert whichBestCV(res, model="EII") == 0
    with pytest.raises(InputError, match="Fit with CNmixtCV"):
        getCV(CNmixt(X, 1))
    with pytest.raises(InputError, match="Lower k"):
        CNmixtCV(X, 1, k=201)
