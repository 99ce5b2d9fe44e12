"""Workers that run lists of jobs: on threads, or in joblib's processes."""

from __future__ import annotations

import itertools
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import joblib

Answer = TypeVar("Answer")
Jobs = Sequence[tuple[Any, ...]]
Tick = Callable[[], None]
Progress = Callable[[float], None]  # receives the share of the work that is done


def ticker(progress: Progress, steps: int, done: int = 0) -> Tick:
    """A function that reports one more of these steps each time that it is called."""
    counter = itertools.count(done + 1)
    return lambda: progress(min(next(counter) / steps, 1.0))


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
    """This thread, and all but one of joblib's. Spare ones become threads of the jobs."""

    def __init__(self, parallel: Any, count: int) -> None:
        self._parallel, self.count, self._halt = parallel, count, threading.Event()

    def map(
        self, function: Callable[..., Answer], jobs: Jobs, tick: Tick = lambda: None
    ) -> list[Answer]:
        worker = Worker(max(self.count // max(len(jobs), 1), 1), self._halt)
        # A job may take less time than joblib takes to hand it out, so threads help themselves.
        answers: dict[int, Answer] = {}
        waiting = iter(list(enumerate(jobs)))
        others = max(min(self.count, len(jobs)) - 1, 0)
        finished = threading.Semaphore(0)

        def work() -> None:
            try:
                for position, job in waiting:
                    answers[position] = function(worker, *job)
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


class Processes(Threads):
    """joblib's processes. A lone job is not worth the journey."""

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
