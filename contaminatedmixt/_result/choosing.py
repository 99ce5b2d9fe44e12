"""The candidates of a result, and the choice among them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import pandas as pd

from .._analysis.choice.ensemble import join
from .._analysis.doubts.search import describe_degeneracy
from .._core.fit import Candidate, Fit
from .._core.structure import Structure
from .._errors import FitError, InputError, warn_of_fit
from .._input.choices import (
    GroupChoice,
    KindChoice,
    NameChoice,
    parse_contamination,
    parse_criteria,
    parse_criterion,
    parse_groups,
    parse_models,
)
from .._search.criteria import rank
from .model import FitFields, Model

_Same = TypeVar("_Same", bound="Choosing")


class Choosing(FitFields):
    """The part of a result that every other part builds on."""

    _parameter_names: ClassVar[tuple[str, ...]] = ("prior", "mu", "Sigma", "alpha", "eta")

    def __init__(self, fits: Sequence[Fit], settings: Mapping[str, Any]) -> None:
        self._fits = tuple(join(fits))
        self._settings = dict(settings)
        self._sample, self._method = self._fits[0].sample, self._fits[0].candidate.method
        self._criteria = tuple(dict.fromkeys(name for fit in fits for name in fit.criteria))

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """Every candidate, failed ones too."""
        return tuple(Model(fit) for fit in self._fits)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the p columns that were fitted."""
        return self._sample.columns

    @property
    def n(self) -> float:
        """The n of the criteria: the rows that took part in the fit, each counted by its weight."""
        size = self._sample.size
        return int(size) if size.is_integer() else size

    def getBestModel(
        self: _Same,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> _Same:
        """Choose the best fit, among all candidates or some of them.

        Parameters
        ----------
        criterion : str, default "BIC"
            AIC, AIC3, AICc, AICu, AWE, BIC, CAIC, ICL, SABIC, or another in ``res.IC``. Larger is
            better. Or "consensus", for the fit whose groups the other valid fits agree with most.
        G, model, contamination : optional
            Choose only among these candidates, written as for `CNmixt`. With G = 1, a model
            also matches the equivalent one that was fitted in its place.

        Returns
        -------
        Result
            It holds that one fit, and so gives the same answers under any criterion.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
        >>> res.getBestModel().G, res.getBestModel(G=1).G
        (2, 1)
        """
        return type(self)([self._best(criterion, G, model, contamination)._fit], self._settings)

    def whichBest(
        self,
        criteria: NameChoice | None = None,
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> dict[str, int]:
        """Find the winner under each criterion.

        Parameters
        ----------
        criteria : str or list of str, optional
            All but "SABIC" and "consensus" by default.
        G, model, contamination : optional
            As in `getBestModel`.

        Returns
        -------
        dict
            From each criterion to a position in ``res.models``, counted from 0.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
        >>> res.models[res.whichBest()["ICL"]].G
        2
        """
        names = parse_criteria(criteria, self._criteria)
        positions = self._matching(G, model, contamination)
        winners = {name: self._winner(name, positions) for name in names}
        for position in sorted(set(winners.values())):
            fit = self._fits[position]
            warn_of_fit([describe_degeneracy(fit)] if fit.status == "degenerate" else fit.caveats)
        return winners

    def getIC(self, criteria: NameChoice | None = None) -> pd.DataFrame:
        """Tabulate the criteria of every candidate. Larger is better.

        Parameters
        ----------
        criteria : str or list of str, optional
            All but "SABIC" and "consensus" by default. The last holds each fit's mean adjusted Rand
            index with the other valid fits of its G, and NaN where there are too few or G is 1.

        Returns
        -------
        DataFrame
            One row for each item of ``res.models``, in order, with the columns ``model``,
            ``contamination``, ``G`` and the criteria. A failed fit has NaN. A degenerate fit
            keeps its values, which can be the largest: let `whichBest` name the winner.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> table = CNmixt(datasets.faithful(), G=2, model="VVV").getIC("BIC")
        >>> list(table.columns), table.attrs["direction"]
        (['model', 'contamination', 'G', 'BIC'], 'larger is better')
        """
        names = parse_criteria(criteria, self._criteria)
        table = pd.DataFrame(
            [{"model": m.model, "contamination": m.contamination, "G": m.G} for m in self.models]
        )
        if any(fit.candidate.variant for fit in self._fits):
            table["variant"] = [fit.candidate.variant for fit in self._fits]
        for name in names:
            table[name] = [fit.value(name) for fit in self._fits]
        table.attrs["direction"] = "larger is better"
        return table

    def getPar(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> dict[str, Any]:
        """Give the parameters of the best fit, in the data's own units.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        dict
            ``prior`` (G,), ``mu`` (G, p), ``Sigma`` (G, p, p), ``alpha`` (G,) and ``eta`` (G,).
            The last two are None for a Gaussian fit. Other methods add their own, such as ``df``.
            With transformed columns, ``transformed`` has the parameters on that scale. Only
            ``Lambda``, ``Gamma`` and ``logicd`` are in the fitted units, which after
            ``standardize=True`` are the z-scores of ``res.standardized``.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getPar()["prior"].round(2)
        array([0.64, 0.36])
        """
        best = self._best(criterion, G, model, contamination)
        alone = type(self)([best._fit], self._settings)
        names = [*self._parameter_names, *["transformed"] * bool(best.transform)]
        return {name: alone._parameter(name) for name in names}

    def _parameter(self, name: str) -> Any:
        return getattr(self, name)

    @cached_property
    def _fit(self) -> Fit:
        return self._fits[self._winner("BIC", range(len(self._fits)))]

    def _best(
        self,
        criterion: str,
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> Model:
        name = parse_criterion(criterion, self._criteria)
        return self.models[self.whichBest(name, G, model, contamination)[name]]

    def _winner(self, criterion: str, positions: Sequence[int]) -> int:
        order = rank([self._fits[position] for position in positions], criterion)
        if not order:
            first = self._fits[positions[0]]
            raise FitError(
                f"Every candidate asked for failed ({first.candidate}: {first.reason}). "
                "Choose another G or model."
            )
        return positions[order[0]]

    def _matching(self, G: object, model: object, contamination: object) -> list[int]:
        """Positions of the candidates that pass the filters."""
        candidates = [fit.candidate for fit in self._fits]
        fitted_counts = sorted({candidate.groups for candidate in candidates})
        counts = fitted_counts if G is None else parse_groups(G)
        structures = parse_models(model, len(self.columns))
        kinds = parse_contamination(contamination)
        positions = [
            position
            for position, candidate in enumerate(candidates)
            if candidate.groups in counts
            and candidate.contaminated in kinds
            and _has_structure(candidate, structures)
        ]
        if not positions:
            codes = dict.fromkeys(candidate.structure.code for candidate in candidates)
            fitted_kinds = sorted({candidate.contaminated for candidate in candidates})
            raise InputError(
                f"No candidate matches that G, model and contamination. This result has G in "
                f"{fitted_counts}, model in [{', '.join(codes)}] and contamination in "
                f"{fitted_kinds}. Choose among those, or fit again."
            )
        return positions


def _has_structure(candidate: Candidate, structures: Sequence[Structure]) -> bool:
    if candidate.groups > 1:
        return candidate.structure in structures
    return candidate.structure.for_one_group() in {each.for_one_group() for each in structures}
