"""Awkward data give the right fit, or a message that names the cause."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from sklearn.metrics import adjusted_rand_score

from contaminatedmixt import CNmixt, InputError, datasets, getCluster, load
from tests import naive

X, TRUTH = naive.simulate(150, 3, apart=8.0)
ONE = {"G": 2, "model": "VVV", "contamination": True}


def setting(name):
    """Rows, and a function that gives the options for that many rows or one more."""
    rows, truth = naive.simulate(20_000, 3, apart=30.0) if name == "large" else (X.copy(), TRUTH)
    if name == "missing":
        rows[np.random.default_rng(0).random(rows.shape) < 0.1] = np.nan

    def options(n):
        if name == "weights":
            return {**ONE, "weights": 1 + np.arange(n) % 3}
        if name == "labels":
            return {**ONE, "label": ["ab"[truth[i]] if i < 20 else None for i in range(n)]}
        return {} if name == "search" else ONE

    return rows, options


def assert_same(fit, other):
    assert (fit.model, fit.G) == (other.model, other.G)
    assert np.array_equal(getCluster(fit), getCluster(other))
    assert np.array_equal(naive.bad_rows(fit), naive.bad_rows(other))


def doubts(result):
    return " ".join(result.summary().doubts)


SETTINGS = pytest.mark.parametrize("name", ["search", "missing", "weights", "labels", "large"])


@pytest.mark.slow
@SETTINGS
def test_origin_and_scale_change_nothing(name):
    rows, options = setting(name)
    plain = CNmixt(rows, **options(len(rows)))
    for changed in rows + 1e9, rows * 1e9, rows * 1e-9:
        assert_same(CNmixt(changed, **options(len(rows))), plain)


@pytest.mark.parametrize("dtype", ["float32", "int32", "Int64", "Float64", "float64"])
def test_any_dtype_or_layout_gives_the_same_fit_and_is_untouched(dtype):
    whole = np.round(100 * X)
    given = pd.DataFrame(whole).astype(dtype)
    if dtype.islower():
        given = np.asfortranarray(given)
        given.flags.writeable = False
    assert_same(CNmixt(given, **ONE), CNmixt(whole, **ONE))
    assert np.array_equal(np.asarray(given, float), np.round(100 * X))


@pytest.mark.slow
@SETTINGS
def test_a_far_row_is_bad_and_leaves_the_groups(name):
    rows, options = setting(name)
    n = len(rows)
    result = CNmixt(np.vstack([rows, np.full(3, 1e7)]), **options(n + 1))
    assert n in naive.bad_rows(result)
    assert adjusted_rand_score(np.arange(n) % 2, np.asarray(getCluster(result))[:n]) > 0.9
    assert f"Row {n} is so far" in doubts(result)
    for fit in result.models:
        assert fit.status != "failed" or f"row {n} (counting from 0) is too far" in fit.reason


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [False, True])
def test_a_group_collapsed_on_identical_rows_cannot_win(weighted):
    rows = np.asarray(datasets.faithful(), float)
    rows, counts = np.vstack([rows[:120], rows[0] + 1]), np.r_[np.ones(120, int), 30]
    result = CNmixt(rows, weights=counts) if weighted else CNmixt(rows.repeat(counts, axis=0))
    assert result.status == "converged"
    assert np.min([np.diag(cov) for cov in result.Sigma] / rows.var(axis=0)) > 0.01
    assert "row 120 occur 30 times" in doubts(result)


@pytest.mark.slow
def test_no_group_of_rounded_data_is_thinner_than_the_rounding():
    result = CNmixt(np.round(datasets.faithful()))
    assert result.status == "converged"
    assert np.linalg.eigvalsh(result.Sigma).min() >= 1 / 12


@pytest.mark.parametrize("name", ["missing", "weights", "labels", "large"])
def test_a_sum_of_columns_is_named(name):
    rows, options = setting(name)
    chosen = {**options(len(rows)), "model": "VVI,VVV"}
    result = CNmixt(np.column_stack([rows, rows[:, 0] + rows[:, 1]]), **chosen)
    assert result.model == "VVI"
    assert "Column 'x4' is a linear combination of 'x1', 'x2'" in doubts(result)


def test_a_constant_column_is_named():
    result = CNmixt(np.column_stack([X, np.ones(150)]), G=2, model="EII")
    assert "Column 'x4' is constant" in doubts(result)


@pytest.mark.parametrize("shape", [(40, 60), (12, 3)])
def test_with_few_rows_the_rest_give_reasons(shape):
    result = CNmixt(np.random.default_rng(0).normal(size=shape), effort="quick")
    reasons = [fit.reason for fit in result.models if fit.status == "failed"]
    assert result.status == "converged" and reasons and all(reasons)
    assert max(reasons, key=reasons.count) in doubts(result)
    assert "linear combination" not in doubts(result)


@pytest.mark.slow
@SETTINGS
def test_uneven_units_give_a_sound_fit_and_a_hint(name):
    rows, options = setting(name)
    result = CNmixt(rows * [1e6, 1, 1], **options(len(rows)))
    assert adjusted_rand_score(np.arange(len(rows)) % 2, getCluster(result)) > 0.9
    assert "standardize=True" in doubts(result)


def test_the_hint_is_kept_for_uneven_units():
    assert "standardize" not in doubts(CNmixt(X * [1e6, 1, 1], standardize=True, **ONE))
    assert "standardize" not in doubts(CNmixt(np.vstack([X, [1e7, 0, 0]]), **ONE))
    assert "standardize" not in doubts(CNmixt(datasets.wine().select_dtypes("number"), 1))


def test_the_command_names_the_column_and_the_flag(tmp_path):
    table = pd.DataFrame(X * [1e6, 1, 1], columns=list("abc")).eval("total = b + c")
    table.to_csv(tmp_path / "data.csv", index=False)
    done = CliRunner().invoke(
        cnmixt,
        ["fit", str(tmp_path / "data.csv"), "--G", "2", "--json", "--columns", "a,b,c,total"],
    )
    text = " ".join(json.loads(done.stdout)["doubts"])
    assert "--standardize" in text and "'total' is a linear combination of 'b', 'c'" in text


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"G": 1, "contamination": True}])
def test_clean_rows_are_hardly_flagged(options):
    result = CNmixt(np.random.default_rng(0).normal(size=(300, 3)), **options)
    assert result.G == 1 and len(naive.bad_rows(result)) <= 3


def test_thinly_observed_columns_are_named():
    apart, rare = X.copy(), X.copy()
    apart[:75, 0] = apart[75:, 1] = rare[6:, 2] = np.nan
    assert "'x1' and 'x2' are never observed together" in doubts(CNmixt(apart, 2, model="EEI"))
    assert "'x3' is observed in fewer than 10" in doubts(CNmixt(rare, 2, model="EEI"))


def test_identical_groups_are_named():
    result = CNmixt(X, model="EEE", contamination=False, start_z=np.full((150, 2), 0.5))
    assert "Groups 1 and 2 have nearly the same" in doubts(result)


@pytest.mark.parametrize(
    ("rows", "G", "limit"),
    [(np.eye(501), 1, 500), (X, "1:1000000000", 200), (X, range(1, 10**9), 200), (X, "1:99", 2000)],
)
def test_past_a_limit_the_error_states_it(rows, G, limit):
    with pytest.raises(InputError, match=rf"(limit is|1 to) {limit}\."):
        CNmixt(rows, G)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
def test_every_fit_that_has_not_failed_assesses_rows_and_is_saved():
    path = Path(__file__).parents[4] / "shared" / "real" / "groups" / "seeds.csv"
    if not path.exists():
        pytest.skip("the folder of real tables is not beside the checkout")
    res, file = CNmixt(pd.read_csv(path).iloc[:, 1:], "1:9"), io.BytesIO()
    assert any(fit.status == "degenerate" for fit in res.models)
    for fit in naive.fitted(res):
        assert np.allclose(fit.posterior.sum(axis=1), 1)
    res.save(file)
    assert load(io.BytesIO(file.getvalue())).getIC().equals(res.getIC())
