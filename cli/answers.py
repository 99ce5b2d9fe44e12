"""What a command prints about a result: text for people, and strict JSON for programs."""

from __future__ import annotations

import json
import math
import shutil
import tempfile
import textwrap
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING, Any

import contaminatedmixt as cn
from contaminatedmixt import InputError

from .messages import in_flags, printable, tell

if TYPE_CHECKING:
    import pandas as pd

    from contaminatedmixt import FileFit, Model, PartsFit, Result

_MOST_CLASSES = 12
_LONGEST_CLASS = 30
_MOST_OUTLIERS = 10_000  # row numbers, in the JSON of a fit in partitions


def as_text(fitted: FileFit | PartsFit) -> str:
    """The summary, and the agreement with known classes. The doubts come last."""
    result, criterion = fitted.result, fitted.criterion
    summary = result.summary(criterion, count_from=1)
    text = str(summary)
    sections = [text.rpartition("\n\nDoubts\n")[0] if summary.doubts else text]
    if isinstance(fitted, cn.FileFit) and fitted.truth is not None:
        sections.append(_agreement_text(result, criterion, fitted.truth))
    if isinstance(fitted, cn.FileFit) and fitted.bootstrap is not None:
        lines = str(fitted.bootstrap).replace(" in .parameters", " in --json").split("\n")
        sections.append("\n".join(map(printable, lines)))
    if isinstance(fitted, cn.FileFit) and (tests := fitted.bootstrapLRT) is not None:
        table = tests.to_string(
            index=False, formatters={"statistic": "{:.2f}".format, "p_value": "{:.3g}".format}
        )
        words = textwrap.fill(printable(tests.attrs["conclusion"]), 80)
        sections.append(f"Bootstrap likelihood ratio tests\n{table}\n{words}")
    if summary.doubts:
        doubts = (
            textwrap.fill(
                f"- {in_flags(doubt)}", 80, subsequent_indent="  ", break_on_hyphens=False
            )
            for doubt in summary.doubts
        )
        sections.append("\n".join(["Doubts", *doubts]))
    return "\n\n".join(sections)


def as_json(fitted: FileFit, method: str, seed: int) -> str:
    """One object, without times or file names, so that a run repeats exactly."""
    result, criterion, truth = fitted.result, fitted.criterion, fitted.truth
    best = result.getBestModel(criterion)
    detection = best.detection
    bad = (detection["innergroup"] == "bad").to_numpy().nonzero()[0]
    answer = _search(
        fitted, method, len(detection), {"outliers": bad + 1, "outlier_count": len(bad)}
    )
    if hasattr(best, "detect"):
        cells = best.detect.to_numpy()[bad] == "bad"
        answer["bad_directions"] = [row.nonzero()[0] + 1 for row in cells]
    if (sure := fitted.bootstrap) is not None:
        answer["bootstrap"] = {
            "replicates": sure.replicates,
            "failed": sure.failed,
            "level": sure.level,
            "parameters": sure.parameters.to_dict("records"),
            "stability": sure.stability.reset_index().to_dict("records"),
            "flagged": sure.flagged,
            "notes": sure.notes,
        }
    if truth is not None:
        table = result.agree(truth, criterion)
        answer["truth"] = {
            "column": truth.name,
            "adjusted_rand": _adjusted_rand(result, criterion, truth),
            "classes": list(table.index),
            "good": table.to_numpy()[:, :-1],
            "bad": table.to_numpy()[:, -1],
        }
    clear = result.getOutliers()["clear"].to_numpy().nonzero()[0]
    answer |= _closing(len(clear), clear, seed)
    if criterion == "consensus":
        answer["consensus"] = best.getIC(criterion)[criterion].iloc[0]
        answer["support"] = best.getSupport()
    if fitted.bootstrapLRT is not None:
        answer["bootstrapLRT"] = fitted.bootstrapLRT.to_dict("records")
    return json.dumps(plain(answer), allow_nan=False)


