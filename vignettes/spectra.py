# %% [markdown]
# # Spectra
#
# A spectrometer gives hundreds of columns for each sample, and neighbouring columns are almost the
# same. No covariance of that size can be estimated from 120 samples. `automixt` therefore seeks the
# groups in a few principal components, and still describes every column.
#
# ## The data
#
# We simulate three kinds of oil, which differ in the heights of four peaks. Each spectrum also has
# its own baseline, and a little noise. Three of them go wrong: sample 10 has a spike, sample 20 a
# shifted peak, and sample 30 has far too much of its last compound.

# %%
import numpy as np
import pandas as pd

from contaminatedmixt import adjusted_rand, automixt

wavelengths = np.arange(400, 1000, 2)
recipes = np.array([[1.0, 0.6, 0.8, 0.3], [0.6, 0.6, 1.2, 0.3], [0.8, 1.1, 0.8, 0.3]])
kind = np.arange(120) % 3

rng = np.random.default_rng(0)
heights = recipes[kind] + rng.normal(0, 0.05, (120, 4))
heights[30, 3] = 0.8
peaks = np.tile([520.0, 670.0, 820.0, 910.0], (120, 1))
peaks[20, 1] += 15
shapes = np.exp(-(((wavelengths - peaks[..., None]) / 30) ** 2))
values = (heights[..., None] * shapes).sum(axis=1) + rng.normal(0, 0.05, (120, 1))
values += rng.normal(0, 0.01, values.shape)
spectra = pd.DataFrame(values, columns=[f"nm{each}" for each in wavelengths])
spectra.loc[10, "nm600"] += 0.3

# %% [markdown]
# ## Fit them
#
# The call needs no settings. The steps in the summary say how many dimensions were chosen.

# %%
res = automixt(spectra)
print(res.summary())
print(f"Adjusted Rand index: {adjusted_rand(res, kind):.2f}")

# %% [markdown]
# It found the three kinds, and the three faulty samples. Since the columns have an order, the
# groups are best seen as curves. The clear outliers are drawn over them.

# %%
ax = res.plot(what="curves")

# %% [markdown]
# ## Two ways to be odd
#
# The spike and the shifted peak are shapes that no other sample has, so those rows lie far *from*
# the subspace. Sample 30 has the usual shapes in unusual amounts, so it lies far *within* it.

# %%
ax = res.plot(what="distance")

# %%
why = res.explain(top=1).set_index("row")
print(why[["way", "column", "observed", "expected", "group_mean"]].round(2))

# %% [markdown]
# ## One model of all the columns
#
# The centres are whole spectra, and the model can judge a new one or fill its gaps. Here a detector
# fails from 800 to 840 nm, at the top of a peak.

# %%
broken = spectra.iloc[[0]].copy()
broken.loc[:, "nm800":"nm840"] = np.nan
error = (res.impute(broken) - spectra.iloc[[0]]).abs().to_numpy().max()
print(f"Centres: {res.mu.shape}. Group: {res.predict(broken)[0]}. Largest error: {error:.3f}")

# %% [markdown]
# From a shell, this analysis and its report are one command.
#
# ```
# cnmixt fit spectra.csv --method auto --report spectra.html
# ```
