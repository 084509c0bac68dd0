r"""
Pull back the blocks whose rows are pairs of words.

The entry for the tableaux `\tau` and `\sigma` is the polynomial `p_{\tau,\sigma}`, with each monomial read as the
variable of four words. So for each two contents, Horner's rule sums `Z_{\tau\sigma}\, p_{\tau,\sigma}` over all
shapes, and only that sum is read.

The polynomial `p_{\tau,\sigma}` is a product `P` of leading minors, after the moves of `\sigma` on the columns and
those of `\tau` on the rows. A move `(j, i, c)` applies `E^c / c!`, where `E` turns one letter `j` into `i`.

**Horner's rule.** All tableaux of one content make their moves in the same order, whatever their shape. Let `v_c` be
the sum of the terms whose last move has the count `c`, before that move. Then the whole sum is
`v_0 + \frac{E}{1} (v_1 + \frac{E}{2} (v_2 + \dots))`, and each `v_c` is found in the same way.

**Stages.** Adding a multiple of row `j` to a later row leaves `P` as it is. That stays so until the moves out of
row `j` begin, since the earlier moves only touch the columns, or mix the later rows. Such a polynomial is determined
by its terms in which the later rows are zero in one column. So *stage* `j`, in which the moves out of row `j` are
made, keeps only the monomials without any `x_{ib}` for which `\min(i, j) + b > 3`. No move of that stage turns another
monomial into one of these. Stage 3, for the moves on the columns, has few monomials, and stage 0 has all.

**The bound.** Let the *size* of a polynomial be the sum of the absolute values of its coefficients. A minor of order
`h` has size `h!`. A move of `c` of the `m` letters `j` multiplies the size by at most `\binom{m}{c}`. Reading
monomials as variables adds no size.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import accumulate, chain
from math import comb, factorial, prod
from typing import NamedTuple

import numpy as np

from ...model import patterns
from ...model.arrays import Array
from ...model.block import entry_index
from ...model.blocks.two_word import LETTER_PATTERNS, Basis, Content, PairRows
from ...model.orbits import FORBIDDEN
from ...model.tableaux import Moves, SagePolynomial, highest_weight_polynomial, matrix_ring
from ...support.limits import check_limits
from ..limits import COMPILED_LENGTH
from .duals import Duals, contracted, exactly, residues, residues_by_key, without_empty_row
from .limbs import BlockSum

Counted = tuple[dict[tuple[int, int], int], Array]  # the count of each move of a tableau, and its polynomial

COMPILED_WORK = 30_000  # smaller blocks are built, sooner than the compiler is even loaded

# The moves (j, i), from the last to the first. Those out of one row commute, so any order of them will do.
HORNER_ORDER = ((0, 2), (0, 1), (0, 3), (1, 2), (1, 3), (2, 3))
ON_ROWS = {(j, i): np.array([(j, b, i, b) for b in range(4)]) for j, i in HORNER_ORDER}
ON_COLUMNS = {(j, i): np.array([(a, j, a, i) for a in range(4)]) for j, i in HORNER_ORDER}


class Polynomial(NamedTuple):
    """The monomials' tables and keys, and the residues of their coefficients."""

    tables: Array
    keys: Array
    values: Array


@cache
def _minors() -> list[SagePolynomial]:
    """Return the four leading minors at stage 3."""
    x = matrix_ring(4).gens()
    zeros = {x[4 * i + b]: 0 for i in range(4) for b in range(4) if i + b > 3}
    return [highest_weight_polynomial([1] * k, 4).subs(zeros) for k in range(1, 5)]


def _shifted(content: Content, source: int, target: int, count: int) -> Content:
    sums = list(content)
    sums[source] -= count
    sums[target] += count
    return tuple(sums)


