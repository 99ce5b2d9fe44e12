"""TCLUST beside R's, at 500 starts each, in CPU seconds on one thread."""

from common import describe_machine, reference_data, show, simulate, timed
from peers import has_r, run_r

import contaminatedmixt as cm

_R = """
fit <- tclust(x, {}, {}, restr.fact = {}, nstart = 500)
fits <- data.frame(obj = fit$obj)
group <- fit$cluster
"""
CASES = [("banknote", 2, 0.1, 50), ("geyser2", 3, 0.03, 12), ("m5", 3, 0.1, 50)]


def main():
    describe_machine()
    cases = [(name, reference_data(name)[0], *rest) for name, *rest in CASES]
    cases.append(("simulated", simulate(5000, 10, 4)[0], 4, 0.05, 50))
    cm.tclust(cases[0][1], 2)  # loads the kernel
    if not (with_r := has_r("tclust")):
        print("R's tclust is not installed, so it is left out.")
    rows = []
    for name, values, groups, share, ratio in cases:
        res, seconds = timed(cm.tclust, values, groups, share, restr_fact=ratio, n_jobs=1)
        row = {"data": name, "shape": values.shape, "obj": res.obj, "seconds": seconds}
        if with_r:
            peer = run_r("tclust", _R.format(groups, share, ratio), values)
            row |= {"R obj": peer.fits["obj"][0], "R seconds": peer.seconds}
            row["times faster"] = peer.seconds / seconds
        rows.append(row)
    show(rows)


if __name__ == "__main__":
    main()
