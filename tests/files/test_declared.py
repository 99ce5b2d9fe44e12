"""What R, Stata, SAS, SPSS and Arrow declare about a column is honoured, and no cell changes."""

import datetime as dt
import gzip
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

import contaminatedmixt as cm
from tests.files.test_formats import read, written
from tests.tables import command, two_groups

pyreadstat = pytest.importorskip("pyreadstat")
pa, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
CASES, R = Path(__file__).parents[1] / "cases" / "formats", Path(__file__).with_name("r")
XY = {"x": [1.5, 0.25, 4.0], "y": [7.5, 3.0, 9.0]}


def cells(table, name):
    """A column, as `--out` writes it."""
    text = io.StringIO("\n".join(written(table)))
    return pd.read_csv(text, dtype=str, keep_default_na=False)[name].tolist()


def as_parquet(table, **options):
    parquet.write_table(pa.table(table), file := io.BytesIO(), **options)
    return file.getvalue()


def test_repeated_names_keep_all_their_columns():
    table = cm.read_table(CASES / "cbind.rds")
    np.testing.assert_allclose(table.data.iloc[:30], load_iris().data[:30])
    assert written(table)[0] == "Sepal.Length,Sepal.Width,Sepal.Length,Sepal.Width"
    twice = pa.Table.from_arrays([XY["x"], XY["y"], ["a", "b", "c"]], ["x", "x", "x"])
    assert read(as_parquet(twice)).select().data.to_numpy().T.tolist() == [XY["x"], XY["y"]]


@pytest.mark.parametrize("name", ["image.RData", "tb.rda"])
def test_a_data_frame_wins_in_a_workspace(name):
    data = cm.read_table(CASES / name).select().data
    assert data.shape == (150, 4)
    np.testing.assert_allclose(data.iloc[:30], load_iris().data[:30])


def test_no_odd_object_or_column_blocks_a_workspace():
    table = cm.read_table(R / "odd.rda")
    assert "Read 'o', of 'long', 'square', 'o'" in table.notes[0]
    assert list(table.select().data) == ["x", "y"]
    assert (cells(table, "inner.word"), cells(table, "sex")) == (["a", "b", ""], ["1", "", "2"])
    assert cm.read_table(R / "odd.rda", sheet="square").data.shape == (9, 9)
    assert cm.read_table(CASES / "tb.rda", sheet="tb").data["TRUE"].tolist() == [22, 47, 49]


def test_code_and_environments_in_a_workspace_are_passed_over():
    """A fitted glm or a ggplot has such parts."""
    table = cm.read_table(R / "session.rda")
    assert {name: cells(table, name) for name in table.data} == {
        "x": ["1.5", "", "0.25"],
        "y": ["7", "3", "9"],
        "n": ["4", "5", "6"],
        "byte": ["0x01", "0x10", "0xff"],
        "text": ["0.5", "", "100000"],
    }
    with pytest.raises(cm.InputError, match="unpacks to over"):
        cm.read_table(R / "session.rda", sheet="endless")


