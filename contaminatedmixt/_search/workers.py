"""Scheduling through joblib, under whatever backend the user has configured."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

Answer = TypeVar("Answer")


class _Halted(Exception):
    """Ends a job whose search was interrupted."""


@dataclass(frozen=True)
class Crew:
    """What a job may use: its own threads, for as long as the search goes on."""

    threads: int = 1
    halt: threading.Event = field(default_factory=threading.Event)

    def check(self) -> None:
        """Leave the job if the search has ended. Only the main thread sees Ctrl-C."""
        if self.halt.is_set():
            raise _Halted

    def __reduce__(self) -> tuple[type[Crew], tuple[int]]:
        return Crew, (1,)  # joblib ends other processes itself, and their cores are not ours


class Workers:
    """Runs lists of jobs, and gives their answers in order."""

    def __init__(self, parallel: Any, count: int, halt: threading.Event) -> None:
        self._parallel, self.count, self._halt = parallel, count, halt

    def map(
        self, function: Callable[..., Answer], jobs: Sequence[tuple[Any, ...]]
    ) -> Iterator[Answer]:
        """``function(crew, *job)`` for each job. Spare workers become threads of the jobs."""
        crew = Crew(max(self.count // max(len(jobs), 1), 1), self._halt)
        if self.count == 1 or len(jobs) < 2:
            return (function(crew, *job) for job in jobs)
        answers: Iterable[Answer] = self._parallel(
            joblib.delayed(function)(crew, *job) for job in jobs
        )
        return iter(answers)


@contextmanager
def hire(n_jobs: int | None) -> Iterator[Workers]:
    """Workers with one BLAS thread each. ``None`` is ``joblib.parallel_config``'s, or all cores."""
    backend, configured = joblib.parallel.get_active_backend(prefer="threads")
    if n_jobs is None:
        n_jobs = -1 if configured is None else configured
    style = "generator" if getattr(backend, "supports_return_generator", False) else "list"
    halt = threading.Event()
    with ExitStack() as stack:
        stack.enter_context(_blas().limit(limits=1, user_api="blas"))
        count = backend.effective_n_jobs(n_jobs)
        parallel = None
        if count > 1:
            parallel = joblib.Parallel(n_jobs, prefer="threads", return_as=style)
            stack.enter_context(parallel)
        stack.callback(halt.set)
        yield Workers(parallel, count, halt)


@cache
def _blas() -> Any:
    return ThreadpoolController()  # finding the libraries takes longer than a small fit
