import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import chi2, multivariate_normal
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.mixture import GaussianMixture
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from contaminatedmixt import CNmixt, InputError, datasets
from contaminatedmixt.estimators import AutoMixture, LatentClasses, expected_failed_checks
from contaminatedmixt.estimators._contaminated import ContaminatedClassifier, ContaminatedMixture
from contaminatedmixt.estimators._detectors import ClearOutlierDetector, ContaminatedOutlierDetector

FRAME = datasets.artificial()[["x1", "x2"]]
X = FRAME.to_numpy()  # 200 rows of each group, then 20 of noise
Y = np.repeat([0, 1], 200)


def clean(n, seed=0):
    rows = np.random.default_rng(seed).normal(size=(n, 3))
    rows[::2] += 8
    return rows


def fitted(**options):
    return ContaminatedMixture(**{"n_components": 2, "model": "EEI", **options}).fit(X)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "kind", [ContaminatedMixture, ContaminatedClassifier, ContaminatedOutlierDetector]
)
def test_the_checks_of_scikit_learn_pass(kind):
    outcomes = check_estimator(kind(effort="quick"))
    assert sum(outcome["status"] == "passed" for outcome in outcomes) >= 40


def test_densities_posteriors_and_flags_follow_the_formulas():
    m = fitted()
    normals = list(zip(m.means_, m.covariances_, m.eta_, strict=True))
    good = np.array([multivariate_normal(mu, S).pdf(X) for mu, S, _ in normals]).T * m.alpha_
    bad = np.array([multivariate_normal(mu, e * S).pdf(X) for mu, S, e in normals]).T
    bad *= 1 - m.alpha_
    joint = m.weights_ * (good + bad)
    group = joint.argmax(axis=1)
    np.testing.assert_allclose(m.score_samples(X), np.log(joint.sum(axis=1)))
    np.testing.assert_allclose(m.predict_proba(X), joint / joint.sum(axis=1)[:, None], atol=1e-9)
    assert m.labels_.tolist() == m.predict(X).tolist() == group.tolist()
    flags = (good <= bad)[np.arange(420), group]
    assert m.outliers_.tolist() == m.predict_outliers(X).tolist() == flags.tolist()
    assert m.bic(X) == pytest.approx(3738, abs=0.1)  # the paper's, with the other sign


def test_a_gaussian_fit_scores_as_that_of_scikit_learn():
    rows = clean(300)
    ours = ContaminatedMixture(2, model="VVV", contaminated=False).fit(rows)
    theirs = GaussianMixture(2, random_state=0).fit(rows)
    for name in ("score", "bic", "aic"):
        assert getattr(ours, name)(rows) == pytest.approx(getattr(theirs, name)(rows))
    assert ours.alpha_.tolist() == ours.eta_.tolist() == [1, 1]


def test_samples_have_the_fitted_moments_and_follow_the_seed():
    m = fitted(random_state=1)
    rows, groups = m.sample(40_000)
    for g in (0, 1):
        spread = np.diag(m.covariances_[g]) * (m.alpha_[g] + (1 - m.alpha_[g]) * m.eta_[g])
        np.testing.assert_allclose(rows[groups == g].mean(axis=0), m.means_[g], atol=0.2)
        np.testing.assert_allclose(rows[groups == g].var(axis=0), spread, rtol=0.2)
    first = m.sample(5)[0]
    assert (first == m.sample(5)[0]).all()
    assert (first != m.set_params(random_state=np.random.RandomState(2)).sample(5)[0]).all()


def test_options_reach_the_search():
    assert fitted(alphamin=0.99, contaminated=True).alpha_.min() == pytest.approx(0.99)
    assert fitted(etamax=5, contaminated=True).eta_.max() == pytest.approx(5)
    with pytest.warns(UserWarning, match="degenerate"):
        assert not fitted(min_size=300).converged_
    by_aic = fitted(n_components="1:4", model=["EEI", "VVI"], criterion="AIC")
    table = CNmixt(X, G="1:4", model=["EEI", "VVI"]).getIC()
    assert by_aic.aic(X) == pytest.approx(-table["AIC"].max())
    assert table["AIC"].idxmax() != table["BIC"].idxmax()


@pytest.mark.parametrize(
    "option",
    [
        {"n_components": 0},
        {"max_iter": -1},
        {"random_state": "a"},
        {"contaminated": "maybe"},
        {"criterion": "best"},
        {"effort": "none"},
        {"n_jobs": 0},
    ],
    ids=str,
)
def test_an_error_names_the_parameter_as_the_user_wrote_it(option):
    with pytest.raises(InputError, match=next(iter(option))):
        fitted(**option)


@pytest.mark.parametrize("significance", [0, 1, np.nan, "0.1"])
def test_the_significance_is_a_probability(significance):
    with pytest.raises(InputError, match="significance"):
        ContaminatedOutlierDetector(significance=significance).fit(X)


def test_column_names_are_kept_and_checked():
    m = ContaminatedMixture(2, model="EEI").fit(FRAME.set_axis(["a", "b"], axis=1))
    assert m.result_.columns == ("a", "b")
    with pytest.raises(ValueError, match="feature names"):
        m.predict(FRAME)


def test_a_grid_search_over_a_pipeline_finds_the_groups():
    pipeline = make_pipeline(StandardScaler(), ContaminatedMixture(model="EEI"))
    grid = {"contaminatedmixture__n_components": [1, 2]}
    search = GridSearchCV(pipeline, grid, cv=KFold(3, shuffle=True, random_state=0)).fit(X)
    assert search.best_estimator_[-1].n_components_ == 2


