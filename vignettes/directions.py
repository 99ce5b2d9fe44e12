# %% [markdown]
# # Outliers by direction
#
# A faulty gauge spoils one measurement of a part, and leaves the others sound. Can we learn which
# rows are bad, and also in what way?
#
# ## The data
#
# We simulate two kinds of part, 200 of each. In every twentieth row the depth is off by 6 to 15
# standard deviations.

# %%
import numpy as np
import pandas as pd

from contaminatedmixt import CNmixt, mscn

rng = np.random.default_rng(1)
centres = np.repeat([[60, 40, 20], [74, 52, 20]], 200, axis=0)
parts = pd.DataFrame(rng.normal(centres, [3, 2, 1]), columns=["length", "width", "depth"])
faulty = parts.index % 20 == 0
parts.loc[faulty, "depth"] += rng.choice([-1, 1], 20) * rng.uniform(6, 15, 20)

# %% [markdown]
# ## A tail for each direction
#
# `CNmixt` inflates a bad row's variance equally in all directions. `mscn`, the multiple scaled
# contaminated normal of Punzo and Tortora, gives each principal direction of each group its own
# share of bad values and its own inflation.

# %%
res = mscn(parts, 2)
print(res.summary())

# %% [markdown]
# Only direction 3 has bad cells, in both groups, and its η is large. The α and η of the clean
# directions mean little.
#
# A direction is a blend of columns, so read its loadings before you name it. Here the columns are
# independent, and direction 3 is almost pure depth. With correlated columns it would not be.

# %%
print(res.directions().round(2))

# %%
ax = res.plot(what="cells")

# %% [markdown]
# ## Beside whole-row contamination

# %%
whole = CNmixt(parts, 2)
for name, fit in {"mscn": res, "CNmixt": whole}.items():
    bad = fit.getDetection()["innergroup"] == "bad"
    print(
        f"{name}: {bad[faulty].sum()} of 20 faults found, {bad[~faulty].sum()} false alarms, "
        f"BIC {fit.IC['BIC']:.0f}"
    )

# %%
ax = res.plot(xmarg="length", ymarg="depth", contours=True)

# %% [markdown]
# Both find every fault, with two false alarms. BIC, where larger is better, prefers `mscn` despite
# its extra parameters, for the outliers do lie along one axis.
#
# The two also differ on new parts. The first of these is too deep, and the second too short.

# %%
new = pd.DataFrame([[60, 40, 30], [45, 40, 20]], columns=parts.columns)
verdicts = res.assess(new)[["innergroup", "bad_directions"]].rename(columns={"innergroup": "mscn"})
print(verdicts.assign(CNmixt=whole.assess(new)["innergroup"]))

# %% [markdown]
# `mscn` names the direction of the first, but passes the second: it has seen no bad lengths, so it
# has no tail there. To screen new rows for faults of any kind, use the
# [outlier detector](../docs/prediction.md#scikit-learn).
#
# ## Conclusion
#
# Either model finds these outliers. `mscn` adds that they all lie along the depth, which points to
# one gauge and spares the other measurements of those parts. Prefer it when rows go wrong in one
# way at a time, and there are enough of them to fit a full covariance for each group.
