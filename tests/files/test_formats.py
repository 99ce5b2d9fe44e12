"""The files of other programs, each written here by a library for that format."""

import bz2
import datetime as dt
import io
import json
import lzma
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from tests.tables import two_groups

FRAME = pd.DataFrame({"site": list("abcd"), "x": [1.5, np.nan, 0.25, 4.0], "y": [7.0, 3, 9, 12]})
NUMBERS = FRAME[["x", "y"]].to_numpy()
CSV = FRAME.to_csv(index=False).encode()


def read(content, **options):
    return cm.read_table(io.BytesIO(content), **options)


def written(table):
    table.write_csv(file := io.BytesIO(), pd.DataFrame(index=range(len(table.data))))
    return file.getvalue().decode("utf-8-sig").splitlines()


def zipped(**parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(
            FRAME.to_json(orient=form).encode()
            for form in ("records", "columns", "split", "values")
        ),
        FRAME.to_json(orient="table").encode(),
        FRAME.to_json(orient="records", lines=True).encode(),
        json.dumps(FRAME.to_dict("list")).encode(),
        json.dumps([{"size": row} for row in FRAME.to_dict("records")]).encode(),
        npy(NUMBERS),
        npy(NUMBERS.astype(">f4")),
        npy(FRAME[["x", "y"]].to_records(index=False)),
        bz2.compress(CSV),
        lzma.compress(CSV),
        zipped(**{"in/t.csv": CSV, "README.txt": "About", "__MACOSX/._t.csv": "\0"}),
        zipped(**{"arr_0.npy": npy(NUMBERS)}),
    ],
    ids=lambda content: ascii(content[:10]),  # a zip file goes on with the time of day
)
def test_formats_that_need_no_extra(content):
    np.testing.assert_array_equal(read(content).data.iloc[:, -2:], NUMBERS)


@pytest.mark.parametrize("writer", ["write_sav", "write_dta", "write_xport", "write_por"])
def test_spss_stata_and_sas(writer, tmp_path):
    getattr(pytest.importorskip("pyreadstat"), writer)(FRAME, path := tmp_path / "table")
    table = cm.read_table(path)
    np.testing.assert_array_equal(table.select().data, NUMBERS)
    assert written(table)[1:3] == ["a,1.5,7", "b,,3"]


def test_declared_missing_values_and_categories(tmp_path):
    write = pytest.importorskip("pyreadstat").write_sav
    frame = FRAME.fillna(-99).assign(sex=[1, 2, 2, 1])
    labels = {"sex": {1: "f", 2: "m"}, "x": {-99: "refused"}}
    write(frame, path := tmp_path / "t", missing_ranges={"x": [-99]}, variable_value_labels=labels)
    chosen = cm.read_table(path).select()
    np.testing.assert_array_equal(chosen.data, NUMBERS)
    assert "'sex' (labelled categories)" in chosen.notes[0]


def test_r(tmp_path):
    rdata = pytest.importorskip("rdata", "1.0")  # the first that writes
    named = FRAME.drop(columns="site").set_axis(pd.Index(list("abcd"), object))
    rdata.write_rds(path := tmp_path / "t", named)
    data = cm.read_table(path).data
    np.testing.assert_array_equal(data, NUMBERS)
    assert list(data.index) == list("abcd")
    rdata.write_rda(path, {"small": NUMBERS[:2], "large": named}, compression="xz")
    assert "Read 'large', of 'small', 'large'" in cm.read_table(path).notes[1]
    assert cm.read_table(path, sheet="small").data.columns.tolist() == ["V1", "V2"]


def test_rs_missing_numbers_do_not_make_arithmetic_warn():
    signalling = np.array([0x7FF00000000007A2], np.uint64).view(float)[0]
    np.save(file := io.BytesIO(), np.array([[1.5, 2], [signalling, 3], [0.5, 7]]))
    with np.errstate(invalid="raise"):
        values = read(file.getvalue()).data.to_numpy() + 1
    np.testing.assert_array_equal(values, [[2.5, 3], [np.nan, 4], [1.5, 8]])


