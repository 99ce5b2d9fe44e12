import numpy as np
import pytest
from scipy.stats import multivariate_t, t
from sklearn.utils.estimator_checks import check_estimator

from contaminatedmixt import InputError, datasets
from contaminatedmixt.estimators import expected_failed_checks
from contaminatedmixt.estimators._heavy import MultipleScaledMixture, TMixture

X = datasets.artificial()[["x1", "x2"]].to_numpy()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        TMixture((1, 2, 3), df="common", effort="quick", max_iter=50),
        MultipleScaledMixture((1, 2, 3), effort="quick", max_iter=50),
    ],
)
def test_the_checks_of_scikit_learn_pass(estimator):
    outcomes = check_estimator(estimator, expected_failed_checks=expected_failed_checks(estimator))
    assert sum(outcome["status"] == "passed" for outcome in outcomes) >= 40


def test_t_densities_follow_the_attributes():
    m = TMixture(2, model="VVV", df=4).fit(X)
    parts = [multivariate_t(*each, 4).pdf(X) for each in zip(m.means_, m.covariances_, strict=True)]
    np.testing.assert_allclose(m.score_samples(X), np.log(m.weights_ @ parts))
    assert m.df_.tolist() == [4, 4]


def test_scaled_densities_and_flags_follow_the_attributes():
    m = MultipleScaledMixture(2, tails="t").fit(X)
    density, bad = 0, np.zeros(X.shape, dtype=bool)
    for g, axes in enumerate(m.directions_):
        along, scale = (X - m.means_[g]) @ axes.T, np.diag(axes @ m.covariances_[g] @ axes.T) ** 0.5
        density += m.weights_[g] * t.pdf(along, m.df_[g], scale=scale).prod(axis=1)
        bad[m.labels_ == g] = (np.abs(along / scale) > 1.959964)[m.labels_ == g]
    np.testing.assert_allclose(m.score_samples(X), np.log(density))
    assert (m.predict_bad_directions(X) == bad).all()
    assert m.alpha_ is None and MultipleScaledMixture(2).fit(X).alpha_.shape == (2, 2)
    with pytest.raises(InputError, match="tails"):
        MultipleScaledMixture(2, tails="heavy").fit(X)
