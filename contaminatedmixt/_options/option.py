"""What the tables say of one option, and how given values become checked settings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

Topic = Literal["Model", "Columns", "Choice and checks", "Output", "Reading the file", "Search"]
_Table = TypeVar("_Table")


def as_typed(value: Any) -> str:
    """A value as a flag takes it."""
    if isinstance(value, Mapping):
        return ",".join(f"{name}={item}" for name, item in value.items()) or "none"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(as_typed, value))
    return str(value)


@dataclass(frozen=True)
class Flag:
    """An option on the command line."""

    topic: Topic
    metavar: str  # empty for a switch, or to show the choices
    help: str
    kind: type = str  # int, float, bool for a switch, tuple for names, list for a number a group
    choices: Sequence[str] | Mapping[str, object] = ()  # words, or from words to values
    names: str = ""  # by default the option's own, with dashes. "--a/--no-a" is a pair
    repeats: bool = False
    none: str = ""  # what stands for None, where that is not the default
    write: Callable[[Any], str] = as_typed


@dataclass(frozen=True)
class Option:
    """A line of a table."""

    default: object = None  # how a method behaves that lacks it. Each signature has its own
    check: Callable[..., object] | None = None  # of (name, value, *limits); None if it needs data
    limits: Sequence[object] = ()
    flag: Flag | None = None
    in_r: Mapping[str, str] = field(default_factory=dict)  # its name in each of R's packages
    elsewhere: Sequence[str] = ()  # other libraries' names, which an error corrects
    neutral: bool = False  # its default asks for nothing, so every method accepts that
    by_row: bool = False  # unless it is a word, it has an entry for each row and is not recorded
    recorded: bool = True  # False if it cannot change the result


def option(default: Any = None, check: Any = None, *limits: object, **more: Any) -> Any:
    """A field of a table. The arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(default, check, limits, **more)})


def options_of(table: Any) -> Mapping[str, Option]:
    """A table's lines, by name."""
    return {each.name: each.metadata["option"] for each in fields(table)}


def checked(table: type[_Table], given: Mapping[str, object]) -> _Table:
    """The settings of those values that the table has."""

    def value(name: str, line: Option) -> object:
        if given[name] is None and line.default in (None, ()):
            return line.default
        return line.check(name, given[name], *line.limits) if line.check else given[name]

    lines = options_of(table).items()
    return table(**{name: value(name, line) for name, line in lines if name in given})
