"""Worker processes for a batch. One may die without harming the others, and none outlives us."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any

from joblib.externals import loky

from .job import KILLED, Entry, Job

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def run_in_processes(jobs: Sequence[Job], count: int) -> Iterator[Entry]:
    """Each job's entry, as it ends. Close the iterator to stop the work."""
    waiting, workers = deque(jobs), [_Worker() for _ in range(count)]
    running: dict[Future[Entry], _Worker] = {}
    try:
        while waiting or running:
            for worker in workers:
                if waiting and worker.job is None:
                    running[worker.start(waiting.popleft())] = worker
            # A wait with no end would hide Ctrl-C.
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                yield running.pop(future).finish(future)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A pool of one process, since the death of any process breaks its whole pool."""

    def __init__(self) -> None:
        self._pool: Any = None
        self.job: Job | None = None

    def start(self, job: Job) -> Future[Entry]:
        if self._pool is not None:
            with suppress(loky.BrokenProcessPool):  # it died, during its last job or since
                return self._submit(job)
            self.stop()
        self._pool = loky.ProcessPoolExecutor(
            1, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        return self._submit(job)

    def finish(self, future: Future[Entry]) -> Entry:
        assert self.job is not None
        try:
            entry = future.result()
        except loky.BrokenProcessPool:
            entry = self.job.failure(KILLED)
            self.stop()
        self.job = None
        return entry

    def stop(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        if self.job is not None:
            self.job.discard_drafts()
        self._pool = self.job = None

    def _submit(self, job: Job) -> Future[Entry]:
        future: Future[Entry] = self._pool.submit(job.run, 1)
        self.job = job
        return future


def _follow_parent(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=watch, daemon=True).start()
