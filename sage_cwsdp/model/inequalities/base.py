"""What all kinds of inequality share: the form of a label, and the facts from which they are derived."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from math import inf, prod
from typing import ClassVar, NamedTuple

import numpy as np

from ...errors import CannotCheck
from ...support.limits import check_limits
from ..arrays import Array, binomials, sum_by_key
from ..block import Block, Label
from ..blocks.fixed_words import compatible_types
from ..blocks.matrix import Matrix
from ..johnson import Johnson, TooManySteps
from ..orbits import Orbits
from ..patterns import Patterns
from ..spaces import BinarySpace, Space


class Joins(NamedTuple):
    """The ways for some words, which may repeat, to join fixed words; one row for each kind of way."""

    shared: Array  # the marking of all points at which the new words have one letter, its lists side by side
    variables: Array
    counts: Array


def _repetitions(patterns: Patterns, tuples: Array) -> Iterator[Array]:
    """Yield the tuples with each of their different words once more at the end."""
    k = patterns.word_count(tuples)
    for b in range(k):
        is_new = np.ones(len(tuples), dtype=bool)
        for a in range(b):
            is_new &= patterns.distance(tuples, a, b) > 0
        yield patterns.restrict(tuples[is_new], [*range(k), b])


def joins(orbits: Orbits, regions: Array, words: int) -> Joins:
    """
    Return the ways for an ordered tuple of one or more ``words`` to join the fixed words.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.inequalities.base import joins
        sage: from sage_cwsdp import CWBound
        sage: joins(CWBound(7, 4, 3).program("A3").space, np.array([4, 3]), 1).counts.tolist()
        [1, 18, 4]
    """
    ambient, patterns, tuples = orbits.ambient, orbits.ambient.patterns, regions[None]
    for _ in range(words):
        check_limits()
        # Asking for the distance zero too would keep ``extend`` from dropping words that are too close.
        tuples = np.concatenate([ambient.extend(tuples, orbits.distances), *_repetitions(patterns, tuples)])
    table = np.column_stack([patterns.shared(tuples, patterns.word_count(regions)), orbits.locate(tuples)])
    as_bytes = table.astype(">u4", order="C").view(f"V{4 * table.shape[1]}").ravel()  # which sort faster than rows
    _, first, row = np.unique(as_bytes, return_index=True, return_inverse=True)
    rows = table[first]
    counts = sum_by_key(row, ambient.tuple_counts(tuples) // ambient.tuple_counts(regions[None])[0])[1]
    return Joins(rows[:, :-1], rows[:, -1], counts)


class Occupancies:
    """Means of polynomials in the number `N` of code words with given letters."""

    def __init__(self, orbits: Orbits) -> None:
        self.orbits = orbits
        self._joins = cache(lambda regions, words: joins(orbits, np.array(regions), words))

    def joins(self, regions: Array, words: int) -> Joins:
        """Return :func:`joins`, computed once."""
        return self._joins(tuple(regions.tolist()), words)

    def block(self, label: Label, coefficients: Sequence[int], regions: Array, *marking: Array) -> Block:
        """Return the mean of the polynomial times the fixed words' indicators, summed over all such markings."""
        ambient, table, marks = self.orbits.ambient, binomials(self.orbits.n), np.concatenate(marking)
        variables = [self.orbits.locate(regions[None])]
        placements = ambient.patterns.placements(regions, marking) * ambient.values_of_a_mark(regions) ** int(
            marks.sum()
        )
        values = [np.array([coefficients[0] * placements], dtype=object)]
        for power, coefficient in enumerate(coefficients[1:], 1):
            ways = self.joins(regions, power)
            fit = (ways.shared >= marks).all(axis=1)
            markings = table[ways.shared[fit], marks].prod(axis=1)
            variables.append(ways.variables[fit])
            values.append(coefficient * ways.counts[fit] * markings)
        return Block.linear(label, np.concatenate(variables), np.concatenate(values))


class InvalidCut(ValueError):
    """A label does not describe an inequality that can be derived."""


class CutOverLimit(InvalidCut, CannotCheck):
    """An inequality asks for more work than a limit allows. It may well be true."""


class Neighbourhood(NamedTuple):
    """The orbit of some fixed words, the types of the words that can join them, and the orbit made by each."""

    base: int
    types: Array
    variables: Array


class Neighbourhoods:
    """The neighbourhood of any fixed words, computed once."""

    def __init__(self, orbits: Orbits) -> None:
        self.orbits = orbits
        self._known: dict[tuple[int, ...], Neighbourhood] = {}

    def __call__(self, regions: Array) -> Neighbourhood:
        key = tuple(regions.tolist())
        if key not in self._known:
            types, locate = compatible_types(self.orbits, regions), self.orbits.locate
            joined = self.orbits.ambient.patterns.joined
            self._known[key] = Neighbourhood(int(locate(regions[None])[0]), types, locate(joined(regions, types)))
        return self._known[key]


