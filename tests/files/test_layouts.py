"""Other spellings of each layout, tables that only look like one, and random mixtures of them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contaminatedmixt import InputError, read_pieces, read_table
from contaminatedmixt._files import reading
from contaminatedmixt._files.text import delimited, summaries

VALUES = np.random.default_rng(0).normal([15, 100, 4], [3, 15, 1], (20, 3)).round(2)
HEAD = "name,a,b,c\n"
ROWS = [f"S{k + 1},{a},{b},{c}\n" for k, (a, b, c) in enumerate(VALUES)]
BODY = "".join(ROWS)


def read(text, **options):
    return read_table(io.StringIO(text), **options)


def line(label, cells):
    return ",".join([label, *(f"{cell:.2f}" for cell in cells)]) + "\n"


def with_column(name, cells, first=False):
    frame = pd.DataFrame(VALUES, columns=list("abc"))
    frame.insert(0 if first else 3, name, list(cells))
    return frame.to_csv(index=False)


SUM, MEAN, SD = VALUES.sum(axis=0), VALUES.mean(axis=0), VALUES.std(axis=0, ddof=1)
HALVES = [line("Site A total", VALUES[:10].sum(0)), line("Site B total", VALUES[10:].sum(0))]
LAYOUTS = {
    "German": HEAD + BODY + line("Mittelwert", MEAN) + line("Stabw", SD),
    "Russian": HEAD + BODY + line("Итого:", SUM + 1),
    "unknown word": HEAD + BODY + line("Cyfanswm", SUM),
    "weak first": HEAD + BODY + line("Min", VALUES.min(0)) + line("Max", VALUES.max(0)),
    "count": HEAD + BODY + line("mean", MEAN) + "n,20,20,20\n",
    "unlabelled mean": HEAD + BODY + line("", MEAN) + line("", SD),
    "total on top": HEAD + line("Total", SUM) + BODY,
    "subtotals": "".join([HEAD, *ROWS[:10], HALVES[0], *ROWS[10:], HALVES[1], line("All", SUM)]),
    "under a heading": HEAD + BODY + "\nSummary\n" + line("Mean", MEAN),
    "short total": HEAD + BODY + "Total,5\n",
    "remark": HEAD + BODY + "LOD = limit of detection,,,\n",
    "no labels": "a,b,c\n" + "".join(row.split(",", 1)[1] for row in [*ROWS, line("", SUM)]),
    "laboratory": HEAD + "Units,mg/kg,mg/kg,%\nMethod,ICP,XRF,XRF\nLOQ,1,5,0.1\n" + BODY,
    "questions": HEAD + "Who?,How long,How heavy,How deep\n" + BODY,
    "years": "country,1990,2000,2015\n" + BODY,
    "wavelengths": "id,400.5,401.0,401.5\n" + BODY,
    "quantiles": "name,2.5%,50%,97.5%\n" + BODY,
    "two lines": "name,Shell,,c\n,a,b,\n" + BODY,
    "money": HEAD + "".join(f"S,${a},{b} €,EUR {c}\n" for a, b, c in VALUES),
    "numbers in names": "".join(
        f"Plot {k} of 99\t{a}\t{b}\t{c}\n" for k, (a, b, c) in enumerate(VALUES)
    ),
}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_numbers(layout, large, monkeypatch):
    if large:
        monkeypatch.setattr(delimited, "_SMALL", 0)
    np.testing.assert_array_equal(read(LAYOUTS[layout]).select().data, VALUES)


@pytest.mark.parametrize("layout", ["German", "no labels", "subtotals", "remark"])
def test_a_long_table_is_searched_if_its_end_shows_a_summary(layout, monkeypatch):
    monkeypatch.setattr(summaries, "_FULLY_SEARCHED", 0)
    np.testing.assert_array_equal(read(LAYOUTS[layout]).select().data, VALUES)


@pytest.mark.parametrize("label", ["SD", "Max", "N", "Total SA", "Min Yi"])
@pytest.mark.parametrize("row", [0, 9, 19])
def test_a_name_is_not_a_summary(label, row):
    assert len(read(HEAD + BODY.replace(f"S{row + 1},", f"{label},")).data) == 20


def test_a_class_is_not_a_summary_even_where_a_row_is_the_mean():
    rows = [f"average,{row.split(',', 1)[1]}" for row in ROWS]
    assert len(read("".join([HEAD, *rows, line("average", MEAN)])).data) == 21


def test_rows_after_a_subtotal_keep_their_place_when_written():
    file = io.BytesIO()
    read(LAYOUTS["subtotals"]).write_csv(file, pd.DataFrame({"k": range(20)}))
    assert file.getvalue().decode().splitlines()[11:13] == [",,,,", ROWS[10].strip() + ",10"]


def test_repeated_names_in_the_second_line_get_their_group():
    names = read("name,Shell,,Body\n,length,width,length\n" + BODY).data.columns
    assert list(names) == ["name", "Shell length", "width", "Body length"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("-$1,200.50", -1200.5),
        ("($3.50)", -3.5),
        ("£ 7", 7),
        ("#WERT!", np.nan),
        ("Err:502", np.nan),
    ],
)
def test_cells(cell, value):
    np.testing.assert_array_equal(read(f'x,y\n"{cell}",1.5\n2.5,3\n').data["x"], [value, 2.5])


@pytest.mark.parametrize("cells", [("5%", "7%", "0.5"), ("$5", "$7", "€3")])
def test_mixed_units_are_refused(cells):
    with pytest.raises(InputError, match=r"Row 3 .* the same unit"):
        read("x,y\n" + "".join(f"{cell},{k}.5\n" for k, cell in enumerate(cells))).select()


@pytest.mark.parametrize("sep", [";", "\t"])
def test_one_odd_cell_does_not_turn_points_into_thousands(sep):
    rows = [f"{k}.{k}72{sep}{k}\n" for k in range(1, 10)]
    with pytest.raises(InputError, match=r"'1\.172' could be 1\.172 or 1172"):
        read("".join([f"x{sep}y\n", *rows, f"4.125{sep}1,2\n"]))


def test_a_comma_that_may_be_either_is_asked_about():
    text = "north 1,5\nsouth 2,25\neast 4,75\n"
    with pytest.raises(InputError, match=r"sep=.*decimal="):
        read(text)
    assert read(text, decimal=",").data["V2"].tolist() == [1.5, 2.25, 4.75]


@pytest.mark.parametrize(
    ("options", "x", "y"),
    [
        ({"na": "99,BDL", "censored": "half"}, [np.nan, 0.05, 500], [np.nan, np.nan, 3]),
        ({"na": ["x=99", "bdl"], "censored": "limit"}, [np.nan, 0.1, 500], [99, np.nan, 3]),
        ({"na": {"Y": [99, "bdl"]}, "censored": "zero"}, [99, 0, 500], [np.nan, np.nan, 3]),
        ({"skip": "3:3", "censored": "missing"}, [99, np.nan], [99, 3]),
        ({"skip": [3, 4]}, [99], [99]),
    ],
)
def test_ways_out(options, x, y, monkeypatch):
    text = "x,y\n99.0,99\n< 0.1,bdl\n>500,3"
    np.testing.assert_array_equal(read(text, **options).data.T, [x, y])
    monkeypatch.setattr(reading, "_WHOLE", 0)
    np.testing.assert_array_equal(next(read_pieces(io.StringIO(text), **options)).data.T, [x, y])


def test_a_code_that_no_cell_holds_is_named():
    table = read("x,y\n1.5,99\n<=2,NA\n3,4.5\n7,1\n", na="<=2,NA,y=99,x=99,why=99,-9")
    assert table.notes[-1] == "No cell holds 'x=99', 'why=99', '-9', given with na=."
    np.testing.assert_array_equal(table.data, [[1.5, np.nan], [np.nan] * 2, [3, 4.5], [7, 1]])


@pytest.mark.parametrize(
    ("text", "first_row"),
    [("Survey\n\n1068%,1328%\n15%,17%\n12%,3%\n", [1068, 1328]), ("Plot 7 east,7.0%\nB,8%\n", [7])],
)
def test_a_first_row_of_percentages_is_no_header(text, first_row):
    assert read(text).data.select_dtypes("number").iloc[0].tolist() == first_row


def test_a_substitution_is_stated():
    assert read("x\n<1\n2\n-9\n", censored="half", na=-9).notes == (
        "Replaced values below a limit by half of it in 'x'.",
        "Took -9 as missing in 'x'.",
    )


@pytest.mark.parametrize(
    "wrong",
    [{"skip": -1}, {"skip": "3:2"}, {"skip": [0]}, {"skip": 1.5}, {"na": True}, {"censored": 2}],
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))}= takes"):
        read(HEAD + BODY, **wrong)


SCATTERED = np.random.default_rng(1).permutation(900)[:20] + 100


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("Sample No.", SCATTERED, "identifiers"),
        ("patientid", SCATTERED, "identifiers"),
        ("Order #", SCATTERED, "identifiers"),
        ("subject", np.repeat(SCATTERED[:5], 4), "identifiers"),
        ("ID", [*SCATTERED[:19], "207a"], "identifiers"),
        ("x", SCATTERED * 7 + 5 * 10**11, "identifiers"),
        ("x", [f"{each * 9:05}" for each in SCATTERED], "identifiers"),
        ("x", [*range(1, 11)] * 2, "running numbers"),
        ("SampleDate", SCATTERED + 45_000.25, "dates or times"),
        ("created_at", SCATTERED * 1000 + 1_700_000_000, "dates or times"),
        ("imputed_a", VALUES[::-1, 0], "output of an earlier fit"),
    ],
)
def test_what_is_no_measurement_is_left_out(name, cells, reason):
    assert read(with_column(name, cells)).select().notes[0] == f"Left out {name!r} ({reason})."


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Refractive index", SCATTERED / 900),
        ("acid", SCATTERED),
        ("support", SCATTERED),
        ("time", SCATTERED + 45_000.5),
    ],
)
def test_a_name_alone_drops_no_measurement(name, cells):
    chosen = read(with_column(name, cells)).select()
    assert (name in chosen.data, chosen.notes) == (True, ())


@pytest.mark.parametrize(
    ("name", "cells", "first"),
    [
        ("Cell number", SCATTERED, False),
        ("x", SCATTERED + 45_000, False),
        ("x", np.sort(SCATTERED), True),
    ],
)
def test_what_only_may_be_a_code_is_kept_and_named(name, cells, first):
    chosen = read(with_column(name, cells, first)).select()
    assert name in chosen.data
    assert chosen.notes[0].endswith(f"give exclude={name!r}.")


def test_the_list_to_paste_names_every_such_column():
    names = [f"flag{j}" for j in range(12)]
    flags = np.random.default_rng(0).integers(2, size=(60, 12))
    frame = pd.DataFrame(flags, columns=names).assign(x=np.random.default_rng(1).random(60))
    assert f"exclude={','.join(names)!r}" in " ".join(
        read(frame.to_csv(index=False)).select().notes
    )


def test_fractions_under_an_identifiers_name_are_kept_and_named():
    chosen = read(with_column("ID", SCATTERED / 7)).select()
    assert "ID" in chosen.data
    assert "'ID' (by the name)" in chosen.notes[0]


def test_the_users_own_group_column_is_not_taken_for_ours():
    frame = pd.DataFrame(
        {"group": SCATTERED / 3, "fitted_group": SCATTERED % 2, "innergroup": "good"}
    )
    assert list(read(frame.assign(p_good=VALUES[:, 0]).to_csv(index=False)).select().data) == [
        "group"
    ]


@pytest.mark.slow
@settings(max_examples=250)
@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(6, 25), st.integers(1, 4)),
    digits=st.sampled_from([0, 1, 2, 3, 3, 5]),
    sep=st.sampled_from(",;\t| "),
    mark=st.sampled_from(".,"),
    grouped=st.booleans(),
    sign=st.sampled_from(["{}", "{}", "{}%", "€{}"]),
    extras=st.sets(
        st.sampled_from(["title", "header", "units", "names", "ticks", "gaps", "total"])
    ),
)
def test_a_random_table_comes_back_or_raises_a_question(
    seed, shape, digits, sep, mark, grouped, sign, extras
):
    rng = np.random.default_rng(seed)
    values = (rng.lognormal(0, 0.5, shape) * 10.0 ** rng.integers(1, 5, shape[1])).round(digits)
    if "gaps" in extras:
        values[rng.integers(1, shape[0]), 0] = np.nan
    swap = str.maketrans(",.", ".,") if mark == "," else {}

    def cell(value):
        text = f"{value:{',' * grouped}.{digits}f}".translate(swap)
        return "NA" if np.isnan(value) else sign.format(text)

    rows = [[cell(value) for value in row] for row in values]
    names = [f"m{j}" for j in range(shape[1])]
    head = [names, *[["mm"] * len(names)] * ("units" in extras)] * ("header" in extras)
    foot = [[cell(total) for total in np.nansum(values, 0)]] * ({"total", "names"} <= extras)
    if "ticks" in extras:
        ticks = ["1,2", "2,4", "1,2,3", "1,3", "1,3,4", *rng.choice(["1", "2", "3"], len(rows))]
        rows = [[*row, tick] for row, tick in zip(rows, ticks, strict=False)]
        head, foot = [[*row, "ticks"] for row in head], [[*row, ""] for row in foot]
    if "names" in extras:
        rows = [[f"Plot {rng.integers(99)} north", *row] for row in rows]
        head, foot = [["site", *row] for row in head], [["Total", *row] for row in foot]
    # Above a single column, a title is its name and the blank line a missing cell.
    text = io.StringIO("Survey\n\n" * ("title" in extras and len(rows[0]) > 1))
    text.seek(0, io.SEEK_END)
    csv.writer(text, delimiter=sep).writerows([*head, *rows, *foot])
    try:
        table = read(text.getvalue())
        data = table.data.select_dtypes("number")
        table.select()
    except InputError as error:
        assert "=" in str(error)  # it names an option
        return
    if grouped and mark == "," and not digits and not np.array_equal(data, values, equal_nan=True):
        return  # 1.234 alone is rightly a decimal fraction
    np.testing.assert_allclose(data, values)
