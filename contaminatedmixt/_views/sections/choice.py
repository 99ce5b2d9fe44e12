"""The sections on which candidate won, how clearly, and by which steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.choice.leads import (
    CLOSE_CALL,
    describe_validation,
    evidence,
    lead_text,
)
from ..._analysis.findings import Findings
from ..._core.choice import Choice
from ..._core.fit import CV_SCORE, Fit
from ..._options.analysis import CONSENSUS, SABIC
from ..._search.criteria import ranked
from ..._words import counted, printable
from ..blocks import Bullets, Cell, Code, Paragraph, Passage, Table, figure
from ..verdict import describe_replication
from ..winners import name_with_status, outcome, why_chosen
from .story import Content, Story

# Kass and Raftery's (1995) steps, on the scale of twice a log-likelihood.
_VERDICTS = ((10.0, "very clear"), (6.0, "clear"), (CLOSE_CALL, "fairly clear"))


def brief(story: Story) -> list[Passage]:
    """How the winner was chosen, and any choice that was made within it. The report has more."""
    found = story.found
    why = why_chosen(found.choice) if found.choice else _runner_up(found)
    told = filter(None, ["" if story.alternative else why, found.winner.account])
    return [list(map(Paragraph, told))]


def page(story: Story) -> Content:
    """All candidates, or the leading fit of each G."""
    from ..plots import embedded  # matplotlib is slow to import
    from ..plots.agreement import has_agreement

    found, choice, fits = story.found, story.found.choice, story.found.fits
    drawable = len(fits) > 1 and math.isfinite(found.winner.value(found.criterion))
    drawable = has_agreement(choice) and not story.alternative if choice else drawable
    return {
        "link": "Choice of model",
        "imposed": imposed(story),
        "picked": picked_from(story),
        "steps": _steps_taken(story),
        "replication": describe_replication(tried) if (tried := found.replication) else "",
        "validated": found.criterion == CV_SCORE,
        "image": embedded.criterion_image(fits, found.criterion) if drawable else "",
        "leaders": choice and _leaders_table(choice),
        "tests": None if story.tests is None else _tests_table(story.tests),
        "winners": _winners_table(fits, story.criteria, found.criterion),
        "candidates": _candidates_table(found),
    }


def fields(story: Story) -> Content:
    """Every candidate; and after a consensus, how far the others agree with the winner."""
    found, winner = story.found, story.found.winner
    candidates = [describe_fit(fit, story.spell) | asked_for(fit, found) for fit in found.fits]
    record = {"candidates": candidates, "replication": (e := found.replication) and e._asdict()}
    if found.criterion != CONSENSUS or not found.sample.has_rows:
        return record
    support = ensemble_of(winner).consensus.support(winner)
    return record | {"consensus": winner.value(CONSENSUS), "support": support}


def steps(story: Story) -> list[Passage]:
    """What came before the search, and the call for the same fit."""
    told, origin = _steps_taken(story), story.found.winner.origin
    if not origin:
        return [[Bullets("Steps", told)]] if told else []
    again = f"To fit this model to these groups with {origin.same_fit.partition('(')[0]}:"
    return [[Bullets("Steps", [*told, again]), Code(printable(origin.same_fit))]]


def _steps_taken(story: Story) -> list[str]:
    fit = story.found.winner
    told = fit.origin.steps if fit.origin else filter(None, (each.describe() for each in fit.steps))
    return list(map(story.spell, told))


def describe_fit(fit: Fit, spell: Callable[[str], str]) -> dict[str, object]:
    """A candidate's fields in JSON."""
    return {
        "model": fit.candidate.structure.code,
        "G": fit.candidate.groups,
        "contamination": fit.candidate.contaminated,
        "variant": fit.candidate.variant,
        "status": fit.status,
        "reason": spell(fit.reason),
        "loglik": fit.loglik,
        "npar": fit.parameter_count,
        "iter_stop": fit.iterations,
        **fit.criteria,
    }


def asked_for(fit: Fit, found: Findings) -> dict[str, object]:
    """Its value of a criterion that is given on request alone."""
    return {SABIC: fit.value(SABIC)} if found.criterion == SABIC else {}


def imposed(story: Story) -> dict[str, str]:
    """Which of G and the model had only one value to choose from, each in words."""
    model, fits = story.found.winner.candidate, story.found.fits
    asked = {**story.settings, **story.settings.get("picked", {}).get("by", {})}
    fixed = {"G": "the number of groups"} if np.size(asked.get("G", ())) == 1 else {}
    # One name may stand for a set of structures, which the candidates then show.
    one = np.size(asked.get("model", ())) == len({f.candidate.structure for f in fits}) == 1
    if one and model.method.has_structures and story.found.winner.spanned:
        fixed["model"] = f"the structure {model.structure.code}"
    return fixed


def picked_from(story: Story) -> str:
    """What `getBestModel` took the only fit from, if it did."""
    picked = story.settings.get("picked")
    return f"a search of {picked['among']} candidates" if picked else ""


