"""Punzo and McNicholas's simulations: BIC against ICL (Table 2), and uniform noise (Table 4)."""

import numpy as np
import pandas as pd
from replicates import cases, features, main, tabulate

import contaminatedmixt as cm

CODES = "EII VII EEI VEI EVI VVI EEE VEE EVE EEV VVE VEV EVV VVV".split()


def choices(res):
    """The structure that each criterion picks. The paper's ICL has half of our entropy term."""
    table = res.getIC(["BIC", "ICL"])
    sound = table[[each.status != "degenerate" for each in res.models]]
    halved = sound["model"][(sound["BIC"] + sound["ICL"]).idxmax()]
    return {name: res.getBestModel(name).model for name in ("BIC", "ICL")} | {"paper's ICL": halved}


def criteria(replicates, quick):
    """Percent of samples in which a criterion picks the true one of 14 structures, with G = 2."""
    rows, overlaps = [], [0.15] if quick else [0.05, 0.15, 0.25, 0.35]
    for seed, labelled, overlap, code in cases(replicates, [0, 50], overlaps, CODES):
        data = cm.datasets.make_contaminated_pair(code, overlap, seed=seed)
        known = np.random.default_rng(seed).permutation(len(data)) < labelled
        label = data["group"].where(known, 0) if labelled else None
        res = cm.CNmixt(features(data), 2, contamination=True, label=label, n_jobs=1)
        row = {"all": "all", "setting": f"{labelled} labelled, B = {overlap}", "structure": code}
        rows.append(row | {name: 100 * (pick == code) for name, pick in choices(res).items()})
    for by in ("setting", "structure", "all"):
        tabulate(rows, by)


def noise(replicates, _quick):
    """Two EVE groups and 20 rows of noise: counts of rows, and percent of samples."""
    rows, picks = [], []
    for (seed,) in cases(replicates):
        data = cm.datasets.make_uniform_noise(seed=seed)
        res, is_noise = cm.CNmixt(features(data), [2, 3], n_jobs=1), data["group"] == 0
        fit = res.getBestModel(G=2, contamination=True)
        normal = res.getBestModel(contamination=False)
        bad = fit.detection["innergroup"] == "bad"
        wrong = (fit.group != data["group"])[~is_noise]
        picks.append(fit.model)
        rows.append(
            {
                "all": "all",
                "noise flagged": bad[is_noise].sum(),
                "others flagged": bad[~is_noise].sum(),
                "misplaced": min(wrong.sum(), (~wrong).sum()),
                "% EVE by BIC": 100 * (fit.model == "EVE"),
                "% EVE by ICL": 100 * (res.getBestModel("ICL", 2, None, True).model == "EVE"),
                "% normal G = 3": 100 * (normal.G == 3),
                "% above normal": 100 * (fit.IC["BIC"] > normal.IC["BIC"]),
            }
        )
    tabulate(rows, "all")
    print("Chosen by BIC:", pd.Series(picks).value_counts().to_dict())


if __name__ == "__main__":
    main(__doc__, criteria=(criteria, 5, 1), noise=(noise, 40, 3))
