# %% [markdown]
# # One wrong measurement
#
# What does a single typing error do to a clustering, and which methods withstand it? We follow
# Punzo and McNicholas, and spoil one value among the 100 blue crabs of Campbell and Mahon (1974).
#
# ## The damage
#
# The groups to find are the sexes. The 25th crab is 32.5 mm long, and we record it as −15.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from contaminatedmixt import CNmixt, compare, datasets

crabs = datasets.blue_crabs()
clean = crabs[["RW", "CL"]]  # rear width and carapace length


def with_length(length):
    spoiled = clean.copy()
    spoiled.loc[24, "CL"] = length
    return spoiled


def misplaced(fit):
    """Count the crabs in the other sex's group, whichever way the groups are numbered."""
    wrong = ((fit.getCluster() == 1) != (crabs["sex"] == "F")).sum()
    return int(min(wrong, len(crabs) - wrong))


X = with_length(-15)
fits = {
    "Gaussian, clean data": CNmixt(clean, 2, model="VVV", contamination=False),
    "Gaussian, one error": CNmixt(X, 2, model="VVV", contamination=False),
    "Contaminated, one error": CNmixt(X, 2, model="VVV", contamination=True),
}
for name, fit in fits.items():
    print(f"{name}: {misplaced(fit)} misplaced")

# %%
figure, panels = plt.subplots(2, figsize=(7, 8), layout="constrained")
for name, ax in zip(list(fits)[1:], panels, strict=True):
    fits[name].plot(contours=True, ax=ax).set_title(name)

# %% [markdown]
# The sexes overlap among the small crabs, so 13 are misplaced even in clean data. The error
# stretches one Gaussian group, and raises that to 18. The contaminated fit flags the crab, and is
# back at 13. It also says which cell is wrong, and what it should have been:

# %%
why = fits["Contaminated, one error"].explain(top=1)
print(why[["row", "column", "observed", "expected"]].round(1))

# %% [markdown]
# The expected length is within half a millimetre of the true one.
#
# ## Smaller errors
#
# η is the factor by which a group's bad points inflate its variance. It measures how far out they
# are.

# %%
lines = []
for length in range(-15, 21, 5):
    fit = CNmixt(with_length(length), 2, model="VVV", contamination=True)
    flagged = fit.getDetection().query("innergroup == 'bad'").index.tolist()
    lines.append((length, flagged, round(fit.eta.max()), misplaced(fit)))
errors = pd.DataFrame(lines, columns=["length", "flagged", "eta", "misplaced"])
print(errors.to_string(index=False))

# %% [markdown]
# The same crab is flagged each time, and no other. η falls as the length nears the truth, and the
# groups hardly change.
#
# ## Other methods
#
# `compare` runs them all. The adjusted Rand index scores their groups against the sexes: 1 is a
# perfect match, 0 is chance, and 13 misplaced crabs give 0.54.

# %%
columns = ["model", "outliers", "adjusted_rand"]
found = compare(X, 2, truth=crabs["sex"])
print(found.table[columns].round(2))
print("Flagged by most:", found.consensus.index.tolist())

# %% [markdown]
# Six methods recover the groups. Of those, `t`, `mst` and `oclust` flag some ordinary crabs too.
#
# OTRIMLE and TCLUST fail. By default they let the largest eigenvalue of the covariances be only 20
# and 12 times the smallest. These groups are far longer and thinner than that:

# %%
eigenvalues = np.linalg.eigvalsh(fits["Contaminated, one error"].Sigma)
print(f"Largest over smallest: {eigenvalues.max() / eigenvalues.min():.0f}")

# %% [markdown]
# So we loosen the bounds. We also tell TCLUST to trim one crab, and to let the groups overlap.

# %%
loosened = compare(
    X,
    2,
    truth=crabs["sex"],
    methods="otrimle,tclust",
    options={
        "otrimle": {"erc": 500},
        "tclust": {"restr_fact": 500, "alpha": 0.01, "opt": "MIXT"},
    },
)
print(loosened.table[columns].round(2))

# %% [markdown]
# Now they too match the sexes as well as the others do.
#
# ## Conclusion
#
# One wrong cell in 200 is enough to bend a Gaussian mixture. The contaminated mixture isolates it
# with no tuning, and points to the cell. When methods disagree, look at their constraints before
# you doubt the data. Agreement is no proof either, since methods can share a mistake.