class Facts:
    """The orbits of a program, and the proved bounds on other codes on which its inequalities may rest."""

    def __init__(self, orbits: Orbits, johnson: Johnson) -> None:
        self.orbits, self.ambient, self.johnson = orbits, orbits.ambient, johnson
        self.around, self.occupancies = Neighbourhoods(orbits), Occupancies(orbits)


class SizeAssumption(NamedTuple):
    """What an inequality assumes of the number of code words."""

    at_least: float = 0
    at_most: float = inf


class Inequality(ABC):
    """One inequality, derived from its label alone. Making it raises ``InvalidCut`` unless it is proved."""

    name: ClassVar[str]  # the first item of the label
    # The class of the spaces in which it is proved.
    proved_in: ClassVar[type[Space]] = BinarySpace  # type: ignore[type-abstract]

    def __init__(self, facts: Facts, label: Label) -> None:
        self.facts, self.label = facts, label
        if not isinstance(facts.ambient, self.proved_in):
            raise self.invalid(f"is for {self.proved_in.name} codes only")
        self.read(label[1:])
        try:
            self.derive()
        except TooManySteps as error:
            raise self.over_limit(f"cannot be derived: {error}") from None

    def invalid(self, fault: str) -> InvalidCut:
        """Return the error that names this inequality."""
        return InvalidCut(f"the inequality {self.label} {fault}")

    def over_limit(self, fault: str) -> CutOverLimit:
        """Return the error for an inequality that is too much work to check."""
        return CutOverLimit(f"the inequality {self.label} {fault}")

    def require_limit(self, assumed: int, proved: int) -> None:
        """Refuse a limit below the proved one."""
        if assumed < proved:
            raise self.invalid(f"assumes the bound {assumed}, but only {proved} is proved")

    @abstractmethod
    def read(self, numbers: Label) -> None:
        """Split the rest of the label, and check its form."""

    @abstractmethod
    def derive(self) -> None:
        """Check the fact about codes on which the inequality rests."""

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        """Return the sizes of the codes for which the inequality holds."""
        return SizeAssumption()

    def work(self) -> float:
        """Return about the number of terms that building it takes, or its whole batch."""
        return 0.0

    @classmethod
    def batch(cls, label: Label) -> Hashable | None:
        """Return a key, if inequalities with the same key are best built together, after all others."""
        return None

    @abstractmethod
    def matrix(self, batch: Sequence["Inequality"]) -> Matrix | Block:
        """Return the block, or the matrix of a batch, of which this inequality is the first."""


class AroundWords(Inequality):
    """
    An inequality that is multiplied by `x_D`, the indicator that some fixed words `D` are in the code.

    Its label has some ``numbers``, the ``regions`` of `D`, and further ``lists`` with one number for each region.
    Over more than two letters, one list with a number for each class takes the place of those.
    """

    number_count: ClassVar[int] = 1
    list_count: ClassVar[int]  # without the regions
    marked_lists: ClassVar[int]  # so many of the lists, from the first, mark disjoint points
    degree: ClassVar[int]  # the words that its terms add to the fixed ones
    fewest_words: ClassVar[int] = 0

    def read(self, numbers: Label) -> None:
        orbits, patterns, listed = self.facts.orbits, self.facts.ambient.patterns, numbers[self.number_count :]
        layouts = (
            [len(patterns.letters(words)), *patterns.list_lengths(words, self.list_count)]
            for words in range(self.fewest_words, orbits.max_size - self.degree + 1)
        )
        lengths = next((lengths for lengths in layouts if sum(lengths) == len(listed)), None)
        if lengths is None or not all(0 <= number <= orbits.n for number in listed):
            raise self.invalid("is of no known form for this level")
        self.numbers = numbers[: self.number_count]
        self.regions, *self.lists = np.split(np.array(listed), np.cumsum(lengths[:-1], dtype=int))
        distances = patterns.orbit(listed[: lengths[0]]).distances
        if not self.facts.ambient.holds(self.regions) or not {0, *orbits.distances} >= set(distances):
            raise self.invalid("has fixed words that are no code")
        if not patterns.fits(self.regions, self.lists[: self.marked_lists]):
            raise self.invalid("marks more points than a region has")

    def marked_limit(self) -> int:
        """Return the proved bound on the number of code words with the letters that the ``lists`` give."""
        return self.facts.ambient.marked_bound(self.facts.johnson, self.regions, self.lists)

    def work(self) -> float:
        words = self.facts.ambient.patterns.word_count(self.regions)
        return prod(self.facts.orbits.extensions(k) for k in range(words, words + self.degree))


class Capacity(AroundWords):
    r"""
    The inequality `x_D (U - \sum_v a_v x_v) \ge 0`, where the weights `a_v` of no code add up to more than `U`.

    Its mean is linear in the variables, with the total weight of the words of each type as the coefficient.
    """

    degree, fewest_words = 1, 1

    @property
    def capacity(self) -> int:
        """The number `U`."""
        return int(self.numbers[0])

    @abstractmethod
    def weights(self, types: Array) -> Array:
        """Return the total weight of the words of each type, as Python integers."""

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        base, types, variables = self.facts.around(self.regions)
        return Block.linear(self.label, np.append(base, variables), [self.capacity, *-self.weights(types)])
