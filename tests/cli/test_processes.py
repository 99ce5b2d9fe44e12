"""The command as a real process: odd streams, odd settings, and signals."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import click
import pytest
from contaminatedmixt_cli import main

import contaminatedmixt as cn

CNMIXT = [sys.executable, "-m", "contaminatedmixt_cli"]
SMALL = ["--G", "2", "--model", "VVV"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a POSIX shell")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(cn.datasets.faithful().assign(note="text").to_csv(index=False))


def redirected(words, redirection):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *CNMIXT, *words]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
@linux
@pytest.mark.parametrize(
    ("words", "redirection"),
    [
        ("datasets iris", ">/dev/full"),
        ("--help", ">&-"),
        ("predict m.json a.csv", ">/dev/full"),
        ("predict m.json a.csv --json", ">&-"),
    ],
)
def test_an_answer_that_cannot_be_written_is_an_error(words, redirection):
    cn.CNmixt(cn.datasets.faithful(), 2, model="VVV").save("m.json")
    done = redirected(words.split(), redirection)
    assert done.returncode == 1
    assert done.stderr.startswith("Error: Cannot write the output: ")
    assert done.stderr.count("\n") == 1


@pytest.mark.slow
@linux
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_notes_that_cannot_be_written_do_not_cost_the_answer(redirection):
    done = redirected(["fit", "a.csv", *SMALL, "--json"], redirection)
    assert (done.returncode, json.loads(done.stdout)["best"]["sizes"]) == (0, [175, 97])


def test_the_library_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert cn.CNmixt(cn.datasets.faithful(), 2, model="VVV", verbose=True).G == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        [*CNMIXT, "fit", "a.csv", *SMALL, "--plot", "a.png", "--report", "a.html"],
        [
            sys.executable,
            "-c",
            "import contaminatedmixt as c; c.fit_file('a.csv', 1, model='VVV').report('a.html')",
        ],
    ],
)
def test_pictures_need_no_backend(command):
    # As Jupyter's is, where it is not installed.
    subprocess.run(command, env=os.environ | {"MPLBACKEND": "absent_inline"}, check=True)
    assert "<img" in Path("a.html").read_text("utf-8")
    assert Path("a.png").exists() == ("--plot" in command)


def test_a_pattern_reaches_the_command_whole_on_windows(monkeypatch):
    seen = []
    for name in "p1.parquet", "p2.parquet":
        Path(name).touch()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["cnmixt", "fit", "p*.parquet"])
    monkeypatch.setattr(main.fit, "callback", lambda file, **rest: seen.append(file))
    monkeypatch.setattr(main, "prepare_streams", lambda: None, raising=False)
    monkeypatch.setattr(main, "gc", Mock())
    monkeypatch.setenv("MPLBACKEND", "agg")  # so that it is put back
    with pytest.raises(SystemExit):
        main.main()
    assert seen == ["p*.parquet"]


@pytest.fixture
def stuck_batch():
    """A batch whose first file, a pipe, never ends; and the worker that reads it."""
    psutil = pytest.importorskip("psutil")
    os.mkfifo("stuck.csv")
    Path("b.csv").write_bytes(Path("a.csv").read_bytes())
    words = ["batch", "stuck.csv", "a.csv", "b.csv", "--report-dir", "out", "--jobs", "2", *SMALL]
    process = subprocess.Popen([*CNMIXT, *words], stderr=subprocess.PIPE, text=True)
    with Path("stuck.csv").open("w"):  # returns once a worker has opened it
        family = psutil.Process(process.pid).children(recursive=True)

        def reads(member):
            files = Path(f"/proc/{member.pid}/fd").iterdir()
            return any(file.resolve().name == "stuck.csv" for file in files)

        yield process, wait_for(lambda: next(filter(reads, family), None)), family
    process.kill()


def wait_for(condition):
    for _ in range(1200):
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.05)
    pytest.fail("It never happened.")


def assert_all_end(family):
    psutil = pytest.importorskip("psutil")

    def lives(member):
        with suppress(psutil.NoSuchProcess):
            return member.status() != psutil.STATUS_ZOMBIE

    wait_for(lambda: not any(map(lives, family)))


@pytest.mark.slow
@linux
def test_a_killed_worker_fails_its_own_file_only(stuck_batch):
    process, reader, _ = stuck_batch
    reader.kill()
    errors = process.communicate(timeout=120)[1]
    entries = json.loads(Path("out/summary.json").read_text())
    assert [entry["status"] for entry in entries] == ["failed", "ok", "ok"]
    assert process.returncode == 1
    assert errors.startswith("Failed: stuck.csv: The process that fitted this file was killed")
    assert errors.count("\n") == 1


@pytest.mark.slow
@linux
def test_termination_leaves_an_index_and_no_worker(stuck_batch):
    process, _, family = stuck_batch
    process.terminate()
    assert process.communicate(timeout=60)[1] == ""
    assert process.returncode == 128 + signal.SIGTERM
    assert "stuck.csv" in Path("out/index.html").read_text("utf-8")
    assert json.loads(Path("out/summary.json").read_text())[0]["status"] == "unfinished"
    assert_all_end(family)


@pytest.mark.slow
@linux
def test_workers_do_not_outlive_a_batch_that_is_killed_outright(stuck_batch):
    process, _, family = stuck_batch
    process.kill()
    assert_all_end(family)


@pytest.mark.skipif(os.name != "posix", reason="It needs SIGTERM.")
@pytest.mark.parametrize("opening", ["open_output", "open_folder"])
def test_termination_leaves_no_draft(opening, tmp_path):
    script = (
        f"import os, signal, time, contaminatedmixt as cm\nwith cm.{opening}('rows'):\n"
        "    print(*os.listdir()); os.kill(os.getpid(), signal.SIGTERM); time.sleep(30)"
    )
    (folder := tmp_path / "empty").mkdir()
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, capture_output=True, check=False
    )
    assert done.stdout.strip().endswith(b".part")
    assert (done.returncode, list(folder.iterdir())) == (128 + signal.SIGTERM, [])
