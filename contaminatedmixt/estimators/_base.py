"""What every estimator shares: checking rows, running a search, and assessing new rows.

An estimator is a role (see `_roles`) joined to a method, which supplies `_search`. It is a
dataclass, since scikit-learn wants a constructor that only stores its arguments.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.arrays import Flags, Floats
from .._core.mixture import Assessment
from .._errors import InputError
from .._input.data import as_frame, as_numbers
from .._messages import respelt
from .._result.result import Result
from ._copies import distinct_rows, on_all_rows


class SearchEstimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator, ABC):  # type: ignore[misc]
    """An estimator that keeps the best fit of a search."""

    # The method's own names for our parameters, so that its errors can speak of ours.
    _renamed: ClassVar[dict[str, str]] = {
        "G": "n_components",
        "iter_max": "max_iter",
        "seed": "random_state",
        "weights": "sample_weight",
    }

    criterion: str
    max_iter: int
    n_jobs: int | None
    random_state: int | np.random.RandomState | None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    @abstractmethod
    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        """Run the method, with its weights, limit, seed and workers, and ``G`` or ``label``."""

    def _describe(self, result: Result) -> None:
        """Set the fitted attributes that only this method has."""

    def _as_table(self, values: Any) -> pd.DataFrame:
        names = getattr(self, "feature_names_in_", None)
        names = [f"x{j + 1}" for j in range(values.shape[1])] if names is None else names
        return as_frame(values).set_axis(names, axis=1).reset_index(drop=True)

    def _fit_rows(self, values: Floats, weights: Floats | None, **arguments: Any) -> None:
        data = self._as_table(values)
        # To scikit-learn, None is one core unless joblib is configured otherwise.
        jobs = effective_n_jobs(None) if self.n_jobs is None else self.n_jobs
        seed = as_seed(self.random_state)
        arguments |= {"iter_max": self.max_iter, "seed": seed, "n_jobs": jobs}
        try:
            search = self._search_distinct(data, weights, arguments)
        except InputError as error:
            raise type(error)(respelt(error, self._spell)) from None
        best = search.getBestModel(self.criterion)
        self.search_, self.result_ = search, best
        self.n_components_, self.model_ = best.G, best.model
        self.weights_, self.means_ = best.prior, best.mu
        self.covariances_ = best._parameter("Sigma")
        self.n_iter_, self.converged_ = best.iter_stop, best.status == "converged"
        self.outliers_ = best._fit.rows().bad
        self._describe(best)

    def _spell(self, name: str, rest: str) -> str | None:
        return self._renamed[name] + rest if name in self._renamed else None

    def _search_distinct(
        self, data: pd.DataFrame, weights: Floats | None, arguments: dict[str, Any]
    ) -> Result:
        label = arguments.get("label")
        if (distinct := distinct_rows(data, weights, label)) is None:
            return self._search(data, weights=weights, **arguments)
        rows, places = distinct
        counts = np.bincount(places, weights).astype(np.float64)
        labels = {} if label is None else {"label": label[rows]}
        search = self._search(data.iloc[rows], weights=counts, **arguments | labels)
        return on_all_rows(search, data, places, label, weights)

    def _cells(self) -> dict[str, Any]:
        takes_gaps = self.__sklearn_tags__().input_tags.allow_nan
        return {"dtype": np.float64, "ensure_all_finite": "allow-nan" if takes_gaps else True}

    def _training_rows(self, X: ArrayLike, y: Any = "no_validation") -> Any:
        return validate_data(self, X, y, ensure_min_samples=2, **self._cells())

    def _new_rows(self, X: ArrayLike) -> Floats:
        check_is_fitted(self, "result_")
        return as_numbers(as_frame(validate_data(self, X, reset=False, **self._cells())))

    def _assess(self, X: ArrayLike) -> Assessment:
        values = self._new_rows(X)
        return self.result_._fit.assess(values)


class GroupEstimator(SearchEstimator):
    """An estimator that puts rows into groups."""

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def transform(self, X: ArrayLike) -> Floats:
        """Give each row's probability of each group, (n, n_components_), as features."""
        return self.predict_proba(X)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Give each row's probability of each group, (n, n_components_)."""
        return self._assess(X).posterior

    def predict_outliers(self, X: ArrayLike) -> Flags:
        """Say whether each row is a bad point of its most probable group, (n,).

        A group that was fitted without bad points flags no row, however far. To screen new rows,
        use `ClearOutlierDetector`.
        """
        return self._assess(X).bad

    def score_samples(self, X: ArrayLike) -> Floats:
        """Give the log of the fitted density at each row, (n,)."""
        values = self._new_rows(X)
        return self.result_._fit.in_own_units().assess(values).log_density


def as_weights(sample_weight: ArrayLike | None, values: Floats) -> Floats | None:
    """How often each of these rows was seen, (n,). One number serves for all."""
    if sample_weight is None:
        return None
    weights = np.asarray(sample_weight, dtype=np.float64)
    weights = np.full(len(values), weights) if not weights.ndim else weights
    if weights.shape != (len(values),) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError(
            f"sample_weight needs one number from 0 up for each of the {len(values)} rows."
        )
    if not weights.any():
        raise InputError("Every sample weight is zero. Give some rows a weight above that.")
    return None if (weights == 1).all() else weights


def as_seed(random_state: int | np.random.RandomState | None) -> int | None:
    """A seed for the library, which never touches the global random state."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    return random_state
