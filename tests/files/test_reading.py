import gzip
import io
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contaminatedmixt import InputError, read_pieces, read_table
from contaminatedmixt._files.text import delimited

FRAME = pd.DataFrame(
    {
        "site": ["Köln", "a b", "c", "Köln", "e", "f"],
        "x": [1.5, -2.25, 0.125, 4.0, 7.5, 3.0],
        "y": [1200.0, 30.5, 5.0, 12345.5, 8.0, -1.0],
    }
)
CLEAN = FRAME.to_csv(index=False, lineterminator="\n")
HEAD, BODY = CLEAN.split("\n", 1)


def csv(frame=FRAME, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def read(content, **options):
    return read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


@pytest.fixture(params=["small", "large", "in pieces"])
def every_size(request, monkeypatch):
    """Large files take a shorter way, which must give the same table."""
    if request.param != "small":
        monkeypatch.setattr(delimited, "_SMALL", 0)
    if request.param == "in pieces":
        monkeypatch.setattr(delimited, "_PIECE", 20)


FORMS = {
    "clean": CLEAN,
    "semicolons": csv(sep=";"),
    "tabs": csv(sep="\t"),
    "bars": csv(sep="|"),
    "spaces": csv(sep=" "),
    "aligned": csv(sep=" ").replace(" ", "   ").replace("a   b", "a b").replace("\n", " \n  "),
    "decimal commas": csv(sep=";", decimal=","),
    "decimal commas, tabs": csv(sep="\t", decimal=","),
    "decimal commas, spaces": csv(sep=" ", decimal=","),
    "decimal commas, quoted": csv(decimal=","),
    "thousands": CLEAN.replace("1200.0", '"1,200"').replace("12345.5", '"12,345.5"'),
    "thousands, points": csv(sep=";", decimal=",").replace("1200,0", "1.200"),
    "thousands, spaces": csv(sep=";", decimal=",").replace("12345", "12\xa0345"),
    "typeset minus": CLEAN.replace("-", "−"),
    "quoted": csv(quoting=1),
    "stray spaces": CLEAN.replace(",", " , "),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": csv(sep="\t").encode("utf-16"),
    "utf-16, no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "sep line": "sep=;\n" + csv(sep=";"),
    "title": "Survey of 2024, second part\n\n" + CLEAN,
    "padded titles": "Survey,,\nRows,6,\n,,\n" + CLEAN,
    "group names": ",Size,Size\n" + CLEAN,
    "comments": f"# made by hand; 1,2,3\n{HEAD}\n# a remark\n{BODY}# end\n",
    "commented header": "# " + CLEAN,
    "footnote": CLEAN + "\nSource: our survey\n",
    "empty rows": CLEAN.replace("\nc,", "\n,,\n\n  \nc,") + ",,\n,,\n",
    "empty column": csv(FRAME.assign(**{"": ""})),
    "trailing separators": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "trailing separator in header": f"{HEAD},\n{BODY}",
    "pandas index": csv(index=True),
    "write.csv": csv(FRAME.set_axis(list("123456")), index=True, quoting=2),
    "write.table": csv(FRAME.set_axis(list("123456")), index=True, quoting=2, sep=" ")[3:],
}


@pytest.mark.usefixtures("every_size")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(form):
    pd.testing.assert_frame_equal(read(FORMS[form]).data, FRAME, check_dtype=False)


@pytest.mark.usefixtures("every_size")
def test_line_breaks_in_quoted_cells():
    frame = FRAME.assign(site=[f"a long first line\n{k},2,3\nand another" for k in range(6)])
    pd.testing.assert_frame_equal(read(csv(frame)).data, frame, check_dtype=False)


def test_decisions_are_noted_and_a_clean_file_needs_none():
    assert read(CLEAN).notes == ()
    notes = " ".join(read(("Title\n" + FORMS["decimal commas"]).encode("cp1252")).notes)
    for word in ("cp1252", "semicolon", "'Title'", "decimal comma"):
        assert word in notes


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1.5,2\n3.5,7\n", {}, {"V1": [1.5, 3.5], "V2": [2, 7]}),
        ("NA,2\n3.5,7\n4.5,1\n", {}, {"V1": [np.nan, 3.5, 4.5], "V2": [2, 7, 1]}),
        ("A title\n1.5,2\n3.5,7\n", {}, {"V1": [1.5, 3.5], "V2": [2, 7]}),
        ("0,1\n1.5,2.5\n3.5,7.5\n", {}, {"0": [1.5, 3.5], "1": [2.5, 7.5]}),
        ("0,1\n1.5,2.5\n", {"header": False}, {"V1": [0, 1.5], "V2": [1, 2.5]}),
        ("land,2019,2020\nA,1.5,2\nB,3,4\n", {}, {"2019": [1.5, 3], "2020": [2, 4]}),
        ("7,3\n1.5,2\n3,4\n", {"header": True}, {"7": [1.5, 3], "3": [2, 4]}),
        ("x\n1.5\n2.5\n", {}, {"x": [1.5, 2.5]}),
        ("body mass\n1,5\n3,25\n", {}, {"body mass": [1.5, 3.25]}),
        ("x,y\n1,5\n3,25\n", {}, {"x": [1, 3], "y": [5, 25]}),
        ("1,5\n3,25\n", {"sep": ","}, {"V1": [1, 3], "V2": [5, 25]}),
        ("1,5\n3,25\n", {"decimal": ","}, {"V1": [1.5, 3.25]}),
        ("plot,x\nPlot 1,5\nPlot 2,7\n", {}, {"x": [5, 7]}),
        ("plot name,x\nPlot 1,5\nPlot 2,7\n", {}, {"x": [5, 7]}),
        ("a,cm;b,cm\n1,5;2\n3,5;7\n", {}, {"a,cm": [1.5, 3.5], "b,cm": [2, 7]}),
        ("x;y\n1,234;5\n2,500;7\n", {"decimal": ","}, {"x": [1.234, 2.5], "y": [5, 7]}),
        ("x;y\n1,234;5\n2,500;7\n", {"decimal": "."}, {"x": [1234, 2500], "y": [5, 7]}),
        ("a b\n1 200\n3 400\n", {}, {"a": [1, 3], "b": [200, 400]}),
        ("1 200\n3 400\n", {}, {"V1": [1, 3], "V2": [200, 400]}),
        ("mass\n1 200\n900\n3 400\n", {}, {"mass": [1200, 900, 3400]}),
        ("# a b\n1.5 2\n3.5 4\n", {}, {"a": [1.5, 3.5], "b": [2, 4]}),
        ("#,x\n1,5\n2,7\n", {}, {"x": [5, 7]}),
        ("x,x\n1,5\n3,2\n", {}, {"x": [1, 3], "x.1": [5, 2]}),
        ("tag,x\n#1,5\n#2,7\n", {}, {"x": [5, 7]}),
        ("x,y\n#N/A,5\n1,7\n#2,8\n3,9\n", {}, {"x": [np.nan, 1, 3], "y": [5, 7, 9]}),
        ("ж,y\n1,5\n3,2\n".encode("cp1251"), {"encoding": "cp1251"}, {"ж": [1, 3], "y": [5, 2]}),
    ],
)
def test_close_calls(text, options, expected):
    found = read(text, **options).select().data
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected, dtype=float))


