"""
Words of every kind as subsets of one size, so that symmetries are permutations and distances are overlaps.

A word of constant weight is the set of its bits. An unrestricted word has a pair of points for each
bit `k`, and holds point `2k` if the bit is zero, and `2k + 1` if it is one. In the same way, a word
over `q` letters holds point `qk + a` if its digit `k`, counted from the right, is `a`.
"""

from collections.abc import Sequence
from math import comb
from typing import Any, NamedTuple

from ...parameters import CONSTANT_WEIGHT
from ..isometry import Isometry
from ..qary.maps import LetterMap
from ..words import from_support
from .cells import parameters_of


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
    def of(cls, cell: Any) -> "Subsets":
        """Return the subsets for the parameters of a cell, or for ``(n, d)`` or ``(n, d, w)``."""
        parameters = parameters_of(cell)
        n, d = parameters.n, max(parameters.d, 1)
        if parameters.space != CONSTANT_WEIGHT:
            return cls(parameters.q * n, n, n - d, parameters.q)
        return cls(n, parameters.w, parameters.w - (d + 1) // 2, 0)

    @property
    def paired(self) -> bool:
        """Whether the words are binary, and of any weight."""
        return self.letters == 2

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
        return int(f"{word:b}", 4) + 4**self.weight // 3 if self.paired else word

    def word(self, subset: int) -> int:
        """Return the word of a subset."""
        if (q := self.letters) > 2:
            return sum(((subset >> q * k & 2**q - 1).bit_length() - 1) * q**k for k in range(self.weight))
        return int(f"{subset:0{self.points}b}"[::2], 2) if self.paired else subset

    def mirrored(self, permutation: Sequence[int]) -> tuple[int, ...]:
        """Return a permutation of the points with the blocks counted from the other end, as in a ``LetterMap``."""
        q = self.letters
        mirror = [q * block + letter for block in reversed(range(self.weight)) for letter in range(q)]
        return tuple(mirror[permutation[point]] for point in mirror)

    def isometry(self, generator: Sequence[int]) -> Isometry | LetterMap:
        """Return the map on words that a permutation of the points gives."""
        if self.letters > 2:
            return LetterMap(self.mirrored(generator), self.letters)
        n, step = self.length, 2 if self.paired else 1
        ones = [int(image) for image in generator][::-step]  # the image of a one at each place, from the left
        images = tuple(n - 1 - image // step for image in ones)
        flipped = (place for place, image in zip(images, ones, strict=True) if self.paired and image % 2 == 0)
        return Isometry(images, from_support(flipped, n))
