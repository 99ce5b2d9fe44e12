import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from contaminatedmixt import CNmixt, InputError
from tests import naive

X = (10 * naive.simulate(50, 2)[0]).round()
FRAME = pd.DataFrame(X, columns=["a", "b"], index=[f"r{i}" for i in range(50)])


def fit(data):
    return CNmixt(data, G=2, model="VVV", contamination=True, initialization="kmeans")


def with_cell(value):
    frame = FRAME.astype(object)
    frame.loc["r7", "b"] = value
    return frame


FORMS = {
    "lists": X.tolist(),
    "integers": X.astype(np.int16),
    "single precision": X.astype(np.float32),
    "big-endian": X.astype(">f8"),
    "column-major": np.asfortranarray(X),
    "strided": np.repeat(X, 2, axis=1)[:, ::2],
    "read-only": np.broadcast_to(X, X.shape),
    "masked": np.ma.masked_invalid(X),
    "frame": FRAME,
    "nullable": FRAME.astype("Int64"),
    "objects": FRAME.astype(object),
    "dict": {"a": X[:, 0], "b": X[:, 1]},
    "records": FRAME.to_records(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_fit(form):
    assert fit(FORMS[form]).loglik == fit(X).loglik


def test_one_column_may_be_a_vector_or_a_series():
    results = [CNmixt(data, G=2) for data in (X[:, :1], X[:, 0], FRAME["a"])]
    assert len({result.loglik for result in results}) == 1
    assert {model.model for model in results[0].models} == {"E", "V"}
    assert results[2].columns == ("a",)


def test_names_carry_over():
    result = fit(FRAME)
    assert result.columns == ("a", "b")
    assert result.detection.index.equals(FRAME.index)


def test_the_caller_and_the_result_share_no_data():
    mine = X.copy()
    result = fit(mine)
    assert (mine == X).all()
    before = result.posterior
    mine[:] = 0
    assert (result.posterior == before).all()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_cell(np.nan), "'b' in row r7 is missing"),
        (with_cell(None), "'b' in row r7 is missing"),
        (with_cell(-np.inf), "'b' in row r7 is infinite"),
        (with_cell(1e200), "'b' in row r7 is beyond"),
        (with_cell("oops"), "'oops' among its numbers, in row r7"),
        (FRAME.assign(kind="crab"), "'kind' does not hold real numbers"),
        (FRAME.assign(day=pd.Timestamp("2020-01-01")), "'day' does not hold real numbers"),
        (FRAME.set_axis(["a", "a"], axis=1), "named 'a'"),
        (np.ma.masked_greater(X, 0), "missing"),
        (X + 1j, "real numbers"),
        (X[:1], "1 row"),
        (X[:, :0], "0 columns"),
        ([], "0 rows"),
        (np.zeros((3, 501)), "501 columns"),
        (np.zeros((4, 3, 2)), "3 dimensions"),
        (None, "Pass a DataFrame"),
        ([[1, 2], [3]], "rectangular"),
        ("wine.csv", "read_table"),
        (sparse.csr_matrix(X), "sparse"),
    ],
)
def test_unusable_data_are_refused_with_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        CNmixt(data, missing="error")
