"""R's serialization format, as a tree.

The package rdata stops at parts of a fitted glm, a ggplot or a raw vector, which would make a whole
workspace unreadable. Here code and environments are passed over, and nothing is ever run.
"""

from __future__ import annotations

import io
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

LOGICAL, INTEGER, REAL, COMPLEX, STRINGS, LIST, RAW = 10, 13, 14, 15, 16, 19, 24
NA_INTEGER = -(2**31)

_SYMBOL, _ENVIRONMENT, _STRING, _EXPRESSIONS, _BYTECODE, _POINTER, _WEAK = 1, 4, 9, 20, 21, 22, 23
_CELLS = _PAIR, _CLOSURE, _PROMISE, _CALL, _DOTS = 2, 3, 5, 6, 17
_PRIMITIVES, _NAMED_ELSEWHERE = (7, 8), (247, 248, 249)
_S4, _COMPACT, _REFERENCE, _CONSTANTS = 25, 238, 255, (0, 241, 242, 250, 251, 252, 253, 254)
_CODE_SHARED, _CODE_SEEN, _CODE_WITH_ATTRIBUTES = 244, 243, (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_STORED = {LOGICAL: ">i4", INTEGER: ">i4", REAL: ">f8", COMPLEX: ">c16", RAW: "u1"}


class Text(NamedTuple):
    """A string as it is stored. Its flags may mark an encoding."""

    content: bytes
    flags: int = 0


class Node(NamedTuple):
    """An object. Its value is an array or range, or a list of `Text` and None, or of nodes."""

    kind: int
    value: Any = ()
    attributes: Sequence[tuple[Node, Node]] = ()  # each one's symbol and value


_OPAQUE = Node(0)
# A step yields those that it needs, and is sent their answers. Calls would nest too deeply.
_Step: TypeAlias = Generator[Any, Any, Any]


def parse(content: bytes) -> tuple[Node, str]:
    """What the file holds, and the encoding that it records, if any."""
    file = io.BytesIO(content)
    if content.startswith(b"RD"):
        file.readline()
    stream = _Binary(file) if file.readline().startswith(b"X") else _Lines(file)
    version, _, _ = stream.integer(), stream.integer(), stream.integer()
    encoding = stream.string(stream.integer()).decode() if version > 2 else ""
    steps = [_Parser(stream).item()]
    answer: Any = None
    while steps:
        try:
            steps.append(steps[-1].send(answer))
            answer = None
        except StopIteration as end:
            steps.pop()
            answer = end.value
    return answer, encoding


class _Binary:
    def __init__(self, file: io.BytesIO) -> None:
        self._file = file

    def string(self, length: int) -> bytes:
        if len(content := self._file.read(length)) != length:
            raise EOFError("it ends too soon")
        return content

    def integer(self) -> int:
        return int.from_bytes(self.string(4), "big", signed=True)

    def numbers(self, kind: np.dtype[Any], count: int) -> Any:
        return np.frombuffer(self.string(count * kind.itemsize), kind)


class _Lines(_Binary):
    """With ``ascii = TRUE``, each value has a line."""

    def _line(self) -> bytes:
        if not (line := self._file.readline()):
            raise EOFError("it ends too soon")
        return line.strip()

    def string(self, length: int) -> bytes:
        return self._line().replace(rb"\?", b"?").decode("unicode_escape").encode("latin-1")

    def integer(self) -> int:
        return NA_INTEGER if (word := self._line()) == b"NA" else int(word)

    def numbers(self, kind: np.dtype[Any], count: int) -> Any:
        if kind.kind == "c":
            return self.numbers(np.dtype(">f8"), 2 * count).view(kind)
        read = {"i": self.integer, "f": self._real, "u": self._byte}[kind.kind]
        return np.array([read() for _ in range(count)], kind)

    def _byte(self) -> int:
        return int(self._line(), 16)

    def _real(self) -> float:
        word = self._line().decode()
        return np.nan if word == "NA" else float.fromhex(word) if "x" in word else float(word)


class _Parser:
    def __init__(self, stream: _Binary) -> None:
        self._stream, self._integer, self._seen = stream, stream.integer, list[Node]()

    def item(self, flags: int | None = None) -> _Step:
        flags = self._integer() if flags is None else flags
        if (kind := flags & 255) in _CONSTANTS:
            return _OPAQUE
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self._integer()) - 1]
        if kind == _SYMBOL:
            self._seen.append(Node(kind, self._text(self._integer())))
            return self._seen[-1]
        if kind in _CELLS:
            return Node(kind, (yield self._pairs(flags)))
        if kind == _COMPACT:
            facts, state, attributes = yield self._items(3)
            node = _expanded(facts.value[0][1].value.content, state)
            return node._replace(attributes=attributes.value)
        value = yield self._value(kind, flags)
        return Node(kind, value, (yield self.item()).value if flags & _HAS_ATTRIBUTES else ())

    def _value(self, kind: int, flags: int) -> _Step:
        if kind in _STORED:
            stored = np.dtype(_STORED[kind])
            return self._stream.numbers(stored, self._integer()).astype(stored.newbyteorder("="))
        if kind == STRINGS:
            return [self._text(self._integer()) for _ in range(self._integer())]
        if kind in (LIST, _EXPRESSIONS):
            return (yield self._items(self._integer()))
        if kind in (_ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ELSEWHERE):
            self._seen.append(_OPAQUE)
            if kind not in (_POINTER, _WEAK):
                self._integer()  # a lock, or a mere zero
            parts = {_ENVIRONMENT: 4, _POINTER: 2, _WEAK: 0}.get(kind)
            yield self._items(self._integer() if parts is None else parts)
        elif kind in (_STRING, *_PRIMITIVES):
            self._text(flags)
        elif kind == _BYTECODE:
            self._integer()
            yield self._code(_BYTECODE)
        elif kind != _S4:
            raise ValueError(f"an object has the unknown type {kind}")
        return ()

    def _text(self, flags: int) -> Text | None:
        length = self._integer()
        return None if length < 0 else Text(self._stream.string(length), flags >> 12)

    def _items(self, count: int) -> _Step:
        items = []
        for _ in range(count):
            items.append((yield self.item()))
        return items

    def _pairs(self, flags: int) -> _Step:
        """The tags and values of a linked list."""
        pairs = []
        while flags & 255 in _CELLS:
            yield self._items(bool(flags & _HAS_ATTRIBUTES))
            tag = (yield self.item()) if flags & _HAS_TAG else _OPAQUE
            pairs.append((tag, (yield self.item())))
            flags = self._integer()
        yield self.item(flags)
        return pairs

    def _code(self, kind: int) -> _Step:
        """Pass over compiled code, or one of its constants."""
        if kind == _CODE_SHARED:
            _, kind = self._integer(), self._integer()
        if kind == _CODE_SEEN:
            self._integer()
        elif kind in (_BYTECODE, _PAIR, _CALL, *_CODE_WITH_ATTRIBUTES):
            yield self._items(1 + (kind in _CODE_WITH_ATTRIBUTES))
            for _ in range(self._integer() if kind == _BYTECODE else 2):
                yield self._code(self._integer())
        else:
            yield self.item()


def _expanded(form: bytes, state: Node) -> Node:
    """A vector that R keeps as a sequence, as numbers that are yet to become text, or wrapped."""
    if form in (b"compact_intseq", b"compact_realseq"):
        count, start, step = map(int, state.value)
        return Node(INTEGER if b"int" in form else REAL, range(start, start + count * step, step))
    if form == b"deferred_string":
        numbers = state.value[0][1].value
        texts = (Text(b"%.15g" % e) if e == e and e != NA_INTEGER else None for e in numbers)
        return Node(STRINGS, list(texts))
    return state.value[0][1] if form.startswith(b"wrap_") else _OPAQUE
