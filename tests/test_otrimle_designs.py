"""The designs of Coretto and Hennig (2016), against their supplement."""

import numpy as np
import pytest

from contaminatedmixt import InputError
from contaminatedmixt.datasets._otrimle import make_otrimle_design, otrimle_designs

# The supplement's Table 1: the share of the noise region, and then of each group.
SHARES = {
    "WideNoise.2l": [0.04, 0.81, 0.15],
    "WideNoise.2h": [0.04, 0.81, 0.16],
    "WideNoise.3l": [0.06, 0.31, 0.31, 0.32],
    "WideNoise.3h": [0.05, 0.32, 0.32, 0.32],
    "SideNoise.2l": [0.10, 0.10, 0.80],
    "SideNoise.2h": [0.10, 0.10, 0.80],
    "SideNoise.3l": [0.10, 0.15, 0.35, 0.40],
    "SideNoise.3h": [0.10, 0.15, 0.35, 0.40],
    "SunSpot.3l": [0.02, 0.33, 0.32, 0.32],
    "SunSpot.3h": [0.03, 0.33, 0.32, 0.32],
    "SunSpot.5l": [0.00, 0.15, 0.30, 0.10, 0.17, 0.28],
    "SunSpot.5h": [0.00, 0.15, 0.30, 0.10, 0.17, 0.28],
    "TGauss.3l": [0.04, 0.32, 0.32, 0.32],
    "TGauss.3h": [0.01, 0.33, 0.33, 0.33],
    "TGauss.5l": [0.04, 0.14, 0.29, 0.10, 0.14, 0.28],
    "TGauss.5h": [0.01, 0.15, 0.30, 0.11, 0.15, 0.29],
    "GaussT.2l": [0.00, 0.15, 0.85],
    "GaussT.2h": [0.22, 0.12, 0.66],
    "GaussT.3l": [0.00, 0.33, 0.33, 0.33],
    "GaussT.3h": [0.23, 0.26, 0.26, 0.26],
    "Noiseless.3l": [0.00, 0.33, 0.33, 0.33],
    "Noiseless.3h": [0.00, 0.33, 0.33, 0.33],
    "Noiseless.5l": [0.00, 0.16, 0.30, 0.09, 0.15, 0.31],
    "Noiseless.5h": [0.00, 0.16, 0.30, 0.09, 0.15, 0.31],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SHARES)
def test_reference_groups_have_the_published_shares(name):
    group = make_otrimle_design(name, 60_000, seed=1)["group"]
    # The printed parameters of Noiseless.5 miss the printed shares by up to 0.017.
    slack = 0.022 if name.startswith("Noiseless.5") else 0.011
    assert np.bincount(group) / len(group) == pytest.approx(SHARES[name], abs=slack)


def test_the_list_describes_the_samples():
    designs = otrimle_designs()
    assert list(designs.index) == list(SHARES)
    for name, n, p, G, noise in designs.itertuples():
        data = make_otrimle_design(name)
        assert (n, p) == ((1000, 2) if name.endswith("l") else (2000, 20))
        assert data.shape == (n, p + 2)
        assert data["component"].max() == G == int(name[-2])
        assert (data["component"] == 0).mean() == pytest.approx(noise, abs=0.03)


def test_components_have_the_printed_parameters():
    parts = make_otrimle_design("WideNoise.3h", 40_000).groupby("component")
    noise, second = (parts.get_group(g)[["x1", "x2", "x20"]] for g in (0, 2))
    assert noise[["x1", "x2"]].agg(["min", "max"]).round(1).values.tolist() == [[-10, -5], [10, 15]]
    assert noise["x20"].std() == pytest.approx(1, abs=0.05)
    assert second.mean().tolist() == pytest.approx([7, 1, 0], abs=0.05)
    assert np.allclose(second.cov(), [[2, -1.5, 0], [-1.5, 2, 0], [0, 0, 1]], atol=0.08)


def test_the_seed_fixes_the_sample():
    first = make_otrimle_design("TGauss.3l", seed=3)
    assert first.equals(make_otrimle_design("tgauss.3L", seed=3))
    assert not first.equals(make_otrimle_design("TGauss.3l", seed=4))
    assert make_otrimle_design("TGauss.3l").equals(make_otrimle_design("TGauss.3l"))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"name": "TGauss.2l"}, "Choose from WideNoise.2l"),
        ({"n": 0}, "n must"),
        ({"n": 2.5}, "n must"),
        ({"n": True}, "n must"),
        ({"seed": -1}, "seed must"),
    ],
)
def test_bad_arguments_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        make_otrimle_design(**{"name": "TGauss.3l"} | given)
