"""The sections on whether to believe the groups: the verdict, other answers and stability."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._analysis.groups.counts import count_rows
from ..._analysis.verdict.alternatives import Alternative
from ..._messages import Message, arg
from ..._words import counted, printable, with_and
from ..blocks import Cell, Passage, Table, figure
from ..stability import FIRM, findings, groups_table, in_words
from ..text import WIDTH, count_text, shortened
from ..verdict import describe_verdict, dips_table, finding
from .outliers import row_names
from .story import Content, Story

_LONGEST_NAME = 24


def lead(story: Story) -> list[str]:
    """The lines that follow the answer at once."""
    fit, verdict = story.found.winner, story.found.verdict
    lines = [f"Verdict: {verdict.word}. {describe_verdict(fit, verdict)}"] if verdict else []
    for number, each in enumerate(story.alternatives, 1):
        start = f"Or {counted(each.fit.candidate.groups, 'group')} ({each.verdict}) by "
        end, names = _selecting(story, number), [shortened(e, _LONGEST_NAME) for e in each.columns]
        while len(line := f"{start}{', '.join(names)}: {end}") > WIDTH and len(names) > 1:
            names.pop()
        lines.append(line)
    return lines


def page(story: Story) -> Content | None:
    """The evidence for the verdict."""
    from ..plots import embedded  # matplotlib is slow to import
    from ..plots.dips import drawn_borders

    fit, verdict = story.found.winner, story.found.verdict
    if not verdict or not verdict.borders:
        return None
    names = fit.group_names
    rows: list[list[Cell | str]] = [
        [f"{names[e.one]} and {names[e.other]}", figure(min(e.depth, 1), ".0%"), finding(e)]
        for e in verdict.borders
    ]
    return {
        "link": "Are they real?",
        "verdict": verdict.word,
        "meaning": describe_verdict(fit, verdict),
        "image": embedded.dips_image(fit) if drawn_borders(verdict) else "",
        "borders": Table(["Groups", "Density between them", "Finding"], rows),
    }


def fields(story: Story) -> Content:
    """The word, and each pair of neighbouring groups."""
    fit, verdict = story.found.winner, story.found.verdict
    return {"verdict": verdict and verdict.word, "dips": dips_table(fit).to_dict("records")}


def alternatives_page(story: Story) -> Content | None:
    """A line for each."""
    if not story.alternatives:
        return None
    rows: list[list[Cell | str]] = [
        [
            Cell(_selecting(story, number), note=f"or --alternative {number}"),
            figure(each.fit.candidate.groups, "d"),
            ", ".join(map(count_text, _sizes(each))),
            with_and(list(map(printable, each.columns))),
            each.verdict,
            each.fit.candidate.title,
        ]
        for number, each in enumerate(story.alternatives, 1)
    ]
    heads = ["To select it", "Groups", "Sizes", "Driven by", "Verdict", "Model"]
    return {"link": "Other answers", "others": Table(heads, rows)}


def alternatives_fields(story: Story) -> Content:
    """The same."""
    records = [
        {
            "G": each.fit.candidate.groups,
            "model": each.fit.candidate.structure.code,
            "contamination": each.fit.candidate.contaminated,
            "columns": each.columns,
            "verdict": each.verdict,
        }
        for each in story.alternatives
    ]
    return {"alternatives": records}


def stability_brief(story: Story) -> list[Passage]:
    """If it was asked for."""
    return [in_words(story.stability)] if story.stability else []


def stability_page(story: Story) -> Content | None:
    """With the rows that move, the loosest first."""
    if not (firm := story.stability):
        return None
    shares, found = firm.rows.to_numpy(), story.found
    loose = np.flatnonzero(shares < FIRM)
    loose = loose[np.argsort(shares[loose], kind="stable")]
    columns: dict[str, Sequence[Cell | str]] = {
        "Row": row_names(found, loose),
        "Group": list(map(str, found.winner.label(found.rows.assigned[loose]))),
        "Kept it in": [figure(share, ".0%") for share in shares[loose]],
    }
    return {
        "link": "Stability",
        "findings": findings(firm),
        "groups": groups_table(firm),
        "loose": Table.of(columns),
    }


def stability_fields(story: Story) -> Content:
    """In full."""
    if not (firm := story.stability):
        return {}
    record = {
        "replicates": firm.replicates,
        "failed": firm.failed,
        "share": firm.share,
        "G": {str(groups): count for groups, count in firm.G.items()},
        "verdicts": firm.verdicts.to_dict(),
        "adjusted_rand": firm.adjusted_rand,
        "groups": firm.groups.reset_index().to_dict("records"),
        "rows": firm.rows,
        "notes": firm.notes,
    }
    return {"stability": record}


def _selecting(story: Story, number: int) -> str:
    usual = (
        story.found.criterion == "BIC" or story.found.winner.origin or len(story.found.fits) == 1
    )
    call = f"res.alternatives({'' if usual else f'criterion={story.found.criterion!r}'})"
    return story.spell(Message(arg(f"alternative={number}", said=f"{call}[{number - 1}]")))


def _sizes(each: Alternative) -> list[float]:
    fit = each.fit
    shares = fit.parameters().prior * fit.sample.size
    return list(count_rows(fit).sizes if fit.sample.has_rows else shares.round())
