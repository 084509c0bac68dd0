"""One orbit of codes, as users see it."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from .patterns import bits


class Orbit(NamedTuple):
    """
    An orbit of codes, given by the column-pattern counts of one of them.

    EXAMPLES::

        sage: from sage_cwsdp import Orbit
        sage: pair = Orbit((1, 2, 2, 1))
        sage: pair.size, pair.distances, pair.words()
        (2, (4,), ['011001', '000111'])
    """

    counts: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of words."""
        return len(self.counts).bit_length() - 1

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances between the words."""
        columns, pairs = list(zip(self._columns(), self.counts, strict=True)), combinations(range(self.size), 2)
        return tuple(int(sum(count for column, count in columns if column[a] != column[b])) for a, b in pairs)

    def words(self) -> list[str]:
        """
        Return one code in the orbit.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(7, 4, 3).program("A3").orbits[1].words()
            ['0011001', '0000111']
        """
        columns = list(zip(self._columns(), self.counts, strict=True))
        return ["".join([str(column[b]) * count for column, count in columns]) for b in range(self.size)]

    def _columns(self) -> Sequence[Sequence[int]]:
        return bits(self.size).tolist()