class Polynomials:
    """Polynomials of degree ``n``, modulo some primes. It keeps the lists of monomials until told to forget them."""

    def __init__(self, n: int, primes: Array) -> None:
        from . import kernels  # which loads the compiler

        if n >= kernels.RADIX:
            raise OverflowError("the exponents are too large for keys of 64 bits")
        self._kernels, self._primes, self._listed = kernels, primes, cache(kernels.listed)
        inverses = np.array([[pow(b, -1, p) if b else 0 for p in primes.tolist()] for b in range(n + 1)])
        self._ratios = (inverses[:, None] * np.arange(n + 1)[:, None] % primes).astype(np.int32)

    def forget(self) -> None:
        """Free the lists of monomials."""
        self._listed.cache_clear()

    def _zero(self, rows: Content, columns: Content, stage: int) -> Polynomial:
        tables, keys = self._listed(rows, columns, stage)
        return Polynomial(tables, keys, np.zeros((len(keys), len(self._primes)), dtype=np.int32))

    def _add_moved(self, total: Polynomial, old: Polynomial, moves: Array, divisor: int) -> None:
        self._kernels.add_moved(*total, old.keys, old.values, moves, self._ratios[divisor], self._primes)

    def after_column_moves(self, shape: Content, tableaux: Sequence[Moves]) -> list[Array]:
        """Return the coefficients at stage 3 of the product of minors after the moves of each tableau `\\sigma`."""
        powers = np.subtract(shape, [*shape[1:], 0]).tolist()
        product: SagePolynomial = prod(minor**power for minor, power in zip(_minors(), powers, strict=True))
        terms = product.dict()
        start, keys = self._zero(shape, shape, 3), np.array(list(map(tuple, terms))) @ self._kernels.PLACES.ravel()
        coefficients = np.array(list(map(int, terms.values())), dtype=object)
        start.values[np.searchsorted(start.keys, keys)] = residues(coefficients, self._primes)
        known: dict[Moves, tuple[Content, Polynomial]] = {(): (shape, start)}

        def after(moves: Moves) -> tuple[Content, Polynomial]:
            if moves not in known:
                j, i, count = moves[-1]
                columns, old = after((*moves[:-1], (j, i, count - 1)) if count > 1 else moves[:-1])
                columns = _shifted(columns, j, i, 1)
                known[moves] = columns, self._zero(shape, columns, 3)
                self._add_moved(known[moves][1], old, ON_COLUMNS[j, i], count)
            return known[moves]

        results = [after(tableau)[1].values for tableau in tableaux]
        known.clear()
        return results

    def after_row_moves(self, rows: Content, columns: Content, terms: Mapping[Moves, Array]) -> Polynomial:
        """Return the sum of polynomials of stage 3, each after the moves of its tableau `\\tau` of content ``rows``."""
        counted = [({(j, i): count for j, i, count in tableau}, values) for tableau, values in terms.items()]
        return self._horner(rows, columns, counted, 0, 0)

    def _horner(self, rows: Content, columns: Content, terms: list[Counted], depth: int, stage: int) -> Polynomial:
        """Return, at a ``stage``, the sum of the terms after their moves ``HORNER_ORDER[depth:]``."""
        if stage < (HORNER_ORDER[depth][0] if depth < len(HORNER_ORDER) else 3):
            known = self._horner(rows, columns, terms, depth, stage + 1)
            tables, keys = self._listed(rows, columns, stage)
            values = self._kernels.completed(tables, keys, known.keys, known.values, stage, self._ratios, self._primes)
            return Polynomial(tables, keys, values)
        if depth == len(HORNER_ORDER):
            ((_, values),) = terms  # the content and the moves determine the tableau
            return self._zero(rows, columns, 3)._replace(values=values)
        check_limits()
        (j, i), by_count = HORNER_ORDER[depth], defaultdict(list)
        for term in terms:
            by_count[term[0].get((j, i), 0)].append(term)
        total = None
        for count in range(max(by_count), -1, -1):
            before, inner = _shifted(rows, i, j, count), total
            if count in by_count:
                total = self._horner(before, columns, by_count[count], depth + 1, stage)
            else:
                total = self._zero(before, columns, stage)
            if inner is not None:
                self._add_moved(total, inner, ON_ROWS[j, i], count + 1)
        assert total is not None
        return total


def work(contents: Iterable[Content]) -> int:
    """Return a number in proportion to that of the monomials, over all pairs of contents."""
    return sum(prod(count + 1 for count in sorted(content)[:3]) for content in contents) ** 2 // 2


