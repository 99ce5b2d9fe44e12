"""Jobs on a Dask cluster, for ``joblib.parallel_config(backend="dask")``.

They go through the backend's client, since joblib cannot recover data that the workers have lost.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import distributed

from .workers import Answer, Jobs, Tick, Worker, Workers

_PATIENCE = 60  # seconds, for a worker to come back
_MOST_LOSSES = 5  # within one list of jobs


class Cluster(Workers):
    """Sends shared data once, and again whenever every worker that held it is gone."""

    def __init__(self, backend: Any, count: int) -> None:
        self._backend, self._client, self.count = backend, backend.client, count
        self._shared: dict[int, object] = {}  # by id, which stays theirs while they are held
        self._sent: dict[int, Any] = {}

    def send(self, data: object) -> None:
        self._shared[id(data)] = data

    def map(
        self, function: Callable[..., Answer], jobs: Jobs, tick: Tick = lambda: None
    ) -> list[Answer]:
        answers: dict[int, Answer] = {}
        for _ in range(_MOST_LOSSES + 1):
            waiting = {k: job for k, job in enumerate(jobs) if k not in answers}
            futures = {self._submit(function, job): k for k, job in waiting.items()}
            with self._backend.retrieval_context():  # inside a worker, this frees its thread
                for future in distributed.as_completed(list(futures), loop=self._client.loop):
                    try:
                        answers[futures[future]] = future.result()
                    except CancelledError:  # as Dask ends a task whose data it cannot compute
                        continue
                    tick()
            if len(answers) == len(jobs):
                return [answers[k] for k in range(len(jobs))]
            self._sent.clear()
        raise ConnectionError(f"The cluster lost all its workers {_MOST_LOSSES + 1} times over.")

    def _submit(self, function: Callable[..., Any], job: tuple[Any, ...]) -> Any:
        shared = {k: self._future(item) for k, item in enumerate(job) if id(item) in self._shared}
        own = [None if k in shared else item for k, item in enumerate(job)]
        # Inside a partial, Dask does not search the arguments for tasks of its own.
        call = partial(_call, function, own, list(shared))
        options = {"pure": False, **self._backend.submit_kwargs}
        return self._client.submit(call, *shared.values(), **options)

    def _future(self, data: object) -> Any:
        if id(data) not in self._sent:
            (self._sent[id(data)],) = self._client.scatter(
                [data], broadcast=True, hash=False, timeout=_PATIENCE
            )
        return self._sent[id(data)]


def _call(function: Callable[..., Any], own: list[Any], places: list[int], *shared: Any) -> Any:
    arrived = dict(zip(places, shared, strict=True))
    return function(Worker(), *(arrived.get(k, item) for k, item in enumerate(own)))
