"""
A certificate's dual matrices, brought to a common denominator, as integers and as residues.

Integers of size at most `B` are determined by their residues modulo primes whose product exceeds `2B`, by the
Chinese remainder theorem. Nothing is left to chance: each caller proves its bound `B`.

An array of residues has the primes on its last axis, and entries from 0 to below the prime.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import isqrt, lcm, prod
from typing import NamedTuple

import numpy as np
import scipy

from ...errors import CannotCheck
from ...model.arrays import EXACT_FLOAT_LIMIT, INT64_LIMIT, Array, magnitude, run_starts, upper_triangle
from ...model.block import Label
from ...model.blocks.matrix import EmptyRow
from ...support.limits import check_limits
from ..claim import Factor
from ..limits import MAX_DENOMINATOR_BITS
from .limbs import BlockSum, gram

PRIME_LIMIT = 250_000_000  # below 2^28
MAX_PRODUCTS = INT64_LIMIT // PRIME_LIMIT**2 - 1  # a residue and so many products of two add up within 64 bits
PRIMES_AT_ONCE = 10  # limits the memory
PLAIN_ORDER = 10  # up to here Python multiplies matrices sooner than they are split into digits
HALF = 2**14  # a residue has two digits in this base
COLUMNS_AT_ONCE = EXACT_FLOAT_LIMIT // (HALF * PRIME_LIMIT)  # doubles add so many digits times residues exactly


@cache
def _prime_below(limit: int) -> int:
    divisors = np.arange(2, isqrt(limit) + 1)
    return next(candidate for candidate in range(limit - 1, 0, -1) if (candidate % divisors).all())


def exactly(bound: int, compute: Callable[[Array], Array]) -> Array:
    """
    Return the Python integers, of size at most ``bound``, whose residues ``compute(primes)`` gives.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.proof.pullback.duals import exactly, residues
        sage: numbers = np.array([int(-3^500), int(7)], dtype=object)
        sage: exactly(int(3^500), lambda primes: residues(numbers, primes)).tolist() == [-3^500, 7]
        True
    """
    primes = [_prime_below(PRIME_LIMIT)]
    while prod(primes) <= 2 * bound:
        primes.append(_prime_below(primes[-1]))
    modulus, total = prod(primes), np.zeros((), dtype=object)
    for batch in np.array_split(np.array(primes), -(-len(primes) // PRIMES_AT_ONCE)):
        check_limits()
        # Each unit is one modulo its own prime, and zero modulo the others.
        units = [modulus // p * pow(modulus // p, -1, p) for p in batch.tolist()]
        total = total + compute(batch).astype(object) @ np.array(units, dtype=object)
    return np.asarray((total + bound) % modulus - bound)


def residues(numbers: Array, primes: Array) -> Array:
    """Return the residues of an array of machine or Python integers."""
    return np.asarray(numbers[..., None] % primes.astype(numbers.dtype), dtype=np.int64)


def residues_by_key(keys: Array, terms: Array, primes: Array) -> tuple[Array, Array]:
    """Return the distinct keys in order, and the residues of the sum of each one's terms, which may be unreduced."""
    order = np.argsort(keys, kind="stable")
    starts = np.append(run_starts(keys[order]), len(keys))
    if magnitude(terms) * magnitude(np.diff(starts)) >= INT64_LIMIT:
        terms = terms % primes  # which leaves room for more terms than any memory holds
    adder = scipy.sparse.csr_matrix((np.ones_like(order), order, starts), shape=(len(starts) - 1, len(keys)))
    return keys[order[starts[:-1]]], adder @ terms % primes


def contracted(first: Array, second: Array, primes: Array) -> Array:
    """Return ``[a, b]``: the residues of the sum over `k` of ``first[k, a] * second[k, b]``."""
    total = np.zeros((first.shape[1], second.shape[1], len(primes)), dtype=np.int64)
    for k in range(0, len(first), MAX_PRODUCTS):
        part = slice(k, k + MAX_PRODUCTS)
        products = np.matmul(first[part].transpose(2, 1, 0), second[part].transpose(2, 0, 1), dtype=np.int64)
        total = (total + products.transpose(1, 2, 0)) % primes
    return total


def _multiplier(factor: Factor) -> Fraction:
    """Return the number by which a factor's dual matrix differs from an integer one."""
    return factor.scale * Fraction(4) ** min(factor.exponents)


