"""Model files that a release wrote, with what that release said of some rows."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

import contaminatedmixt as cm

FILES = sorted(Path(__file__).with_name("released").glob("*/*.json"))
each_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}-{p.stem}")
pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")


def test_every_method_and_every_version_of_the_format_has_a_file():
    cm.CNmixt(cm.datasets.faithful(), 1, model="EII").save(file := io.BytesIO())
    current = json.loads(file.getvalue())["version"]
    documents = [json.loads(path.read_text()) for path in FILES]
    assert {each["version"] for each in documents} == set(range(1, current + 1))
    assert {each["settings"]["method"] for each in documents} == set(cm.METHODS)


@each_file
def test_it_predicts_as_it_did(path):
    then = pd.read_csv(path.with_name("verdicts.csv"), dtype={"group": str})
    then = then[then["model"] == path.stem]
    now = cm.load(path).assess(then)
    assert len(then) > 10
    assert now["group"].astype(str).tolist() == then["group"].tolist()
    assert now["innergroup"].tolist() == then["innergroup"].tolist()
    assert now["log_density"].tolist() == pytest.approx(then["log_density"].tolist())


def assert_holds(new, old):
    """A later format may add fields."""
    if isinstance(old, dict):
        for key in old.keys() - {"version", "written_by"}:
            assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)


@each_file
def test_it_opens_whole(path):
    loaded, again = cm.load(path), io.BytesIO()
    loaded.save(again)
    assert_holds(json.loads(again.getvalue()), json.loads(path.read_text()))
    assert f"G = {loaded.G}" in str(loaded.summary(parameters=True))
