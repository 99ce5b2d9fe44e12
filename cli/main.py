"""The entry point. Nothing imported from here may load NumPy or pandas before a command runs."""

from __future__ import annotations

import gc
import os
import sys
from typing import Any

import click

from contaminatedmixt import InputError, __version__
from contaminatedmixt._options.flags import in_flags

from .batch import batch
from .compare import compare
from .datasets import datasets
from .fit import fit
from .interrupts import INTERRUPTED, say_interrupted
from .predict import predict
from .streams import abandon_output, prepare_streams


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Gives every command the same messages and exit statuses."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(in_flags(error)) from None
        except MemoryError:
            raise click.ClickException("Out of memory. Use fewer rows, columns or jobs.") from None
        except KeyboardInterrupt:
            say_interrupted()
            ctx.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="cnmixt", message="%(prog)s %(version)s")
def cnmixt() -> None:
    """Find groups and outliers in a table of measurements or answers.

    \b
    Try it on a bundled data set:
      cnmixt datasets wine > wine.csv
      cnmixt fit wine.csv --method auto
    """


cnmixt.add_command(fit)
cnmixt.add_command(batch)
cnmixt.add_command(predict)
cnmixt.add_command(compare)
cnmixt.add_command(datasets)


def main() -> None:
    """Run the command and exit."""
    prepare_streams()
    os.environ["MPLBACKEND"] = "agg"  # we only write files, and this needs no display
    # Imports make many objects and no garbage; searching them is a good part of a short run.
    gc.set_threshold(250_000)
    try:
        try:
            # On Windows click would expand a quoted pattern, which the commands must see whole.
            cnmixt(prog_name="cnmixt", windows_expand_args=False)
        finally:
            gc.freeze()
            sys.stdout.flush()
    except OSError as error:  # the library explains its own files, so this is nearly always ours
        abandon_output()
        if not isinstance(error, BrokenPipeError):
            place = repr(error.filename) if error.filename else "the output"
            click.echo(f"Error: Cannot write {place}: {error.strerror or error}.", err=True)
        sys.exit(1)
