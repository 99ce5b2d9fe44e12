"""A batch on a Dask cluster. Through joblib, one file that kills its workers would end it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .job import KILLED, Entry, Job


def run_on_dask(jobs: Sequence[Job], backend: Any) -> Iterator[Entry]:
    """Each job's entry, as it ends. Dask itself gives a dead worker's job a few more tries."""
    import distributed

    client, options = backend.client, {"pure": False, **backend.submit_kwargs}
    waiting = {client.submit(partial(run_in, Path.cwd(), job), **options): job for job in jobs}
    suspects = []
    try:
        for future in distributed.as_completed(list(waiting), loop=client.loop):
            job = waiting.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                suspects.append(job)
            job.discard_drafts()
    finally:
        client.cancel(list(waiting))
    for job in suspects:  # Dask also blames the jobs that only waited on such a worker
        yield from run_on_dask([job], backend) if len(jobs) > 1 else [job.failure(KILLED)]


def run_in(folder: Path, job: Job) -> Entry:
    """In a worker that has started elsewhere."""
    os.chdir(folder)
    return job.run(1)
