"""Compiled operations on subsets."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ...model.arrays import Array
from ...support.jit import kernel

MAX_POINTS = 64
NONE, ONE = np.uint64(0), np.uint64(1)
POINT = ONE << np.arange(MAX_POINTS, dtype=np.uint64)  # the subsets of one point


def _population_count(_context: Any, _subset: Any) -> Any:
    return types.int64(types.uint64), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


ones: Any = intrinsic(_population_count)  # counts the points of a subset, in a kernel, by one instruction


@kernel
def copy_into(target: Array, source: Array) -> None:
    """Fill the start of an array. Numba takes seconds to compile an assignment to a slice."""
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def images_of(subset: Any, columns: Array) -> Array:
    """Return the image of a subset under each permutation, where ``columns[p, g]`` is the image of point ``p``."""
    images = np.zeros(columns.shape[1], dtype=np.uint64)
    for point in range(len(columns)):
        if subset & POINT[point]:
            column = columns[point]
            for g in range(len(images)):
                images[g] |= column[g]
    return images


@kernel
def relabelled(subsets: Array, labels: Array) -> Array:
    """Return the subsets with each point ``p`` renamed to ``labels[p]``."""
    images = np.zeros_like(subsets)
    for point in range(len(labels)):
        old, new = np.uint64(point), np.uint64(labels[point])
        for i in range(len(subsets)):
            images[i] |= (subsets[i] >> old & ONE) << new
    return images
