"""The main entry point."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..._input.transform import TransformChoice
from ..._options.checks import GroupChoice, KindChoice, NameChoice
from ..._options.settings import Settings
from ..._result.result import Result
from ..call import entry_point
from . import CN
from .fitting import fit_contaminated


@entry_point(CN, Settings, fit_contaminated)
def CNmixt(
    X: Any,
    G: GroupChoice | None = None,
    *,
    contamination: KindChoice | None = None,
    model: NameChoice | None = None,
    initialization: str = "mixt",
    alphafix: ArrayLike | None = None,
    alphamin: ArrayLike | None = 0.5,
    etafix: ArrayLike | None = None,
    etamax: ArrayLike | None = None,
    seed: int | None = None,
    start_z: ArrayLike | None = None,
    start_v: ArrayLike | None = None,
    start: int = 0,
    label: ArrayLike | None = None,
    ind_label: ArrayLike | None = None,
    AICcond: bool = False,
    iter_max: int = 1000,
    threshold: float | None = None,
    eps: float = 1e-100,
    min_size: float | None = None,
    standardize: bool = False,
    weights: ArrayLike | None = None,
    missing: str = "use",
    effort: str = "normal",
    parallel: bool = True,
    n_jobs: int | None = None,
    verbose: bool = False,
    transform: TransformChoice | None = None,
    initial: ArrayLike | str | None = None,
    components: GroupChoice | None = None,
) -> Result:
    """Cluster rows and find the outliers, with mixtures of contaminated normals.

    Each group is a normal distribution of good points, in the share ``alpha``, mixed with one of
    bad points that has the same mean and ``eta`` times the covariance. Every combination of ``G``,
    ``model`` and ``contamination`` is fitted by maximum likelihood.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p) or (n,)
        Numbers, with NaN for a missing cell. A DataFrame's names carry over to the result.
    G : int, list of int, range or str such as "1:4", optional
        The numbers of groups to try. By default the columns of ``start_z``, the number of
        labelled classes, or else 1 to 4.
    contamination : bool, optional
        True for contaminated groups, False for Gaussian ones. By default both.
    model : str or list of str, optional
        Covariance structures, from "EII" to "VVV"; "E" and "V" for one column. By default all.
    initialization : {"mixt", "kmeans", "random.post", "random.clas", "manual"}, default "mixt"
        "mixt" searches from many starts. The others run one: k-means, random soft or hard
        memberships (also spelt "random.soft" and "random.hard"), or ``start_z``.
    alphafix, etafix : float or array-like of shape (G,), optional
        Fix the share of good points, or the inflation, instead of estimating it.
    alphamin : float or array-like of shape (G,), default 0.5
        The least share of good points. None sets no limit.
    etamax : float or array-like of shape (G,), optional
        The largest inflation. By default there is none, since a far outlier needs a huge one.
    seed : int, optional
        Chooses other random starts. A run repeats exactly with or without it.
    start_z : array-like of shape (n, G), optional
        Memberships to start from; each row sums to 1. They fix the order of the groups.
    start_v : array-like of shape (n, G), optional
        For a single start: each row's probability of being good in each group.
    start : int, default 0
        The number of extra random starts.
    label : array-like of shape (n,), optional
        Known classes: numbers, text or categories, with 0 or a missing value for unknown. Labelled
        rows keep their class, and can still be bad.
    ind_label : array-like of int, optional
        The positions, from 0, of the labelled rows. ``label`` then has one class for each.
    AICcond : bool, default False
        With labels, add the criteria AICcond and BEC, which choose a classifier.
    iter_max : int, default 1000
        The most iterations from any one start.
    threshold : float, optional
        Stop when Aitken's estimate of the log-likelihood still to gain is below this. By default
        it is 2e-9 n for fits that may win and 2e-6 n for the rest. 0 runs exactly ``iter_max``
        plain iterations.
    eps : float, default 1e-100
        The least eigenvalue of a covariance.
    min_size : float, optional
        A fit is degenerate if a group has fewer good rows. By default 2(p + 1) for EVE, VVE, EVV
        and VVV, p + 1 for EEV and VEV, and never under 3.
    standardize : bool, default False
        Fit the columns' z-scores. The log-likelihood is theirs; means and covariances are still
        given in the data's own units.
    weights : array-like of shape (n,), optional
        How many times each row was seen. They count in the fit and in the n of the criteria.
    missing : {"use", "drop", "error"}, default "use"
        Maximise the likelihood of the observed cells, leave rows with gaps out of the fit, or
        refuse them. Every row keeps its place in the results.
    effort : {"quick", "normal", "thorough"}, default "normal"
        How long to search for higher maxima.
    parallel : bool, default True
        False uses one core.
    n_jobs : int, optional
        The number of workers. By default that of ``joblib.parallel_config``, or else all cores.
        It changes no result.
    verbose : bool, default False
        Show a progress bar, if standard error is a terminal.
    transform : "auto", "log", "sqrt" or dict, optional
        Fit a power of each column, to take out skew. "auto" chooses a power from -1 to 2, where 0
        is the logarithm, and a shift. A dict gives some columns their power, or a pair of power and
        shift; without a shift, only a column that is not all positive is moved. Criteria compare
        with those of the columns as they are, and answers stay in the data's own units.
    initial : array-like of shape (n,) or "InitClust", optional
        One start in place of the search: 0 for a row that starts as noise, or else its group from
        1 to G. "InitClust" has `InitClust` make such labels for each G. Every method takes this.
    components : int, list of int, range or str, optional
        With labels, let each class be a mixture of so many components, such as "1:3". BIC chooses
        their number and their ``model`` for each class apart, from its labelled rows. The result
        then holds one fit, whose groups are the classes, and its ``components`` describes them.

    Returns
    -------
    Result
        Every candidate with its fit, failed ones too.

    Raises
    ------
    InputError
        If the data or an option cannot be used; a `FitError` if no candidate can be fitted.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G="1:4")
    >>> res.model, res.G, res.contamination, round(res.IC["BIC"], 2)
    ('EEI', 2, True, -3737.98)
    """
