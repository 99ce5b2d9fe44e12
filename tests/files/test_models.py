import io
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import contaminatedmixt as cn
from tests.tables import JUNK, places, reloaded

VERSION_1 = Path(__file__).with_name("model_version_1.json")
DATA = cn.datasets.faithful()


@pytest.fixture(scope="module")
def res():
    return cn.CNmixt(DATA, G="1:3", model="EEI,VVV", standardize=True, etamax=np.inf)


def test_a_reload_answers_identically(res, tmp_path):
    res.save(tmp_path / "m.json")
    for copy in (
        cn.load(tmp_path / "m.json"),
        reloaded(reloaded(res)),
        pickle.loads(pickle.dumps(res)),
    ):
        for name in res.IC:
            assert copy.assess(DATA, name).equals(res.assess(DATA, name))
        assert copy.getIC().equals(res.getIC())
        assert repr(res).startswith(repr(copy))  # a saved model has no rows to count
        assert copy.whichBest() == res.whichBest()
        assert copy.summary().doubts == res.summary().doubts
        assert "n = 272" in str(copy.summary(parameters=True))
        assert np.array_equal(copy.getPar(G=3)["Sigma"], res.getPar(G=3)["Sigma"])
        assert copy.plot(what="criterion", ax=Figure().subplots()).lines


def test_questions_about_rows_are_refused(res):
    loaded = reloaded(res)
    questions = [loaded.getCluster, loaded.getPosterior, loaded.getSize, loaded.getDetection]
    questions += [loaded.pairs, lambda: loaded.v, lambda: loaded.agree(DATA["waiting"])]
    for view in "classification", "uncertainty", "density", "distance":
        questions.append(lambda view=view: loaded.plot(what=view, ax=Figure().subplots()))
    for question in questions:
        with pytest.raises(cn.InputError, match="needs the fitted rows"):
            question()


@pytest.mark.parametrize("names", [["1", "é"], [3, 70], [0.5, 1.5], [False, True]])
def test_classes_keep_their_types(names):
    document = json.loads(VERSION_1.read_text()) | {"classes": names}
    loaded = reloaded(cn.load(io.BytesIO(json.dumps(document).encode())))
    assert repr(loaded.predict([[8, 100], [12, 102]]).tolist()) == repr(names)


def test_version_1_keeps_its_meaning():
    loaded = cn.load(VERSION_1)
    rows = loaded.assess(pd.DataFrame({"height": [100, 102.5, 70], "mass": [8, 12, 8]}))
    assert rows["group"].tolist() == ["ash", "oak", "ash"]
    assert rows["innergroup"].tolist() == ["good", "good", "bad"]
    assert np.allclose(loaded.mu, [[8, 100], [12, 102.5]])
    assert np.allclose(loaded.Sigma[0], [[0.8, 1], [1, 7.5]])
    assert (loaded.IC["AICc"], loaded.models[1].status) == (-np.inf, "failed")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 99', "newer release"),
        ('"version": 1', '"version": 2', "'outliers'"),
        ('"normal"', '"other"', "family 'other'"),
        ("contaminatedmixt model", "x", "not a contaminatedmixt model"),
        ("null}]}", "nu", "cut off"),
        ("[0.2, 0.1], [0.1,", "[0.2, 9], [9,", "'covariance'"),
        ("[0.6, 0.4]", "[0.6, 0.9]", "'prior'"),
    ],
)
def test_refusals_give_the_cause(old, new, message):
    with pytest.raises(cn.InputError, match=message):
        cn.load(io.BytesIO(VERSION_1.read_text().replace(old, new).encode()))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["value", "key", "byte", "cut"]))
def test_a_damaged_file_is_refused_or_usable(rng, harm):
    document = json.loads(VERSION_1.read_text())
    node, key = rng.choice(list(places(document)))
    if harm == "value":
        node[key] = rng.choice(JUNK)
    elif harm == "key":
        del node[key]
    content = bytearray(json.dumps(document).encode())
    if harm == "byte":
        content[rng.randrange(len(content))] = rng.randrange(256)
    elif harm == "cut":
        del content[rng.randrange(len(content)) :]
    try:
        loaded = cn.load(io.BytesIO(content))
    except cn.InputError:
        return
    assert harm != "cut"
    assert str(loaded.summary(parameters=True)) and repr(loaded)
    assert np.isfinite(loaded.assess([8, 100])["log_density"]).all()


@pytest.mark.parametrize("key", ["settings", "details"])
@pytest.mark.parametrize("depth", [100, 800, 100_000])
def test_deep_nesting_is_refused(key, depth):
    document = json.loads(VERSION_1.read_text())
    (document if key == "settings" else document["fits"][0])[key] = {"deep": "here"}
    text = json.dumps(document).replace('"here"', "[" * depth + "]" * depth)
    with pytest.raises(cn.InputError, match="damaged"):
        cn.load(io.BytesIO(text.encode()))


def test_a_covariance_that_is_singular_within_rounding_opens_and_assesses_rows():
    almost = f"[1.0, {1 + 4e-16}], [{1 + 4e-16}, 1.0"  # an eigenvalue of -4e-16
    text, count = re.subn(r"\[0.2, 0.1\], \[0.1, [\d.]+", almost, VERSION_1.read_text())
    loaded = cn.load(io.BytesIO(text.encode()))
    assert count == 1
    # The first group now lies along a line through (8, 100).
    assert loaded.predict([[10, 105], [10, 100]]).tolist() == ["ash", "oak"]
    assert loaded.impute([[8, np.nan]]).iloc[0, 1] == pytest.approx(100, abs=0.1)
    drawn = loaded.sample(50, seed=0).query("group == 'ash'")
    assert drawn["mass"].corr(drawn["height"]) == pytest.approx(1)
