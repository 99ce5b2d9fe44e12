"""OTRIMLE beside R's otrimle, with R's grid and each side's own start, in CPU seconds."""

import warnings

from common import describe_machine, reference_data, show, timed
from peers import has_r, run_r

import contaminatedmixt as cm

GROUPS = {"blue_crabs": 2, "banknote": 2, "geyser2": 3, "artificial": 2, "m5": 3}
SCRIPT = """
fit <- otrimle(x, G = {groups}, ncores = 1, monitor = FALSE)
fits <- data.frame(criterion = fit$criterion)
group <- fit$cluster
"""


def compare(name, groups):
    values = reference_data(name)[0]
    res, seconds = timed(cm.otrimle, values, groups, logicd="R", keep_capped=True, n_jobs=1)
    row = {"data": name, "seconds": seconds, "criterion": res.criterion, "noise": res.size[0]}
    row["default's seconds"] = timed(cm.otrimle, values, groups, n_jobs=1)[1]
    if has_r("otrimle"):
        peer = run_r("otrimle", SCRIPT.format(groups=groups), values)
        row["R's seconds"], row["R's criterion"] = peer.seconds, peer.fits["criterion"][0]
        row["R's noise"], row["times faster"] = (peer.group == 0).sum(), peer.seconds / seconds
    return row


if __name__ == "__main__":
    warnings.simplefilter("ignore", cm.FitWarning)
    describe_machine()
    cm.otrimle(reference_data("banknote")[0], 2)  # loads the kernels
    show([compare(name, groups) for name, groups in GROUPS.items()])
