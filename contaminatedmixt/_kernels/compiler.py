"""How kernels are compiled, and where the machine code is kept between runs."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config, event, types
from numba.core.runtime.nrt import rtsys

from .pipeline import CompactPipeline

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its annotations lack the options for inner functions
_caching: Any = caching
_settings: Any = config
_runtime: Any = rtsys
_HERE = Path(__file__).parent
# Only fused multiply-adds: the other fast-math flags would remove the checks for NaN.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "pipeline_class": CompactPipeline,
}


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call. It must not allocate."""
    compiled = _njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    # numba would compile it afresh for each constant that it is called with.
    resolve, general = compiled.get_call_template, cast(Any, types).unliteral
    compiled.get_call_template = lambda kinds, named: resolve([*map(general, kinds)], named)
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """Compile a function that only other kernels call, and that makes arrays."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _cached(function, nogil=True)


def brief_entry(function: Function) -> Function:
    """Like ``entry``, for a call so short that handing the GIL over would take longer."""
    return _cached(function, nogil=False)


def _cached(function: Function, nogil: bool) -> Function:
    compiled = _njit(nogil=nogil, **_OPTIONS)(function)
    if (folder := cache_folder()) and not _settings.DISABLE_JIT:
        users_choice, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
        try:
            compiled._cache = _QuickCache(function)  # reads the setting once, here
        finally:
            _settings.CACHE_DIR = users_choice
    return cast(Function, compiled)


class _QuickCache(_caching.FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing the whole compiler, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            _runtime.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # a damaged file: forget it, and compile
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk should not end the fit
            super().save_overload(signature, compiled)


@cache
def cache_folder() -> Path | None:
    """The first writable place for the cache, in a folder named after all kernel sources.

    numba itself notices edits to a cached function's own file only, not to its callees'.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(_HERE.glob("*.py")):
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "contaminatedmixt"
    yield _HERE / "__pycache__"
    personal = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    home = Path(personal or os.path.expanduser("~/.cache"))  # noqa: PTH111 (it never raises)
    if home.is_absolute():
        yield home / "contaminatedmixt"
    if hasattr(os, "getuid"):
        # The cache holds code, so a folder in a shared place must be ours alone.
        try:
            private = Path(tempfile.gettempdir()) / f"contaminatedmixt-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()
        except OSError:
            return
        if found.st_uid == os.getuid() and not found.st_mode & 0o077:
            yield private


class _Notice(event.Listener):
    """Says why nothing seems to happen, the first time that a kernel is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        module = getattr(started.data["dispatcher"], "__module__", "")
        if not self.given and module.startswith(__package__):
            self.given = True
            kept = "once" if cache_folder() else "on every run, as no folder is writable"
            print(
                f"Compiling the kernels for this machine. This happens {kept}, "
                "and takes about 20 seconds.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, ended: Any) -> None:
        """Nothing needs saying."""


event.register("numba:compile", _Notice())
