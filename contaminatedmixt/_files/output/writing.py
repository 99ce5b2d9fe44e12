"""Write files whole or not at all, and never over an input."""

from __future__ import annotations

import glob
import os
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO

from ..._errors import InputError
from .termination import tidying_before_termination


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


def open_folder(
    path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
) -> AbstractContextManager[Path]:
    """Prepare a folder that appears only once it is complete, as `open_output` does a file.

    Parameters
    ----------
    path : str or path
        It must be new or empty, so that nothing is ever overwritten.
    inputs : list of paths, optional
        Folders in which it must not lie.

    Returns
    -------
    context manager
        It gives the path of a temporary folder to fill.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as parent:
    ...     with open_folder(path := pathlib.Path(parent, "rows")) as folder:
    ...         size = (folder / "note.txt").write_text("whole")
    ...     print([file.name for file in path.iterdir()])
    ['note.txt']
    """
    name = repr(str(path))
    with _explained(name):
        target = Path(path).expanduser().resolve()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{name} exists, and is no empty folder. Name a new folder.")
        if any(target.is_relative_to(Path(source).expanduser().resolve()) for source in inputs):
            raise InputError(f"{name} lies in the input folder. Name a folder outside it.")
        if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
            raise InputError(f"The folder of {name} is absent or read-only. Choose another place.")
    return _atomic_folder(target, name)


def discard_drafts(target: Path) -> None:
    """Remove the temporary files of a writer that was killed."""
    for draft in target.parent.glob(f"{glob.escape(_draft_stem(target))}.*.part"):
        with suppress(OSError):
            draft.unlink()


def _draft_of(target: Path) -> Path:
    return target.with_name(f"{_draft_stem(target)}.{os.urandom(4).hex()}.part")


def _draft_stem(target: Path) -> str:
    """Short, and yet not shared with another target."""
    return f".{target.name[:32]}.{zlib.crc32(os.fsencode(target.name)):08x}"


@contextmanager
def _atomic_folder(target: Path, name: str) -> Iterator[Path]:
    draft = _draft_of(target)
    with _explained(name), tidying_before_termination():
        draft.mkdir()
        try:
            yield draft
            if target.exists():
                target.rmdir()
            draft.rename(target)
        except BaseException:
            with suppress(OSError):  # under another name, no worker can go on filling it
                draft = draft.rename(_draft_of(target))
            shutil.rmtree(draft, ignore_errors=True)
            raise


@contextmanager
def _atomic(target: Path, name: str) -> Iterator[IO[bytes]]:
    draft = _draft_of(target)
    with _explained(name), tidying_before_termination():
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
