"""The choice by consensus, and each row's support."""

import io
import json
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from contaminatedmixt._analysis.choice.consensus import rand_indices
from contaminatedmixt._analysis.choice.normality import looks_normal
from contaminatedmixt._analysis.doubts.search import choice_doubts
from contaminatedmixt._core.choice import Choice, Leader
from contaminatedmixt._core.mixture import Mixture
from tests.tables import command, lognormal, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")


@cache
def iris():
    return cm.CNmixt(cm.datasets.iris().select_dtypes("number"), "1:3", contamination=False)


def partitions(res, G):
    sound = [m for m in res.models if G == m.G and m.status not in ("failed", "degenerate")]
    return {m.model: np.asarray(res.getCluster(G=G, model=m.model)) for m in sound}


@pytest.mark.slow
@given(arrays(np.int64, (3, 12), elements=st.integers(0, 3)))
@settings(max_examples=40)
def test_the_indices_are_those_of_scikit_learn(codes):
    expected = [[adjusted_rand_score(a, b) for b in codes] for a in codes]
    assert rand_indices(list(codes)) == pytest.approx(np.array(expected))


@pytest.mark.slow
def test_agreement_is_the_mean_index_with_the_other_fits_of_the_same_g():
    found, table = partitions(iris(), 3), iris().getIC("consensus")
    for model, own in found.items():
        others = [adjusted_rand_score(own, each) for name, each in found.items() if name != model]
        shown = table.query("G == 3 and model == @model")["consensus"].item()
        assert shown == pytest.approx(np.mean(others))
    assert table.query("G == 1")["consensus"].isna().all()
    assert "consensus" not in iris().getIC()


def test_support_is_the_share_of_the_fits_that_place_a_row_alike():
    own, votes = np.asarray(iris().getCluster("consensus", G=3)), []
    for other in partitions(iris(), 3).values():
        renamed = [np.array([0, *names])[other] == own for names in permutations([1, 2, 3])]
        votes.append(max(renamed, key=np.sum))
    support = iris().getSupport("consensus", G=3)
    assert support.to_numpy() == pytest.approx(np.mean(votes, axis=0))
    assert support.min() < 0.8 < support[:50].min()  # only setosa is beyond dispute


@cache
def arcs():
    """Two curved groups, which BIC cuts into pieces."""
    rng = np.random.default_rng(0)
    angle, truth = rng.uniform(0, 2.4, 400), np.arange(400) % 2
    X = np.c_[np.cos(angle), np.sin(angle)] + rng.normal(0, 0.06, (400, 2)) + 4 * truth[:, None]
    return cm.CNmixt(X, "1:9", contamination=False, effort="quick"), truth


@pytest.mark.slow
def test_the_consensus_keeps_whole_what_bic_cuts_up():
    res, truth = arcs()
    assert res.G > 2
    assert adjusted_rand_score(truth, res.getCluster("consensus")) == 1
    assert any('method="auto"' in doubt for doubt in res.summary().doubts)


@pytest.mark.slow
def test_one_cloud_is_one_group_and_clear_groups_raise_no_doubt():
    cloud = np.random.default_rng(0).normal(size=(200, 2))
    assert cm.CNmixt(cloud, "1:3").getBestModel("consensus").G == 1
    assert not any("agree" in doubt for doubt in cm.CNmixt(two_groups(), "1:3").summary().doubts)


def test_a_saved_model_makes_the_same_choice():
    res, file = arcs()[0], io.BytesIO()
    res.save(file)
    again = cm.load(io.BytesIO(file.getvalue()))
    assert str(again.whichBest("consensus")) == str(res.whichBest("consensus"))
    assert again.getIC("consensus").equals(res.getIC("consensus"))


def test_the_command_takes_it_as_a_criterion(tmp_path):
    lognormal().to_csv(path := tmp_path / "data.csv", index=False)
    words = "fit", path, "--G", "2", "--criterion", "consensus"
    answer = json.loads(command(*words, "--json", "--out", tmp_path / "rows.csv").stdout)
    assert answer["criterion"] == "consensus"
    assert len(answer["support"]) == 300
    assert (tmp_path / "rows.csv").read_text().splitlines()[0].endswith(",support,suspect_group")


@pytest.mark.parametrize(
    ("agreements", "lead", "words"),
    [
        ((0.9, 0.85), 50, "about as much on 3 groups (0.85) as on 2 (0.90)"),
        ((0.4, 0.2), 50, "agree poorly (0.40)"),
        ((0.9, 0.6), 3, "One group and 3 groups fit almost equally well"),
        ((0.9, 0.6), 50, ""),
    ],
)
def test_an_unsure_choice_says_so(agreements, lead, words):
    leaders = [Leader(G, "", value, 0.0) for G, value in enumerate(agreements, 2)]
    doubts = [each.text for each in choice_doubts(Choice(50, leaders, 2, 3, 5, 3, lead))]
    assert len(doubts) == bool(words)
    assert words in "".join(doubts)


@pytest.mark.slow
def test_bic_keeps_its_choice_where_many_rows_show_normal_groups():
    data = cm.datasets.make_otrimle_design("SunSpot.5l", seed=2).query("component > 0")
    res = cm.CNmixt(data[["x1", "x2"]], 5, contamination=False)
    agreement = res.getIC("consensus")["consensus"]
    assert (
        res.whichBest("consensus")["consensus"] == res.whichBest("BIC")["BIC"] != agreement.argmax()
    )
    assert res.adjusted_rand(data["group"], "consensus") > 0.85
    res.save(file := io.BytesIO())
    assert cm.load(io.BytesIO(file.getvalue())).whichBest("consensus") == res.whichBest("consensus")


@pytest.mark.parametrize("flaw", ["none", "skew", "flat", "tilt", "few"])
def test_the_test_of_shape_sees_each_kind_of_flaw(flaw):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(300 if flaw == "few" else 1000, 2))
    others = {"skew": rng.gamma(8, size=1000), "flat": rng.random(1000), "tilt": rows @ [0.3, 1]}
    rows[:, 1] = others.get(flaw, rows[:, 1])
    normal = Mixture(np.ones(1), rows.mean(axis=0)[None], np.diag(rows.var(axis=0))[None])
    assert looks_normal(normal, rows) == (flaw == "none")
