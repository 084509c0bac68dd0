"""Tableau polynomials and Krawtchouk numbers, computed in Sage's polynomial rings."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import factorial, prod
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..support.lazy_sage import sage
from ..support.limits import check_limits
from .arrays import Array, binomials, with_room

if TYPE_CHECKING:
    from sage.combinat.partition import Partition
    from sage.combinat.tableau import SemistandardTableau
    from sage.rings.polynomial.multi_polynomial import MPolynomial
    from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base

SagePolynomial: TypeAlias = "MPolynomial"
Move = tuple[int, int, int]
Moves = tuple[Move, ...]  # which name a tableau of a given shape

# Sage lists tableaux through Symmetrica, which corrupts memory on shapes of a hundred cells or so.
SYMMETRICA_CELLS = 64
# Listing all two-row tableaux and polynomials takes seconds for more cells, so only those needed are then derived.
TABULATED_CELLS = 32


@cache
def matrix_ring(m: int) -> "MPolynomialRing_base":
    """Return the ring of integer polynomials in the entries of an `m \\times m` matrix."""
    return sage.PolynomialRing(sage.ZZ, m * m, [f"x{i}_{j}" for i in range(1, m + 1) for j in range(1, m + 1)])


@cache
def _leading_minor(m: int, k: int) -> SagePolynomial:
    x = matrix_ring(m).gens()
    permutations = sage.SymmetricGroup(k).iteration("BFS")  # without starting GAP
    return sum(g.sign() * prod(x[m * i + j - 1] for i, j in enumerate(g.tuple())) for g in permutations)


def highest_weight_polynomial(shape: Sequence[int], m: int) -> SagePolynomial:
    """
    Return the product of the leading minors whose orders are the column heights of ``shape``.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import highest_weight_polynomial
        sage: highest_weight_polynomial([2, 1], 2)
        -x1_1*x1_2*x2_1 + x1_1^2*x2_2
    """
    steps = zip(shape, [*shape[1:], 0], strict=False)
    return prod(
        (_leading_minor(m, k) ** (a - b) for k, (a, b) in enumerate(steps, 1) if a > b), start=matrix_ring(m)(1)
    )


def _by_horizontal_strips(shape: "Partition", content: Sequence[int]) -> list[list[list[int]]]:
    if not content:
        return [[]]
    return [
        [row + [len(content)] * (length - len(row)) for row, length in zip([*rows, []], shape, strict=False)]
        for inner in shape.remove_horizontal_border_strip(content[-1])
        if len(inner) < len(content)
        for rows in _by_horizontal_strips(sage.Partition(inner), content[:-1])
    ]


def semistandard_tableaux(shape: Sequence[int], content: Sequence[int]) -> list["SemistandardTableau"]:
    """
    Return Sage's semistandard tableaux of a shape, with ``content[i]`` letters `i + 1`.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import semistandard_tableaux
        sage: semistandard_tableaux([2, 1], [1, 1, 1])
        [[[1, 2], [3]], [[1, 3], [2]]]
        sage: len(semistandard_tableaux([127, 1], [1, 1, 126]))
        2
    """
    partition = sage.Partition([length for length in shape if length])
    if not partition.dominates(sorted(filter(None, content), reverse=True)):
        return []
    if 0 < sum(content) <= SYMMETRICA_CELLS:
        return list(sage.SemistandardTableaux(partition, list(content)))
    return [sage.SemistandardTableau(rows) for rows in _by_horizontal_strips(partition, content)]


def moves(tableau: Sequence[Sequence[int]]) -> Moves:
    """
    Return how a tableau arises from the one whose row `j` holds only `j`.

    A move ``(j, i, count)`` turns ``count`` letters `j` into `i`, both counted from 0. Lower
    rows go first, so that a move never touches the letters that an earlier one made.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import moves
        sage: moves([[1, 2, 2], [3]])
        ((1, 2, 1), (0, 1, 2))
    """
    return tuple(
        (j, int(letter) - 1, list(row).count(letter))
        for j, row in reversed(list(enumerate(tableau)))
        for letter in sorted(set(row), reverse=True)
        if letter > j + 1
    )


def polarised(polynomial: SagePolynomial, m: int, source: int, target: int, first_index: bool) -> SagePolynomial:
    """Return the sum of the ways to turn one letter ``source`` into ``target``, in the first or the second index."""
    x = matrix_ring(m).gens()
    letter, other = (m, 1) if first_index else (1, m)
    return sum(x[target * letter + s * other] * polynomial.derivative(x[source * letter + s * other]) for s in range(m))


def tableau_polynomial(
    tau: "SemistandardTableau", sigma: "SemistandardTableau", m: int | None = None
) -> SagePolynomial:
    r"""
    Return the polynomial `p_{\tau,\sigma}` of two semistandard tableaux of one shape.

    .. MATH::

        p_{\tau,\sigma} = \sum_{\tau' \sim \tau,\ \sigma' \sim \sigma}\ \sum_{c, c'}
        \operatorname{sgn}(cc') \prod_y x_{\tau' c(y),\, \sigma' c'(y)},

    where `\tau'` and `\sigma'` rearrange the rows, `c` and `c'` permute the cells within
    columns, and `y` runs over the cells. It is computed with Gijswijt's operators.

    INPUT:

    - ``tau``, ``sigma`` -- semistandard tableaux, or lists of rows, with any number of rows
    - ``m`` -- the number of letters (default: the largest entry)

    EXAMPLES::

        sage: from sage_cwsdp import tableau_polynomial
        sage: tableau_polynomial([[1, 1], [2]], [[1, 2], [2]])
        -2*x1_2^2*x2_1 + 2*x1_1*x1_2*x2_2
        sage: tableau_polynomial([[1, 1]], [[1], [2]])
        Traceback (most recent call last):
        ...
        ValueError: the tableaux must have one shape, not [2] and [1, 1]
    """
    tau, sigma = sage.SemistandardTableau(tau), sage.SemistandardTableau(sigma)
    if tau.shape() != sigma.shape():
        raise ValueError(f"the tableaux must have one shape, not {tau.shape()} and {sigma.shape()}")
    largest = int(max([1, *tau.entries(), *sigma.entries()]))
    m = largest if m is None else int(m)
    if m < largest:
        raise ValueError(f"m must be at least the largest entry {largest}, not {m}")
    polynomial = highest_weight_polynomial(list(tau.shape()), m)
    for tableau, first_index in ((tau, True), (sigma, False)):
        for source, target, count in moves(tableau):
            for _ in range(count):
                polynomial = polarised(polynomial, m, source, target, first_index)
            polynomial //= factorial(count)
    return polynomial * prod(factorial(height) for height in tau.shape().conjugate())


@cache
def _two_row_polynomials(size: int, k: int, i: int) -> tuple[SagePolynomial, Array]:
    """Return the polynomial of entry ``[k, i, k]`` of :func:`two_row_table`, and its entries for `j, s \\le i`."""
    if i == k:
        first = highest_weight_polynomial([size - k, k], 2)
    else:
        first = polarised(_two_row_polynomials(size, k, i - 1)[0], 2, 0, 1, True) // (i - k)
    polynomial, rows = first, np.zeros((i + 1, i + 1), dtype=object)
    for j in range(k, i + 1):
        for exponents, coefficient in polynomial.dict().items():
            rows[j, exponents[3]] = int(coefficient)
        polynomial = polarised(polynomial, 2, 0, 1, False) // (j - k + 1)
    return first, with_room(rows)


@lru_cache(maxsize=256)
def two_row_table(size: int, max_weight: int) -> Array:
    r"""
    Return the coefficients of all tableau polynomials in two letters with ``size`` cells.

    Entry ``[k, i, j, s]`` is the coefficient of `x_{22}^s` in `p_{\tau,\sigma} / 2^k`, where the
    second rows have length `k` and the tableaux have `i` and `j \le` ``max_weight`` letters 2.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import two_row_table
        sage: two_row_table(3, 3)[1, 1, 2].tolist()
        [-1, 1, 0, 0]
    """
    top = min(size, max_weight)
    table = np.zeros((min(size // 2, top) + 1, top + 1, top + 1, top + 1), dtype=object)
    for k in range(len(table)):
        for i in range(k, min(size - k, top) + 1):
            table[k, i, : i + 1, : i + 1] = table[k, : i + 1, i, : i + 1] = _two_row_polynomials(size, k, i)[1]
    return with_room(table)


def two_row_coefficients(size: int, max_weight: int, i: Array, j: Array, s: Array) -> tuple[Array, Array]:
    r"""
    Return a table whose entry ``[k, positions[t]]`` is entry ``[k, i[t], j[t], s[t]]`` of :func:`two_row_table`.

    For many cells it uses that `p_{\tau,\sigma} / 2^k` is the `k`-th power of the determinant, times the polynomial
    of the first rows, whose coefficients are multinomials. The determinant takes a difference in `s`.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.tableaux import two_row_coefficients
        sage: table, positions = two_row_coefficients(int(40), int(2), *np.array([[1, 1], [1, 1], [0, 1]]))
        sage: table[:2, positions].tolist()
        [[1560, 40], [-1, 1]]
    """
    top = min(size, max_weight)
    if size <= TABULATED_CELLS:
        table = two_row_table(size, top)
        return table.reshape(len(table), -1), np.ravel_multi_index((i, j, s), table.shape[1:])
    pairs, pair = np.unique(np.minimum(i, j) * (top + 1) + np.maximum(i, j), return_inverse=True)
    low, high = np.divmod(pairs, top + 1)
    wanted, positions = np.unique(pair * (top + 1) + s, return_inverse=True)
    table, choose = np.zeros((min(size // 2, top) + 1, len(wanted)), dtype=object), binomials(size)
    for k in range(len(table)):
        check_limits()
        present = np.flatnonzero((k <= low) & (high <= size - k))
        rest, a, b = size - 2 * k, low[present, None] - k, high[present, None] - k
        shared = np.arange(int(low[present].max(initial=0)) + 1)
        terms = np.zeros((len(pairs), top + 1), dtype=object)  # [pair, s]
        part = choose[rest, b] * choose[b, shared] * choose[rest - b, a - shared]
        for _ in range(k):
            part = -np.diff(part, axis=1, prepend=0)
        terms[present, : len(shared)] = part
        table[k] = terms.ravel()[wanted]
    return with_room(table), positions


@cache
def two_row_weights(size: int, max_weight: int) -> dict[int, range]:
    """
    Map each second-row length to the numbers of letters 2 in Sage's tableaux of that shape.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import two_row_weights
        sage: two_row_weights(4, 3)
        {0: range(0, 4), 1: range(1, 4), 2: range(2, 3)}
    """
    if size > TABULATED_CELLS:
        return {k: range(k, min(size - k, max_weight) + 1) for k in range(min(size // 2, max_weight) + 1)}
    return {k: range(k, min(last, max_weight) + 1) for k, last in _most_twos(size).items() if k <= max_weight}


@cache
def _most_twos(size: int) -> dict[int, int]:
    """Map each second-row length to the most letters 2 in a tableau of that shape. The fewest fill just that row."""
    return {
        size - int(shape[0] if shape else 0): next(
            i for i in range(size, -1, -1) if semistandard_tableaux(shape, (size - i, i))
        )
        for shape in sage.Partitions(size, max_length=2)
    }


@cache
def krawtchouk(n: int, q: int = 2) -> Array:
    r"""
    Return ``[k, i]``: the sum of `(-1)^{c \cdot x}` over the words `x` of weight `i`, for `c` of weight `k`.

    It is the coefficient of `z^i` in `(1 - z)^k (1 + (q-1) z)^{n-k}`, which is the same sum for `q` letters.

    EXAMPLES::

        sage: from sage_cwsdp.model.tableaux import krawtchouk
        sage: krawtchouk(int(2)).tolist()
        [[1, 2, 1], [1, 0, -1], [1, -2, 1]]
    """
    z = sage.PolynomialRing(sage.ZZ, "z").gen()
    rows = [list(map(int, ((1 - z) ** k * (1 + (q - 1) * z) ** (n - k)).list())) for k in range(n + 1)]
    return with_room(np.array(rows, dtype=object))
