# %% [markdown]
# # A survey
#
# Most columns of a survey are not measurements. Latent class analysis finds the types of respondent
# behind yes/no answers, ratings, categories and counts. It can also point to the respondents who
# ticked their answers at random.
#
# ## The data
#
# We simulate 600 people who are asked about their way to work. Each is a driver, a rider of buses
# and trains, or a cyclist, and the last 12 answer carelessly. The column `type` holds that truth.

# %%
from contaminatedmixt import automixt, datasets, lca

survey = datasets.make_survey()
print(survey.iloc[:3].T)

# %% [markdown]
# ## Fit them
#
# The table goes in as it is. The summary says what kind each column was taken for. It also says
# that the identifier was left out, and so was `type`, which looks like the answer.

# %%
res = automixt(survey)
print(res.summary())
print(res.agree(survey["type"]))

# %% [markdown]
# It found the three types. The usual way to read them is by the probability of each answer in each
# group. The picture shows the columns that part the groups best, and `res.probabilities` has all.

# %%
ax = res.plot(what="probabilities")

# %%
print(res.probabilities.query("column == 'home'").round(2))
print(res.count_parameters.round(2))

# %% [markdown]
# ## Careless respondents
#
# A careless respondent gives no impossible answer, but the answers together suit no group. In the
# projection such rows lie between the groups. Most of them are clear outliers, and no other row is.

# %%
ax = res.plot(what="projection")

# %% [markdown]
# `explain` names the answers that are least like those of the nearest group.

# %%
why = res.explain(top=2)
print(why[["row", "group", "column", "observed", "expected"]].head(6))

# %% [markdown]
# ## The classical analysis
#
# A paper usually shows a table of criteria for several numbers of classes. `lca` keeps every fit,
# and chooses by BIC. Here we fit the yes/no answers alone, without the clear outliers.

# %%
careful = survey[~res.getOutliers()["clear"]]
classes = lca(careful.filter(regex="^uses"), G="1:5")
print(classes.getIC(["BIC", "SABIC"]).round(1))

# %% [markdown]
# Three classes are best again. The bootstrap gives each probability an interval.

# %%
sure = classes.bootstrap(100).parameters
print(sure.query("column == 'uses_train: yes'").round(2))

# %% [markdown]
# From a shell, the first analysis and its report are one command.
#
# ```
# cnmixt fit survey.csv --method auto --report survey.html
# ```
