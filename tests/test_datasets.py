import numpy as np
import pytest

from contaminatedmixt import InputError, datasets

SHAPES = {
    "artificial": (420, 2),
    "banknote": (200, 6),
    "blue_crabs": (100, 2),
    "faithful": (272, 2),
    "iris": (150, 4),
    "wine": (178, 13),
}


def test_every_set_is_listed():
    assert list(datasets.descriptions()) == list(SHAPES)


@pytest.mark.parametrize(("name", "shape"), SHAPES.items())
def test_sets_have_their_published_sizes(name, shape):
    data = getattr(datasets, name)()
    assert data.select_dtypes("number").shape == shape
    assert data.notna().all(axis=None)


def test_wine_is_scikit_learns():
    theirs = pytest.importorskip("sklearn.datasets").load_wine()
    ours = datasets.wine()
    np.testing.assert_array_equal(ours.drop(columns="Type"), theirs.data)
    assert list(ours["Type"]) == [["Barolo", "Grignolino", "Barbera"][k] for k in theirs.target]


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"'\.\./wine'.*artificial, banknote"):
        datasets.csv_text("../wine")
