import html
import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cn
from contaminatedmixt._files.gathering import output_names

SMALL = ["--G", "2", "--model", "VVV"]
DATA = cn.datasets.csv_text("faithful")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(DATA)


@pytest.fixture
def reported(monkeypatch):
    """The files that were fitted, with a quick stand-in for their reports."""
    titles = []

    def report(self, path, criterion, *, title, **rest):
        if title == "stop.csv":
            raise KeyboardInterrupt
        titles.append(title)
        Path(path).write_text(title)

    monkeypatch.setattr(cn.Result, "report", report, raising=False)
    return titles


def run(*words):
    return CliRunner().invoke(cnmixt, words, catch_exceptions=False)


def batch(*words):
    return run("batch", "--report-dir", "out", "--jobs", "1", *SMALL, *words)


@pytest.mark.slow
def test_workers_write_what_fit_writes_and_a_failure_stops_nothing():
    Path("=1+1.csv").write_text("")
    done = batch(".", "--jobs", "2")
    assert done.exit_code == 1
    assert "Failed: =1+1.csv" in done.stderr
    summary = pd.read_csv("out/summary.csv")
    assert summary[["file", "status"]].to_numpy().tolist() == [
        ["'=1+1.csv", "failed"],
        ["a.csv", "ok"],
    ]
    run("fit", "a.csv", *SMALL, "--out", "rows.csv")
    assert Path("out/a.rows.csv").read_bytes() == Path("rows.csv").read_bytes()
    assert summary["outliers"][1] == (pd.read_csv("rows.csv")["innergroup"] == "bad").sum()


@pytest.mark.slow
def test_resume_redoes_only_what_changed(reported):
    Path("b.csv").write_text(DATA)

    def redone(*words):
        reported.clear()
        assert batch("**/*.csv", *words).exit_code == 0
        return reported

    assert redone("--resume") == ["a.csv", "b.csv"]
    assert redone("--resume") == []
    Path("b.csv").write_text(DATA.replace("79", "78", 1))
    assert redone("--resume") == ["b.csv"]
    Path("out/a.html").unlink()
    assert redone("--resume") == ["a.csv"]
    assert redone() == ["a.csv", "b.csv"]
    assert redone("--resume", "--seed", "3") == ["a.csv", "b.csv"]


def test_ctrl_c_leaves_an_index_and_finished_work(reported):
    Path("stop.csv").write_text(DATA)
    assert batch(".").exit_code == 130
    entries = json.loads(Path("out/summary.json").read_text())
    assert [entry["status"] for entry in entries] == ["ok", "unfinished"]
    assert batch("a.csv", "--resume").exit_code == 0
    assert reported == ["a.csv"]


def test_names_never_collide():
    files = ["x/a.csv", "y/A.csv", "x/a.tsv", "index.csv", "<b>.csv", "b.csv", "nul.csv", "#.csv"]
    names = output_names(files)
    assert len({name.casefold() for name in names} - {"index", "nul"}) == len(files)
    assert all(re.fullmatch(r"[\w.]+", name) for name in names)


def test_other_files_are_not_overwritten():
    assert "inside the report folder" in run("batch", "a.csv", "--report-dir", ".").stderr
    Path("out").mkdir()
    Path("out/index.html").write_text("mine")
    assert batch("a.csv").exit_code == 2
    assert Path("out/index.html").read_text() == "mine"


@pytest.mark.slow
def test_the_reports_command_repeats_the_run():
    Path("it's b.csv").write_text(DATA)
    words = [*SMALL, "--method", "t", "--set", "df=7", "--standardize", "--json"]
    first = run("fit", "it's b.csv", *words, "--report", "r.html").stdout
    assert json.loads(first)["method"] == "t"
    assert json.loads(first)["best"]["df"] == [7, 7]
    command = html.unescape(re.search(r"cnmixt (fit [^<]*)", Path("r.html").read_text())[1])
    assert run(*shlex.split(command), "--json").stdout == first


@pytest.mark.parametrize(
    "words", ["--set df", "--set G=2", "--set df=3", "--method t --etamax 5", "--report a.csv"]
)
def test_wrong_calls(words):
    assert run("fit", "a.csv", *words.split()).exit_code == 2


def test_bootstrap_joins_the_text_and_the_json():
    words = ["fit", "a.csv", *SMALL, "--bootstrap", "8"]
    assert "Bootstrap of 8 refits" in run(*words).stdout
    sure = json.loads(run(*words, "--json").stdout, parse_constant=pytest.fail)["bootstrap"]
    assert (sure["replicates"], len(sure["flagged"]), len(sure["stability"])) == (8, 272, 2)


@pytest.mark.slow
def test_none_means_the_default_of_every_option():
    names = "columns exclude header sep sheet truth label weights criterion seed contamination"
    summary = cn.batch("a.csv", "out", 2, model="VVV", **dict.fromkeys(names.split()))
    assert summary["status"].tolist() == ["ok"]
    assert ">cnmixt fit a.csv --G 2 --model VVV<" in Path("out/a.html").read_text("utf-8")
    assert cn.batch("a.csv", "out", 2, columns=None, resume=True)["status"].tolist() == ["ok"]
