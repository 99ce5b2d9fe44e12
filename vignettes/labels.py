# %% [markdown]
# # Labels and discriminant analysis
#
# We know the cultivar of some wines. Can we name the rest, classify wines that arrive later, and
# notice a label that is wrong?
#
# ## A few labels
#
# Keep the label of every fourth wine. A missing value means unknown. All 178 rows take part in the
# fit, and the groups take the classes' names. To keep the model small, the cultivars share one
# covariance matrix (EEE), as in linear discriminant analysis.

# %%
import pandas as pd

from contaminatedmixt import CNmixt, CNmixtCV, datasets, getCV

wine = datasets.wine()
X, cultivar = wine.drop(columns="Type"), wine["Type"]

partly = CNmixt(X, label=cultivar.where(wine.index % 4 == 0), model="EEE")
print(partly.summary())

# %%
hidden = wine.index % 4 != 0
print(pd.crosstab(cultivar[hidden], partly.getCluster()[hidden], colnames=["fitted"]))

# %% [markdown]
# Of the 133 hidden labels, 132 are recovered. The summary warns that most flags are weak evidence:
# with one covariance matrix for all, bad points stand in for the wider spread of Grignolino.
#
# ## New wines
#
# In discriminant analysis, only labelled rows are fitted. We train on every other wine, and let
# five-fold cross-validation choose among four structures. `CV` is the error rate.

# %%
train, new = wine[::2], wine[1::2]
trained = CNmixtCV(
    train.drop(columns="Type"),
    k=5,
    label=train["Type"],
    model="EII,EEI,VVI,EEE",
    contamination=True,
)
print(getCV(trained).round(3))

# %% [markdown]
# Spherical groups (EII) do badly, since the columns have very different units. The other three are
# within one wine of each other. The criterion `"CVscore"` picks the one with fewest errors.

# %%
classifier = trained.getBestModel("CVscore")
verdicts = classifier.assess(new)
print(pd.crosstab(new["Type"], verdicts["group"], colnames=["predicted"]))

# %% [markdown]
# That is 85 right of 89 wines that the model never saw. `classifier.save(path)` would keep it for
# `cnmixt predict`.
#
# ## A wrong label
#
# A labelled row keeps its class, but it can still be a bad point there. Let us file one Barolo
# under Barbera.

# %%
filed = cultivar.copy()
filed[10] = "Barbera"
checked = CNmixt(X, label=filed, model="VVI", contamination=True)
why = checked.explain(top=1).head(3)
print(why[["row", "group", "distance", "column", "observed", "group_mean"]].round(1))

# %%
ax = checked.plot(xmarg="Flavanoids", ymarg="Proline")
place = X.loc[10, ["Flavanoids", "Proline"]]
note = ax.annotate("filed as Barbera", place, (0.8, 1600), arrowprops={"arrowstyle": "->"})

# %% [markdown]
# The misfiled wine is the most distant of all from its class, with four times a Barbera's usual
# flavanoids. In the plot it lies among the Barolos. Many milder rows are flagged as well, so go
# by the distances and not by the flags alone.
#
# ## Conclusion
#
# A quarter of the labels is enough to name nearly all the other wines, and half of the wines train
# a classifier that is right about 95% of the time. Since each class has room for bad points, a
# wrong label stands out. Check the most distant rows against your records.
