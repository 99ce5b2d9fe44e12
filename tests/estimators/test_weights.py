"""sample_weight counts rows."""

import numpy as np
import pytest
from sklearn.base import clone

from contaminatedmixt import CNmixt, InputError, estimators
from contaminatedmixt.estimators._detectors import _quantile
from tests.tables import two_groups

X = np.vstack([two_groups(80, 2), [[40, -40]]])
Y = np.arange(81) % 2
WEIGHTS = np.append(np.random.default_rng(0).integers(0, 4, 80), 1)
QUICK = {"effort": "quick"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        estimators.ContaminatedMixture(2, model="VVV", **QUICK),
        estimators.ContaminatedClassifier(n_components="1:2", model="EEE", **QUICK),
        estimators.MultipleScaledMixture(2, **QUICK),
        estimators.AutoMixture(2, model="EEE,VVV"),
        estimators.ClearOutlierDetector(2, contamination=0.1, model="VVV", **QUICK),
    ],
    ids=lambda each: type(each).__name__,
)
def test_weights_give_the_fit_to_repeated_rows(estimator):
    weighted = clone(estimator).fit(X[::-1], Y[::-1], sample_weight=WEIGHTS[::-1])
    repeated = clone(estimator).fit(X.repeat(WEIGHTS, axis=0), Y.repeat(WEIGHTS))
    assert (weighted.score_samples(X) == repeated.score_samples(X)).all()
    assert (weighted.predict(X) == repeated.predict(X)).all()
    assert (weighted.outliers_[::-1].repeat(WEIGHTS) == repeated.outliers_).all()
    assert weighted.outliers_[0]
    assert weighted.result_.n == repeated.result_.n == WEIGHTS.sum()
    assert (weighted.means_ != clone(estimator).fit(X, Y).means_).any()


def test_the_weighted_fit_is_that_of_cnmixt_and_describes_the_given_rows():
    mixture = estimators.ContaminatedMixture(2, model="EEE").fit(X, sample_weight=WEIGHTS / 2)
    res = CNmixt(X, 2, model="EEE", weights=WEIGHTS / 2)
    assert mixture.result_.loglik == pytest.approx(res.loglik, abs=0.01)
    assert (mixture.labels_ == mixture.predict(X)).all()
    assert mixture.result_.getOutliers().query("clear").index.tolist() == [80]


@pytest.mark.parametrize("share", [0.01, 0.1, 0.5])
def test_the_offset_is_a_quantile_of_the_repeated_scores(share):
    scores = np.random.default_rng(1).normal(size=81)
    assert _quantile(scores, share, 1.0 * WEIGHTS) == pytest.approx(
        np.quantile(scores.repeat(WEIGHTS), share)
    )
    assert _quantile(scores, share, None) == pytest.approx(np.quantile(scores, share))


@pytest.mark.parametrize("wrong", [-WEIGHTS, WEIGHTS[1:], WEIGHTS * np.nan, 0])
def test_impossible_weights_are_refused(wrong):
    with pytest.raises(InputError, match=r"sample.weight"):
        estimators.TMixture().fit(X, sample_weight=wrong)
