"""Model files: versioned JSON that holds every fit of a search, but none of its rows."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, get_args

import numpy as np
import pandas as pd

from .. import __version__
from .._analysis.choice.consensus import Standing
from .._analysis.choice.ensemble import ensemble_of, join, standings
from .._analysis.findings import with_findings
from .._analysis.outliers.detector import Detector
from .._analysis.verdict.alternatives import alternatives_of
from .._columns.dummies import JoinDummies
from .._columns.encoding import CodeAnswers
from .._core.choice import Origin
from .._core.classes import Classes
from .._core.coding import Coding
from .._core.doubt import Doubt
from .._core.embedded import EmbeddedMixture
from .._core.fields import Damage, array, entry, items, number, plain, require, whole
from .._core.fit import FAR_BEHIND, UNPOLISHED, Candidate, Fit, Status
from .._core.laws import Levels
from .._core.method import Method
from .._core.mixed import MixedMixture
from .._core.mixture import Mixture
from .._core.sample import Sample
from .._core.scaling import read_scaling
from .._core.schema import Column, Schema
from .._core.source import RowSource
from .._core.steps import ChooseColumns, Rule, SetAside, Step
from .._core.structure import LATENT_CLASSES, MULTIVARIATE, UNIVARIATE, structures_for
from .._core.verdict import Replication, Verdict
from .._errors import InputError
from .._files.output.writing import open_output
from .._options.option import checked
from .._options.reading import Reading
from .._search.criteria import ranked

FORMAT = "contaminatedmixt model"
# Version 1 lacks "outliers" and all that follows it, 2 any "subspace", and 3 the "codings".
VERSION = 4
_MOST_GROUPS = 10_000
_MOST_DEPTH = 20  # of lists and objects within each other; our own files reach 9
_IN_DETAILS = ("kept", "remarks", "account")
_NESTS = (dict, list)
_AGAIN = "Copy or save the model again."
_UPGRADE = "Upgrade contaminatedmixt to read it."

Place = str | os.PathLike[str] | IO[bytes]


def write_model(target: Place, fits: Sequence[Fit], settings: Mapping[str, Any]) -> None:
    """Write the fits of one sample. Python prints floats so that they read back exactly."""
    others = () if "alternative" in settings else alternatives_of(ranked(fits)[0])
    opening = {"format": FORMAT, "version": VERSION, "written_by": __version__}
    document = opening | {"settings": settings} | _describe_all(fits)
    document["alternatives"] = [_describe_all([other.fit]) for other in others]
    content = json.dumps(plain(document), allow_nan=False, default=str).encode() + b"\n"
    if isinstance(target, str | os.PathLike):
        with open_output(target) as file:
            file.write(content)
        return
    try:
        target.write(content)
    except (AttributeError, TypeError):
        raise InputError("A model is saved to a path, or to a file opened with 'wb'.") from None


def read_model(
    source: Place, find: Callable[[object, str], Method | None]
) -> tuple[list[Fit], dict[str, Any]]:
    """The fits and settings in a file. Whatever is wrong with it is an InputError.

    ``find`` gives the record for the file's method and a fit's family.
    """
    name = repr(str(source)) if isinstance(source, str | os.PathLike) else "The file"
    document = _parse(_content(source, name), name)
    try:
        if (version := whole(document, "version", 1)) > VERSION:
            raise InputError(
                f"{name} comes from a newer release: its format is version {version}, and this "
                f"release reads up to {VERSION}. {_UPGRADE}"
            )
        for key, value in document.items():
            require(_is_shallow(value), key)
        settings = entry(document, "settings", dict)
        _check_reading(settings)
        _check_picked(settings)

        def method_of(family: str) -> Method:
            if not (method := find(settings.get("method"), family)):
                raise InputError(
                    f"{name} holds the family {family[:40]!r}, which this release does not know. "
                    f"{_UPGRADE}"
                )
            return method

        fits = _read_all(document, version, method_of)
        saved = items({"alternatives": [], **document}, "alternatives", dict)
        others, best = tuple(_read_all(e, version, method_of)[0] for e in saved), ranked(fits)[0]
        require(all(e.mixture and e.sample.columns == best.sample.columns for e in others), "fits")
        return [replace(e, alternatives=others) if e is best else e for e in fits], settings
    except Damage as damage:
        raise InputError(
            f"{name} is damaged: its field {str(damage)[:40]!r} is absent or impossible. {_AGAIN}"
        ) from None


def _read_all(
    document: Mapping[str, Any], version: int, method_of: Callable[[str], Method]
) -> list[Fit]:
    sample, records = _read_sample(document), items(document, "fits", dict)
    fits = [_read_fit(each, sample, method_of(entry(each, "family", str))) for each in records]
    usable = [fit for fit in fits if fit.status != "failed"]
    require(usable, "fits")
    criteria = {"BIC"}.union(*(fit.criteria for fit in fits))
    require(all(criteria == set(fit.criteria) for fit in usable), "criteria")
    if version == 1:  # its rule and consensus are made from the parameters, when needed
        return fits
    detector = Detector.from_saved(entry(document, "outliers", dict), len(sample.columns))
    offered = items({"offered": [], **document}, "offered", str)
    fits = [_with_steps(fit, offered, detector.rule) for fit in fits]
    return join(fits, detector, _read_standings(document, fits))


def _check_reading(settings: Mapping[str, Any]) -> None:
    try:
        checked(Reading, entry(settings, "reading", dict) if "reading" in settings else {})
    except (InputError, OverflowError):
        raise Damage("reading") from None


def _check_picked(settings: Mapping[str, Any]) -> None:
    whole({"alternative": 1, **settings}, "alternative", 1)
    if "picked" in settings:
        whole(picked := entry(settings, "picked", dict), "among", 2)
        entry(by := entry(picked, "by", dict), "criterion", str)
        require(all(isinstance(value, list | str) for value in by.values()), "by")


def _content(source: Place, name: str) -> bytes:
    try:
        if isinstance(source, str | os.PathLike):
            return Path(source).expanduser().read_bytes()
        return bytes(source.read())
    except (AttributeError, TypeError):
        raise InputError("A model is loaded from a path, or a file opened with 'rb'.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {cause}. Check the path.") from None


def _parse(content: bytes, name: str) -> dict[str, Any]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        opening = json.dumps({"format": FORMAT}).encode()
        if FORMAT.encode() in content[:200] or opening.startswith(content):
            raise InputError(f"{name} is cut off or damaged. {_AGAIN}") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{name} is not a contaminatedmixt model. Name a file that res.save or "
            "cnmixt fit --save wrote."
        )
    return document


def _is_shallow(value: object) -> bool:
    """Whether it can be printed, copied and saved again without running out of stack."""
    level: list[Any] = [value]
    for _ in range(_MOST_DEPTH):
        members = (v.values() if isinstance(v, dict) else v for v in level if type(v) in _NESTS)
        level = [member for some in members for member in some if type(member) in _NESTS]
    return not level


def _describe_all(fits: Sequence[Fit]) -> dict[str, Any]:
    sample = fits[0].sample
    scaling, classes = sample.scaling, sample.classes
    return {
        "rows": sample.count,
        "size": sample.size,
        "columns": sample.columns,
        "scaling": scaling and scaling.saved(),
        "classes": classes and classes.names,
        "fits": [_describe(fit) for fit in with_findings(fits)],
        "outliers": ensemble_of(fits[0]).detector.saved(),
        "consensus": [standing._asdict() for standing in standings(fits)],
        "offered": _offered(fits[0]),
        "codings": {name: coding.saved() for name, coding in sample.codings.items()},
    }


def _describe(fit: Fit) -> dict[str, Any]:
    details = {name: value for name in _IN_DETAILS if (value := getattr(fit, name))}
    for part in filter(None, (*fit.steps, fit.origin)):
        details |= part.saved()
    return {
        "family": fit.candidate.method.family,
        "structure": fit.candidate.structure.code,
        "groups": fit.candidate.groups,
        "contaminated": fit.candidate.contaminated,
        "variant": fit.candidate.variant,
        "status": fit.status,
        "reason": fit.reason,
        "parameter_count": fit.parameter_count,
        "loglik": fit.loglik,
        "criteria": fit.criteria,
        "iterations": fit.iterations,
        "weak_groups": fit.weak_groups,
        "caveats": [caveat.text for caveat in fit.caveats],
        "details": details | dict(fit.details),
        "parameters": fit.mixture and fit.mixture.saved(),
        "doubts": [{k: v for k, v in vars(each).items() if k != "text"} for each in fit.caveats],
        "names": [fit.names.get(g) for g in range(fit.candidate.groups)] if fit.names else [],
        "verdict": fit.verdict and fit.verdict.saved(),
        "replication": fit.replication and fit.replication._asdict(),
    }


def _offered(fit: Fit) -> list[str]:
    schemas = (step.schema for step in fit.steps if isinstance(step, ChooseColumns))
    return next((schema.names for schema in schemas if schema.left_out), [])


def _read_sample(document: Mapping[str, Any]) -> Sample:
    columns = items(document, "columns", str)
    require(0 < len(columns) == len(set(columns)), "columns")
    scaling, classes = read_scaling(document, len(columns)), None
    if entry(document, "classes", list, type(None)) is not None:
        names = items(document, "classes", str, int, float, bool)
        require(0 < len(names) == len(set(names)), "classes")
        require(all(abs(name) < 2**63 for name in names if isinstance(name, int)), "classes")
        classes = Classes(np.empty(0, dtype=np.int64), names)
    nothing, count = np.empty((0, len(columns))), whole(document, "rows", 1)
    size = number(document, "size")
    require(0 < size < math.inf, "size")
    saved = entry({"codings": {}, **document}, "codings", dict)
    require(set(saved) <= set(columns), "codings")
    codings = {name: Coding.from_saved(entry(saved, name, dict)) for name in saved}
    source = RowSource(count, size)
    return Sample(
        nothing, columns, pd.RangeIndex(0), scaling, classes, None, source, False, codings
    )


def _with_steps(fit: Fit, offered: Sequence[str], rule: Rule) -> Fit:
    """Older files have a choice but no steps, and at most the names of the offered columns."""
    details, fitted, codings = fit.details, fit.sample.columns, fit.sample.codings
    if "choice" not in details and "schema" not in details and not codings:
        return fit
    left_out = entry(details, "left_out", dict)
    columns = ChooseColumns(Schema(tuple(map(Column, offered or fitted))).without(left_out))
    if "schema" in details:
        columns = ChooseColumns.from_saved(details)
    require(tuple(columns.schema.fitted) == fitted, "offered")
    steps: list[Step] = [JoinDummies.from_saved(details)] if "dummies" in details else []
    steps += [columns, CodeAnswers.from_saved(details, fitted, codings)] if codings else [columns]
    if "choice" not in details:
        return replace(fit, steps=tuple(steps))
    aside = SetAside(rule, whole({"set_aside": 0, **details}, "set_aside"))
    return replace(fit, steps=(*steps, aside), origin=Origin.from_saved(details))


def _read_caveats(record: Mapping[str, Any]) -> Iterator[Doubt]:
    """Older files have their texts alone."""
    texts = items(record, "caveats", str)
    unknown = [{"code": "caveat", "columns": [], "remedy": ""}] * len(texts)
    require(
        len(saved := items({"doubts": unknown, **record}, "doubts", dict)) == len(texts), "doubts"
    )
    for text, each in zip(texts, saved, strict=True):
        code, remedy = (entry(each, key, str) for key in ("code", "remedy"))
        yield Doubt(code, text, items(each, "columns", str), remedy)


def _read_standings(document: Mapping[str, Any], fits: Sequence[Fit]) -> list[Standing]:
    records = items(document, "consensus", dict)
    saved = [
        Standing(
            number(each, "agreement"),
            number(each, "with_leaders"),
            entry(each, "normal", bool),
            number(each, "silhouette"),
            entry(each, "stands_out", bool),
            number(each, "own_silhouette"),
        )
        for each in (plain(Standing()._asdict()) | record for record in records)
    ]
    require(len(saved) == len(fits) and not (np.abs(saved) > 1 + 1e-9).any(), "consensus")
    return saved


def _read_fit(record: Mapping[str, Any], sample: Sample, method: Method) -> Fit:
    structures = {each.code: each for each in (LATENT_CLASSES, *UNIVARIATE, *MULTIVARIATE)}
    code, groups = entry(record, "structure", str), whole(record, "groups", 1)
    require(code in structures, "structure")
    require(groups <= _MOST_GROUPS, "groups")
    candidate = Candidate(
        structures[code],
        groups,
        entry(record, "contaminated", bool),
        method,
        entry(record, "variant", str),
    )
    status, loglik = entry(record, "status", str), number(record, "loglik")
    require(status in get_args(Status), "status")
    mixture = None
    if status != "failed":
        require(math.isfinite(loglik), "loglik")
        require(sample.classes is None or len(sample.classes.names) <= groups, "classes")
        saved = entry(record, "parameters", dict)
        kind = EmbeddedMixture if "subspace" in saved else method.load(method.mixture)
        kind = MixedMixture if sample.codings else kind
        mixture = kind.from_saved(saved, groups, len(sample.columns))
        require(_has_levels_of(sample, mixture), "answers")
        require(candidate.contaminated == (mixture.good_share is not None), "contaminated")
    criteria, weak = entry(record, "criteria", dict), items(record, "weak_groups", int)
    require(all(0 <= group < groups for group in weak), "weak_groups")
    details, reason = entry(record, "details", dict), entry(record, "reason", str)
    later = {"verdict": None, "replication": None, **record}
    verdict, tried = (entry(later, key, dict, type(None)) for key in ("verdict", "replication"))
    names = items({"names": [], **record}, "names", str, type(None))
    require(len(names) in (0, groups), "names")
    fit = Fit(
        candidate=candidate,
        sample=sample,
        status=status,
        reason=next((each for each in (FAR_BEHIND, UNPOLISHED) if each == reason), reason),
        parameter_count=whole(record, "parameter_count"),
        loglik=loglik,
        criteria={name: number(criteria, name) for name in criteria},
        iterations=whole(record, "iterations"),
        mixture=mixture,
        weak_groups=weak,
        caveats=tuple(_read_caveats(record)),
        remarks=items({"remarks": [], **details}, "remarks", str),
        account=entry({"account": "", **details}, "account", str),
        details=details,
        kept=float(array(details, "kept", ())) if "kept" in details else None,
        names={g: name for g, name in enumerate(names) if name},
        verdict=None if verdict is None else Verdict.from_saved(verdict, groups),
        replication=None if tried is None else Replication.from_saved(tried),
    )
    require(candidate.structure in structures_for(fit.spanned), "structure")
    require(not names or len(set(fit.group_names)) == groups, "names")
    return fit


def _has_levels_of(sample: Sample, mixture: Mixture) -> bool:
    laws = mixture.laws.items() if isinstance(mixture, MixedMixture) else ()
    widths = {j: law.probabilities.shape[1] if isinstance(law, Levels) else 0 for j, law in laws}
    return widths == {j: len(coding.levels) for j, coding in sample.discrete.items()}
