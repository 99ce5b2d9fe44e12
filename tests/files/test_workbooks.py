"""A workbook reads as its CSV would, and its cells are written back as the sheet shows them."""

import datetime as dt
import io
from pathlib import Path

import pytest

import contaminatedmixt as cm
from tests.files.test_formats import read, written
from tests.tables import command

openpyxl = pytest.importorskip("openpyxl")
CASES = Path(__file__).parents[1] / "cases"
MOMENT = dt.datetime(2021, 3, 4, 15, 6)


def workbook(rows, code="General", kind="xlsx", notes=()):
    """With this format in the last column, and perhaps a sheet of notes first."""
    if kind == "xls":
        xlwt = pytest.importorskip("xlwt")
        sheet = (book := xlwt.Workbook()).add_sheet("Data")
        styles = xlwt.easyxf(), xlwt.easyxf(num_format_str=code)
        for k, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(k, j, cell, styles[j == len(row) - 1])
    else:
        sheet = (book := openpyxl.Workbook()).create_sheet("Data")
        for row in notes:
            book.active.append(row)
        for k, row in enumerate(rows, 1):
            sheet.append(row)
            sheet.cell(k, len(row)).number_format = code
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (MOMENT, "d.m.yyyy h.mm", "4.3.2021 15.06"),
        (MOMENT, 'yyyy-mm-dd"T"hh"h"mm"m"ss', "2021-03-04T15h06m00"),
        (MOMENT, 'd "de" mmmm "de" yyyy\\ h:mm AM/PM;@', "4 de March de 2021 3:06 PM"),
        (MOMENT, 'yyyy"年"m"月"d"日" h:mm', "2021年3月4日 15:06"),
        (MOMENT, "[$-407]d. mmmm yyyy h:mm", "2021-03-04 15:06:00"),
        (MOMENT, "dd/mm/yyyy", "2021-03-04 15:06:00"),
        (MOMENT.replace(second=9), "dd/mm/yyyy h:mm", "2021-03-04 15:06:09"),
        (MOMENT.date(), "mmm yy", "2021-03-04"),
        (97851 / 86400, "[h]:mm:ss", "27:10:51"),
    ],
)
def test_times_are_as_shown_or_else_whole(value, code, shown, kind):
    table = read(workbook([["x", "t"], [1.5, value], [2.5, value]], code, kind))
    assert written(table)[1] == f"1.5,{shown}"
    assert table.select().notes[-1] == "Left out 't' (dates or times)."


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_percentage_has_the_value_that_it_has_in_a_csv(kind):
    rows = [["x", "share"], [1.5, 0.783], [2.5, 0.07], [4, 1]]
    table, lines = read(workbook(rows, "0.0%", kind)), ["x,share", "1.5,78.3%", "2.5,7%", "4,100%"]
    assert written(table) == lines
    assert table.data.equals(read("\n".join(lines).encode()).data)
    assert table.data["share"].tolist() == [78.3, 7, 100]
    assert read(workbook(rows, '0.0"%"', kind)).data["share"][0] == 0.783


def test_escapes_are_undone():
    table = read(workbook([["mass_x000D_\n(g)", "a_x0020_b_xD83D_"], [1.5, 2], [2.5, 7]]))
    assert list(table.data) == ["mass\n(g)", "a b_xD83D_"]


def test_decimal_commas_in_text_cells():
    rows = [["x", "y", "ticks"], [1.125, "2,5", "a"], [2.5, "1.200,25", "b"], [4, 3.5, "c"]]
    assert read(workbook(rows)).select().data.to_dict("list") == {
        "x": [1.125, 2.5, 4],
        "y": [2.5, 1200.25, 3.5],
    }
    ticks = [["x", "ticks"], *zip([1.125, 2.5, 4, 7], ["1,2", "2,3", "1,4", "1,2,3"], strict=True)]
    assert list(read(workbook(ticks)).select().data) == ["x"]
    with pytest.raises(cm.InputError, match=r"could be 1200 or 1\.2"):
        read(workbook([["x", "y"], [1.5, "1,200"], [2.5, "3,400"]]))


@pytest.mark.parametrize("method", ["cn", "auto"])
@pytest.mark.parametrize(
    "notes",
    [
        [["About"]],
        [["About"], ["Collected in spring"], ["Weighed dry"], ["See the next sheet"]],
        [["Version", 2]],
    ],
)
def test_with_notes_first_the_error_names_the_sheet(notes, method, tmp_path):
    (path := tmp_path / "t.xlsx").write_bytes(workbook([["x"], [1.5], [2.5], [7]], notes=notes))
    error = command("fit", path, "--method", method, status=2).stderr.partition("Error:")[2]
    assert error.count("--sheet") == 1


def test_the_strict_form_is_named():
    with pytest.raises(cm.InputError, match="Strict Open XML"):
        cm.read_table(CASES / "formats" / "strict.xlsx")


def test_out_accounts_for_the_rows_that_it_leaves_empty(tmp_path):
    sheet = (book := openpyxl.load_workbook(CASES / "files" / "hidden_rows.xlsx")).active
    for row in sheet.row_dimensions.values():
        row.hidden = False
    sheet.row_dimensions[5].hidden = sheet.row_dimensions[9].hidden = True
    book.save(path := tmp_path / "t.xlsx")
    done = command("fit", path, "--G", 1, "--model", "EII", "--out", out := tmp_path / "o.csv")
    assert "has 2 empty rows where" in " ".join(done.stderr.split())
    assert [k for k, e in enumerate(out.read_text().splitlines(), 1) if not e.strip(",")] == [5, 9]
