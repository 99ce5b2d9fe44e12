import numpy as np
import pytest
from scipy.stats import chi2

from contaminatedmixt._analysis.groups.chisquared import chi_squared_distance


@pytest.mark.parametrize("p", [1, 2, 3, 6, 11, 20])
@pytest.mark.parametrize("hard", [False, True])
def test_it_follows_the_definition_with_ties(p, hard):
    rng = np.random.default_rng(p)
    distances = rng.chisquare(p, (60, 3)).round(1) * [1, 2, 0.5]
    memberships = rng.dirichlet(np.ones(4), 60)[:, 1:]
    if hard:
        memberships = (memberships > 0.5).astype(float)
    gaps = [
        max(abs(tau[d <= x].sum() / tau.sum() - chi2.cdf(x, p)) for x in d)
        for d, tau in zip(distances.T, memberships.T, strict=True)
    ]
    expected = np.average(gaps, weights=memberships.sum(axis=0))
    assert chi_squared_distance(distances, memberships, p) == pytest.approx(expected, abs=1e-12)
