import numpy as np
import pytest

from contaminatedmixt import CNmixt, InputError
from tests import naive

X, TRUTH = naive.simulate(40, 2)
START = naive.memberships(TRUTH)

UNUSABLE = {
    "G": [0, -1, 2.5, "many", [], True],
    "model": ["XYZ", "V", []],
    "contamination": ["perhaps"],
    "initialization": ["best", None, "manual"],
    "alphafix": [0, 1, 1.5, 0.3, np.nan, "0.9", [0.9, 0.9, 0.9], []],
    "alphamin": [-0.1, 1.1, [0.5, None]],
    "etafix": [1, 0.5, np.inf],
    "etamax": [1, np.nan],
    "seed": [1.5, "a", np.nan],
    "start": [-1, 0.5],
    "iter_max": [0, 2.5, np.inf, None, True],
    "threshold": [-1, np.nan, np.inf],
    "eps": [-1, np.nan, None],
    "min_size": [-1, "3"],
    "standardize": ["no", None],
    "effort": ["hard", 3],
    "parallel": ["no"],
    "n_jobs": [0, 1.5],
    "verbose": ["yes"],
    "start_z": [
        START[1:],
        START[:, 0],
        START / 2,
        -START,
        START * np.nan,
        "z",
        np.eye(2)[[0] * 40],
    ],
    "start_v": [START],
}


@pytest.mark.parametrize(
    ("name", "value"), [(name, value) for name, values in UNUSABLE.items() for value in values]
)
def test_an_unusable_value_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=rf"(?i)\b{name}"):
        CNmixt(X, **{"G": 2, name: value})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"etafix": 10, "etamax": 5}, "etafix is above etamax"),
        ({"alphafix": 0.9, "contamination": False}, "contamination is off"),
        ({"alphamin": 0.9, "contamination": False}, "contamination is off"),
        ({"alphafix": [0.9, 0.8], "G": "2:3"}, "G must be 2"),
        ({"start_z": START, "G": "2:3"}, "single number"),
        ({"start_z": START, "G": 3}, "shape"),
        ({"start_z": START, "initialization": "kmeans"}, "go together"),
        ({"start_z": START, "start_v": START + 1}, "from 0 to 1"),
        ({"initialization": "kmeans", "effort": "thorough"}, "effort"),
        ({"parallel": False, "n_jobs": 2}, "contradicts"),
        ({"G": "1:100"}, "candidates"),
    ],
)
def test_options_that_conflict_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        CNmixt(X, **options)


def test_numpy_numbers_and_whole_floats_are_accepted():
    plain = CNmixt(X, G=2, model="EII", seed=3, iter_max=50, alphafix=0.75)
    other = CNmixt(
        X, G=np.int64(2), model="EII", seed=np.uint8(3), iter_max=50.0, alphafix=np.float32(0.75)
    )
    assert other.loglik == plain.loglik
