"""The generators of simulated data, against the papers' numbers and plain arithmetic."""

import numpy as np
import pytest
from scipy import stats

from contaminatedmixt import InputError, datasets

MEANS = [[0, 8], [8, 0], [-8, -8]]
DESIGNS = {
    "I": [np.eye(2)] * 3,
    "II": [np.diag([1, 5])] * 3,
    "III": [np.diag([1, 5]), np.diag([5, 1]), [[3, -2], [-2, 3]]],
    "IV": [np.eye(2), np.diag([20, 5]), [[15, -10], [-10, 15]]],
    "V": [np.eye(2), np.diag([45, 30]), [[15, -10], [-10, 15]]],
}
MAKERS = [
    datasets.make_contaminated_pair,
    datasets.make_directional_outliers,
    datasets.make_oclust_design,
    datasets.make_single_outlier,
    datasets.make_uniform_noise,
]


def rows(data, condition):
    return data.query(condition).filter(regex=r"^x\d").to_numpy()


def axes(values):
    """The volume, the shape and the angle in degrees, as in the paper's equation 19."""
    (small, large), vectors = np.linalg.eigh(np.cov(values.T))
    angle = np.degrees(np.arctan(vectors[1, 1] / vectors[0, 1]))
    return np.sqrt(small * large), np.sqrt(small / large), angle


@pytest.mark.parametrize("make", MAKERS)
def test_the_seed_fixes_the_rows(make):
    assert make(seed=3).equals(make(seed=3)) and not make(seed=3).equals(make(seed=4))
    with pytest.raises(InputError, match="seed"):
        make(seed=-1)


@pytest.mark.parametrize(
    ("code", "first", "second"),
    [
        ("VII", (1, 1), (3, 1)),
        ("EVI", (1, 0.7, 0), (1, 0.3, 0)),
        ("VEE", (1, 0.7, 30), (3, 0.7, 30)),
        ("eev", (1, 0.7, 30), (1, 0.7, 75)),
        ("VVV", (1, 0.7, 30), (3, 0.3, 75)),
    ],
)
def test_a_pair_has_the_papers_covariances(code, first, second):
    data = datasets.make_contaminated_pair(code, n=100_000)
    assert data["bad"].mean() == pytest.approx(0.1, abs=0.004)
    assert data["group"].mean() == pytest.approx(1.5, abs=0.006)
    for group, expected in ((1, first), (2, second)):
        found = axes(rows(data, f"group == {group} and not bad"))
        assert found[:2] == pytest.approx(expected[:2], rel=0.03)
        assert found[2 : len(expected)] == pytest.approx(expected[2:], abs=2)
        inflated = axes(rows(data, f"group == {group} and bad"))[0]
        assert inflated == pytest.approx(10 * expected[0], rel=0.06)


@pytest.mark.parametrize(("code", "overlap"), [("EII", 0.05), ("EEV", 0.15), ("VVV", 0.35)])
def test_the_overlap_is_the_integral_of_the_root_of_the_densities(code, overlap):
    data = datasets.make_contaminated_pair(code, overlap, n=100_000)
    grid, product = np.dstack(np.mgrid[-20:20:0.2, -20:20:0.2]), 1
    for group in (1, 2):
        good = rows(data, f"group == {group} and not bad")
        assert good[:, 0].mean() == pytest.approx(0, abs=0.04)
        product *= stats.multivariate_normal(good.mean(axis=0), np.cov(good.T)).pdf(grid)
    assert np.sqrt(product).sum() * 0.2**2 == pytest.approx(overlap, rel=0.05)


def test_uniform_noise_follows_table_3():
    samples = [datasets.make_uniform_noise(seed=seed) for seed in range(60)]
    noise, *groups = (
        np.vstack([rows(each, f"group == {g}") for each in samples]) for g in range(3)
    )
    assert stats.kstest(noise.ravel(), stats.uniform(-10, 20).cdf).pvalue > 0.001
    for values, centre, shape in zip(groups, (-2, 2), (0.7, 0.3), strict=True):
        assert values.mean(axis=0) == pytest.approx([centre] * 2, abs=0.08)
        assert axes(values) == pytest.approx((1, shape, -30), rel=0.1)


@pytest.mark.parametrize("p", [2, 6])
@pytest.mark.parametrize("design", DESIGNS)
def test_oclust_outliers_lie_in_the_box_and_outside_every_group(design, p):
    data = datasets.make_oclust_design(design, p=p)
    assert data.groupby("group").size().tolist() == [100, 300, 300, 300]
    outliers, regular = rows(data, "group == 0"), rows(data, "group > 0")
    assert ((regular.min(axis=0) <= outliers) & (outliers <= regular.max(axis=0))).all()
    for g, (mean, covariance) in enumerate(zip(MEANS, DESIGNS[design], strict=True)):
        gaps = data.drop(columns="group").to_numpy() - np.pad(mean, (0, p - 2))
        distance = (gaps[:, :2] @ np.linalg.inv(covariance) * gaps[:, :2]).sum(axis=1)
        distance += (gaps[:, 2:] ** 2).sum(axis=1)
        assert distance[data["group"] == 0].min() > stats.chi2(p).ppf(0.995)
        assert stats.kstest(distance[data["group"] == g + 1], stats.chi2(p).cdf).pvalue > 0.001


@pytest.mark.parametrize(("n", "p"), [(5, 2), (51, 6), (800, 50)])
def test_the_single_outlier_is_2_to_7_beyond_every_column(n, p):
    data = datasets.make_single_outlier(n, p=p)
    assert data.shape == (n + 1, p + 1) and data.index[data["group"] == 0].tolist() == [n]
    outlier, regular = rows(data, "group == 0")[0], rows(data, "group > 0")
    beyond = np.maximum(outlier - regular.max(axis=0), regular.min(axis=0) - outlier)
    assert ((beyond >= 2) & (beyond <= 7)).all()


def test_directional_outliers_are_wild_in_the_first_column_alone():
    data = datasets.make_directional_outliers()
    assert data.groupby("group").size().tolist() == [400, 600, 600]
    assert data.index[data["bad"]].tolist() == list(range(400, 411))
    first, second = rows(data, "bad").T
    assert (first[0], second[0]) == pytest.approx((10.824118, 7.574931), abs=1e-6)
    assert ((abs(first + 8.5) <= 1.5) | (abs(first - 11.5) <= 3.5)).all()
    assert abs(second - 6).max() < 4 * np.sqrt(2)


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (datasets.make_contaminated_pair, {"model": "V"}, "Unknown model"),
        (datasets.make_contaminated_pair, {"overlap": 0}, "above 0"),
        (datasets.make_contaminated_pair, {"model": "VII", "overlap": 0.9}, "at most 0.866"),
        (datasets.make_contaminated_pair, {"n": 2.5}, "whole number"),
        (datasets.make_oclust_design, {"design": 4}, "Unknown design"),
        (datasets.make_oclust_design, {"p": 1}, "from 2 to 50"),
        (datasets.make_oclust_design, {"equal": "no"}, "True or False"),
        (datasets.make_single_outlier, {"n": 4}, "from 5"),
    ],
)
def test_bad_arguments_are_explained(make, arguments, message):
    with pytest.raises(InputError, match=message):
        make(**arguments)
