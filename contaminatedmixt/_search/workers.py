"""Scheduling through joblib, under whatever backend the user has configured."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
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

    def __init__(self, parallel: Any, count: int, threaded: bool, halt: threading.Event) -> None:
        self._parallel, self.count, self._threaded, self._halt = parallel, count, threaded, halt
        self._kept: list[object] = []

    def send(self, data: object) -> None:
        """Give each worker of a Dask cluster one copy of an argument of many jobs."""
        backend = getattr(self._parallel, "_backend", None)
        if (sent := getattr(backend, "data_futures", None)) is not None and id(data) not in sent:
            self._kept.append(data)  # or its id might come to mean another object
            sent[id(data)] = backend.client.scatter([data], broadcast=True, hash=False)[0]  # type: ignore[union-attr]

    def map(
        self,
        function: Callable[..., Answer],
        jobs: Sequence[tuple[Any, ...]],
        tick: Callable[[], None] = lambda: None,
    ) -> list[Answer]:
        """``function(crew, *job)`` for each job, with a ``tick`` as each one ends.

        Spare workers become threads of the jobs.
        """
        crew = Crew(max(self.count // max(len(jobs), 1), 1), self._halt)
        if not self._threaded and self.count > 1 and len(jobs) > 1:
            calls = (joblib.delayed(function)(crew, *job) for job in jobs)
            received = []
            for answer in self._parallel(calls):
                received.append(answer)
                tick()
            return received
        # A job may take less time than joblib takes to hand it out, so threads help themselves.
        answers: dict[int, Answer] = {}
        waiting = iter(list(enumerate(jobs)))
        others = max(min(self.count, len(jobs)) - 1, 0)
        finished = threading.Semaphore(0)

        def work() -> None:
            try:
                for position, job in waiting:
                    answers[position] = function(crew, *job)
                    tick()
            finally:
                finished.release()

        helping = self._parallel(joblib.delayed(work)() for _ in range(others)) if others else ()
        try:
            work()
            for _ in range(others + 1):
                while not finished.acquire(timeout=0.1):  # a wait with no end hides Ctrl-C
                    pass
        except BaseException:
            self._halt.set()
            with suppress(Exception):
                list(helping)
            raise
        time.sleep(0)  # lets the last thread hand in, before joblib would sleep to wait for it
        list(helping)  # raises what a thread raised
        return [answers[position] for position in range(len(jobs))]


@contextmanager
def hire(n_jobs: int | None) -> Iterator[Workers]:
    """Workers with one BLAS thread each. ``None`` is ``joblib.parallel_config``'s, or all cores."""
    backend, configured = joblib.parallel.get_active_backend(prefer="threads")
    if n_jobs is None:
        n_jobs = -1 if configured is None else configured
    style = "generator" if getattr(backend, "supports_return_generator", False) else "list"
    threaded = bool(getattr(backend, "supports_sharedmem", False))
    halt = threading.Event()
    with ExitStack() as stack:
        stack.enter_context(_blas().limit(limits=1, user_api="blas"))
        count = backend.effective_n_jobs(n_jobs)
        parallel = None
        if count > 1:
            parallel = joblib.Parallel(n_jobs, prefer="threads", return_as=style, mmap_mode="c")
            stack.enter_context(parallel)
        stack.callback(halt.set)
        yield Workers(parallel, count, threaded, halt)


@cache
def _blas() -> Any:
    return ThreadpoolController()  # finding the libraries takes longer than a small fit
