"""A simulated survey, with columns of every kind."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._options import checks
from ._drawing import stream

if TYPE_CHECKING:
    import pandas as pd

_TYPES = {"driver": 0.45, "rider": 0.35, "cyclist": 0.2}
_USES = {  # the probability of a yes in each type
    "car": (0.97, 0.1, 0.15),
    "bus": (0.05, 0.92, 0.2),
    "train": (0.08, 0.8, 0.5),
    "bicycle": (0.06, 0.1, 0.97),
    "taxi": (0.05, 0.4, 0.05),
    "motorway": (0.9, 0.08, 0.08),
}
_SCALE = ("strongly disagree", "disagree", "neutral", "agree", "strongly agree")
_VIEWS = {  # the typical place on that scale
    "parking_matters": (3.8, 0.5, 0.2),
    "fuel_is_dear": (3.6, 1.0, 0.8),
    "fares_are_fair": (0.5, 3.4, 2.6),
    "buses_are_reliable": (0.4, 3.6, 1.2),
    "roads_feel_safe": (3.5, 2.8, 0.4),
    "weather_matters": (0.3, 1.0, 3.7),
    "travel_is_exercise": (0.2, 0.7, 3.9),
    "time_to_read": (0.2, 3.7, 0.4),
}
_HOMES = {"centre": (0.1, 0.4, 0.6), "suburb": (0.45, 0.5, 0.35), "village": (0.45, 0.1, 0.05)}
# For each type: the mean age, the share of women, the mean wellbeing, and who would switch.
_BACKGROUND = ((47.0, 0.45, 62.0, 0.3), (40.0, 0.62, 57.0, 0.55), (36.0, 0.4, 70.0, 0.1))


def make_survey(
    n: int = 600, *, careless: float = 0.02, seed: int = 0, background: bool = False
) -> pd.DataFrame:
    """Simulate a survey on travel to work, with three types of respondent and a few careless ones.

    Parameters
    ----------
    n : int, default 600
    careless : float, default 0.02
        The share of the respondents who tick their answers at random. They come last.
    seed : int, default 0
    background : bool, default False
        Add ``age`` and ``sex``, which go with the type, and the outcomes ``wellbeing``, from 0 to
        100, and ``would_switch``. The other columns stay as they are.

    Returns
    -------
    DataFrame of shape (n, 19), or (n, 23)
        ``respondent``; six yes/no columns whose names begin with ``uses``; eight ordered ratings;
        ``home``; the count ``delays``; the measurement ``minutes``; and the true ``type``, which is
        "careless" for those rows. About 2% of the ratings are missing.

    Examples
    --------
    >>> make_survey()["type"].value_counts()["careless"].item()
    12
    """
    import pandas as pd

    rng, count = stream(seed), checks.whole("n", n, 1, 10**8)
    if checks.number("careless", careless, 0.0) > 1:
        raise checks.refusal("careless", "a share from 0 to 1", careless)
    kind = rng.choice(len(_TYPES), count, p=list(_TYPES.values()))
    blind = np.arange(count) >= count - round(careless * count)

    def ticked(chances: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.int64]:
        """From the (levels, types) weights of one question."""
        own = np.where(blind[:, None], 1.0, chances.T[kind]).cumsum(axis=1)
        return np.asarray((rng.rand(count, 1) * own[:, -1:] > own).sum(axis=1))

    table = pd.DataFrame({"respondent": np.arange(1, count + 1)})
    for name, yes in _USES.items():
        table[f"uses_{name}"] = np.array(["no", "yes"])[ticked(np.array([1 - np.array(yes), yes]))]
    for name, places in _VIEWS.items():
        codes = ticked(np.exp(-(np.subtract.outer(np.arange(len(_SCALE)), places) ** 2) / 0.9))
        codes[rng.rand(count) < 0.02] = -1
        table[name] = pd.Categorical.from_codes(codes, pd.Index(_SCALE), ordered=True)
    table["home"] = np.array(list(_HOMES))[ticked(np.array(list(_HOMES.values())))]
    table["delays"] = rng.poisson(rng.gamma(3.0, np.array([2.0, 5.0, 0.4])[kind] / 3))
    table["minutes"] = rng.normal(np.array([32.0, 45.0, 24.0])[kind], 6.0).round(1)
    table["type"] = np.where(blind, "careless", np.array(list(_TYPES))[kind])
    if checks.switch("background", background):
        age, women, wellbeing, switching = np.array(_BACKGROUND).T[:, kind]
        table["age"] = np.clip(rng.normal(age, 11.0), 18, 75).round()
        table["sex"] = np.where(rng.rand(count) < women, "female", "male")
        table["wellbeing"] = np.clip(rng.normal(wellbeing, 12.0), 0, 100).round(1)
        table["would_switch"] = np.where(rng.rand(count) < switching, "yes", "no")
    return table
