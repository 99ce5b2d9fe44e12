from dataclasses import dataclass

import numpy as np

from contaminatedmixt._core.fit import Candidate, Fit
from contaminatedmixt._core.mixture import Mixture
from contaminatedmixt._core.noise import TrimmedMixture
from contaminatedmixt._core.structure import Structure
from contaminatedmixt._methods.call import entry_point
from contaminatedmixt._options.checks import whole
from contaminatedmixt._options.option import option
from contaminatedmixt._options.settings import Settings
from contaminatedmixt._result.result import Result
from contaminatedmixt._search.criteria import compute_criteria
from tests.methods.tiny import TINY


@dataclass(frozen=True, eq=False)
class TinySettings(Settings):
    drop: int = option(2, whole, 1, 10)


def fit_tiny(call):
    values, drop = call.sample.values, call.settings.drop
    normal = np.ones(1), values.mean(axis=0)[None], np.cov(values.T)[None]
    logs = np.sort(Mixture(*normal).assess(values).log_density)
    mixture = TrimmedMixture(*normal, level=logs[drop - 1 : drop + 1].mean(), hard=True)
    criteria = compute_criteria(logs.sum(), 5, len(values), 0.0)
    candidate = Candidate(Structure("VVV"), 1, False, TINY)
    fit = Fit(candidate, call.sample, "converged", "", 5, logs.sum(), criteria, 1, mixture)
    return Result([fit], call.record())


@entry_point(TINY, TinySettings, fit_tiny)
def tiny(X, k=1, *, drop=2, standardize=False, seed=None, n_jobs=None, verbose=False):
    """Fit one group."""


def draw_levels(ax, fit):
    ax.plot(fit.rows().log_density)
