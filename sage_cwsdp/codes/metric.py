"""The methods that measure the distances in a code."""

from functools import cached_property
from typing import Any

from ..cell import natural_number
from ..errors import InvalidCode
from ..support.lazy_sage import sage
from . import words as bits
from .base import BaseCode


class Metric(BaseCode):
    """The distances in every kind of code, always computed from the words themselves."""

    def _summary(self) -> str:
        distance = f", d = {self._minimum_distance}" if len(self) > 1 else ""
        return f"{len(self)} word{'s' * (len(self) > 1)} with n = {self._n}{distance}"

    @cached_property
    def _minimum_distance(self) -> int:
        return bits.minimum_distance(self._words, self._n)

    def _pair_closer_than(self, d: int) -> tuple[int, int] | None:
        return bits.close_pair(self._words, self._n, d)

    def _distance(self, first: int, second: int) -> int:
        return (self._words[first] ^ self._words[second]).bit_count()

    def minimum_distance(self) -> Any:
        """
        Return the least distance between two words, which is infinite for a single word.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).minimum_distance()
            2
        """
        return self._minimum_distance if len(self) > 1 else sage.Infinity

    def require_distance(self, d: Any) -> None:
        """
        Raise ``InvalidCode``, naming two words, unless all distances are at least ``d``.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).require_distance(4)
            Traceback (most recent call last):
            ...
            InvalidCode: word 1 (1100) and word 2 (0110) are at distance 2, less than 4
        """
        d = natural_number("d", d)
        if vars(self).get("_minimum_distance", 0) < d and (pair := self._pair_closer_than(d)):
            distance = self._distance(*pair)
            raise InvalidCode(
                f"{self._describe(pair[0])} and {self._describe(pair[1])} are at distance {distance}, less than {d}"
            )

    @cached_property
    def _distance_counts(self) -> dict[int, int]:
        return bits.distance_counts(self._words, self._n)

    def distance_distribution(self) -> dict[int, Any]:
        """
        Return the average number of words at each distance from a word, as Sage rationals.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).distance_distribution()
            {0: 1, 2: 4/3, 4: 2/3}
        """
        return {0: sage.QQ(1), **{i: sage.QQ(2 * pairs) / len(self) for i, pairs in self._distance_counts.items()}}
