"""Rough searches for many votes, and starts from the groups of earlier fits."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from contaminatedmixt._input.data import make_sample
from contaminatedmixt._search.em.engine import Engine
from contaminatedmixt._search.rows import Rows
from contaminatedmixt._search.starts.hints import hints_from
from tests import naive


def counted_iterations(monkeypatch, call, *arguments, **options):
    """The answer, and how many iterations it took in all."""
    counts, advance = [], Engine.advance

    def counting(engine, runs, *rest, **named):
        before = runs.scores["iterations"].sum()
        advance(engine, runs, *rest, **named)
        counts.append(runs.scores["iterations"].sum() - before)

    with monkeypatch.context() as patch:
        patch.setattr(Engine, "advance", counting)
        return call(*arguments, n_jobs=1, **options), sum(counts)


def test_a_hint_has_the_means_of_an_earlier_fits_groups_in_another_form():
    group = np.arange(300) % 2
    X = np.random.default_rng(0).normal(size=(300, 3)) + 9.0 * group[:, None]
    X[::7, 1] = np.nan  # the rows are then sorted, and some do not count
    weights = np.arange(300) % 3
    earlier = cm.CNmixt(X, 2, model="EEE")._fits
    sample = make_sample(other := np.exp(X / 4), False, weights)
    rows = Rows.of(sample.without_idle_rows())
    (mean,) = hints_from(earlier, {2, 3}, sample, rows)[2].mean[..., :3] + rows.centre
    shares = np.eye(2)[group].T * weights
    expected = shares @ np.nan_to_num(other) / (shares @ ~np.isnan(other))
    np.testing.assert_allclose(np.sort(mean, axis=0), expected, rtol=1e-6)


@pytest.mark.slow
def test_a_survey_finds_the_groups_of_a_full_search_in_far_fewer_iterations(monkeypatch):
    X = naive.simulate(900, 5, groups=3)[0]
    quick, few = counted_iterations(monkeypatch, cm.automixt, X, "1:4")
    full, many = counted_iterations(monkeypatch, cm.automixt, X, "1:4", effort="normal")
    assert adjusted_rand_score(quick.getCluster(), full.getCluster()) > 0.99
    assert (quick.status, quick.G) == ("converged", 3)
    assert 3 * few < many
