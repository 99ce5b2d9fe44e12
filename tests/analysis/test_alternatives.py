import io
import json
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm

IRIS = cm.datasets.iris()


@pytest.fixture(scope="module")
def iris():
    return cm.automixt(IRIS)


def test_the_three_species_are_on_offer(iris):
    others = iris.alternatives()
    assert iris.G == 2 and max(each.adjusted_rand(IRIS["Species"]) for each in others) > 0.85
    assert all(cm.adjusted_rand(*pair) < 0.75 for pair in combinations([iris, *others], 2))
    assert [len(cm.alternatives(iris, top)) for top in (0, 1)] == [0, 1]


def test_an_alternative_is_a_full_result(iris, tmp_path):
    other = iris.alternatives()[0]
    assert (other.predict(IRIS) == other.getCluster()).all() and other.alternatives() == []
    assert str(other.summary()).startswith("Alternative 1: ")
    other.report(tmp_path / "other.html", bootstrap=3)
    assert ".alternatives()[0]" in (tmp_path / "other.html").read_text()
    other.save(tmp_path / "other.json")
    assert (cm.load(tmp_path / "other.json").predict(IRIS) == other.getCluster()).all()


def test_one_with_more_groups_than_bic_likes_has_its_pictures(tmp_path):
    rng = np.random.default_rng(5)
    res = cm.automixt(rng.normal(size=(60, 2)) + np.outer(np.arange(60) % 2, [2.6, 0]))
    other = res.alternatives()[0]
    assert res.G == 1 < other.G
    other.report(tmp_path / "other.html")
    assert "This alternative answer has" in (tmp_path / "other.html").read_text()
    plt.close(other.plot(what="criterion").figure)


def test_a_saved_model_keeps_them(iris):
    iris.save(file := io.BytesIO())
    loaded = cm.load(io.BytesIO(file.getvalue()))
    for before, after in zip(iris.alternatives(), loaded.alternatives(), strict=True):
        assert (after.predict(IRIS) == before.getCluster()).all()
        assert after.verdict == before.verdict


@pytest.mark.parametrize("groups", [1, 2, 3, 4])
def test_a_plain_answer_has_none(groups):
    rng = np.random.default_rng(groups)
    values = rng.normal(size=(360, 3)) + 7 * np.eye(4, 3)[np.arange(360) % groups]
    for res in (cm.automixt(values), cm.CNmixt(values, "1:5", contamination=False)):
        assert groups == res.G and res.alternatives() == []
        assert "alternatives" not in str(res.summary())


def test_two_crossed_groupings_are_both_found_and_named():
    rng = np.random.default_rng(0)
    species, sex = rng.integers(2, size=(2, 400))
    shifts = np.c_[3.6 * species, 3.6 * species, 3.4 * sex, 3.4 * sex]
    table = pd.DataFrame(shifts + rng.normal(size=(400, 4)), columns=["hue", "wing", "mass", "leg"])
    res = cm.automixt(table, 2)
    (other,) = res.alternatives()
    assert res.adjusted_rand(species) > 0.9 and other.adjusted_rand(sex) > 0.9
    line = str(res.summary()).splitlines()[2]
    assert line.endswith(": res.alternatives()[0]") and "mass" in line and "hue" not in line


def test_a_search_by_bic_has_them_too():
    res = cm.CNmixt(IRIS.iloc[:, :4], "2:3", contamination=False)
    other = res.alternatives()[0]
    assert (res.G, other.G) == (2, 3) and other.loglik in [each.loglik for each in res.models]
    assert cm.CNmixt(IRIS.iloc[:, :4], label=IRIS["Species"]).alternatives() == []


def test_the_flag_selects_one(tmp_path):
    def run(*more):
        arguments = [
            "fit",
            str(tmp_path / "iris.csv"),
            "--G",
            "2:3",
            "--contamination",
            "no",
            *more,
        ]
        return CliRunner().invoke(cnmixt, arguments)

    IRIS.to_csv(tmp_path / "iris.csv", index=False)
    assert ": --alternative 1\n" in run().stdout
    offer = json.loads(run("--json").stdout)["alternatives"][0]
    taken = json.loads(run("--json", "--alternative", "1").stdout)
    assert (
        (taken["best"]["G"], taken["verdict"]) == (offer["G"], offer["verdict"]) == (3, "partial")
    )
    refused = run("--alternative", "1", "--model", "VEV")
    assert refused.exit_code == 2 and "no other answer" in refused.stderr
