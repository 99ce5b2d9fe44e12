"""A candidate that cannot be fitted keeps its row and says why."""

import numpy as np
import pytest

from contaminatedmixt import CNmixt, FitError
from tests import naive

X, _ = naive.simulate(100, 2)


def failures(rows, **options):
    result = CNmixt(rows, G=2, contamination=False, effort="quick", **options)
    assert [fit.model for fit in result.models] == naive.CODES
    assert result.status != "failed"
    return {fit.model: fit.reason for fit in result.models if fit.status == "failed"}


def test_a_constant_column_stops_all_but_the_spherical_models():
    found = failures(np.column_stack([X, np.full(100, 0.1)]))
    assert list(found) == naive.CODES[2:]
    assert all("'x3' is constant" in reason for reason in found.values())


def test_a_dependent_column_stops_the_models_with_axes():
    found = failures(np.column_stack([X, X @ [2, -1] + 5]))
    assert list(found) == naive.CODES[6:]
    assert all("'x3' is a linear combination of 'x1', 'x2'" in text for text in found.values())


def test_a_floor_makes_such_columns_usable():
    assert not failures(np.column_stack([X, X @ [2, -1], np.ones(100)]), eps=0.5)


def test_a_far_row_does_not_make_columns_look_dependent():
    result = CNmixt(np.vstack([X, [1e9, 1e9]]), G=2, model="VVV", contamination=True)
    assert result.status == "converged"
    assert 100 in naive.bad_rows(result)


def test_more_columns_than_rows_leave_the_diagonal_models():
    found = failures(naive.simulate(20, 30)[0])
    assert list(found) == naive.CODES[6:]
    assert all("rows, and there are 20" in reason for reason in found.values())


def test_a_failed_candidate_has_a_count_but_no_values():
    result = CNmixt(X[:20], G=[1, 30], model="EII", contamination=False)
    failed = result.models[1]
    assert (failed.status, failed.G, result.G) == ("failed", 30, 1)
    assert failed.npar == naive.count_parameters("EII", 30, 2, False)
    assert np.isnan([failed.loglik, *failed.IC.values()]).all()
    assert result.getIC()["BIC"].isna().tolist() == [False, True]
    with pytest.raises(FitError, match="31 rows"):
        _ = failed.mu


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (np.ones((30, 2)), {}, "constant"),
        (X[:4], {"G": 5}, "rows"),
        (np.repeat([0.0, 1.0], 20), {"G": 2, "initialization": "kmeans"}, "singular"),
    ],
)
def test_if_all_fail_there_is_one_error(rows, options, cause):
    with pytest.raises(FitError, match=f"No candidate could be fitted.*{cause}"):
        CNmixt(rows, **options)
