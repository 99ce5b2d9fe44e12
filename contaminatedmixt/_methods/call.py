"""What every entry point does: check the shared arguments, search, and record the call."""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial, wraps
from typing import Any, Generic, TypeVar, cast

import numpy as np

from .._analysis.doubts.intent import label_doubts
from .._columns.variables import Variable, variables_of
from .._core.arrays import Floats
from .._core.fit import Candidate, Fit
from .._core.method import Method
from .._core.sample import Sample
from .._core.schema import Schema
from .._core.steps import ChooseColumns, Step
from .._core.structure import Structure
from .._errors import FitError, InputError, warn_of_fit
from .._input.choices import parse_models
from .._input.data import make_sample
from .._input.initial import BY_NAME, Initial, names_initclust, parse_initial
from .._input.labels import read_labels
from .._input.libraries import is_polars
from .._input.mixed import read_mixed
from .._input.partitioned import is_partitioned, make_partitioned_sample
from .._input.steering import make_plan
from .._input.transform import written_transform
from .._messages import arg, marked
from .._options.categories import MixedSettings
from .._options.checks import group_counts, one_of
from .._options.option import checked, options_of
from .._options.settings import POLICIES, Settings
from .._result.result import Result
from .._search.family import Family
from .._search.fitting import fit_candidates
from .._search.parallel.scheduling import start_workers
from .._search.parallel.workers import Progress, Workers
from .._search.plan import Plan
from .._views.progress import show_progress
from .names import shared_names

_Settings = TypeVar("_Settings", bound=Settings, covariant=True)
_Entry = TypeVar("_Entry", bound=Callable[..., Any])
_WORDS = ("initialization", "initial")  # each is a word, or else given row by row


def entry_point(
    method: Method, table: type[_Settings], run: Callable[[Call[_Settings]], object]
) -> Callable[[_Entry], _Entry]:
    """Give a signature its body: ``run``, with the arguments checked by this table."""

    def decorate(function: _Entry) -> _Entry:
        signature = inspect.signature(function)

        @wraps(function)
        def call(*values: Any, **named: Any) -> Any:
            function(*values, **named)  # it does nothing, but Python checks the call
            bound = signature.bind(*values, **named)
            bound.apply_defaults()
            (_, data), *own = bound.arguments.items()
            further = bound.arguments.get("settings", {})
            given = method.defaults if method.settings else {}
            checked_call = Call.of(method, table, data, given | dict(own) | further)
            answer = run(checked_call)
            if isinstance(answer, Result) and checked_call.sample.has_rows:
                # What was written may be an iterator, which cannot be pickled or read again.
                kept = replace(checked_call, given=dict.fromkeys(checked_call.given))
                answer._again = partial(_again, run, kept)
                dropped = [e for e in kept.sample.columns if e not in answer._sample.places]
                answer._beside = (*kept.beside, *variables_of(kept.sample, dropped))
            return answer

        return shared_names(method)(cast(_Entry, call))

    return decorate


def _again(run: Callable[[Call[Any]], Any], call: Call[Any], weights: Floats) -> Any:
    """The same call on one thread, for these weights of the rows. Most methods take no others."""
    sample = make_sample(replace(call.sample, weights=None), call.settings.standardize, weights)
    settings = replace(call.settings.for_rows(sample.counted), n_jobs=1, verbose=False)
    return run(replace(call, sample=sample, settings=settings))