@pytest.mark.parametrize("name", ["session.rda", "odd.rda"])
def test_a_workspace_that_is_cut_short_is_refused(name):
    content = (R / name).read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f") else content
    for end in range(20, len(content) - 8, len(content) // 40):
        with pytest.raises(cm.InputError, match="not readable as R's data"):
            read(content[:end])


@pytest.mark.parametrize(
    ("name", "column", "first", "reason"),
    [
        ("fread_id.rds", "id", ["3000000001", "3000000917"], "identifiers"),
        ("numfactor.rds", "f", ["99", "58"], "labelled categories"),
        ("fread_date.rds", "day", ["2020-01-05", ""], "dates or times"),
        ("native.rds", "Ort", ["Köln", "Bonn"], "text"),
        ("tm.dta", "month", ["2020-04", "2022-04"], "dates or times"),  # 723 and 747 since 1960
        ("period.parquet", "month", ["2022-11", "2022-01"], "dates or times"),
        ("time.sav", "dur", ["27:10:51", "53:15:22"], "dates or times"),
        ("hmdot.xlsx", "z", ["1.1.2020 10.45", "2.1.2020 10.45"], "dates or times"),
        ("area_code.csv", "kode_daerah", ["47.01", "47.02"], "running numbers"),
        ("long_form.csv", "person", ["1", "1"], "identifiers"),
    ],
)
def test_a_column_that_is_no_measurement_is_left_out_and_written_back(name, column, first, reason):
    table = cm.read_table(CASES / name)
    assert cells(table, column)[:2] == first
    assert column not in table.select().data
    assert f"({reason})" in " ".join(table.select().notes)


def test_a_table_in_long_form_gets_advice():
    notes = " ".join(cm.read_table(CASES / "long_form.csv").select().notes)
    assert "Each 'person' has 4.2 rows" in notes  # 1,007 rows of 240 people
    assert "side by side" in notes


def test_rs_classes_of_time():
    table = cm.read_table(R / "times.rds")
    assert {name: cells(table, name) for name in table.data.columns[2:]} == {
        "zoned": ["2018-11-03 12:00:00-03:00", "2018-11-04 13:00:00-02:00", ""],
        "nowhere": ["1970-01-01 00:01:00", "1970-01-01 00:00:00", ""],
        "fields": ["2020-01-02 03:04:05", "2021-01-01 00:00:00", ""],
        "late": ["9999-12-31", "9999-12-30", ""],
        "days": ["1.5", "4.0", ""],
        "clock": ["27:10:51", "'-00:00:05.5", ""],
        "month": ["2020-02", "1999-12", ""],
        "quarter": ["2020q2", "1959q4", ""],
    }
    assert list(table.select().data) == ["x", "y"]
    assert table.select(["days"]).data["days"][1] == 4


def test_columns_of_other_packages_keep_what_r_shows():
    table = cm.read_table(R / "classes.rda", sheet="k")  # and not K
    assert {name: cells(table, name) for name in table.data.columns[2:]} == {
        "far": ["9999-12-31 23:59:59+00:00", "1970-01-01 00:00:00+00:00", ""],
        "folder": ["1970-01-01 00:01:00", "1970-01-01 00:00:00", ""],
        "period": ["1H 2M 15S", "7S", ""],
        "interval": ["2020-01-01 UTC--2020-01-02 UTC", "2020-01-01 UTC--2020-01-03 UTC", ""],
        "sas": ["1960-01-01", "1960-02-01", ""],
        "spss": ["2", "7", "1"],
        "listed": ["c(u)", "c(2020-01-01)", "c(1, NA)"],
        "record": ["c(1, p)", "c(2, q)", "c(3, r)"],
    }
    assert list(table.select().data) == ["x", "y"]


@pytest.mark.parametrize(
    ("name", "sheet"), [("classes.rda", "K"), ("columns.rds", None), ("unnamed.rds", None)]
)
def test_a_table_in_another_form_is_read_whole(name, sheet):
    data = cm.read_table(R / name, sheet=sheet).data
    np.testing.assert_array_equal(data[["x", "y"]], [[1.5, 7], [np.nan, 3], [0.25, 9]])
    assert data.shape == (3, 2)


def test_dates_beyond_the_calendar_of_python_are_dates():
    last = 253402300799  # the last second of the year 9999
    zoned, days = pa.timestamp("s", "Europe/Berlin"), pa.date32()
    far = {"t": pa.array([last, 0, 0], zoned), "d": pa.array([last // 86400 + 1, 0, 0], days)}
    table = read(as_parquet(XY | far))
    assert (cells(table, "t")[0], cells(table, "d")[0]) == (
        "9999-12-31 23:59:59+00:00",
        "10000-01-01",
    )
    assert list(table.select().data) == ["x", "y"]
    frame = two_groups(60).assign(t=pa.array([last] + [0] * 59, zoned).to_pandas())
    assert "'t' (dates or times)" in " ".join(str(cm.automixt(frame, G=1).summary()).split())


@pytest.mark.parametrize("kind", [object, pd.ArrowDtype(pa.list_(pa.int64()))])
def test_a_column_of_lists_is_left_out(kind):
    frame = two_groups(60).assign(z=pd.Series([[1, k] for k in range(60)], dtype=kind))
    assert "'z' (60 different texts)" in " ".join(str(cm.automixt(frame, G=1).summary()).split())


def test_refusals_give_advice_that_applies():
    with pytest.raises(cm.InputError, match="Two columns are named 'x'"):
        cm.automixt(pa.table([XY["x"]] * 3, names=["x", "y", "x"]))
    with pytest.raises(cm.InputError, match=r"\.select\(\)\.data"):
        cm.CNmixt(read(as_parquet(XY)), 1)
    with pytest.raises(cm.InputError, match=r"Name some with columns=\. For"):
        read(as_parquet({"word": ["one", "other"]})).select()


SINCE_1960 = (dt.date(2021, 3, 4) - dt.date(1960, 1, 1)).days
SINCE_1582 = (dt.date(2021, 3, 4) - dt.date(1582, 10, 14)).days * 86400


@pytest.mark.parametrize(
    ("writer", "form", "number", "shown"),
    [
        ("write_dta", "%tdnn/dd/CCYY", SINCE_1960, "2021-03-04"),
        ("write_dta", "%-td", -1, "1959-12-31"),
        ("write_dta", "%tcDDmonCCYY_HH:MM", SINCE_1960 * 864e5 + 1500, "2021-03-04 00:00:01.500"),
        ("write_dta", "%tcHH:MM", 36e5, "01:00:00"),
        ("write_dta", "%tw", 53, "1961w2"),
        ("write_dta", "%th", 3, "1961h2"),
        ("write_dta", "%ty", 5, "5"),
        ("write_sav", "MOYR8", SINCE_1582, "2021-03-04"),
        ("write_sav", "DATETIME23.2", SINCE_1582 + 61, "2021-03-04 00:01:01"),
        ("write_sav", "DTIME11", 200_000, "55:33:20"),
        ("write_sav", "WKDAY9", 3, "3"),
        ("write_xport", "MONYY7.", SINCE_1960, "2021-03-04"),
        ("write_xport", "E8601DA10.", SINCE_1960, "2021-03-04"),
        ("write_xport", "DTDATE9.", SINCE_1960 * 86400 + 5, "2021-03-04 00:00:05"),
        ("write_xport", "MMSS5.", 75, "00:01:15"),
    ],
)
def test_times_in_any_display_format(writer, form, number, shown, tmp_path):
    frame = pd.DataFrame(XY | {"t": [number, np.nan, float(number)]})
    getattr(pyreadstat, writer)(frame, path := tmp_path / "t", variable_format={"t": form})
    table = cm.read_table(path)
    assert cells(table, "t")[:2] == [shown, ""]
    assert table.select().notes == ("Left out 't' (dates or times).",)


def test_new_rows_have_the_labels_or_the_codes_that_the_model_knows(tmp_path):
    def answers(name, codes, labels):
        frame = pd.DataFrame(dict.fromkeys("abc", codes), dtype=float)
        named = dict.fromkeys(frame, labels)
        pyreadstat.write_sav(frame, path := tmp_path / name, variable_value_labels=named)
        return path

    def density(path):
        run = command("predict", model, path)
        return pd.read_csv(io.StringIO(run.stdout))["log_density"].tolist()

    model, out, codes = tmp_path / "m.json", tmp_path / "out.csv", [1, 1, 1, 2, 2, 3] * 10
    fit = "--method", "lca", "--G", "1", "--save", model, "--out", out
    ends = {1: "never", 3: "daily"}
    command("fit", answers("ends.sav", codes, ends), *fit)
    shares = 3 * np.log([1 / 2, 1 / 6])
    assert density(answers("new.sav", [1, 3], ends)) == pytest.approx(shares, abs=0.06)
    command("fit", answers("all.sav", codes, ends | {2: "weekly"}), *fit)
    assert density(answers("new.sav", [1, 3, 4], ends)) == pytest.approx([*shares, 0], abs=0.06)
    assert "holds the codes '1', '2', '3'" in command("predict", model, out, status=2).stderr


def test_a_factor_whose_labels_are_digits_is_no_measurement():
    frame = two_groups(60).assign(z=pd.Categorical(["1", "2", "3"] * 20))
    with pytest.raises(cm.InputError, match="'z' does not hold real numbers"):
        cm.CNmixt(frame, 1)


def test_an_old_file_of_stata_says_how_its_text_was_read(tmp_path):
    frame = pd.DataFrame(XY | {"town": ["QQQQ", "b", "c"]})
    frame.to_stata(path := tmp_path / "t.dta", version=114, write_index=False)
    assert cm.read_table(path).notes == ()
    path.write_bytes(path.read_bytes().replace(b"QQQQ", "Киев".encode("cp1251")))
    assert "cp1252" in cm.read_table(path).notes[0]
    assert cm.read_table(path, encoding="cp1251").data["town"][0] == "Киев"


def test_a_value_that_haven_declares_missing():
    z = cm.read_table(CASES / "haven.rds").select().data["z"]
    assert (np.isnan(z[0]), z[1]) == (True, 0.882)
    assert z.min() > -99


def test_a_code_matches_single_precision():
    table = cm.read_table(CASES / "na32.dta", na="-99.9")
    assert table.data["x"].isna().tolist()[:4] == [True, True, True, False]
    assert table.notes == ("Took -99.9 as missing in 'x'.",)
    assert cells(table, "x")[:4] == ["-99.9"] * 3 + ["0.1"]
    res = cm.fit_file(CASES / "na32.dta", 1, model="EEE", na="-99.9").result
    coded, gap = (res.assess(np.float32([[cell, 0.5]])) for cell in (-99.9, np.nan))
    pd.testing.assert_frame_equal(coded, gap)
    # A round number is not taken for a code that single precision would round to it.
    assert read(b"x\n100000000\n5\n", na=99999999).data["x"].tolist() == [1e8, 5]


def test_the_recorded_encoding_or_the_given_one(tmp_path):
    assert list(cm.read_table(CASES / "native.rds").data) == ["Größe", "y", "Ort"]
    assert "cp1252" in cm.read_table(CASES / "label.xpt").notes[0]
    assert cm.read_table(CASES / "label.xpt", encoding="latin-1").notes == ()
    frame, word = pd.DataFrame(XY | {"s": ["qqqq", "b", "c"]}), "Омск"
    pyreadstat.write_xport(frame, path := tmp_path / "t")
    in_r = (R / "odd.rda").read_bytes().replace(b"262153\n4\nword", b"9\n4\n\\316\\354\\361\\352")
    for content in (path.read_bytes(), frame.to_json(orient="records").encode(), in_r):
        table = read(content.replace(b"qqqq", word.encode("cp1251")), encoding="cp1251")
        assert word in "".join(written(table))
    with pytest.raises(cm.InputError, match="Unknown encoding"):
        cm.read_table(CASES / "label.xpt", encoding="martian")


def test_arrows_types(tmp_path):
    start = 1_541_257_200  # noon in São Paulo, the day before one that has no midnight
    seconds = [start, start + 86400, None]
    table = read(
        as_parquet(
            XY
            | {
                "zoned": pa.array(seconds, pa.timestamp("s", "America/Sao_Paulo")),
                "nowhere": pa.array(seconds, pa.timestamp("s", "Mars/Olympus")),
                "span": pa.array([97851, 1, None], pa.duration("s")),
                "dose": pa.array([10, 47, 10]).dictionary_encode(),
                "key": pa.array([2**64 - 1, 2**64 - 9, None], pa.uint64()),
                "raw": [b"caf\xc3\xa9", b"\xff", None],
                "list": [[1, 2], [], None],
            }
        )
    )
    assert list(table.select(exclude="key").data) == ["x", "y"]
    assert cells(table, "zoned") == ["2018-11-03 12:00:00-03:00", "2018-11-04 13:00:00-02:00", ""]
    assert cells(table, "nowhere")[0] == "2018-11-03 15:00:00+00:00"
    assert (cells(table, "span")[0], cells(table, "raw")[0]) == ("27:10:51", "café")
    assert cells(table, "raw")[1] == r"b'\xff'"
    assert table.data["key"].tolist()[:2] == [2**64 - 1, 2**64 - 9]


def test_every_encoding_of_text_and_the_widest_range_of_numbers():
    table = XY | {"word": ["a", "b", "c"]}
    packed = as_parquet(table, use_dictionary=False, column_encoding={"word": "DELTA_BYTE_ARRAY"})
    assert cells(read(packed), "word") == table["word"]
    wide = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, 30)
    with np.errstate(over="raise"):
        assert read(as_parquet({"x": wide})).select().data.shape == (30, 1)


def test_a_factor_of_numbers_is_a_category_and_describes_the_groups(tmp_path):
    frame = two_groups(60, 2).assign(dose=pd.Categorical([10, 47, 10, 99] * 15))
    frame["key"] = pd.array([2**62 + k if k else None for k in range(60)], "Int64")
    frame.to_parquet(path := tmp_path / "t.parquet")
    res = cm.fit_file(path, 2, model="EII").result
    assert res.columns == ("a", "b")
    assert "dose" in res.getProfiles().to_string()
    words = "fit", path, "--G", 2, "--method", "lca", "--effort", "quick", "--json"
    assert json.loads(command(*words).stdout)["kinds"]["dose"] == "nominal"


@pytest.mark.parametrize("pieces", [False, True])
@pytest.mark.parametrize("kind", ["numbers", "text"])
def test_a_small_parquet_file_may_not_fill_the_memory(kind, pieces, monkeypatch):
    monkeypatch.setattr("contaminatedmixt._files.source.FREELY_UNPACKED", 10**5)
    column = np.zeros(10**6) if kind == "numbers" else ["a" * 5000] * 500
    file = io.BytesIO(as_parquet({"x": column}))
    with pytest.raises(cm.InputError, match="unpacks to over"):
        next(cm.read_pieces(file)) if pieces else cm.read_table(file)
    assert len(read(as_parquet({"x": np.random.default_rng(0).random(10**5)})).data) == 10**5


def test_sparks_own_folders_are_no_parts(tmp_path):
    folder = tmp_path / "_data"
    for name in ("_key=1/a.parquet", "_temporary/0/b.parquet", "_key=1/_temporary/c.parquet"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_parquet(XY))
    for source in (folder, folder / "**" / "*.parquet"):
        assert [Path(each).name for each in cm.find_parts(source)] == ["a.parquet"]


def test_lines_below_a_total_are_no_rows_unless_they_look_like_the_others(tmp_path):
    table = cm.read_table(CASES / "footer.csv")
    assert len(table.data) == 40
    assert "1 line from 'Divisor'" in table.notes[-1]
    late = (CASES / "footer.csv").read_bytes().replace(b"Divisor;;151234,5678;", b"S_zz;F;5;1,5")
    assert len(read(late).data) == 41


@pytest.mark.parametrize(
    ("last", "classes"),
    [
        (np.random.default_rng(0).poisson(4, 200), False),
        (np.arange(200) * 7 % 10, True),
        (np.repeat(range(8), [100, 50, 20, 15, 8, 3, 2, 2]), True),
    ],
)
def test_counts_are_not_called_classes(last, classes):
    notes = read(two_groups().assign(k=last).to_csv(index=False).encode()).select().notes
    assert ("numbered classes" in " ".join(notes)) == classes
