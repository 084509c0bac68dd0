"""
Print a square code, or show that there is none:  python records/square_codes.py 29 14 11

A square code has n words of length n, and each point lies in w of them. The search is exhaustive, and exact.
docs/results.md has its proof, and the names used here.
"""

import argparse
from functools import cache, reduce
from math import isqrt, prod
from typing import NamedTuple

import numpy as np
from sage.all import GF, ZZ, Partitions, block_diagonal_matrix, matrix

from sage_cwsdp import ConstantWeightCode
from sage_cwsdp.codes.packed import popcount
from sage_cwsdp.model.johnson import Johnson

PRIME = 2**31 - 1  # an equation between fractions holds modulo it too, and 64 bits hold sums of residues
MAX_LENGTH = 30  # the columns of a single cycle take about a gigabyte there
CHUNK = 2**16


class Parts(NamedTuple):
    """Parts of columns on some cycles of words: their bits, ones, adjacent ones, and share of x^T (a - E)^-1 x."""

    length: int
    bits: np.ndarray
    ones: np.ndarray
    adjacent: np.ndarray
    form: np.ndarray


def ones(bits):
    return popcount(bits.astype(np.uint64)).astype(np.int64)


def rotated(bits, step, length):
    return (bits >> step | bits << (length - step)) & (2**length - 1)


def unpacked(bits, length):
    return bits[:, None] >> np.arange(length) & 1


def rank(columns, n):
    """Return the rank over the rationals, which is that of the Gram matrix."""
    gram = np.zeros((n, n), dtype=np.int64)
    for start in range(0, len(columns), CHUNK):
        rows = np.ascontiguousarray(unpacked(columns[start : start + CHUNK], n).T)
        gram += rows @ rows.T
    return matrix(ZZ, gram.tolist()).rank()


@cache
def shapes(length):
    """Return, for each pattern on a cycle, the least of its rotations and reflections."""
    bits = np.arange(2**length)
    mirrored = unpacked(bits, length)[:, ::-1] @ 2 ** np.arange(length)
    return reduce(np.minimum, (rotated(side, step, length) for side in (bits, mirrored) for step in range(length)))


def orbit_numbers(columns, cycles):
    """Number the columns' orbits under turning, reflecting and exchanging the cycles."""
    starts = np.cumsum([0, *cycles[:-1]])
    keys = [2**c + shapes(c)[columns >> start & (2**c - 1)] for start, c in zip(starts, cycles, strict=True)]
    return np.unique(np.sort(keys, axis=0), axis=1, return_inverse=True)[1].ravel()


