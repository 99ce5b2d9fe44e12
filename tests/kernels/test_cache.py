"""The files that hold machine code. Nothing is compiled here."""

import os
import sys
import tempfile
import time
from pathlib import Path

import pytest

from contaminatedmixt._kernels.compiler import cache

NAME = cache.file_name("kernel", "facts")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(cache, "_FORMER_PLACE", tmp_path / "package")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "personal"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


def age(name, days):
    os.utime(cache.writable_folder() / name, (time.time() - days * 86400,) * 2)


def test_the_personal_cache_comes_first_unless_the_user_chose(root, monkeypatch):
    assert cache.writable_folder().is_relative_to(root / "personal")
    cache.write(NAME, b"code")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(root / "chosen"))
    assert cache.writable_folder().is_relative_to(root / "chosen")
    assert cache.read(NAME) is None


@posix
def test_the_last_resort_is_a_folder_that_nobody_else_can_write(root):
    (root / "personal").touch()  # stops even the superuser, whom permissions do not
    assert cache.writable_folder().is_relative_to(root / "tmp")
    (private,) = (root / "tmp").iterdir()
    assert private.stat().st_mode & 0o077 == 0
    cache.write(NAME, b"code")
    private.chmod(0o777)
    assert cache.writable_folder() is None
    assert cache.read(NAME) is None


def test_a_warm_folder_that_is_read_only_is_used(root, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(root / "image"))
    cache.write(NAME, b"code")
    touch = Path.touch

    def guarded(path):
        if path.is_relative_to(root / "image"):
            raise PermissionError
        touch(path)

    monkeypatch.setattr(Path, "touch", guarded)
    assert cache.writable_folder().is_relative_to(root / "personal")
    assert cache.read(NAME) == b"code"


@pytest.mark.parametrize(
    "harm", [lambda b: b[:-1], lambda b: b[:40] + b"\0" + b[41:], lambda b: b""]
)
def test_a_damaged_file_is_not_read(harm):
    cache.write(NAME, b"some machine code")
    file = cache.writable_folder() / NAME
    file.write_bytes(harm(file.read_bytes()))
    assert cache.read(NAME) is None


def test_a_file_under_another_name_is_not_read():
    cache.write(NAME, b"code")
    other = cache.file_name("kernel", "another processor")
    (cache.writable_folder() / NAME).rename(cache.writable_folder() / other)
    assert cache.read(other) is None


def test_files_that_fall_out_of_use_are_removed(root):
    names = [cache.file_name("kernel", k) for k in range(cache.MOST_KEPT + 3)]
    idle, used = cache.file_name("idle"), cache.file_name("used")
    for name in idle, used:
        cache.write(name, b"code")
    for name in idle, used:
        age(name, cache.MOST_IDLE_DAYS + 1)
    cache.read(used)
    (former := root / "package" / f"kernels-{'a' * 16}").mkdir(parents=True)
    for k, name in enumerate(names):
        cache.write(name, b"code")
        age(name, 20 - k)
    assert {file.name for file in cache.writable_folder().iterdir()} == {used, *names[3:]}
    assert not former.exists()
