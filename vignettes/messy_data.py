# %% [markdown]
# # Messy files and batch reports
#
# Three laboratories send their measurements, each in its own way. Can we analyse the files as they
# come, and give each laboratory a report?
#
# ## The files
#
# We make them from Anderson's irises, with two species that are easy to tell apart. The first file
# is tidy. The second is a European spreadsheet's export, with a title, units, gaps and a slipped
# decimal mark. The third has a word among its numbers.

# %%
import tempfile
from pathlib import Path

import numpy as np

from contaminatedmixt import CNmixt, InputError, batch, datasets, read_table

workspace = tempfile.TemporaryDirectory()
folder = Path(workspace.name)

irises = datasets.iris().query("Species != 'virginica'").drop(columns="Species")
irises.to_csv(folder / "north.csv", index=False)

gappy = irises.mask(np.random.default_rng(0).random(irises.shape) < 0.05)
gappy.loc[60, "Sepal.Length"] = 50.0  # for 5.0
gappy.insert(0, "id", range(1, 101))
header, body = gappy.to_csv(sep=";", decimal=",", na_rep="n.a.", index=False).split("\n", 1)
export = f"Iris survey, south\n\n{header}\n;cm;cm;cm;cm\n{body}"
(folder / "south.csv").write_text(export, encoding="utf-8")

worded = irises.astype(str)
worded.loc[7, "Petal.Width"] = "<0.1"
worded.to_csv(folder / "west.csv", index=False)

print(*export.splitlines()[:8], sep="\n")

# %% [markdown]
# ## One file
#
# The reader works out the form of a file, and says what it decided. `select` keeps the columns that
# look like measurements.

# %%
chosen = read_table(folder / "south.csv").select()
print(*chosen.notes, sep="\n")

# %% [markdown]
# Rows with gaps stay in the fit, and count for the cells that they have.

# %%
res = CNmixt(chosen.data, G="1:3")
print(res.summary())

# %%
ax = res.plot(what="distance")

# %%
print(res.explain(top=1).head(3)[["row", "column", "observed", "expected"]].round(1))

# %% [markdown]
# Row 60 is in a class of its own: its sepal is 50 cm long, where about 5 is expected. The flags in
# group 1 are another matter. The summary calls them weak evidence, and the plot shows no gap
# between them and the good rows. Let us treat the one wrong cell as missing, and fit again.

# %%
mended = chosen.data.copy()
mended.loc[60, "Sepal.Length"] = np.nan
refit = CNmixt(mended, G="1:3")
print(refit.summary())

# %% [markdown]
# Plain Gaussian groups now win, and no row is flagged.
#
# `impute` fills each gap from the row's group and its other cells. Since we made the gaps, we can
# see how well it does, beside the usual shortcut of a column's mean.

# %%
gaps = mended.isna().to_numpy()
fillings = {"impute": refit.impute(), "column means": mended.fillna(mended.mean())}
for name, filled in fillings.items():
    print(f"{name}: off by {np.abs(filled - irises).to_numpy()[gaps].mean():.2f} cm on average")

# %% [markdown]
# The reader does not guess at a word among numbers. It says where the word is, and what to do.

# %%
try:
    read_table(folder / "west.csv").select()
except InputError as error:
    print(error)

# %% [markdown]
# ## All files
#
# `batch` fits every file of a folder. One that fails does not stop the others. From a shell, this
# is `cnmixt batch FOLDER --G 1:3 --report-dir reports`.

# %%
outcome = batch(folder, folder / "reports", "1:3", n_jobs=1)
outcome.index = [Path(file).name for file in outcome["file"]]
print(outcome[["status", "n", "G", "model", "outliers"]])
print(*sorted(path.name for path in (folder / "reports").glob("[!.]*")), sep="\n")

# %% [markdown]
# `index.html` compares the files, and links to a report on each, doubts included. The count for
# `south.csv` includes the weak flags, since the file still holds the wrong cell. `south.rows.csv`
# is that laboratory's own table, with each row's group and flag added. To open them, stop before
# the last cell, which removes the folder.

# %%
workspace.cleanup()

# %% [markdown]
# ## Conclusion
#
# The spreadsheet's export needed no cleaning. It gave the same two groups as the tidy file, and its
# slipped decimal mark was found. The one file that needs a person's decision was refused, with the
# cell to look at.
