"""Exact array helpers. Integers are ``int64`` where a bound shows that they fit, else Python's."""

from functools import cache, lru_cache
from math import comb
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

INT64_LIMIT = 2**63
EXACT_FLOAT_LIMIT = 2**53  # doubles add and multiply integers exactly while all results stay below this
SHARED_ORDER = 64


def expand_ranges(start: Array, stop: Array) -> tuple[Array, Array]:
    """
    Concatenate the ranges ``start[i]:stop[i]``; return each element's ``i``, and the elements.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.arrays import expand_ranges
        sage: [a.tolist() for a in expand_ranges(np.array([5, 3, 0]), np.array([7, 1, 1]))]
        [[0, 0, 2], [5, 6, 0]]
    """
    lengths = np.maximum(stop - start, 0).astype(np.int64)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (start - (np.cumsum(lengths) - lengths))[owner]


def magnitude(values: Array) -> int:
    """Return the largest absolute value, as a Python integer."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def with_room(values: Array, factor: int = 1) -> Array:
    """
    Return ``values`` in the narrowest type in which ``factor`` times them cannot overflow.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.arrays import with_room
        sage: with_room(np.array([2^60]), 4).dtype, with_room(np.array([2^60]), 8).dtype
        (dtype('int64'), dtype('O'))
    """
    return values.astype(np.int64 if magnitude(values) * factor < INT64_LIMIT else object, copy=False)


def run_starts(keys: Array) -> Array:
    """Return the positions at which a new value starts in the sorted ``keys``."""
    return np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)])


def sum_by_key(keys: Array, values: Array) -> tuple[Array, Array]:
    """Return the distinct keys in order, and the exact sum of the values of each."""
    if not len(keys):
        return keys, values
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = run_starts(keys)
    if values.dtype != object:
        values = with_room(values, int(np.diff(starts, append=len(keys)).max()))
    return keys[starts], np.add.reduceat(values[order], starts)


@lru_cache(maxsize=128)
def _small_upper_triangle(order: int) -> tuple[Array, Array]:
    rows, columns = np.triu_indices(order)
    rows.flags.writeable = columns.flags.writeable = False
    return rows, columns


def upper_triangle(order: int) -> tuple[Array, Array]:
    """Return the rows and columns of a matrix's upper triangle; those of small orders are shared and read-only."""
    return _small_upper_triangle(order) if order <= SHARED_ORDER else np.triu_indices(order)


@cache
def binomials(n: int) -> Array:
    """Return the table of `\\binom{a}{b}` for `a, b \\le n`, in which a negative `b` gives zero too."""
    return np.array([[comb(a, b) for b in range(n + 1)] + [0] * (n + 1) for a in range(n + 1)], dtype=object)
