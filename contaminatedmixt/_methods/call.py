"""What every entry point does: check the shared arguments, search, and record the call."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._analysis.doubts.intent import label_doubts
from .._core.fit import Candidate, Fit
from .._core.method import Method
from .._core.sample import Sample
from .._errors import FitError, InputError, warn_of_fit
from .._input import options
from .._input.candidates import default_groups
from .._input.choices import parse_groups
from .._input.data import POLICIES, make_sample
from .._input.initial import BY_NAME, Initial, names_initclust, parse_initial
from .._input.labels import read_labels
from .._input.partitioned import is_partitioned, make_partitioned_sample
from .._input.steering import make_plan
from .._search.family import Family
from .._search.fitting import fit_candidates
from .._search.parallel.scheduling import start_workers
from .._search.parallel.workers import Progress, Workers
from .._search.plan import Plan
from .._views.progress import show_progress

# How a method behaves that does not have one of CNmixt's arguments.
_USUAL: dict[str, Any] = {
    "standardize": False,
    "missing": "error",
    "initialization": "mixt",
    "effort": "normal",
    "start": 0,
    "iter_max": 1000,
    "parallel": True,
    "verbose": False,
    **dict.fromkeys(("G", "weights", "label", "ind_label", "start_z", "start_v", "min_size")),
    **dict.fromkeys(("initial", "seed", "threshold", "n_jobs")),
}
_BY_ROW = ("weights", "label", "start_v")
START_ARGUMENTS = ("initialization", "start_z", "initial")  # each may be given row by row
_UNRECORDED = (*_BY_ROW, "ind_label", "start_z", "parallel", "n_jobs", "verbose")


class Call:
    """One call of an entry point, which passes its ``locals()`` before it does anything else.

    ``given`` holds the arguments, under CNmixt's names where it has them.
    """

    def __init__(self, method: Method, arguments: Mapping[str, Any]) -> None:
        (_, self.data), *named = arguments.items()
        own = dict(named)
        further = own.pop("settings", {})
        own = (method.defaults if method.settings else {}) | own | further
        self.method = method
        self.given = {method.shared_name(name): value for name, value in own.items()}
        if names_initclust(self["initialization"]) and self["initial"] is None:
            self.given |= {"initialization": _USUAL["initialization"], "initial": BY_NAME}

    def __getitem__(self, name: str) -> Any:
        return self.given[name] if name in self.given else _USUAL[name]

    @cached_property
    def sample(self) -> Sample:
        """The checked rows, with their weights and labels."""
        policies = POLICIES if self.method.takes_gaps else POLICIES[1:]
        if self["missing"] == "use" and not self.method.takes_gaps:
            raise InputError(
                'This method cannot use rows with missing cells. Choose missing="drop".'
            )
        policy = options.one_of("missing", self["missing"], policies)
        standardize = options.switch(self.method.own_name("standardize"), self["standardize"])
        if is_partitioned(self.data):
            self._check_partitions()
            return make_partitioned_sample(self.data, standardize, policy, self.seed)
        sample = make_sample(self.data, standardize, self["weights"], policy, policies)
        classes = read_labels(self["label"], self["ind_label"], sample.index)
        if classes:
            sample = replace(sample, classes=classes)
            warn_of_fit(list(label_doubts(sample)))
        return sample

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The numbers of groups to try."""
        counts = None if self["G"] is None else parse_groups(self["G"])
        if self.initial is None or self.initial.labels is None:
            return counts or default_groups(self["start_z"], self.sample.classes)
        groups = int(self.initial.labels.max())
        if counts not in (None, (groups,)):
            raise InputError(f"initial has groups 1 to {groups}, so G must be {groups} alone.")
        return (groups,)

    @cached_property
    def initial(self) -> Initial | None:
        """The checked starting partition."""
        given = self["initial"]
        return None if given is None else parse_initial(given, self.sample, self.seed)

    @property
    def sets_groups(self) -> bool:
        """Whether any argument says how many groups to try."""
        by_row = self["start_z"] is not None or (self.initial and self.initial.labels is not None)
        return bool(self["G"] is not None or self.sample.classes or by_row)

    @property
    def seed(self) -> int:
        """The checked seed."""
        return options.parse_seed(self["seed"])

    @property
    def least_size(self) -> float | None:
        """The checked ``min_size``."""
        given = self["min_size"]
        return None if given is None else options.number("min_size", given, 0.0)

    def plan(self, rows: Sample | None = None, **instead: Any) -> Plan:
        """The plan for the sample or another form of its ``rows``, with these arguments changed."""
        plan = make_plan(_USUAL | self.given | instead, len(self.sample.index), self.counts)
        if plan.start == "uniform" and not self.sample.classes:
            raise InputError(
                'A "uniform" start has only the labelled rows to tell the groups apart. Give '
                "labels, or choose another start."
            )
        if self.initial is None:
            return plan
        memberships = {
            groups: np.eye(groups + 1)[1:, self.initial.for_all_rows(rows or self.sample, groups)]
            for groups in self.counts
        }
        return replace(plan, memberships=memberships, keep_order=self.initial.labels is not None)

    @contextmanager
    def working(self, title: str) -> Iterator[tuple[Workers, Progress]]:
        """The workers and the progress bar, for a method that has a loop of its own."""
        jobs = options.parse_jobs(self["n_jobs"])
        with self.progress(title) as progress, start_workers(jobs) as workers:
            yield workers, progress

    def search(
        self, candidates: Sequence[Candidate], family: Family, plan: Plan | None = None
    ) -> list[Fit]:
        """One fit for each candidate, by the shared search."""
        sample, plan = self.sample, plan or self.plan()
        self.check_classes()
        if sample.partitions and (plan.memberships or plan.goodness is not None):
            raise InputError(
                "A start for each row needs rows in memory. Choose another initialization."
            )
        with self.progress(f"Fitting {len(candidates)} candidates") as progress:
            return require_one(fit_candidates(sample, candidates, family, plan, progress))

    def check_classes(self) -> None:
        """Refuse numbers of groups that are all too few for the labels."""
        classes, most = self.sample.classes, max(self.counts)
        if classes and most < len(classes.names):
            raise InputError(
                f"The labels name {len(classes.names)} classes, so G cannot be {most}. "
                "Raise G, or leave it out."
            )

    def record(self, **checked: Any) -> dict[str, Any]:
        """The settings in Python's own types, with these in place of what was given."""
        by_row = [name for name in _BY_ROW if self[name] is not None]
        settings = {k: v for k, v in self.given.items() if k not in _UNRECORDED}
        for name in START_ARGUMENTS:
            if not isinstance(self[name], str | None):
                by_row.append(self.method.own_name(name) if name == "initialization" else name)
                settings.pop(name, None)
        settings |= {"G": self.counts, "weighted": "weights" in by_row, "by_row": by_row} | checked
        plain = {name: np.asarray(value).tolist() for name, value in settings.items()}
        return {"method": self.method.name} | plain

    def progress(self, title: str) -> AbstractContextManager[Progress]:
        """A bar, if one was asked for."""
        return show_progress(title, options.switch("verbose", self["verbose"]))

    def _check_partitions(self) -> None:
        if not self.method.takes_partitions:
            raise InputError(
                "This method needs its rows in memory. Pass X.compute() or a random part of it, "
                "or use CNmixt or teigen."
            )
        if any(self[name] is not None for name in ("weights", "label", "ind_label")):
            raise InputError(
                "Weights and labels need rows in memory. Pass X.compute(), or leave them out."
            )


def require_one(fits: list[Fit]) -> list[Fit]:
    """The fits, or one error with the commonest reason if all have failed."""
    if all(fit.status == "failed" for fit in fits):
        reason = Counter(fit.reason for fit in fits).most_common(1)[0][0]
        example = next(fit for fit in fits if fit.reason == reason)
        raise FitError(
            f"No candidate could be fitted. For {example.candidate}, {reason}. "
            "Try fewer groups, a simpler model or more rows."
        )
    return fits
