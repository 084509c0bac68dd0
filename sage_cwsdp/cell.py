"""
A cell of a table of bounds: the length, the distance, and the space from which the words are taken.

What differs from space to space is asked of the cell, or of its :class:`~sage_cwsdp.model.spaces.base.Space`.
"""

import dataclasses
import operator
import re
from collections.abc import Iterator, Mapping
from functools import total_ordering
from typing import SupportsIndex

MAX_LENGTH = 128
MAX_LETTERS, MAX_QARY_LENGTH = 256, 64
MAX_QARY_BITS = 240  # of the number of words, so that a float holds the number of quadruples

CONSTANT_WEIGHT, UNRESTRICTED, QARY = "constant weight", "unrestricted", "q-ary"  # the spaces, as files name them
SPACE_FIELDS = {CONSTANT_WEIGHT: ("n", "d", "w"), UNRESTRICTED: ("n", "d"), QARY: ("n", "d", "q")}
FIELDS = tuple(dict.fromkeys(name for names in SPACE_FIELDS.values() for name in names))
STEM = r"(?P<n>\d+)-(?P<d>\d+)(?:-(?P<w>\d{1,3})|-q(?P<q>\d{1,3}))?"  # matches Cell.stem, with a group for each field


def natural_number(name: str, value: object, minimum: int = 0) -> int:
    """
    Return ``value`` as a Python integer, or raise an error that names it.

    EXAMPLES::

        sage: from sage_cwsdp.cell import natural_number
        sage: natural_number("d", 16/2)
        8
        sage: natural_number("d", 17/2)
        Traceback (most recent call last):
        ...
        TypeError: d must be an integer, not 17/2
    """
    try:
        if isinstance(value, bool) or not isinstance(value, SupportsIndex):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}")
    return number


