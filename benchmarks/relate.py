"""Covariates and outcomes: `python benchmarks/relate.py [PART ...]`. The peer is StepMix."""

import numpy as np
import pandas as pd
from common import in_parallel, run_parts, show
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

import contaminatedmixt as cm

SAMPLES, ROWS = 400, 1000
SLOPES = np.array([[0, 0], [0.7, -0.6], [-0.5, 0.8]])  # of a number and a flag, in each group
MEANS, SHARES = np.array([0.0, 1.0, -0.6]), np.array([0.2, 0.65, 0.4])
DESIGNS = [("ticks", 0.78), ("ticks", 0.84), ("ticks", 0.9), ("sizes", 2.65), ("sizes", 4.2)]


def draw(kind, strength, seed):
    """Three groups, in six yes/no answers of this reliability or three normals so far apart."""
    rng = np.random.default_rng([seed, round(1000 * strength)])
    before = pd.DataFrame({"age": rng.normal(size=ROWS), "flag": rng.integers(2, size=ROWS)})
    chances = softmax(before.to_numpy() @ SLOPES.T + [0, 0.1, -0.4], axis=1)
    group = (rng.random((ROWS, 1)) > chances.cumsum(axis=1)).sum(axis=1)
    after = {"score": rng.normal(MEANS[group]), "event": rng.random(ROWS) < SHARES[group]}
    if kind == "ticks":
        high = np.arange(6) % 3 == group[:, None]
        values = 1 * (rng.random(high.shape) < np.where(high, strength, 1 - strength))
        res = cm.lca(values, 3, effort="quick", n_jobs=1)
    else:
        values = rng.normal(size=(ROWS, 3)) + strength / np.sqrt(2) * np.eye(3)[group]
        res = cm.CNmixt(values, 3, model="EEI", contamination=False, effort="quick", n_jobs=1)
    return res, values, before, pd.DataFrame(after), group


def one_sample(job):
    res, _, before, after, group = draw(*job)
    own = res.getCluster()
    order = [np.bincount(own[group == g]).argmax() for g in range(3)]  # our label for each
    if len(set(order)) < 3:
        return []
    assigned, lines = pd.Series(own).map({label: g for g, label in enumerate(order)}), []
    naive = LogisticRegression(C=1e9).fit(before, assigned).coef_
    naive = {"slopes": (naive[1:] - naive[0]).T.ravel()}
    naive |= {name: after[name].groupby(assigned).mean().to_numpy() for name in after}
    truths = {"slopes": SLOPES[1:].T.ravel(), "score": MEANS, "event": SHARES}
    for refits in (100, 0):
        found = res.relate(before, after, reference=order[0], replicates=refits, n_jobs=1)
        odds = found.covariates.set_index(["term", "group"]).sort_index()
        odds = odds.loc[[(term, label) for term in before for label in order[1:]]]
        means = found.outcomes[found.outcomes["level"].ne(False)].set_index(["variable", "group"])
        tables = {"slopes": odds.assign(low=np.log(odds["low"]), high=np.log(odds["high"]))}
        tables |= {name: means.sort_index().loc[name].loc[order] for name in after}
        for name, table in tables.items():
            truth = truths[name]
            # An effect is a slope, or a group's difference from the mean of the groups.
            effect = truth - truth.mean() * (name != "slopes")
            lines.append(
                {
                    "what": name,
                    "refits": refits,
                    "entropy": res.entropy,
                    "naive bias": (naive[name] - truth) @ effect / (effect @ effect),
                    "bias": (table["estimate"].to_numpy() - truth) @ effect / (effect @ effect),
                    "coverage": ((table["low"] <= truth) & (truth <= table["high"])).mean(),
                }
            )
    return lines


def simulated():
    lines = []
    for kind, strength in DESIGNS:
        found = in_parallel(one_sample, [(kind, strength, seed) for seed in range(SAMPLES)])
        means = pd.DataFrame([line for each in found for line in each]).groupby(["refits", "what"])
        table = means.mean().loc[100].assign(unrefitted=means.mean().loc[0]["coverage"])
        lines += (
            table.reset_index()
            .assign(design=kind, samples=sum(map(bool, found)))
            .to_dict("records")
        )
    print(f"Biases as shares of the effect, and coverage of 95% intervals, at {ROWS} rows:")
    show(lines)


def stepmix():
    """Both fit the same classes, so their posteriors differ only by our smoothing."""
    from stepmix import StepMix

    lines = []
    for kind, strength in DESIGNS[3:]:
        _, values, before, after, _ = draw(kind, strength, 0)
        res = cm.CNmixt(values, 3, model="VVI", contamination=False, threshold=1e-10)
        shared = {"n_components": 3, "measurement": "gaussian_diag", "random_state": 0}
        shared |= {"abs_tol": 1e-12, "max_iter": 5000, "verbose": 0, "progress_bar": 0}
        own = {"method": "newton-raphson", "lr": 1.0}
        odds = StepMix(n_steps=2, structural="covariate", structural_params=own, **shared)
        means = StepMix(n_steps=3, structural="gaussian_unit", correction="BCH", **shared)
        theirs = odds.fit(values, before).get_parameters()["structural"]["beta"]
        groups = means.fit(values, after[["score"]]).predict_class(values)
        order = [np.bincount(groups[res.getCluster() == g]).argmax() for g in (1, 2, 3)]
        ours = res.relate(before, after[["score"]], replicates=0)
        slopes = (theirs[order[1:]] - theirs[order[0]])[:, 1:].T.ravel()
        scores = means.get_parameters()["structural"]["means"][order, 0]
        gaps = {
            "posteriors": res.getPosterior() - means.predict_proba_class(values)[:, order],
            "log odds ratios": ours.covariates["estimate"] - slopes,
            "means": ours.outcomes["estimate"] - scores,
        }
        lines.append(
            {"entropy": res.entropy} | {k: f"{np.abs(v).max():.1e}" for k, v in gaps.items()}
        )
    print("The largest differences from StepMix:")
    show(lines)


if __name__ == "__main__":
    run_parts((simulated, stepmix), __doc__)
