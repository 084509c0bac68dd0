"""
A cell of a table of bounds: the length, the distance, and the space from which the words are taken.

What differs from space to space is asked of the cell, or of its :class:`~sage_cwsdp.model.spaces.base.Space`.
"""

import dataclasses
import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import total_ordering
from itertools import groupby
from math import prod
from typing import Any, NamedTuple, SupportsIndex

MAX_LENGTH = 128
MAX_LETTERS, MAX_QARY_LENGTH = 256, 64
MAX_QARY_BITS = 240  # of the number of words, so that a float holds the number of quadruples
MAX_ALPHABETS, MAX_SHORTER_CELLS = 8, 100_000  # of a mixed cell; the recursions visit all that shortening leads to

CONSTANT_WEIGHT, UNRESTRICTED, QARY = "constant weight", "unrestricted", "q-ary"  # the spaces, as files name them
MIXED, QARY_WEIGHT, GC_CONTENT, TWO_WEIGHTS = "mixed", "q-ary constant weight", "GC content", "doubly constant weight"
SPACE_FIELDS = {
    CONSTANT_WEIGHT: ("n", "d", "w"),
    UNRESTRICTED: ("n", "d"),
    QARY: ("n", "d", "q"),
    MIXED: ("n", "d", "q"),
    QARY_WEIGHT: ("n", "d", "w", "q"),
    GC_CONTENT: ("n", "d", "q", "gc"),
    TWO_WEIGHTS: ("n", "d", "w"),
}
FIELDS = ("n", "d", "w", "q")  # the columns that every log has
ALL_FIELDS = (*FIELDS, "gc")
STEM = (  # matches Cell.stem, with a group for each field
    r"(?P<n>\d+(?:\+\d+)?)-(?P<d>\d+)(?:-(?P<w>\d{1,3}(?:\+\d+)?))?"
    r"(?:-q(?P<q>\d{1,3}(?:x\d+(?:\+\d+x\d+)*)?))?(?:-gc(?P<gc>\d+))?"
)

Field = int | tuple[int, ...]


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


def read_field(text: str) -> Field:
    """
    Return the value of a field, from its text in a stem, a CSV file or a command.

    EXAMPLES::

        sage: from sage_cwsdp.cell import read_field
        sage: read_field("7"), read_field("8+9"), read_field("2x3+5x1"), read_field("2,2,3")
        (7, (8, 9), (2, 2, 2, 5), (2, 2, 3))
    """
    if re.fullmatch(r"\s*[-+]?\d+\s*", text):
        return int(text)
    runs = [re.fullmatch(r"(\d+)(?:x(\d{1,3}))?", run.strip()) for run in re.split("[+,]", text)]
    if not all(runs):
        raise ValueError(f"{text!r} is neither a number nor a list such as 8+9 or 2x4+3x3")
    return tuple(int(run[1]) for run in runs if run for _ in range(int(run[2] or 1)))


def _numbers_in(name: str, value: object, minimum: int = 0) -> tuple[int, ...] | None:
    """Return the checked entries of a list, or ``None`` for anything else."""
    if isinstance(value, str | bytes) or not (isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0):
        return None
    return tuple(natural_number(f"each entry of {name}", entry, minimum) for entry in value)  # type: ignore[attr-defined]


class Part(NamedTuple):
    """
    Consecutive coordinates over one alphabet, whose letters are split into classes.

    There are ``classes[k]`` letters in class `k`, and every word has ``counts[k]`` letters from it in this part.
    The classes take the letters 0, 1, ... in order: with a weight they are {0} and the rest. Only for GC content,
    where A, C, G and T are 0, 1, 2 and 3, are they {A, T} and {C, G}. See :meth:`Cell.letters`.
    """

    length: int
    classes: tuple[int, ...]
    counts: tuple[int, ...]

    @classmethod
    def free(cls, length: int, q: int) -> "Part":
        """Return the part that has all words over ``q`` letters."""
        return cls(length, (q,), (length,))

    @classmethod
    def weighted(cls, length: int, w: int, classes: tuple[int, int] = (1, 1)) -> "Part":
        """Return the part whose words have ``w`` letters from the second of two classes."""
        return cls(length, classes, (length - w, w))

    @property
    def q(self) -> int:
        """The number of letters."""
        return sum(self.classes)

    @property
    def diameter(self) -> int:
        """The largest distance of two words."""
        alone = (2 * count - self.length for size, count in zip(self.classes, self.counts, strict=True) if size == 1)
        return self.length - max([0, *alone])


