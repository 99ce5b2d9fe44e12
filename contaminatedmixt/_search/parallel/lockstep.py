"""Rows that live elsewhere. Jobs run in step, so that one pass over the rows serves them all."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from ..._core.arrays import Floats
from ..._kernels.layout import Records
from ..rows import Rows
from .workers import Answer, Worker, Workers


class Request(NamedTuple):
    """The sums that one job wants."""

    run: Floats
    model: Records
    reporting: bool


Pass = Callable[[Sequence[Request]], Sequence[Floats]]


class Lockstep(Workers):
    """Gives each job a thread, and makes a pass whenever all that are left wait for one."""

    def __init__(self, make_pass: Pass) -> None:
        self._make_pass = make_pass
        self._events: SimpleQueue[tuple[Request, Future[Floats]] | None] = SimpleQueue()

    def ask(self, request: Request) -> Floats:
        """From a job's thread: wait for the next pass, and return these sums."""
        sums: Future[Floats] = Future()
        self._events.put((request, sums))
        return sums.result()

    def map(
        self,
        function: Callable[..., Answer],
        jobs: Sequence[tuple[Any, ...]],
        tick: Callable[[], None] = lambda: None,
    ) -> list[Answer]:
        worker, answers = Worker(), [Future[Answer]() for _ in jobs]

        def work(job: tuple[Any, ...], answer: Future[Answer]) -> None:
            try:
                answer.set_result(function(worker, *job))
            except BaseException as error:
                answer.set_exception(error)
            self._events.put(None)

        for job, answer in zip(jobs, answers, strict=True):
            threading.Thread(target=work, args=(job, answer), daemon=True).start()
        live = len(jobs)
        waiting: list[tuple[Request, Future[Floats]]] = []
        try:
            while live:
                if len(waiting) == live:
                    found = self._make_pass([request for request, _ in waiting])
                    for sums in reversed(found):
                        waiting.pop()[1].set_result(sums)
                elif event := self._next_event():
                    waiting.append(event)
                else:
                    live -= 1
                    tick()
        finally:  # on an error or Ctrl-C, let every thread end
            worker.halt.set()
            while live:
                event = waiting.pop() if waiting else self._next_event()
                live -= event is None
                if event:
                    event[1].cancel()
        return [answer.result() for answer in answers]

    def _next_event(self) -> tuple[Request, Future[Floats]] | None:
        """A job's request, or None when a job has ended."""
        while True:
            try:
                return self._events.get(timeout=0.1)  # a wait with no end may hide Ctrl-C
            except Empty:
                continue


@dataclass(frozen=True, eq=False)
class RemoteRows(Rows):
    """Stands for ``count`` rows elsewhere. Its own tiles are empty."""

    lockstep: Lockstep | None = None

    @classmethod
    def like(cls, part: Rows, count: int, lockstep: Lockstep) -> RemoteRows:
        """With the centre, rounding and spread of a part of them."""
        rows = cls(part.tiles[:, :0], count, part.centre, part.rounding, lockstep=lockstep)
        vars(rows).update(size=float(count), spread=part.spread)  # in place of their own sums
        return rows
