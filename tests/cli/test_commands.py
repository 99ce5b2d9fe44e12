import inspect
import io
import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt
from contaminatedmixt import datasets

EEI = ["--G", "2", "--model", "EEI"]
ARTIFICIAL = datasets.csv_text("artificial")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "data.csv").write_text(ARTIFICIAL)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(*arguments, **options):
    return CliRunner().invoke(cnmixt, arguments, catch_exceptions=False, **options)


def answer(*arguments, **options):
    done = run("fit", *arguments, "--json", **options)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def test_help_loads_no_heavy_package():
    script = (
        "import sys; from contaminatedmixt_cli.main import cnmixt\n"
        "for words in ['--help'], ['fit', '--help']: cnmixt(words, standalone_mode=False)\n"
        "print({'numpy', 'pandas', 'numba', 'rich'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "--alphafix" in done.stdout
    assert done.stdout.endswith("set()\n")


def test_version():
    assert run("--version").stdout == f"cnmixt {contaminatedmixt.__version__}\n"


def test_datasets():
    assert [line.split()[0] for line in run("datasets").stdout.splitlines()] == list(
        datasets.descriptions()
    )
    assert pd.read_csv(io.StringIO(run("datasets", "iris").stdout)).equals(datasets.iris())
    assert run("datasets", "nope").exit_code == 2


def test_json_has_the_papers_fit():
    found = answer("data.csv", *EEI, "--truth", "GROUP")
    best = found["best"]
    assert (found["n"], found["columns"]) == (420, ["x1", "x2"])
    assert (best["model"], best["G"], best["contamination"], best["npar"]) == ("EEI", 2, True, 11)
    assert best["BIC"] == pytest.approx(-3737.98, abs=0.02)
    assert sum(best["sizes"]) == 420
    assert len(best["outliers"]) == 18
    assert set(best["outliers"]) <= set(range(401, 421))
    assert [each["contamination"] for each in found["candidates"]].count(True) == 1
    truth = found["truth"]
    assert dict(zip(truth["classes"], truth["bad"], strict=True)) == {
        "first": 0,
        "second": 0,
        "noise": 18,
    }


def test_another_spelling_on_standard_input_gives_the_same_answer():
    text = ARTIFICIAL.replace(",", ";").replace(".", ",")
    assert answer("-", *EEI, input=text.encode("utf-16")) == answer("data.csv", *EEI)


def test_the_summary_fits_a_screen_and_notes_go_elsewhere():
    done = run("fit", "data.csv", "--G", "1:2", "--model", "EEI")
    assert done.stderr.startswith("Note: Left out 'group' (text).\n")
    assert "contaminated EEI, G = 2" in done.stdout
    assert "counting from 1" in done.stdout
    assert "largest tried" in done.stdout
    assert len(done.stdout.splitlines()) <= 24


def test_classes_coded_as_numbers_are_not_fitted():
    text = ARTIFICIAL.replace("first", "1").replace("second", "2").replace("noise", "3")
    assert answer("-", *EEI, "--truth", "group", input=text)["columns"] == ["x1", "x2"]


def test_class_names_cannot_steer_the_terminal():
    text = ARTIFICIAL.replace("first", "[red]\x1b[2J")
    shown = run("fit", "-", *EEI, "--truth", "group", input=text, color=True).stdout
    assert r"[red]\x1b[2J" in shown
    assert "adjusted Rand index" in shown


def test_out_and_plot(folder):
    best = answer("data.csv", *EEI, "--out", "rows.csv", "--plot", "fit.png")["best"]
    lines = (folder / "rows.csv").read_text().splitlines()
    assert [line.rsplit(",", 7)[0] for line in lines] == ARTIFICIAL.splitlines()
    rows = pd.read_csv("rows.csv")
    assert list(np.flatnonzero(rows["innergroup"] == "bad") + 1) == best["outliers"]
    assert list(np.flatnonzero(rows["p_good"] <= 0.5) + 1) == best["outliers"]
    assert list(np.bincount(rows["fitted_group"])[1:]) == best["sizes"]
    assert rows["p_group"].between(0.5, 1).all()
    assert (folder / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_criterion_chooses_the_winner():
    words = ["data.csv", "--G", "2:3", "--model", "EEI,VVI"]
    by_aic, by_bic = answer(*words, "--criterion", "aic"), answer(*words)
    assert by_aic["best"]["npar"] > by_bic["best"]["npar"]
    assert by_aic["criterion"] == "AIC"


def test_every_model_option_reaches_the_library(monkeypatch):
    real, given = contaminatedmixt.CNmixt, {}

    def spy(X, G, **settings):
        given.update(settings, G=G)
        inspect.signature(real).bind(X, **settings)
        return real(X, G=1, model="EII")

    monkeypatch.setattr("contaminatedmixt._tasks.filefit.cluster", spy)
    flags = (
        "--G 2 --model VVV --contamination no --standardize --effort quick --alphafix 0.9,0.8 "
        "--alphamin 0.6 --etafix 5 --etamax 9,8 --min-size 4 --initialization kmeans --start 2 "
        "--seed 0 --iter-max 7 --threshold 0 --eps 1e-9 --jobs 1"
    )
    answer("data.csv", *flags.split())
    assert given == dict(
        {"G": "2", "model": "VVV", "contamination": False, "standardize": True, "effort": "quick"},
        alphafix=[0.9, 0.8],
        alphamin=0.6,
        etafix=5,
        etamax=[9, 8],
        min_size=4,
        initialization="kmeans",
        start=2,
        seed=0,
        iter_max=7,
        threshold=0,
        eps=1e-9,
        n_jobs=1,
        verbose=True,
    )


@pytest.mark.parametrize(
    ("words", "text", "message"),
    [
        ("absent.csv", None, "no file 'absent.csv'"),
        ("data.csv --model XYZ", None, "'XYZ'"),
        ("data.csv --G 0", None, "G cannot be 0"),
        ("data.csv --G 1:1000000000", None, "G cannot be"),
        ("data.csv --criterion DIC", None, "'BIC'"),
        ("data.csv --alphafix high", None, "--alphafix"),
        ("data.csv --alphafix 2", None, "--alphafix"),
        ("data.csv --iter-max -1", None, "--iter-max"),
        ("data.csv --truth nope", None, "No column is named 'nope'"),
        ("data.csv --columns x1,x2 --truth x2", None, "both --columns and --truth"),
        ("data.csv --out data.csv", None, "is the input"),
        ("data.csv --out absent/rows.csv", None, "does not exist"),
        ("data.csv --out rows.xlsx", None, ".csv"),
        ("data.csv --plot fit.doc", None, ".png"),
        ("data.csv --out a.svg --plot a.svg", None, "same file"),
        ("-", "x,y\n1,5\n3,oops\n2,2\n", "Row 2 of the data has 'oops' in column 'y'"),
        ("-", "x,y\n1,5\n3,inf\n2,2\n7,1\n", "'y' in row 2 is infinite"),
        ("- --G 5", "x,y\n1,5\n3,4\n", "rows"),
        ("-", "x;y\n1,234;5\n2,500;7\n", '--decimal ","'),
    ],
)
def test_bad_input_gets_a_message_and_status_2(folder, words, text, message):
    done = run("fit", *words.split(), input=text)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert [each.name for each in folder.iterdir()] == ["data.csv"]
    assert (folder / "data.csv").read_text() == ARTIFICIAL


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_fit_quietly(folder):
    endless = "fit data.csv --threshold 0 --iter-max 1000000 --out rows.csv".split()
    with subprocess.Popen(
        [sys.executable, "-m", "contaminatedmixt_cli", *endless],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit "ignore".
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stderr.readline().startswith("Note")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
        assert process.stderr.read().endswith("Interrupted.\n")
    assert [each.name for each in folder.iterdir()] == ["data.csv"]
