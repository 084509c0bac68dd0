"""
Words of every kind as subsets of one size, so that symmetries are permutations and distances are overlaps.

A word of constant weight is the set of its bits. An unrestricted word has a pair of points for each
bit `k`, and holds point `2k` if the bit is zero, and `2k + 1` if it is one. In the same way, a word
over `q` letters holds point `qk + a` if its digit `k`, counted from the right, is `a`.
"""

from collections.abc import Iterable, Sequence
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np

from ...cell import Cell
from ...model.arrays import Array
from ..isometry import Isometry, isometries_of

CellLike: TypeAlias = Cell | Sequence[int]  # the parameters of a cell, or (n, d) or (n, d, w)


def parameters_of(cell: CellLike) -> Cell:
    """Return the parameters of a cell."""
    return cell if isinstance(cell, Cell) else Cell.checked(*cell)


class Subsets(NamedTuple):
    """
    The subsets of ``weight`` out of ``points``, of which two code words share at most ``overlap``.

    Unless ``letters`` is 0, the points come in blocks of so many, and a subset has one point of each block.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.subsets import Subsets
        sage: Subsets.of((3, 2))
        Subsets(points=6, weight=3, overlap=1, letters=2)
        sage: bin(Subsets.of((3, 2)).subset(int(0b110)))
        '0b101001'
    """

    points: int
    weight: int
    overlap: int
    letters: int

    @classmethod
    def of(cls, cell: CellLike) -> "Subsets":
        """Return the subsets for the parameters of a cell, or for ``(n, d)`` or ``(n, d, w)``."""
        parameters = parameters_of(cell)
        n, d = parameters.n, max(parameters.d, 1)
        if parameters.w is None:
            return cls(parameters.q * n, n, n - d, parameters.q)
        return cls(n, parameters.w, parameters.w - (d + 1) // 2, 0)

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
        """The number of all words."""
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


def to_normal(parameters: Cell, words: Iterable[int]) -> list[int]:
    """Return the words of a code as those of the normalised cell: complemented if `w > n/2`, extended if `d` is odd."""
    if parameters.normalised().n > parameters.n:
        return [word << 1 | word.bit_count() % 2 for word in words]
    flip = 2**parameters.n - 1 if parameters.w is not None and 2 * parameters.w > parameters.n else 0
    return [word ^ flip for word in words]


def from_normal(parameters: Cell, words: Iterable[int]) -> list[int]:
    """
    Return the words of a code of the normalised cell as those of a code of the cell.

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
    if parameters.w is not None:
        return Isometry.moving(_mirrored(generator, 1), 2)
    return Isometry(_mirrored(generator, parameters.q), parameters.q)


def generators_of(parameters: Cell, group: object) -> Array:
    """
    Return the generators of a user's group as permutations of the points of the normalised cell.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.subsets import generators_of, parameters_of
        sage: generators_of(parameters_of((4, 2, 2)), "(1,2,3)").tolist()
        [[0, 3, 1, 2]]
    """
    n, q = parameters.n, parameters.q
    mirrored = [_mirrored(each.marks, q) for each in isometries_of(group, n, q)]
    generators = np.array(mirrored, dtype=np.int64).reshape(len(mirrored), n * q)
    zeros = generators[:, ::q]  # the image of the letter 0 at each place
    if parameters.w is not None:
        if (zeros % 2).any():
            raise ValueError("the group of a constant weight code may only move the points, but this one flips bits")
        return zeros // 2
    if parameters.normalised().n > n:  # the parity bit is the lowest, and changes with an odd number of others
        parity = zeros.sum(axis=1) % 2
        return np.column_stack([parity, 1 - parity, generators + 2])
    return generators
