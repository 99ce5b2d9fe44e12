"""A mixture in a subspace, against the same model written out with full matrices."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from contaminatedmixt._core.embedded import EmbeddedMixture, column_basis
from contaminatedmixt._core.mixture import Mixture
from contaminatedmixt._core.scaling import Scaling
from contaminatedmixt._core.subspace import Subspace

P, SHARE, INFLATION = 9, np.array([0.9, 0.8]), np.array([5.0, 3.0])


@pytest.fixture(params=["components", "columns"])
def model(request):
    rng = np.random.default_rng(0)
    blends = request.param == "components"
    basis = rng.normal(size=(P, 2)) if blends else column_basis(P, [5, 1])
    carriers = np.arange(P) if blends else np.array([1, 5])
    parts = rng.normal(size=P), rng.normal(size=(P, 3)), rng.uniform(0.3, 2, P)
    roots = rng.normal(size=(2, 2, 2))
    covariance = roots @ roots.transpose(0, 2, 1) + np.eye(2)
    inner = Mixture(np.array([0.3, 0.7]), rng.normal(0, 2, (2, 2)), covariance, SHARE, INFLATION)
    return EmbeddedMixture(inner, Subspace(*parts, basis, carriers))


def in_full(model, group, inflation=1.0):
    """The scores are drawn first, and then the row from the background's conditional."""
    space = model.space
    whole = space.loadings @ space.loadings.T + np.diag(space.noise)
    slopes = whole @ space.basis @ np.linalg.inv(space.basis.T @ whole @ space.basis)
    rest = whole - slopes @ space.basis.T @ whole
    own = slopes @ (inflation * model.inner.covariance[group]) @ slopes.T
    return space.centre + slopes @ model.inner.mean[group], rest + own


def rows_with_gaps():
    rows = np.random.default_rng(1).normal(0, 2, (5, P))
    rows[1, 1] = rows[2, [0, 3, 5, 8]] = rows[3, 1:] = np.nan
    return rows


def test_its_moments(model):
    for g in range(2):
        mean, covariance = in_full(model, g)
        assert model.mean[g] == pytest.approx(mean)
        assert model.covariance[g] == pytest.approx(covariance)
        assert model.variances[g] == pytest.approx(covariance.diagonal())
        pair = covariance[np.ix_([4, 1], [4, 1])]
        assert model.marginal([4, 1]).covariance[g] == pytest.approx(pair)


def test_it_assesses_rows_by_their_observed_cells(model):
    found = model.assess(rows := rows_with_gaps())
    for i, row in enumerate(rows):
        seen, joint = ~np.isnan(row), np.empty((2, 2))
        for g in range(2):
            for bad, (share, wider) in enumerate([(SHARE[g], 1), (1 - SHARE[g], INFLATION[g])]):
                mean, covariance = in_full(model, g, wider)
                normal = multivariate_normal(mean[seen], covariance[np.ix_(seen, seen)])
                joint[g, bad] = model.prior[g] * share * normal.pdf(row[seen])
                if not bad:
                    offset = (row - mean)[seen]
                    distance = offset @ np.linalg.solve(normal.cov, offset)
                    assert found.distance[i, g] == pytest.approx(distance)
        assert found.log_density[i] == pytest.approx(np.log(joint.sum()))
        assert found.posterior[i] == pytest.approx(joint.sum(axis=1) / joint.sum())
        assert found.good[i] == pytest.approx(joint[:, 0] / joint.sum(axis=1))


def test_it_fills_and_explains_cells_by_regression(model):
    rows, (mean, covariance) = rows_with_gaps(), in_full(model, 1)
    (parts, expected), filled = model.split(rows, 1), model.filled(rows, 1)
    for (i, j), cell in np.ndenumerate(rows):
        others = ~np.isnan(rows[i]) & (np.arange(P) != j)
        slopes = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, j])
        right = mean[j] + slopes @ (rows[i] - mean)[others]
        assert expected[i, j] == pytest.approx(right)
        assert filled[i, j] == pytest.approx(right if np.isnan(cell) else cell)
    assert parts.sum(axis=1) == pytest.approx(model.assess(rows).distance[:, 1])
    assert not parts[np.isnan(rows)].any()


def test_its_draws_have_its_moments(model):
    values, group, bad = model.draw(200_000, np.random.default_rng(0))
    for rows, wider in (((group == 1) & ~bad, 1), ((group == 1) & bad, INFLATION[1])):
        mean, covariance = in_full(model, 1, wider)
        spread = np.sqrt(covariance.diagonal())
        assert np.abs((values[rows].mean(axis=0) - mean) / spread).max() < 0.03
        assert np.abs((np.cov(values[rows].T) - covariance) / np.outer(spread, spread)).max() < 0.04


def test_other_units_and_another_order_change_no_posterior(model):
    rows, order = rows_with_gaps(), [3, 1, 8, 0, 5, 2, 7, 6, 4]
    scaling = Scaling(np.arange(P) * 10.0, np.arange(1.0, P + 1))
    again = model.unscaled(scaling).in_order(order).assess(scaling.undo(rows)[:, order])
    assert again.posterior == pytest.approx(model.assess(rows).posterior)
