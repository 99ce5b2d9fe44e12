"""Seek the groups in a few columns, when the others are idle.

A set of columns is worth what its best mixture gains in BIC over a single group, less the price of
picking it. That is Raftery and Dean's (2006) comparison, in which the other columns are regressed
on the set and so cancel. Only sets that quick tests point to are searched.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._analysis.subspace.components import count_factors
from ..._analysis.subspace.relevance import (
    Differences,
    dependence,
    dependent_sets,
    have_valleys,
    help_to_part,
)
from ..._core.arrays import Integers
from ..._core.scaling import Curves
from ..._errors import FitError
from ..._options.automatic import AutoSettings
from ..call import Call
from .classes import LatentClasses
from .reduction import Components, reduces
from .sites import Columns, Site

_MOST_ROWS = 2000  # that are tested
_FEWEST_IDLE, _FEWEST_ROWS, _ENOUGH_ROWS = 4, 20, 100
_MOST_SETS, _ROUNDS, _FEW_FACTORS = 6, 2, 2
_FEW, _MOST_JOINED = 5, 30  # columns: that may be cut by chance; that are tested together


def site_for(call: Call[AutoSettings], imposed: Curves | None, carriers: Integers) -> Site:
    """These columns themselves, or their components."""
    if call.sample.codings:
        return LatentClasses(call, imposed, carriers)
    many = reduces(call.settings.reduce, int(call.sample.counted.sum()), len(carriers))
    return (Components if many else Columns)(call, imposed, carriers)


def narrowed(whole: Site) -> Site:
    """The site of the columns that carry the groups, if enough others are idle."""
    settings, columns = whole.call.settings, len(whole.carriers)
    most = columns - 1 if settings.select is True else min(columns // 2, columns - _FEWEST_IDLE)
    asked = settings.select is True or (settings.select and not isinstance(settings.reduce, int))
    asked = asked and not whole.call.sample.codings
    able = (
        most > 0 and max(whole.call.counts) > 1 and whole.call.sample.counted.sum() >= _FEWEST_ROWS
    )
    return _Selector(whole, most).best() if asked and able else whole


class _Selector:
    """Tries sets of at most ``most`` columns."""

    def __init__(self, whole: Site, most: int) -> None:
        self.whole, self.most, sample = whole, most, whole.call.sample
        self.rows = np.flatnonzero(sample.leaving_out(whole.outliers).counted)[:_MOST_ROWS]
        self.values = sample.original[self.rows]
        self._sites: dict[bytes, Site | None] = {}
        self._tests: dict[Site, Differences] = {}

    def best(self) -> Site:
        """The sets that hold groups are joined, if that gains anything."""
        relevant, blended = self._relevant(self.whole), isinstance(self.whole, Components)
        if len(relevant) > self.most or (blended and not self._leaves_idle(self.whole, relevant)):
            return self.whole
        # Among idle columns, correlations are too dear to fit, and groups stand in for them.
        closer = self._site(relevant)
        known = closer if isinstance(closer, Columns) else self.whole
        found: list[Site] = []
        for columns in self._candidates(relevant):
            tried = any(np.isin(columns, each.carriers).all() for each in found)
            if not tried and (site := self._refined(columns)):
                found.append(site)
        if len(found) > 1:
            joined = self._refined(np.unique(np.concatenate([each.carriers for each in found])))
            found += [joined] if joined else []
        # A few of many columns may split the rows by some trait that the others ignore.
        found = [each for each in found if each.pilot.explains(known.pilot)]
        found = [each for each in found if self._leaves_idle(each, each.carriers)]
        return max(found, key=_worth, default=known if known.pilot.groups == 1 else self.whole)

    def _candidates(self, relevant: Integers) -> Iterator[Integers]:
        valleys = np.flatnonzero(have_valleys(self.values))
        sets = [each for each in dependent_sets(self.values) if len(each) <= self.most]
        yield relevant
        yield from [each for each in sets if np.isin(each, valleys).any()][:_MOST_SETS]
        yield valleys
        # Where columns outnumber a few rows and are no mere noise, some set always seems to split.
        count, columns = self.values.shape
        if count >= min(columns, _ENOUGH_ROWS) or count_factors(self.values) <= _FEW_FACTORS:
            yield from sets[:_MOST_SETS]

    def _refined(self, columns: Integers) -> Site | None:
        """Fit the groups, and take the columns that show them, until neither changes."""
        best = None
        for _ in range(_ROUNDS + 1):
            site = self._site(columns)
            if site is None or site is best or site.pilot.groups == 1 or _worth(site) <= 0:
                break
            # A column that shows the groups belongs, even if it adds nothing to the others.
            if best and _worth(site) < _worth(best) and not np.isin(best.carriers, columns).all():
                break
            best, columns = site, self._relevant(site)
        return best

    def _relevant(self, site: Site) -> Integers:
        if site.pilot.groups == 1:
            return np.zeros(0, dtype=np.int64)
        relevant, own = self._differences(site).clear, site.carriers
        if len(own) <= _MOST_JOINED:
            relevant[own] |= help_to_part(self.values[:, own], self._group(site), len(relevant))
        return np.flatnonzero(relevant)

    def _leaves_idle(self, site: Site, columns: Integers) -> bool:
        """Whether the site's groups show in these columns alone, or the user asked to select."""
        needless = self.whole.call.settings.select is True or site.pilot.groups == 1
        return needless or self._differences(site).none_outside(columns)

    def _group(self, site: Site) -> Integers:
        return site.pilot.best.rows().group[self.rows]

    def _differences(self, site: Site) -> Differences:
        if site not in self._tests:
            self._tests[site] = Differences.of(self.values, self._group(site))
        return self._tests[site]

    def _site(self, columns: Integers) -> Site | None:
        """Unless these columns are not worth a search, or have no valid fit."""
        if (key := columns.tobytes()) not in self._sites:
            self._sites[key] = None
            if 0 < len(columns) <= self.most and not self._by_chance(columns):
                with suppress(FitError):
                    site = site_for(self.whole.call, self.whole.imposed, columns)
                    self._sites[key] = site if site.pilot.best.valid else None
        return self._sites[key]

    def _by_chance(self, columns: Integers) -> bool:
        """Whether a mixture could only cut these columns for their shapes, as if uniform."""
        if len(columns) > _FEW or self.whole.call.sample.classes:
            return False
        values, among = self.values[:, columns], self.values.shape[1]
        return not (have_valleys(values, among).any() or dependence(values, among).any())


def _worth(site: Site) -> float:
    """The price is that of Chen and Chen's (2008) extended BIC."""
    columns, chosen = len(site.call.sample.columns), len(site.carriers)
    ways = math.lgamma(columns + 1) - math.lgamma(chosen + 1) - math.lgamma(columns - chosen + 1)
    return site.pilot.gain - 2 * ways
