"""What a command prints about a result: text for people, and strict JSON for programs."""

from __future__ import annotations

import json
import math
import textwrap
from typing import TYPE_CHECKING, Any

from contaminatedmixt import InputError

from .messages import in_flags, printable

if TYPE_CHECKING:
    import pandas as pd

    from contaminatedmixt import FileFit, Model, Result

_MOST_CLASSES = 12
_LONGEST_CLASS = 30


def as_text(fitted: FileFit) -> str:
    """The summary, and the agreement with known classes. The doubts come last."""
    result, criterion, truth = fitted.result, fitted.criterion, fitted.truth
    summary = result.summary(criterion, count_from=1)
    text = str(summary)
    sections = [text.rpartition("\n\nDoubts\n")[0] if summary.doubts else text]
    if truth is not None:
        sections.append(_agreement_text(result, criterion, truth))
    if fitted.bootstrap is not None:
        lines = str(fitted.bootstrap).replace(" in .parameters", " in --json").split("\n")
        sections.append("\n".join(map(printable, lines)))
    if summary.doubts:
        doubts = (
            textwrap.fill(
                f"- {in_flags(doubt)}", 80, subsequent_indent="  ", break_on_hyphens=False
            )
            for doubt in summary.doubts
        )
        sections.append("\n".join(["Doubts", *doubts]))
    return "\n\n".join(sections)


def as_json(fitted: FileFit, method: str) -> str:
    """One object, without times or file names, so that a run repeats exactly."""
    result, criterion, truth = fitted.result, fitted.criterion, fitted.truth
    best = result.getBestModel(criterion)
    detection = best.detection
    bad = (detection["innergroup"] == "bad").to_numpy().nonzero()[0]
    answer = {
        "method": method,
        "n": len(detection),
        "n_fitted": result.n,
        "columns": result.columns,
        "criterion": criterion,
        "best": {
            **_candidate(best),
            "groups": best.group_labels,
            "sizes": best.getSize(),
            "outliers": bad + 1,
            **best.getPar(),
        },
        "doubts": [in_flags(doubt) for doubt in result.summary(criterion, count_from=1).doubts],
        "candidates": [_candidate(model) for model in result.models],
    }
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
    return json.dumps(plain(answer), allow_nan=False)


def predictions_as_json(best: Result, criterion: str, verdicts: pd.DataFrame) -> str:
    """One object, with a list for each column that `Result.assess` gives."""
    by_row = verdicts.iloc[:, : -best.G]
    answer = {
        "n": len(verdicts),
        "columns": best.columns,
        "criterion": next(iter(best.whichBest(criterion))),
        "best": {**_candidate(best), "groups": best.group_labels},
        **{name: by_row[name] for name in by_row},
        "posterior": verdicts.iloc[:, -best.G :].to_numpy(),
        "outliers": (verdicts["innergroup"] == "bad").to_numpy().nonzero()[0] + 1,
    }
    return json.dumps(plain(answer), allow_nan=False)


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
