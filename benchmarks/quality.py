"""How often a search finds the best known maximum: `python benchmarks/quality.py [--peers ...]`.

It needs the folder of reference results, beside the checkout or named by CNMIXT_SHARED.
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
import peers
from common import SHARED, describe_machine, reference_data, show, wide_tables
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm


def compare(searches, known):
    """Print each search's share of best known maxima, and its winner on each data set."""
    totals, winners, beaten = [], [], []
    for name, search in searches.items():
        gaps, seconds = [], 0.0
        for dataset, best in known.groupby("dataset", sort=False):
            values, classes = reference_data(dataset)
            found = search(values)
            seconds += found.seconds
            # A candidate counts against a peer only if the peer has that kind of model.
            if name in ("mclust", "scikit-learn", "pymclustR"):
                best = best[~best["contamination"]]
            how = "inner" if name == "scikit-learn" else "left"
            both = best.merge(found.fits, how, ["model", "G", "contamination"])
            gaps.append(both.assign(search=name, gain=both["loglik"] - both["best_known"]))
            rand = np.nan if classes is None else adjusted_rand_score(classes, found.group)
            row = {"data": dataset, "search": name, "CPU": found.seconds, **found.winner}
            winners.append(row | {"adjusted Rand": rand})
        gain = pd.concat(gaps)
        share = np.nan if name == "pymclustR" else (gain["gain"] >= -1).mean()
        totals.append({"search": name, "within 1": share, "CPU": seconds})
        if name.startswith("ours"):
            totals[-1]["higher by 0.1"] = str((gain["gain"] > 0.1).sum())
            beaten = gain.nlargest(10, "gain")
    show(sorted(winners, key=lambda row: row["data"]))
    usual = next(row["CPU"] for row in totals if row["search"] == "ours, normal")
    show([row | {"against ours": row["CPU"] / usual} for row in totals])
    print("Our largest gains on the best known values, at the highest effort:")
    show(beaten[["dataset", "model", "G", "contamination", "best_known", "loglik", "gain"]])


def against_thorough():
    """Print what the default search loses where it spares candidates, or has many."""
    wine, rows = cm.datasets.wine().select_dtypes("number"), []
    tables = [(name, values, 4) for name, values in wide_tables().items() if values.shape[1] <= 60]
    for name, values, most in [*tables, ("wine", wine, 9)]:
        usual, best = (peers.ours(values, most, effort=each) for each in ("normal", "thorough"))
        loss = best.winner["BIC"] - usual.winner["BIC"]
        rows.append({"data": name, "G": f"1:{most}", "winner": usual.winner["winner"]})
        rows[-1] |= {"thorough's": best.winner["winner"], "BIC lost": loss}
        rows[-1] |= {"adjusted Rand between them": adjusted_rand_score(usual.group, best.group)}
        rows[-1] |= {"times less CPU": best.seconds / usual.seconds}
    print('The default search against effort="thorough":')
    show(rows)


def false_flags():
    """Print the share of clean Gaussian rows that get flagged."""
    rng, rows = np.random.default_rng(0), []
    for count, columns in ((100, 2), (300, 2), (300, 5), (1000, 10)):
        shares = []
        for _ in range(10):
            values = rng.standard_normal((count, columns)) @ rng.normal(size=(columns, columns))
            values[: count // 2] += 8 * values.std(axis=0)
            res = cm.CNmixt(values, "1:4")
            picks = res.getDetection(), res.getDetection(contamination=True)
            shares.append([100 * (pick["innergroup"] == "bad").mean() for pick in picks])
        chosen, forced = np.mean(shares, axis=0)
        rows.append(
            {"data": f"{count} x {columns}", "% flagged": chosen, "if contaminated": forced}
        )
    print("Two clean Gaussian groups, 10 samples of each size:")
    show(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [name for name in peers.PEERS if name != "pymclustR"]  # it tells only its winner
    parser.add_argument("--peers", nargs="*", choices=peers.PEERS, default=usual)
    wanted = parser.parse_args().peers
    describe_machine()
    cm.CNmixt(cm.datasets.faithful(), 2)  # loads the kernels
    path = SHARED / "reference" / "best_known.csv"
    if path.exists():
        efforts = ("quick", "normal", "thorough")
        searches = {f"ours, {effort}": partial(peers.ours, effort=effort) for effort in efforts}
        compare(searches | peers.installed(wanted), pd.read_csv(path).dropna(subset="best_known"))
    else:
        print(f"The comparison with the best known maxima is skipped: there is no {path}.")
    against_thorough()
    false_flags()


if __name__ == "__main__":
    main()
