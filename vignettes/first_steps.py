# %% [markdown]
# # Groups and outliers
#
# How many groups does a table hold, and which rows do not belong? We ask first of simulated points,
# where the answer is known, and then of real wines.
#
# ## Two groups and some noise
#
# The artificial data have two groups of 200 points, and 20 points of uniform noise. The fit sees
# only the coordinates. It tries one to four groups under each covariance structure, with and
# without outliers.

# %%
from contaminatedmixt import CNmixt, datasets

points = datasets.artificial()
res = CNmixt(points[["x1", "x2"]], G="1:4")
print(res.summary())

# %% [markdown]
# BIC chooses two groups of one size and shape, each with about 5% of *bad points*: rows that are
# better explained by a copy of the group with 80 to 100 times its variance.

# %%
ax = res.plot(contours=True)

# %%
print(res.agree(points["group"]))

# %% [markdown]
# Every real point is in its own group, and 18 of the 20 noise points are flagged. The other two
# fell in or beside a group.
#
# The summary has a doubt: three plain Gaussian groups fit almost as well. The result holds every
# candidate, so we can look at that one.

# %%
rival = res.getBestModel(G=3, contamination=False)
print(rival.agree(points["group"]))

# %% [markdown]
# Its third group is the noise. The two models tell the same story.
#
# ## Wines
#
# Here are 13 measurements on 178 wines. Can we find the three cultivars without being told of them?

# %%
wine = datasets.wine()
wines = CNmixt(wine.drop(columns="Type"), G="1:4")
print(wines.summary())

# %%
ax = wines.plot(what="criterion")

# %%
print(wines.agree(wine["Type"]))
print(f"Adjusted Rand index: {wines.adjusted_rand(wine['Type']):.2f}")

# %%
figure = wines.pairs(columns=["Alcohol", "Flavanoids", "Color"])

# %% [markdown]
# The three groups are largely the cultivars. Heed the doubts, though: in groups 1 and 3 a bad point
# has only about twice the variance of a good one, so those flags say little. Group 2's stand out
# more. `explain` says which columns make a row odd.

# %%
why = wines.explain().head(3)
print(why[["row", "group", "column", "share", "observed", "expected"]].round(2))

# %% [markdown]
# The oddest wine has far more flavanoids than its group and its other measurements suggest.
#
# The best BIC need not give the best match to known classes. Punzo, Mazza and McNicholas (2018)
# report the structure EEE for these data:

# %%
published = wines.getBestModel(G=3, model="EEE", contamination=True)
print(f"BIC {published.IC['BIC']:.1f}, against {wines.IC['BIC']:.1f}")
print(f"Adjusted Rand index: {published.adjusted_rand(wine['Type']):.2f}")

# %% [markdown]
# ## Conclusion
#
# One call found the number of groups in both tables, and the noise in the first. On the wines, EEE
# matches the cultivars better, yet describes the measurements much worse. A criterion judges the
# density, and knows nothing of your classes: if you have some, [use them](labels.py). Read the
# doubts before you call a row an outlier.
