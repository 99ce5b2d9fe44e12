"""The choice of the cache's folder. Nothing is compiled here."""

import os
import tempfile

import pytest

from contaminatedmixt._kernels import compiler

choose = compiler.cache_folder.__wrapped__
posix = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")


@pytest.fixture
def root(tmp_path, monkeypatch):
    for name in ("package", "tmp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(compiler, "_HERE", tmp_path / "package")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "personal"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


def block(*paths):
    """A file in a folder's place stops even the superuser, whom permissions do not."""
    for path in paths:
        path.touch()


def test_the_package_comes_first_unless_the_user_chose(root, monkeypatch):
    assert choose().is_relative_to(root / "package")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(root / "chosen"))
    assert choose().is_relative_to(root / "chosen")


def test_an_unwritable_package_falls_back_on_the_personal_cache(root):
    block(root / "package" / "__pycache__")
    assert choose().is_relative_to(root / "personal")
    assert choose().is_dir()


@posix
def test_the_last_resort_is_a_folder_that_nobody_else_can_write(root):
    block(root / "package" / "__pycache__", root / "personal")
    assert choose().is_relative_to(root / "tmp")
    (private,) = (root / "tmp").iterdir()
    assert private.stat().st_mode & 0o077 == 0
    private.chmod(0o777)
    assert choose() is None


def test_an_edit_to_any_kernel_starts_a_new_cache(root):
    source = root / "package" / "callee.py"
    source.write_text("a = 1")
    before = choose()
    assert choose() == before
    source.write_text("a = 2")
    assert choose() != before
