"""One fit as users see it, under R's field names."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from .._analysis.findings import replication_of
from .._analysis.groups.answers import count_table, probability_table
from .._analysis.groups.separation import measure_separation
from .._analysis.verdict.judging import verdict_of
from .._core.arrays import Floats, Integers
from .._core.fit import Fit, Status
from .._core.method import MOST_COLUMNS
from .._core.mixture import Mixture
from .._errors import InputError
from .._input.newdata import read_rows
from .._views.verdict import dips_table
from .lazy import Reader, as_array, as_groups, map_rows
from .verdicts import by_group_table, verdict_table

_MOST_ENTRIES = 2**28  # of Sigma


def covariances_if_few(mixture: Mixture) -> Floats | None:
    """Those of very many columns are built only when they are asked for by name."""
    return mixture.covariance.copy() if mixture.mean.shape[1] <= MOST_COLUMNS else None


class FitFields(ABC):
    """R's fields of a fit. Every array is the caller's own to change."""

    @property
    @abstractmethod
    def _fit(self) -> Fit:
        """The fit that the fields describe."""

    @property
    def _mixture(self) -> Mixture:
        return self._fit.in_own_units()

    @property
    def _reader(self) -> Reader:
        """What turns new rows into values and their index."""
        names = self._fit.sample.columns
        return partial(read_rows, width=len(names), names=names, steps=self._fit.steps)

    @property
    def _collection(self) -> object:
        """The fitted rows, if they are a lazy collection."""
        return self._fit.sample.source and self._fit.sample.source.collection

    def _map(self, answer: Callable[..., pd.DataFrame], data: object, fit: Fit) -> pd.DataFrame:
        return map_rows(partial(answer, fit.bare()), data, self._reader, fit)

    def _by_group(self, name: str) -> Floats:
        if (data := self._collection) is None:
            return cast(Floats, getattr(self._fit.rows(), name))
        return cast(
            Floats, as_array(self._map(partial(by_group_table, name), data, self._fit), data)
        )

    @property
    def model(self) -> str:
        """The code of the covariance structure, such as ``"EEI"``; ``"LC"`` if there is none."""
        return self._fit.candidate.structure.code

    @property
    def G(self) -> int:
        """The number of groups."""
        return int(self._fit.candidate.groups)

    @property
    def contamination(self) -> bool:
        """Whether the groups are contaminated normals rather than Gaussian."""
        return bool(self._fit.candidate.contaminated)

    @property
    def variant(self) -> str:
        """What tells apart a method's models of one structure, such as ``"free df"``; or empty."""
        return self._fit.candidate.variant

    @property
    def status(self) -> Status:
        """``"converged"``, ``"iteration limit"``, ``"degenerate"`` or ``"failed"``."""
        return self._fit.status

    @property
    def reason(self) -> str:
        """Why the status is not ``"converged"``; empty if it is."""
        return self._fit.reason

    @property
    def npar(self) -> int:
        """The number of free parameters."""
        return int(self._fit.parameter_count)

    @property
    def loglik(self) -> float:
        """The log-likelihood; NaN if the fit failed."""
        return float(self._fit.loglik)

    @property
    def IC(self) -> dict[str, float]:
        """Each criterion by name. Larger is better; NaN if the fit failed."""
        return {name: float(value) for name, value in self._fit.criteria.items()}

    @property
    def iter_stop(self) -> int:
        """The number of iterations run."""
        return int(self._fit.iterations)

    @property
    def prior(self) -> Floats:
        """The mixing proportions, (G,)."""
        return self._mixture.prior.copy()

    @property
    def mu(self) -> Floats:
        """The means in the data's own units, (G, p); medians for transformed columns.

        Like ``Sigma``, it covers the ``measurements``, and no categories or counts.
        """
        return self._mixture.measured.mean.copy()

    @property
    def Sigma(self) -> Floats:
        """The covariances of the good points in the data's own units, (G, p, p).

        With transformed columns they hold near the centre only; ``transformed`` has exact ones.
        """
        columns = len(self.measurements)
        if (size := self.G * columns**2) > _MOST_ENTRIES:
            raise InputError(
                f"Sigma would take {8 * size / 2**30:.0f} GiB for {columns:,} columns. Use "
                "sample() to draw rows from the fit, or fit fewer columns."
            )
        covariance = self._mixture.measured.covariance
        return covariance if self._fit.subspace else covariance.copy()

    @property
    def measurements(self) -> tuple[str, ...]:
        """The p columns that ``mu`` describes: all, but for those in ``probabilities``."""
        return self._fit.sample.measured.columns

    @property
    def probabilities(self) -> pd.DataFrame:
        """Each level's probability in each group: ``column``, ``level``, and a column a group.

        It is empty unless some columns were fitted as categories, ratings or counts. For counts,
        the last level, such as ``"10+"``, stands for all from there up.
        """
        return probability_table(self._fit)

    @property
    def count_parameters(self) -> pd.DataFrame:
        """The distribution of each count: ``column``, ``parameter``, and a column for each group.

        The parameters are the ``mean``, the ``dispersion`` and the share of ``extra_zeros``. The
        other rows follow a negative binomial with the mean m = mean / (1 - extra_zeros), and the
        variance m + dispersion * m**2.
        """
        return count_table(self._fit)

    @property
    def selected(self) -> tuple[str, ...]:
        """The columns that carry the groups: all, unless `automixt` took some for idle."""
        return self._fit.selected

    @property
    def dimensions(self) -> int:
        """How many the groups differ in: principal components, or else the selected columns."""
        return self._fit.dimensions

    @property
    def transform(self) -> dict[str, float]:
        """The power of each column that was transformed, where 0 is the logarithm."""
        return self._fit.sample.named_powers

    @property
    def transformed(self) -> dict[str, Any] | None:
        """``power`` and ``shift``, (p,), with ``mu`` and ``Sigma`` on that scale; or None.

        The scale is v**power / power, or log(v) for the power 0, where v = x + shift.
        """
        fit = self._fit.measured
        if (powers := fit.sample.powers) is None:
            return None
        inner = fit.parameters().unscaled(fit.sample.scaling)
        scale = {"power": powers.power.copy(), "shift": powers.shift.copy()}
        return scale | {"mu": inner.mean, "Sigma": covariances_if_few(inner)}

    @property
    def standardized(self) -> dict[str, Any] | None:
        """``center`` and ``scale``, (p,), with ``mu`` and ``Sigma`` of the z-scores; or None.

        The z-scores are (x - center) / scale, after any transformation. They are the fitted units,
        to which ``loglik``, the criteria, ``Lambda``, ``Gamma`` and ``logicd`` refer.
        """
        fit = self._fit.measured
        if (scaling := fit.sample.scaling) is None or not scaling.standardizes:
            return None
        inner = fit.parameters()
        scale = {"center": scaling.centre.copy(), "scale": scaling.spread.copy()}
        return scale | {"mu": inner.mean.copy(), "Sigma": covariances_if_few(inner)}

    @property
    def alpha(self) -> Floats | None:
        """Each group's share of good points, (G,); None for a Gaussian fit."""
        share = self._mixture.good_share
        return None if share is None else share.copy()

    @property
    def eta(self) -> Floats | None:
        """The factor that inflates the bad points' covariance, (G,); None for a Gaussian fit."""
        inflation = self._mixture.inflation
        return None if inflation is None else inflation.copy()

    @property
    def posterior(self) -> Floats:
        """Each row's probability of each group, (n, G)."""
        return self._by_group("posterior")

    @property
    def entropy(self) -> float:
        """The relative entropy: 1 if every row's group is certain, 0 if none is; NaN for G = 1."""
        return measure_separation(self._fit).entropy

    @property
    def mean_posterior(self) -> Floats:
        """Each group's mean probability among the rows that are put in it, (G,)."""
        return measure_separation(self._fit).mean_posterior

    @property
    def verdict(self) -> str | None:
        """Whether the groups are real, judged by whether the rows thin out between them.

        It is ``"single"`` for one group, ``"distinct"`` if they do between all the groups,
        ``"partial"`` if between some, and ``"continuum"`` if the groups are cuts through one
        cloud. It is None for a loaded fit that was saved without a verdict.
        """
        self._fit.parameters()  # for its error
        return verdict.word if (verdict := verdict_of(self._fit)) else None

    @property
    def dips(self) -> pd.DataFrame:
        """The evidence for the verdict, with a line for each pair of neighbouring groups.

        Beside ``group`` and ``other`` stand the ``density`` between them, as a share of the lower
        of their peaks, and whether that clearly ``dips``. ``plot(what="dips")`` shows the rows.
        """
        self._fit.parameters()
        return dips_table(self._fit)

    @property
    def replication(self) -> dict[str, float] | None:
        """How often this maximum of the likelihood is reached again; None where that cannot be.

        Of so many fresh ``starts``, some ``reached`` it, and some of those went ``higher``, at
        most by ``gain``. If none reached it, up to two whole ``searches`` were made, with
        ``searches_reached`` of them successful. ``rows`` is 0, unless only so many were used.
        """
        return found._asdict() if (found := replication_of(self._fit)) else None

    @property
    def v(self) -> Floats:
        """Each row's probability of being good given each group, (n, G); 1 for a Gaussian fit."""
        return self._by_group("good")

    @property
    def group(self) -> Integers:
        """Each row's most probable group, counted from 1, or 0 for noise or a trimmed row, (n,)."""
        if (data := self._collection) is not None:
            numbered = replace(self._fit, names={})
            return cast(Integers, as_groups(self._map(verdict_table, data, numbered), data))
        return self._fit.rows().assigned + 1

    @property
    def group_labels(self) -> tuple[Any, ...]:
        """What each group is called, in the order of ``mu``: 1 to G, or their names."""
        return self._fit.group_labels

    @property
    def detection(self) -> pd.DataFrame:
        """``group`` and ``innergroup`` (``"good"`` or ``"bad"``), on the input's index."""
        if (data := self._collection) is not None:
            return self._map(verdict_table, data, self._fit)[["group", "innergroup"]]
        rows = self._fit.rows()
        columns = {
            "group": self._fit.label(rows.assigned),
            "innergroup": np.where(rows.bad, "bad", "good"),
        }
        return pd.DataFrame(columns, index=self._fit.sample.index.copy())


class Model(FitFields):
    """One candidate of a search and its fit: an item of ``res.models``.

    It has R's fields ``model G contamination npar loglik prior mu Sigma alpha eta posterior v
    group detection iter_stop IC``, and ``status`` with a ``reason``. Arrays have the group first.

    ``posterior``, ``v``, ``group`` and ``detection`` are computed on each access, so keep them in
    a variable. A failed fit has neither parameters nor rows: asking raises a `FitError` with the
    reason.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> fit = CNmixt(datasets.faithful(), G=2, model="VVV", contamination=False).models[0]
    >>> fit.status, fit.npar, fit.Sigma.shape
    ('converged', 11, (2, 2, 2))
    """

    def __init__(self, fit: Fit) -> None:
        self._held = fit

    @property
    def _fit(self) -> Fit:
        return self._held

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._held.bare() if self._held.sample.is_part else self._held,)

    def __repr__(self) -> str:
        outcome = f"{self.status} ({self.reason})" if self.reason else self.status
        if self.status != "failed":
            outcome += f", log-likelihood {self.loglik:.2f}, {self.npar} parameters"
        return f"<Model {self._fit.name}: {outcome}>"
