"""The commands on a file of answers."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

import contaminatedmixt as cm
from tests.tables import command

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SURVEY = cm.datasets.make_survey(200, careless=0).drop(columns="minutes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SURVEY.to_csv("s.csv", index=False)


@pytest.mark.parametrize(("method", "fit"), [("lca", cm.lca), ("auto", cm.automixt)])
def test_a_file_gives_what_its_frame_does_and_its_model_predicts(method, fit):
    words = ("--method", method, "--G", 3, "--json", "--save", "m.json", "--out", "o.csv")
    found, res = json.loads(command("fit", "s.csv", *words).stdout), fit(SURVEY, 3)
    assert [each["groups"] for each in found["probabilities"]] == [
        pytest.approx(line, abs=1e-3) for line in res.probabilities[[1, 2, 3]].to_numpy()
    ]
    assert (found["kinds"]["delays"], found["kinds"]["fuel_is_dear"]) == ("count", "ordinal")
    SURVEY.drop(columns="uses_taxi").assign(home="boat").to_csv("new.csv", index=False)
    done = command("predict", "m.json", "new.csv")
    assert "'boat'" in done.stderr and "'uses_taxi'" in done.stderr
    groups = pd.read_csv(io.StringIO(done.stdout))["group"]
    assert (groups == pd.read_csv("o.csv")["group"]).mean() > 0.98


def test_the_flags_set_the_kinds():
    flags = ("--categorical", "type", "--measurements", "delays", "--ordinal", "home")
    done = command("fit", "s.csv", "--method", "lca", "--G", 1, "--json", *flags)
    kinds = json.loads(done.stdout)["kinds"]
    assert [kinds[name] for name in flags[1::2]] == ["nominal", "measurement", "ordinal"]


def test_the_default_method_points_to_those_that_take_text():
    SURVEY.filter(regex="^uses").to_csv("text.csv", index=False)
    assert "--method auto" in command("fit", "text.csv", status=2).stderr


def test_a_batch_reports_each_file():
    SURVEY.iloc[:150].to_csv("t.csv", index=False)
    command(
        "batch", "s.csv", "t.csv", "--method", "lca", "--G", 3, "--report-dir", "out", "--jobs", 1
    )
    assert all("uses_train" in Path(f"out/{name}.html").read_text("utf-8") for name in "st")


def test_compare_runs_the_methods_that_can():
    found = cm.compare(SURVEY, 3, methods="lca,auto,cn", truth=SURVEY["type"])
    assert found.table["adjusted_rand"][["lca", "auto"]].min() > 0.98
    assert "lca" in command("compare", "s.csv", "--methods", "lca,auto", "--G", 3).stdout