@pytest.mark.usefixtures("every_size")
@pytest.mark.parametrize(
    "spelling", ["", "NA", "n/a", "NaN", "null", "None", ".", "-", "?", " NA "]
)
def test_missing_values(spelling):
    data = read(CLEAN.replace("30.5", spelling)).select().data
    np.testing.assert_array_equal(data["y"], [1200, np.nan, 5, 12345.5, 8, -1])


@pytest.mark.parametrize("header", ['"","x"', '"x"'])
def test_row_names_are_names(header):
    data = read(f'{header}\n"NA",1.5\n"Fiat 128",2.5\n"Volvo",4\n').data
    assert data.to_dict() == {"x": {"NA": 1.5, "Fiat 128": 2.5, "Volvo": 4}}


def test_numbers_as_row_names_are_not_fitted():
    assert read(",x\n17,1.5\n3,2.5\n9,4\n").select().data.to_dict() == {
        "x": {17: 1.5, 3: 2.5, 9: 4}
    }


@pytest.mark.usefixtures("every_size")
@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "no rows"),
        ("x;y\n1,234;5\n2,500;7\n", {}, "'1,234' could be 1234 or 1.234.*decimal="),
        ("x;y\n1.234;5\n987;7\n", {}, "decimal="),
        ("1,5\n3,25\n", {}, "sep=.*decimal="),
        ("x,y\n1,5,2,5\n3,5,4,5\n", {}, "Line 1 has 2 names"),
        ("x,y\n1,5,2\n3,5,4\n1,2,2\n", {}, "Line 1 has 2 names"),
        (CLEAN + "g", {}, "Line 8 has 1 cell "),
        (FORMS["thousands"] + "g\n", {}, "Line 8 has 1 cell "),
        (CLEAN + "g,1\n", {}, "Line 8 has 2 cells"),
        (CLEAN + "g,1,2,3\n", {}, "Line 8 has 4 cells"),
        (CLEAN.replace("\nc,", '\n"c,'), {}, "Line 4 has a quotation mark"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "not utf-8"),
        (CLEAN, {"encoding": "nope"}, "Unknown encoding"),
        (CLEAN, {"sheet": "a"}, "does not apply"),
        (CLEAN, {"sep": "ab"}, "cannot separate"),
        (CLEAN, {"decimal": ";"}, "no decimal mark"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], {}, "gzip data are damaged"),
        (bytes(range(256)) * 9, {}, "binary"),
        (b"PK\x03\x04 cut off", {}, "xlsx|openpyxl"),
        (b"PAR1\x15 cut off", {}, "Parquet"),
        ("1," * 50_101 + "\n", {"sep": ","}, "limit is 50,100"),
    ],
    ids=lambda value: ascii(value)[:25],
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_an_endless_line_is_refused_early():
    class Endless:
        given = 0

        def read(self, size):
            self.given += size
            return b"1," * (size // 2)

    stream = Endless()
    with pytest.raises(InputError, match="line is longer"):
        read_table(stream)
    assert stream.given < 5_000_000


def test_paths_that_are_no_files(tmp_path):
    with pytest.raises(InputError, match="no file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match=r"folder|Cannot read"):
        read_table(tmp_path)


@pytest.mark.slow
def test_trouble_deep_in_a_large_file():
    rows = "".join(f"{k % 97};{k % 89}\n" for k in range(40_000))
    assert read(f"x;y\n{rows}1,5;2\n").data["x"].iloc[-1] == 1.5
    with pytest.raises(InputError, match=r"Row 40001 .*'oops' in column 'y'"):
        read(f"x;y\n{rows}1;oops\n").select()
    with pytest.raises(InputError, match="Line 40002 has 3 cells"):
        read(f"x;y\n{rows}1;2;3\n")


def test_excel(tmp_path):
    pytest.importorskip("openpyxl")
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        FRAME.to_excel(book, sheet_name="First", index=False, startrow=2, startcol=1)
        FRAME[["y"]].to_excel(book, sheet_name="Second", index=False)
    pd.testing.assert_frame_equal(read_table(path).data, FRAME, check_dtype=False)
    assert "'Second'" in read_table(path).notes[0]
    for sheet in ("second", "2", 1):
        assert read_table(path, sheet=sheet).data.to_dict() == FRAME[["y"]].to_dict()
    with pytest.raises(InputError, match="'First', 'Second'"):
        read_table(path, sheet="Third")


def test_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    frame = FRAME.set_axis(list("uvwxyz"))
    frame.astype({"x": "Float32", "site": "category"}).to_parquet(tmp_path / "t.parquet")
    found = read_table(tmp_path / "t.parquet").data
    pd.testing.assert_frame_equal(found, frame, check_dtype=False, check_index_type=False)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"contaminatedmixt\[excel\]"):
        read(b"PK\x03\x04")


@pytest.mark.slow
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    rows=st.lists(st.tuples(*[st.floats(-1e9, 1e9, allow_subnormal=False)] * 2), max_size=6),
    sep=st.sampled_from(",;\t "),
    decimal=st.sampled_from(".,"),
)
def test_written_numbers_come_back(rows, sep, decimal):
    frame = pd.DataFrame([(0.5, 2.25), *rows], columns=["a", "b"])
    found = read(csv(frame, sep=sep, decimal=decimal)).data
    pd.testing.assert_frame_equal(found, frame, rtol=1e-12, atol=0)


