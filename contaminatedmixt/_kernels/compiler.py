"""How kernels are compiled, and loaded from the cache.

This file, ``pipeline.py`` and ``lanes.py`` use numba's private interfaces, so pyproject.toml bounds
its version. They change nothing for other code that uses numba.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import llvmlite
import numba
import numpy as np

from .._errors import InputError
from . import cache

try:
    from numba.core import caching, compiler, config, serialize, types
    from numba.core.runtime.nrt import rtsys

    from .pipeline import CompactPipeline
except (ImportError, AttributeError) as error:
    raise InputError(
        f"contaminatedmixt cannot use numba {numba.__version__} ({error}). Install "
        "contaminatedmixt again with pip, which then chooses a numba that it works with."
    ) from error

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its annotations lack the options for inner functions
_caching: Any = caching
_settings: Any = config
_SHAPING_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
# Only fused multiply-adds: the other fast-math flags would remove the checks for NaN.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "pipeline_class": CompactPipeline,
}


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call. It must not allocate."""
    if _settings.DISABLE_JIT:
        return function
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
    if _settings.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
    compiled = _njit(nogil=nogil, **_OPTIONS)(function)
    compiled._cache = _CheckedCache(function)
    return cast(Function, compiled)


def _refuse_to_interpret(*arguments: object) -> NoReturn:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but the kernels of contaminatedmixt are vector code that runs "
        "only when compiled. Unset that environment variable."
    )


class _CheckedCache(_caching.NullCache):  # type: ignore[misc]
    """One kernel's files. Whatever goes wrong with them, the kernel is compiled instead."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._kernel = function.__name__
        # Read now, since the files may be edited or upgraded before the first call.
        folders = Path(__file__).parent, Path(inspect.getfile(function)).parent
        self._sources = function.__module__, *map(_digest_sources, folders)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            if content := cache.read(self._file_name(signature, context.codegen())):
                # numba would first import its whole compiler, which takes half a second.
                cast(Any, rtsys).initialize(context)
                return cast(Any, compiler).CompileResult._rebuild(context, *pickle.loads(content))
        _announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if not compiled.library.has_dynamic_globals:  # addresses in this process
                content = cast(Any, serialize).dumps(compiled._reduce())
                cache.write(self._file_name(signature, compiled.codegen), content)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        return cache.file_name(
            self._kernel,
            self._sources,
            str(signature),
            codegen.magic_tuple(),  # the system, the processor and its features
            [str(getattr(_settings, name, None)) for name in _SHAPING_SETTINGS],
            [package.__version__ for package in (numba, llvmlite, np)],
            sys.implementation.cache_tag,
        )


@functools.cache
def _digest_sources(folder: Path) -> str:
    sources = sorted(folder.glob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@functools.cache
def _announce_compiling() -> None:
    """Say once why nothing seems to happen."""
    kept = "once" if cache.writable_folder() else "on every run, as no folder is writable"
    with suppress(AttributeError, OSError, ValueError):  # standard error may be absent or closed
        sys.stderr.write(
            f"Compiling the kernels for this machine. This happens {kept}, "
            "and takes about 20 seconds.\n"
        )
        sys.stderr.flush()
