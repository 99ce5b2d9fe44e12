"""From portable code to this processor's, and from that to a function in memory."""

from __future__ import annotations

import functools
import os
from contextlib import suppress
from typing import Any, NamedTuple

from llvmlite import binding

SYMBOL = "kernel"  # the one function that a kernel's code offers

_engines: list[Any] = []  # which own the loaded code


class Processor(NamedTuple):
    """All that machine code depends on, besides its source."""

    system: str
    name: str
    features: str
    llvm: tuple[int, ...]


@functools.cache
def processor() -> Processor:
    """This one, unless numba's environment variables name another."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = os.environ.get("NUMBA_CPU_NAME"), ""
    if name != "generic":
        with suppress(RuntimeError):  # some systems do not tell
            features = binding.get_host_cpu_features().flatten()
    features = os.environ.get("NUMBA_CPU_FEATURES", features)
    name = name or binding.get_host_cpu_name()
    return Processor(binding.get_process_triple(), name, features, binding.llvm_version_info)


def assemble(portable: bytes) -> bytes:
    """An object file. Raises `RuntimeError` if this LLVM cannot read the code."""
    machine = _target_machine()
    return bytes(machine.emit_object(_module(portable, machine)))


def listing(portable: bytes) -> str:
    """The same instructions, to read."""
    machine = _target_machine()
    return str(machine.emit_assembly(_module(portable, machine)))


def load(code: bytes) -> int:
    """The address of an object file's function."""
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(SYMBOL))


def _module(portable: bytes, machine: Any) -> Any:
    module = binding.parse_bitcode(portable)
    module.triple, module.data_layout = processor().system, str(machine.target_data)
    return module


def _target_machine() -> Any:
    system, name, features, _ = processor()
    target = binding.Target.from_triple(system)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
