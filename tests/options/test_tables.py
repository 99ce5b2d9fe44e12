"""Each option is described once, and every front end follows that description."""

import dataclasses
import inspect
import pickle
import re
import shlex
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from contaminatedmixt._messages import Message, arg, marked
from contaminatedmixt._methods import find_method
from contaminatedmixt._options.flags import FLAGS, in_flags, repeating_command
from contaminatedmixt._options.option import checked, options_of
from contaminatedmixt._options.settings import Settings


def test_the_table_has_every_argument_of_cnmixt_and_no_other():
    assert set(options_of(Settings)) == set(inspect.signature(cm.CNmixt).parameters) - {"X"}


def test_settings_are_checked_and_frozen():
    settings = checked(Settings, {"G": "3:1", "effort": "QUICK", "seed": None, "iter_max": 7.0})
    assert (settings.G, settings.effort, settings.seed, settings.iter_max) == (
        (1, 2, 3),
        "quick",
        0,
        7,
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.iter_max = 8


def test_a_call_that_python_would_refuse_is_refused_under_its_own_name():
    with pytest.raises(TypeError, match=r"CNmixt\(\) takes from 1 to 2 positional"):
        cm.CNmixt([1, 2, 3], 1, "EEE")


@pytest.mark.parametrize(
    ("mention", "python", "command"),
    [
        (arg("iter_max"), "iter_max", "--iter-max"),
        (arg("iter_max", said="the limit"), "the limit", "--iter-max"),
        (arg("sep="), "sep=", "--sep"),
        (arg("n_jobs=2"), "n_jobs=2", "--jobs 2"),
        (arg("header=False"), "header=False", "--no-header"),
        (arg("contamination=True"), "contamination=True", "--contamination yes"),
        (arg("nstart=3"), "nstart=3", "nstart=3"),
    ],
)
def test_a_mention_is_spelt_for_its_reader_and_the_users_text_is_not(mention, python, command):
    inner = cm.InputError(f"Column iter_max, or 'sep=', needs {mention}.")
    error = pickle.loads(pickle.dumps(cm.FitError(f"In a.csv: {marked(inner)}")))
    assert str(error) == f"In a.csv: Column iter_max, or 'sep=', needs {python}."
    assert in_flags(error) == f"In a.csv: Column iter_max, or 'sep=', needs {command}."
    assert in_flags(pickle.loads(pickle.dumps(Message(mention)))) == command


def sample_value(flag):
    if flag.choices:
        words = flag.choices
        return next(iter(words.values() if isinstance(words, dict) else words))
    return {bool: True, int: 21, float: 0.5, list: [0.7, 0.8], tuple: ("a b", "c")}.get(
        flag.kind, "x y"
    )


def test_every_flag_survives_the_command_that_repeats_a_run(monkeypatch):
    given, seen = {name: sample_value(flag) for name, flag in FLAGS.items()}, {}

    def spy(source, on_note, verbose, **options):
        seen.update(options)
        raise cm.InputError("That is all.")

    monkeypatch.setattr(cm, "fit_file", spy)
    CliRunner().invoke(cnmixt, shlex.split(repeating_command("a.csv", given | {"df": 3}))[1:])
    del given["n_jobs"]  # it changes no result
    assert seen == given | {"df": 3}


def test_the_help_has_topics_examples_and_each_methods_views():
    shown = CliRunner().invoke(cnmixt, ["fit", "--help"]).stdout
    topics = dict(re.findall(r"^(\w[\w ]*):\n((?: .*\n)+)", shown, re.MULTILINE))
    assert "--alphafix" in topics["Model"] and "--sheet" in topics["Reading the file"]
    assert len(re.findall(r"^ +cnmixt fit ", shown.partition("Model:")[0], re.MULTILINE)) == 3
    output = " ".join(topics["Output"].split())
    assert "cells (mscn, mst)" in output
    assert all(f"{view} (" in output for name in cm.METHODS for view in find_method(name).views)


def test_the_help_does_not_wait_for_numpy():
    code = "import sys, contaminatedmixt_cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_no_field_of_a_core_type_is_untyped():
    fields = {}
    for path in Path(cm.__file__).parent.glob("_core/*.py"):
        module = resolve_name(f"contaminatedmixt._core.{path.stem}".removesuffix(".__init__"))
        for name, kind in inspect.getmembers(module, inspect.isclass):
            if kind.__module__ == module.__name__:
                fields |= {f"{name}.{k}": str(v) for k, v in inspect.get_annotations(kind).items()}
    assert {"Fit.recipe", "Sample.source", "Column.kind"} <= fields.keys()
    assert [name for name, kind in fields.items() if re.search(r"\bAny\b", kind)] == []
