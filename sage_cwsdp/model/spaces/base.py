"""What the programs need to know of a set of words and its group."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ...cell import MIXED, Cell
from ..arrays import Array
from ..johnson import Johnson, Profile, is_quick, profile_of_cell
from ..patterns import BinaryPatterns, Patterns, of_words

MOST_WORDS = 5  # in an orbit of binary words

Thinning = Callable[[int], "Array | slice"]


class Space(ABC):
    """
    The words from which the codes of one cell are taken, with a group that is transitive on them.

    Tuples of words are the counts of its ``patterns``. Fixed words cut the coordinates into *regions*, one for each
    pattern, and a word's *type* says how it lies in each region.
    """

    name: str  # as written in certificates
    patterns: Patterns
    word: Array  # the counts of one word
    rare_orbits_are_common = False  # whether optima tend to use orbits that a random code hardly has
    names_orbits = True  # whether a condition may name an orbit by its counts
    without_levels: tuple[str, ...] = ()  # that it lacks though it has their families
    with_complement = False  # whether complementing a whole tuple is a symmetry that changes its standard counts

    def __init__(self, parameters: Cell) -> None:
        self.parameters = parameters.normalised()
        self.n, self.d = self.parameters.n, self.parameters.d

    # Words and tuples

    @property
    @abstractmethod
    def is_a_code(self) -> bool:
        """Whether no two words are too close."""

    @abstractmethod
    def neighbours(self) -> dict[int, int]:
        """Return the number of words at each distance from a word, zero included."""

    @abstractmethod
    def row_types(self, regions: Array) -> Array:
        """Return the types of all words, in lexicographic order."""

    @abstractmethod
    def holds(self, counts: Array) -> bool:
        """Return whether these are the standard counts of words of the space."""

    @abstractmethod
    def counts_of(self, words: object, cell: Cell) -> Array:
        """Return the counts of a user's list of words of ``cell``, which is a name of this space's cell."""

    @abstractmethod
    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        """
        Add to each tuple a word at one of ``distances`` from all its words, in all ways that the group tells apart.

        If given, ``thin(length)`` selects the partial tuples to go on with after each step.
        """

    # The group

    def standard(self, counts: Array) -> Array:
        """Return the counts by which the space writes these ordered tuples."""
        return counts

    @abstractmethod
    def tuple_counts(self, counts: Array) -> Array:
        """Return how many ordered tuples have each row of standard counts."""

    @abstractmethod
    def invariants(self, k: int, least_distance: int) -> tuple[Array, int]:
        """
        Return linear forms in the counts that determine the standard counts of an ordered code of ``k`` words.

        They are the columns of a matrix, and the first ones grow with the distances. On such codes
        each form keeps to a range of as many integers as the second result says.
        """

    def values_of_a_mark(self, regions: Array) -> int:
        """Return how many values a marked point stands for: both, if the stabiliser of the fixed words can flip it."""
        return 1

    # Bounds that need no program

    @abstractmethod
    def recursions(self, known: Mapping[Cell, int]) -> Johnson:
        """Return the bounds at the cell's distance that follow from the ``known`` ones."""

    def profile(self) -> Profile:
        """Return the profile that all its codes have."""
        return profile_of_cell(self.parameters)

    def recursive_bound(self, johnson: Johnson, ones: int = 0, zeros: int = 0) -> int:
        """Return a bound on the number of code words with so many given ones and zeros, or given letters."""
        return johnson.unrestricted_bound(self.n - int(ones) - int(zeros))

    def marked_bound(self, johnson: Johnson, regions: Array, marking: Sequence[Array]) -> int:
        """Return a bound on the number of code words with the letters of a marking around fixed words."""
        return self.recursive_bound(johnson, *(int(marks.sum()) for marks in marking))

    @abstractmethod
    def recursion_is_exact(self) -> bool:
        """Return whether a plain code is known to meet the recursive bound, so that no program can gain."""

    @abstractmethod
    def type_bound(self, johnson: Johnson, regions: Array, row: Array) -> int:
        """Return a bound on the number of code words of one type."""

    def type_bound_is_quick(self, regions: Array, row: Array) -> bool:
        """Return whether that bound is likely to take few steps."""
        return True

    @abstractmethod
    def most_shared(self, d: int) -> tuple[int, int]:
        """Return the most ones, and the most zeros, that two words at distance ``d`` or more can share."""

    def may_use(self, cell: Cell) -> bool:
        """Return whether the recursions may use a bound on a cell."""
        return (cell.is_binary or cell.space == MIXED) and cell.normalised().d <= self.d

    def is_near(self, cell: Cell) -> bool:
        """Return whether shortening leads to the length and the distance of a normalised cell."""
        return cell.d == self.d and cell.n <= self.n and cell.is_binary

    def wider_cells(self) -> list[Cell]:
        """Return the cells of other spaces whose codes include this cell's, so that their bounds hold here too."""
        return []

    @abstractmethod
    def premise_cells(self, depth: int) -> list[Cell]:
        """Return the cells, up to ``depth`` points shorter, on whose bounds inequalities may rest; the least first."""


class BinarySpace(Space):
    """A space of binary words. A word's type is its number of ones in each region."""

    name = "binary"  # for messages; each subclass has its own
    patterns: Patterns = BinaryPatterns()

    def __init__(self, parameters: Cell) -> None:
        super().__init__(parameters)
        self._even_distance = max(2, parameters.d + parameters.d % 2)  # which may be above the normalised one

    @property
    def is_a_code(self) -> bool:
        return self.d == 2

    def counts_of(self, words: object, cell: Cell) -> Array:
        if not isinstance(words, list | tuple) or not all(re.fullmatch(f"[01]{{{cell.n}}}", str(w)) for w in words):
            raise TypeError(f"orbit must be an Orbit, or a list of words of {cell.n} zeros and ones, not {words!r}")
        return of_words([self._own_word(int(str(word), 2), cell) for word in words[: MOST_WORDS + 1]], cell.n)

    def _own_word(self, word: int, cell: Cell) -> int:
        """Return a word of ``cell`` as the programs have it."""
        return word

    @abstractmethod
    def isometries(self, regions: Array) -> Iterator[tuple[Array, Array]]:
        """Yield the maps that permute the fixed words: where each region comes from, and which are complemented."""

    @abstractmethod
    def sphere_bound(self, johnson: Johnson, weight: int, radius: int) -> int:
        """Return a bound on the number of code words at distance ``radius`` from any binary word of that weight."""

    def recursions(self, known: Mapping[Cell, int]) -> Johnson:
        return Johnson(self._even_distance, known)

    def type_bound(self, johnson: Johnson, regions: Array, row: Array) -> int:
        return johnson.bound(*zip(regions.tolist(), row.tolist(), strict=True))

    def type_bound_is_quick(self, regions: Array, row: Array) -> bool:
        return is_quick(list(zip(regions.tolist(), row.tolist(), strict=True)))
