"""Where things lie in the plain arrays that the kernels share. Importing this needs no numba.

*Tiles* hold rows: (p + 3, n), one contiguous line per column, then the rows' weights, labels and
patterns. A missing cell is NaN. n is padded to whole vectors with rows of weight 0.

A *run* holds one fit in progress: (7, G, q, q), with q = p padded to whole vectors and zeros in the
padding. Its first five planes are the mixture. The last two receive the sums of a pass over the
rows, which then become the *moments*: the next parameters, before a structure constrains them.

A run of a diagonal structure may be *flat*: (7, G, 4, q), with each matrix's diagonal in line 0. So
the diagonal entry h of any matrix lies in line ``h * slant``, where the slant is 0 or 1.

Discrete columns lie apart from the tiles. Each level, and each count that occurs, has one of D
*slots*, and the *codes* give every cell's slot, or D if it is missing. A run then has *tables* too,
(2, G, D): the probabilities as last fitted, and the moments, which are each group's shares of the
slots. The kernels work on them in a *sheet*, (8, D + 1, G padded to whole vectors).
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Records = NDArray[np.void]
WIDE, NARROW, QUAD = 16, 8, 4  # lanes of a vector

# Lines of the tiles, counted from p. A label of -1 is unknown. The pattern is 0 for a complete row,
# and otherwise the same as the row before only if the same cells are missing.
ROW_WEIGHT, ROW_LABEL, ROW_PATTERN, ROW_EXTRAS = range(4)
ROW_MULTIPLE, BLOCK = WIDE, 256  # a pass takes a block of rows at a time

# Planes of a run. The whitener is the inverse of the covariance's lower Cholesky factor.
# DIRECTIONS is for a method that has parameters along each axis.
HEAD, COVARIANCE, WHITENER, AXES, DIRECTIONS, NEXT_HEAD, NEXT_COVARIANCE, PLANES = range(8)
# Lines of a head. SPREADS are the variances along the axes.
SHARES, SIZES, MEAN, SPREADS, HEAD_LINES = range(5)
PRIOR, GOOD_SHARE, INFLATION, MASS = range(4)  # in SHARES; MASS counts the good rows
VOLUME, LOG_DETERMINANT, SAFE_INFLATION, SMOOTHING = range(4)  # in SIZES; the last in group 0
DIRECTION_SHARE, DIRECTION_INFLATION, NEXT_SHARE, NEXT_INFLATION = range(4)  # lines of DIRECTIONS

# Lines of a head that holds sums. All of them add up across partitions of the rows. The first and
# second moments are taken about the group's present mean, so nothing cancels far from the origin.
MASSES, TOTALS, FIRST_MOMENT = range(3)
GOOD_MASS, BAD_MASS, BAD_DISTANCE, PULL_MASS = range(4)  # in MASSES
LOGLIK, CERTAINTY, FLAGGED, MEMBERS = range(4)  # in TOTALS; all but the last in group 0 alone

# Planes of a sheet. Four are on trial, two are the run's tables, and two the moments before.
LOGS, TALLIES, CHANCES, MOMENTS, KEPT, PAST, SHEET_PLANES = 0, 1, 2, 3, 4, 6, 8
SHEET_LANES = 8
PSEUDO_ROWS, VALUE, LOG_FACTORIAL, SLOT_LINES = range(4)  # what is known of each slot
NOMINAL, ORDINAL, COUNT = range(3)  # kinds of item
RATE, DISPERSION, EXTRA_ZEROS, COUNT_EXTRAS = range(4)  # further slots, for a law's parameters

IDENTITY, EQUAL, VARYING = range(3)  # choices of volume, shape and orientation
# Kinds of tail. For Student's t, INFLATION holds the degrees of freedom. A uniform tail is noise.
NO_TAIL, CONTAMINATED, STUDENT, UNIFORM, SCALED_CONTAMINATED, SCALED_STUDENT = range(6)
RUNNING, CONVERGED, SINGULAR, EMPTY = range(4)  # states of a run
VALID, SMALL, THIN = range(3)  # its flaws
DEMOTION = 1e9  # taken off the log-likelihood of a flawed run, to rank it behind any valid one

MODEL = np.dtype(
    [
        ("columns", "i8"),
        ("volume", "i8"),
        ("shape", "i8"),
        ("orientation", "i8"),
        ("tail", "i8"),
        ("shared_tail", "i8"),  # whether all groups have the same
        ("level", "f8"),  # the log density of a uniform tail
        ("floor", "f8"),  # least eigenvalue of a covariance, or 0
    ]
)
LIMITS = np.dtype(  # one per group
    [
        ("least_share", "f8"),
        ("most_share", "f8"),
        ("least_inflation", "f8"),
        ("most_inflation", "f8"),
        ("least_size", "f8"),
    ]
)
SCORE = np.dtype(  # one per run
    [
        ("loglik", "f8"),
        ("iterations", "i8"),
        ("state", "i8"),
        ("flaw", "i8"),
        ("flawed_group", "i8"),
        ("fresh_axes", "i8"),  # whether the axes have yet to be fitted to the moments
        ("step", "i8"),  # the kind of step on trial
        ("plain_steps", "i8"),  # since the last leap
        ("gain", "f8"),  # of the last plain step
        ("leap_gain", "f8"),
        ("reach", "f8"),  # the longest leap allowed, in plain steps
        ("drops", "i8"),  # tries at dropping a tail
        ("next_drop", "i8"),  # the iteration from which the next is allowed
        ("drops_wait", "i8"),
        ("owner", "i8"),  # whose run it is, among the models of a batch
        ("outlook", "f8"),  # the recent rate of gain, or Aitken's estimate of what remains
    ]
)
ITEM = np.dtype([("kind", "i8"), ("first", "i8"), ("levels", "i8")])  # one per discrete column


class Form(NamedTuple):
    """What a kernel's annotation says of an array, which must also be C-contiguous."""

    dtype: np.dtype[Any]
    dimensions: int = 1


