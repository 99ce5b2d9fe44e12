"""Every sentence of a summary and a report is held against the result that it describes."""

from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contaminatedmixt as cm
from contaminatedmixt._methods.auto import search
from tests.views.claims import GENERAL, PATTERNS
from tests.views.sentences import sentences

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
RANGES = [range(1, 4), range(1, 10), range(1, 3), range(2, 3), range(2, 4)]
KINDS = ["groups", "skew", "outliers", "flag", "copy", "gaps", "ratings", "few", "close"]


def table(seed, kinds):
    rng, n = np.random.default_rng(seed), 16 if "few" in kinds else 90
    gap = 7 if "groups" in kinds else 2.5 * ("close" in kinds)
    values = rng.normal(size=(n, 3)) + gap * np.eye(3)[np.arange(n) % rng.integers(2, 4)]
    X = pd.DataFrame(np.exp(values / 2) if "skew" in kinds else values, columns=list("abc"))
    if "ratings" in kinds:
        X = X.round().clip(-1, 2)
    if "outliers" in kinds:
        X.iloc[: rng.integers(1, 6), 1] += 80
    if "flag" in kinds:
        X["flag"] = 1.0 * (np.arange(n) % 5 == 0)
    if "copy" in kinds:
        X["copy"] = np.exp(X["a"] / 4) if rng.integers(2) else X["a"] + X["c"]
    if "gaps" in kinds:
        X.loc[rng.random(n) < rng.choice([0.1, 0.6, 0.8]), "b"] = np.nan
    return X


def analyse(X, call, G):
    """The result, all the fits of its search, and some facts about it."""
    options = {"model": ["EII", "VII", "EEI", "VVI", "EEE", "VVV"], "effort": "quick", "n_jobs": 1}
    if auto := call == "auto":
        with mock.patch.object(search, "describe_choice", wraps=search.describe_choice) as spy:
            res, fits = cm.automixt(X, G, **options), spy.call_args.args[0]
    else:
        fits = list((res := cm.CNmixt(X, G := G[:3], **options))._fits)
        res = res.getBestModel(model="EII") if call == "picked" else res
    if auto and (shift := shifted(res, fits)):
        fits = [replace(f, criteria={"BIC": f.criteria["BIC"] + shift}) for f in fits]
    clear, group = res.getOutliers()["clear"].to_numpy(), np.asarray(res.getCluster())
    return SimpleNamespace(
        X=X,
        res=res,
        fits=fits,
        asked=G,
        auto=auto,
        clear=clear,
        suspect=res.getOutliers()["suspect_group"].to_numpy(),
        picked=call == "picked",
        fitted=X[list(res.columns)],
        used=X[~clear] if auto else X,
        bad=(res.getDetection()["innergroup"] == "bad").to_numpy(),
        spent=0 if auto else sum(clear[group == g].mean() > 0.5 for g in set(group)),
        bic=res.IC["BIC"],
        name=f"{'contaminated' if res.contamination else 'Gaussian'} {res.model}, G = {res.G}",
    )


def shifted(res, fits):
    """What the rest of the table adds to the BIC of a fit in a subspace."""
    best = max(fit.criteria["BIC"] for fit in fits if fit.valid) if res._fit.subspace else None
    return best is not None and res._fit.origin.choice.best_bic - best


def faults(case, told):
    for sentence in told:
        if not GENERAL.match(sentence):
            found = [
                (claim, m) for key, claim in PATTERNS.items() if (m := key.fullmatch(sentence))
            ]
            if not (found and all(claim(case, *m.groups()) for claim, m in found)):
                yield f"{'False' if found else 'Unchecked'}: {sentence}"


def cases():
    kinds = st.sets(st.sampled_from(KINDS), min_size=1, max_size=3)
    tables = st.builds(table, st.integers(0, 999), kinds)
    return st.tuples(tables, st.sampled_from(["auto", "cn", "picked"]), st.sampled_from(RANGES))


@given(cases())
@settings(max_examples=30)
def test_every_sentence_of_a_summary_is_true(arguments):
    case = analyse(*arguments)
    assert not list(faults(case, sentences(case.res)))


@pytest.mark.slow
@given(cases())
@settings(max_examples=8)
def test_every_sentence_of_a_report_is_true(tmp_path_factory, arguments):
    case = analyse(*arguments)
    assert not list(faults(case, sentences(case.res, tmp_path_factory.mktemp("page") / "r.html")))


@pytest.mark.parametrize("columns", [9, 45])
def test_so_is_every_sentence_on_selected_columns_or_components(columns, tmp_path):
    X, rng = table(0, {"groups", "outliers"}), np.random.default_rng(0)
    more = rng.normal(size=(90, columns)) + (columns > 9) * X[["a"]].to_numpy() * rng.random(
        columns
    )
    case = analyse(X.join(pd.DataFrame(more).add_prefix("v")), "auto", range(1, 5))
    assert case.res.dimensions < columns
    assert not list(faults(case, sentences(case.res, tmp_path / "r.html")))


def test_the_sentences_of_another_result_are_found_false():
    one, other = (analyse(table(0, {kind}), "auto", range(1, 4)) for kind in ("groups", "outliers"))
    assert sum(each.startswith("False") for each in faults(other, sentences(one.res))) > 2