def common_denominator(factors: Iterable[Factor]) -> int:
    """Return a number that makes all the dual matrices integer ones."""
    denominator = 1
    for factor in factors:
        if factor.columns:
            denominator = lcm(denominator, _multiplier(factor).denominator)
        if denominator.bit_length() > MAX_DENOMINATOR_BITS:
            raise CannotCheck(f"the common denominator of the scales has more than {MAX_DENOMINATOR_BITS} bits")
    return denominator


class Dual(NamedTuple):
    """
    The integer matrix `Z`, which is ``multiplier`` times the Gram matrix of the ``vectors[:, r] * 2^shifts[r]``.

    Its *weights* are its upper triangle, doubled off the diagonal: what multiplies each entry of the block.
    """

    vectors: Array
    shifts: Array
    multiplier: int

    @classmethod
    def of(cls, factor: Factor, denominator: int) -> "Dual":
        """Return a factor's dual matrix times the common denominator."""
        padded = [[0] * (len(factor.exponents) - len(column)) + column for column in factor.columns]
        try:
            vectors = np.array(padded, dtype=np.int64)
        except OverflowError:
            vectors = np.array(padded, dtype=object)
        return cls(vectors, np.array(factor.exponents) - min(factor.exponents), int(_multiplier(factor) * denominator))

    def weights(self) -> Array:
        """Return the weights, as Python integers."""
        rows, columns = upper_triangle(len(self.shifts))
        if len(self.shifts) > PLAIN_ORDER:
            upper = gram(self.vectors, rows, columns)
        else:
            upper = (self.vectors.T.astype(object) @ self.vectors.astype(object))[rows, columns]
        return upper * self.multiplier << (self.shifts[rows] + self.shifts[columns] + (rows != columns)).astype(object)

    def weight_residues(self, primes: Array) -> Array:
        """Return the residues of the weights. The products are taken in doubles, a digit at a time."""
        rows, columns = upper_triangle(len(self.shifts))
        powers = residues(1 << self.shifts.astype(object), primes)
        vectors = np.moveaxis(residues(self.vectors, primes) * powers % primes, 2, 0)  # [prime, column, row]
        total = np.zeros((len(rows), len(primes)), dtype=np.int64)
        for first in range(0, len(self.vectors), COLUMNS_AT_ONCE):
            part = np.ascontiguousarray(vectors[:, first : first + COLUMNS_AT_ONCE])
            high, low = (
                (digit.astype(float).transpose(0, 2, 1) @ part.astype(float))[:, rows, columns].T.astype(np.int64)
                for digit in (part // HALF, part & (HALF - 1))
            )
            total = (total + high % primes * HALF + low) % primes
        multiplier = residues(np.array([self.multiplier], dtype=object), primes)
        return np.asarray((total << (rows != columns)[:, None]) * multiplier % primes)

    def bound(self, sizes: Sequence[int] | int = 1) -> int:
        """Return a bound on the sum of all ``|Z[i, j]| * sizes[i] * sizes[j]``, from each row's largest number."""
        largest = np.maximum(self.vectors.max(axis=0).astype(object), -self.vectors.min(axis=0).astype(object))
        row_sum = ((largest << self.shifts.astype(object)) * np.array(sizes, dtype=object)).sum()
        return int(self.multiplier * len(self.vectors) * row_sum**2)

    def split(self) -> tuple[Array, "Dual"]:
        """Return the weights of the first row, as Python integers, and the matrix without that row."""
        products = self.vectors[:, 0].astype(object) @ self.vectors.astype(object)
        shifts = self.shifts[0] + self.shifts + (np.arange(len(self.shifts)) > 0)
        rest = Dual(self.vectors[:, 1:], self.shifts[1:], self.multiplier)
        return products * self.multiplier << shifts.astype(object), rest


Duals = Mapping[Label, Dual]  # idle blocks have none


def without_empty_row(row: EmptyRow, duals: Duals, total: BlockSum) -> Duals:
    """Add the terms of the row of the empty set to a sum, and return the duals without that row."""
    if row.label not in duals:
        return duals
    weights, rest = duals[row.label].split()
    total.add_terms(row.variables, weights * row.values.astype(object))
    return {**duals, row.label: rest}