@pytest.mark.slow
@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    form=st.sampled_from(sorted(FORMS)),
    edits=st.lists(
        st.tuples(
            st.integers(0, 120),
            st.integers(0, 40),
            st.sampled_from([bytes([byte]) for byte in b',;\t "\n\r#.-e09\0\xff'])
            | st.binary(max_size=3),
        ),
        max_size=5,
    ),
)
def test_damaged_files_give_a_table_or_our_error(form, edits):
    content = bytearray(FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form])
    for start, length, insert in edits:
        content[start : start + length] = insert
    try:
        table = read(bytes(content)).select()
    except InputError:
        return
    file = io.BytesIO()
    table.write_csv(file, pd.DataFrame({"added": ["mark"] * len(table.data)}))
    assert file.getvalue().count(b"mark\n") == len(table.data)


@pytest.mark.slow
@pytest.mark.parametrize("read", [read_table, lambda file: next(read_pieces(file))])
def test_a_small_gzip_file_cannot_unpack_without_end(read):
    member = gzip.compress(b"1,2\n" * 2_500_000)
    with pytest.raises(InputError, match="over 100 MB, and over 200 times its own size"):
        read(io.BytesIO(member * 100))


def test_only_a_file_that_both_is_large_and_expands_greatly_is_refused(monkeypatch):
    assert len(read_table(io.BytesIO(gzip.compress(b"x,y\n" + b"1.5,2\n" * 99_999))).data) == 99_999
    monkeypatch.setattr("contaminatedmixt._files.source.FREELY_UNPACKED", 1000)
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(999, 2)), columns=["x", "y"])
    assert len(read_table(io.BytesIO(gzip.compress(rows.to_csv().encode()))).data) == 999
    with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 1_000_000)
    with pytest.raises(InputError, match="times its own size"):
        read_table(io.BytesIO(book.getvalue()))
