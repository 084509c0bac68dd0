"""Krawtchouk numbers, the characters of the translations summed over the words of one weight."""

from functools import cache

import numpy as np

from ...support.lazy_sage import sage
from ..arrays import Array, with_room


@cache
def krawtchouk(n: int, q: int = 2) -> Array:
    r"""
    Return ``[k, i]``: the sum of `(-1)^{c \cdot x}` over the words `x` of weight `i`, for `c` of weight `k`.

    It is the coefficient of `z^i` in `(1 - z)^k (1 + (q-1) z)^{n-k}`, which is the same sum for `q` letters.

    EXAMPLES::

        sage: from sage_cwsdp.model.representation.krawtchouk import krawtchouk
        sage: krawtchouk(int(2)).tolist()
        [[1, 2, 1], [1, 0, -1], [1, -2, 1]]
    """
    z = sage.PolynomialRing(sage.ZZ, "z").gen()
    rows = [list(map(int, ((1 - z) ** k * (1 + (q - 1) * z) ** (n - k)).list())) for k in range(n + 1)]
    return with_room(np.array(rows, dtype=object))
