"""The one list of sections, which is rendered as text, as a page and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..._analysis.doubts import find_doubts
from ..._words import counted, printable
from ..blocks import Passage, as_html, as_text
from ..pages import fragment, render
from . import answer, answers, checks, choice, groups, outliers, paper, verdict
from .story import Section, Story

SECTIONS = (
    Section("answer", answer.headline, answer.page, answer.fields),
    Section("pictures", page=groups.pictures),
    Section("profiles", page=paper.profiles_page, fields=paper.profiles_fields),
    Section("verdict", page=verdict.page, fields=verdict.fields),
    Section("alternatives", page=verdict.alternatives_page, fields=verdict.alternatives_fields),
    Section("relation", page=paper.relation_page, fields=paper.relation_fields),
    Section("outliers", page=outliers.clear_page, fields=outliers.clear_fields),
    Section("choice", choice.brief, choice.page, choice.fields),
    Section("groups", groups.brief, groups.page, groups.fields),
    Section("answers", answers.brief, answers.page, answers.fields),
    Section("bad-points", page=outliers.bad_page, fields=outliers.bad_fields),
    Section("related", paper.relation_brief),
    Section("steps", choice.steps),
    Section("parameters", groups.parameters),
    Section("agreement", checks.agreement_brief, checks.agreement_page, checks.agreement_fields),
    Section("sureness", checks.sureness_brief, checks.sureness_page, checks.sureness_fields),
    Section("repeats", verdict.stability_brief, verdict.stability_page, verdict.stability_fields),
    Section("doubts", answer.doubts_brief, fields=answer.doubts_fields),
    Section("methods", page=paper.methods_page, fields=paper.methods_fields),
    Section("run", page=answer.run_page, fields=answer.run_fields),
)
# Programs may rely on the order of the fields that were released. Any other comes after these.
_FIRST_FIELDS = (
    "method n n_fitted columns criterion best doubts candidates bad_directions bootstrap truth "
    "clear_outliers clear_outlier_count seed version consensus support bootstrapLRT doubt_codes "
    "selected dimensions kinds probabilities count_parameters verdict dips alternatives "
    "replication stability"
).split()


@dataclass(frozen=True, repr=False)
class Summary:
    """A description of the best fit, which prints as plain text and shows as tables in Jupyter.

    Attributes
    ----------
    doubts : list of str
        The reasons to doubt the fit that end the text, the gravest first.
    """

    _passages: Sequence[Passage]
    doubts: list[str]

    def __repr__(self) -> str:
        return as_text(self._passages)

    def _repr_html_(self) -> str:
        return as_html(self._passages)


def summarise(story: Story) -> Summary:
    """On about one screen."""
    passages = [passage for section in SECTIONS for passage in section.brief(story)]
    return Summary(passages, [printable(each.text) for each in find_doubts(story.found)])


def as_page(story: Story) -> bytes:
    """One HTML file. The fits must hold their rows, or a random part of them."""
    found, parts, links = story.found, [], {}
    shared = {"story": story, "found": found, "fit": found.winner, "most_rows": outliers.MOST_ROWS}
    for section in SECTIONS:
        if (content := section.page(story)) is not None:
            parts.append(fragment(f"sections/{section.name}.html", **shared, **content))
            links[section.name] = content.get("link")
    rows, columns = found.sample.count, len(found.sample.columns)
    size = f"{counted(rows, 'row', ',')} and {counted(columns, 'column', ',')}"
    return render(
        "report.html",
        title=story.title,
        size=size,
        parts=parts,
        links=links,
        versions=answer.versions(),
    )


def as_record(story: Story) -> dict[str, object]:
    """The fields of ``--json``, without times or file names, so that a run repeats exactly."""
    fields = {name: value for each in SECTIONS for name, value in each.fields(story).items()}
    return {name: fields[name] for name in _FIRST_FIELDS if name in fields} | fields