def _growth(shape: Content, tableau: Moves) -> int:
    """Return the most by which a tableau's moves multiply the size. No letter `j` arrives before all have left."""
    left, growth = list(shape), 1
    for j, _, count in tableau:
        growth *= comb(left[j], count)
        left[j] -= count
    return growth


def _bound(rows: PairRows, duals: Duals) -> int:
    bound = 0
    for label, dual in duals.items():
        shape = label[1:]
        minors = prod(factorial(h) ** (shape[h - 1] - (*shape, 0)[h]) for h in range(1, 5))
        bound += minors * dual.bound([_growth(shape, tau) for tau in chain(*rows.bases[shape].values())])
    return bound


def _located(rows: PairRows, tables: Array) -> tuple[Array, Array]:
    """Return which monomials stand for codes, and their variables. Most fail on a distance across the two pairs."""
    bits = patterns.bits(2)[LETTER_PATTERNS]  # [letter, word of the pair]
    differ = (bits[:, None, :, None] != bits[None, :, None, :]).reshape(16, 4)  # [two letters, a word of each pair]
    distances = tables.reshape(-1, 16) @ differ.astype(np.float32)  # exact, as no sum exceeds n
    allowed = np.isin(np.arange(rows.orbits.n + 1), (0, *rows.orbits.distances))
    candidates = np.flatnonzero(allowed[distances.astype(np.int64)].all(axis=1))
    variables = rows.locate(tables[candidates]) if len(candidates) else candidates
    return candidates[variables != FORBIDDEN], variables[variables != FORBIDDEN]


def _summed_over_columns(basis: Basis, t: int, u: int, starts: list[Array], weights: Array, primes: Array) -> Array:
    """For each `\\tau` of kind ``t``, sum the ``starts`` of the `\\sigma` of kind ``u`` in the upper triangle."""
    first = dict(zip(basis, accumulate(map(len, basis.values()), initial=0), strict=False))
    sigma, tau = first[u] + np.arange(len(basis[u]))[:, None], first[t] + np.arange(len(basis[t]))
    patch = weights[entry_index(len(starts), sigma, np.maximum(sigma, tau))] * (sigma <= tau)[..., None]
    polynomials = np.array(starts[first[u] : first[u] + len(basis[u])])
    return contracted(patch, polynomials, primes).astype(np.int32, order="C")


def _coefficients(rows: PairRows, duals: Duals, primes: Array) -> Array:
    ring, starts, weights = Polynomials(rows.orbits.n, primes), {}, {}
    for label, dual in duals.items():
        check_limits()
        shape = label[1:]
        starts[shape] = ring.after_column_moves(shape, list(chain(*rows.bases[shape].values())))
        weights[shape] = dual.weight_residues(primes)
        ring.forget()
    total = np.zeros((len(rows.orbits), len(primes)), dtype=np.int64)
    for u in rows.contents:
        for t in (t for t in rows.contents if t >= u):
            terms: dict[Moves, Array] = {}
            for shape in starts:
                if t in (basis := rows.bases[shape]) and u in basis:
                    sums = _summed_over_columns(basis, t, u, starts[shape], weights[shape], primes)
                    terms.update(zip(basis[t], sums, strict=True))
            if terms:
                tables, _, values = ring.after_row_moves(rows.contents[t], rows.contents[u], terms)
                codes, variables = _located(rows, tables)
                variables, sums = residues_by_key(variables, values[codes].astype(np.int64), primes)
                total[variables] = (total[variables] + sums) % primes
        ring.forget()  # the next monomials have other column sums
    return total


def pull_back_pairs(rows: PairRows, duals: Duals, total: BlockSum) -> None:
    """Add the inner products of the blocks with their duals to a sum."""
    if work(rows.contents.values()) < COMPILED_WORK or rows.orbits.n > COMPILED_LENGTH:
        for block in rows.exact_blocks():
            if block.label in duals:
                total.add(block, duals[block.label].weights())
        return
    if not rows.zero_words:
        duals = without_empty_row(rows.empty_row(), duals, total)
    total.add_terms(np.arange(len(rows.orbits)), exactly(_bound(rows, duals), partial(_coefficients, rows, duals)))
