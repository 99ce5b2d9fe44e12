import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

from contaminatedmixt import CNmixt, InputError, cluster, teigen
from tests import naive

X, TRUTH = naive.simulate(100, 2, apart=10, bad=0)


def run(command, values, options):
    text = pd.DataFrame(values, columns=["a", "b"]).to_csv(index=False)
    return CliRunner().invoke(cnmixt, [command, "-", *options.split()], input=text)


def test_doubts_count_rows_as_the_list_of_outliers_does():
    far = np.vstack([X, [1e7, 1e7]])
    answer = json.loads(run("fit", far, "--G 2 --model VVV --json").stdout)
    assert answer["best"]["outliers"][-1] == 101
    assert any(doubt.startswith("Row 101 is so far") for doubt in answer["doubts"])
    assert "Row 100 is so far" in " ".join(CNmixt(far, 2, model="EEE").summary().doubts)


def test_compare_counts_rows_from_1_and_spells_flags():
    gappy = X.copy()
    gappy[4, 0] = np.nan
    printed = " ".join(run("compare", gappy, "--G 2 --methods t,noise").stdout.split())
    assert "in row 5 is missing" in printed and "--missing drop" in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method tclust --effort quick", "--effort does not apply to --method 'tclust'"),
        ("--view profile", "belong to --plot"),
        ("--method tclust --G 3 --set k=2", "repeats an option"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(options, message):
    refusal = run("fit", X, options)
    assert refusal.exit_code == 2 and message in refusal.stderr


def test_a_methods_own_way_to_give_g_replaces_the_default():
    assert [fit.G for fit in cluster(X, method="tclust", k=2).models] == [2]
    assert cluster(X, method="rimle", initial=TRUTH + 1).G == 2
    with pytest.raises(InputError, match="dfstart has no use"):
        teigen(X, 2, df=4, dfstart=9)


def test_a_report_repeats_a_given_start(tmp_path):
    CNmixt(X, start_z=np.eye(2)[TRUTH], model="EEE").report(tmp_path / "report.html")
    assert "start_z=start_z" in (tmp_path / "report.html").read_text()
