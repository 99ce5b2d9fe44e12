import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from contaminatedmixt._analysis.resampling.subsamples import draw_subsample
from contaminatedmixt._input.data import make_sample
from contaminatedmixt.estimators import AutoMixture

ROUND = {"model": "EII", "contamination": False}
RNG = np.random.default_rng(0)
APART = pd.DataFrame(RNG.normal(size=(120, 2)) + 9 * np.eye(2)[np.arange(120) % 2])
APART = APART.add_prefix("x").rename(index="row {}".format)
IRIS = cm.datasets.iris().iloc[:, :4]


def test_plain_groups_always_return():
    firm = cm.stability(cm.CNmixt(APART, "1:3", **ROUND), 4)
    assert firm.G.to_dict() == {2: 4} and firm.verdicts.to_dict() == {"distinct": 4}
    assert firm.adjusted_rand.tolist() == [1.0] * 4 and (firm.rows == 1).all()
    assert firm.groups.to_numpy().tolist() == [[1, 1, 0]] * 2
    assert firm.rows.index.equals(APART.index) and "distinct in 4" in repr(firm)


def test_the_figures_are_those_of_the_call_on_each_subsample():
    def fit(rows):
        return cm.CNmixt(rows, "2:4", model="VVI", contamination=False, standardize=True)

    res = fit(IRIS)
    firm, groups = res.stability(5, share=0.5, seed=3), res.getCluster()
    draws = [draw_subsample(res._sample, 0.5, np.random.default_rng([3, k])) for k in range(5)]
    repeats = [fit(IRIS[weights > 0]) for weights in draws]
    others = [each.predict(IRIS) for each in repeats]
    assert firm.G.to_dict() == pd.Series([each.G for each in repeats]).value_counts().to_dict()
    assert firm.adjusted_rand == pytest.approx([cm.adjusted_rand(groups, e) for e in others])
    for g, found in firm.groups["jaccard"].items():
        best = [
            max(((groups == g) & (e == h)).sum() / ((groups == g) | (e == h)).sum() for h in set(e))
            for e in others
        ]
        assert found == pytest.approx(np.mean(best))
    assert firm.rows[:50].mean() > firm.rows[50:].mean()


def test_cuts_through_a_disc_move():
    radius, angle = np.random.default_rng(1).random((2, 400))
    disc = np.sqrt(radius) * np.exp(2j * np.pi * angle)
    res = cm.CNmixt(np.c_[disc.real, disc.imag], 3, **ROUND)
    assert res.stability(8, share=0.5).adjusted_rand.mean() < 0.8
    assert "stability(res)" in res.bootstrap(2).notes[-1]
    assert "G was imposed" in res.stability(1).notes[0]


def test_automixt_chooses_its_columns_again():
    """The flag has a third value in one row. Without that row it is left out."""
    table = APART.assign(flag=[2.0, *[0.0, 0.0, 1.0, 1.0] * 30][:120], more=RNG.normal(size=120))
    res = cm.automixt(table, 2, categorical=None, **ROUND)
    assert "flag" in res.columns
    assert "flag" not in res._again(np.arange(120.0).clip(max=1)).columns


def test_seeds_matter_and_workers_do_not():
    res = cm.CNmixt(IRIS, 4, **ROUND)
    one, two = (res.stability(4, n_jobs=jobs).adjusted_rand.tolist() for jobs in (1, 2))
    assert one == two == pickle.loads(pickle.dumps(res)).stability(4).adjusted_rand.tolist()
    assert one != res.stability(4, seed=1).adjusted_rand.tolist()


def test_a_picked_fit_is_picked_again():
    res = cm.CNmixt(APART, "1:3", **ROUND).getBestModel(G=3)
    assert res.stability(3).G.to_dict() == {3: 3}


