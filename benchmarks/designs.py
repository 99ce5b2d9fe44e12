"""Simulated tables whose groups are known, in five shapes."""

import numpy as np

SHAPES = ("round", "tilted", "heavy-tailed", "parallel", "lognormal")
SIZES = ((1, 3), (2, 2), (3, 5), (4, 3), (6, 4), (8, 5))  # groups and columns


def design(shape, groups, columns, seed=0):
    """About 80 rows of each group, or 300 of one, with centres at least 7 spreads apart."""
    rng = np.random.default_rng([seed, SHAPES.index(shape), groups, columns])
    group = rng.choice(groups, max(300, 80 * groups), p=rng.dirichlet(np.full(groups, 12)))
    values = rng.standard_normal((len(group), columns))
    if shape == "parallel":
        values[:, 0] *= 8
        values[:, 1] += 7 * group
        return values @ _rotation(columns, rng), group
    if shape == "heavy-tailed":
        values /= np.sqrt(rng.chisquare(4, (len(group), 1)) / 4) * 1.3
    if shape == "tilted":
        for g in range(groups):
            stretch = np.diag(rng.uniform(0.3, 1.3, columns)) @ _rotation(columns, rng)
            values[group == g] = values[group == g] @ stretch
    values += _centres(groups, columns, rng)[group]
    return np.exp(0.45 * values) if shape == "lognormal" else values, group


def designs(seed=0):
    """The name, values and groups of all 30."""
    for shape in SHAPES:
        for groups, columns in SIZES:
            yield f"{shape}, G = {groups}", *design(shape, groups, columns, seed)


def _rotation(columns, rng):
    return np.linalg.qr(rng.standard_normal((columns, columns)))[0]


def _centres(groups, columns, rng):
    centres = [np.zeros(columns)]
    while len(centres) < groups:
        offer = rng.normal(0, 4.5, columns)
        if np.linalg.norm(centres - offer, axis=1).min() >= 7:
            centres.append(offer)
    return np.array(centres)
