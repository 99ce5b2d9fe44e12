"""What the simulation studies share: their options, their seeds, and means with standard errors."""

import argparse
import itertools
import time
import warnings

import pandas as pd
from common import describe_machine

from contaminatedmixt import FitWarning


def cases(replicates, *factors):
    """A seed and a level of each factor. More replicates add cases, and keep the earlier ones."""
    for seed, (_, *levels) in enumerate(itertools.product(range(replicates), *factors)):
        yield seed, *levels


def features(data):
    """A generator's measurements, without the truth."""
    return data.filter(regex=r"^x\d")


def tabulate(rows, by, digits=1):
    """Print each figure's mean and standard error, for each level of the columns ``by``."""
    table = pd.DataFrame(rows).set_index(by).select_dtypes(["number", "bool"]).astype(float)
    groups, text = table.groupby(by, sort=False), f"{{:.{digits}f}}".format
    cells = groups.mean().map(text) + " (" + groups.sem().map(text) + ")"
    print(cells.assign(samples=groups.size()).to_string(), "\n", flush=True)


def main(description, **studies):
    """Run the studies, each a function of the number of replicates and of ``quick``."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=list(studies), help="run one part")
    parser.add_argument("--quick", action="store_true", help="few samples of few designs")
    parser.add_argument("--replicates", type=int, metavar="N", help="samples of each design")
    given = parser.parse_args()
    if given.replicates is not None and given.replicates < 1:
        parser.error("--replicates must be at least 1")
    describe_machine()
    warnings.simplefilter("ignore", FitWarning)  # a doubtful fit is scored like any other
    for name, (study, usual, few) in studies.items():
        if given.only in (None, name):
            replicates, start = given.replicates or (few if given.quick else usual), time.time()
            print(f"{study.__doc__}\nReplicates: {replicates}\n")
            study(replicates, given.quick)
            print(f"{time.time() - start:.0f} s\n")
