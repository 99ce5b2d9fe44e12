"""From a path or a stream to bytes, and from bytes to UTF-8 text with plain line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from .._errors import InputError
from .._messages import arg
from .._words import listed, quoted
from .signatures import SAVE_AS, Format, is_workbook, recognise

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

LONGEST_LINE = 2_000_000  # bytes
FREELY_UNPACKED = 100_000_000  # bytes
MOST_EXPANSION = 200  # beyond that size; tables of measurements pack 2 to 20 times
WESTERN = (
    "The text is not UTF-8, so it was read as Western European ({}). "
    f"If names look wrong, give the code page, such as {arg('encoding', 'cp1251')}."
)
_CHUNK = 1 << 20
_PACKERS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh[1-9]1AY", bz2),
    "xz": (rb"\xfd7zXZ", lzma),
}
_BESIDE_DATA = re.compile(r"(?:readme|licen[cs]e|index$|\.|~\$).*|.*\.(?:names|md|pdf|html?)", re.I)
_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROLS = bytes([*range(1, 9), *range(14, 27), *range(28, 32)])


def load(source: Source, notes: list[str], content: IO[bytes]) -> Format:
    """Copy the source to ``content``, unpacked. What is plainly no table is refused early."""
    if (kind := _copy(source, notes, content)) != "zip":
        return kind
    with needing_room(), tempfile.TemporaryFile() as packed:
        try:
            with zipfile.ZipFile(content) as archive:
                if is_workbook(archive.namelist()):
                    return "xlsx"
        except zipfile.BadZipFile:
            return "xlsx"  # its reader says what is wrong
        content.seek(0)
        shutil.copyfileobj(content, packed)
        content.seek(0)
        content.truncate()
        kind = _copy_member(packed, notes, content)
    return "xlsx" if kind == "zip" else kind


def _copy_member(packed: IO[bytes], notes: list[str], content: IO[bytes]) -> Format:
    """The one table in a zip archive."""
    size = packed.tell()
    try:
        with zipfile.ZipFile(packed) as archive:
            files = [part for part in archive.infolist() if not part.is_dir()]
            names = {part: PurePosixPath(part.filename).name for part in files}
            tables = [part for part in files if not _BESIDE_DATA.fullmatch(names[part])]
            if len(tables) != 1:
                raise InputError(
                    f"The zip archive holds {listed(names.values()) or 'nothing'}, not one table. "
                    "Unpack it, and name the file to read."
                )
            limit_unpacking(size, tables[0].file_size, "unpack it yourself")
            notes.append(f"Unpacked {quoted(tables[0].filename)} from the zip archive.")
            with archive.open(tables[0]) as member:
                return _copy(member, notes, content, size)
    except (zipfile.BadZipFile, RuntimeError) as error:  # the last for a password
        raise InputError(f"The zip archive cannot be read ({quoted(error)}). Unpack it.") from None


def _copy(source: Source, notes: list[str], content: IO[bytes], outer_size: int = 0) -> Format:
    is_path = isinstance(source, str | os.PathLike)
    name, zipped = repr(str(source)) if is_path else "the input", ""
    if not is_path and not hasattr(source, "read"):
        raise InputError(f"Give a path or an open file to read, not a {type(source).__name__}.")
    try:
        with ExitStack() as stack:
            stream: Any = source
            if isinstance(source, str | os.PathLike):
                stream = stack.enter_context(Path(source).expanduser().open("rb"))
            head = _read(stream)
            packed, size = _Rejoined(head, stream), 0
            if zipped := next(
                (k for k, (magic, _) in _PACKERS.items() if re.match(magic, head)), ""
            ):
                notes.append(f"Unpacked {zipped}.")
                stream = stack.enter_context(_PACKERS[zipped][1].open(packed))
                head = _read(stream)
            kind = _recognise(head)
            chunks = _chunks(head, stream)
            for chunk in _within_line_limit(chunks) if kind == "text" else chunks:
                size += len(chunk)
                if zipped:
                    limit_unpacking(outer_size or packed.count, size, "unpack it yourself")
                with needing_room():
                    content.write(chunk)
            return kind
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {name}. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError) as error:
        what = f"The {zipped or 'packed'} data are damaged"
        raise InputError(f"{what} ({error}). Copy the file again.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {cause}. Check the file and its rights.") from None


def limit_unpacking(packed: int, unpacked: int, remedy: str) -> None:
    """Refuse a small file that would fill the memory or the disk. Sizes are in bytes."""
    if unpacked > max(FREELY_UNPACKED, MOST_EXPANSION * packed):
        raise InputError(
            f"The file unpacks to over {FREELY_UNPACKED // 10**6} MB, and over {MOST_EXPANSION} "
            f"times its own size, which is the limit. If it is a real table, {remedy}."
        )


@contextmanager
def needing_room() -> Iterator[None]:
    """Explain a failure to write a temporary file."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write a temporary file: {error.strerror or error}. Make room, or name "
            "another folder in the environment variable TMPDIR."
        ) from None


