"""Workers that run lists of jobs: on threads, or in joblib's processes."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

import joblib

Answer = TypeVar("Answer")
Jobs = Sequence[tuple[Any, ...]]
Tick = Callable[[], None]
Progress = Callable[[float], None]  # receives the share of the work that is done


def ticker(progress: Progress, steps: int, done: int = 0) -> Callable[..., None]:
    """A function that reports one more of these steps, or the share of one that it is given."""
    parts = [float(done)]

    def tick(share: float = 1.0) -> None:
        parts.append(share)
        progress(min(sum(parts) / steps, 1.0))

    return tick


class _Halted(Exception):
    """Ends a job whose search was interrupted."""


@dataclass(frozen=True)
class Worker:
    """What a job may use: its own threads, for as long as the search goes on."""

    threads: int = 1
    halt: threading.Event = field(default_factory=threading.Event)

    def check(self) -> None:
        """Leave the job if the search has ended. Only the main thread sees Ctrl-C."""
        if self.halt.is_set():
            raise _Halted

    def __reduce__(self) -> tuple[type[Worker], tuple[int]]:
        return Worker, (1,)  # joblib ends other processes itself, and their cores are not ours


class Workers(ABC):
    """Runs lists of jobs, and gives their answers in order."""

    count = 1

    def send(self, data: object) -> None:  # noqa: B027
        """Announce an argument of many jobs, of which distant workers need only one copy."""

    @abstractmethod
    def map(
        self, function: Callable[..., Answer], jobs: Jobs, tick: Tick = lambda: None
    ) -> list[Answer]:
        """``function(worker, *job)`` for each job, with a ``tick`` as each one ends."""


class Threads(Workers):
    """This thread, and those of a pool. Spare ones become threads of the jobs."""

    def __init__(self, pool: Executor | None, count: int) -> None:
        self._pool, self.count, self._halt = pool, count, threading.Event()

    def map(
        self, function: Callable[..., Answer], jobs: Jobs, tick: Tick = lambda: None
    ) -> list[Answer]:
        worker = Worker(max(self.count // max(len(jobs), 1), 1), self._halt)
        # A job may take less time than handing it out would, so threads help themselves.
        answers: dict[int, Answer] = {}
        waiting = iter(list(enumerate(jobs)))

        def work() -> None:
            for position, job in waiting:
                answers[position] = function(worker, *job)
                tick()

        others = range(min(self.count, len(jobs)) - 1)
        helping = [self._pool.submit(work) for _ in others] if self._pool else []
        try:
            work()
            while wait(helping, timeout=0.1).not_done:  # a wait with no end hides Ctrl-C
                pass
        except BaseException:
            self._halt.set()
            wait(helping)
            raise
        for helper in helping:
            helper.result()  # raises what the thread raised
        return [answers[position] for position in range(len(jobs))]


class Processes(Threads):
    """The workers of any other backend of joblib's. A lone job is not worth the journey."""

    def __init__(self, parallel: Any, count: int) -> None:
        super().__init__(None, count)
        self._parallel = parallel

    def map(
        self, function: Callable[..., Answer], jobs: Jobs, tick: Tick = lambda: None
    ) -> list[Answer]:
        if len(jobs) < 2:
            return super().map(function, jobs, tick)
        answers = []
        for answer in self._parallel(joblib.delayed(function)(Worker(), *job) for job in jobs):
            answers.append(answer)
            tick()
        return answers
