"""What a command prints about a result: text for people, and strict JSON for programs."""

from __future__ import annotations

import json
import math
import shutil
import tempfile
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING, Any

import contaminatedmixt as cn
from contaminatedmixt._options.flags import in_flags

from .messages import tell

if TYPE_CHECKING:
    import pandas as pd

    from contaminatedmixt import FileFit, PartsFit, Result


def describe(fitted: FileFit | PartsFit, as_json: bool) -> tuple[str, list[str]]:
    """The library's sections as text or as one JSON object; and the doubts that the text shows."""
    from contaminatedmixt._analysis.doubts import find_doubts
    from contaminatedmixt._views.sections import as_record, summarise

    checks: dict[str, Any] = {}
    if isinstance(fitted, cn.FileFit):
        name = None if fitted.truth is None else fitted.truth.name
        checks = {"truth": fitted.truth, "truth_name": name}
        checks |= {"bootstrap": fitted.bootstrap, "tests": fitted.bootstrapLRT}
        checks |= {"stability": fitted.stability, "relation": fitted.relation}
    story = fitted.result._story(fitted.criterion, 1, spell=in_flags, **checks)
    if not as_json:
        return str(summarise(story)), [doubt.text for doubt in find_doubts(story.found)]
    record = plain(as_record(story))
    if (count := record["best"]["outlier_count"]) > (listed := len(record["best"]["outliers"])):
        tell("Note", [f"The JSON lists the first {listed:,} of {count:,} bad rows; --out has all."])
    return json.dumps(record, allow_nan=False), []


class Predictions:
    """One JSON object, with a list for each column that `Result.assess` gives.

    The lists grow in temporary files, which ``files`` closes.
    """

    def __init__(self, best: Result, criterion: str, files: ExitStack) -> None:
        self._best, self._criterion, self._files, self._count = best, criterion, files, 0
        self._lists: dict[str, IO[str]] = {}

    def add(self, verdicts: pd.DataFrame, odd: pd.DataFrame) -> None:
        """Take the verdicts on the next rows, and their outlier scores."""
        groups, bad = self._best.G, (verdicts["innergroup"] == "bad").to_numpy().nonzero()[0]
        lists = {
            **{str(name): column for name, column in verdicts.iloc[:, :-groups].items()},
            "posterior": verdicts.iloc[:, -groups:].to_numpy(),
            "outliers": bad + self._count + 1,
            **{str(name): column for name, column in odd.iloc[:, :2].items()},
            "clear_outliers": odd["clear_outlier"].to_numpy().nonzero()[0] + self._count + 1,
            **{str(name): column for name, column in odd.iloc[:, 2:].items()},
        }
        self._count += len(verdicts)
        for name, values in lists.items():
            if name not in self._lists:
                self._lists[name] = self._files.enter_context(tempfile.TemporaryFile("w+"))  # noqa: SIM115
            if items := json.dumps(plain(values), allow_nan=False)[1:-1]:
                file = self._lists[name]
                file.write(f", {items}" if file.tell() else items)

    def write(self, target: IO[str]) -> None:
        """Write the whole object, on one line."""
        from contaminatedmixt._views.sections.choice import describe_fit

        best = self._best
        opening = {
            "n": self._count,
            "columns": best.columns,
            "criterion": next(iter(best.whichBest(self._criterion))),
            "best": {**describe_fit(best._fit, in_flags), "groups": best.group_labels},
        }
        target.write(json.dumps(plain(opening), allow_nan=False)[:-1])
        for name, file in self._lists.items():
            target.write(f", {json.dumps(name)}: [")
            file.seek(0)
            shutil.copyfileobj(file, target)
            target.write("]")
        target.write("}\n")
        target.flush()


def plain(value: Any) -> Any:
    """Python's own types, with null for the NaN and infinities that JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
