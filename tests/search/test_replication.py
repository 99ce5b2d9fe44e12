import numpy as np
import pandas as pd

import contaminatedmixt as cm
from contaminatedmixt._search import replication

ROUND = {"model": "EII", "contamination": False}
RNG = np.random.default_rng(0)
GROUP = np.arange(300) % 3
APART = RNG.normal(size=(300, 2)) + np.array([[0, 0], [10, 0], [40, 0]])[GROUP]


def codes(res):
    return [each.code for each in res.doubts]


def test_a_plain_maximum_is_reached_by_most_starts():
    high = np.arange(8) % 2 == RNG.integers(2, size=(300, 1))
    res = cm.lca(pd.DataFrame(RNG.random(high.shape) < np.where(high, 0.8, 0.2)), 2)
    found = res.replication
    assert found["starts"] == 20 and found["reached"] >= 18 and not found["higher"]
    assert f"{found['reached']} of 20 fresh starts reached this maximum." in str(res.summary())
    assert not {"maximum_once", "higher_maximum"} & set(codes(res))


def test_a_poor_start_is_exposed():
    start = np.where(GROUP < 2, 1, 2 + (APART[:, 1] > 0))  # joins two groups, and halves the third
    poor, best = cm.CNmixt(APART, 3, initial=start, **ROUND), cm.CNmixt(APART, 3, **ROUND)
    assert (
        abs(poor.replication["gain"] - (best.loglik - poor.loglik)) < 0.1 < poor.replication["gain"]
    )
    assert "higher_maximum" in codes(poor) and "higher_maximum" not in codes(best)
    told = f"did at least as well, and {poor.replication['higher']} found a higher maximum"
    assert told in " ".join(str(poor.write_up()).split())


def test_a_maximum_that_nothing_else_reaches_is_doubted(monkeypatch):
    """A tight clump in a wide cloud, which only the given start knows of."""
    monkeypatch.setattr(replication, "_SEARCHES", 0)
    rng = np.random.default_rng(1)
    values = np.vstack([rng.normal(size=(2000, 4)), 1e-4 * rng.normal(size=(8, 4))])
    start = np.repeat([1, 2], [2000, 8])
    res = cm.CNmixt(values, 2, model="VII", contamination=False, initial=start)
    assert res.replication["reached"] == 0 and "maximum_once" in codes(res)


def test_it_does_not_apply_to_one_group_labels_or_trimming():
    fits = cm.CNmixt(APART, 1), cm.CNmixt(APART, label=GROUP + 1, **ROUND), cm.tclust(APART, 3)
    assert [each.replication for each in fits] == [None] * 3


def test_many_rows_are_judged_on_a_part(monkeypatch):
    monkeypatch.setattr(replication, "_MOST_ROWS", 150)
    found = cm.CNmixt(APART, 3, **ROUND).replication
    assert found["rows"] == 150 and found["reached"] > 5
