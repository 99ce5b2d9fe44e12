"""Simulated tables of answers, whose classes are known."""

import numpy as np
import pandas as pd


def classes(rng, rows, groups):
    """Of unequal sizes."""
    return rng.choice(groups, rows, p=rng.dirichlet(np.full(groups, 8.0)))


def yes_no(rng, group, columns, weak=0.15):
    chances = rng.choice([weak, 1 - weak], (group.max() + 1, columns))
    return pd.DataFrame(rng.random((len(group), columns)) < chances[group]).add_prefix("ticks")


def choices(rng, group, columns, levels=4, evenness=0.6):
    chances = rng.dirichlet(np.full(levels, evenness), (group.max() + 1, columns))
    drawn = (rng.random((len(group), columns, 1)) > chances[group].cumsum(axis=2)).sum(axis=2)
    return pd.DataFrame(np.array(list("abcdefghij"))[drawn]).add_prefix("choice")


def ratings(rng, group, columns, apart=1.2):
    centres = rng.normal(3, apart, (group.max() + 1, columns))
    return pd.DataFrame(rng.normal(centres[group]).round().clip(1, 5)).add_prefix("rating")


def counts(rng, group, columns):
    means = rng.lognormal(0.8, 0.9, (group.max() + 1, columns))[group]
    drawn = rng.poisson(rng.gamma(3, means / 3)) * (rng.random(means.shape) > 0.1)
    return pd.DataFrame(drawn).add_prefix("visits")


def measures(rng, group, columns):
    centres = rng.normal(0, 1.2, (group.max() + 1, columns))[group]
    shared = rng.normal(size=(len(group), 1))
    return pd.DataFrame(centres + shared + rng.normal(size=centres.shape)).add_prefix("size")


def mixed(rng, group, columns):
    makers = (yes_no, choices, ratings, counts, measures)
    return pd.concat([make(rng, group, max(columns // 5, 1)) for make in makers], axis=1)


def codes(rng, group, columns):
    """Categories that are written as numbers."""
    return choices(rng, group, columns).map(lambda level: ord(level) - 96)


def nested(rng, group, columns):
    """The first two classes differ in a third of the columns alone."""
    joined = yes_no(rng, np.maximum(group, 1), columns - columns // 3, 0.1)
    own = (rng.random((len(group), columns // 3)) < 0.1) ^ (group == 0)[:, None]
    return joined.join(pd.DataFrame(own).add_prefix("own"))


KINDS = (yes_no, choices, ratings, counts, mixed, codes, nested)
