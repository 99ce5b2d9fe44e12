"""The tables and columns of polars, Arrow and xarray."""

import datetime as dt
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from contaminatedmixt._input.data import as_frame
from tests.tables import two_groups

pl, pa = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
X, QUICK = two_groups(40, 2), {"model": "EII", "contamination": False, "effort": "quick"}


@pytest.mark.slow
def test_polars_needs_no_pyarrow():
    script = """
import sys; sys.modules["pyarrow"] = None
import polars as pl, contaminatedmixt as cm
X = pl.DataFrame(cm.datasets.iris().to_dict("list"))
kind = X[:, -1].cast(pl.Categorical)
res = cm.CNmixt(X[:, :-1].lazy(), label=kind, model="EEE", contamination=False)
print(len(res.predict(X)), res.G, cm.lca(X[:, :-1].with_columns(k=kind), 2, effort="quick").G)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert done.stdout == "150 3 2\n", done.stderr


def test_polars_columns_keep_their_types():
    frame = as_frame(
        pl.DataFrame(
            {
                "key": [2**62 + 1, None],
                "size": pl.Series(["big", "small"], dtype=pl.Enum(["small", "big"])),
                "dose": pl.Series(["10", None], dtype=pl.Categorical),
                "day": [dt.date(2020, 1, 2), None],
                "price": pl.Series(["1.25", None]).cast(pl.Decimal(5, 2)),
                "list": [[1, 2], [3, 4]],
                "flag": [True, None],
            }
        )
    )
    assert frame.iloc[0].tolist() == [
        2**62 + 1,
        "big",
        "10",
        pd.Timestamp(2020, 1, 2),
        1.25,
        [1, 2],
        True,
    ]
    assert frame.iloc[1].isna().tolist() == [True, False, True, True, True, False, True]
    assert (frame["size"].max(), frame["dose"].dtype) == ("big", "category")


@pytest.mark.parametrize(
    "form", [pa.array, lambda cells: pa.chunked_array([cells[:9], cells[9:]]), pl.Series]
)
def test_arrays_as_labels_and_weights(form):
    weights = (np.arange(40) % 3 + 1).tolist()
    for label in (["u", "v", None, None] * 10, [2**60 + 1, 2**60 + 2, None, None] * 10):
        plain = cm.CNmixt(X, label=pd.Series(label, dtype=object), weights=weights, **QUICK)
        res = cm.CNmixt(X, label=form(label), weights=form(weights), **QUICK)
        assert (res.group_labels, res.loglik) == (tuple(label[:2]), plain.loglik)


def test_a_dictionary_of_numbers_is_no_measurement():
    table = pa.table(X).append_column("dose", pa.array([10, 47, 58, 99] * 10).dictionary_encode())
    for data in (table, table.to_pandas(types_mapper=pd.ArrowDtype)):
        with pytest.raises(cm.InputError, match="'dose' does not hold real numbers"):
            cm.CNmixt(data, 2)
        assert cm.lca(data, 2, effort="quick").measurements == ("a", "b")


def test_a_coordinate_is_no_measurement():
    data = pytest.importorskip("xarray").Dataset.from_dataframe(X)
    data = data.assign_coords(depth=("index", np.random.default_rng(0).random(40)), height=2.0)
    assert cm.CNmixt(data, 2, **QUICK).columns == ("a", "b")


def test_the_printed_bootstrap_spells_out_control_characters():
    res = cm.CNmixt(X.rename(columns={"a": "a\x1b[2J"}), 2, **QUICK).named(["u\x07", "v"])
    text = str(res.bootstrap(5))
    assert "a\\x1b[2J" in text
    assert not {"\x1b", "\x07"} & set(text)


def test_the_widest_integers_of_polars_are_numbers():
    polars, frame = pytest.importorskip("polars"), (two_groups(60) * 100).round().astype(int)
    wide = polars.DataFrame(frame.to_dict("list")).cast(polars.Int128)
    np.testing.assert_allclose(
        cm.CNmixt(wide, 1, model="EEE", contamination=False).mu[0], frame.mean()
    )
