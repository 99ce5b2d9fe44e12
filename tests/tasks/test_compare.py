import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from sklearn.metrics import adjusted_rand_score

from contaminatedmixt import InputError, cluster, compare, datasets

TABLE = datasets.artificial()
X = TABLE[["x1", "x2"]]


@pytest.fixture(scope="module")
def found():
    return compare(X, 2, truth=TABLE["group"])


@pytest.mark.slow
def test_every_method_finds_the_two_groups_and_most_flag_the_noise(found):
    assert list(found.table.index) == "cn t mscn mst noise otrimle tclust oclust".split()
    assert (found.table["G"] == 2).all()
    for _, group in found.groups[:400].items():
        assert adjusted_rand_score(TABLE["group"][:400][group > 0], group[group > 0]) > 0.9
    noise = found.consensus["position"] >= 400
    assert noise.sum() >= 18 and (~noise).sum() <= 3
    assert not {"BIC", "loglik"} & set(found.table.columns)


def test_the_tables_follow_from_the_methods_own_results(found):
    t, cn = cluster(X, 2, method="t").detection, cluster(X, 2).detection
    bad_t, bad_cn = t["innergroup"] == "bad", cn["innergroup"] == "bad"
    assert found.table.loc["t", "outliers"] == bad_t.sum()
    assert found.table.loc["cn", "adjusted_rand"] == pytest.approx(
        adjusted_rand_score(TABLE["group"], cn["group"])
    )
    assert found.agreement.loc["t", "cn"] == pytest.approx(
        adjusted_rand_score(t["group"], cn["group"])
    )
    assert found.overlap.loc["t", "cn"] == (bad_t & bad_cn).sum() / (bad_t | bad_cn).sum()
    assert set(found.consensus.index) == set(np.flatnonzero(found.flags.sum(axis=1) >= 5))


def test_trimming_borrows_g_and_takes_its_own_options():
    found = compare(X, "1:3", methods="tclust,cn", options={"tclust": {"alpha": 0.1}})
    assert found.table["G"].tolist() == [2, 2] and found.table.loc["tclust", "outliers"] == 42
    assert "G = 2" in found.notes[0]


@pytest.mark.slow
def test_a_method_that_cannot_use_gaps_keeps_its_line():
    gappy = X.mask(X > 15)
    assert compare(gappy, 2, methods="cn,noise").table["status"].tolist() == ["converged", "failed"]
    assert compare(gappy, 2, methods="noise", missing="drop").table["status"].tolist() == [
        "converged"
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "kmeans"}, "Unknown method"),
        ({"methods": "tclust"}, "Give a single G"),
        ({"methods": "cn", "options": {"t": {}}}, "not among the methods"),
        ({"methods": "cn", "options": {"cn": {"alpha": 1}}}, "does not apply"),
    ],
)
def test_wrong_calls_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare(X, **options)


@pytest.mark.slow
def test_the_command_gives_json_rows_and_a_page(tmp_path):
    data, rows, page = (tmp_path / name for name in ("<b>.csv", "rows.csv", "page.html"))
    TABLE.to_csv(data, index=False)
    arguments = (
        "--G 2 --methods cn,noise,tclust --truth group --set tclust.alpha=0.1 --json".split()
    )
    run = CliRunner().invoke(
        cnmixt, ["compare", str(data), *arguments, "--out", str(rows), "--report", str(page)]
    )
    answer = json.loads(run.stdout)
    assert [len(method["outliers"]) for method in answer["methods"]] == [18, 19, 42]
    assert (
        sorted(answer["consensus"])
        == (np.flatnonzero(pd.read_csv(rows)["votes"] >= 2) + 1).tolist()
    )
    assert "&lt;b&gt;.csv" in page.read_text()


def test_ot_tclust_borrows_the_number_of_groups():
    options = {"cn": {"model": "EEI"}, "ot_tclust": {"alpha": [0, 0.05], "nstart": 20}}
    X = datasets.artificial()[["x1", "x2"]]
    table = compare(X, "1:2", methods="cn,ot_tclust", options=options).table
    assert table.loc["ot_tclust", ["status", "G"]].tolist() == ["converged", 2]