def find_encoding(content: IO[bytes], notes: list[str]) -> str:
    """The encoding that suits the whole of a file that can seek."""
    content.seek(0)
    encoding = _wide_or_marked(content.read(4096)) or _narrow(content)
    if encoding in ("cp1252", "latin-1"):
        notes.append(WESTERN.format(encoding))
    elif not encoding.startswith("utf-8"):
        notes.append(f"Read the text as {encoding.upper()}.")
    return encoding


@contextmanager
def _decoding(encoding: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Try {arg('encoding', 'utf-8')} or "
            f"{arg('encoding', 'cp1252')}."
        ) from None
    except ValueError as error:
        raise InputError(
            f"The file is not {encoding} text ({error}). "
            f"Name its encoding, such as {arg('encoding', 'cp1252')}, or save it as UTF-8."
        ) from None


def codec_name(encoding: str) -> str:
    """Its usual spelling, which other libraries know too."""
    with _decoding(encoding):
        return codecs.lookup(encoding).name


def lines_of(content: IO[bytes], encoding: str) -> Iterator[str]:
    """What `to_utf8` gives, line by line from the start. One such reading may run at a time."""
    content.seek(0)
    with _decoding(encoding):
        lines = io.TextIOWrapper(io.BufferedReader(_Rejoined(b"", content)), encoding)
        first = next(lines, "").removeprefix("\ufeff")
        for line in chain([first], lines):
            yield line.replace("\0", " ").removesuffix("\x1a")


def to_utf8(content: bytes, encoding: str | None, notes: list[str]) -> tuple[bytes, str]:
    """The content as UTF-8 with ``\\n`` line ends, and the encoding that it came in."""
    found = find_encoding(io.BytesIO(content), notes) if encoding is None else encoding
    if encoding is not None or found != "utf-8":
        with _decoding(found):
            content = content.decode(found).removeprefix("\ufeff").encode()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Fixed-width exports pad with NUL, at which pandas would cut a cell short.
    return content.replace(b"\0", b" ").removesuffix(b"\x1a"), found


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest
        self.count = 0  # of the bytes read

    def read(self, size: int = -1) -> bytes:
        chunk = self._head.read(size) or self._rest.read(size)
        self.count += len(chunk)
        return chunk

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        chunk = self.read(len(buffer))
        buffer[: len(chunk)] = chunk
        return len(chunk)


def _read(stream: Any) -> bytes:
    chunk = stream.read(_CHUNK)
    return chunk.encode() if isinstance(chunk, str) else bytes(chunk)


def _chunks(chunk: bytes, stream: Any) -> Iterator[bytes]:
    while chunk:
        yield chunk
        chunk = _read(stream)


def _within_line_limit(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A chunk is shorter than the limit, so only lines that span chunks need measuring."""
    length = 0
    for chunk in chunks:
        end = b"\n" if b"\n" in chunk else b"\r"
        first = chunk.find(end)
        length += len(chunk) if first < 0 else first
        if length > LONGEST_LINE:
            raise InputError(
                f"A line is longer than the limit of {LONGEST_LINE:,} bytes. "
                "Save the table with one row on each line."
            )
        if first >= 0:
            length = len(chunk) - chunk.rfind(end) - 1
        yield chunk


def _recognise(head: bytes) -> Format:
    if (kind := recognise(head)) != "text":
        return kind
    start = head[:8192]
    controls = len(start) - len(start.translate(None, _CONTROLS))
    if not _wide_or_marked(start) and 25 * controls + 2 * start.count(0) > max(len(start), 25):
        raise InputError(f"The file holds binary data, not a table. {SAVE_AS}")
    return "text"


def _wide_or_marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    even, odd = content[0:4096:2], content[1:4096:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if 2 * high.count(0) > len(high) and 20 * low.count(0) < len(low):
            return encoding
    return None


def _narrow(content: IO[bytes]) -> str:
    for encoding in ("utf-8", "cp1252"):
        content.seek(0)
        try:
            for _ in codecs.iterdecode(_chunks(_read(content), content), encoding):
                pass
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"  # accepts the five bytes that cp1252 leaves out