@total_ordering
@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Cell:
    """
    The codes of length ``n`` and minimum distance ``d`` over ``q`` letters, of weight ``w`` unless that is ``None``.

    A binary cell unpacks and compares as the tuple `(n, d, w)` or `(n, d)`. No other does, lest it pass for one.
    Numbers from outside the package go through :meth:`checked`.

    EXAMPLES::

        sage: from sage_cwsdp.cell import Cell
        sage: cell = Cell.checked(22, 7, 12); cell, cell.normalised(), cell == (22, 7, 12)
        ((22, 7, 12), (22, 8, 10), True)
        sage: Cell.checked(19, 7).normalised()
        (20, 8)
        sage: cell = Cell.checked(7, 5, q=5); cell, cell.symbol(), cell.space, cell == (7, 5, 5)
        ((7, 5, q=5), 'A_5(7,5)', 'q-ary', False)
    """

    n: int
    d: int
    w: int | None = None
    q: int = 2

    @classmethod
    def checked(cls, n: object = None, d: object = None, w: object = None, q: object = None) -> "Cell":
        """
        Return the cell with these numbers as Python integers, after checking their ranges.

        EXAMPLES::

            sage: from sage_cwsdp.cell import Cell
            sage: Cell.checked(10, 4, 11)
            Traceback (most recent call last):
            ...
            ValueError: w must be at most n = 10, not 11
            sage: Cell.checked(40, 5, q=256)
            Traceback (most recent call last):
            ...
            ValueError: n must be at most 30 for q = 256, not 40
        """
        q = 2 if q is None else natural_number("q", q, minimum=2)
        if q > 2 and w is not None:
            raise ValueError(f"constant weight codes are binary here, so w cannot go with q = {q}")
        n, d, w = natural_number("n", n), natural_number("d", d), None if w is None else natural_number("w", w)
        if q > MAX_LETTERS:
            raise ValueError(f"q must be at most {MAX_LETTERS}, not {q}")
        longest = MAX_LENGTH if q == 2 else max(m for m in range(MAX_QARY_LENGTH + 1) if q**m <= 2**MAX_QARY_BITS)
        if n > longest:
            raise ValueError(f"n must be at most {longest}{f' for q = {q}' if q > 2 else ''}, not {n}")
        if w is not None and w > n:
            raise ValueError(f"w must be at most n = {n}, not {w}")
        return cls(n, d, w, q)

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Cell":
        """Return the cell in a row of a CSV file, where the fields of other spaces may be empty or missing."""
        return cls.checked(**{name: int(row[name]) for name in FIELDS if row.get(name) not in (None, "")})

    @classmethod
    def from_stem(cls, stem: str) -> "Cell":
        """Return the cell with this :attr:`stem`."""
        if not (match := re.fullmatch(STEM, stem)):
            raise ValueError(f"{stem!r} names no cell")
        return cls.from_row(match.groupdict())

    def replace(self, **fields: int) -> "Cell":
        """Return the cell with some fields changed."""
        return dataclasses.replace(self, **fields)

    @property
    def space(self) -> str:
        """The name of the set of words from which the codes are taken."""
        return QARY if self.q > 2 else UNRESTRICTED if self.w is None else CONSTANT_WEIGHT

    @property
    def fields(self) -> dict[str, int]:
        """The numbers that name the cell in its space. They are the keywords of :meth:`checked`."""
        return {name: getattr(self, name) for name in SPACE_FIELDS[self.space]}

    @property
    def is_binary(self) -> bool:
        """Whether the words are strings of bits."""
        return self.q == 2

    @property
    def uses_even_codes(self) -> bool:
        """Whether the programs are about even codes, which a parity bit makes of all others."""
        return self.space == UNRESTRICTED

    def normalised(self) -> "Cell":
        r"""
        Return the one name that all equivalent cells share.

        It has `1 \le d \le n + 1` over more than two letters. Otherwise `d` is even: with a weight, `w \le n/2` and
        `2 \le d \le 2w + 2`; without one, a parity bit raises an odd distance, and `2 \le d \le n + 2`.
        """
        n, d = self.n, max(self.d, 1)
        if self.w is not None:
            w = min(self.w, n - self.w)
            return Cell(n, min(d + d % 2, 2 * w + 2), w)
        if self.uses_even_codes:
            n += d % 2
            return Cell(n, min(d + d % 2, n - n % 2 + 2))
        return self.replace(d=min(d, n + 1))

    def is_same(self, other: "Cell") -> bool:
        """Return whether both are names of one cell."""
        return self.normalised() == other.normalised()

    def normalised_word(self, word: int) -> int:
        """Return a binary word as one of the normalised cell: its complement, or the word with a parity bit last."""
        if self.w is not None:
            return word ^ (2**self.n - 1) if 2 * self.w > self.n else word
        kept = word >> 1 if self.normalised().n == self.n else word
        return 2 * kept + kept.bit_count() % 2

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct words of a code can have, in the normalised cell."""
        cell = self.normalised()
        return tuple(range(cell.d, (cell.n if cell.w is None else 2 * cell.w) + 1, 2 if cell.is_binary else 1))

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, in a claim."""
        if not self.uses_even_codes:
            return "codes with"
        return "even codes with" if self.normalised().n == self.n else "codes whose parity extension has"

    def measured_codes(self, codes: str) -> str:
        """Return words for what the distances are measured on, given words for some codes of the cell."""
        if not self.uses_even_codes:
            return codes
        extended = self.normalised().n > self.n
        return f"the parity extension of {codes}" if extended else codes.replace("code", "even code")

    def about_distances(self) -> str:
        """Return a sentence that says why the programs have even distances only, or nothing if they have all."""
        if not self.uses_even_codes:
            return ". Two words of the same weight are at an even distance" if self.is_binary else ""
        n, d = self.normalised()
        if n == self.n:
            return ". Conditions are on the even code that results if the last bit is replaced by a parity bit"
        return (
            f". Conditions are on the code with a parity bit added, of length {n} and distance {d}: "
            "there a pair at an odd distance i is at distance i + 1"
        )

    def _listed(self, separator: str, equals: str = "=") -> str:
        """Return the fields as text: `n`, `d` and `w` bare, and any other after its name."""
        return separator.join(f"{'' if name in 'ndw' else name + equals}{value}" for name, value in self.fields.items())

    @property
    def stem(self) -> str:
        """Text for file names, such as ``22-8-11`` or ``7-5-q5``, the same for all names of a cell."""
        return self.normalised()._listed("-", equals="")

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(22,8,11)`` or ``A_5(7,5)``, or for a level ``B4(7,5,q=5)``."""
        return f"A_{self.q}({self.n},{self.d})" if name == "A" and self.q > 2 else f"{name}({self._listed(',')})"

    def __repr__(self) -> str:
        return f"({self._listed(', ')})"

    @property
    def _numbers(self) -> tuple[int, ...]:
        return (self.n, self.d) if self.w is None else (self.n, self.d, self.w)

    def _as_tuple(self) -> tuple[int, ...]:
        if not self.is_binary:
            raise TypeError(f"the cell {self} is no tuple: ask for its n, d and q by name")
        return self._numbers

    def __iter__(self) -> Iterator[int]:
        return iter(self._as_tuple())

    def __getitem__(self, index: int) -> int:
        return self._as_tuple()[index]

    def __len__(self) -> int:
        return len(self.fields)

    def __hash__(self) -> int:
        return hash(self._numbers)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Cell):
            return (self.q, self._numbers) == (other.q, other._numbers)
        return self.is_binary and self._numbers == other

    def __lt__(self, other: "Cell | tuple[int, ...]") -> bool:
        return (self.q, self._numbers) < ((other.q, other._numbers) if isinstance(other, Cell) else (2, other))
