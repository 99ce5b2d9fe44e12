"""The files of a batch: which are inputs, and what their outputs are called."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from .._errors import InputError

RECORDS = ".cnmixt"  # a folder that has this one inside holds a batch's outputs
_TABLES: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".parquet",
)
_TABLES += (".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata", ".npy")
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # not files on Windows


def gather(places: Iterable[str | os.PathLike[str]], report_dir: Path) -> list[str]:
    """Each file once, in order. A name that gives no file stays, to fail in plain sight."""
    found: dict[str, str] = {}
    for place in (os.fspath(given) for given in places):
        if place == "-":
            raise InputError("A batch cannot read standard input. Name files or folders.")
        place = os.path.expanduser(place)  # noqa: PTH111
        matches = [place]
        if not os.path.lexists(place):
            matches = sorted(glob.glob(place, recursive=True)) or matches  # noqa: PTH207
        for match in map(Path, matches):
            for file in _tables(match) if os.path.isdir(match) else [match]:  # noqa: PTH112
                if not _is_output(file):
                    found.setdefault(os.path.realpath(file), str(file))
    for real, name in found.items():
        if Path(real).is_relative_to(report_dir.resolve()):
            raise InputError(
                f"The input {name!r} is inside the report folder. Give the reports their own."
            )
    if not found:
        raise InputError("No input was found, apart from any earlier reports. Name some tables.")
    return list(found.values())


def output_names(files: Sequence[str]) -> list[str]:
    """Stems that are safe in links and on any file system, and distinct in any letter case."""
    stems = [_stem(file) for file in files]
    uses = Counter(stem.casefold() for stem in [*stems, "index"])
    # No stem has a dot, so a marked name cannot meet a plain one.
    return [
        stem if uses[stem.casefold()] == 1 else f"{stem}.{_mark(file)}"
        for stem, file in zip(stems, files, strict=True)
    ]


def content_hash(path: str | Path) -> str | None:
    """None if it is no readable file."""
    digest = hashlib.sha256()
    try:
        if not Path(path).is_file():
            return None
        with Path(path).open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()


def _tables(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError:
        return [folder]
    return [
        file
        for file in files
        if file.name.lower().removesuffix(".gz").endswith(_TABLES)
        and not file.name.startswith((".", "~$"))
        and not file.is_dir()
    ]


def _is_output(file: Path) -> bool:
    named = file.name in ("summary.csv", "summary.json") or file.name.endswith(
        (".rows.csv", ".html")
    )
    return named and (file.parent / RECORDS).is_dir()


def _stem(file: str) -> str:
    stem = unicodedata.normalize("NFKC", Path(file.removesuffix(".gz")).stem)
    stem = re.sub(r"[^\w-]+", "_", stem).strip("_-")[:50] or "file"
    return f"{stem}_" if _DEVICES.fullmatch(stem) else stem


def _mark(file: str) -> str:
    return hashlib.sha256(os.fsencode(os.path.realpath(file))).hexdigest()[:10]
