"""The bundled data sets, as DataFrames. Each call returns a fresh copy.

Their sources and credits are in the ``README.md`` beside the CSV files.
"""

from __future__ import annotations

from importlib import resources
from typing import TYPE_CHECKING

from .._errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def artificial() -> pd.DataFrame:
    """Two simulated groups of 200 points, and 20 points of uniform noise.

    Simulated by the recipe of Punzo, Mazza and McNicholas (2018).

    Returns
    -------
    DataFrame of shape (420, 3)
        ``x1``, ``x2`` and the class ``group``.

    Examples
    --------
    >>> artificial()["group"].unique().tolist()
    ['first', 'second', 'noise']
    """
    return _load("artificial")


def banknote() -> pd.DataFrame:
    """Six lengths of 100 genuine and 100 counterfeit Swiss banknotes.

    From Flury and Riedwyl (1988).

    Returns
    -------
    DataFrame of shape (200, 7)
        The class ``Status``, then the lengths in mm.

    Examples
    --------
    >>> banknote().shape
    (200, 7)
    """
    return _load("banknote")


def blue_crabs() -> pd.DataFrame:
    """Rear width and carapace length of 50 male and 50 female blue crabs.

    From Campbell and Mahon (1974).

    Returns
    -------
    DataFrame of shape (100, 3)
        The class ``sex``, then ``RW`` and ``CL`` in mm.

    Examples
    --------
    >>> list(blue_crabs().columns)
    ['sex', 'RW', 'CL']
    """
    return _load("blue_crabs")


def faithful() -> pd.DataFrame:
    """Length of 272 eruptions of Old Faithful, and the wait for the next.

    From Azzalini and Bowman (1990).

    Returns
    -------
    DataFrame of shape (272, 2)
        ``eruptions`` and ``waiting``, in minutes.

    Examples
    --------
    >>> faithful().shape
    (272, 2)
    """
    return _load("faithful")


def iris() -> pd.DataFrame:
    """Sepal and petal sizes of 150 irises of three species.

    From Anderson (1935).

    Returns
    -------
    DataFrame of shape (150, 5)
        Four lengths in cm, then the class ``Species``.

    Examples
    --------
    >>> iris().shape
    (150, 5)
    """
    return _load("iris")


def wine() -> pd.DataFrame:
    """13 measurements on 178 Italian wines of three cultivars.

    From Forina et al., through the UCI Machine Learning Repository (CC BY 4.0).

    Returns
    -------
    DataFrame of shape (178, 14)
        The class ``Type``, then the measurements.

    Examples
    --------
    >>> wine()["Type"].unique().tolist()
    ['Barolo', 'Grignolino', 'Barbera']
    """
    return _load("wine")


def descriptions() -> dict[str, str]:
    """List the data sets.

    Returns
    -------
    dict
        From each name to a description of one line.

    Examples
    --------
    >>> descriptions()["iris"]
    'Sepal and petal sizes of 150 irises of three species'
    """
    return dict(_DESCRIPTIONS)


def csv_text(name: str) -> str:
    """Give a data set as the text of its CSV file.

    Parameters
    ----------
    name : str
        A name from `descriptions`, in any letter case.

    Returns
    -------
    str

    Examples
    --------
    >>> csv_text("faithful").splitlines()[:2]
    ['eruptions,waiting', '3.6,79']
    """
    key = str(name).lower().removesuffix(".csv")
    if key not in _DESCRIPTIONS:
        raise InputError(f"No data set is named {name!r}. Choose from {', '.join(_DESCRIPTIONS)}.")
    return resources.files("contaminatedmixt_data").joinpath(f"{key}.csv").read_text("utf-8")


_DESCRIPTIONS = {
    "artificial": "Two simulated groups of 200 points, and 20 points of uniform noise",
    "banknote": "Six lengths of 100 genuine and 100 counterfeit Swiss banknotes",
    "blue_crabs": "Rear width and carapace length of 50 male and 50 female blue crabs",
    "faithful": "Length of 272 eruptions of Old Faithful, and the wait for the next",
    "iris": "Sepal and petal sizes of 150 irises of three species",
    "wine": "13 measurements on 178 Italian wines of three cultivars",
}


def _load(name: str) -> pd.DataFrame:
    import io

    import pandas as pd

    return pd.read_csv(io.StringIO(csv_text(name)))