@total_ordering
@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Cell:
    """
    The codes of length ``n`` and minimum distance ``d`` over ``q`` letters, of weight ``w`` unless that is ``None``.

    With ``gc``, the words are DNA with that many of the letters G and C. Mixed alphabets and doubly constant weight
    are described by ``split``. For them ``n`` is the whole length, ``w`` the whole weight and ``q`` the largest
    alphabet. Every cell has :attr:`parts`.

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
        sage: for cell in [Cell.checked(3, 2, q=[2, 3, 2]), Cell.checked(7, 3, 4, q=3),
        ....:              Cell.checked(8, 4, q=4, gc=5), Cell.checked((9, 8), 5, (3, 5))]:
        ....:     print(cell.symbol(), cell.stem, [tuple(part) for part in cell.normalised().parts])
        A(3,2,q=2x1+3x1+2x1) 3-2-q2x2+3x1 [(2, (2,), (2,)), (1, (3,), (1,))]
        A_3(7,3,4) 7-3-4-q3 [(7, (1, 2), (3, 4))]
        A_4(8,4,gc=5) 8-4-q4-gc3 [(8, (2, 2), (5, 3))]
        A(9+8,5,3+5) 8+9-6-3+3 [(8, (1, 1), (5, 3)), (9, (1, 1), (6, 3))]
    """

    n: int
    d: int
    w: int | None = None
    q: int = 2
    gc: int | None = None
    split: tuple[Part, ...] = ()

    @classmethod
    def checked(
        cls, n: object = None, d: object = None, w: object = None, q: object = None, gc: object = None
    ) -> "Cell":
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
        lengths, weights, alphabets = _numbers_in("n", n), _numbers_in("w", w), _numbers_in("q", q, minimum=2)
        if gc is not None and (w is not None or alphabets is not None or q not in (None, 4)):
            raise ValueError("gc counts the letters G and C of DNA, so it goes with q = 4 and without w")
        if lengths is not None or weights is not None:
            if lengths is None or weights is None or not len(lengths) == len(weights) == 2 or q not in (None, 2):
                raise ValueError("doubly constant weight takes two lengths n and two weights w, and is binary")
            halves = [cls.checked(length, d, weight) for length, weight in zip(lengths, weights, strict=True)]
            whole = cls.checked(sum(lengths), d, sum(weights))
            return cls.of_parts([half.parts[0] for half in halves], whole.d)._limited() if all(lengths) else whole
        n, d = natural_number("n", n), natural_number("d", d)
        if alphabets is not None:
            if w is not None:
                raise ValueError("mixed alphabets cannot go with a weight w")
            if len(alphabets) != n or not n:
                raise ValueError(f"q must list an alphabet for each of the n = {n} coordinates, not {len(alphabets)}")
            return cls.of_parts([Part.free(len(list(run)), size) for size, run in groupby(alphabets)], d)._limited()
        w, gc = (None if value is None else natural_number(name, value) for name, value in (("w", w), ("gc", gc)))
        q = 4 if gc is not None else 2 if q is None else natural_number("q", q, minimum=2)
        return cls(n, d, w, q, gc)._limited()

    def _limited(self) -> "Cell":
        """Return the cell, if it is within the limits."""
        n, q = self.n, self.q
        if q > MAX_LETTERS:
            raise ValueError(f"q must be at most {MAX_LETTERS}, not {q}")
        if self.split:
            if n > MAX_QARY_LENGTH:
                raise ValueError(f"the length must be at most {MAX_QARY_LENGTH} for {self.space} codes, not {n}")
            if prod(part.q**part.length for part in self.split) > 2**MAX_QARY_BITS:
                raise ValueError(f"the product of the alphabets q must be at most 2^{MAX_QARY_BITS}")
            lengths = [part.length + 1 for part in self.normalised().parts]
            if len(lengths) > MAX_ALPHABETS or prod(lengths) > MAX_SHORTER_CELLS:
                raise ValueError(
                    f"q may have at most {MAX_ALPHABETS} different alphabets, and their numbers of coordinates, "
                    f"each plus one, a product of at most {MAX_SHORTER_CELLS:,}"
                )
            return self
        longest = MAX_LENGTH if q == 2 else max(m for m in range(MAX_QARY_LENGTH + 1) if q**m <= 2**MAX_QARY_BITS)
        if n > longest:
            raise ValueError(f"n must be at most {longest}{f' for q = {q}' if q > 2 else ''}, not {n}")
        for name, count in (("w", self.w), ("gc", self.gc)):
            if count is not None and count > n:
                raise ValueError(f"{name} must be at most n = {n}, not {count}")
        return self

    @classmethod
    def of_parts(cls, parts: Sequence[Part], d: int) -> "Cell":
        """Return the cell of mixed alphabets, or of doubly constant weight, with these parts."""
        w = sum(part.counts[1] for part in parts) if len(parts[0].classes) > 1 else None
        return cls(sum(part.length for part in parts), d, w, max(part.q for part in parts), split=tuple(parts))

    def with_counts(self, counts: Sequence[Sequence[int]]) -> "Cell":
        """Return the cell whose words have so many letters from each class of each part; some part is not empty."""
        parts = [Part(sum(own), part.classes, tuple(own)) for part, own in zip(self.parts, counts, strict=True)]
        first, *others = [part for part in parts if part.length]
        if self.space == MIXED or others:
            return Cell.of_parts([first, *others], self.d)
        counted = {name: first.counts[1] for name in ("w", "gc") if getattr(self, name) is not None}
        return dataclasses.replace(self, n=first.length, split=(), **counted)

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Cell":
        """Return the cell in a row of a CSV file, where the fields of other spaces may be empty or missing."""
        return cls.checked(
            **{name: read_field(str(row[name])) for name in ALL_FIELDS if row.get(name) not in (None, "")}
        )

    @classmethod
    def from_stem(cls, stem: str) -> "Cell":
        """Return the cell with this :attr:`stem`."""
        if not (match := re.fullmatch(STEM, stem)):
            raise ValueError(f"{stem!r} names no cell")
        return cls.from_row(match.groupdict())

    def replace(self, **fields: int) -> "Cell":
        """Return the cell with some fields changed."""
        return dataclasses.replace(self, **fields)  # type: ignore[arg-type]

    @property
    def space(self) -> str:
        """The name of the set of words from which the codes are taken."""
        if self.split:
            return MIXED if self.w is None else TWO_WEIGHTS
        if self.q == 2:
            return UNRESTRICTED if self.w is None else CONSTANT_WEIGHT
        return GC_CONTENT if self.gc is not None else QARY if self.w is None else QARY_WEIGHT

    @property
    def parts(self) -> tuple[Part, ...]:
        """The parts of a word, from left to right."""
        if self.split:
            return self.split
        if self.gc is not None:
            return (Part.weighted(self.n, self.gc, (2, 2)),)
        return (Part.free(self.n, self.q) if self.w is None else Part.weighted(self.n, self.w, (1, self.q - 1)),)

    def letters(self, part: Part) -> tuple[tuple[int, ...], ...]:
        """Return the letters in each class of one of the :attr:`parts`."""
        letters = iter(range(part.q) if self.gc is None else (0, 3, 1, 2))
        return tuple(tuple(next(letters) for _ in range(size)) for size in part.classes)

    @property
    def fields(self) -> dict[str, Any]:
        """The numbers, or lists of them, that name the cell in its space. They are the keywords of :meth:`checked`."""
        fields: dict[str, Field] = {name: getattr(self, name) for name in SPACE_FIELDS[self.space]}
        if self.space == MIXED:
            fields["q"] = tuple(part.q for part in self.split for _ in range(part.length))
        elif self.split:
            fields |= {"n": tuple(p.length for p in self.split), "w": tuple(p.counts[1] for p in self.split)}
        return fields

    @property
    def row(self) -> dict[str, int | str]:
        """The fields for a CSV file or for text, where a list is written as :func:`read_field` reads it."""
        row = {name: v if isinstance(v, int) else "+".join(map(str, v)) for name, v in self.fields.items()}
        return row | {"q": "+".join(f"{p.q}x{p.length}" for p in self.split)} if self.space == MIXED else row

    @property
    def is_binary(self) -> bool:
        """Whether this is a cell `A(n,d,w)` or `A(n,d)`."""
        return self.q == 2 and not self.split

    @property
    def uses_even_codes(self) -> bool:
        """Whether the programs are about even codes, which a parity bit makes of all others."""
        return self.space == UNRESTRICTED

    def normalised(self) -> "Cell":
        r"""
        Return the one name that all equivalent cells share.

        It is in the same space. Over more than two letters, and for mixed alphabets, which are sorted, `d` is from 1
        to one more than the largest distance. A GC content is at most `n/2`. Otherwise `d` is even: with a weight,
        `w \le n/2` and `2 \le d \le 2w + 2`, and likewise with two weights, whose parts are sorted; without one,
        a parity bit raises an odd distance, and `2 \le d \le n + 2`.
        """
        n, d = self.n, max(self.d, 1)
        if self.space == MIXED:
            sizes = sorted({part.q for part in self.split})
            parts = [Part.free(sum(part.length for part in self.split if part.q == q), q) for q in sizes]
            return Cell.of_parts(parts, min(d, n + 1))
        if self.split:
            parts = sorted(Part.weighted(part.length, min(part.counts)) for part in self.split)
            return Cell.of_parts(parts, min(d + d % 2, sum(part.diameter for part in parts) + 2))
        if self.gc is not None:
            return self.replace(d=min(d, n + 1), gc=min(self.gc, n - self.gc))
        if self.space == CONSTANT_WEIGHT and self.w is not None:
            w = min(self.w, n - self.w)
            return Cell(n, min(d + d % 2, 2 * w + 2), w)
        if self.uses_even_codes:
            n += d % 2
            return Cell(n, min(d + d % 2, n - n % 2 + 2))
        return self.replace(d=min(d, self.parts[0].diameter + 1))

    def plainer(self) -> "Cell":
        """
        Return the cell of a plainer space that has the same codes but for the names of the letters, or else this one.

        EXAMPLES::

            sage: from sage_cwsdp.cell import Cell
            sage: [Cell.checked(*cell).plainer() for cell in [(2, 2, None, [3, 3]), (7, 3, 7, 4), ((5, 9), 4, (5, 3))]]
            [(2, 2, q=3), (7, 3, q=3), (9, 4, 3)]
        """
        if self.space == TWO_WEIGHTS:
            still, other = sorted(self.split, key=lambda part: part.diameter)
            return self if still.diameter else Cell(other.length, self.d, other.counts[1])
        sizes = {size for part in self.parts for size, count in zip(part.classes, part.counts, strict=True) if count}
        if self.is_binary or len(sizes) != 1 or any(part.length not in part.counts for part in self.parts):
            return self
        return Cell(self.n, self.d, 0) if sizes == {1} else Cell(self.n, self.d, q=min(sizes))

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
        return tuple(range(cell.d, sum(part.diameter for part in cell.parts) + 1, 2 if cell.has_even_distances else 1))

    @property
    def has_even_distances(self) -> bool:
        """Whether the programs have even distances only."""
        return self.space in (CONSTANT_WEIGHT, UNRESTRICTED, TWO_WEIGHTS)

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
            return ". Two words of the same weight are at an even distance" if self.has_even_distances else ""
        n, d = self.normalised()
        if n == self.n:
            return ". Conditions are on the even code that results if the last bit is replaced by a parity bit"
        return (
            f". Conditions are on the code with a parity bit added, of length {n} and distance {d}: "
            "there a pair at an odd distance i is at distance i + 1"
        )

    def _listed(self, separator: str, equals: str = "=") -> str:
        """Return the fields as text: `n`, `d` and `w` bare, and any other after its name."""
        return separator.join(f"{'' if name in 'ndw' else name + equals}{value}" for name, value in self.row.items())

    @property
    def stem(self) -> str:
        """Text for file names, such as ``22-8-11`` or ``7-5-q5``, the same for all names of a cell."""
        return self.normalised()._listed("-", equals="")

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(22,8,11)`` or ``A_5(7,5)``, or for a level ``B4(7,5,q=5)``."""
        if len(self.split) == 1:
            return self.plainer().symbol(name)
        if name == "A" and self.q > 2 and not self.split:
            return f"A_{self.q}({self._listed(',').replace(f',q={self.q}', '')})"
        return f"{name}({self._listed(',')})"

    def __repr__(self) -> str:
        return f"({self._listed(', ')})"

    @property
    def _numbers(self) -> tuple[int, ...]:
        return (self.n, self.d) if self.w is None else (self.n, self.d, self.w)

    @property
    def sort_key(self) -> tuple[int, int, tuple[Part, ...], tuple[int, ...]]:
        """What cells are compared by."""
        return self.q, -1 if self.gc is None else self.gc, self.split, self._numbers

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
            return self.sort_key == other.sort_key
        return self.is_binary and self._numbers == other

    def __lt__(self, other: "Cell | tuple[int, ...]") -> bool:
        return self.sort_key < (other.sort_key if isinstance(other, Cell) else (2, -1, (), other))
