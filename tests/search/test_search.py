"""What the search promises, whatever its moves."""

from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest

from contaminatedmixt import CNmixt, datasets
from tests import naive

TIE = 1.0


@cache
def searched(name, effort):
    X = getattr(datasets, name)().select_dtypes("number")
    return CNmixt(X, G="1:3", effort=effort).models


def slack(fit):
    """The tie rule may give up this much of a contaminated fit, to flag fewer rows."""
    return 1e-3 + TIE * fit.contamination


@pytest.mark.slow
@pytest.mark.parametrize("name", ["iris", "blue_crabs"])
def test_more_effort_is_never_worse(name):
    gain = 0.0
    for less, more in pairwise(searched(name, e) for e in ("quick", "normal", "thorough")):
        for before, after in zip(less, more, strict=True):
            if naive.is_sound(before):
                assert naive.is_sound(after)
                assert after.loglik >= before.loglik - slack(after), (before, after)
                gain += after.loglik - before.loglik
    assert gain > 0.1


@pytest.mark.parametrize("effort", ["quick", "normal"])
@pytest.mark.parametrize("name", ["iris", "blue_crabs", "faithful", "banknote"])
def test_no_candidate_is_below_one_nested_in_it(name, effort):
    fits = [fit for fit in searched(name, effort) if naive.is_sound(fit)]
    p = fits[0].mu.shape[1]
    # A fit with a small group may be degenerate under the wider structure.
    roomy = {fit for fit in fits if (fit.posterior * fit.v).sum(axis=0).min() >= 2 * (p + 1)}
    pairs = [(a, b) for a, b in permutations(fits, 2) if b in roomy and naive.nests(a, b)]
    assert len(pairs) > 100
    for outer, inner in pairs:
        assert outer.loglik >= inner.loglik - slack(outer), (outer, inner)


@pytest.mark.parametrize("initialization", ["mixt", "kmeans", "random.clas"])
def test_no_contaminated_fit_is_below_its_gaussian_twin(initialization):
    X, _ = naive.simulate(200, 3, bad=0)
    fits = CNmixt(X, G=2, initialization=initialization).models
    by_key = {(fit.model, fit.contamination): fit.loglik for fit in fits}
    for code in naive.CODES:
        assert by_key[code, True] >= by_key[code, False] - 1e-3, code


def parallel_groups(degrees, n=300, seed=0):
    rng, truth, angle = np.random.default_rng(seed), np.arange(n) % 2, np.radians(degrees)
    X = rng.standard_normal((n, 2)) * [50, 1] + np.outer(truth, [0, 8])
    return X @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], truth


@pytest.mark.slow
@pytest.mark.parametrize("degrees", [0, 10, 45, 77, 120])
def test_long_parallel_groups_are_found(degrees):
    X, truth = parallel_groups(degrees, seed=degrees)
    result = CNmixt(X, G="1:3")
    assert result.G == 2
    assert abs(np.corrcoef(result.group, truth)[0, 1]) > 0.98


@pytest.mark.slow
def test_clean_gaussian_rows_are_seldom_flagged():
    flagged = 0
    for seed, p in enumerate([2, 3, 5, 8]):
        X, _ = naive.simulate(500, p, seed=seed, bad=0)
        flagged += len(naive.bad_rows(CNmixt(X, G=2)))
    assert flagged < 0.005 * 2000


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "shift"), [(1, 1e7), (1e-30, 0), (1e30, 0), (-0.001, 5)])
def test_a_shift_and_a_common_scale_change_nothing(scale, shift):
    X, _ = naive.simulate(200, 3)
    plain, moved = CNmixt(X, G=2), CNmixt(X * scale + shift, G=2)
    for before, after in zip(plain.models, moved.models, strict=True):
        assert after.loglik + X.size * np.log(abs(scale)) == pytest.approx(before.loglik, abs=0.01)
    assert plain.detection.equals(moved.detection)


def test_each_column_may_have_its_own_unit():
    X, _ = naive.simulate(200, 3)
    options = {"G": 2, "model": "EEI VEI EVI VVI EEE VEE EVV VVV".split()}
    plain, scaled = CNmixt(X, **options), CNmixt(X * [1e-8, 1, 1e8], **options)
    for before, after in zip(plain.models, scaled.models, strict=True):
        assert after.loglik == pytest.approx(before.loglik, abs=0.01)
    assert plain.detection.equals(scaled.detection)
