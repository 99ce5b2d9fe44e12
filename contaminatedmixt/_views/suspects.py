"""The suspect groups and the map of odd cells, for the report and the JSON."""

from __future__ import annotations

import numpy as np

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.doubts.suspects import apart_in, name_of, signs_of
from .._analysis.findings import Findings
from .._analysis.outliers.company import Company
from .._analysis.outliers.explain import explain_rows
from .._analysis.outliers.reference import usual_rows
from .._core.arrays import Integers
from .blocks import Table, figure
from .text import shortened

_MOST_CLEAR, _MOST_OF_GROUP, _LONGEST_NAME = 30, 6, 20  # on the map


def suspect_table(found: Findings) -> Table:
    """A line for each."""
    companies = found.companies
    return Table.of(
        {
            "Rows": [name_of(each, found) for each in companies],
            "Share": [figure(each.share, ".1%") for each in companies],
            "Set apart by": [apart_in(each, found) for each in companies],
            "Signs of a fault": ["; ".join(signs_of(each, found)) or "none" for each in companies],
        }
    )


def suspect_record(found: Findings, company: Company) -> dict[str, object]:
    """The places of a random part would name no rows of the data, so it lists none."""
    names, fault, repeated = found.sample.columns, company.fault, company.repeated
    faulty = [names[j] for j in fault.columns] if fault else []
    return {
        "groups": [found.winner.group_labels[g] for g in company.groups],
        "rows": None if found.sample.is_part else company.rows + found.count_from,
        "share": company.share,
        "columns": [names[j] for j in company.apart],
        "factor": {"by": fault.factor, "columns": faulty} if fault and fault.factor != 1 else None,
        "swapped": faulty if fault and fault.factor == 1 else None,
        "repeated": repeated and {"column": names[repeated[0]], "value": repeated[1]},
        "consecutive": company.run and [row + found.count_from for row in company.run],
    }


def cell_map(found: Findings, groups: Integers) -> str:
    """As a data URL: the oddest clear outliers, in these groups, and some rows of each suspect."""
    from .plots.cells import draw_cells  # matplotlib is slow to import
    from .plots.embedded import drawn_image
    from .plots.style import single_panel

    fit, sample, ensemble = found.winner, found.sample, ensemble_of(found.winner)
    values, groups = found.clear.values[:_MOST_CLEAR], groups[:_MOST_CLEAR]
    repairs, normals = (
        ensemble.repairs(fit, values, explain_rows(fit, values, groups).parts),
        fit.in_own_units(),
    )
    mended = sample.in_fitted_units(np.where(repairs.spoiled, repairs.suggested, values))
    groups = np.where(repairs.spoiled.any(axis=1), fit.parameters().assess(mended).group, groups)
    centres = np.where(repairs.spoiled, repairs.suggested, normals.mean[groups])
    offsets, spoiled = [(values - centres) / np.sqrt(normals.variances[groups])], [repairs.spoiled]
    names = [_name(found, row) for row in found.clear.positions[:_MOST_CLEAR]]
    if suspects := [each for each in found.companies if not each.clear]:
        scores = ensemble.scores.copy()
        scores[np.concatenate([each.rows for each in suspects])] = np.inf
        centre, variance = usual_rows(sample, scores)[1].column_moments()
        for row in np.concatenate([each.rows[:_MOST_OF_GROUP] for each in suspects]):
            offsets.append((sample.original[[row]] - centre) / np.sqrt(variance.clip(1e-290)))
            spoiled.append(np.zeros((1, len(centre)), dtype=bool))
            names.append("suspect" + f" {_name(found, row)}" * (not sample.is_part))
    kept = [sample.places[name] for name in sample.measured.columns]
    if not names or len(kept) < 2:
        return ""
    cells = np.vstack(offsets)[:, kept], np.vstack(spoiled)[:, kept]
    return drawn_image(
        lambda figure: draw_cells(single_panel(figure), *cells, names, sample.measured.columns)
    )


def _name(found: Findings, row: int) -> str:
    return shortened(found.sample.name_row(row, found.count_from), _LONGEST_NAME)
