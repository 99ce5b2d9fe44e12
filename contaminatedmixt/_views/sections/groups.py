"""The sections on the winner's groups: their pictures, sizes, directions and parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._analysis.findings import Findings
from ..._analysis.groups.counts import list_bad
from ..._analysis.groups.projection import carrying_columns, columns_to_plot, find_projection
from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._words import printable
from ..blocks import Cell, Paragraph, Passage, Table, counting, figure, measure
from ..directions import NOT_COLUMNS, Direction, list_directions
from ..text import count_text, significant
from .choice import asked_for, describe_fit
from .outliers import bad_count, bad_noun, bad_sentences
from .paper import lines_brief
from .story import Content, Story

MOST_LISTED = 10_000  # bad rows, in the JSON of a fit in partitions
_MOST_PLOTTED = 5  # columns; more panels than ten are too small to read on a page
_MOST_DIRECTIONS, _MOST_LOADINGS = 18, 6
_MOST_IN_FULL, _MOST_OF_MANY = 40, 20  # columns in a table


def pictures(story: Story) -> Content:
    """The groups at a glance."""
    from ..plots import embedded  # matplotlib is slow to import

    fit = story.found.winner
    return {
        "link": "At a glance",
        "projection_image": embedded.projection_image(fit),
        "profile_image": embedded.profile_image(fit),
        "bad_title": bad_noun(fit).capitalize() if bad_count(story.found) else "",
    }


def brief(story: Story) -> list[Passage]:
    """Their sizes, what they are like, the bad rows, and any principal directions."""
    found, fit, digits = story.found, story.found.winner, story.digits
    columns: dict[str, Sequence[Cell | str]] = {"Group": list(map(printable, fit.group_names))}
    if found.sample.reachable:
        columns |= {"Size": list(map(counting, found.counts.sizes))} | _bad_column(found)
    else:
        columns["Proportion"] = significant(fit.parameters().prior, digits)
    columns |= {name: significant(values, digits) for name, values in fit.describe_groups().items()}
    if found.sample.reachable and fit.candidate.groups > 1:
        means = found.separation.mean_posterior
        columns["Posterior"] = ["" if math.isnan(mean) else f"{mean:.2f}" for mean in means]
    told = [Table.of(columns), *lines_brief(story), *map(Paragraph, bad_sentences(found))]
    return [told, _directions(found, digits)]


def page(story: Story) -> Content:
    """Their sizes, centres and directions."""
    from ..plots import embedded

    found, fit, names = story.found, story.found.winner, story.found.sample.columns
    columns: dict[str, Sequence[Cell | str]] = {
        "Group": fit.group_names,
        "Size": list(map(counting, found.counts.sizes)),
        "Share": [figure(size / found.sample.size, ".1%") for size in found.counts.sizes],
        **_bad_column(found),
        **{name: list(map(measure, values)) for name, values in fit.describe_groups().items()},
    }
    if fit.candidate.groups > 1:
        columns["Mean posterior"] = [
            figure(mean, ".3f") for mean in found.separation.mean_posterior
        ]
    mixture, shown = fit.in_own_units(), columns_to_plot(fit, _MOST_PLOTTED)
    listed, spreads = _listed(fit), np.sqrt(mixture.variances)
    centres = [(names[j], mixture.mean[:, j], spreads[:, j]) for j in listed]
    loadings = _loadings(fit) if len(names) > 1 and not fit.sample.codings else []
    directions = list_directions(fit, found.rows)
    return {
        "link": "Groups",
        "bad_noun": bad_noun(fit),
        "groups": Table.of(columns),
        "shown": [names[j] for j in shown],
        "image": embedded.groups_image(fit, shown) if len(shown) > 1 else "",
        "centres": Table(
            ["Column", *(f"Group {name}" for name in fit.group_names)],
            [[name, *map(measure, mean, spread)] for name, mean, spread in centres],
        ),
        "loadings": Table(
            ["Column", "Direction 1", "Direction 2"],
            [[name, *map(figure, line)] for name, line in loadings],
        ),
        "directions": directions
        and Table(
            ["Group", "Direction", *directions[0].measures, "Bad cells", "Loadings"],
            [_direction_row(each, names) for each in directions],
        ),
    }


def fields(story: Story) -> Content:
    """The winner, with its groups, bad rows and parameters."""
    found, fit, source = story.found, story.found.winner, story.found.sample.source
    bad = np.flatnonzero(found.rows.bad)
    count, bad = list_bad(fit, source, MOST_LISTED) if source else (len(bad), bad)
    best = describe_fit(fit, story.spell) | {
        "groups": fit.group_labels,
        "sizes": found.counts.sizes,
        "outliers": bad + found.count_from,
        "outlier_count": count,
        **({"outlier_limit": MOST_LISTED} if source else {}),
        **story.estimates(),
        **found.separation._asdict(),
    }
    return {"best": best | asked_for(fit, found)}


def parameters(story: Story) -> list[Passage]:
    """The mixing proportions, centres and covariances, if they were asked for."""
    if not story.parameters:
        return []
    fit, digits = story.found.winner.measured, story.digits
    mixture = fit.parameters().unscaled(fit.sample.scaling)
    names = [printable(name) for name in fit.sample.columns]
    centres, some = fit.in_own_units().mean, ""
    if fit.subspace:
        listed = _listed(fit)
        some = f" of the {len(listed)} columns that part the groups best" * (
            len(listed) < len(names)
        )
        names, centres = [names[j] for j in listed], centres[:, listed]
    covariances = mixture.marginal(listed).covariance if fit.subspace else mixture.covariance
    # Or else they are with the sizes.
    tails = mixture.describe_groups() if story.found.winner.sets_aside else {}
    groups = [f"group {printable(name)}" for name in fit.group_names]
    own = "" if fit.sample.scaling is None else ", in the data's own units"
    units = ", on the transformed scale" if fit.sample.powers else own
    middles = "Medians" if fit.sample.powers else "Means"
    kind = " (good points)" if mixture.good_share is not None else ""

    def matrix(title: str, stub: list[str], heads: list[str], values: Floats) -> Passage:
        body = ([name, *significant(row, digits)] for name, row in zip(stub, values, strict=True))
        return [Paragraph(title), Table(["", *heads], list(body))]

    axes = own_axes[0] if (own_axes := mixture.axes_and_tails()) else ()
    numbers = [f"direction {h + 1}" for h in range(len(names))]
    proportions = matrix("Mixing proportions", ["prior"], groups, mixture.prior[np.newaxis])
    if not names:
        return [proportions]
    return [
        proportions,
        *([matrix("Tails", list(tails), groups, np.array(list(tails.values())))] if tails else []),
        matrix(f"{middles}{some}{own}", names, groups, centres.T),
        *(
            matrix(f"{mixture.matrix_name} of {group}{kind}{units}", names, names, covariance)
            for group, covariance in zip(groups, covariances, strict=True)
        ),
        *(matrix(f"Loadings of {groups[g]}", names, numbers, a.T) for g, a in enumerate(axes)),
    ]


def _listed(fit: Fit) -> list[int]:
    """The columns of a table: all, or of many those that part the groups best."""
    columns = len(fit.sample.measured.columns)
    return carrying_columns(fit, columns if columns <= _MOST_IN_FULL else _MOST_OF_MANY)


def _loadings(fit: Fit) -> list[tuple[str, Floats]]:
    """Of the columns that have a part in the projection; of many, the largest."""
    loadings = find_projection(fit.parameters()).loadings
    sizes = np.abs(loadings).max(axis=1)
    used = np.flatnonzero(sizes > 0) if fit.subspace else np.arange(len(sizes))
    if len(used) > _MOST_IN_FULL:
        used = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_OF_MANY])
    return [(fit.sample.columns[j], loadings[j]) for j in used]


def _bad_column(found: Findings) -> dict[str, list[Cell]]:
    if not found.winner.flags or found.rows.trims:
        return {}
    head = "Outliers" if found.winner.sets_aside else "Bad points"
    return {head: list(map(counting, found.counts.bad))}


def _direction_row(each: Direction, columns: Sequence[str]) -> list[Cell | str]:
    measures, blend = map(measure, each.measures.values()), each.blend(columns, _MOST_LOADINGS)
    return [each.group, figure(each.number, "d"), *measures, counting(each.bad_cells or 0), blend]


def _directions(found: Findings, digits: int) -> Passage:
    fit, rows = found.winner, found.rows if found.sample.has_rows else None
    if not (directions := list_directions(fit, rows)):
        return []
    worst = sorted(directions, key=lambda each: -(each.bad_cells or 0))[:_MOST_DIRECTIONS]
    columns, counts = [printable(name) for name in fit.sample.columns], rows is not None
    heads = ["Group", "Dir.", *directions[0].measures, *["Bad"] * counts, "Largest loadings"]
    table = [
        [
            printable(each.group),
            str(each.number),
            *significant(np.array(list(each.measures.values())), digits),
            *[count_text(each.bad_cells or 0)] * counts,
            each.blend(columns, 2),
        ]
        for each in directions
        if each in worst
    ]
    lead = f"Principal directions{', with their bad cells' * counts}. {NOT_COLUMNS}"
    if len(worst) < len(directions):
        which = "with most bad cells" if counts else "that come first"
        lead += f" Of {len(directions)}, these are the {len(worst)} {which}."
    return [Paragraph(lead), Table(heads, table)]