def parts_as_json(fitted: PartsFit, method: str, seed: int) -> str:
    """The same, of a size that does not grow with the rows."""
    count, first = fitted.outliers(_MOST_OUTLIERS)
    outliers = {"outliers": first + 1, "outlier_count": count, "outlier_limit": _MOST_OUTLIERS}
    if count > len(first):
        tell(
            "Note",
            [f"The JSON lists the first {len(first):,} of {count:,} bad rows; --out has all."],
        )
    answer = _search(fitted, method, fitted.rows, outliers)
    return json.dumps(plain(answer | _closing(*fitted.clear_outliers(), seed)), allow_nan=False)


def _closing(count: int, clear: Any, seed: int) -> dict[str, Any]:
    found = {"clear_outliers": clear + 1, "clear_outlier_count": count}
    return found | {"seed": seed, "version": cn.__version__}


def _search(
    fitted: FileFit | PartsFit, method: str, rows: int, outliers: dict[str, Any]
) -> dict[str, Any]:
    result, criterion = fitted.result, fitted.criterion
    best, candidates = result.getBestModel(criterion), [_candidate(each) for each in result.models]
    closing = {"entropy": best.entropy, "mean_posterior": best.mean_posterior}
    if criterion == "SABIC":
        closing[criterion] = best.getIC(criterion)[criterion].iloc[0]
        for candidate, value in zip(candidates, result.getIC(criterion)[criterion], strict=True):
            candidate[criterion] = value
    return {
        "method": method,
        "n": rows,
        "n_fitted": result.n,
        "columns": result.columns,
        "criterion": criterion,
        "best": {
            **_candidate(best),
            "groups": best.group_labels,
            "sizes": best.getSize(),
            **outliers,
            **best.getPar(),
            **closing,
        },
        "doubts": [in_flags(doubt) for doubt in result.summary(criterion, count_from=1).doubts],
        "candidates": candidates,
    }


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
            **{str(name): column for name, column in odd.items()},
            "clear_outliers": odd["clear_outlier"].to_numpy().nonzero()[0] + self._count + 1,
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
        best = self._best
        opening = {
            "n": self._count,
            "columns": best.columns,
            "criterion": next(iter(best.whichBest(self._criterion))),
            "best": {**_candidate(best), "groups": best.group_labels},
        }
        target.write(json.dumps(plain(opening), allow_nan=False)[:-1])
        for name, file in self._lists.items():
            target.write(f", {json.dumps(name)}: [")
            file.seek(0)
            shutil.copyfileobj(file, target)
            target.write("]")
        target.write("}\n")
        target.flush()


def _adjusted_rand(result: Result, criterion: str, truth: pd.Series[Any]) -> float | None:
    """None if the labels leave nothing to compare, which is no reason to lose the fit."""
    try:
        return result.adjusted_rand(truth, criterion)
    except InputError:
        return None


def _candidate(fit: Model | Result) -> dict[str, Any]:
    return {
        "model": fit.model,
        "G": fit.G,
        "contamination": fit.contamination,
        "variant": fit.variant,
        "status": fit.status,
        "reason": in_flags(fit.reason),
        "loglik": fit.loglik,
        "npar": fit.npar,
        "iter_stop": fit.iter_stop,
        **fit.IC,
    }


def plain(value: Any) -> Any:
    """Python's own types, with null for the NaN and infinities that JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _agreement_text(result: Result, criterion: str, truth: pd.Series[Any]) -> str:
    table = result.agree(truth, criterion)
    index = _adjusted_rand(result, criterion, truth)
    if index is None:
        return f"Agreement with {_label(truth.name)}: no unlabelled row has a known class."
    lines = [f"Agreement with {_label(truth.name)}: adjusted Rand index {index:.3f}"]
    shown = table.iloc[:_MOST_CLASSES].set_axis(
        [*(f"group {_label(group)}" for group in table.columns[:-1]), table.columns[-1]], axis=1
    )
    lines.append(shown.set_axis([_label(name) for name in shown.index]).to_string(line_width=80))
    if len(table) > len(shown):
        lines.append(f"and {len(table) - len(shown)} more classes, which --json lists")
    return "\n".join(lines)


def _label(name: object) -> str:
    """As typed, except that control characters are spelt out."""
    if isinstance(name, float):
        return "(missing)" if math.isnan(name) else f"{name:.15g}"
    text = printable(str(name))
    return text if len(text) <= _LONGEST_CLASS else text[: _LONGEST_CLASS - 3] + "..."
