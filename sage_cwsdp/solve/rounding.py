"""Round a floating-point dual factor to an exact one. Nothing here has to be right: the verifier decides."""

import numpy as np

from ..model.arrays import Array
from ..proof.claim import Factor


def rounded_factor(matrix: Array, bits: int | Array) -> Factor:
    """
    Return a triangular factor with about the same Gram matrix, and ``bits`` bits in all rows, or in each.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.solve.rounding import rounded_factor
        sage: rounded_factor(np.array([[3.0, 4.0], [0.0, 1.0]]), 4)
        Factor(exponents=[-1, -3], columns=[[10, 6], [5]], scale=Fraction(1, 1))
    """
    exponents = np.frexp(np.linalg.norm(matrix, axis=1))[1].astype(np.int64) - np.asarray(bits, dtype=np.int64)
    triangle = np.asarray(np.linalg.qr(np.ldexp(matrix, -exponents[:, None]).T, mode="r"))
    triangle *= np.where(np.diag(triangle) < 0, -1, 1)[:, None]
    columns = [row[c:] for c, row in enumerate(np.rint(triangle).astype(np.int64).tolist()) if any(row)]
    return Factor(exponents.tolist(), columns)
