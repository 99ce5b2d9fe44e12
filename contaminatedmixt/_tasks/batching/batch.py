"""Fit many files, and compare them."""

from __future__ import annotations

import json
import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from ..._core.method import Method
from ..._errors import InputError
from ..._files.gathering import RECORDS, gather, output_names
from ..._files.output.export import frame_as_csv
from ..._files.output.termination import tidying_before_termination
from ..._files.output.writing import open_output
from ..._messages import arg
from ..._options.checks import GroupChoice, switch
from ..._search.parallel.scheduling import is_dask, jobs_wanted
from ..._views.batch_index import index_page
from ..._views.progress import show_progress
from ..cluster import cluster
from ..filefit import check_names
from .job import Entry, Job
from .processes import run_in_processes
from .remote import run_in, run_on_dask

_FIELDS = (
    "file status reason n p method G model contamination outliers criterion value adjusted_rand "
    "doubts report rows clear_outliers verdict"
).split()
_TYPES = dict.fromkeys(["n", "p", "G", "outliers", "doubts", "clear_outliers"], "Int64") | {
    "contamination": "boolean",
    "value": "float",
    "adjusted_rand": "float",
}


def batch(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    report_dir: str | os.PathLike[str],
    G: GroupChoice | None = None,
    *,
    resume: bool = False,
    n_jobs: int | None = None,
    verbose: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Write a report and a rows file for each input, and an index that compares them.

    Parameters
    ----------
    files : path or list of paths
        Files, folders and glob patterns.
    report_dir : path
        Created if need be. It cannot hold an input.
    G : int, list of int, range or str, optional
    resume : bool, default False
        Skip the files whose content, options and outputs are unchanged since an earlier run.
    n_jobs : int, optional
        Worker processes. By default as in ``joblib.parallel_config``, or all cores.
    verbose : bool, default False
        Show progress on a terminal.
    **options
        As in `fit_file`.

    Returns
    -------
    DataFrame with a row for each file
        As in ``summary.csv``. A file that fails has the ``status`` "failed" and a ``reason``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from contaminatedmixt import batch, datasets
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     size = pathlib.Path(folder, "a.csv").write_text(datasets.csv_text("faithful"))
    ...     batch(folder, pathlib.Path(folder, "reports"), "1:2", model="VVV")["G"].tolist()
    [2]
    """
    resume, verbose = switch("resume", resume), switch("verbose", verbose)
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or n_jobs == 0):
        raise InputError(f"{arg('n_jobs')} must be a whole number other than 0, not {n_jobs!r}.")
    method = check_names(options)
    folder = Path(report_dir).expanduser().absolute()
    inputs = gather([files] if isinstance(files, str | os.PathLike) else files, folder)
    options = ({} if G is None else {"G": G}) | options
    jobs = [
        Job(file, folder, stem, options)
        for file, stem in zip(inputs, output_names(inputs), strict=True)
    ]
    _claim(folder, jobs)

    entries = {job.file: entry for job in jobs if resume and (entry := job.earlier())}
    waiting = [job for job in jobs if job.file not in entries]
    title = f"Fitting {len(waiting)} of {len(jobs)} files"
    with tidying_before_termination():
        try:
            with show_progress(title, verbose) as advance, closing(_run(waiting, n_jobs)) as ended:
                for entry in ended:
                    entries[entry["file"]] = entry
                    advance(len(entries) / len(jobs))
        finally:
            unfinished = {"status": "unfinished", "reason": "The run stopped before this file."}
            summary = _summarise(
                folder, method, [entries.get(file, {"file": file, **unfinished}) for file in inputs]
            )
    return summary


def _claim(folder: Path, jobs: Sequence[Job]) -> None:
    """Make the folder ours, unless that would overwrite somebody else's files."""
    paths = [folder / name for name in ("index.html", "summary.csv", "summary.json")]
    paths += [path for job in jobs for path in job.outputs.values()]
    try:
        if not (folder / RECORDS).is_dir() and (taken := next(filter(Path.exists, paths), None)):
            raise InputError(f"{str(taken)!r} is not from a batch. Choose another report folder.")
        (folder / RECORDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {str(folder)!r}: {error.strerror}. Choose another."
        ) from None
    for path in paths:
        open_output(path, inputs=[job.file for job in jobs] if path.is_symlink() else [])


def _run(jobs: Sequence[Job], n_jobs: int | None) -> Generator[Entry, None, None]:
    backend = joblib.parallel.get_active_backend()[0]
    count = min(backend.effective_n_jobs(jobs_wanted(n_jobs)), len(jobs))
    # Drawing holds the GIL, so threads work within one file at a time.
    if count < 2 or getattr(backend, "supports_sharedmem", False):
        yield from (job.run(n_jobs) for job in jobs)
        return
    _compile()
    if isinstance(backend, joblib.parallel.LokyBackend | joblib.parallel.MultiprocessingBackend):
        yield from run_in_processes(jobs, count)
        return
    if is_dask(backend):
        yield from run_on_dask(jobs, backend)
        return
    style = "generator_unordered" if backend.supports_return_generator else "list"
    parallel = joblib.Parallel(count, return_as=style, batch_size=1)
    yield from parallel(joblib.delayed(run_in)(Path.cwd(), job) for job in jobs)


def _compile() -> None:
    """Fill the kernels' cache, or every worker would compile them for itself."""
    cluster(np.random.default_rng(0).normal(size=(60, 2)), "1:2", model="EEE", n_jobs=1)


def _summarise(folder: Path, method: Method, entries: Sequence[Entry]) -> pd.DataFrame:
    entries = [{name: entry.get(name) for name in _FIELDS} for entry in entries]
    summary = pd.DataFrame(entries, dtype=object).astype(_TYPES)
    contents = {
        "summary.csv": frame_as_csv(summary),
        "summary.json": json.dumps(entries, indent=1, allow_nan=False).encode(),
        "index.html": index_page(entries, method),
    }
    for name, content in contents.items():
        with open_output(folder / name) as file:
            file.write(content)
    return summary