@dataclass(frozen=True, eq=False)
class Call(Generic[_Settings]):
    """One call of an entry point."""

    method: Method
    settings: _Settings
    sample: Sample  # the checked rows, with their weights and labels
    given: Mapping[str, object]  # the settings as they were written, to repeat the call by
    steps: tuple[Step, ...] = ()  # that led from the table to the sample's columns
    beside: Sequence[Variable] = ()  # the table's other columns, which may describe the groups
    polars: bool = False  # whether the table was one, whose methods differ

    @classmethod
    def of(
        cls, method: Method, table: type[_Settings], data: object, arguments: Mapping[str, Any]
    ) -> Call[_Settings]:
        """Check the data, and the arguments under the method's own names."""
        given = table.translated({method.shared_name(k): v for k, v in arguments.items()})
        if names_initclust(given.get("initialization")) and given.get("initial") is None:
            given = {**given, "initialization": Settings.initialization, "initial": BY_NAME}
        if not method.takes_gaps:
            if given.get("missing") == "use":
                remedy = f"Choose {arg('missing', 'drop')}."
                raise InputError(f"This method cannot use rows with missing cells. {remedy}")
            one_of("missing", given.get("missing", Settings.missing), POLICIES[1:])
        settings = checked(table, given)
        known = {name: value for name, value in given.items() if name in options_of(table)}
        steps: tuple[Step, ...] = ()
        beside, polars = list[Variable](), is_polars(data)
        if isinstance(settings, MixedSettings) and not is_partitioned(data):
            data, steps, beside = read_mixed(data, settings, method.most_columns)
        return cls(method, settings, _sample(method, data, settings), known, steps, beside, polars)

    def changed(self, **settings: Any) -> Call[_Settings]:
        """The same call with these checked values in place of its own."""
        return replace(self, settings=replace(self.settings, **settings))

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The numbers of groups to try."""
        counts, classes = self.settings.G, self.sample.classes
        if self.initial and self.initial.labels is not None:
            if counts not in (None, (groups := int(self.initial.labels.max()),)):
                raise InputError(f"initial has groups 1 to {groups}, so G must be {groups} alone.")
            return (groups,)
        if counts is None and self.settings.start_z is not None:
            shape = np.asarray(self.settings.start_z, dtype=object).shape
            return (shape[1] if len(shape) == 2 else 1,)
        usual = len(classes.names) if classes else self.method.usual_groups
        return counts or group_counts("G", usual)

    @cached_property
    def initial(self) -> Initial | None:
        """The checked starting partition."""
        given = self.settings.initial
        return None if given is None else parse_initial(given, self.sample, self.settings.seed)

    @cached_property
    def structures(self) -> tuple[Structure, ...]:
        """The covariance structures to try."""
        return parse_models(self.settings.model, len(self.sample.measured.columns))

    @property
    def schema(self) -> Schema:
        """What each offered column is, if the method takes categories."""
        return next(step.schema for step in self.steps if isinstance(step, ChooseColumns))

    @cached_property
    def kinds(self) -> tuple[bool, ...]:
        """Whether the groups are Gaussian, contaminated or either. Only measurements can be bad."""
        if self.sample.measured.columns:
            return self.settings.contamination
        if False not in self.settings.contamination:
            raise InputError(
                f"{arg('contamination=True')} is about measurements, and no column is one. Leave "
                "it out: rows with odd answers are found as clear outliers."
            )
        return (False,)

    def plan(self, rows: Sample | None = None) -> Plan:
        """How to search the sample, or another form of its ``rows``."""
        plan = make_plan(self.settings, len(self.sample.index), self.counts)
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
        with self.progress(title) as progress, start_workers(self.settings.workers) as workers:
            yield workers, progress

    def search(
        self, candidates: Sequence[Candidate], family: Family, plan: Plan | None = None
    ) -> list[Fit]:
        """One fit for each candidate, by the shared search."""
        plan = plan or self.plan()
        self.check_classes()
        if self.sample.is_part and (plan.memberships or plan.goodness is not None):
            raise InputError(
                "A start for each row needs rows in memory. Choose another initialization."
            )
        with self.progress(f"Fitting {len(candidates)} candidates") as progress:
            return require_one(fit_candidates(self.sample, candidates, family, plan, progress))

    def check_classes(self) -> None:
        """Refuse numbers of groups that are all too few for the labels."""
        classes, most = self.sample.classes, max(self.counts)
        if classes and most < len(classes.names):
            raise InputError(
                f"The labels name {len(classes.names)} classes, so G cannot be {most}. "
                "Raise G, or leave it out."
            )

    def record(self, **resolved: object) -> dict[str, Any]:
        """What a result remembers of the call, with these in place of what was given."""
        lines, given = options_of(type(self.settings)), self.given
        unrecorded = [name for name, line in lines.items() if not line.recorded]
        by_row = [
            name
            for name, line in lines.items()
            if line.by_row and not isinstance(given.get(name), str | None)
        ]
        unrecorded += [
            *by_row,
            *(k for k, line in lines.items() if line.by_row and k not in _WORDS),
        ]
        kept = {name: value for name, value in given.items() if name not in unrecorded}
        named = [self.method.own_name(k) if k in _WORDS else k for k in by_row if k != "ind_label"]
        kept |= {"G": self.counts, "weighted": "weights" in by_row, "by_row": named}
        if isinstance(given.get("transform"), Mapping):
            kept["transform"] = written_transform(self.sample)
        plain = {name: np.asarray(value).tolist() for name, value in (kept | resolved).items()}
        return {"method": self.method.name} | plain

    def progress(self, title: str) -> AbstractContextManager[Progress]:
        """A bar, if one was asked for."""
        return show_progress(title, self.settings.verbose)


def _sample(method: Method, data: object, settings: Settings) -> Sample:
    if not is_partitioned(data):
        policies = POLICIES if method.takes_gaps else POLICIES[1:]
        sample = make_sample(
            data,
            settings.standardize,
            settings.weights,
            settings.missing,
            policies,
            method.most_columns,
        )
        if classes := read_labels(settings.label, settings.ind_label, sample.index):
            sample = replace(sample, classes=classes)
            warn_of_fit(each.text for each in label_doubts(sample))
        return sample
    if not method.takes_partitions:
        raise InputError(
            "This method needs its rows in memory. Pass X.compute() or a random part of it, "
            "or use CNmixt or teigen."
        )
    if any(each is not None for each in (settings.weights, settings.label, settings.ind_label)):
        raise InputError(
            "Weights and labels need rows in memory. Pass X.compute(), or leave them out."
        )
    return make_partitioned_sample(data, settings.standardize, settings.missing, settings.seed)


def require_one(fits: list[Fit]) -> list[Fit]:
    """The fits, or one error with the commonest reason if all have failed."""
    if all(fit.status == "failed" for fit in fits):
        reason = Counter(fit.reason for fit in fits).most_common(1)[0][0]
        example = next(fit for fit in fits if fit.reason == reason)
        raise FitError(
            f"No candidate could be fitted. For {example.candidate}, {marked(reason)}. "
            "Try fewer groups, a simpler model or more rows."
        )
    return fits
