# %% [markdown]
# # From a survey to a paper
#
# A latent class paper has a table of models, a description of the classes, their links to other
# variables, and a paragraph on the methods. This page makes all four from a file.
#
# ## The file
#
# We simulate a survey on travel to work. Six yes/no questions ask which means of travel a person
# uses. We want the types of traveller behind those answers. We also want to know who belongs to
# each type, by age and sex, and how the types fare in wellbeing and in their wish to switch.

# %%
import tempfile
from pathlib import Path

import pandas as pd

from contaminatedmixt import datasets, lca

folder = Path(tempfile.mkdtemp())
survey = datasets.make_survey(800, careless=0, background=True)
survey.filter(regex="^uses|^age|sex|wellbeing|switch").to_csv(folder / "survey.csv", index=False)

data = pd.read_csv(folder / "survey.csv")
print(data.head(3).T)

# %% [markdown]
# ## Table 1: how many classes?
#
# Only the six questions form the classes. Each line of the table tests its number of classes
# against one fewer. Criteria are larger for a better model.

# %%
res = lca(data.filter(regex="^uses"), G="1:4")
models = res.getEnumeration(replicates=99)
print(models[["G", "loglik", "npar", "BIC", "SABIC", "entropy", "smallest", "p_value"]].round(2))

# %% [markdown]
# BIC and the test agree on three classes. The summary adds the verdict on whether they are
# distinct kinds, and a plain line on each.

# %%
print(res.summary())

# %% [markdown]
# ## Table 2 and Figure 1: what are the classes?
#
# Those lines suggest names. From here on, every table and plot uses them.

# %%
res = res.named({1: "drivers", 2: "riders", 3: "cyclists"})
profiles = res.getProfiles()
print(profiles.query("level == 'yes'").round(2))
ax = res.plot(what="probabilities")

# %% [markdown]
# ## Table 3 and Figure 2: who is in each class?
#
# Some people are assigned to the wrong class, so a plain comparison of the classes would shrink
# every difference. `relate` corrects for that. The odds ratios are against the drivers.

# %%
links = res.relate(covariates=data[["age", "sex"]], outcomes=data[["wellbeing", "would_switch"]])
print(links.covariates.round(3))
figure = links.plot("covariates")

# %% [markdown]
# Each year of age lowers the odds of being a rider or a cyclist.
#
# ## Table 4 and Figure 3: how do the classes fare?

# %%
print(links.outcomes.round(2))
print(links.tests.round(3))
figure = links.plot("outcomes")

# %% [markdown]
# The cyclists feel best, and are the least willing to switch.
#
# ## The methods paragraph

# %%
paragraph = res.write_up(relation=links)
print(paragraph)

# %% [markdown]
# Every table is a DataFrame, so `to_csv`, `to_latex` and `to_excel` all work. The report holds the
# tables, the figures and the paragraph on one page.

# %%
models.to_csv(folder / "table_1.csv", index=False)
res.report(folder / "paper.html", relation=links, title="Types of traveller")

# %% [markdown]
# ## The same in one command
#
# ```
# cnmixt fit survey.csv --method lca --covariates age,sex --outcomes wellbeing,would_switch \
#     --names drivers,riders,cyclists --bootstrap-lrt 99 --report paper.html
# ```
