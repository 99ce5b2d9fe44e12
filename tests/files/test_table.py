import csv
import io
import pickle

import pandas as pd
import pytest

from contaminatedmixt import InputError, open_output, read_table

MIXED = """n,Plot ID,day,stamp,unit,kind,ok,Mass,"size, cm"
1,17,2024-01-05,20240105,3,None,true,1.5,9
2,4,2024-02-05,20240205,3,b,false,2.5,4
3,99,05.03.2024,20240305,3,b,true,0.5,7
4,23,2024-04-05,20240405,3,NA,true,4.5,4
5,8,2024-05-05,20240505,3,c,false,3.5,1
"""


def read(text):
    return read_table(io.StringIO(text))


def written(table, **added):
    file = io.BytesIO()
    table.write_csv(file, pd.DataFrame(added))
    return file.getvalue()


def test_only_measurements_are_kept_and_the_rest_are_named():
    chosen = read(MIXED).select()
    assert list(chosen.data) == ["Mass", "size, cm"]
    assert chosen.notes == (
        "Left out 'n' (running numbers); 'Plot ID' (identifiers); 'day', 'stamp' (dates or times); "
        "'unit' (constant); 'kind', 'ok' (text).",
    )


def test_named_columns_override_that_in_any_case():
    table = read(MIXED)
    assert list(table.select("UNIT, n").data) == ["unit", "n"]
    assert list(table.select(["size, cm"]).data) == ["size, cm"]
    assert list(table.select(exclude="mass").data) == ["size, cm"]
    assert table.column("KIND").fillna("gap").tolist() == ["None", "b", "b", "gap", "c"]


@pytest.mark.parametrize("word", ["oops", "<0.5", "1.5 kg", "1_0"])
@pytest.mark.parametrize(("cell", "row"), [("1.5", 1), ("0.5", 3)])
def test_a_stray_word_gives_row_and_column(word, cell, row):
    table = read(MIXED.replace(f",{cell},", f",{word},"))
    with pytest.raises(InputError, match=f"Row {row} .*'{word}' in column 'Mass'"):
        table.select()
    assert list(table.select(exclude="Mass").data) == ["size, cm"]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"columns": "Mas"}, "Did you mean 'Mass'"),
        ({"exclude": "nope"}, "No column is named 'nope'"),
        ({"columns": "kind"}, "Row 2 .*'b' in column 'kind'"),
        ({"exclude": ["Mass", "size, cm"]}, "No column of measurements"),
    ],
)
def test_wrong_choices(choice, message):
    with pytest.raises(InputError, match=message):
        read(MIXED).select(**choice)


def test_a_table_pickles():
    table = pickle.loads(pickle.dumps(read("x,y\n1.50,2\n")))
    assert written(table, k=[1]) == b"x,y,k\n1.50,2,1\n"


def test_writing_keeps_rows_columns_and_spelling():
    table = read(",code,x,Group\na,007,1.50,u\n,,,\nb,010,NA,v\n")
    assert written(table, group=[2, 1]) == (
        b",code,x,Group,fitted_group\na,007,1.50,u,2\n,,,,\nb,010,NA,v,1\n"
    )


def test_writing_keeps_the_decimal_mark_and_the_code_page():
    table = read_table(io.BytesIO("имя;x\nж;1,5\n".encode("cp1251")))
    assert written(table, p=[0.25]).decode("cp1251") == "имя;x;p\nж;1,5;0,25\n"


def test_formulas_are_harmless_and_negative_numbers_stay():
    table = read("=a,x\n=1+1,-1\n@cmd,-2e-3\n-1+A1,+4\n")
    assert list(csv.reader(io.StringIO(written(table, k=["+x", "y", "z"]).decode()))) == [
        ["'=a", "x", "k"],
        ["'=1+1", "-1", "'+x"],
        ["'@cmd", "-2e-3", "y"],
        ["'-1+A1", "+4", "z"],
    ]


def test_the_input_is_not_overwritten_under_any_name(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("x,y\n1,2\n")
    (tmp_path / "soft.csv").symlink_to(path)
    (tmp_path / "hard.csv").hardlink_to(path)
    for name in ("in.csv", "soft.csv", "hard.csv"):
        with pytest.raises(InputError, match="is the input"):
            read_table(path).write_csv(tmp_path / name, pd.DataFrame({"k": [1]}))
    assert path.read_text() == "x,y\n1,2\n"


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.csv", "old")]
