"""The bundled data sets, and generators of the papers' simulated ones, as DataFrames.

Each call returns a fresh copy. The bundled sets' credits are in the ``README.md`` beside their
CSV files.
"""

from ._bundled import artificial, banknote, blue_crabs, csv_text, descriptions, faithful, iris, wine

__all__ = [
    "artificial",
    "banknote",
    "blue_crabs",
    "csv_text",
    "descriptions",
    "faithful",
    "iris",
    "wine",
]
