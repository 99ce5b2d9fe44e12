"""The entries: kernels that Python calls. Their annotations say what they are compiled for."""

from __future__ import annotations

import ctypes
import functools
import hashlib
import inspect
import operator
import os
import struct
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from ..layout import Form
from . import cache
from .source import Function, Kind, kinds_of, parts_of

_SHAPING_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_LOADING = threading.RLock()
_HEADER = object.__basicsize__  # after which an array has its data, dimensions and strides
_FACTS = operator.attrgetter("dtype.kind", "itemsize", "ndim", "flags.c_contiguous")


def entry(function: Function) -> Function:
    """Mark a function that Python calls. It returns None or a count, and releases the GIL."""
    return cast(Function, Kernel(function, ctypes.CFUNCTYPE))


def brief_entry(function: Function) -> Function:
    """Like ``entry``, for a call so short that handing the GIL over would take longer."""
    return cast(Function, Kernel(function, ctypes.PYFUNCTYPE))


class Kernel:
    """An entry. If one argument may be None, it is compiled with that and without."""

    def __init__(self, function: Callable[..., Any], convention: Any) -> None:
        self.function, self._prototype = function, convention(ctypes.c_int64, ctypes.c_char_p)
        # Read now, since the files may be edited or upgraded before the first call.
        folders = Path(__file__).parents[1], Path(inspect.getfile(function)).parent
        self._sources = function.__module__, *map(_digest_sources, folders)
        kinds, optional = zip(*kinds_of(function), strict=True)
        self.signatures, self._optional = [kinds], 0
        if any(optional):
            self._optional = k = optional.index(True)
            self.signatures.append((*kinds[:k], None, *kinds[k + 1 :]))
        self._calls: dict[bool, _Call] = {}

    def __call__(self, *arguments: Any) -> int:
        absent = arguments[self._optional] is None
        return (self._calls.get(absent) or self._load(absent))(arguments)

    def file_name(self, signature: Sequence[Kind], *processor: object) -> str:
        """That of its portable code, or with a ``processor`` of its machine code."""
        settings = [os.environ.get(f"NUMBA_{name}") for name in _SHAPING_SETTINGS]
        words = sys.byteorder, struct.calcsize("P")
        facts = self._sources, self.signatures.index(tuple(signature)), settings, words, processor
        return cache.file_name(self.function.__name__, *facts)

    def translate(self, signature: Sequence[Kind]) -> bytes:
        """Its portable code, made afresh."""
        from .translation import translate

        return translate(self.function, signature)

    def _load(self, absent: bool) -> _Call:
        from . import machine

        with _LOADING:
            if absent not in self._calls:
                signature = self.signatures[absent]
                name = self.file_name(signature, machine.processor())
                if (code := cache.read(name)) is None:
                    cache.write(name, code := self._compile(signature))
                function = self._prototype(machine.load(code))
                self._calls[absent] = _Call(self.function.__name__, function, signature)
            return self._calls[absent]

    def _compile(self, signature: Sequence[Kind]) -> bytes:
        from . import machine

        if portable := cache.read_shipped(self.file_name(signature)):
            with suppress(RuntimeError):  # it is from a later LLVM than this one
                return machine.assemble(portable)
        _announce_compiling()
        return machine.assemble(self.translate(signature))


class _Call:
    """Checks the arrays, and hands over one block: their addresses, and then the numbers."""

    def __init__(self, name: str, function: Any, signature: Sequence[Kind]) -> None:
        self._name, self._function = name, function
        self._tuples = [k for k, kind in enumerate(signature) if parts_of(kind) != [kind]][::-1]
        parts = [part for kind in signature for part in parts_of(kind)]
        self._arrays = [k for k, part in enumerate(parts) if isinstance(part, Form)]
        self._numbers = [k for k in range(len(parts)) if k not in self._arrays]
        forms = [parts[k] for k in self._arrays]
        self._facts = [(f.dtype.kind, f.dtype.itemsize, f.dimensions, True) for f in forms]
        codes = [{float: "d", int: "q", bool: "?7x"}[parts[k]] for k in self._numbers]
        self._pack = struct.Struct("=Q" + "Q" * len(forms) + "".join(codes)).pack

    def __call__(self, arguments: tuple[Any, ...]) -> int:
        for k in self._tuples:
            arguments = (*arguments[:k], *(arguments[k] or ()), *arguments[k + 1 :])
        arrays = [*map(arguments.__getitem__, self._arrays)]
        if (facts := [*map(_FACTS, arrays)]) != self._facts:
            raise TypeError(f"{self._name} takes arrays like {self._facts}, and not {facts}.")
        block = self._pack(_HEADER, *map(id, arrays), *map(arguments.__getitem__, self._numbers))
        if (answer := self._function(block)) < 0:
            raise MemoryError(f"There is no room for the working arrays of {self._name}.")
        return int(answer)


@functools.cache
def _digest_sources(folder: Path) -> str:
    sources = sorted(folder.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@functools.cache
def _announce_compiling() -> None:
    """Say once why nothing seems to happen."""
    kept = "once" if cache.writable_folder() else "on every run, as no folder is writable"
    with suppress(AttributeError, OSError, ValueError):  # standard error may be absent or closed
        sys.stderr.write(
            f"Compiling the kernels for this machine. This happens {kept}, "
            "and takes up to 20 seconds.\n"
        )
        sys.stderr.flush()