def test_the_classifier_is_not_swayed_by_a_wild_row():
    rows, classes = np.vstack([X[:400], [[1e4, -1e4]]]), np.array(["b", "a"])[[*Y, 0]]
    pipeline = make_pipeline(StandardScaler(), ContaminatedClassifier(model="EEI"))
    grid = {"contaminatedclassifier__contaminated": [False, True]}
    best = GridSearchCV(pipeline, grid, cv=3).fit(rows, classes).best_estimator_
    assert best[-1].contaminated_ and best[-1].outliers_[-1]
    assert best.classes_.tolist() == ["a", "b"]
    assert best.score(rows, classes) > 0.98


@pytest.mark.parametrize(("names", "dtype"), [([7, 0], int), (["b", "a"], object), ("ba", str)])
def test_unlabelled_rows_take_part_in_the_fit(names, dtype):
    truth = [names[g] for g in Y]
    given = np.array([c if i % 50 == 0 else -1 for i, c in enumerate(truth)], dtype=dtype)
    m = ContaminatedClassifier(unlabeled=-1, model="EEI").fit(X[:400], given)
    assert m.classes_.tolist() == sorted(names)
    assert (m.transduction_ == truth).mean() > 0.98
    np.testing.assert_allclose(m.means_, [X[200:400].mean(0), X[:200].mean(0)], atol=0.05)
    with pytest.raises(InputError, match="Label some rows"):
        clone(m).fit(X, np.full(420, -1))


def test_a_detector_trained_on_clean_rows_flags_wild_ones():
    detector = ContaminatedOutlierDetector(2, model="EII").fit(clean(2000))
    rows = [[0, 0, 0], [8, 8, 8], [4, 4, 4], [0, 0, 6], [1e50, 0, 0]]
    assert detector.predict(rows).tolist() == [1, 1, -1, -1, -1]


@pytest.mark.parametrize("significance", [0.01, 0.1])
def test_false_alarms_match_the_significance_despite_training_outliers(significance):
    rows = np.vstack([clean(2000), np.random.default_rng(1).uniform(-60, 60, (100, 3))])
    detector = ContaminatedOutlierDetector(2, model="EII", significance=significance)
    pipeline = make_pipeline(StandardScaler(), detector).fit(rows)
    assert detector.outliers_[2000:].mean() > 0.97
    assert detector.offset_ == pytest.approx(-chi2.ppf(1 - significance, 3))
    alarms = (pipeline.predict(clean(20_000, seed=2)) == -1).mean()
    assert alarms == pytest.approx(significance, rel=0.4)


def test_the_detector_does_not_take_half_of_a_clean_group_for_bad():
    rng = np.random.default_rng(4)  # with alphamin=0.5, these rows give 12% false alarms

    def draw(n):
        return np.vstack([rng.normal(size=(n, 3)), rng.normal(size=(n, 3)) * 1.5 + 8])

    detector = ContaminatedOutlierDetector().fit(draw(150))
    assert (detector.predict(draw(3000)) == -1).mean() < 2 * 0.025


@pytest.mark.slow
def test_the_package_works_without_scikit_learn_and_names_the_extra():
    code = (
        "import sys; sys.modules['sklearn'] = None; from contaminatedmixt import *; "
        "import contaminatedmixt; print('imported'); contaminatedmixt.estimators"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "imported\n"
    assert "contaminatedmixt[sklearn]" in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_the_clear_detector_passes_the_checks_that_allow_for_clean_data():
    by_share = ClearOutlierDetector((1, 2), contamination=0.1, effort="quick")
    assert len(check_estimator(by_share)) > 30
    usual = ClearOutlierDetector((1, 2, 3), effort="quick")
    check_estimator(usual, expected_failed_checks=expected_failed_checks(usual))


@pytest.mark.slow
def test_the_clear_detector_is_get_outliers():
    X = datasets.artificial()[["x1", "x2"]]
    detector, found = ClearOutlierDetector().fit(X), CNmixt(X).getOutliers()
    assert np.allclose(detector.score_samples(X), -found["score"])
    assert (detector.predict(X) == -1).tolist() == found["clear"].tolist()
    assert ClearOutlierDetector(contamination=0.25).fit(X).outliers_.sum() == 105
    with pytest.raises(InputError, match="contamination must"):
        ClearOutlierDetector(contamination=0.7).fit(X)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.parametrize("kind", [ClearOutlierDetector, ContaminatedOutlierDetector])
@pytest.mark.parametrize("copies", [60, 170, 2000])
def test_detectors_fit_data_that_are_mostly_one_row(kind, copies):
    busy = np.random.default_rng(0).normal(20, 1, (40, 3))
    X = np.vstack([np.zeros((copies, 3)), busy, [[20, 90, 20]]])
    flagged = kind().fit(X).predict(X) == -1
    assert flagged[-1] and not flagged[:copies].any() and flagged.sum() <= 5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    ("kind", "options"), [(AutoMixture, {"powers": None, "select": False}), (LatentClasses, {})]
)
def test_those_that_take_categories_pass_the_checks_too(kind, options):
    assert len(check_estimator(kind("1:2", effort="quick", **options))) > 40


def test_posteriors_are_features_for_the_next_step():
    mixture = ContaminatedMixture(2, model="EEI").set_output(transform="pandas")
    pipeline = make_pipeline(mixture, LogisticRegression()).fit(FRAME[:400], Y)
    features = mixture.transform(FRAME)
    assert list(features) == ["contaminatedmixture0", "contaminatedmixture1"]
    assert np.array_equal(features, mixture.predict_proba(FRAME))
    assert pipeline.score(FRAME[:400], Y) > 0.98
