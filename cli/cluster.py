"""Where a command computes: in this process, or on the Dask cluster that the user names."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import click

from contaminatedmixt import InputError
from contaminatedmixt._words import printable

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):(\d{1,5})", re.ASCII)
_PATIENCE = 4  # seconds
_EXTRA = 'needs Dask. Run: pip install "contaminatedmixt[dask]"'


@contextmanager
def computing(address: str | None, partitioned: bool, jobs: int | None) -> Iterator[None]:
    """Send the block's partitions, or else its candidates, to the scheduler if there is one."""
    if address is None and not partitioned:
        yield
    elif address is None:
        try:
            import dask.config
        except ImportError:
            raise InputError(f"Fitting several files {_EXTRA}") from None
        with dask.config.set(scheduler="threads", num_workers=jobs if (jobs or 0) > 0 else None):
            yield
    elif jobs is not None and not partitioned:
        raise InputError("--jobs does not apply where --scheduler runs the fits. Leave it out.")
    else:
        import joblib

        with ExitStack() as stack:
            _connect(address, stack)
            if not partitioned:
                stack.enter_context(joblib.parallel_config(backend="dask"))
            try:
                yield
            except (InputError, MemoryError, BrokenPipeError):
                raise
            except Exception as error:  # a worker can raise anything
                cause = printable(f"{type(error).__name__}: {error}".splitlines()[0][:300])
                raise click.ClickException(
                    f"The work on the cluster failed ({cause}). See the workers' logs, and check "
                    "that they have enough memory and this release of contaminatedmixt."
                ) from None


def _connect(address: str, stack: ExitStack) -> None:
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match[1]) < 1 << 16:
        raise InputError(
            f"{address!r} is no scheduler's address. Give --scheduler tcp://HOST:PORT."
        )
    try:
        import distributed
    except ImportError:
        raise InputError(f"--scheduler {_EXTRA}") from None
    stack.callback(logging.disable, logging.root.manager.disable)
    logging.disable()  # Dask logs every failure with its tracebacks, and raises it too
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_PATIENCE)
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({type(error).__name__}). Check the "
            "address, and that the scheduler runs."
        ) from None
    stack.callback(_close, client)
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(f"The scheduler at {address!r} has no workers. Start some.") from None


def _close(client: Any) -> None:
    with suppress(Exception):  # the answer is in hand, whatever became of the scheduler
        client.close()
