"""
Words of every kind as subsets of one size, so that symmetries are permutations and distances are overlaps.

A word of constant weight is the set of its bits. An unrestricted word has a pair of points for each
bit `k`, and holds point `2k` if the bit is zero, and `2k + 1` if it is one. In the same way, a word
over `q` letters holds point `qk + a` if its digit `k`, counted from the right, is `a`.
Every other cell is a part of one of these spaces, which its rules pick out as *quotas*.
"""

from collections.abc import Iterable, Sequence
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np

from ...cell import Cell
from ...model.arrays import Array
from ..isometry import Isometry, isometries_of
from ..packed import popcount
from ..rules import Rule, placed_parts, rules_of

CellLike: TypeAlias = Cell | Sequence[int]  # the parameters of a cell, or (n, d) or (n, d, w)


def parameters_of(cell: CellLike) -> Cell:
    """Return the parameters of a cell."""
    return cell if isinstance(cell, Cell) else Cell.checked(*cell)


class Region(NamedTuple):
    """The points of a part, by place and letter, with the letters in ``classes`` of these sizes, one after another."""

    points: Array
    classes: tuple[int, ...]
    counts: tuple[int, ...]  # of a word's letters in each class that the part has; any further class is never used


class Subsets(NamedTuple):
    """
    The subsets of ``weight`` out of ``points``, of which two code words share at most ``overlap``.

    Unless ``letters`` is 0, the points come in blocks of so many, and a subset has one point of each block.
    Each of the ``quotas`` is a set of points, with the least and the most of them that a subset may have.
    The groups that are drawn keep each of the ``regions`` in place.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.subsets import Subsets
        sage: Subsets.of((3, 2))
        Subsets(points=6, weight=3, overlap=1, letters=2, quotas=(), regions=())
        sage: bin(Subsets.of((3, 2)).subset(int(0b110)))
        '0b101001'
    """

    points: int
    weight: int
    overlap: int
    letters: int
    quotas: tuple[tuple[int, int, int], ...] = ()
    regions: tuple[Region, ...] = ()

    @classmethod
    def of(cls, cell: CellLike) -> "Subsets":
        """Return the subsets for the parameters of a cell, or for ``(n, d)`` or ``(n, d, w)``."""
        parameters = parameters_of(cell)
        n, d = parameters.n, max(parameters.d, 1)
        q, w, rules = parameters.q, parameters.w, list(rules_of(parameters))
        space = cls(q * n, n, n - d, q) if w is None or q > 2 else cls(n, w, w - (d + 1) // 2, 0)
        if parameters.is_binary or not rules:
            return space
        regions = []
        for places, part in placed_parts(parameters):
            letters = [*(letter for each in parameters.letters(part) for letter in each), *range(part.q, q)]
            regions.append(Region(space._points(places, letters), part.classes + (1,) * (q - part.q), part.counts))
        return space._replace(regions=tuple(regions)).obeying(rules)

    def _points(self, places: range, letters: Sequence[int]) -> Array:
        """Return the point of each place (axis 0) and letter (axis 1). Without blocks, a place has one point."""
        from_right = self.length - 1 - np.array(places, dtype=int)[:, None]
        return self.letters * from_right + np.array(letters) if self.letters else from_right

    def obeying(self, rules: Iterable[Rule]) -> "Subsets":
        """Return the subsets whose words obey some more rules. Without blocks, these must be about the letter 1."""
        quotas = [(sum(1 << p for p in self._points(*rule[:2]).ravel().tolist()), *rule[2:]) for rule in rules]
        return self._replace(quotas=(*self.quotas, *quotas))

    def far_from(self, subsets: Array) -> "Subsets":
        """Return the subsets that can join a code."""
        return self._replace(quotas=(*self.quotas, *((subset, 0, self.overlap) for subset in subsets.tolist())))

    def allows(self, subsets: Array) -> Array:
        """Return which of some subsets meet the quotas."""
        allowed = np.ones(len(subsets), dtype=bool)
        for points, least, most in self.quotas:
            shared = popcount(subsets & np.uint64(points)).astype(int)
            allowed &= (least <= shared) & (shared <= most)
        return allowed

    @property
    def length(self) -> int:
        """The length of the words."""
        return self.weight if self.letters else self.points

    @property
    def distance(self) -> int:
        """The least distance between code words."""
        return (self.weight - self.overlap) * (1 if self.letters else 2)

    @property
    def total(self) -> int:
        """The number of all words, apart from quotas that describe no region."""
        if self.regions:
            return prod(
                comb(len(points), counts[0]) * prod(map(pow, classes, counts))
                for points, classes, counts in self.regions
            )
        return self.letters**self.weight if self.letters else comb(self.points, self.weight)

    def subset(self, word: int) -> int:
        """Return the subset of a word."""
        if (q := self.letters) > 2:
            return sum(1 << q * k + word // q**k % q for k in range(self.weight))
        # Read in base 4, the digits of a word have a gap after each bit.
        return int(f"{word:b}", 4) + 4**self.weight // 3 if self.letters else word

    def word(self, subset: int) -> int:
        """Return the word of a subset."""
        if (q := self.letters) > 2:
            return sum(((subset >> q * k & 2**q - 1).bit_length() - 1) * q**k for k in range(self.weight))
        return int(f"{subset:0{self.points}b}"[::2], 2) if self.letters else subset


def searched_cell(parameters: Cell) -> Cell:
    """Return the name of a cell under which it is searched. Only binary cells gain from being normalised."""
    return parameters.normalised() if parameters.is_binary else parameters


def to_normal(parameters: Cell, words: Iterable[int]) -> list[int]:
    """Return the words of a code as those of the searched cell: complemented if `w > n/2`, extended if `d` is odd."""
    if parameters.normalised().n > parameters.n:
        return [word << 1 | word.bit_count() % 2 for word in words]
    flip = 2**parameters.n - 1 if searched_cell(parameters).w != parameters.w else 0
    return [word ^ flip for word in words]


def from_normal(parameters: Cell, words: Iterable[int]) -> list[int]:
    """
    Return the words of a code of the searched cell as those of a code of the cell.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.codes.constructions.subsets import from_normal, to_normal
        sage: cell = CodeBound(3, 3).parameters
        sage: to_normal(cell, [0r, 7r]), from_normal(cell, [0r, 15r])
        ([0, 15], [0, 7])
    """
    if parameters.normalised().n > parameters.n:
        return [word >> 1 for word in words]
    return to_normal(parameters, words)


def _mirrored(permutation: Sequence[int], q: int) -> tuple[int, ...]:
    """Return a permutation of the points with the blocks counted from the other end, as in an ``Isometry``."""
    mirror = np.arange(len(permutation)).reshape(-1, q)[::-1].ravel()
    return tuple(mirror[np.array(permutation, dtype=int)[mirror]].tolist())


def symmetry_of(parameters: Cell, generator: Sequence[int]) -> Isometry:
    """Return the map on words that a permutation of the points gives."""
    if not Subsets.of(parameters).letters:
        return Isometry.moving(_mirrored(generator, 1), 2)
    return Isometry(_mirrored(generator, parameters.q), parameters.q)


def generators_of(parameters: Cell, group: object) -> Array:
    """
    Return the generators of a user's group as permutations of the points of the searched cell.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.subsets import generators_of, parameters_of
        sage: generators_of(parameters_of((4, 2, 2)), "(1,2,3)").tolist()
        [[0, 3, 1, 2]]
    """
    n, q = parameters.n, parameters.q
    mirrored = [_mirrored(each.marks, q) for each in isometries_of(group, n, q)]
    generators = np.array(mirrored, dtype=np.int64).reshape(len(mirrored), n * q)
    zeros = generators[:, ::q]  # the image of the letter 0 at each place
    if not Subsets.of(parameters).letters:
        if (zeros % 2).any():
            raise ValueError("the group of a constant weight code may only move the points, but this one flips bits")
        return zeros // 2
    if parameters.normalised().n > n:  # the parity bit is the lowest, and changes with an odd number of others
        parity = zeros.sum(axis=1) % 2
        return np.column_stack([parity, 1 - parity, generators + 2])
    return generators
