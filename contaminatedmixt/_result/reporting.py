"""How a result becomes a page to send."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._files.output.writing import open_output
from .._input import options
from .._input.choices import parse_criterion
from .._input.labels import read_classes
from .bootstrap import Bootstrap
from .counting import Counting
from .examining import Examining
from .repeating import python_call


class Reporting(Examining, Counting):
    """Writing an HTML report."""

    def report(
        self,
        path: str | os.PathLike[str],
        criterion: str = "BIC",
        *,
        truth: Iterable[Any] | None = None,
        bootstrap: Bootstrap | int | None = None,
        bootstrapLRT: pd.DataFrame | int | None = None,
        title: str | None = None,
        notes: Iterable[str] = (),
        command: str | None = None,
        count_from: int = 0,
    ) -> None:
        """Write one HTML page on the choice of model, the groups and the outliers.

        The page needs no other file and no network.

        Parameters
        ----------
        path : path
            It is written whole or not at all.
        criterion : str, default "BIC"
        truth : array-like of shape (n,), optional
            Known classes to compare the groups with, as in `agree`.
        bootstrap : Bootstrap or int, optional
            What `bootstrap` returned for the same fit, or a number of replicates to run.
        bootstrapLRT : DataFrame or int, optional
            Likewise for `bootstrapLRT`.
        title : str, optional
        notes : list of str, optional
            Sentences on what was read and left out.
        command : str, optional
            What repeats the run. By default, a Python call with the result's settings.
        count_from : {0, 1}, default 0
            The number of the first row, where rows have no names.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G=2, model="VVV")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     res.report(path := pathlib.Path(folder, "geyser.html"), title="Old Faithful")
        ...     "2 groups" in path.read_text(encoding="utf-8")
        True
        """
        from .._views.report.document import Extras, build_report

        if not isinstance(path, str | os.PathLike):
            raise InputError('path must be the name of a file to write, such as "report.html".')
        for option, text in {"title": title, "command": command}.items():
            if not isinstance(text, str | None):
                raise InputError(f"{option} must be text. Give a string, or leave it out.")
        if not isinstance(notes, Iterable):
            raise InputError("notes must be text. Give a list of sentences, or leave it out.")
        if not self._sample.partitions or truth is not None or bootstrap is not None:
            self._sample.require_rows()
        name = parse_criterion(criterion, self._criteria)
        output = open_output(path)
        self._best(name)  # for its error or warning
        extras = Extras(
            title=title or "Clustering report",
            notes=[notes] if isinstance(notes, str) else [str(note) for note in notes],
            command=command or python_call(self._fits, self._settings, name),
            count_from=options.whole("count_from", count_from, 0, 1),
            truth=None if truth is None else read_classes(truth, self._sample.index, "truth"),
            bootstrap=None if bootstrap is None else self._resampled(bootstrap, name),
            tests=None if bootstrapLRT is None else self._tested(bootstrapLRT, name),
            imposed=self._imposed(),
        )
        page = build_report(self._fits, self._criteria, name, extras)
        with output as file:
            file.write(page)

    def _imposed(self) -> list[str]:
        counts, codes = self._settings.get("G", ()), self._settings.get("model", ())
        names = ["G"] if np.size(counts) == 1 else []
        # One name may stand for a set of structures, which the candidates then show.
        fixed = np.size(codes) == 1 and len({fit.candidate.structure for fit in self._fits}) == 1
        return names + ["model"] * (fixed and self._method.has_structures)

    def _tested(self, given: object, criterion: str) -> pd.DataFrame:
        if isinstance(given, pd.DataFrame) and {"G", "statistic", "p_value"} <= set(given):
            return given
        return self.bootstrapLRT(options.whole("bootstrapLRT", given, 19, 1_000_000), criterion)

    def _resampled(self, given: object, criterion: str) -> Bootstrap:
        if not isinstance(given, Bootstrap):
            return self.bootstrap(options.whole("bootstrap", given, 2, 1_000_000), criterion)
        fit, table = self._fits[self._winner(criterion, range(len(self._fits)))], given.parameters
        means = table.loc[table["parameter"] == "mean", "estimate"].to_numpy()
        own = fit.in_own_units().mean.ravel()
        if not (given.flagged.index.equals(self._sample.index) and np.array_equal(means, own)):
            raise InputError(
                f"That bootstrap is not of the best fit by {criterion}. Pass what this result's "
                "bootstrap gives for the same criterion, or a number of replicates."
            )
        return given
