"""Doubts are data, and all renderings of a result tell the same ones."""

import html
import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from contaminatedmixt._analysis.doubts import checks
from contaminatedmixt._core.doubt import doubt

RNG = np.random.default_rng(0)
CODED = pd.DataFrame(RNG.normal(size=(120, 2)).round(3), columns=["age", "mass"])
CODED.loc[:5, "mass"] = -999


def command(*words):
    line = ["fit", "-", "--G", "1", "--model", "VVI", *words]
    return CliRunner().invoke(cnmixt, line, input=CODED.to_csv(index=False)).stdout


def test_a_doubt_has_a_code_its_columns_and_a_remedy():
    res = cm.CNmixt(CODED, 1, model="VVI")
    (found,) = (each for each in res.doubts if each.code == "missing_code")
    assert found.columns == ("mass",) and found.remedy.endswith("na=-999.")
    assert found.text.endswith(found.remedy)
    assert [each.text for each in res.doubts] == res.summary().doubts


def test_a_new_check_reaches_the_text_the_page_and_the_json(monkeypatch, tmp_path):
    def new(found):
        yield doubt("new", f"There are {found.sample.count} <rows>.", "Count again.")

    monkeypatch.setitem(checks.RANKS, new, 0)
    said, answer = "There are 120 <rows>. Count again.", json.loads(command("--json"))
    assert (answer["doubts"][0], answer["doubt_codes"][0]) == (said, "new")
    assert "--na -999" in answer["doubts"][answer["doubt_codes"].index("missing_code")]
    assert f"Doubts\n- {said}" in command("--report", str(tmp_path / "r.html"))
    assert html.escape(said) in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
def test_a_saved_caveat_keeps_its_code_and_an_older_one_its_text():
    res = cm.CNmixt(CODED[6:], 1, model="VVI", alphafix=0.6, etafix=30)
    res.save(file := io.BytesIO())
    caveat, record = res.doubts[0], json.loads(file.getvalue())
    assert (
        caveat.code == "limits_unused" and cm.load(io.BytesIO(file.getvalue())).doubts[0] == caveat
    )
    for fit in record["fits"]:
        del fit["doubts"]
    older = cm.load(io.BytesIO(json.dumps(record).encode())).doubts[0]
    assert (older.code, older.text) == ("caveat", caveat.text)


def test_the_manual_lists_exactly_the_codes_that_can_be_raised():
    source = "".join(path.read_text("utf-8") for path in Path(cm.__file__).parent.rglob("*.py"))
    raised = set(re.findall(r'\bdoubt(?:ed)?\(\s*"(\w+)"', source))
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text("utf-8")
    cells = re.findall(r"^\| (`.*?) \|", page.partition("## Doubts")[2], re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", "".join(cells))) == raised | {"caveat"}