@pytest.mark.parametrize(
    ("name", "columns"),
    [("workspace.rda", ["x", "y"]), ("nested.rds", ["x", "m.V1", "m.V2"]), ("ts.rds", ["x", "y"])],
)
def test_what_r_itself_wrote(name, columns):
    """The files are in R's text form, and their README has the lines that wrote them."""
    data = cm.read_table(Path(__file__).with_name("r") / name).select().data
    assert list(data) == columns
    np.testing.assert_array_equal(data.iloc[:, :2], [[1.5, 7], [np.nan, 3], [0.25, 9]])


def test_an_old_workbook():
    xlwt = pytest.importorskip("xlwt")
    sheet = (book := xlwt.Workbook()).add_sheet("Plots")
    rows = [["code", "day", "x"], *([k, dt.date(2024, 3, k), k + 0.25] for k in range(1, 5))]
    styles = [xlwt.easyxf(num_format_str=code) for code in ("000", "d.m.yyyy", "0.0")]
    for k, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(k, j, cell, styles[j])
    sheet.row(2).hidden = sheet.col(0).hidden = True
    book.save(file := io.BytesIO())
    table = read(file.getvalue())
    assert written(table)[1:4] == ["001,1.3.2024,1.25", ",,", "003,3.3.2024,3.25"]
    assert "'code' (hidden)" in table.select().notes[-1]


def test_a_cell_far_from_the_table_is_skipped():
    sheet = (book := pytest.importorskip("openpyxl").Workbook()).active
    for row in [["x", "y"], [1.5, 2], [2.5, 7], [4, 1]]:
        sheet.append(row)
    sheet["XFD90000"] = "oops"
    book.save(file := io.BytesIO())
    table = read(file.getvalue())
    assert (table.data.shape, table.notes) == (
        (3, 2),
        ("Skipped what lies far from the table: 'oops'.",),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"FCS3.1         256", "an FCS file"),
        (b"\x89HDF\r\n\x1a\n", "an HDF5 file"),
        (b"MATLAB 5.0 MAT-file, Platform", "a MATLAB file"),
        (b"<!DOCTYPE html><table>", "an HTML or XML document"),
        (zipped(**{"content.xml": ""}), "OpenDocument"),
        (zipped(a=CSV, b=CSV), "holds 'a', 'b', not one table"),
        (npy(np.array([{}])), "not a readable array"),
        (npy(np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (b'[{"x": 1}, {"x"', "not valid JSON"),
        (b'{"x": 1, "y": 2}', "no records or columns"),
        (b"$FL2 cut off", "SPSS"),
        (b"X\n\0\0\0\3 cut off", "R's"),
        (b"\xd0\xcf\x11\xe0 cut off", "xls"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_refusal_names_the_format(content, message):
    with pytest.raises(cm.InputError, match=message):
        read(content)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(cm.InputError, match=r"contaminatedmixt\[stats\]"):
        read(b"$FL2")


def test_parts_read_as_one_file_does_and_keep_their_folders_columns(tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    pytest.importorskip("dask.dataframe")
    frame = two_groups(80).round(3).astype({"b": str}).assign(year=[2023] * 40 + [2024] * 40)
    frame["key"] = pd.array([2**62 + 7 * k if k else None for k in range(80)], "Int64")
    frame.loc[3, "a"], frame.loc[50, "b"] = -99, "n.d."
    frame.to_parquet(tmp_path / "parts", partition_cols=["year"], index=False)
    frame.drop(columns="year").to_parquet(tmp_path / "one.parquet")
    options = {"G": 2, "model": "EII", "na": "-99,n.d.", "contamination": False}
    one, parts = (
        cm.fit_file(tmp_path / "one.parquet", **options),
        cm.fit_parts(tmp_path / "parts", **options),
    )
    assert one.result.columns == parts.result.columns == ("a", "b", "c")
    assert parts.result.loglik == pytest.approx(one.result.loglik)
    (out := tmp_path / "out").mkdir()
    parts.write_rows(out)
    back = parquet.read_table(out).to_pydict()
    assert (back["year"], back["key"][1:]) == (frame["year"].tolist(), frame["key"][1:].tolist())
