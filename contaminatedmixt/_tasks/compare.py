"""All methods on one data set, side by side."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from .._analysis.comparison import Entry, SideBySide, set_side_by_side
from .._errors import FitError, InputError
from .._files.output.writing import open_output
from .._input.data import as_frame, make_sample
from .._input.labels import read_classes
from .._input.partitioned import is_partitioned
from .._messages import Message, marked
from .._methods import FOLDERS, find_method
from .._options import checks
from .._options.checks import GroupChoice, NameChoice, group_counts
from .._options.settings import POLICIES
from .._result.result import Result
from .._views.blocks import as_html, as_text
from .._views.comparison import comparison_page, describe_comparison
from .._views.progress import show_progress
from .._words import listed
from .cluster import check_arguments, cluster


class Comparison:
    """What `compare` returns. It prints as a table.

    Attributes
    ----------
    table : DataFrame
        For each method: ``model``, ``G``, ``outliers``, ``adjusted_rand`` (with ``truth``),
        wall-clock ``seconds``, ``status`` and the ``reason`` of a failure.
    groups, flags : DataFrame of shape (n, methods)
        Each row's group (0 if it is trimmed), and whether it is flagged.
    agreement, overlap : DataFrame of shape (methods, methods)
        The adjusted Rand index of the groups, with outliers in their nearest; and the share of the
        rows flagged by either method that both flag.
    consensus : DataFrame
        The rows that more than half of the methods flag: ``position`` from 0, ``votes``, and flags.
    doubts : dict of list of str
    notes : tuple of str
    results : dict of Result

    Examples
    --------
    >>> from contaminatedmixt import compare, datasets
    >>> found = compare(datasets.artificial()[["x1", "x2"]], 2, methods="cn,noise")
    >>> found.table["outliers"].to_dict()
    {'cn': 18, 'noise': 19}
    """

    def __init__(self, found: SideBySide, results: dict[str, Result], notes: Sequence[str]) -> None:
        self._found, self.results, self.notes = found, results, tuple(notes)
        self.table, self.groups, self.flags = found.table, found.groups, found.flags
        self.agreement, self.overlap = found.agreement, found.overlap
        self.consensus, self.doubts = found.consensus, found.doubts

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return as_html(describe_comparison(self._found, self.notes, 0))

    def summary(self, *, count_from: int = 0) -> str:
        """The comparison as text. Rows without names count from 0 or 1."""
        return self._text(checks.whole("count_from", count_from, 0, 1), str)

    def _text(self, count_from: int, spell: Callable[[str], str]) -> str:
        return as_text(describe_comparison(self._found, self.notes, count_from, spell))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        title: str = "Methods compared",
        notes: Sequence[str] = (),
        count_from: int = 0,
    ) -> None:
        """Write the comparison as one HTML file. The arguments are as in `Result.report`."""
        first = checks.whole("count_from", count_from, 0, 1)
        page = comparison_page(self._found, title, [*self.notes, *notes], first)
        with open_output(path) as file:
            file.write(page)


def compare(
    X: Any,
    G: GroupChoice | None = None,
    *,
    methods: NameChoice | None = None,
    truth: Any = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    standardize: bool = False,
    missing: str | None = None,
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Comparison:
    """Run several methods on one data set, and show where they agree.

    A method that cannot be used keeps its line, with the reason. They are not ranked.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
        It may have categories if "auto" or "lca" is among the methods. The others get its numbers.
    G : int, list of int, range or str, default "1:4"
        Among several, each mixture chooses by its own BIC. OTRIMLE, TCLUST and OCLUST cannot, and
        take the commonest choice of the others.
    methods : str or list of str, optional
        Names as for `cluster`. By default all but "auto", "lca", "rimle" and "ot_tclust".
    truth : array-like of shape (n,), optional
        Known classes, to compare with the groups.
    options : dict, optional
        From a method's name to its own arguments, such as ``{"tclust": {"alpha": 0.1}}``.
    missing : {"drop", "error", "use"}, optional
        By default the methods that can use rows with gaps do, and the others fail.
    standardize, seed, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from contaminatedmixt import compare, datasets
    >>> compare(datasets.artificial()[["x1", "x2"]], 2, methods="cn,t,noise").consensus.shape
    (19, 5)
    """
    if methods is None:
        methods = [name for name in FOLDERS if find_method(name).compared_by_default]
    given = methods.split(",") if isinstance(methods, str) else methods
    records = {each.name: each for each in (find_method(str(name).strip()) for name in given)}
    names = list(records)
    if not names:
        raise InputError("No method was named. Leave out methods to compare them all.")
    for name, settings in (own := options or {}).items():
        if name not in records:
            raise InputError(f"There are options for {name!r}, which is not among the methods.")
        check_arguments(records[name], settings)
    counts, notes = group_counts("G", "1:4" if G is None else G), list[str]()
    if is_partitioned(X):
        raise InputError("A comparison needs its rows in memory. Pass X.compute() or a part of it.")
    policy = checks.one_of("missing", missing or "use", POLICIES)
    checks.switch("standardize", standardize)
    mixed = [name for name in names if records[name].takes_categories]
    numbers = _numeric_part(X, notes) if mixed and len(mixed) < len(names) else X
    sample = None if len(mixed) == len(names) else make_sample(numbers, standardize, missing=policy)
    borrowers = [name for name in names if not records[name].chooses_groups]
    classes = None if truth is None else read_classes(truth, as_frame(X).index, "truth")
    shared = {
        "standardize": standardize or None,
        "missing": missing,
        "seed": seed,
        "n_jobs": n_jobs,
    }
    shared = {name: value for name, value in shared.items() if value is not None}
    results: dict[str, Result] = {}
    entries = {}
    with show_progress("Comparing", checks.switch("verbose", verbose)) as progress:
        for done, name in enumerate(sorted(names, key=borrowers.__contains__)):
            if name in borrowers and len(counts) > 1:
                counts = (_commonest_count(results, counts),)
                notes.append(
                    f"G = {counts[0]}, the mixtures' commonest choice, was given to "
                    f"{', '.join(borrowers)}."
                )
            data = X if name in mixed else sample
            entries[name] = _run(name, data, counts, shared | dict(own.get(name, {})), results)
            progress((done + 1) / len(names))
    if not results:
        raise FitError(
            f"No method could be used. For {names[0]}: {marked(entries[names[0]].reason)}"
        )
    return Comparison(
        set_side_by_side({name: entries[name] for name in names}, classes), results, notes
    )


def _numeric_part(data: Any, notes: list[str]) -> pd.DataFrame:
    numbers = (frame := as_frame(data)).select_dtypes(["number", "bool"])
    if not numbers.shape[1]:
        raise InputError('No column holds numbers, so only "auto" and "lca" can be compared.')
    if others := [name for name in frame if name not in numbers]:
        notes.append(f"Only auto and lca were given {listed(others)}.")
    return numbers


def _run(
    name: str,
    data: Any,
    counts: Sequence[int],
    settings: dict[str, Any],
    results: dict[str, Result],
) -> Entry:
    start = time.perf_counter()
    try:
        result = cluster(data, settings.pop("G", counts), method=name, **settings)
    except InputError as error:
        return Entry(None, time.perf_counter() - start, reason=Message(marked(error)))
    results[name] = result
    return Entry(result._fit, time.perf_counter() - start, [each.text for each in result.doubts])


def _commonest_count(results: Mapping[str, Result], counts: Sequence[int]) -> int:
    chosen = [result.G for result in results.values()]
    if not chosen:
        raise InputError("None of these methods can choose the number of groups. Give a single G.")
    return max(counts, key=chosen.count)  # a tie goes to the fewer
