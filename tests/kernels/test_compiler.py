"""Compiling in a new process, with one small kernel."""

import ast
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from llvmlite import binding
from packaging.requirements import Requirement
from packaging.version import Version

from contaminatedmixt._kernels import layout
from contaminatedmixt._kernels.compiler import cache, entry, kernel
from contaminatedmixt._kernels.kmeans import refine_centres
from contaminatedmixt._kernels.lanes import empty, release
from contaminatedmixt._tasks.shipping import SHIPPED

SMALL_KERNEL = """
import numpy as np
from contaminatedmixt._kernels import kmeans, layout
centres = np.array([[0.0], [9.0]])
tiles = layout.make_tiles(np.array([[1.0], [3.0], [10.0]]))
kmeans.refine_centres(tiles, centres, 1, 1e9, np.empty((3, 16)))
assert centres.tolist() == [[2.0], [10.0]]
"""
NO_NUMBA = "import sys; sys.exit('numba' in sys.modules)"


def shipped_in(folder):
    return f"""
import pathlib
from contaminatedmixt._kernels.compiler import cache
cache.SHIPPED = pathlib.Path({str(folder)!r})
"""


@entry
def take_room(count: int) -> int:
    room = empty((count, 1))
    room[count - 1, 0] = 7.0
    last = int(room[count - 1, 0])
    release((room,))
    return last


def python(script, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, env=inherited | variables)


@pytest.mark.slow
def test_a_kernel_is_compiled_once_for_each_processor_and_again_if_damaged(tmp_path):
    def compiles(**variables):
        places = dict.fromkeys(("XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path))
        done = python(shipped_in(tmp_path / "none") + SMALL_KERNEL, **places, **variables)
        assert done.returncode == 0, done.stderr
        return "Compiling" in done.stderr

    assert compiles()
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())  # none is in the package
    assert len(str(file.relative_to(tmp_path))) < 80
    assert compiles(NUMBA_CPU_NAME="generic")
    assert not compiles()
    with file.open("r+b") as opened:
        opened.seek(512)
        opened.write(bytes(4096))
    assert compiles()
    assert not compiles()


@pytest.mark.slow
@pytest.mark.parametrize("readable", [True, False])
def test_shipped_code_spares_numba_unless_llvm_cannot_read_it(tmp_path, monkeypatch, readable):
    monkeypatch.setattr(cache, "SHIPPED", tmp_path / "shipped")
    (kinds,) = refine_centres.signatures
    code = refine_centres.translate(kinds) if readable else b"BC of a later LLVM"
    cache.write_shipped(refine_centres.file_name(kinds), code)
    script = shipped_in(cache.SHIPPED) + SMALL_KERNEL + NO_NUMBA
    done = python(script, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert (done.returncode, "Compiling" in done.stderr) == (not readable, not readable)
    assert "Error" not in done.stderr
    assert python(script, NUMBA_CACHE_DIR=str(tmp_path / "cache")).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("each", SHIPPED, ids=lambda each: each.function.__name__)
def test_portable_code_needs_only_the_c_library_and_no_one_processor(each):
    for kinds in each.signatures:
        code = cache.read_shipped(each.file_name(kinds)) or each.translate(kinds)
        module = binding.parse_bitcode(code)
        needed = {f.name for f in (*module.functions, *module.global_variables) if f.is_declaration}
        assert {name for name in needed if not name.startswith("llvm.")} <= {
            *"malloc calloc free exp log sqrt".split()
        }
        assert not any(word in str(module) for word in ("llvm.x86", "llvm.aarch64", "target-cpu"))


@pytest.mark.parametrize(
    "centres", [np.zeros((2, 1), "f4"), np.zeros((2, 1), int), np.zeros(2), np.zeros((2, 2))[:, :1]]
)
def test_an_array_of_another_form_never_reaches_the_machine_code(centres):
    with pytest.raises(TypeError, match="refine_centres takes"):
        refine_centres(layout.make_tiles(np.ones((3, 1))), centres, 1, 1e9, np.empty((3, 16)))


@pytest.mark.slow
def test_a_kernel_that_finds_no_memory_raises():
    assert take_room(1000) == 7
    with pytest.raises(MemoryError):
        take_room(2**58)


def test_no_kernel_counts_an_index_from_the_end():
    """It would be compiled as a huge one."""
    files = Path(layout.__file__).parents[1].rglob("*.py")
    texts = (text for file in files if "compiler import" in (text := file.read_text("utf-8")))
    kernels = [
        node
        for text in texts
        for node in ast.parse(text).body
        if {*map(ast.unparse, getattr(node, "decorator_list", ()))}
        & {"inner", "entry", "brief_entry"}
    ]
    indexes = [node.slice for k in kernels for node in ast.walk(k) if type(node) is ast.Subscript]
    assert len(indexes) > 500
    assert not [ast.unparse(k) for k in indexes if ast.USub in map(type, ast.walk(k))]


def test_an_edit_to_any_source_changes_the_digest(tmp_path):
    digests = set()
    for text in "a = 1", "a = 2", "a = 1":
        (tmp_path / "callee.py").write_text(text)
        digests.add(kernel._digest_sources.__wrapped__(tmp_path))
    assert len(digests) == 2


@pytest.mark.slow
def test_the_users_own_numba_code_is_left_alone(tmp_path):
    theirs = "names = {}; exec('def f(x): return x + 1', names); print(numba.njit(names['f'])(1))"
    script = f"{shipped_in(tmp_path)}{SMALL_KERNEL}import numba; {theirs}"
    assert python(script, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "2\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "variables", "message"),
    [
        ("", {"NUMBA_DISABLE_JIT": "1"}, "NUMBA_DISABLE_JIT is set"),
        ("import numba; del numba.core.typed_passes.NativeLowering", {}, "cannot use numba"),
    ],
)
def test_a_numba_that_cannot_compile_the_kernels_is_explained(tmp_path, before, variables, message):
    fit = "import contaminatedmixt as cm; cm.CNmixt([1, 2, 4, 8], 1)"
    script = f"{shipped_in(tmp_path)}{before}\n{fit}"
    last = python(script, NUMBA_CACHE_DIR=str(tmp_path), **variables).stderr.splitlines()[-1]
    assert "InputError" in last
    assert message in last


def test_the_package_admits_the_numba_under_test_and_no_later_series():
    """The kernels use numba's private interfaces, so users must not get one that is untried."""
    required = map(Requirement, metadata.requires("contaminatedmixt"))
    (allowed,) = (each.specifier for each in required if each.name == "numba")
    tried = Version(metadata.version("numba"))
    assert allowed.contains(tried, prereleases=True)
    later = [f"{tried.major}.{tried.minor + 1}.0", f"{tried.major + 1}.0.0"]
    assert not list(allowed.filter(later)), f"Test with the newest numba in {allowed}."
