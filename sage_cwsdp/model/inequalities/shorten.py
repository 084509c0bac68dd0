"""The words with given letters."""

from ..arrays import Array
from ..johnson import Johnson
from ..orbits import Orbits
from ..spaces.columns import BinaryPatterns
from .base import Capacity


def shortened_counts(cells: Array, types: Array, ones: Array, zeros: Array) -> Array:
    """Return the number of words of each type with the given ones and zeros; the last axis is the cells."""
    return BinaryPatterns().matching(cells, types, (ones, zeros))


def shortened_limit(orbits: Orbits, johnson: Johnson, ones: int, zeros: int) -> int:
    """Return the proved bound on the number of code words with so many given ones and zeros."""
    return orbits.ambient.recursive_bound(johnson, ones, zeros)


class Shorten(Capacity):
    r"""
    ``("shorten", U, cells, ones, zeros)``: at most `U` code words have `a` given ones and `b` given zeros.

    Proof: deleting those points leaves a code, so `U = A(n-a-b, d, w-a)` or `U = A(n-a-b, d)` will do.
    Over `q` letters the label has one marking of `m` points, and `U = A_q(n-m, d)`.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words with the given ones and zeros.

    REFERENCES:

    - [Joh1962] S. M. Johnson, A new upper bound for error-correcting codes
    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    """

    name, any_alphabet = "shorten", True
    list_count = marked_lists = 2

    def derive(self) -> None:
        self.require_limit(self.capacity, self.marked_limit())

    def weights(self, types: Array) -> Array:
        return self.facts.ambient.patterns.matching(self.cells, types, self.lists)
