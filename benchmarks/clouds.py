"""Simulated tables with no groups, and others whose groups are a known distance apart."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from scipy.stats import norm


def _mixed_up(rng, values):
    """Half of the tables get correlated columns."""
    columns = values.shape[1]
    blend = np.eye(columns) + rng.normal(size=(columns, columns)) / np.sqrt(2 * columns)
    return values @ blend if rng.random() < 0.5 else values


def normal(rng, rows, columns):
    return _mixed_up(rng, rng.normal(size=(rows, columns)))


def student(rng, rows, columns):
    df = rng.choice([3, 5])
    shape = (rows, rng.choice([1, columns]))  # one tail for the row, or one for each cell
    return _mixed_up(rng, rng.normal(size=(rows, columns)) / np.sqrt(rng.chisquare(df, shape) / df))


def uniform(rng, rows, columns):
    return _mixed_up(rng, rng.random((rows, columns)))


def gamma(rng, rows, columns):
    return _mixed_up(rng, rng.gamma(rng.choice([0.7, 1.5, 3]), size=(rows, columns)))


def banana(rng, rows, columns):
    values = rng.normal(size=(rows, columns))
    along = rng.uniform(-2, 2, rows) if rng.random() < 0.5 else values[:, 0].copy()
    values[:, :2] = np.c_[along, along**2 + rng.uniform(0.2, 0.6) * values[:, -1]][:, :columns]
    return values


def arc(rng, rows, columns):
    """Half a circle, in the first two columns or blended into all."""
    angle, values = rng.uniform(0, np.pi, rows), rng.normal(0, 0.1, (rows, columns))
    values[:, :2] += np.c_[np.cos(angle), np.sin(angle)] if columns > 1 else angle[:, None]
    return _mixed_up(rng, values)


def counts(rng, rows, columns):
    """Overdispersed, by a factor that a row's cells share or by one for each."""
    shape = rng.choice([0.7, 2.0])
    factor = rng.gamma(shape, 1 / shape, (rows, rng.choice([1, columns])))
    return pd.DataFrame(rng.poisson(factor * rng.uniform(1, 10, columns))).add_prefix("visits")


def ratings(rng, rows, columns):
    """One factor, with 2, 5 or 7 levels."""
    loadings, levels = (
        rng.uniform(-0.1, 0.1, columns) + rng.uniform(0.6, 0.8),
        rng.choice([2, 5, 7]),
    )
    noise = rng.normal(size=(rows, columns)) * np.sqrt(1 - loadings**2)
    felt = rng.normal(size=(rows, 1)) * loadings + noise + rng.normal(0, 0.3, columns)
    cuts = norm.ppf(np.arange(1, levels) / levels) * rng.uniform(1, 1.5)
    return pd.DataFrame(np.digitize(felt, cuts) + 1).add_prefix("rating")


WITHOUT_GROUPS = (normal, student, uniform, gamma, banana, arc, counts, ratings)


def measured_apart(rng, rows, columns, groups, distance=5.0):
    """Normal groups of unequal sizes. The nearest two are this many standard deviations apart."""
    centres = np.zeros((groups, columns))
    if columns < groups - 1 or rng.random() < 0.3:  # a chain or a grid
        side = groups if columns == 1 or groups < 4 else 2
        centres[:, :2] = np.c_[np.arange(groups) % side, np.arange(groups) // side][:, :columns]
    else:  # all equally far from each other
        corners = np.eye(groups) - 1 / groups
        centres[:, : groups - 1] = corners @ np.linalg.svd(corners)[2][:-1].T
    centres *= distance / pdist(centres).min()
    if rng.random() < 0.7:  # or else a few columns hold the groups
        centres = centres @ np.linalg.qr(rng.normal(size=(columns, columns)))[0]
    group = rng.choice(groups, rows, p=rng.dirichlet(np.full(groups, 20.0)))
    values = centres[group] + rng.normal(size=(rows, columns))
    return (_mixed_up(rng, values) if 20 * columns <= rows else values), group


def _own_columns(rng, rows, columns, groups):
    """Each row's group, whether it is high in each column, and in how many two groups differ."""
    group = rng.choice(groups, rows, p=rng.dirichlet(np.full(groups, 20.0)))
    return group, np.arange(columns) % groups == group[:, None], 2 * columns // groups


def ticked_apart(rng, rows, columns, groups, distance=5.0):
    """The same with yes or no. A step of 1 - 2q has the standard deviation sqrt(q (1 - q))."""
    group, high, differing = _own_columns(rng, rows, columns, groups)
    step = distance / np.sqrt(4 * differing + distance**2)
    return pd.DataFrame(rng.random(high.shape) < 0.5 + step * (high - 0.5)).add_prefix("q"), group


def rated_apart(rng, rows, columns, groups, distance=5.0):
    """The same with ratings from 1 to 7."""
    group, high, differing = _own_columns(rng, rows, columns, groups)
    step = distance * np.sqrt((1 + 1 / 12) / differing)
    felt = rng.normal(4 + step * (high - 0.5))
    return pd.DataFrame(felt.round().clip(1, 7)).add_prefix("rating"), group
