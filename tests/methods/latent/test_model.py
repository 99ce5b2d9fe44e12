"""The latent class model, against plain arithmetic and poLCA."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, softmax
from scipy.stats import multivariate_normal, nbinom
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from tests.tables import two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SURVEY = cm.datasets.make_survey(300, careless=0, seed=1)
X = SURVEY.drop(columns=["respondent", "type"])
YES_NO = X.filter(regex="^uses")


def gappy(table, share=0.1, seed=0):
    return table.mask(np.random.default_rng(seed).random(table.shape) < share)


def count_logs(cells, mean, dispersion, zeros):
    rate = mean / (1 - zeros)
    plain = nbinom.pmf(cells, 1 / dispersion, 1 / (1 + dispersion * rate))
    return np.log((1 - zeros) * plain + zeros * (cells == 0))


def joint_logs(table, res):
    """(n, G), from the public fields alone, one row and group at a time."""
    chances = {(c, level): p for c, level, *p in res.probabilities.to_numpy().tolist()}
    counts = {c: own.iloc[:, 2:].to_numpy() for c, own in res.count_parameters.groupby("column")}
    logs = np.tile(np.log(res.prior), (len(table), 1))
    for i, (_, row) in enumerate(table.iterrows()):
        for name, cell in row.dropna().drop(list(res.measurements), errors="ignore").items():
            logs[i] += (
                count_logs(cell, *counts[name]) if name in counts else np.log(chances[name, cell])
            )
        own = row[list(res.measurements)].to_numpy(float)
        for g in range(res.G if (seen := ~np.isnan(own)).any() else 0):
            mean, spread = res.mu[g, seen], res.Sigma[g][np.ix_(seen, seen)]
            alpha, eta = (res.alpha[g], res.eta[g]) if res.contamination else (1, 1)
            good, bad = (multivariate_normal.pdf(own[seen], mean, k * spread) for k in (1, eta))
            logs[i, g] += np.log(alpha * good + (1 - alpha) * bad)
    return logs


@cache
def mixed():
    rng = np.random.default_rng(0)
    table = X.assign(cost=X["minutes"] / 10 + rng.standard_t(3, len(X)))
    return gappy(table).iloc[:150]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ("^uses|home", {}),
        ("matters|fa", {}),
        ("^uses|delays", {}),
        ("", {"model": "VVV", "contamination": True}),
        ("", {"model": "EEI", "contamination": False}),
    ],
)
def test_the_likelihood_and_posteriors_are_those_of_the_parameters(columns, options):
    table = mixed().filter(regex=columns or ".")
    res = cm.lca(table, 3, **options)
    logs = joint_logs(table, res)
    assert res.loglik == pytest.approx(logsumexp(logs, axis=1).sum(), abs=1e-4)
    assert res.posterior == pytest.approx(softmax(logs, axis=1), abs=1e-6)
    assert res.assess(table)["log_density"].to_numpy() == pytest.approx(logsumexp(logs, axis=1))
    assert res.IC["BIC"] == pytest.approx(2 * res.loglik - res.npar * np.log(len(table)))
    assert res.probabilities.groupby("column")[[1, 2, 3]].sum().to_numpy() == pytest.approx(1)


def test_the_parameters_are_counted():
    res = cm.lca(X, 3, model="V", contamination=False)
    shares, yes_no, home, ratings, delays, minutes = 2, 6 * 3, 2 * 3, 8 * (4 + 2), 3 * 3, 2 * 3
    assert res.npar == shares + yes_no + home + ratings + delays + minutes
    assert (res.measurements, res.mu.shape, res.Sigma.shape) == (("minutes",), (3, 1), (3, 1, 1))


def test_it_reaches_the_maxima_of_polca():
    table = cm.datasets.make_survey(400, seed=3).filter(regex="^uses|home|weather")
    table = table.astype(object).replace({"neutral": "so-so"})  # which implies no order
    found = cm.lca(table, "1:4").models
    # poLCA 1.6.0.1 with nrep = 20 and na.rm = FALSE. It does not smooth, so it is a little higher.
    assert [each.npar for each in found] == [12, 25, 38, 51]
    leads = np.array([-2461.7792, -2030.8146, -1871.9670, -1860.8545]) - [e.loglik for e in found]
    assert leads == pytest.approx([0, 0.2, 0.4, 0.6], abs=0.3)
    assert found[2].prior == pytest.approx([0.444, 0.376, 0.180], abs=0.002)


def test_a_rating_is_an_adjacent_category_logit_at_its_maximum():
    rng, group = np.random.default_rng(0), np.arange(3000) % 3
    rating = rng.normal(2 + group, 1.3).round().clip(0, 6).astype(int)
    res = cm.lca(pd.DataFrame({"rating": rating}), label=group + 1, ordinal=["rating"])

    def chances(free):
        return softmax(np.outer([0, *free[6:]], range(7)) + np.append(0, free[:6]), axis=1)

    best = minimize(lambda free: -np.log(chances(free)[group, rating]).sum(), np.zeros(8))
    np.testing.assert_allclose(res.probabilities[[1, 2, 3]].T, chances(best.x), atol=0.002)
    assert res.npar == 8 + 2


@pytest.mark.parametrize(
    ("rate", "dispersion", "zeros"), [(6, 0.5, 0.3), (2, 1, 0), (400, 0.1, 0.1)]
)
def test_counts_reach_the_maximum_of_a_negative_binomial_with_extra_zeros(rate, dispersion, zeros):
    rng = np.random.default_rng(0)
    cells = rng.poisson(rng.gamma(1 / dispersion, rate * dispersion, 2000))
    cells *= rng.random(2000) >= zeros
    res = cm.lca(pd.DataFrame({"visits": cells}), 1, counts=["visits"])
    best = minimize(
        lambda free: -count_logs(cells, *np.exp(free[:2]), expit(free[2])).sum(),
        [np.log(rate), np.log(dispersion), -2],
        method="Nelder-Mead",
    )
    assert res.loglik == pytest.approx(-best.fun, abs=0.3)
    assert res.count_parameters[1].tolist()[0] == pytest.approx(cells.mean(), rel=0.01)


def test_with_measurements_alone_it_is_cnmixt():
    ours, theirs = (fit(two_groups(), "1:3", model="EII,VVV") for fit in (cm.lca, cm.CNmixt))
    assert ours.getIC().equals(theirs.getIC())
    assert np.array_equal(ours.mu, theirs.mu) and ours.probabilities.empty


def test_it_finds_the_types_of_the_survey():
    res = cm.lca(SURVEY, model="E")
    assert res.G == 3 and res.adjusted_rand(SURVEY["type"]) > 0.98
    assert list(res.columns) == list(X)


def test_weights_are_repeated_rows():
    table, weights = gappy(X), np.random.default_rng(0).integers(0, 4, len(X))
    options = {"G": 3, "model": "V", "contamination": False, "counts": ["delays"]}
    weighted = cm.lca(table, weights=weights, **options)
    repeated = cm.lca(table.loc[table.index.repeat(weights)], **options)
    assert weighted.IC["BIC"] == pytest.approx(repeated.IC["BIC"], abs=0.05)
    pd.testing.assert_frame_equal(weighted.probabilities, repeated.probabilities, atol=1e-3)


def test_a_table_of_patterns_with_frequencies_is_the_whole_table():
    patterns = YES_NO.value_counts().reset_index()
    res = cm.lca(patterns[list(YES_NO)], weights=patterns["count"])
    assert (res.G, res.loglik) == (3, pytest.approx(cm.lca(YES_NO).loglik, abs=0.01))


def test_labelled_rows_keep_their_class_and_name_the_groups():
    label = SURVEY["type"].where(SURVEY.index % 3 == 0)
    label[0] = next(name for name in label.dropna() if name != label[0])
    res = cm.lca(YES_NO, label=label)
    assert res.getCluster()[0] == label[0]
    assert (res.getCluster() == SURVEY["type"]).mean() > 0.9
    assert set(res.probabilities.columns[2:]) == set(SURVEY["type"])


def test_with_all_labels_the_probabilities_are_the_shares():
    res = cm.lca(X[["home", "uses_car"]], label=SURVEY["type"])
    shares = pd.crosstab(X["home"], SURVEY["type"], normalize="columns")
    found = res.probabilities.query("column == 'home'").set_index("level")
    assert found.loc[shares.index, shares.columns].to_numpy() == pytest.approx(shares, abs=0.005)


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_the_order_of_rows_and_columns_and_the_names_of_levels_change_nothing(seed):
    rng, table = np.random.default_rng(seed), X.filter(regex="^uses|home|delays|matters")
    moved = table.sample(frac=1, random_state=seed)[rng.permutation(table.columns)]
    names = dict(zip(["centre", "suburb", "village"], rng.permutation(list("abc")), strict=True))
    one, other = (
        cm.lca(table, 3),
        cm.lca(moved.replace({"home": names, "uses_car": {"no": "z"}}), 3),
    )
    assert one.loglik == pytest.approx(other.loglik, abs=0.02)
    assert adjusted_rand_score(one.getCluster()[moved.index], other.getCluster()) > 0.99


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_independent_answers_have_no_groups_and_no_outliers(seed):
    rng = np.random.default_rng(seed)
    table = X.drop(columns="minutes").apply(lambda e: e.iloc[rng.permutation(len(e))].array)
    for res in (cm.lca(table, "1:3"), cm.automixt(table, "1:3")):
        assert res.G == 1 and res.getOutliers()["clear"].sum() <= 1


@pytest.mark.parametrize(
    ("option", "parameters"),
    [("categorical", 2 * 5), ("ordinal", 5 + 1), ("counts", 2 * 3), ("measurements", 2 + 1)],
)
def test_each_list_of_columns_sets_their_kind(option, parameters):
    table = YES_NO.assign(score=np.arange(len(X)) % 6)
    model = {"model": "E", "contamination": False} if option == "measurements" else {}
    res = cm.lca(table, 2, **{option: ["score"]}, **model)
    assert res.npar == 1 + 2 * 6 + parameters


@pytest.mark.slow
def test_many_rows_and_workers_change_nothing():
    table = cm.datasets.make_survey(30_000, careless=0).drop(columns="type")
    one, two = (cm.lca(table, 3, model="V", contamination=False, n_jobs=k) for k in (1, 2))
    assert one.loglik == pytest.approx(two.loglik, abs=0.01)
    assert one.loglik == pytest.approx(one.assess(table)["log_density"].sum())
    assert one.prior == pytest.approx([0.45, 0.35, 0.2], abs=0.01)
    trains = one.probabilities.query("column == 'uses_train' and level == 'yes'")
    assert trains[[1, 2, 3]].to_numpy()[0] == pytest.approx([0.08, 0.8, 0.5], abs=0.02)
