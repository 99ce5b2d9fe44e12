"""The 24 designs of Coretto and Hennig (2016): every method's misclassification, beside theirs.

python benchmarks/study_designs.py --replicates 20 --designs "*l" --methods "cn,otrimle*"
"""

import argparse
import io
import warnings
from fnmatch import fnmatchcase
from functools import partial

import numpy as np
import pandas as pd
from common import describe_machine, timed
from replicates import features
from scipy.optimize import linear_sum_assignment

from contaminatedmixt import FitError, FitWarning, InputError, cluster, datasets
from contaminatedmixt.datasets._otrimle import gaussian_regions

# From the paper's Table 2: percent, with standard errors, over 1,000 samples.
TABLE_2 = """
design             gmix.u    ot.rimle  ot.rimle.p      tclust   ot.tclust        tmix
WideNoise.2l   1.33(0.02)  5.00(0.29)  1.35(0.02) 12.70(0.33) 13.11(0.32) 17.48(0.10)
WideNoise.2h  17.36(0.04)  5.28(0.05)  5.40(0.06) 22.94(0.32) 16.20(0.33) 18.90(0.03)
WideNoise.3l   0.34(0.01)  0.42(0.01)  0.40(0.01)  0.44(0.01)  0.38(0.01)  3.10(0.02)
WideNoise.3h   7.59(0.18)  3.18(0.09)  4.27(0.09)  0.72(0.01)  1.31(0.02)  5.91(0.04)
SideNoise.2l   0.01(0.00)  0.03(0.01)  0.04(0.02)  0.18(0.01)  0.02(0.00) 10.76(0.11)
SideNoise.2h   0.03(0.01)  0.09(0.02)  0.15(0.03)  0.20(0.01)  0.20(0.01) 20.03(0.03)
SideNoise.3l   0.06(0.00)  0.08(0.01)  0.11(0.03)  0.19(0.01)  0.07(0.00) 18.89(0.47)
SideNoise.3h   0.13(0.00)  0.19(0.03)  0.24(0.04)  0.25(0.01)  0.21(0.01) 34.23(0.16)
SunSpot.3l     0.11(0.00)  0.12(0.00)  0.11(0.00)  0.21(0.00)  0.13(0.01) 34.65(0.11)
SunSpot.3h     0.24(0.00)  0.24(0.00)  0.24(0.00) 21.38(0.95) 27.19(1.00) 34.75(0.06)
SunSpot.5l     3.32(0.12)  3.39(0.12)  3.37(0.12) 11.25(0.13) 10.01(0.14) 10.01(0.10)
SunSpot.5h    11.72(0.10) 11.63(0.10) 11.65(0.10) 11.88(0.10) 11.63(0.10) 13.84(0.12)
TGauss.3l      1.84(0.02)  4.56(0.09)  0.90(0.01)  0.81(0.01)  1.63(0.03)  3.28(0.02)
TGauss.3h      0.49(0.01)  0.53(0.01)  0.51(0.01)  0.77(0.01)  0.51(0.01)  0.83(0.01)
TGauss.5l      1.77(0.02)  4.65(0.07)  1.20(0.02)  1.21(0.01)  2.55(0.04)  3.37(0.02)
TGauss.5h      0.92(0.02)  0.97(0.01)  0.94(0.01)  1.39(0.01)  0.96(0.01)  1.43(0.02)
GaussT.2l      0.57(0.01)  0.57(0.01)  0.56(0.01) 28.77(0.33) 21.50(0.48)  0.83(0.02)
GaussT.2h     32.45(0.05) 33.60(0.14) 44.91(0.10) 42.42(0.13) 41.72(0.15) 31.32(0.16)
GaussT.3l      0.11(0.00)  0.11(0.00)  0.11(0.00)  0.27(0.01)  0.13(0.00)  0.17(0.01)
GaussT.3h     12.32(0.12)  3.69(0.03)  3.44(0.03)  9.87(0.03) 12.22(0.04) 18.34(0.03)
Noiseless.3l   0.12(0.00)  0.12(0.00)  0.12(0.00)  0.28(0.01)  0.15(0.01)  0.18(0.01)
Noiseless.3h   0.25(0.00)  0.25(0.00)  0.25(0.00)  0.38(0.00)  0.28(0.00)  0.29(0.00)
Noiseless.5l   4.53(0.08)  4.47(0.08)  4.43(0.08) 14.43(0.13) 13.33(0.13)  8.23(0.14)
Noiseless.5h  12.39(0.10) 12.63(0.10) 12.62(0.10) 16.69(0.12) 16.13(0.12) 11.92(0.08)
"""
PUBLISHED = pd.read_csv(io.StringIO(TABLE_2), sep=r"\s+", index_col="design")

