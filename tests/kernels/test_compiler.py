"""Compiling in a new process, with one small kernel."""

import os
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from contaminatedmixt._kernels import compiler

SMALL_KERNEL = """
import numpy as np
from contaminatedmixt._kernels import kmeans, layout
centres = np.array([[0.0], [9.0]])
tiles = layout.make_tiles(np.array([[1.0], [3.0], [10.0]]))
kmeans.refine_centres(tiles, centres, 1, 1e9, np.empty((3, 16)))
assert centres.tolist() == [[2.0], [10.0]]
"""


def python(script, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, env=inherited | variables)


@pytest.mark.slow
def test_a_kernel_is_compiled_once_for_each_processor_and_again_if_damaged(tmp_path):
    def compiles(**variables):
        places = dict.fromkeys(("XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path))
        done = python(SMALL_KERNEL, **places, **variables)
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


def test_an_edit_to_any_source_changes_the_digest(tmp_path):
    digests = set()
    for text in "a = 1", "a = 2", "a = 1":
        (tmp_path / "callee.py").write_text(text)
        digests.add(compiler._digest_sources.__wrapped__(tmp_path))
    assert len(digests) == 2


@pytest.mark.slow
def test_the_users_own_numba_code_is_left_alone():
    theirs = "names = {}; exec('def f(x): return x + 1', names); print(numba.njit(names['f'])(1))"
    assert python(f"{SMALL_KERNEL}\nimport numba; {theirs}").stdout == "2\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "variables", "message"),
    [
        ("", {"NUMBA_DISABLE_JIT": "1"}, "NUMBA_DISABLE_JIT is set"),
        ("import numba; del numba.core.typed_passes.NativeLowering", {}, "cannot use numba"),
    ],
)
def test_a_numba_that_cannot_compile_the_kernels_is_explained(before, variables, message):
    fit = "import contaminatedmixt as cm; cm.CNmixt([1, 2, 4, 8], 1)"
    last = python(f"{before}\n{fit}", **variables).stderr.splitlines()[-1]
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
