"""One description of the columns, for files and for DataFrames."""

import io
import json

import numpy as np
import pandas as pd

import contaminatedmixt as cm
from contaminatedmixt._columns.inference import infer_schema

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "id": np.arange(1, 91),
        "day": [f"2024-03-{1 + k % 28:02}" for k in range(90)],
        "note": [f"n{k}x" for k in range(90)],
        "site": RNG.choice(["north", "south", "east"], 90),
        "flag": RNG.integers(0, 2, 90),
        "rating": RNG.integers(1, 6, 90),
        "visits": RNG.geometric(0.2, 90) - 1,
        "mass": RNG.normal(50, 5, 90).round(2),
        "length": RNG.normal(9, 1, 90).round(2),
    }
)
KINDS = "identifier date text nominal binary ordinal count measurement measurement".split()


def test_a_file_and_a_frame_have_one_schema():
    table = cm.read_table(io.StringIO(TABLE.to_csv(index=False)))
    schema = infer_schema(TABLE)
    assert [column.kind for column in schema.columns] == KINDS
    assert infer_schema(table.data) == schema
    assert list(table.select().data) == schema.fitted == list(TABLE)[4:]


def test_the_steps_are_saved_and_treat_new_rows_alike():
    data = TABLE[["flag", "mass", "length"]].copy()
    data.loc[3, "mass"] = 500
    res = cm.automixt(data, 1, model="VVI")
    res.save(file := io.BytesIO())
    details = json.loads(file.getvalue())["fits"][0]["details"]
    flag = {"name": "flag", "kind": "binary", "role": "unfit", "reason": "only two values"}
    assert (details["schema"][0], details["set_aside"]) == (flag, 1)
    verdicts = cm.load(io.BytesIO(file.getvalue())).assess(data.to_numpy())
    assert np.flatnonzero(verdicts["innergroup"] == "bad").tolist() == [3]
