"""Clark's simulations: OCLUST and three rivals (Tables 4.1, 4.2), and the test (Table 4.4)."""

from replicates import cases, features, main, tabulate

import contaminatedmixt as cm

METHODS = {
    "oclust": lambda X: cm.oclust(X, 125, 3, scale=False, n_jobs=1),
    "ot_tclust": lambda X: cm.ot_tclust(X, 3, restr_fact=50, n_jobs=1),
    "CNmixt": lambda X: cm.CNmixt(X, 3, contamination=True, n_jobs=1),
    "noisemixt": lambda X: cm.noisemixt(X, 3, n_jobs=1),
}


def trimming(replicates, quick):
    """Percent of rows flagged (10 is right), then percent flagged or kept wrongly."""
    shares, errors = [], []
    designs = ["I", "II", "III", "IV", "V"]
    factors = (["IV"], [2], [True, False]) if quick else (designs, [2, 6], [True, False])
    for seed, design, p, equal in cases(replicates, *factors):
        data = cm.datasets.make_oclust_design(design, p=p, equal=equal, seed=seed)
        flags = {
            name: fit(features(data)).detection["innergroup"] == "bad"
            for name, fit in METHODS.items()
        }
        row, planted = {"all": "all", "design": design, "columns": f"p = {p}"}, data["group"] == 0
        shares.append(row | {name: 100 * bad.mean() for name, bad in flags.items()})
        errors.append(row | {name: 100 * (bad != planted).mean() for name, bad in flags.items()})
    for rows in (shares, errors):
        for by in ("design", "columns", "all"):
            tabulate(rows, by, digits=2)


def level(replicates, quick):
    """Percent of samples that the test rejects at level 5%, without and with the outlier."""
    rows, sizes = [], [50, 200] if quick else [50, 100, 200, 400, 800]
    for seed, p, n in cases(replicates, [2, 6], sizes):
        X = features(cm.datasets.make_single_outlier(n, p=p, seed=seed))
        rows.append(
            {"all": "all", "setting": f"p = {p}, n = {n}"}
            | {
                f"{kind}, {method}": 100 * rejects(part, method)
                for kind, part in (("clean", X[:-1]), ("outlier", X))
                for method in ("thesis", "calibrated")
            }
        )
    for by in ("setting", "all"):
        tabulate(rows, by)


def rejects(X, method):
    """Whether the test finds an outlier at level 5%."""
    return cm.outlier_test(X, 3, method=method, n_jobs=1).p_value <= 0.05


if __name__ == "__main__":
    main(__doc__, trimming=(trimming, 5, 1), level=(level, 50, 5))