# Each method's call, and the paper's nearest column.
METHODS = {
    "cn": (partial(cluster, method="cn", model="VVV", contamination=True), None),
    "t": (partial(cluster, method="t", model="VVV"), None),
    "t3": (partial(cluster, method="t", model="VVV", df=3), "tmix"),
    "mscn": (partial(cluster, method="mscn"), None),
    "mst": (partial(cluster, method="mst"), None),
    "noise": (partial(cluster, method="noise", model="VVV", volume="box"), "gmix.u"),
    "rimle": (partial(cluster, method="rimle"), None),
    "otrimle": (partial(cluster, method="otrimle"), "ot.rimle"),
    "otrimle.p": (partial(cluster, method="otrimle", beta=1 / 3), "ot.rimle.p"),
    "tclust": (partial(cluster, method="tclust", alpha=0.1, restr_fact=20), "tclust"),
    "ot_tclust": (partial(cluster, method="ot_tclust"), "ot.tclust"),
    "oclust": (partial(cluster, method="oclust", model="VVV"), None),
}


def misclassified(truth, found):
    """The percentage of disagreements under the best matching of groups. Noise stays noise."""
    counts = np.zeros((max(truth.max(), found.max()) + 1,) * 2)
    np.add.at(counts, (truth, found), 1)
    groups = counts[1:, 1:]
    agreed = counts[0, 0] + groups[linear_sum_assignment(groups, maximize=True)].sum()
    return 100 * (1 - agreed / len(truth))


def trial(design, method, seed):
    """One fit's error by the paper's rule, or NaN if there is no fit, and its CPU seconds."""
    data = datasets.make_otrimle_design(design, seed=seed)
    X, G = features(data).to_numpy(), int(datasets.otrimle_designs().loc[design, "G"])
    try:
        fit, seconds = timed(METHODS[method][0], X, G, seed=seed, n_jobs=1)
    except (FitError, InputError):
        return np.nan, np.nan
    # The paper judges tmix by its covariances. With free degrees of freedom there may be none.
    found = gaussian_regions(X, fit.prior, fit.mu, fit.Sigma * (3 if method == "t3" else 1))
    return misclassified(data["group"].to_numpy(), found), seconds


def study(design, method, replicates):
    """One line of results. All methods see the same samples."""
    errors, seconds = pd.DataFrame(
        [trial(design, method, r + 1) for r in range(replicates)]
    ).T.values
    errors, peer = pd.Series(errors), METHODS[method][1]
    return (
        f"{design:13}{method:10}{errors.mean():7.2f}{errors.sem():7.2f}{errors.median():7.2f}"
        f"{errors.isna().sum():7}{pd.Series(seconds).median():8.2f}  "
        + (f"{PUBLISHED.loc[design, peer]} {peer}" if peer else "")
    )


def matching(names, patterns):
    """The names that fit any of the comma-separated patterns."""
    chosen = []
    for pattern in patterns.split(","):
        found = [name for name in names if fnmatchcase(name.lower(), pattern.strip().lower())]
        if not found:
            raise argparse.ArgumentTypeError(f"{pattern!r} matches none of {', '.join(names)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="by default 2 samples of 3 designs, without oclust")
    add("--replicates", type=int, metavar="N", help="samples of each design (default 10)")
    add("--designs", type=partial(matching, PUBLISHED.index), help="names or patterns, as *l,Sun*")
    add("--methods", type=partial(matching, METHODS), help=f"from {', '.join(METHODS)}")
    given = parser.parse_args()
    if given.replicates is not None and given.replicates < 1:
        parser.error("--replicates must be at least 1")
    replicates = given.replicates or (2 if given.quick else 10)
    designs = ["WideNoise.3l", "SunSpot.3l", "TGauss.3l"] if given.quick else PUBLISHED.index
    methods = [name for name in METHODS if not (given.quick and name == "oclust")]

    describe_machine()
    warnings.simplefilter("ignore", FitWarning)
    print(f"Percent misclassified in {replicates} samples, and the median CPU seconds of a fit")
    print("design       method       mean     se median failed seconds  published")
    for design in given.designs or designs:
        for method in given.methods or methods:
            print(study(design, method, replicates), flush=True)


if __name__ == "__main__":
    main()
