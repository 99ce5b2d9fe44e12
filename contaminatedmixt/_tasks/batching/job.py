"""One file of a batch: its work, and the record that lets a later run skip it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ... import __version__
from ..._errors import InputError, without_fit_warnings
from ..._files.gathering import RECORDS, content_hash
from ..._files.output.writing import discard_drafts, open_output
from ..._messages import Message, arg, marked
from ..._options.flags import repeating_command
from ..filefit import FileFit, fit_file

Entry = dict[str, Any]
KILLED = (
    "The process that fitted this file was killed, or crashed. Lack of memory is the usual cause: "
    f"run the batch again with {arg('resume=True')} and a smaller {arg('n_jobs')}."
)


@dataclass(frozen=True)
class Job:
    """An input, its options, and where its outputs go."""

    file: str
    folder: Path
    stem: str
    options: Mapping[str, Any]

    @property
    def outputs(self) -> dict[str, Path]:
        """The report and the rows file."""
        return {
            "report": self.folder / f"{self.stem}.html",
            "rows": self.folder / f"{self.stem}.rows.csv",
        }

    @property
    def _record(self) -> Path:
        return self.folder / RECORDS / f"{self.stem}.json"

    def earlier(self) -> Entry | None:
        """The entry of an earlier run, if its input, options and outputs are all unchanged."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(self._record.read_bytes())
            if record["input"] == self._input() and record["outputs"] == self._written():
                entry = dict(record["entry"])
                return entry if "verdict" in entry else None  # an older release wrote it
        return None

    def run(self, n_jobs: int | None) -> Entry:
        """Fit and write. A failure is an entry too, so that the other files go on."""
        try:
            given = self._input()
            with without_fit_warnings():  # the report has them
                fitted = fit_file(self.file, n_jobs=n_jobs, **self.options)
                fitted.table.write_csv(self.outputs["rows"], fitted.verdicts())
                fitted.report(self.outputs["report"])
                entry = self._entry(fitted)
            record = {"input": given, "outputs": self._written(), "entry": entry}
            with open_output(self._record) as file:  # last, so it vouches for whole outputs
                file.write(json.dumps(record).encode())
        except Exception as error:
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            return self.failure(f"{kind}{marked(error)}")
        return entry

    def failure(self, reason: str) -> Entry:
        """The entry of a file that has no outputs."""
        return {"file": self.file, "status": "failed", "reason": Message(reason)}

    def discard_drafts(self) -> None:
        """Remove what a killed process left half written."""
        for path in (*self.outputs.values(), self._record):
            discard_drafts(path)

    def _input(self) -> list[str | None]:
        options = dict(sorted(self.options.items()))
        return [__version__, content_hash(self.file), repeating_command(self.file, options)]

    def _written(self) -> list[str | None]:
        return [content_hash(path) for path in self.outputs.values()]

    def _entry(self, fitted: FileFit) -> Entry:
        result, criterion = fitted.result, fitted.criterion
        best = result.getBestModel(criterion)
        agreement = None
        if fitted.truth is not None:
            with suppress(InputError):  # no unlabelled row has a known class
                agreement = result.adjusted_rand(fitted.truth, criterion)
        value = best._fit.value(criterion)
        return {
            "file": self.file,
            "status": "ok",
            "n": len(best.group),
            "p": len(best.columns),
            "method": result._method.name,
            "G": int(best.G),
            "model": best.model,
            "contamination": bool(best.contamination),
            "outliers": int((best.detection["innergroup"] == "bad").sum()),
            "criterion": criterion,
            "value": value if math.isfinite(value) else None,
            "adjusted_rand": agreement,
            "doubts": len(result.summary(criterion).doubts),
            **{kind: path.name for kind, path in self.outputs.items()},
            "clear_outliers": int(result.getOutliers()["clear"].sum()),
            "verdict": best.verdict,
        }
