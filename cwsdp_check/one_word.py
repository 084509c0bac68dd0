"""The entries of blocks whose rows are single words, by Schrijver's formula."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from math import comb
from operator import mul

from .document import Matrix
from .portable import zip
from .refusal import require
from .space import Counts
from .symmetry import Row


def beta(m: int, k: int, i: int, j: int, s: int) -> int:
    """The entry (i, j) in block k of the 0/1 matrix of the pairs of subsets of m points that share s points."""
    return sum(
        (-1) ** (u - s) * comb(u, s) * comb(m - 2 * k, u - k) * comb(m - k - u, i - u) * comb(m - k - u, j - u)
        for u in range(max(k, s), min(i, j, m - k) + 1)
    )


@cache
def meetings(m: int, i: int, j: int) -> list[Counts]:
    """How i and j of m points can meet: the numbers in neither set, only the first, only the second, and both."""
    return [(m - i - j + s, i - s, j - s, s) for s in range(max(0, i + j - m), min(i, j) + 1)]


@cache
def betas(m: int, i: int, j: int) -> Matrix:
    """A row for each meeting, and a column for each shape."""
    return [[beta(m, k, i, j, s) for k in range(min(i, j, m - i, m - j) + 1)] for *_, s in meetings(m, i, j)]


@cache
def krawtchouk(m: int, q: int = 2) -> Matrix:
    """Entry (i, k) is K_i(k), the sum of a character of weight k over the words of weight i."""

    def number(i: int, k: int) -> int:
        return sum((-1) ** s * comb(k, s) * comb(m - k, i - s) * (q - 1) ** (i - s) for s in range(i + 1))

    return [[number(i, k) for k in range(m + 1)] for i in range(m + 1)]


def transform(tensor: Mapping[Counts, int], tables: Sequence[Matrix]) -> list[int]:
    """Apply the tensor product of the tables, one axis at a time. The result is in lexicographic order."""
    values = [tensor.get(index, 0) for index in product(*(range(len(table[0])) for table in tables))]
    for table in reversed(tables):  # each pass uses up the last axis, and puts the new one first
        width = len(table[0])
        lines = [values[start : start + width] for start in range(0, len(values), width)]
        values = [sum(map(mul, row, line)) for row in table for line in lines]
    return values


class Pairing:
    """The sum of <Z, U^T M U> over some blocks of one symmetric matrix M, as a combination of the entries of M."""

    def __init__(self, cells: Counts) -> None:
        self.cells = cells
        self.weights: dict[tuple[Counts, Counts], Counter[Counts]] = defaultdict(Counter)  # by two types and a shape

    def add(self, shape: Counts, rows: list[Row], dual: Matrix) -> None:
        """Add a block. Summing over a group on both sides gives its order times the entries of the docs."""
        require(len(dual) == len(rows), f"the block has {len(rows)} rows, not {len(dual)}")
        for a, line in enumerate(dual):
            for b, entry in enumerate(line):
                weight, rest = divmod(entry * (1 + (a != b)), len(rows[0]))
                require(rest == 0, "the common denominator is wrong")
                if weight:
                    for (i, sign), (j, other) in product(rows[a], rows[b]):
                        self.weights[min(i, j), max(i, j)][shape] += sign * other * weight

    def entries(self) -> Iterator[tuple[Counts, int]]:
        """Yield the cells with the row's and the column's word appended, and the weight of that entry of M."""
        for (i, j), weights in self.weights.items():
            values = transform(weights, list(map(betas, self.cells, i, j)))
            for meeting, value in zip(product(*map(meetings, self.cells, i, j)), values, strict=True):
                if value:
                    yield sum(zip(*meeting, strict=True), ()), value
