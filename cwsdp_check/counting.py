"""
The added inequalities that the spaces share. The method of a kind checks that it holds, and yields its left side.

Those of the kinds size and parity hold only for codes of some sizes, which are noted for proof.py to discharge.
"""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from fractions import Fraction
from math import comb, lcm, prod
from typing import Any

from .document import Label
from .one_word import krawtchouk
from .portable import zip
from .refusal import CannotCheck, require
from .space import AnySpace, Counts, Orbit, Terms

# For each kind: how many numbers come before the cells, and its degree.
SHARED = {"count": (1, 1), "shorten": (1, 1), "size": (1, 1), "integer": (1, 2), "capped": (2, 3), "double": (2, 4)}
MAX_PARITY_CLASSES = 4096  # as in docs/formats.md


def multiply(f: list[int], g: list[int]) -> list[int]:
    """The product of two polynomials, with the constant terms first."""
    result = [0] * (len(f) + len(g) - 1)
    for a, x in enumerate(f):
        for b, y in enumerate(g):
            result[a + b] += x * y
    return result


def vanishing(j: int) -> list[int]:
    """(N - j) (N - j - 1), which is not negative at any integer."""
    return multiply([-j, 1], [-j - 1, 1])


def require_bound(claimed: int, proved: int) -> None:
    require(claimed >= proved, f"it needs the bound {claimed}, but the recursions and premises give only {proved}")


def prime_power(q: int) -> tuple[int, int]:
    """The prime p and the exponent m with q = p^m."""
    p = next(p for p in range(2, q + 1) if q % p == 0)
    m = next(m for m in range(1, q) if p**m >= q)
    require(p**m == q, f"it needs a prime power of letters, not {q}")
    return p, m


def products(column: int, p: int, r: int) -> list[int]:
    """The inner products modulo p of the r digits of a column with all vectors, of which the zero vector is first."""
    found = [0]
    for place in range(r):
        digit = column // p**place % p
        found = [(x + multiple * digit) % p for multiple in range(p) for x in found]
    return found


def row_weights(columns: Counts, p: int, m: int, r: int) -> Counter[int]:
    """Count the combinations of the r rows, but for the empty one, by their weights. Each point has m columns."""
    weights = [0] * p**r
    for start in range(0, len(columns), m):
        letters = zip(*(products(column, p, r) for column in columns[start : start + m]), strict=True)
        weights = [weight + any(letter) for weight, letter in zip(weights, letters, strict=True)]
    return Counter(weights[1:])