class SquareCode:
    """The supposed code. Its cases are the cycle lengths of E."""

    def __init__(self, n, d, w):
        self.n, self.w, self.a, self.overlap = n, w, d // 2, w - d // 2
        if d % 2 or self.a < 3 or self.overlap < 1 or w * (w - 1) != self.overlap * (n - 1) - 2:
            raise ValueError("the method needs an even d >= 6, and w (w - 1) = (w - d/2) (n - 1) - 2")
        if n > MAX_LENGTH:
            raise ValueError(f"the method lists columns only up to the length {MAX_LENGTH}")
        self.product = int(GF(PRIME)(self.overlap) / (self.a - 2))  # x^T (a - E)^-1 y, for two different columns
        self._on_cycle = cache(self._parts_on_cycle)

    def _block(self, length):
        """Return a - E on one cycle; a cycle of two words is a double edge."""
        return matrix(ZZ, length, lambda i, j: self.a * (i == j) - ((i - j) % length == 1) - ((j - i) % length == 1))

    def _fits(self, length, weights, adjacent):
        return (weights <= self.w) & (weights + self.n - length >= self.w) & (adjacent < self.overlap)

    def _parts_on_cycle(self, length):
        bits = np.zeros(1, dtype=np.int64)
        for position in range(length):
            bits = np.concatenate([bits, bits | 1 << position])
            bits = bits[self._fits(position + 1, ones(bits), ones(bits & bits >> 1))]
        circulant = self._block(length).change_ring(GF(PRIME)).inverse()[0]
        form = sum(int(entry) * ones(bits & rotated(bits, step, length)) for step, entry in enumerate(circulant))
        return Parts(length, bits, ones(bits), ones(bits & rotated(bits, 1, length)), form % PRIME)

    def _joined(self, first, second, i, j):
        """Return the parts ``first[i]`` followed by ``second[j]``, where they fit in a column."""
        length = first.length + second.length
        weights, adjacent = first.ones[i] + second.ones[j], first.adjacent[i] + second.adjacent[j]
        fits = self._fits(length, weights, adjacent)
        i, j = i[fits], j[fits]
        bits, form = first.bits[i] | second.bits[j] << first.length, (first.form[i] + second.form[j]) % PRIME
        return Parts(length, bits, weights[fits], adjacent[fits], form)

    def _parts(self, cycles):
        def all_pairs(first, second):
            return self._joined(first, second, *np.indices((len(first.bits), len(second.bits))).reshape(2, -1))

        return reduce(all_pairs, map(self._on_cycle, cycles)) if cycles else Parts(0, *np.zeros((4, 1), dtype=np.int64))

    def columns(self, cycles):
        """Return all x of weight w with x^T G^-1 x = 1 and few adjacent ones, by meeting in the middle."""
        middle = min(range(len(cycles)), key=lambda cut: abs(2 * sum(cycles[:cut]) - self.n))
        first, second = self._parts(cycles[:middle]), self._parts(cycles[middle:])
        keys = second.ones * PRIME + second.form
        wanted = (self.w - first.ones) * PRIME + (1 + self.product - first.form) % PRIME
        order = np.argsort(keys)
        low, high = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
        i = np.repeat(np.arange(len(wanted)), high - low)
        j = order[np.arange(len(i)) + np.repeat(high - np.cumsum(high - low), high - low)]
        return self._joined(first, second, i, j).bits

    def _completed(self, chosen, columns, inverse):
        """Return n columns: the ``chosen``, and some of those ``columns`` that go with the last of them."""
        if len(chosen) == self.n:
            return chosen
        image = inverse @ unpacked(np.array(chosen[-1:]), self.n)[0]
        partners = columns[unpacked(columns, self.n) @ image % PRIME == self.product]
        for position, column in enumerate(partners):
            if len(chosen) + rank(partners[position:], self.n) < self.n:
                break
            if found := self._completed([*chosen, column], partners[position + 1 :], inverse):
                return found
        return None

    def find(self, cycles):
        """Return a code with these cycles, or None if there is none."""
        columns = self.columns(cycles)
        while rank(columns, self.n) == self.n:
            inverse = block_diagonal_matrix(list(map(self._block, cycles))).change_ring(GF(PRIME)).inverse()
            orbits = orbit_numbers(columns, cycles)
            largest = orbits == np.bincount(orbits).argmax()
            if found := self._completed([columns[largest][0]], columns, np.array(inverse.lift().rows(), np.int64)):
                code = ConstantWeightCode(unpacked(np.array(found), self.n).T.tolist())
                code.require_distance(2 * self.a)
                return code
            columns = columns[~largest]
        return None

    def cases(self):
        """Return the cycle lengths, in ascending order, for which the determinant of G is a square."""
        determinants = {length: int(self._block(length).det()) for length in range(2, self.n + 1)}
        everything = [tuple(map(int, reversed(cycles))) for cycles in Partitions(self.n, min_part=2)]
        squares = {cycles: (self.a - 2) * prod(map(determinants.get, cycles)) for cycles in everything}
        return [cycles for cycles, number in squares.items() if isqrt(number) ** 2 == number]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "ndw":
        parser.add_argument(name, type=int)
    n, d, w = vars(parser.parse_args(arguments)).values()
    try:
        square = SquareCode(n, d, w)
    except ValueError as error:
        parser.error(str(error))
    cases = square.cases()
    if code := next(filter(None, map(square.find, cases)), None):
        print(*(f"{word:0{n}b}" for word in code.integers()), sep="\n")
    elif Johnson(d).bound((n - 1, w - 1)) <= w:
        print(f"A({n},{d},{w}) < {n}: none of the {len(cases)} cases has a code")
    else:
        print(f"no code of {n} words has each point in {w} of them")


if __name__ == "__main__":
    main()
