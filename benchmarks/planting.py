"""Errors that people make in tables, planted in a few rows of a real one."""

import numpy as np

COUNT = 4


def slips(values, rows, rng):
    """One cell of each row lies 4 to 8 standard deviations above its column's maximum."""
    columns = rng.integers(values.shape[1], size=len(rows))
    far = values.max(axis=0) + values.std(axis=0) * rng.uniform(4, 8, (len(rows), 1))
    values[rows, columns] = far[np.arange(len(rows)), columns]


def codes(values, rows, rng):
    """One column has one value in all the rows, 30 standard deviations below its minimum."""
    column = values[:, rng.integers(values.shape[1])]
    column[rows] = column.min() - 30 * column.std()


def lost_points(values, rows, rng):
    """One cell of each row is a hundred times too large."""
    for row in rows:
        values[row, rng.choice(np.flatnonzero(values[row]))] *= 100


def swaps(values, rows, rng):
    """Two neighbouring cells of each row change places."""
    for row in rows:
        j = rng.integers(values.shape[1] - 1)
        values[row, [j, j + 1]] = values[row, [j + 1, j]]


def units(values, rows, rng):
    """The rows are in centimetres, where the others are in inches."""
    values[rows] *= 2.54


def one_unit(values, rows, rng):
    """One column of the rows is in grams, or in millimetres, where the others are not."""
    values[rows, rng.integers(values.shape[1])] *= rng.choice([10, 1000])


def clump(values, rows, rng):
    """The rows lie close together, 6 standard deviations beyond the maximum of every column."""
    centre, spread = values.max(axis=0) + 6 * values.std(axis=0), 0.2 * values.std(axis=0)
    values[rows] = rng.normal(centre, spread, values[rows].shape)


# Each with the share of the rows that it spoils, if that is more than COUNT.
KINDS = {
    "slips": (slips, 0),
    "coded cells": (codes, 0),
    "lost decimal points": (lost_points, 0),
    "swapped cells": (swaps, 0),
    "rows in another unit": (units, 0),
    "a batch of 5% in another unit": (units, 0.05),
    "a batch of 10% in another unit": (units, 0.1),
    "a batch of 5% with one column in another unit": (one_unit, 0.05),
    "a clump of four": (clump, 0),
    "a clump of 2%": (clump, 0.02),
    "a clump of 10%": (clump, 0.1),
}


def plant(values, kind, seed=0):
    """A spoiled copy of (n, p) values, and whether each row was spoiled."""
    spoil, share = KINDS[kind]
    rng, values = np.random.default_rng([seed, *values.shape]), np.array(values, dtype=float)
    rows = rng.choice(len(values), max(COUNT, int(share * len(values))), replace=False)
    spoil(values, rows, rng)
    return values, np.isin(np.arange(len(values)), rows)
