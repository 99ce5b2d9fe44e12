"""The bundled data sets, and generators of the papers' simulated ones, as DataFrames.

Each call returns a fresh copy. The bundled sets' credits are in the ``README.md`` beside their
CSV files.
"""

from ._bundled import artificial, banknote, blue_crabs, csv_text, descriptions, faithful, iris, wine
from ._contaminated import make_contaminated_pair, make_uniform_noise
from ._directions import make_directional_outliers
from ._oclust import make_oclust_design, make_single_outlier
from ._otrimle import make_otrimle_design, otrimle_designs
from ._survey import make_survey

__all__ = [
    "artificial",
    "banknote",
    "blue_crabs",
    "csv_text",
    "descriptions",
    "faithful",
    "iris",
    "make_contaminated_pair",
    "make_directional_outliers",
    "make_oclust_design",
    "make_otrimle_design",
    "make_single_outlier",
    "make_survey",
    "make_uniform_noise",
    "otrimle_designs",
    "wine",
]