def how_clear(story: Story) -> tuple[str, list[str]]:
    """How clear the choice was, in a word or two and in sentences."""
    found = story.found
    winner, fits, criterion = found.winner, found.fits, found.criterion
    if not winner.valid:
        return "unreliable", ["The chosen fit is degenerate, so do not rely on it."]
    if story.alternative:
        return "alternative", ["It is not the first answer, but the fits support it too."]
    if found.choice:
        return found.choice.verdict, [why_chosen(found.choice)]
    if winner.account:
        return "by BIC", [winner.account]
    if search := picked_from(story):
        told = f"It was picked from {search}. The report of that search compares them."
        return "not shown", [told, *describe_validation(winner)]
    if not (peers := _peers(found)):
        cause = "Only one model was fitted" if len(fits) == 1 else "No other candidate was usable"
        return "not compared", [
            f"{cause}, so there was no choice to make.",
            *describe_validation(winner),
        ]

    def lead(rival: Fit) -> float:
        return evidence(winner, rival, criterion)

    def behind(rival: Fit) -> str:
        return f"{lead_text(winner, rival, criterion, 1)} behind"

    verdict = _verdict(lead(peers[0]))
    sentences = [
        f"Among {len(fits)} candidates the choice was {verdict}: the runner-up "
        f"({peers[0].candidate}) is {behind(peers[0])} in {criterion}.",
        *describe_validation(winner),
    ]
    other = next((f for f in peers if f.candidate.groups != winner.candidate.groups), None)
    if other is None:
        sentences.append("No other number of groups was compared.")
    elif other is not peers[0]:
        sentences.append(
            f"The number of groups is {_verdict(lead(other))}: the best fit with another number "
            f"({counted(other.candidate.groups, 'group')}) is {behind(other)}."
        )
    return verdict, sentences


def _peers(found: Findings) -> list[Fit]:
    """A degenerate fit is no rival to a valid one, and may well have the larger value."""
    alike = (fit for fit in found.rivals if fit.valid == found.winner.valid)
    return [fit for fit in alike if math.isfinite(fit.value(found.criterion))]


def _runner_up(found: Findings) -> str:
    winner, criterion = found.winner, found.criterion
    told = (
        f"Runner-up: {name_with_status(fit)}, which is {lead_text(winner, fit, criterion)} behind."
        for fit in _peers(found)
    )
    return next(told, "")


def _leaders_table(choice: Choice) -> Table:
    rows: list[list[Cell | str]] = [
        [printable(each.title), figure(each.groups, "d"), figure(each.score), figure(each.bic)]
        for each in choice.leaders
    ]
    marked = sum(each.groups < choice.groups for each in choice.leaders)
    return Table([choice.measure.leader, "G", choice.measure.name, "BIC"], rows, marked)


def _winners_table(fits: Sequence[Fit], criteria: Sequence[str], criterion: str) -> Table:
    """Each winner once, with the criteria that chose it."""
    won: dict[Fit, list[str]] = {}
    for name in dict.fromkeys([criterion, *criteria]):
        fit = ranked(fits, name)[0]
        if name == criterion or math.isfinite(fit.value(name)):
            won.setdefault(fit, []).append(name)
    rows = [[name_with_status(fit), ", ".join(names)] for fit, names in won.items()]
    return Table(["Candidate", "Best by"], rows, marked=0)


def _candidates_table(found: Findings) -> Table:
    """The best come first, and the failed ones last."""
    winner, criterion, agreed = found.winner, found.criterion, found.criterion == CONSENSUS
    fits = [winner, *found.rivals, *(fit for fit in found.fits if fit.status == "failed")]
    leads = [
        winner.value(criterion) - f.value(criterion) if f.valid == winner.valid else math.nan
        for f in fits
    ]
    codes = {"Model": [fit.candidate.structure.code for fit in fits]}
    columns: dict[str, Sequence[Cell | str]] = {
        **(codes if winner.candidate.method.has_structures else {}),
        **({"Kind": [fit.candidate.kind for fit in fits]} if winner.spanned else {}),
        "G": [figure(fit.candidate.groups, "d") for fit in fits],
        **({} if agreed else {"Behind by": list(map(figure, leads))}),
        **{k: [figure(fit.value(k)) for fit in fits] for k in [criterion, *["BIC"] * agreed]},
        "Log-lik.": [figure(fit.loglik) for fit in fits],
        "Parameters": [figure(fit.parameter_count, "d") for fit in fits],
        "Outcome": [Cell(outcome(fit), note=fit.reason) for fit in fits],
    }
    return replace(Table.of(columns), marked=0)


def _tests_table(tests: pd.DataFrame) -> Table:
    heads = {"loglik": "Log-lik. with fewer", "loglik_next": "With more", "statistic": "Statistic"}
    columns: dict[str, Sequence[Cell | str]] = {
        "Groups": [f"{G} against {G + 1}" for G in tests["G"]],
        **{head: list(map(figure, tests[name])) for name, head in heads.items() if name in tests},
        "p-value": [figure(p, ".3g") for p in tests["p_value"]],
    }
    return Table.of(columns)


def _verdict(lead: float) -> str:
    return next((words for least, words in _VERDICTS if lead > least), "a close call")