class Counting(ABC):
    """A *marking* prescribes the letters at some points, and N counts the code words that match it."""

    kinds = frozenset(SHARED)

    def __init__(self, space: AnySpace, words: int) -> None:
        self.space, self.words = space, words
        self.at_most: set[int] = set()  # the sizes that the labels assume
        self.exactly: set[int] = set()
        self.known_tuples: dict[tuple[Counts, int], dict[Counts, Counter[Orbit]]] = {}

    @abstractmethod
    def arguments(self, label: Label) -> list[Any]:
        """Cut a label into its numbers and lists."""

    @abstractmethod
    def type_bound(self, cells: Counts, word: Counts) -> int:
        """The recursions' bound on the code words of a type, which must be that of a word."""

    @abstractmethod
    def marking_bound(self, cells: Counts, *marking: Counts) -> int:
        """The recursions' bound on N. The marking must fit the cells."""

    @abstractmethod
    def slack(self, bound: int, cells: Counts, *marking: Counts) -> Terms:
        """The mean of x_D (bound - N)."""

    @abstractmethod
    def moments(self, polynomial: list[int], cells: Counts, *marking: Counts) -> Terms:
        """The mean of x_D times a polynomial in N, summed over all markings with these numbers."""

    @abstractmethod
    def agreeing(self, cells: Counts, longer: Counts) -> Counts:
        """For each number of a marking, at how many such points all the words agree that follow those of D."""

    def require_fixed(self, cells: Counts, degree: int) -> None:
        self.space.require_code(cells)
        require(self.space.size(cells) + degree <= self.words, "it has more words than the level's variables")
        require(degree > 1 or self.space.size(cells) > 0, "it needs a fixed word")

    def linear(self, label: Label) -> Terms:
        """The terms of any kind but local."""
        return getattr(self, label[0])(*self.arguments(label))

    def count(self, bound: int, cells: Counts, word: Counts) -> Terms:
        require_bound(bound, self.type_bound(cells, word))
        yield self.space.orbit(cells), bound
        yield self.space.orbit(self.space.joined(cells, word)), -self.space.words_of_type(cells, word)

    def shorten(self, bound: int, cells: Counts, *marking: Counts) -> Terms:
        require_bound(bound, self.marking_bound(cells, *marking))
        return self.slack(bound, cells, *marking)

    def size(self, bound: int, cells: Counts) -> Terms:
        self.at_most.add(bound)
        yield self.space.orbit(cells), bound
        for word, orbit in self.space.extensions(cells).items():
            yield orbit, -self.space.words_of_type(cells, word)

    def integer(self, j: int, cells: Counts, *marking: Counts) -> Terms:
        return self.moments(vanishing(j), cells, *marking)

    def capped(self, bound: int, j: int, cells: Counts, *marking: Counts) -> Terms:
        require_bound(bound, self.marking_bound(cells, *marking))
        return self.moments(multiply(vanishing(j), [bound, -1]), cells, *marking)

    def double(self, j: int, k: int, cells: Counts, *marking: Counts) -> Terms:
        return self.moments(multiply(vanishing(j), vanishing(k)), cells, *marking)

    def parity(self, numbers: Counts) -> Terms:
        """Parseval's identity for the classes into which a matrix modulo p sorts a code of exactly so many words."""
        space, n, q = self.space, self.space.n, self.space.q
        p, m = prime_power(q)
        require(len(numbers) == 2 + n * m, "the label has the wrong length")
        (words, r), columns = numbers[:2], numbers[2:]
        require(r >= 0, "the number of rows is negative")
        if r > MAX_PARITY_CLASSES.bit_length() or p**r > MAX_PARITY_CLASSES:  # the first test spares a huge power
            raise CannotCheck(f"its {p}^{r} classes are above this checker's limit of {MAX_PARITY_CLASSES}")
        classes, digits = p**r, "bits" if p == 2 else f"digits in base {p}"
        require(all(0 <= column < classes for column in columns), f"the columns do not have r {digits}")
        self.exactly.add(words)
        weights, table = row_weights(columns, p, m, r), krawtchouk(n, q)
        side = {  # K_i(0) is the number of words of weight i
            i: Fraction(words * sum(number * table[i][k] for k, number in weights.items()), table[i][0])
            for i in (0, *space.distances)
        }
        side[0] -= words % classes * (classes - words % classes)
        coefficients = {cells: side[space.distance(cells, 0, 1)] * number for cells, number in space.pairs().items()}
        common = lcm(*(c.denominator for c in coefficients.values()))
        return ((space.orbit(cells), int(c * common)) for cells, c in coefficients.items())

    def power(self, factor: int, cells: Counts, r: int, given: Counts) -> Terms:
        """A multiple of the mean of x_D N^r, summed over the markings. Each list of r words counts those it matches."""
        for agreeing, orbits in self.tuples(cells, r).items():
            if weight := prod(map(comb, agreeing, given)) * factor:
                yield from ((orbit, weight * number) for orbit, number in orbits.items())

    def tuples(self, cells: Counts, r: int) -> dict[Counts, Counter[Orbit]]:
        """Count the lists of r words by the points at which they all agree, and by their orbit with D."""
        if (cells, r) not in self.known_tuples:
            space = self.space
            lists = [(cells, space.orbit(cells), 1)]
            for _ in range(r):
                lists = [
                    (space.joined(old, word), orbit, number * space.words_of_type(old, word))
                    for old, _, number in lists
                    for word, orbit in space.extensions(old).items()
                ]
            found = self.known_tuples[cells, r] = defaultdict(Counter)
            for longer, orbit, number in lists:
                found[self.agreeing(cells, longer)][orbit] += number
        return self.known_tuples[cells, r]