Array1 = Annotated[Array, Form(np.dtype("f8"), 1)]
Array2 = Annotated[Array, Form(np.dtype("f8"), 2)]
Array3 = Annotated[Array, Form(np.dtype("f8"), 3)]
Array4 = Annotated[Array, Form(np.dtype("f8"), 4)]
Array5 = Annotated[Array, Form(np.dtype("f8"), 5)]
Positions = Annotated[NDArray[np.int64], Form(np.dtype("i8"))]
Models = Annotated[Any, Form(MODEL)]
Scores = Annotated[Any, Form(SCORE)]


class Discrete(NamedTuple):
    """The discrete columns. Kernels take None for none, and are then compiled without them."""

    codes: Annotated[NDArray[np.int32], Form(np.dtype("i4"), 2)]  # (n, d)
    items: Annotated[Records, Form(ITEM)]  # (d,) of ITEM
    slots: Array2  # (3, D)
    size: float  # the sum of the rows' weights
    sheet: Array3
    by_row: Array2  # working memory
    tables: Array4  # (S, 2, G, D)


def padded(columns: int) -> int:
    """The side q of a run's matrices."""
    return max(-(-columns // 4) * 4, HEAD_LINES)


def make_model(
    columns: int,
    freedom: tuple[int, ...],
    tail: int,
    floor: float = 0.0,
    shared_tail: bool = False,
    level: float = 0.0,
) -> Records:
    """The one MODEL record, in an array, for these choices of volume, shape and orientation."""
    return np.array([(columns, *freedom, tail, shared_tail, level, floor)], dtype=MODEL)


def aligned_zeros(*shape: int) -> Array:
    """Zeros that start on a cache line."""
    room = np.zeros(math.prod(shape) + 8)
    skip = -room.ctypes.data % 64 // 8
    return room[skip : skip + len(room) - 8].reshape(shape)


def make_tiles(
    values: Array, weights: Array | None = None, labels: NDArray[Any] | None = None
) -> Array:
    """Lay (n, p) rows out for the pass. Any dtype, order or write flag becomes the one compiled."""
    count, columns = values.shape
    tiles = aligned_zeros(columns + ROW_EXTRAS, -(-count // ROW_MULTIPLE) * ROW_MULTIPLE)
    tiles[:columns, :count] = values.T
    tiles[:columns, count:] = np.nan_to_num(tiles[:columns, :1])
    if np.isnan(tiles.sum()):
        gaps = np.isnan(tiles[:columns])
        changes = np.diff(gaps, prepend=False).any(axis=0)
        tiles[columns + ROW_PATTERN] = changes.cumsum() * gaps.any(axis=0)
    tiles[columns + ROW_WEIGHT, :count] = 1.0 if weights is None else weights
    tiles[columns + ROW_LABEL] = -1.0
    if labels is not None:
        tiles[columns + ROW_LABEL, :count] = labels
    return tiles


def order_by_pattern(values: Array) -> NDArray[np.int64] | None:
    """An order of the rows that brings equal patterns of gaps together; None if there are none."""
    if not np.isnan(values.sum()):
        return None
    return np.asarray(np.lexsort(np.packbits(np.isnan(values), axis=1).T), dtype=np.int64)
