"""Small tables whose groups are known, and helpers for the tests of several layers."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm

JUNK = [None, True, -1, 0, 3, 10**400, 1e9, np.nan, "", "nan", [], [[1], 2], {}, {"a": 1}]


def two_groups(n=200, p=3, seed=0):
    """Even rows lie around 0, and odd ones around 8."""
    values = np.random.default_rng(seed).normal(size=(n, p)) + 8 * (np.arange(n)[:, None] % 2)
    return pd.DataFrame(values, columns=list("abcdefghijklmnopqrst"[:p]))


def lognormal(n=300, groups=2, seed=0):
    """Groups that are normal after the logarithm, in turn as in `two_groups`."""
    logs = np.random.default_rng(seed).normal(0, 0.7, (n, 2)) + 4 * (np.arange(n)[:, None] % groups)
    return pd.DataFrame(np.exp(logs), columns=["a", "b"])


def automatic_case(name):
    """A table of `cases/automatic`, and its true groups if it has any."""
    X = pd.read_csv(Path(__file__).parent / "cases" / "automatic" / f"{name}.csv")
    return X.drop(columns="kind", errors="ignore"), X.get("kind")


def command(*words, status=0):
    """What `cnmixt` did, which must have ended with this status."""
    done = CliRunner().invoke(cnmixt, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


def saved(res):
    """Its model file, which must be strict JSON."""
    res.save(file := io.BytesIO())
    json.loads(file.getvalue(), parse_constant=pytest.fail)
    return file.getvalue()


def reloaded(res):
    return cm.load(io.BytesIO(saved(res)))


def places(node):
    """Every entry of a JSON record, as its holder and its key."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])
