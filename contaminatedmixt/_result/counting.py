"""How many groups there are, by a test."""

from __future__ import annotations

import pandas as pd

from .._errors import FitError, InputError
from .._input import options
from .._input.choices import GroupChoice, parse_groups
from .._views.progress import show_progress
from .._views.ratio_test import conclusion
from .choosing import Choosing


class Counting(Choosing):
    """The bootstrap likelihood ratio test."""

    def bootstrapLRT(
        self,
        replicates: int = 199,
        criterion: str = "BIC",
        *,
        G: GroupChoice | None = None,
        level: float = 0.05,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> pd.DataFrame:
        """Test G groups against G + 1, for the structure of the best fit.

        Samples are drawn from the fit with G groups, to see how much one more group gains by
        chance. They and the observed rows get the same brief search for that group.

        Parameters
        ----------
        replicates : int, default 199
            The samples for each G. The least p-value is 1 / (replicates + 1).
        criterion : str, default "BIC"
            It chooses the structure, and whether the groups are contaminated.
        G : int, list of int, range or str, optional
            The numbers to test. By default they run from 1 to that of the best fit, and on until
            one is not rejected, but not beyond the largest that was fitted.
        level : float, default 0.05
            G is rejected if its p-value is at most this.
        seed, n_jobs, verbose
            As in `bootstrap`.

        Returns
        -------
        DataFrame
            ``G``; the ``statistic``, which is twice the rise in log-likelihood with one more
            group; and its ``p_value``. ``attrs["conclusion"]`` says in words what follows.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.iris().iloc[:, :4], model="VEV", contamination=False)
        >>> tests = res.bootstrapLRT(49)
        >>> tests["G"].tolist(), (tests["p_value"] <= 0.05).tolist()
        ([1, 2, 3], [True, True, False])
        """
        from .._analysis.resampling.ratio_test import (
            RatioTest,  # numba takes half a second to import
        )
        from .._search.parallel.scheduling import start_workers

        count = options.whole("replicates", replicates, 1, 1_000_000)
        if not 1 / (count + 1) <= options.number("level", level, 0.0) < 1:
            raise InputError(
                f"With {count} replicates, level must be from {1 / (count + 1):.3g} to below 1, or "
                "the test would always give one answer. Use more replicates, or change level."
            )
        chosen, start = self._best(criterion)._fit, options.parse_seed(seed)
        test, least = RatioTest(chosen, self._fits), chosen.candidate.groups
        most = max(self._settings.get("G") or [least])
        outcomes, stop, shown = [], "", options.switch("verbose", verbose)
        with start_workers(options.parse_jobs(n_jobs)) as workers:
            for groups in range(1, most + 1) if G is None else parse_groups(G):
                try:
                    with show_progress(f"Testing {groups} against {groups + 1}", shown) as bar:
                        outcomes.append(test.run(groups, count, start, workers, bar))
                except FitError as error:
                    if G is not None or not outcomes:
                        raise
                    stop = f" {error}"
                    break
                if G is None and groups >= least and any(each.p_value > level for each in outcomes):
                    break
        table = pd.DataFrame(outcomes)
        table.attrs["conclusion"] = conclusion(chosen, table, count, level) + stop
        return table
