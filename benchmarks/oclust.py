"""OCLUST beside R's, in CPU seconds on one thread; and the level of `outlier_test`.

python benchmarks/oclust.py          # R runs on every set, for some five minutes
python benchmarks/oclust.py --level  # how often clean samples are rejected
"""

import json
import re
import sys
from contextlib import suppress
from subprocess import CalledProcessError

import numpy as np
from common import SHARED, describe_machine, reference_data, show, timed
from peers import has_r, run_r

import contaminatedmixt as cm


def compare(case, with_r):
    """One reference call, by us and perhaps by R."""
    table, call = reference_data(case["data"].removesuffix(".csv"))[0], case["call"]
    if "row25_CL" in case:
        table.loc[24, "CL"] = case["row25_CL"]
    most, groups, code = re.search(r"maxO=(\d+), G=(\d+), modelNames='(\w+)'", call).groups()
    gross = case.get("gross_rows", [])
    arguments = table, int(most), int(groups), [row - 1 for row in gross], code
    options = {"scale": "scale=TRUE" in call, "kuiper": "kuiper" in call, "n_jobs": 1}
    res, seconds = timed(cm.oclust, *arguments, **options)
    row = {
        "data": f"{case['data']} {case.get('row25_CL', '')}",
        "same outliers": set(res.outliers + 1) == set(case["outliers"]),
        "fragile": case["check"] == "fragile",
        "ours": seconds,
    }
    if with_r:
        script = f"X <- x; gross_rows <- c({','.join(map(str, gross))}); fit <- {call}\n"
        script += "fits <- data.frame(numO = fit$numO); group <- fit$class"
        with suppress(CalledProcessError):  # R can end with an error where its first fit fails
            row["R"] = run_r("oclust", script, table.to_numpy()).seconds
            row["ratio"] = row["R"] / seconds
    return row


def speed():
    """The reference sets, and the thesis's simulation of 1,000 rows."""
    reference = json.loads((SHARED / "reference" / "oclust.json").read_text())
    cases = reference["oclust"]
    compare(cases[0], False)  # loads the kernels
    show(rows := [compare(case, has_r("oclust")) for case in cases])
    if timings := [(row["R"], row["ours"]) for row in rows if "R" in row]:
        theirs, ours = np.sum(timings, axis=0)
        print(
            f"{len(timings)} calls: R {theirs:.1f} s, ours {ours:.2f} s, ratio {theirs / ours:.0f}"
        )
    res, seconds = timed(cm.oclust, reference["simulation"]["X"], 125, 3, scale=False, n_jobs=1)
    print(f"1,000 rows, maxO=125: {res.numO} outliers in {seconds:.1f} s")


def rejections(count, columns, code, samples, **options):
    """The percentage of clean samples of three groups that are rejected at level 5%."""
    rng, found = np.random.default_rng([count, columns]), []
    group = np.repeat([0, 1, 1, 2, 2], count // 5)
    for _ in range(samples):
        values = rng.standard_normal((count, columns))
        values[:, :2] += np.array([[0, 8], [8, 0], [-8, -8]])[group]
        found.append(cm.outlier_test(values, 3, code, n_jobs=1, **options).p_value)
    return 100 * np.mean(np.array(found) <= 0.05)


def level():
    """The formula and the thesis's test for VVV, and the bootstrap for EEE."""
    show(
        [
            {"n": count, "p": columns}
            | {
                m: rejections(count, columns, "VVV", 1000, method=m)
                for m in ("calibrated", "thesis")
            }
            for count in (50, 200)
            for columns in (2, 6)
        ]
    )
    print(f"Bootstrap, EEE, n = 50, p = 2, B = 19: {rejections(50, 2, 'EEE', 600, B=19):.1f}")


if __name__ == "__main__":
    describe_machine()
    level() if "--level" in sys.argv else speed()
