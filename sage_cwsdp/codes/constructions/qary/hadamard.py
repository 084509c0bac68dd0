"""
Codes from generalised Hadamard matrices.

In such a matrix of order `m`, the difference of two rows has each of the `q` letters equally often. So the rows,
with each constant word added, are `qm` words of distance `m - m/q`.
"""

import numpy as np

from ....model.arrays import Array
from ....support.lazy_sage import sage
from ...qary import fields


def _with_constants(matrix: Array, q: int) -> Array:
    """Return the rows with each constant added."""
    return np.concatenate([fields.addition(q)[constant, matrix] for constant in range(q)])


def of_field(q: int, order: int) -> Array:
    """Return the code from the products in the field of this ``order``, of which only the last digits are kept."""
    return _with_constants(fields.multiplication(sage.GF(order)).astype(int) % q, q)


def of_double_order(q: int) -> Array:
    """
    Return the code from Jungnickel's matrix of order `2q`, for an odd prime power `q`.

    EXAMPLES::

        sage: from sage_cwsdp import Code
        sage: from sage_cwsdp.codes.constructions.qary.hadamard import of_double_order
        sage: Code(of_double_order(5r))
        Code of 50 words with n = 10, d = 8, q = 5
    """
    field = sage.GF(q)
    elements, numbers = fields.elements_of(field), fields.numbers_of(field)
    nonsquare = next(x for x in elements if not x.is_square())
    upper = [[x * y + c * x * x / 4 for c in (1, nonsquare) for y in elements] for x in elements]
    lower = [[(x * y - y * y - x * x / 4) / c for c in (1, nonsquare) for y in elements] for x in elements]
    return _with_constants(np.array([[numbers[entry] for entry in row] for row in upper + lower]), q)
