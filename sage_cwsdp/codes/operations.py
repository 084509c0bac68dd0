"""The methods that make one code from another."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..cell import natural_number
from ..errors import InvalidCode
from .base import BaseCode

if TYPE_CHECKING:
    from typing_extensions import Self


class Operations(BaseCode):
    """The operations that keep a constant weight constant."""

    def _bit_of(self, point: Any) -> int:
        if natural_number("point", point) >= self._n:
            raise ValueError(f"point must be less than the length {self._n}, not {point}")
        return self._n - 1 - int(point)

    @staticmethod
    def _without_bit(words: Iterable[int], bit: int) -> list[int]:
        return [word >> (bit + 1) << bit | word & (2**bit - 1) for word in words]

    def complement(self) -> "Self":
        """
        Return the code with zeros and ones exchanged.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode(["100", "010"]).complement())
            ['011', '101']
        """
        words = [word ^ (2**self._n - 1) for word in self._words]
        return self._derived(words, self._n, "complemented")._under(self._symmetries)

    def shortened(self, point: Any = None, value: Any = 0) -> "Self":
        """
        Return the words that have ``value`` at ``point``, without that point.

        By default the point is one that keeps the most words.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: octads = CWBound(24, 8, 8).best_code()
            sage: len(octads.shortened(0, 0)), len(octads.shortened(0, 1))
            (506, 253)
        """
        if value not in (0, 1):
            raise ValueError(f"value must be 0 or 1, not {value!r}")
        value, n = int(value), self._n
        if point is None:
            point = max(
                range(n), key=lambda i: sum(word >> (n - 1 - i) & 1 == value for word in self._words), default=0
            )
        bit = self._bit_of(point)
        kept = self._without_bit((word for word in self._words if word >> bit & 1 == value), bit)
        if not kept:
            raise InvalidCode(f"no word has the value {value} at point {point}")
        return self._derived(kept, n - 1, f"shortened at a {value}")
