"""How many workers a fit gets, and of which kind: joblib's configuration decides."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import joblib
from threadpoolctl import ThreadpoolController

from .workers import Processes, Threads, Workers


def jobs_wanted(n_jobs: int | None) -> int:
    """As joblib takes it. ``None`` is what ``parallel_config`` says, or else all cores."""
    # Asked with a preference for threads, joblib would answer 1 whatever is configured.
    backend, configured = joblib.parallel.get_active_backend(prefer=None, require=None)
    # In a job of somebody's joblib loop, the cores are already shared out.
    return n_jobs or configured or (1 if backend.nesting_level else -1)


def is_dask(backend: object) -> bool:
    """Whether a backend of joblib's is that of a Dask cluster."""
    return any(kind.__name__ == "DaskDistributedBackend" for kind in type(backend).__mro__)


@contextmanager
def start_workers(n_jobs: int | None) -> Iterator[Workers]:
    """Workers with one BLAS thread each: threads, unless another backend is configured."""
    backend, n_jobs = joblib.parallel.get_active_backend(prefer="threads")[0], jobs_wanted(n_jobs)
    with ExitStack() as stack:
        stack.enter_context(_ONE_BLAS_THREAD)
        if n_jobs == 1 or (count := backend.effective_n_jobs(n_jobs)) == 1:
            yield Threads(None, 1)
        elif type(backend) is joblib.parallel.ThreadingBackend:
            # joblib polls its threads, which would cost a small search a tenth of its time.
            yield Threads(stack.enter_context(ThreadPoolExecutor(count - 1)), count)
        elif is_dask(backend):
            from .cluster import Cluster

            yield Cluster(backend, count)
        else:
            style = "generator" if getattr(backend, "supports_return_generator", False) else "list"
            parallel = joblib.Parallel(n_jobs, prefer="threads", return_as=style, mmap_mode="c")
            yield Processes(stack.enter_context(parallel), count)


class _OneBlasThread:
    """The limit belongs to the process, so the first fit sets it and the last one lifts it."""

    def __init__(self) -> None:
        self._lock, self._fits, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._fits:
                self._limit.enter_context(_blas().limit(limits=1, user_api="blas"))
            self._fits += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._fits -= 1
            if not self._fits:
                self._limit.close()


@cache
def _blas() -> Any:
    return ThreadpoolController()  # finding the libraries takes longer than a small fit


_ONE_BLAS_THREAD = _OneBlasThread()
