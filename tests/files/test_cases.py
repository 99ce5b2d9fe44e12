"""The files of `tests/cases`: each gives the numbers of its clean twin, and says what it did."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from tests.tables import command

FILES = Path(__file__).parents[1] / "cases" / "files"
QUICK = "--G", "2", "--model", "EEI", "--effort", "quick"


def numbers(twin):
    return pd.read_csv(FILES / twin)[["length", "mass", "depth"]].to_numpy()


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("percent_all_space_split.csv", "without their % in 'length', 'mass', 'depth'"),
        ("percent.csv", "without their % in 'mass'"),
        ("head_wavelengths.csv", "Took line 1 as the header"),
        ("head_detection_limit.csv", "Skipped line 3"),
        ("head_units_wt.csv", "Skipped line 2"),
        ("head_qualtrics.csv", "Skipped line 3"),
        ("head_two_rows_merged_down.xlsx", "from lines 1 and 2"),
        ("foot_mean_sd.csv", "2 rows that sum up others: 'Mean', 'SD'"),
        ("foot_mean_sd.xlsx", "2 rows that sum up others: 'Mean', 'SD'"),
        ("foot_remark_padded.csv", "text below the table"),
        ("foot_subtotals.csv", "2 rows that sum up others"),
        ("foot_total_n.csv", "'Total (n=60)'"),
        ("foot_unlabelled.csv", "without a label"),
        ("hidden_rows.xlsx", "3 hidden rows"),
        ("side_note.xlsx", "(notes beside the table)"),
        ("id_CustomerID.csv", "'CustomerID' (identifiers)"),
        ("id_SampleNo.csv", "'SampleNo' (identifiers)"),
        ("id_leading_zeros.csv", "'zip' (identifiers)"),
        ("id_one_repeat.csv", "'ID' (identifiers)"),
        ("id_rownames.csv", "'rownames' (identifiers)"),
        ("id_running_one_deleted.csv", "'CustomerID' (running numbers)"),
        ("id_subject.csv", "'subject' (identifiers)"),
        ("id_two_batches.csv", "'CustomerID' (identifiers)"),
        ("out_refit.csv", "'p_good' (output of an earlier fit)"),
        ("double_tabs.txt", "space-separated"),
        ("format.zip", "from the zip archive"),
        ("format_records.json", "'name' (text)"),
    ],
)
def test_it_gives_the_clean_numbers(name, note):
    chosen = cm.read_table(FILES / name).select()
    np.testing.assert_allclose(chosen.data, numbers("clean.csv"))
    assert note in " ".join(chosen.notes)


@pytest.mark.parametrize(
    ("name", "twin", "options"),
    [
        ("multiselect_three_decimals.csv", "three_decimals_clean.csv", {}),
        ("code_-99.csv", "gaps_clean.csv", {"na": -99}),
        ("gap_div0.csv", "gaps_clean.csv", {}),
        ("gap_mplus_star.dat", "gaps_clean.csv", {}),
        ("gap_nd.csv", "gaps_clean.csv", {"na": "n.d."}),
        ("gap_lt.csv", "gaps_clean.csv", {"censored": "missing"}),
    ],
)
def test_it_gives_the_numbers_of_its_twin(name, twin, options):
    np.testing.assert_allclose(cm.read_table(FILES / name, **options).select().data, numbers(twin))


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("col_year.csv", "year"),
        ("col_sex01.csv", "sex"),
        ("col_rare_flag.csv", "flag,flag2"),
        ("id_no_header.data", "V1"),
    ],
)
def test_a_possible_code_is_named_with_the_option_that_leaves_it_out(name, codes):
    assert f"give --exclude '{codes}'." in command("fit", FILES / name, *QUICK).stderr
    chosen = cm.read_table(FILES / name).select(exclude=codes)
    np.testing.assert_allclose(chosen.data, numbers("clean.csv"))
    assert "may be" not in " ".join(chosen.notes)


@pytest.mark.parametrize(
    ("name", "way_on"),
    [("gap_nd.csv", "--na 'n.d.'"), ("gap_lt.csv", "--censored half")],
)
def test_a_refusal_offers_a_way_on(name, way_on):
    assert way_on in command("fit", FILES / name, status=2).stderr


def test_a_code_is_doubted_and_once_declared_is_remembered(tmp_path):
    coded, twin, model = FILES / "code_-99.csv", FILES / "gaps_clean.csv", tmp_path / "model.json"
    assert "--na -99." in " ".join(command("fit", coded, *QUICK).stdout.split())
    declared = command("fit", coded, *QUICK, "--na", "-99", "--save", model)
    assert declared.stdout == command("fit", twin, *QUICK).stdout
    assert "Columns: length, mass, depth\n" in declared.stdout
    answers = [
        json.loads(command("predict", model, file, "--json").stdout) for file in (coded, twin)
    ]
    assert answers[0] == answers[1]
    loaded = cm.load(model)
    assert loaded.reading == {"na": ["-99"]}
    pd.testing.assert_frame_equal(
        loaded.assess(pd.read_csv(coded)), loaded.assess(pd.read_csv(twin))
    )


@pytest.mark.slow
def test_every_command_takes_the_ways_out(tmp_path):
    (path := tmp_path / "lab.csv").write_text('"open\n' + (FILES / "gap_nd.csv").read_text())
    ways, model = ("--na", "n.d.", "--skip", "1"), tmp_path / "model.json"
    assert '--skip "1:1"' in command("fit", path, status=2).stderr
    command("fit", path, *QUICK, *ways, "--save", model, "--report", tmp_path / "page.html")
    assert "--na n.d. --skip 1" in (tmp_path / "page.html").read_text()
    assert len(command("predict", model, path, "--skip", "1").stdout.splitlines()) == 61
    compared = command("compare", path, "--G", "2", "--methods", "cn,t", "--json", *ways)
    assert json.loads(compared.stdout)["n"] == 60
    command("batch", path, "--report-dir", tmp_path / "reports", "--jobs", "1", *QUICK, *ways)


def test_a_blank_line_in_one_column_is_a_missing_cell():
    lines = (path := FILES / "one_column_blank.csv").read_text().splitlines()[1:]
    expected = [float(line or "nan") for line in lines]
    np.testing.assert_array_equal(cm.read_table(path).data["x"], expected)
    refusal = command("fit", path, "--missing", "error", status=2).stderr
    assert f"ow {lines.index('') + 1}" in refusal


def test_a_workbook_is_written_back_as_the_sheet_shows_it():
    table, file = cm.read_table(FILES / "out_formats.xlsx"), io.BytesIO()
    table.write_csv(file, pd.DataFrame(index=range(60)))
    first = file.getvalue().decode("utf-8-sig").splitlines()[1]
    assert first == "S01é,00003,01/03/2024,12.5%,True,11.77,78.3,2.59"
    assert table.data["share"].iloc[0] == 12.5


def test_long_identifiers_are_written_back_unchanged(tmp_path):
    from pyarrow import parquet

    path, out = FILES / "long_ids.parquet", tmp_path / "rows.csv"
    command("fit", path, *QUICK, "--exclude", "order_id", "--out", out)
    stored = [str(each or "") for each in parquet.read_table(path)["order_id"].to_pylist()]
    assert [line.split(",")[0] for line in out.read_text().splitlines()[1:]] == stored
    assert len(set(stored)) == 60


def test_a_space_in_the_last_cell_of_a_sheet_is_nothing():
    assert cm.read_table(FILES / "stray_space.xlsx").data.shape == (50, 2)
