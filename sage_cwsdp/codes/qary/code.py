"""Codes over any number of letters."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from textwrap import wrap
from typing import Any

import numpy as np

from ...cell import natural_number
from ...errors import InvalidCode
from ...model.arrays import Array
from ...support.files import PathLike
from ...support.lazy_sage import sage
from ..base import BaseCode, optional_number
from ..convert import Namer, is_linear_code, word_number
from ..symmetric import LINE, Symmetric
from . import distances, fields, maps
from .alphabets import Alphabet, checked_alphabet, digits, named, numbering
from .convert import namer, parse_words
from .files.choices import Choices, Reading
from .files.reader import read_words
from .files.writer import write_words
from .rows import distinct, integers_of, rows_of, texts_of


class Code(Symmetric):
    """
    A set of words of one length over `q` letters, checked when it is built.

    INPUT:

    - ``words`` -- strings of digits or letters; sequences of numbers or letters; a dictionary from names to such words;
      a NumPy array or Sage matrix, whose rows are the words; Sage vectors;
      or a linear code of Sage over any finite field
    - ``q`` -- the number of letters, from 2 to 256 (default: what the words show)
    - ``alphabet`` -- the letters in order, such as ``"ACGT"`` (default: what the words show)
    - ``n`` -- if given, the length to insist on
    - ``d`` -- if given, the minimum distance to insist on
    - ``construction`` -- a description

    The letters are numbered from 0 in the order of the attribute ``alphabet``. Two codes are equal if they have
    the same ``q`` and the same words in these numbers. Points are counted from 0 at the left.
    Iterating gives the words as strings.

    EXAMPLES::

        sage: from sage_cwsdp import Code
        sage: Code(codes.GolayCode(GF(3)))
        Code of 729 words with n = 12, d = 6, q = 3: the [12, 6, 6] Extended Golay code over GF(3)
        sage: C = Code(["ACGT", "CATG", "GGGG"]); C, C.alphabet
        (Code of 3 words with n = 4, d = 3, q = 4, ('A', 'C', 'G', 'T'))
        sage: Code({"left": "ACGT", "right": "ACGA"}, d=2)
        Traceback (most recent call last):
        ...
        InvalidCode: left (ACGT) and right (ACGA) are at distance 1, less than 2
    """

    alphabet: Alphabet
    reading: str | None = None  # how the file was read, if the code came from one
    _first_point = 1

    def __init__(
        self,
        words: Any,
        q: Any = None,
        alphabet: Any = None,
        n: Any = None,
        d: Any = None,
        construction: str | None = None,
    ) -> None:
        q, alphabet = checked_alphabet(q, alphabet)
        names: Sequence[str] | None
        (rows, letters), names = parse_words(words, q, alphabet, optional_number("n", n))
        if isinstance(words, Code):
            names, letters = words._names, words.alphabet if alphabet is None and q in (None, words.q) else letters
        if construction is None and (is_linear_code(words) or isinstance(words, BaseCode)):
            construction = words.construction if isinstance(words, BaseCode) else f"the {words}"
        self._set_rows(rows, letters, construction, names, namer(names))
        if d is not None:
            self.require_distance(d)

    def _set_rows(
        self, rows: Array, alphabet: Alphabet, construction: str | None, names: Sequence[str] | None, name: Namer
    ) -> None:
        self._rows, self.alphabet, self.q, self._names = rows, alphabet, len(alphabet), names
        self._set(integers_of(rows, self.q), rows.shape[1], construction, name)

    @classmethod
    def _of_rows(
        cls,
        rows: Array,
        alphabet: Alphabet,
        construction: str | None = None,
        names: Sequence[str] | None = None,
        name: Namer | None = None,
    ) -> "Code":
        code = cls.__new__(cls)
        code._set_rows(rows, alphabet, construction, names, name or namer(names))
        return code

    @classmethod
    def _of_reading(cls, reading: Reading) -> "Code":
        code = cls._of_rows(reading.rows, reading.alphabet, None, reading.names, reading.name)
        code.reading = reading.description
        if reading.distance:
            try:
                code.require_distance(reading.distance.value)
            except InvalidCode as error:
                raise InvalidCode(f"{error}, though {reading.distance.source}") from None
        return code

    def _part(self, kept: Array, point: int, how: str) -> "Code":
        """Return the code of the words at the positions ``kept``, without a point."""
        names = self._names and [self._names[position] for position in kept]
        construction = self.construction and f"{self.construction}, {how}"
        return self._of_rows(np.delete(self._rows[kept], point, axis=1), self.alphabet, construction, names)

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "names": self._names, "generators": [each.marks for each in self._symmetries]}
        return _unpickled, (self._rows.tobytes(), len(self), self.alphabet, self.construction), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._names, self._name = state["names"], namer(state["names"])
        self._under(maps.LetterMap(marks, self.q) for marks in state["generators"])

    def __repr__(self) -> str:
        return f"Code of {self._summary()}, q = {self.q}" + (f": {self.construction}" if self.construction else "")

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), 4096):
            yield from texts_of(self._rows[start : start + 4096], self.alphabet)

    def _text(self, word: int) -> str:
        return texts_of(rows_of([word], self._n, self.q), self.alphabet)[0]

    def _distance(self, first: int, second: int) -> int:
        return int(np.count_nonzero(self._rows[first] != self._rows[second]))

    @cached_property
    def _closest(self) -> tuple[int, int]:
        pair = distances.closest_pair(self._rows, self.q, self._n + 1)
        if pair is None:
            raise ValueError("a code of one word has no pair")
        return pair

    @cached_property
    def _minimum_distance(self) -> int:
        return self._distance(*self._closest)

    def _pair_closer_than(self, d: int) -> tuple[int, int] | None:
        if "_closest" in vars(self):
            return self._closest if self._minimum_distance < d else None
        return distances.closest_pair(self._rows, self.q, d)

    @cached_property
    def _distance_counts(self) -> dict[int, int]:
        return distances.distance_counts(self._rows, self.q)

    @cached_property
    def _generators(self) -> list[maps.LetterMap]:
        return [each for each in dict.fromkeys(self._symmetries) if not each.is_identity()]

    def _orbit(self, word: int) -> list[int]:
        return integers_of(maps.orbit_union(rows_of([word], self._n, self.q), self._generators), self.q)

    def _more_facts(self) -> list[str]:
        return [f"q = {self.q}"]

    def _generator_lines(self, number: int, generator: maps.LetterMap) -> list[str]:
        first, *rest = (f"\\text{{{line}}}" for line in wrap(generator.text(), LINE))
        return [f"g_{{{number}}} = {first}", *(f"\\qquad {line}" for line in rest)]

    def _point(self, point: Any) -> int:
        if natural_number("point", point) >= self._n:
            raise ValueError(f"point must be less than the length {self._n}, not {point}")
        return int(point)

    @classmethod
    def read(
        cls,
        path: PathLike,
        q: Any = None,
        alphabet: Any = None,
        n: Any = None,
        *,
        column: Any = None,
        header: bool | None = None,
        layout: str | None = None,
    ) -> "Code":
        r"""
        Read a file of plain lines, a table, FASTA, JSON or a NumPy array. A file with two readings is refused.

        INPUT:

        - ``q``, ``alphabet``, ``n`` -- as for the class
        - ``column`` -- the columns that hold the words: names, numbers from 1, or ranges such as ``"2-9"``
        - ``header`` -- whether the first line is a header
        - ``layout`` -- ``"rows"`` if each line is one word, ``"items"`` if it holds several, or ``"columns"``

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("name,barcode\nBC1,ACGT\nBC2,catg\n")
            sage: C = Code.read(path); C, C.names()
            (Code of 2 words with n = 4, d = 4, q = 4, ['BC1', 'BC2'])
            sage: C.reading
            "the letters ACGT; no words up to line 1; column 'barcode'; names from column 'name'"
        """
        reading = read_words(path, Choices.checked(q, alphabet, n, column, header, layout))
        try:
            return cls._of_reading(reading)
        except InvalidCode as error:
            raise InvalidCode(f"{path}: {error}") from None

    def write(self, path: PathLike, format: str | None = None, alphabet: Any = None) -> None:
        """
        Write the code as ``"words"``, ``"csv"``, ``"tsv"``, ``"fasta"`` or ``"json"``, perhaps in another ``alphabet``.

        By default the file's ending chooses among the last four, and any other file gets one word on each line.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: C, path = Code(["0123", "1032"]), tmp_filename(ext=".fasta")
            sage: C.write(path, alphabet="ACGT"); print(open(path).read())
            >word1
            ACGT
            >word2
            CATG
            sage: Code.read(path) == C
            True
        """
        letters = checked_alphabet(self.q, alphabet)[1] or self.alphabet
        write_words(path, self._rows, letters, self._names, format)

    @classmethod
    def from_orbits(cls, group: Any, base_words: Any, q: Any = None, alphabet: Any = None) -> "Code":
        """
        Return the union of the orbits of ``base_words`` under a group, given as for :meth:`CodeBound.search`.

        Base words need not show all letters, so ``q`` or ``alphabet`` must be given.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code.from_orbits(["add 0111", "add 1012"], ["0000"], q=3)
            Code of 9 words with n = 4, d = 3, q = 3: orbits of the given generators
        """
        q, alphabet = checked_alphabet(q, alphabet)
        if q is None:
            raise TypeError("from_orbits needs q or alphabet, since base words need not show all letters")
        (rows, letters), _ = parse_words(base_words, q, alphabet, None, "base_words")
        generators = maps.maps_of(group, rows.shape[1], q)
        return cls._of_rows(maps.orbit_union(rows, generators), letters, "orbits of the given generators")._under(
            generators
        )

    def generators(self) -> list[str]:
        """
        Return generators of the group from which the code was built, as texts, or an empty list if none is on record.

        :meth:`from_orbits` rebuilds the code from them and the :meth:`base_words`. These texts count points from 1.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: C = Code.from_orbits([CyclicPermutationGroup(3), "letters (0,1,2)"], ["001"], q=3)
            sage: len(C), C.generators(), C.base_words()
            (9, ['(1,2,3)', 'add 111'], ['001'])
        """
        return [generator.text() for generator in self._generators]

    def names(self) -> list[str]:
        """
        Return the name of each word: the one from its file or dictionary, or else its number.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code({"left": "AC", "right": "GT"}).names(), Code(["AC", "GT"]).names()
            (['left', 'right'], ['word 1', 'word 2'])
        """
        return [name or word_number(position) for position, name in enumerate(self._names or [""] * len(self))]

    def closest_pair(self) -> tuple[str, str]:
        """
        Return two words at the minimum distance.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["AAAA", "CCGG", "CCGT"]).closest_pair()
            ('CCGG', 'CCGT')
        """
        first, second = texts_of(self._rows[list(self._closest)], self.alphabet)
        return first, second

    def array(self) -> Array:
        """
        Return the NumPy array whose rows are the words, with each letter as its number.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["ACG", "TTA"]).array().tolist()
            [[0, 1, 2], [3, 3, 0]]
        """
        return self._rows.astype(np.int64)

    def matrix(self) -> Any:
        """
        Return the Sage matrix whose rows are the words: over `GF(q)`, or modulo `q` if there is no such field.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["0123"]).matrix()
            [     0      1     z2 z2 + 1]
        """
        ring = sage.GF(self.q) if fields.prime_power(self.q) else sage.Zmod(self.q)
        elements = fields.elements_of(ring)
        return sage.matrix(ring, len(self), self._n, [elements[number] for number in self._rows.ravel().tolist()])

    def supports(self) -> list[tuple[int, ...]]:
        """
        Return the points at which each word does not have the first letter.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["0120", "2000"]).supports()
            [(1, 2), (0,)]
        """
        return [tuple(np.flatnonzero(row).tolist()) for row in self._rows]

    def weight_distribution(self) -> dict[int, int]:
        """
        Return the number of words of each weight that occurs. The weight is the size of the support.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(codes.GolayCode(GF(3))).weight_distribution()
            {0: 1, 6: 264, 9: 440, 12: 24}
        """
        return dict(sorted(Counter(np.count_nonzero(self._rows, axis=1).tolist()).items()))

    def with_alphabet(self, alphabet: Any) -> "Code":
        """
        Return the same code in other letters, which take the places of its own in order.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["0123", "1032"]).with_alphabet("ACGT"))
            ['ACGT', 'CATG']
        """
        letters = checked_alphabet(self.q, alphabet)[1] or self.alphabet
        return self._of_rows(self._rows, letters, self.construction, self._names, self._name)._under(self._symmetries)

    def _letters_among(self, q: int) -> Array:
        """Return the numbers of at most ``q`` letters that suffice for the words, or raise ``InvalidCode``."""
        uses = np.bincount(self._rows.ravel(), minlength=self.q)
        if not uses[q:].any():
            return np.arange(min(q, self.q))
        if len(used := np.flatnonzero(uses)) > q:
            rarest = used[::-1][uses[used[::-1]].argmin()]
            position, letters = int((self._rows == rarest).any(axis=1).argmax()), [self.alphabet[i] for i in used]
            raise InvalidCode(
                f"the words have {len(used)} letters ({named(letters)}), more than {q}; "
                f"the rarest is {self.alphabet[rarest]!r}, in {self._describe(position)}"
            )
        return used

    def numbered(self, q: Any = None) -> "Code":
        """
        Return the code on the letters 0 to `q - 1`. A smaller ``q`` than its own will do, if it uses no more letters.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["AAT", "TTA"]).numbered()), list(Code(["AAT", "TTA"]).numbered(2))
            (['003', '330'], ['001', '110'])
        """
        q = checked_alphabet(q, None)[0] or self.q
        rows = np.searchsorted(self._letters_among(q), np.arange(self.q)).astype(np.uint8)[self._rows]
        code = self._of_rows(rows, digits(q), self.construction, self._names, self._name)
        return code._under(self._symmetries if q == self.q else ())

    def shortened(self, point: Any = None, value: Any = None) -> "Code":
        """
        Return the words that have ``value`` at ``point``, without that point.

        The value is a letter as a string, or the number of one. By default, both are chosen to keep the most words.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["ACG", "ATT", "CGA"]).shortened(0, "A"))
            ['CG', 'TT']
        """
        number = (
            numbering(self.alphabet).get(value, self.q) if isinstance(value, str) else optional_number("value", value)
        )
        if number is not None and number >= self.q:
            raise ValueError(f"value must be one of the letters {named(self.alphabet)} or its number, not {value!r}")
        points = range(max(self._n, 1)) if point is None else [point]
        uses = np.array([np.bincount(self._rows[:, self._point(each)], minlength=self.q) for each in points])
        row = int((uses.max(axis=1) if number is None else uses[:, number]).argmax())
        point, number = int(points[row]), int(uses[row].argmax()) if number is None else number
        if not uses[row, number]:
            raise InvalidCode(f"no word has the letter {self.alphabet[number]} at point {point}")
        return self._part(np.flatnonzero(self._rows[:, point] == number), point, "shortened")

    def punctured(self, point: Any = None) -> "Code":
        """
        Return the words without ``point``, by default the last. Words that differ only there become one.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["ACG", "ACT", "CGA"]).punctured())
            ['AC', 'CG']
        """
        point = self._point(max(self._n - 1, 0) if point is None else point)
        return self._part(distinct(np.delete(self._rows, point, axis=1)), point, "punctured")


def _unpickled(letters: bytes, size: int, alphabet: Alphabet, construction: str | None) -> Code:
    return Code._of_rows(
        np.frombuffer(letters, dtype=np.uint8).reshape(size, len(letters) // size), alphabet, construction
    )
