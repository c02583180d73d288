"""Shifts as columns of a linear program."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from ..rules.compiled import Column, Compiled


def cell_matrix(compiled: Compiled, columns: Sequence[Column]) -> sparse.csc_array:
    """Cells by shifts, marks included. A cell's number is `symbol * width + t`."""
    start, end = compiled.alphabet.start, compiled.alphabet.end
    symbols = np.fromiter(
        chain.from_iterable((start, *column.word, end) for column in columns), np.int64
    )
    sizes = np.array([len(column.word) + 2 for column in columns], dtype=np.int64)
    first = np.concatenate([[0], np.cumsum(sizes)])
    place = np.arange(len(symbols)) - np.repeat(first[:-1], sizes)
    starts = np.array([column.start for column in columns], dtype=np.int64)
    periods = np.repeat(starts, sizes) + np.maximum(place - 1, 0)
    shape = (compiled.alphabet.size * compiled.width, len(columns))
    return sparse.csc_array(
        (np.ones(len(symbols)), symbols * compiled.width + periods, first), shape
    )
