"""Write files whole or not at all, and never over an input."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO

from .._core.errors import InputError


def open_output(
    path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str] | int] = ()
) -> AbstractContextManager[IO[bytes]]:
    """Prepare a file that appears only once it is complete.

    The call checks the path and touches nothing, so it can come before a long computation. The
    ``with`` block writes to a temporary file, which replaces ``path`` if the block ends well.

    Parameters
    ----------
    path : str or path
    inputs : list of paths or file descriptors, optional
        Files that must not be overwritten, under any name or link.

    Returns
    -------
    context manager
        It gives a file open for writing bytes.

    Raises
    ------
    InputError
        If the path is an input, is a folder, or cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "note.txt")
    ...     with open_output(path) as file:
    ...         size = file.write(b"whole")
    ...         print(path.exists())
    ...     print(path.read_text())
    False
    whole
    """
    name = repr(str(path))
    with _explained(name):
        target = Path(path).expanduser()
        if target.is_dir() or str(path).endswith(("/", os.sep)):
            raise InputError(f"{name} is a folder. Name a file to write.")
        if target.exists() and not target.is_file():
            return _direct(target, name)  # a pipe or a device cannot be replaced
        for source in inputs:
            with suppress(OSError):
                if os.path.samestat(target.stat(), os.stat(source)):  # noqa: PTH116
                    raise InputError(f"{name} is the input file. Write to another name.")
        target = target.resolve()
        if not target.parent.is_dir():
            raise InputError(f"The folder of {name} does not exist. Create it, or choose another.")
        if not all(
            os.access(place, os.W_OK) for place in (target.parent, target) if place.exists()
        ):
            raise InputError(f"There is no permission to write {name}. Choose another place.")
    return _atomic(target, name)


@contextmanager
def _atomic(target: Path, name: str) -> Iterator[IO[bytes]]:
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
    with _explained(name):
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _direct(target: Path, name: str) -> Iterator[IO[bytes]]:
    with _explained(name), target.open("wb") as file:
        yield file


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {name}: {error.strerror or error}. "
            "Close any program that has it open, or choose another place."
        ) from None
