import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

from contaminatedmixt import datasets

IRIS = datasets.iris().set_axis(["a", "b", "c", "d", "kind"], axis=1).astype({"kind": str})
FIT = "fit data.csv --model EEE --label some"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    IRIS.assign(some=IRIS["kind"].where(IRIS.index % 2 == 0, "0")).to_csv("data.csv", index=False)


def run(line, status=0):
    done = CliRunner().invoke(cnmixt, line.split(), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done.stderr if status else done.stdout


def test_predict_agrees_with_the_fit():
    run("fit data.csv --exclude some --G 2 --standardize --save m.json --out fitted.csv")
    fitted, printed = pd.read_csv("fitted.csv"), run("predict m.json data.csv")
    assert pd.read_csv(io.StringIO(printed))[fitted.columns].equals(fitted)
    IRIS.iloc[[99], ::-1].to_csv("one.csv", index=False, sep=";")
    answer = json.loads(run("predict m.json one.csv --json --criterion bic --out new.csv"))
    assert answer["group"] == pd.read_csv("new.csv")["group"].tolist() == [fitted["group"][99]]
    assert answer["criterion"] == "BIC"
    IRIS[["a", "b"]].to_csv("few.csv", index=False)
    assert "'c', 'd'" in run("predict m.json few.csv", 2)
    assert "not a contaminatedmixt model" in run("predict data.csv m.json", 2)
    assert "input file" in run("fit data.csv --save data.csv", 2)


def test_labels_keep_their_names():
    answer = json.loads(run(f"{FIT} --truth kind --json --out rows.csv --save m.json"))
    assert answer["best"]["groups"] == sorted(set(IRIS["kind"]))
    assert sum(map(sum, answer["truth"]["good"])) + sum(answer["truth"]["bad"]) == 75
    assert pd.read_csv("rows.csv")["group"][::2].tolist() == IRIS["kind"][::2].tolist()
    assert (json.loads(run("predict m.json data.csv --json"))["group"] == IRIS["kind"]).mean() > 0.9
    assert "no unlabelled row has a known class" in run(f"{FIT} --truth some")


def test_agreement_by_construction_is_pointed_out():
    done = CliRunner().invoke(cnmixt, f"{FIT} --label kind --truth kind --exclude some".split())
    assert "Every row keeps its label" in done.stderr


def test_aiccond():
    assert "by BEC" in run(f"{FIT} --aiccond --criterion bec")
    assert "needs --aiccond" in run(f"{FIT} --criterion bec", 2)
    assert "needs --label" in run("fit data.csv --aiccond", 2)
