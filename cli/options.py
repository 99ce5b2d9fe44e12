"""Flags from the library's tables of options, and help that groups them by topic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any, get_args

import click

from contaminatedmixt import METHODS, InputError
from contaminatedmixt._options.analysis import LABEL_CRITERIA
from contaminatedmixt._options.flags import FLAGS
from contaminatedmixt._options.option import Flag, Topic, options_of
from contaminatedmixt._options.reading import Reading

Command = Callable[..., Any]
Given = dict[str, Any]

READING = list(options_of(Reading))
_NOT_SETTABLE = {"X", "source", "on_note", "verbose"}


class Grouped(click.Command):
    """A command whose help has a heading for each topic."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        lines = [
            (getattr(each, "topic", "Help"), each.get_help_record(ctx))
            for each in self.get_params(ctx)
            if isinstance(each, click.Option)
        ]
        for topic in (*get_args(Topic), "Help"):
            if records := [record for own, record in lines if record and own == topic]:
                with formatter.section(topic):
                    formatter.write_dl(records, col_max=24)


class _Option(click.Option):
    def __init__(self, *args: Any, topic: Topic, **details: Any) -> None:
        super().__init__(*args, **details)
        self.topic = topic


class _Spelt(click.Choice):  # type: ignore[type-arg]
    """A choice that accepts any letter case, and shows the proper one."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        proper = {choice.lower(): choice for choice in self.choices}
        return super().convert(proper.get(str(value).lower(), value), param, ctx)


def output(*names: str, **details: Any) -> Callable[[Command], Command]:
    """A command's own flag, which the library knows nothing of."""
    return click.option(*names, cls=_Option, **{"topic": "Output", **details})


def from_tables(names: Iterable[str], **helps: str) -> Callable[[Command], Command]:
    """Pass the flags that were given as ``options``, so that the library keeps its defaults."""
    flags = {name: replace(FLAGS[name], help=helps.get(name, FLAGS[name].help)) for name in names}

    def decorate(command: Command) -> Command:
        @wraps(command)
        def bundled(**arguments: Any) -> Any:
            given = {name: _value(flag, arguments.pop(name)) for name, flag in flags.items()}
            chosen = {name: value for name, value in given.items() if value not in (None, ())}
            return command(**arguments, options=chosen)

        for name, flag in reversed(flags.items()):  # click lists the last decorator first
            click.option(
                *flag.names.split(),
                name,
                cls=_Option,
                topic=flag.topic,
                metavar=flag.metavar or None,
                help=flag.help.format(methods=", ".join(METHODS)),
                multiple=flag.repeats,
                **_kind(flag),
            )(bundled)
        return bundled

    return decorate


def fitting_options(command: Command) -> Command:
    """Every option that ``fit`` and ``batch`` share, as the arguments of ``fit_file``."""

    @from_tables(FLAGS)
    @output(
        "--set",
        "own",
        metavar="NAME=VALUE",
        multiple=True,
        topic="Model",
        help="Pass the method an argument of its own, as in df=common. The value may be a number, "
        "true, false, none, text, or a list with commas. You may repeat this option.",
    )
    @wraps(command)
    def merged(options: Given, own: tuple[str, ...], **rest: Any) -> Any:
        if options.get("criterion") in LABEL_CRITERIA and "AICcond" not in options:
            raise InputError(
                f"--criterion {options['criterion']} needs --aiccond and --label. Add them."
            )
        if "AICcond" in options and "label" not in options:
            raise InputError("--aiccond compares classifiers, and so needs --label. Add it.")
        return command(options=options | dict(map(_setting, own)), **rest)

    return merged


def read_value(text: str) -> Any:
    """The value of --set."""
    if "," in text:
        return [read_value(part.strip()) for part in text.split(",")]
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def _setting(pair: str) -> tuple[str, Any]:
    name, equals, text = pair.partition("=")
    name = name.strip().replace("-", "_").replace(".", "_")
    if not (equals and text and name.isidentifier()):
        raise InputError(f"--set takes a name and a value, as in df=common, not {pair!r}.")
    if name in _NOT_SETTABLE | {each.name for each in click.get_current_context().command.params}:
        raise InputError(f"--set cannot give {name!r}. Use its own option, if it has one.")
    return name, read_value(text)


def _kind(flag: Flag) -> dict[str, Any]:
    if flag.kind is bool:
        return {"is_flag": True, "default": None}
    if flag.choices:
        return {"type": _Spelt(list(flag.choices))}
    return {"type": {int: int, float: float, list: _per_group}.get(flag.kind, str)}


def _value(flag: Flag, given: Any) -> Any:
    if isinstance(flag.choices, Mapping):
        return flag.choices.get(given)
    return ",".join(given) or None if flag.repeats and flag.kind is str else given


def _per_group(text: str) -> Any:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is not a number, nor one for each group such as 0.9,0.95."
        ) from None
    return numbers[0] if len(numbers) == 1 else numbers
