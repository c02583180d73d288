"""Kernels read and write packed tables just as numpy does the arrays behind them."""

from typing import NamedTuple

import numba
import numpy as np

from shiftloom.native.packed import packed
from shiftloom.native.tables import as_table


class Fields(NamedTuple):
    step: int
    cube: np.ndarray
    narrow: np.ndarray
    flags: np.ndarray


def mix(fields, out):
    for i in range(len(fields.cube)):
        plane = fields.cube[i]
        for j in range(plane.shape[0]):
            for k in range(fields.cube.shape[2]):
                if fields.flags[j]:
                    out[i, k] += plane[j][k] * fields.cube[i, j][fields.narrow[k]] + fields.step
            fields.flags[j] = not fields.flags[j]
        fields.narrow[i] = i + 1


def test_every_kind_of_index_and_item_agrees_with_numpy():
    def fields():
        cube, narrow = np.arange(24.0).reshape(2, 3, 4), np.array([3, 0, 2, 1], dtype=np.uint32)
        return Fields(7, cube, narrow, np.array([True, False, True]))

    compiled = numba.njit(mix)
    plain, given, (due, out) = fields(), fields(), np.zeros((2, 2, 4))
    mix(plain, due)
    numba.njit(lambda f, array: compiled(f, as_table(array)))(packed(given), out)
    assert due.all()
    assert out.tolist() == due.tolist()
    assert given.narrow.tolist() == plain.narrow.tolist() == [1, 2, 2, 1]
    assert given.flags.tolist() == plain.flags.tolist()
