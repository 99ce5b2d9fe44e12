import io
import json

import numpy as np
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from matplotlib.figure import Figure
from scipy.stats import norm
from sklearn.metrics import adjusted_rand_score

from contaminatedmixt import CNmixt, InputError, datasets, dCN, impute, m_step, read_table
from contaminatedmixt.estimators._detectors import ContaminatedOutlierDetector

FULL = datasets.faithful().astype(float)
GAPPY = FULL.copy()
GAPPY.iloc[::10, 1] = np.nan
GAPPY.iloc[5] = np.nan
COUNTS = np.arange(272) % 4
GAUSSIAN = {"G": 2, "model": "VVV", "contamination": False}


def regression(res, x):
    return res.mu[:, 1] + res.Sigma[:, 0, 1] / res.Sigma[:, 0, 0] * (x - res.mu[:, 0])


def test_densities_and_imputed_values_are_in_the_units_of_the_data():
    res = CNmixt(GAPPY, standardize=True, **GAUSSIAN)
    joint = res.prior * norm.pdf(3, res.mu[:, 0], np.sqrt(res.Sigma[:, 0, 0]))
    assert res.assess([3, np.nan])["log_density"][0] == pytest.approx(np.log(joint.sum()))
    assert res.impute([3, np.nan]).iloc[0, 1] == pytest.approx(
        joint @ regression(res, 3) / joint.sum()
    )
    filled = impute(res)
    assert filled.where(GAPPY.notna()).equals(GAPPY)
    np.testing.assert_allclose(filled.iloc[5], res.prior @ res.mu)
    text = str(res.summary())
    assert "n = 271" in text and "30 of 544 cells, in 29 rows" in text and "assessed: 1 row" in text


def test_a_labelled_row_is_filled_from_its_own_class():
    label = np.where(FULL["eruptions"] > 3, 1, 2)
    label[0] = 2
    res = CNmixt(GAPPY, label=label, **GAUSSIAN)
    assert res.impute().iloc[0, 1] == pytest.approx(regression(res, FULL.iloc[0, 0])[1])


def test_the_distribution_honours_gaps_and_m_step_refuses_them():
    assert dCN([1, np.nan], [0, 0], [[1, 0.5], [0.5, 2]], 1)[0] == pytest.approx(norm.pdf(1))
    with pytest.raises(InputError, match="missing"):
        m_step(GAPPY, "VVV", np.ones(272))


def test_counts_are_those_of_repeated_rows():
    res, truth = CNmixt(FULL, weights=COUNTS, **GAUSSIAN), (FULL["waiting"] > 75).to_numpy()
    group, classes = res.group.repeat(COUNTS), truth.repeat(COUNTS)
    assert res.n == len(group) and res.getSize().tolist() == np.bincount(group)[1:].tolist()
    assert res.adjusted_rand(truth) == pytest.approx(adjusted_rand_score(classes, group))
    assert res.agree(truth).iloc[1, 0] == (classes & (group == 1)).sum()
    bars = res.plot(xmarg=0, ymarg=0, ax=Figure().add_subplot()).patches
    edges = [*(bar.get_x() for bar in bars), bars[-1].get_x() + bars[-1].get_width()]
    expected = np.histogram(FULL["eruptions"].repeat(COUNTS), edges, density=True)[0]
    np.testing.assert_allclose([bar.get_height() for bar in bars], expected)


@pytest.mark.parametrize("what", ["classification", "uncertainty", "density", "distance"])
def test_plots_own_up_to_gaps(what):
    ax = CNmixt(GAPPY, **GAUSSIAN).plot(what=what, ax=Figure().add_subplot())
    assert "29 rows with" in " ".join(ax.texts[-1].get_text().split())


def test_the_detector_keeps_its_level_on_rows_with_gaps():
    rows = np.random.default_rng(0).normal(size=(4000, 4))
    detector = ContaminatedOutlierDetector(1, model="EII", significance=0.1).fit(rows)
    rows[:, 1:] = np.nan
    assert (detector.predict(rows) == -1).mean() == pytest.approx(0.1, abs=0.025)


def test_the_command_takes_weights_and_missing_and_writes_imputed_columns(tmp_path):
    text, out = GAPPY.assign(seen=COUNTS).to_csv(index=False), tmp_path / "filled.csv"

    def run(*words):
        words = ["fit", "-", "--G", "2", "--model", "EEE", "--json", "--weights", "seen", *words]
        return CliRunner().invoke(cnmixt, words, input=text)

    answer = json.loads(run("--missing", "drop", "--impute", str(out)).stdout)
    assert answer["n"] == 272 and answer["columns"] == list(FULL)
    assert (
        answer["n_fitted"]
        == sum(answer["best"]["sizes"])
        == COUNTS[GAPPY.notna().all(axis=1)].sum()
    )
    assert read_table(out).data["imputed_waiting"].count() == 272
    assert "--missing use" in run("--missing", "error").stderr


ROWS = "a,1.5,7\nb,2.5,4\nc,0.5,9\n"


@pytest.mark.parametrize(
    "body",
    [",cm,kg/m2\n" + ROWS, ",-,-\n" + ROWS, ROWS + "Total,4.5,\n", ROWS + "Source: our survey,,\n"],
)
def test_units_totals_and_remarks_are_skipped_with_a_note(body):
    table = read_table(io.StringIO("site,x,y\n" + body))
    assert table.select().data["x"].tolist() == [1.5, 2.5, 0.5] and "Skipped" in table.notes[0]


@pytest.mark.parametrize(
    "body",
    [
        ",-,-\nd,-,2\n" + ROWS,
        ROWS + "average,1,2\nd,3,4\n",
        "average,1,2\n" + ROWS + "average,3,4\n",
    ],
)
def test_rows_that_only_resemble_them_are_kept(body):
    assert len(read_table(io.StringIO("site,x,y\n" + body)).data) == 5


@pytest.mark.parametrize("junk", ["n.d.", "<0.5", "(n.d.)"])
def test_junk_is_never_a_missing_cell(junk):
    with pytest.raises(InputError, match="Row 1"):
        read_table(io.StringIO(f"site,x,y\nd,{junk},{junk}\n{ROWS}")).select()
