"""Where machine code is kept between runs: one file for each kernel and processor.

numba's own cache misses edits to a callee, runs damaged files, and needs a folder that it can
write. Here a file's name is a digest of all that its code depends on, and its content is checked.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MOST_KEPT = 10  # files of one kernel, for other releases and processors
MOST_IDLE_DAYS = 30
_PACKAGE = "contaminatedmixt"
_SEAL = hashlib.sha256().digest_size
_FORMER_PLACE = Path(__file__).parents[1] / "__pycache__"
SHIPPED = Path(__file__).parent / "shipped"  # portable code, which the build puts there


def file_name(kernel: str, *facts: object) -> str:
    """A short name, which differs if any of the facts does."""
    return f"{kernel}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}.bin"


def read(name: str) -> bytes | None:
    """The content of a whole file of this name, in the writable folder or one that comes before."""
    for folder in _folders():
        if (content := _unsealed(folder / name)) is not None:
            with suppress(OSError):
                os.utime(folder / name)  # it is in use, and must not be pruned
            return content
        if _is_writable(folder):
            break
    return None


def write(name: str, content: bytes) -> None:
    """Keep the content if there is room, and remove what has fallen out of use."""
    if (folder := writable_folder()) is None:
        return
    draft = folder / f"{name}.{os.urandom(4).hex()}"
    with suppress(OSError):
        try:
            draft.write_bytes(_seal(name, content) + content)
            draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)
    _prune(folder, name.partition("-")[0])


def read_shipped(name: str) -> bytes | None:
    """The content of a whole file of this name that came with the package."""
    return _unsealed(SHIPPED / name)


def write_shipped(name: str, content: bytes) -> None:
    """For the build."""
    SHIPPED.mkdir(exist_ok=True)
    (SHIPPED / name).write_bytes(_seal(name, content) + content)


def writable_folder() -> Path | None:
    """Where new files go."""
    return next(filter(_is_writable, _folders()), None)


def _unsealed(file: Path) -> bytes | None:
    with suppress(OSError):
        sealed = file.read_bytes()
        if sealed[:_SEAL] == _seal(file.name, sealed[_SEAL:]):
            return sealed[_SEAL:]
    return None


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _is_writable(folder: Path) -> bool:
    probe = folder / f"probe-{os.urandom(4).hex()}"  # tempfile would retry for hours on Windows
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _folders() -> Iterator[Path]:
    """None lies in the package, which pip would then leave behind, importable and empty."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / f"{_PACKAGE}-kernels"
    personal = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    home = Path(personal or os.path.expanduser("~/.cache"))  # noqa: PTH111 (it never raises)
    if home.is_absolute():
        yield home / f"{_PACKAGE}-kernels"
    if hasattr(os, "getuid"):
        # The cache holds code, so a folder in a shared place must be ours alone.
        try:
            private = Path(tempfile.gettempdir()) / f"{_PACKAGE}-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()
        except OSError:
            return
        if found.st_uid == os.getuid() and not found.st_mode & 0o077:
            yield private


def _prune(folder: Path, kernel: str) -> None:
    last_used = {}
    for file in folder.glob("*-*.bin*"):
        with suppress(OSError):  # another process may be pruning too
            last_used[file] = file.stat().st_mtime
    versions = sorted(
        (file for file in last_used if file.name.startswith(f"{kernel}-")),
        key=last_used.__getitem__,
    )
    expiry = time.time() - MOST_IDLE_DAYS * 24 * 3600
    for file in {*versions[:-MOST_KEPT], *(f for f in last_used if last_used[f] < expiry)}:
        with suppress(OSError):
            file.unlink()
    # An earlier release may have left a folder for each state of its sources.
    for place in (_FORMER_PLACE, folder, folder.with_name(_PACKAGE)):
        for former in place.glob("kernels-" + "[0-9a-f]" * 16):
            shutil.rmtree(former, ignore_errors=True)
