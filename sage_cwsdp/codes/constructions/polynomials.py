"""Transversal designs: the graphs of the polynomials of low degree over a finite field, as subsets of a grid."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...support.lazy_sage import sage
from .candidate import Candidate, with_points


def _graphs(q: int, w: int, coefficients: int, limit: int) -> list[int]:
    """Return a word for each polynomial, with a one for its value at each of ``w`` places; the last may be infinity."""
    field = list(sage.GF(q, "a"))
    number = {x: i for i, x in enumerate(field)}
    plus = np.array([[number[x + y] for y in field] for x in field], dtype=np.uint8)
    values = np.full((1, w), number[0 * field[0]], dtype=np.uint8)  # axes: polynomial, place
    for degree in range(coefficients):
        monomial = [*(x**degree for x in field), int(degree == coefficients - 1)][:w]
        multiples = np.array([[number[c * value] for value in monomial] for c in field])
        if len(values) < limit:
            values = plus[multiples[:, None], values].reshape(-1, w)
    points = values[:limit] + q * np.arange(w)
    return [sum(1 << point for point in row) for row in points.tolist()]


def polynomial_candidates(n: int, d: int, w: int, limit: int) -> Iterator[Candidate]:
    """
    Offer the Reed-Solomon code over the largest field that fits; two polynomials of degree below `t` agree less often.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.polynomials import polynomial_candidates
        sage: [candidate.size for candidate in polynomial_candidates(128r, 12r, 8r, 10000r)]
        [4096]
    """
    coefficients = w - d // 2 + 1
    fields = [q for q in range(max(2, w - 1), n // max(w, 1) + 1) if sage.is_prime_power(q)]
    if fields and coefficients > 1:
        q = fields[-1]
        name = f"the graphs of the polynomials of degree at most {coefficients - 1} over GF({q})"
        yield with_points(
            Candidate(q**coefficients, name, partial(_graphs, q, w, coefficients, limit)), q * w, 0, n - q * w
        )
