"""Starting partitions with noise, and the doubt about a group that is spent on noise."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")


def design(name, n=400):
    data = cm.datasets.make_otrimle_design(name, n, seed=1)
    return data[["x1", "x2"]].to_numpy(), data["component"].to_numpy()


def clump_doubts(res):
    return [doubt for doubt in res.summary().doubts if "clump" in doubt]


def test_the_search_spends_a_group_on_a_far_clump_and_says_so():
    X, _ = design("SunSpot.3l")
    res = cm.noisemixt(X, 3, model="VVV")
    assert res.mu[2].min() > 1e5
    (doubt,) = clump_doubts(res)
    assert "Group 3" in doubt
    assert "merged two distinct groups into group 1. Try G=4" in doubt
    assert not clump_doubts(cm.noisemixt(X, "3:4", model="VVV"))


def test_from_the_papers_start_that_clump_is_noise():
    X, component = design("SunSpot.3l")
    res = cm.noisemixt(X, model="VVV", volume="box", initial=cm.InitClust(X, 3, 5, None))
    assert ((res.getCluster() == 0) == (component == 0)).all()
    assert adjusted_rand_score(component, res.getCluster()) > 0.95
    assert not clump_doubts(res)


def test_a_small_group_that_is_lost_in_the_noise_gets_a_doubt():
    X, _ = design("SideNoise.2l")
    (doubt,) = clump_doubts(cm.CNmixt(X, 2, model="VVV", contamination=False))
    assert doubt.startswith("Group 2 joins a compact group with a thin clump")


def test_a_small_real_group_gets_none():
    sizes, centres = [200, 170, 30], [[0, 0], [9, 0], [0, 9]]
    X = np.repeat(centres, sizes, axis=0) + np.random.default_rng(0).normal(size=(400, 2))
    assert not clump_doubts(cm.CNmixt(X, 3, model="VVV"))


def test_the_estimated_noise_follows_its_true_share():
    rng = np.random.default_rng(0)
    for count in (30, 150):
        X = np.vstack([rng.random((300, 2)), rng.uniform(-9, 10, (count, 2))])
        noise = cm.InitClust(X, 1, 5, knnd_trim=None) == 0
        assert noise[300:].mean() > 0.9
        assert noise[:300].mean() < 0.02


@pytest.mark.parametrize("times", [1, 9], ids=["all rows", "a random part"])
def test_the_usual_start_counts_weights_as_repeated_rows(times):
    X, weights = design("WideNoise.3l", 150)[0], np.arange(150) % 3 * times + 1
    one_step = {"G": 3, "iter_max": 1, "logicd": -7}
    weighted = cm.rimle(X, weights=weights * 2, **one_step)
    assert weighted.loglik == pytest.approx(cm.rimle(X.repeat(weights * 2, 0), **one_step).loglik)


def test_a_start_has_no_use_for_the_options_of_a_search():
    X, _ = design("WideNoise.3l", 90)
    for method, settings in [
        ("cn", {"effort": "quick"}),
        ("cn", {"initialization": "kmeans"}),
        ("tclust", {"nstart": 9}),
    ]:
        with pytest.raises(cm.InputError, match="Leave out"):
            cm.cluster(X, 3, method=method, initial="InitClust", **settings)


@pytest.mark.parametrize("rows", [170, 200])
def test_the_call_that_automixt_gives_repeats_its_fit_from_a_start(rows):
    X = np.vstack([design("WideNoise.3l", rows)[0], [[90, -90]]])
    res = cm.automixt(X, 3, model="EEE,VVV", initial="InitClust")
    call = str(res.summary()).partition("with CNmixt:")[2].partition("Doubts")[0].strip()
    again = eval(call, {"CNmixt": cm.CNmixt, "X": X, "res": res})
    warned = "differs a little" in " ".join(str(res.summary()).split())
    assert (again.mu == pytest.approx(res.mu, abs=1e-3)) != warned
    assert again.adjusted_rand(res.getCluster()) > 0.95
