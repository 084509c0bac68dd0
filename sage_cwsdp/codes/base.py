"""What every code has: distinct words of one length, each with a name for error messages."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ..cell import natural_number
from ..errors import InvalidCode
from ..support.lazy_sage import sage
from . import words as bits
from .convert import Namer, word_number
from .isometry import Isometry

if TYPE_CHECKING:
    from typing_extensions import Self


def optional_number(name: str, value: Any) -> int | None:
    """Return an argument that is a natural number or ``None``."""
    return None if value is None else natural_number(name, value)


class BaseCode:
    """A nonempty set of words of one length, kept as integers. Two codes are equal if they have the same words."""

    q = 2  # the number of letters, and the base in which the words are integers
    # The generators of the group from which it was built. They may act on a code with one more point, at the end.
    _symmetries: Sequence[Any] = ()

    def _set(self, words: Sequence[int], n: int, construction: str | None, name: Namer) -> None:
        self._words, self._n, self.construction, self._name = tuple(words), n, construction, name
        if not self._words:
            raise InvalidCode(f"the code has no words{f': {construction}' if construction else ''}")
        if len(set(self._words)) < len(self._words):
            first: dict[int, int] = {}
            repeat = next(
                position for position, word in enumerate(self._words) if first.setdefault(word, position) != position
            )
            raise InvalidCode(f"{self._describe(repeat)} repeats {name(first[self._words[repeat]])}")

    @classmethod
    def _of(cls, words: Sequence[int], n: int, construction: str | None = None, name: Namer = word_number) -> "Self":
        code = cls.__new__(cls)
        code._set(words, n, construction, name)
        return code

    def _derived(self, words: Sequence[int], n: int, how: str) -> "Self":
        return self._of(words, n, self.construction and f"{self.construction}, {how}")

    def _under(self, symmetries: Iterable[Any]) -> "Self":
        """Return this new code, after noting maps that preserve it."""
        self._symmetries = tuple(symmetries)
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._under(Isometry(*generator) for generator in state["generators"])

    def _state(self) -> dict[str, Any] | None:
        """Return what a pickle holds beside the words."""
        return {"generators": list(map(tuple, self._symmetries))} if self._symmetries else None

    def _text(self, word: int) -> str:
        return bits.text(word, self._n)

    def _describe(self, position: int) -> str:
        return f"{self._name(position)} ({self._text(self._words[position])})"

    def __len__(self) -> int:
        return len(self._words)

    def __iter__(self) -> Iterator[str]:
        return (bits.text(word, self._n) for word in self._words)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BaseCode):
            return False
        return (self._n, self.q, set(self._words)) == (other._n, other.q, set(other._words))

    def __hash__(self) -> int:
        return hash((self._n, frozenset(self._words)))

    def length(self) -> int:
        """
        Return the length of the words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).length()
            4
        """
        return self._n

    def integers(self) -> tuple[int, ...]:
        """
        Return the words as the integers whose digits they are, in base 2, or in base `q` for `q` letters.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).integers()
            (12, 6, 3)
        """
        return self._words

    def supports(self) -> list[tuple[int, ...]]:
        """
        Return the points at which each word is one.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).supports()
            [(0, 1), (1, 2), (2, 3)]
        """
        return [bits.support(word, self._n) for word in self._words]

    def matrix(self) -> Any:
        """
        Return the Sage matrix over `GF(2)` whose rows are the words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).matrix().rank()
            3
        """
        return sage.matrix(sage.GF(2), len(self), self._n, [int(bit) for word in self for bit in word])