@pytest.mark.filterwarnings("ignore:The KL divergence")
@pytest.mark.parametrize("method", [each for each in cm.METHODS if each != "rimle"])
def test_every_method_can_be_repeated(method):
    options = {"model": "VVV"} if method in ("cn", "t", "lca", "noise", "auto") else {}
    options |= {"maxO": 8, "grossOuts": range(6), "model": "VVV"} if method == "oclust" else {}
    firm = cm.cluster(APART, 2, method=method, **options).stability(2)
    assert (firm.replicates, firm.failed) == (2, 0) and firm.groups["jaccard"].min() > 0.7


def test_cross_validation_is_repeated_too():
    assert cm.CNmixtCV(APART, "1:2", k=3, **ROUND).stability(2).G.to_dict() == {2: 2}


def test_subsamples_respect_weights_and_classes():
    rng, values = np.random.default_rng(0), np.arange(20.0)[:, None]
    counts = np.arange(20.0)
    drawn = draw_subsample(make_sample(values, weights=counts), 0.8, rng)
    assert drawn.sum() == 0.8 * 190 and (drawn <= counts).all()
    drawn = draw_subsample(make_sample(values, weights=counts + 0.5), 0.8, rng)
    assert (drawn > 0).sum() == 16 and ((drawn == 0) | (drawn == counts + 0.5)).all()
    labelled = cm.CNmixt(values, label=[1] * 15 + [2] * 5, model="E", contamination=False)._sample
    assert np.add.reduceat(draw_subsample(labelled, 0.8, rng), [0, 15]).tolist() == [12, 4]


def test_failures_are_counted():
    res = cm.CNmixt(APART, 2, **ROUND)
    again = res._again

    def without_first_row(weights):
        if not weights[0]:
            raise cm.FitError("It needs the first row.")
        return again(weights)

    res._again = without_first_row
    firm = res.stability(10, share=0.5)
    assert 0 < firm.failed == 10 - firm.replicates and "needs the first row" in firm.notes[0]
    with pytest.raises(cm.FitError, match="every subsample"):
        cm.CNmixt(APART[:8], 2, **ROUND).stability(2, share=0.1)


@pytest.mark.parametrize("wrong", [{"replicates": 0}, {"share": 1}, {"share": "most"}])
def test_bad_arguments_are_refused(wrong):
    with pytest.raises(cm.InputError, match=next(iter(wrong))):
        cm.CNmixt(APART, 2, **ROUND).stability(**wrong)


def test_it_needs_the_rows_and_its_own_fit(tmp_path):
    res = cm.CNmixt(APART, "2:3", **ROUND)
    res.save(file := io.BytesIO())
    with pytest.raises(cm.InputError, match="rows"):
        cm.load(io.BytesIO(file.getvalue())).stability()
    with pytest.raises(cm.InputError, match="not of the best fit"):
        res.report(tmp_path / "a.html", stability=res.getBestModel(G=3).stability(1))


def test_the_command_prints_and_reports_it(tmp_path):
    IRIS.to_csv(tmp_path / "iris.csv", index=False)
    words = ["fit", str(tmp_path / "iris.csv"), "--model", "VEV", "--stability", "3"]
    done = CliRunner().invoke(cnmixt, [*words, "--json", "--report", str(tmp_path / "a.html")])
    record = json.loads(done.stdout)["stability"]
    assert sum(record["G"].values()) == len(record["adjusted_rand"]) == 3
    assert len(record["rows"]) == 150
    assert "repeated on 3 subsamples" in (tmp_path / "a.html").read_text()
    assert "repeated on 3 subsamples" in CliRunner().invoke(cnmixt, words).stdout


def test_an_estimator_keeps_both_checks_on_the_rows_that_it_was_given():
    twice = pd.concat([IRIS, IRIS], ignore_index=True)
    res = AutoMixture("2:4", powers=None).fit(twice).result_
    assert [len(each.getCluster()) for each in res.alternatives()][:1] == [300]
    assert len(res.stability(1).rows) == 300
