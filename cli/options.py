"""Groups of options that commands share. Each group reaches the command as one dict."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import click

from contaminatedmixt import METHODS, InputError

Command = Callable[..., Any]
Settings = dict[str, Any]

CRITERIA = ("AIC", "AIC3", "AICc", "AICu", "AWE", "BIC", "CAIC", "ICL", "SABIC")
LABEL_CRITERIA = ("AICcond", "BEC")
_INITIALIZATIONS = (
    "mixt",
    "kmeans",
    "random.post",
    "random.clas",
    "random.soft",
    "random.hard",
    "InitClust",
)
_NOT_SETTABLE = {"X", "source", "on_note", "verbose"}
_KINDS = {"yes": True, "no": False, "both": None}


class _Spelt(click.Choice):  # type: ignore[type-arg]
    """A choice that accepts any letter case, and shows the proper one."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        proper = {choice.lower(): choice for choice in self.choices}
        return super().convert(proper.get(str(value).lower(), value), param, ctx)


def _per_group(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is not a number, nor one for each group such as 0.9,0.95."
        ) from None
    return numbers[0] if len(numbers) == 1 else numbers


def _bundle(name: str, *options: click.Option) -> Callable[[Command], Command]:
    """Pass the options that were given as one dict, so that the library keeps its defaults."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def bundled(**arguments: Any) -> Any:
            given = {option.name: arguments.pop(option.name or "") for option in options}
            chosen = {key: value for key, value in given.items() if value not in (None, ())}
            return command(**arguments, **{name: chosen})

        # click lists a function's options from the last to the first.
        declared = getattr(command, "__click_params__", [])
        bundled.__dict__["__click_params__"] = [*declared, *reversed(options)]
        return bundled

    return decorate


def _option(*names: str, **details: Any) -> click.Option:
    return click.Option(names, **details)


def _bound(name: str, meaning: str) -> click.Option:
    return _option(name, metavar="X[,X...]", callback=_per_group, help=meaning)


# The arguments of read_table.
reading_options = _bundle(
    "reading",
    _option("--sep", metavar="CHAR", help="Column separator: a character, tab or space."),
    _option("--decimal", metavar="CHAR", help='Decimal mark: "." or ",".'),
    _option("--encoding", metavar="NAME", help="Text encoding, such as cp1251."),
    _option("--sheet", metavar="NAME", help="Excel sheet, by name or by number from 1."),
    _option("--header/--no-header", default=None, help="Whether the columns have names."),
    _option(
        "--na",
        metavar="CODES",
        multiple=True,
        callback=lambda ctx, param, texts: ",".join(texts) or None,
        help="Codes and words for a missing cell, as in -99,n.d.; age=99 applies to one column.",
    ),
    _option(
        "--skip",
        metavar="LINES",
        help="Skip so many lines at the top, or the lines listed as in 2:3,64.",
    ),
    _option(
        "--censored",
        type=_Spelt(["half", "limit", "zero", "missing"]),
        help="What replaces a value such as <0.01: half the limit, the limit, 0, or a gap.",
    ),
)

# The arguments of Table.select.
column_options = _bundle(
    "selection",
    _option(
        "--columns",
        metavar="A,B",
        multiple=True,
        help="Columns to fit. Default: the numeric ones, less constants, dates and identifiers.",
    ),
    _option("--exclude", metavar="A,B", multiple=True, help="Columns to leave out."),
)

# The arguments of cluster.
model_options = _bundle(
    "settings",
    _option(
        "--method",
        metavar="NAME",
        help=f"One of {', '.join(METHODS)}. Default: {METHODS[0]}, for contaminated normals. "
        "auto also sets outliers aside, transforms, and chooses among 1 to 9 groups by consensus.",
    ),
    _option("--G", "-G", "G", metavar="RANGE", help="Numbers of groups: 3, 2,3 or 1:4 (default)."),
    _option("--model", metavar="CODES", help="Covariance structures, as in EEE,VVV. Default: all."),
    _option(
        "--contamination",
        type=_Spelt(list(_KINDS)),
        callback=lambda ctx, param, word: _KINDS.get(word),
        help="Fit contaminated groups, Gaussian ones, or both (default).",
    ),
    _option(
        "--standardize/--no-standardize",
        default=None,
        help="Scale each column to mean 0 and variance 1. Default: only for auto.",
    ),
    _option(
        "--transform",
        metavar="HOW",
        help="Take out skew: auto, log, sqrt, none, or powers as in mass=0,length=0.5.",
    ),
    _option(
        "--missing",
        type=_Spelt(["use", "drop", "error"]),
        help="Rows with missing cells: use what they have (the default for cn, auto and t, which "
        "alone can), drop them, or stop.",
    ),
    _option(
        "--effort",
        type=_Spelt(["quick", "normal", "thorough"]),
        help="How hard to search for each maximum. Default: normal.",
    ),
    _bound("--alphafix", "Fix the share of good points, for all groups or for each."),
    _bound("--alphamin", "Least share of good points. Default: 0.5."),
    _bound("--etafix", "Fix the variance inflation of bad points."),
    _bound("--etamax", "Largest variance inflation. Default: no limit."),
    _option(
        "--min-size",
        type=int,
        metavar="N",
        help="Fewest good points in a sound group. Default: set by the structure.",
    ),
    _option(
        "--initialization",
        type=_Spelt(_INITIALIZATIONS),
        metavar="NAME",
        help="mixt (the full search, default), or one start: kmeans, random.post or random.clas.",
    ),
    _option(
        "--components",
        metavar="RANGE",
        help="With --label, let each class have so many components, as in 1:3. BIC chooses.",
    ),
    _option("--start", type=int, metavar="N", help="Extra random starts. Default: 0."),
    _option("--seed", type=int, metavar="N", help="Seed of the starts. Runs repeat without one."),
    _option("--iter-max", type=int, metavar="N", help="Most iterations of a fit; 1000 for cn."),
    _option(
        "--threshold",
        type=float,
        metavar="X",
        help="Tolerance of Aitken's stopping rule; 0 runs every iteration.",
    ),
    _option("--eps", type=float, metavar="X", help="Least covariance eigenvalue. Default: 1e-100."),
    _option("--jobs", "n_jobs", type=int, metavar="N", help="Workers. Default: all cores."),
)

# What fit_file adds to those.
_file_options = _bundle(
    "roles",
    _option("--truth", metavar="COL", help="Known classes, to compare with the groups."),
    _option("--label", metavar="COL", help="Classes that rows keep; 0 or empty is unknown."),
    _option("--weights", metavar="COL", help="How many times each row was seen."),
    _option(
        "--aiccond",
        "AICcond",
        is_flag=True,
        default=None,
        help="With --label, add the criteria AICcond and BEC.",
    ),
    _option(
        "--criterion",
        type=_Spelt([*CRITERIA, *LABEL_CRITERIA, "consensus"]),
        metavar="NAME",
        help=f"What chooses the winner: {', '.join(CRITERIA)}; with --aiccond also "
        f"{' and '.join(LABEL_CRITERIA)}. Larger is better. Or consensus, the fit that the others "
        "agree with most. Default: BIC.",
    ),
    _option(
        "--bootstrap",
        type=click.IntRange(min=2),
        metavar="B",
        help="Refit the winner on B resamples, to see how sure it is.",
    ),
    _option(
        "--bootstrap-lrt",
        "bootstrapLRT",
        type=click.IntRange(min=19),
        metavar="B",
        help="Test each number of groups against one more, with B simulated samples; try 199.",
    ),
    _option(
        "--set",
        "own",
        metavar="NAME=VALUE",
        multiple=True,
        help="An argument of the method's own, as in df=common. May be repeated.",
    ),
)


def fitting_options(command: Command) -> Command:
    """Every option that ``fit`` and ``batch`` share, as the arguments of ``fit_file``."""

    @wraps(command)
    def merged(
        selection: Settings, roles: Settings, settings: Settings, reading: Settings, **rest: Any
    ) -> Any:
        options = selection | roles | settings | reading
        if options.get("criterion") in LABEL_CRITERIA and "AICcond" not in options:
            raise InputError(
                f"--criterion {options['criterion']} needs --aiccond and --label. Add them."
            )
        if "AICcond" in options and "label" not in options:
            raise InputError("--aiccond compares classifiers, and so needs --label. Add it.")
        taken = {param.name for param in click.get_current_context().command.params}
        for pair in options.pop("own", ()):
            name, equals, text = pair.partition("=")
            name = name.strip().replace("-", "_").replace(".", "_")
            if not (equals and text and name.isidentifier()):
                raise InputError(f"--set takes a name and a value, as in df=common, not {pair!r}.")
            if name in taken | _NOT_SETTABLE:
                raise InputError(f"--set cannot give {name!r}. Use its own option, if it has one.")
            options[name] = read_value(text)
        return command(options=options, **rest)

    return column_options(_file_options(model_options(reading_options(merged))))


def read_value(text: str) -> Any:
    if "," in text:
        return [read_value(part.strip()) for part in text.split(",")]
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)
