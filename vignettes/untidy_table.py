# %% [markdown]
# # From an untidy table to a report
#
# A laboratory sends a spreadsheet of 178 wines. It wants to know whether they fall into groups, and
# whether any entry looks wrong. This is the whole analysis, from the file to a page to send back.
#
# ## The file
#
# We make it from the wine data, and add what real files have: a title, a sample number, a column
# that repeats another in other units, a yes-or-no column, and -99 for a missing cell. We also slip
# two decimal points. The true cultivars are kept out of it, so that we can check the answer.

# %%
import tempfile
from pathlib import Path

import numpy as np

from contaminatedmixt import adjusted_rand, automixt, datasets, read_table

workspace = tempfile.TemporaryDirectory()
folder = Path(workspace.name)

wine = datasets.wine()
sheet = wine.drop(columns="Type")
sheet.loc[[12, 90, 150], "Hue"] = -99
sheet.loc[30, "Alcohol"] = 137.3  # for 13.73
sheet.loc[140, "Ash"] = 27.0  # for 2.7
sheet.insert(0, "Sample No", range(1001, 1179))
sheet["Proline_g"] = sheet["Proline"] / 1000
sheet["Organic"] = np.random.default_rng(0).integers(2, size=178)
text = "Cellar survey\n\n" + sheet.to_csv(index=False)
(folder / "cellar.csv").write_text(text, encoding="utf-8")

print(*(line[:79] for line in text.splitlines()[:5]), sep="\n")

# %% [markdown]
# ## Read it
#
# The reader skips the title, and `select` keeps the columns that look like measurements. Only we
# can know that -99 means a missing cell, so we say that. Read the notes: they list every decision.

# %%
table = read_table(folder / "cellar.csv", na=-99).select()
print(*table.notes, sep="\n")

# %% [markdown]
# ## Fit it
#
# `automixt` needs no settings. Its summary gives the answer, the steps that led to it, and any
# reasons for doubt.

# %%
res = automixt(table.data)
print(res.summary())

# %% [markdown]
# It left out the yes-or-no column, which would have cut the wines in two, and found three groups.
# The two slipped decimal points are the oddest rows, and the summary names the wrong cell of each.
# Those rows took no part in the estimates.
#
# ## Look at the groups
#
# No pair of columns shows 13 dimensions well. The projection draws the two blends of columns that
# part the groups best, and the profile shows what sets each group apart.

# %%
ax = res.plot(what="projection", ellipses=True)

# %%
ax = res.plot(what="profile")

# %% [markdown]
# The entropy in the summary is near 1, so few wines are in doubt between two groups. Since we know
# the cultivars, we can also compare the groups with them. An index of 1 would be a perfect match.

# %%
match = adjusted_rand(res, wine["Type"])
print(f"Adjusted Rand index: {match:.2f}")

# %% [markdown]
# ## Send it back
#
# The report is one HTML file with these pictures, the outliers, the doubts and the reader's notes.
# To open it, stop before the last cell, which removes the folder.

# %%
res.report(folder / "cellar.html", title="Cellar survey", notes=table.notes, count_from=1)

# %%
workspace.cleanup()

# %% [markdown]
# From a shell, the same analysis is one command. `--out` also writes the laboratory's own table,
# with each wine's group and outlier score added.
#
# ```
# cnmixt fit cellar.csv --method auto --na=-99 --report cellar.html --out cellar-groups.csv
# ```
