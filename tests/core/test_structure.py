import csv
from pathlib import Path

import pytest

from contaminatedmixt import CNmixt
from tests import naive

SHARED = Path(__file__).resolve().parents[3] / "shared"
REFERENCE = SHARED / "reference" / "best_known.csv"
COLUMNS = {"artificial": 2, "wine": 13, "iris": 4, "banknote": 6, "faithful": 2, "blue_crabs": 2}


def counts(p):
    X, _ = naive.simulate(120, p)
    fits = CNmixt(X, G="1:4", initialization="random.post", iter_max=1).models
    return {(fit.model, fit.G, fit.contamination): fit.npar for fit in fits}


@pytest.mark.parametrize("p", [1, 2, 7])
def test_parameter_counts_follow_the_published_table(p):
    found = counts(p)
    assert len(found) == (14 if p == 1 else 90)
    assert found == {(m, G, kind): naive.count_parameters(m, G, p, kind) for m, G, kind in found}


@pytest.mark.skipif(not REFERENCE.exists(), reason="the table of R's results is not here")
@pytest.mark.parametrize("name", COLUMNS)
def test_parameter_counts_equal_those_of_r(name):
    rows = [r for r in csv.DictReader(REFERENCE.read_text().splitlines()) if r["dataset"] == name]
    expected = {(r["model"], int(r["G"]), r["contamination"] == "True"): r["npar"] for r in rows}
    assert counts(COLUMNS[name]) == {key: int(count) for key, count in expected.items()}
