import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from contaminatedmixt._files import reading

X = pd.DataFrame(np.random.default_rng(0).integers(1, 60, (400, 2)), columns=["a", "b"])
ROWS = "".join(f"{a};{b};s{k}\n" for k, (a, b) in enumerate(X.to_numpy()))
TEXT = f"a;b;site\n{ROWS}"
FILES = {
    "late comma": f"{TEXT}1,5;900,25;x\n".encode(),
    "late code page": f"{TEXT}1;2;é\n".encode("cp1252"),
    "breaks and gaps": (TEXT + '1;2;"x\n""y"";\n"\n;;\n# remark\n' * 30 + ROWS).encode(),
    "footnote": f"Title\n\n{TEXT}Total;9;\n\nSource: our own\n".encode(),
    "utf-16": f"sep=;\n{TEXT}".replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(TEXT.encode("utf-8-sig")),
    "empty column": (TEXT + "1;NA;x\n" * 50).encode(),
}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    cm.CNmixt(X, 2, model="EII", contamination=True).save(
        path := tmp_path_factory.mktemp("m") / "m"
    )
    return str(path)


def predict(model, content, *options):
    return CliRunner().invoke(cnmixt, ["predict", model, "-", *options], input=content)


def in_small_pieces(monkeypatch):
    monkeypatch.setattr(reading, "_WHOLE", 0)
    monkeypatch.setattr(reading, "_PIECE_CELLS", 70)


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("options", [(), ("--json",)])
def test_pieces_give_what_the_whole_gives(model, monkeypatch, name, options):
    whole = predict(model, FILES[name], *options)
    in_small_pieces(monkeypatch)
    pieces = predict(model, FILES[name], *options)
    assert whole.exit_code == 0 and len(list(cm.read_pieces(io.BytesIO(FILES[name])))) > 10
    assert (pieces.stdout_bytes, pieces.stderr) == (whole.stdout_bytes, whole.stderr)


@pytest.mark.slow
@pytest.mark.parametrize("index", [X.index, X.index * 2 + 5, list(X.index), X.index.astype(str)])
def test_parquet_keeps_the_types_and_index_of_the_whole(model, monkeypatch, index):
    pa, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    arrow = pa.Table.from_pandas(X.set_axis(index)).append_column("c", pa.array([1] * 399 + [None]))
    parquet.write_table(arrow, file := io.BytesIO(), row_group_size=150)
    table, whole = cm.read_table(io.BytesIO(file.getvalue())), io.BytesIO()
    names = ["outlier_score", "clear_outlier", "suspect_group"]
    odd = cm.load(model).getOutliers(X).set_axis(names, axis=1)
    table.write_csv(whole, cm.load(model).assess(X).join(odd))
    in_small_pieces(monkeypatch)
    assert predict(model, file.getvalue()).stdout_bytes == whole.getvalue()


@pytest.mark.parametrize(
    ("last", "message"),
    [("1;oops;x", "Row 401 of"), ("1;inf;x", "row 401 is"), ("1;2;3;4", "Line 402 has")],
)
def test_a_late_fault_names_its_row_and_leaves_no_file(model, monkeypatch, tmp_path, last, message):
    in_small_pieces(monkeypatch)
    done = predict(model, f"{TEXT}{last}\n", "--out", str(tmp_path / "out.csv"))
    assert done.exit_code == 2 and message in done.stderr
    assert not list(Path(tmp_path).iterdir())


def test_a_row_in_no_group_has_no_probability_of_it():
    verdicts = cm.noisemixt(X, 1, model="EII").assess([[30, 30], [1e4, 1e4]])
    assert verdicts["group"].tolist()[1] == 0
    assert verdicts["p_group"].isna().equals(verdicts["group"] == 0)
