"""The class of codes over any letters, and the two classes of binary codes, which add little to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cell import natural_number
from ..errors import InvalidCode
from ..model.arrays import Array
from ..support.files import PathLike
from ..support.lazy_sage import sage
from . import convert, equivalence, fields, linear
from .alphabets import BITS, Alphabet, checked_alphabet, digits, named, numbering
from .convert import Expected, Words
from .files.choices import Choices
from .files.reader import read_file
from .files.reading import PLAIN, Reading
from .files.writer import write_words
from .isometry import Isometry, domain_of, isometries_of, orbit_union
from .word_set import WordSet
from .words import Namer, distinct, require_size, rows_of, rows_of_supports

if TYPE_CHECKING:
    from typing_extensions import Self

PICKLE_VERSION = 2


def _optional_number(name: str, value: Any) -> int | None:
    return None if value is None else natural_number(name, value)


class Code(WordSet):
    """
    A set of words of one length over `q` letters, checked when it is built.

    INPUT:

    - ``words`` -- strings of digits or letters; sequences of numbers or letters; a dictionary from names to such words;
      a NumPy array or Sage matrix, whose rows are the words; Sage vectors; a linear code of Sage over any finite field;
      another code; or, for bits, a block design, sets of points, or integers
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

    _title = "Code"
    _letters: Alphabet | None = None  # of all codes of the class
    _sheet = PLAIN  # if it was read from a sample sheet, for a check to go by

    def __init__(
        self,
        words: Any,
        q: Any = None,
        alphabet: Any = None,
        n: Any = None,
        d: Any = None,
        construction: str | None = None,
    ) -> None:
        expected = self._expected(q, alphabet, n)
        if isinstance(words, Code):
            source = words.numbered(2) if expected.binary and words.q > 2 else words
            own = source.alphabet if expected.q in (None, source.q) else None
            rows, letters = convert.renumbered(
                source._rows, source.q, expected._replace(alphabet=expected.alphabet or own)
            )
            self._set(Words(rows, letters, source._names), construction or source.construction, source._name)
            self._under(source._symmetries if source.q == self.q else ())
        else:
            self._set(convert.words_of(words, expected), construction or _origin(words))
        if d is not None:
            self.require_distance(d)

    def __reduce__(self) -> tuple[Any, ...]:
        generators = [each.marks for each in self._symmetries]
        state = {"version": PICKLE_VERSION, "names": self._names, "generators": generators}
        return _unpickled, (self._rows.tobytes(), len(self), self.alphabet, self.construction, type(self)), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._names, self._name = state.get("names"), convert.namer(state.get("names"))
        has_marks = "version" in state  # or else each generator is the images of the points, and the bits to flip
        self._under(Isometry(each, self.q) if has_marks else Isometry.flipping(*each) for each in state["generators"])

    def _parameters(self) -> list[str]:
        return super()._parameters() + [f"q = {self.q}"] * (not self._letters)

    def __repr__(self) -> str:
        size, origin = f"{len(self)} word{'s' * (len(self) > 1)}", f": {self.construction}" if self.construction else ""
        return f"{self._title} of {size} with {', '.join(self._parameters())}{origin}"

    @classmethod
    def _expected(cls, q: Any = None, alphabet: Any = None, n: Any = None) -> Expected:
        return Expected(*checked_alphabet(q, cls._letters or alphabet), _optional_number("n", n), bool(cls._letters))

    @classmethod
    def _of_reading(cls, reading: Reading, w: int | None = None) -> "Self":
        """Return the code of a file, after checking the weight and the distance that it states."""
        code = cls.__new__(cls)
        WordSet._set(code, Words(reading.rows, cls._letters or reading.alphabet, reading.names), None, reading.name)
        code._under(reading.symmetries).reading = reading.description()
        code._sheet = reading.sheet
        if reading.weight:
            code._require_weight(*reading.weight)
        w = code.weight() if w is None and isinstance(code, ConstantWeightCode) else w
        if w is not None:
            try:
                code._require_weight(w)
            except InvalidCode as error:
                raise InvalidCode("; ".join([str(error), *reading.other_readings()])) from None
        if reading.distance:
            try:
                code.require_distance(reading.distance[0])
            except InvalidCode as error:
                raise InvalidCode(f"{error}, though {reading.distance[1]}") from None
        return code

    @classmethod
    def _read(cls, path: PathLike, arguments: dict[str, Any]) -> "Self":
        is_weighted = issubclass(cls, ConstantWeightCode)
        choices = Choices(one_weight=is_weighted, letters=not cls._letters).with_arguments(arguments)
        if cls._letters and choices.q not in (None, 2):
            raise ValueError(f"{cls.__name__} has two letters, not {choices.q}; use Code.read")
        reading = read_file(path, replace(choices, q=2) if cls._letters else choices)
        try:
            return cls._of_reading(reading, choices.w)
        except InvalidCode as error:
            raise InvalidCode(f"{path}: {error}") from None

    @classmethod
    def read(cls, path: PathLike, q: Any = None, alphabet: Any = None, n: Any = None, **choices: Any) -> "Self":
        r"""
        Read a code file; docs/code-files.md lists what is understood. The attribute ``reading`` says how it was read.

        Nothing that could be a word is left out. If a file has two readings, the error names the choice that picks one.

        INPUT:

        - ``q``, ``alphabet``, ``n`` -- as for the class
        - ``format`` -- the notation of the file, such as ``"json"``, or of the words, such as ``"supports"``
        - ``layout`` -- whether the ``"rows"``, the ``"columns"`` or the ``"items"`` on each line are the words
        - ``column`` -- the columns that hold the words: names, numbers from 1, or ranges such as ``"2-9"``
        - ``header`` -- whether the line above the words, or else the first of them, is a header
        - ``comments`` -- whether a line that starts as a comment, but holds a word, is a comment
        - ``skip`` -- lines to leave out, such as ``"1-3,9"``
        - ``design`` -- which of several codes to read: a number from 1, a name, or ``"all"``
        - ``span``, ``parity_check`` -- whether the rows generate a linear code, or are its parity checks

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("name,barcode\nBC1,ACGT\nBC2,catg\n")
            sage: C = Code.read(path); C, C.names()
            (Code of 2 words with n = 4, d = 4, q = 4, ['BC1', 'BC2'])
            sage: C.reading
            "the letters ACGT; no words up to line 1; column 'barcode'; names from column 'name'"
        """
        return cls._read(path, {"q": q, "alphabet": alphabet, "n": n, **choices})

    def write(self, path: PathLike, format: str | None = None, alphabet: Any = None) -> None:
        """
        Write the code as ``"words"``, ``"csv"``, ``"tsv"``, ``"fasta"`` or ``"json"``, perhaps in another ``alphabet``.

        By default the file's ending chooses among the last four, which keep the names, and any other file gets one word
        on each line. A binary code may also be written as ``"bits"``, ``"supports"``, ``"hex"`` or ``"merlin"``.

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
        write_words(path, self._rows, checked_alphabet(self.q, alphabet)[1] or self.alphabet, self._names, format)

    @classmethod
    def from_supports(cls, supports: Any, n: Any = None, base: Any = None) -> "Self":
        """
        Return the binary code with these supports, whose points count from ``base``.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode.from_supports([[1, 2], [3, 4]], n=5, base=0))
            ['01100', '00011']
        """
        points = convert.rows_of_integers(convert.limited(supports, "supports"))
        return cls._of(Words(rows_of_supports(points, _optional_number("n", n), _optional_number("base", base)), BITS))

    @classmethod
    def _of_orbits(cls, group: Any, base_words: Any, expected: Expected) -> "Self":
        domain = domain_of(group)
        if expected.binary and domain:
            expected = expected._replace(n=len(domain) if expected.n is None else expected.n)
            base_words = _with_points_of(domain, convert.limited(base_words, "base_words"), expected)
        rows, letters, _ = convert.words_of(base_words, expected, "base_words")
        generators = isometries_of(group, rows.shape[1], len(letters), may_fix=expected.binary)
        origin = f"orbits of the {group if domain and hasattr(group, 'gens') else 'given generators'}"
        return cls._of(Words(orbit_union(rows, generators), letters), origin)._under(generators)

    @classmethod
    def from_orbits(cls, group: Any, base_words: Any, q: Any = None, alphabet: Any = None) -> "Self":
        """
        Return the union of the orbits of ``base_words`` under a group, given as for :meth:`CodeBound.search`.

        Base words need not show all letters, so ``q`` or ``alphabet`` must be given.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code.from_orbits(["add 0111", "add 1012"], ["0000"], q=3)
            Code of 9 words with n = 4, d = 3, q = 3: orbits of the given generators
        """
        if q is None and alphabet is None:
            raise TypeError("from_orbits needs q or alphabet, since base words need not show all letters")
        return cls._of_orbits(group, base_words, cls._expected(q, alphabet))

    @classmethod
    def from_parity_check_matrix(cls, matrix: Any, q: Any = None) -> "Code":
        """
        Return the linear code of the words that are orthogonal to every row of ``matrix``.

        The matrix may be Sage's, NumPy's or SciPy's, or a list of rows. Unless it is Sage's, ``q`` names the field.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode, Code
            sage: BinaryCode.from_parity_check_matrix(["0001111", "0110011", "1010101"])
            Binary code of 16 words with n = 7, d = 3: the code with 3 parity checks
            sage: Code.from_parity_check_matrix(["1011", "0112"], q=3)
            Code of 9 words with n = 4, d = 3, q = 3: the code with 2 parity checks
        """
        if linear.is_linear_code(matrix):
            raise TypeError(f"matrix must be a parity-check matrix; a linear code goes to {cls.__name__} itself")
        order = (
            fields.order_of(matrix.base_ring()) if hasattr(matrix, "nrows") and not isinstance(matrix, type) else None
        )
        size = checked_alphabet(q, cls._letters)[0] or order
        if not size or order not in (None, size) or not fields.prime_power(size):
            raise ValueError(f"matrix must be over the field of {size} elements" if size else "q must name the field")
        rows = convert.words_of(matrix, cls._expected(size, digits(size)), "matrix").rows
        words = Words(linear.words_of_matrix(rows, size, are_checks=True), digits(size))
        return (BinaryCode if cls._letters else Code)._of(words, f"the code with {len(rows)} parity checks")

    def generators(self) -> list[Any]:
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

    def automorphism_group(self, letters: bool = False) -> Any:
        """
        Return the Sage group of the permutations of the points `0, \\dots, n - 1` that preserve the code.

        With ``letters=True`` the letters at each point may move too. The letter `a` at point `i` is then `qi + a`.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: C = Code(codes.HammingCode(GF(2), 3))
            sage: C.automorphism_group().order(), C.automorphism_group(letters=True).order()
            (168, 2688)
        """
        return equivalence.automorphism_group(self._rows, self.q, letters)

    def _comparable(self, other: Any) -> "Code":
        if isinstance(other, Code):
            return other
        is_over_field = linear.is_linear_code(other) or hasattr(other, "nrows")
        words = convert.words_of(other, Expected() if is_over_field else self._expected(), "other")
        return Code._of(
            words._replace(alphabet=self.alphabet) if len(words.alphabet) < self.q and not is_over_field else words
        )

    def is_equivalent(self, other: Any) -> bool:
        """
        Return whether permuting the points, and the letters at each point, turns this code into ``other``.

        Codes with different ``q`` are not equivalent.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode, Code
            sage: C = BinaryCode(codes.HammingCode(GF(2), 3)).extended()
            sage: C.translated("10000000").is_equivalent(codes.BinaryReedMullerCode(1, 3))
            True
            sage: Code(["ACG", "ATT"]).is_equivalent(["GGA", "CGC"]), Code(["ACG", "ATT"]).is_equivalent(["GGA", "CTC"])
            (True, False)
        """
        other = self._comparable(other)
        return self.q == other.q and equivalence.are_isometric(self._rows, other._rows, self.q)

    def _derived(self, rows: Array, how: str, kept: Sequence[int] | Array | None = None, kind: Any = None) -> Any:
        """Return a code of words that come from those at the positions ``kept``, or from all, with their names."""
        names = self._names if kept is None or not self._names else [self._names[position] for position in kept]
        construction = self.construction and f"{self.construction}, {how}"
        return (kind or type(self))._of(Words(rows, self.alphabet, names), construction)

    @property
    def _of_any_weights(self) -> type["Code"]:
        return BinaryCode if self._letters else Code

    def with_alphabet(self, alphabet: Any) -> "Code":
        """
        Return the same code in other letters, which take the places of its own in order.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["0123", "1032"]).with_alphabet("ACGT"))
            ['ACGT', 'CATG']
        """
        return Code(self, self.q, alphabet)

    def _letters_among(self, q: int) -> Array:
        """Return the numbers of at most ``q`` letters that suffice for the words, or raise ``InvalidCode``."""
        if q >= self.q or not (uses := np.bincount(self._rows.ravel(), minlength=self.q))[q:].any():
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
        if self.alphabet == digits(q := checked_alphabet(q, None)[0] or self.q):
            return self
        rows = np.searchsorted(self._letters_among(q), np.arange(self.q)).astype(np.uint8)[self._rows]
        code = Code._of(Words(rows, digits(q), self._names), self.construction, self._name)
        return code._under(self._symmetries if q == self.q else ())

    def _point(self, point: Any) -> int:
        if natural_number("point", point) >= self.length():
            raise ValueError(f"point must be less than the length {self.length()}, not {point}")
        return int(point)

    def shortened(self, point: Any = None, value: Any = None) -> "Self":
        """
        Return the words that have ``value`` at ``point``, without that point.

        The value is a letter as a string, or the number of one. By default, both are chosen to keep the most words,
        but the two classes of binary codes take the value 0.

        EXAMPLES::

            sage: from sage_cwsdp import Code, CWBound
            sage: list(Code(["ACG", "ATT", "CGA"]).shortened(0, "A"))
            ['CG', 'TT']
            sage: octads = CWBound(24, 8, 8).best_code()
            sage: len(octads.shortened(0, 0)), len(octads.shortened(0, 1))
            (506, 253)
        """
        value = 0 if value is None and self._letters else value
        numbers = numbering(self.alphabet) if isinstance(value, str) else {k: k for k in range(self.q)}
        number = value if value is None else next((k for letter, k in numbers.items() if letter == value), None)
        if number is None and value is not None:
            raise ValueError(f"value must be one of the letters {named(self.alphabet)} or its number, not {value!r}")
        points = range(max(self.length(), 1)) if point is None else [point]
        uses = np.array([np.bincount(self._rows[:, self._point(each)], minlength=self.q) for each in points])
        row = int((uses.max(axis=1) if number is None else uses[:, number]).argmax())
        point, number = int(points[row]), int(uses[row].argmax()) if number is None else number
        if not len(kept := np.flatnonzero(self._rows[:, point] == number)):
            raise InvalidCode(f"no word has the letter {self.alphabet[number]} at point {point}")
        how = f"shortened at a {number}" if self._letters else "shortened"
        return self._derived(np.delete(self._rows[kept], point, axis=1), how, kept)

    def punctured(self, point: Any = None) -> "Code":
        """
        Return the words without ``point``, by default the last. Words that differ only there become one.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["ACG", "ACT", "CGA"]).punctured())
            ['AC', 'CG']
        """
        rows = np.delete(self._rows, self._point(max(self.length() - 1, 0) if point is None else point), axis=1)
        return self._derived(rows[kept := distinct(rows)], "punctured", kept, self._of_any_weights)

    def extended(self) -> "Code":
        """
        Return the words with a last letter that makes their sum zero. For bits, it makes their weights even.

        Letters are added as in :meth:`matrix`.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["000", "111"]).extended()), list(Code(["01", "22"]).extended())
            (['0000', '1111'], ['012', '222'])
        """
        require_size(len(self), self.length() + 1)
        table, sums = fields.addition(self.q), np.zeros(len(self), dtype=np.uint8)
        for column in self._rows.T:
            sums = table[sums, column]
        rows = np.column_stack([self._rows, table.argmin(axis=1).astype(np.uint8)[sums]])
        code = self._derived(rows, "extended", kind=self._of_any_weights)
        return code._under(each.extended() for each in self._generators if self.q == 2)

    def _moved(self, word: Array, how: str, kind: Any = None) -> Any:
        shift = Isometry.adding(word, self.q)
        code = self._derived(shift.applied(self._rows), how, kind=kind)
        return code._under(each.conjugated(shift) for each in self._generators)

    def translated(self, word: Any) -> "Code":
        """
        Return the code with ``word`` added to each word. Letters are added as in :meth:`matrix`.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: list(Code(["000", "111"]).translated("100"))
            ['100', '011']
        """
        rows = convert.words_of([word], self._expected(self.q, self.alphabet, self.length()), "word").rows
        return self._moved(rows[0], "translated", self._of_any_weights)

    def complement(self) -> "Self":
        """
        Return the binary code with its two letters exchanged.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode(["100", "010"]).complement())
            ['011', '101']
        """
        if self.q > 2:
            raise ValueError(f"only a binary code has a complement, but this one has {self.q} letters")
        return self._moved(np.ones(self.length(), dtype=int), "complemented")

    def weight_class(self, w: Any) -> "Code":
        """
        Return the code of the words of weight ``w``. For bits it is a :class:`ConstantWeightCode`.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: BinaryCode(["0000", "1100", "0011", "1111"]).weight_class(2)
            Constant weight code of 2 words with n = 4, d = 4, w = 2
        """
        origin = f"the words of weight {w}" + (f" in {self.construction}" if self.construction else "")
        if not len(kept := np.flatnonzero(self._weights == natural_number("w", w))):
            raise InvalidCode(f"the code has no words: {origin}")
        code = self._derived(self._rows[kept], "", kept, ConstantWeightCode if self.alphabet == BITS else Code)
        code.construction = self.construction and origin
        return code


class BinaryCode(Code):
    """
    A :class:`Code` of bits, with words of any weights.

    INPUT:

    - ``words`` -- anything that :class:`Code` takes, and also supports as lists (counted from 0 if 0 occurs, else
      from 1); the rows of a matrix are the words themselves, and are not spanned
    - ``n`` -- the length, where the words do not show it (default: the least possible)
    - ``d`` -- if given, the minimum distance to insist on
    - ``construction`` -- a description

    EXAMPLES::

        sage: from sage_cwsdp import BinaryCode
        sage: C = BinaryCode(codes.HammingCode(GF(2), 3)); C
        Binary code of 16 words with n = 7, d = 3: the [7, 4] Hamming Code over GF(2)
        sage: C.extended().distance_distribution()
        {0: 1, 4: 14, 8: 1}
        sage: BinaryCode(["000", "111", "110"], d=2)
        Traceback (most recent call last):
        ...
        InvalidCode: word 2 (111) and word 3 (110) are at distance 1, less than 2
    """

    _title, _letters, _first_point = "Binary code", BITS, 0

    def __init__(self, words: Any, n: Any = None, d: Any = None, construction: str | None = None) -> None:
        super().__init__(words, n=n, d=d, construction=construction)

    @classmethod
    def read(cls, path: PathLike, n: Any = None, format: str | None = None, **choices: Any) -> "Self":  # type: ignore[override]
        r"""
        Read a file of binary words, with the choices of :meth:`Code.read`.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("1101000\n0110100\n0011010\n0001101\n")
            sage: C = BinaryCode.read(path, span=True); C
            Binary code of 16 words with n = 7, d = 3
            sage: C.reading
            'bits; the span of these 4'
        """
        return cls._read(path, {"n": n, "format": format, **choices})

    @classmethod
    def from_orbits(cls, group: Any, base_words: Any, n: Any = None) -> "Self":  # type: ignore[override]
        """
        Return the union of the orbits of ``base_words`` under a Sage permutation group.

        The coordinates are the group's domain in order, and supports are sets of its points. A larger ``n`` adds fixed
        points at the end. In place of the group, a list of ``generators()`` will do, or what :class:`Code` takes.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode.from_orbits(CyclicPermutationGroup(13), [{1, 2, 4, 10}])
            Constant weight code of 13 words with n = 13, d = 6, w = 4: orbits of the Cyclic group of order 13 ...
        """
        return cls._of_orbits(group, base_words, cls._expected(n=n))

    def _permutations(self) -> list[Any]:
        return [sage.SymmetricGroup(list(range(self.length())))(each.points) for each in self._generators]

    def generators(self) -> list[Any]:
        """
        Return generators of the group from which the code was built, or an empty list if no group is on record.

        Each is a Sage permutation of the points 0 to `n - 1`, and a word to add after permuting.
        :meth:`from_orbits` rebuilds the code from the generators and the :meth:`base_words`.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: C = BinaryCode.from_orbits(CyclicPermutationGroup(3), ["000", "110"]).translated("100")
            sage: C.generators(), C.base_words()
            ([((0,1,2), '110')], ['100', '010'])
            sage: BinaryCode.from_orbits(C.generators(), C.base_words()) == C
            True
        """
        added = ("".join(map(str, each.added)) for each in self._generators)
        return list(zip(self._permutations(), added, strict=True))


class ConstantWeightCode(BinaryCode):
    """
    A :class:`BinaryCode` in which all words have one weight.

    INPUT:

    - ``words``, ``n``, ``d``, ``construction`` -- as for :class:`BinaryCode`
    - ``w`` -- if given, the weight to insist on; of a linear code, the words of this weight are taken

    EXAMPLES::

        sage: from sage_cwsdp import ConstantWeightCode
        sage: C = ConstantWeightCode(designs.projective_plane(2)); C
        Constant weight code of 7 words with n = 7, d = 4, w = 3
        sage: C.distance_distribution(), C.automorphism_group().order()
        ({0: 1, 4: 6}, 168)
        sage: ConstantWeightCode(["1100", "0011", "0110"], d=4)
        Traceback (most recent call last):
        ...
        InvalidCode: word 1 (1100) and word 3 (0110) are at distance 2, less than 4
    """

    _title = "Constant weight code"
    _weight: int | None = None  # the one that was asked for

    def __init__(
        self, words: Any, n: Any = None, d: Any = None, w: Any = None, construction: str | None = None
    ) -> None:
        if linear.is_linear_code(words) and w is None:
            raise TypeError("a linear code has words of many weights: choose one with w=")
        self._weight = _optional_number("w", w)
        super().__init__(self.from_linear_code(words, w) if linear.is_linear_code(words) else words, n, d, construction)

    def _set(self, words: Words, construction: str | None, name: Namer | None = None) -> None:
        super()._set(words, construction, name)
        self._require_weight(self.weight() if self._weight is None else self._weight)

    def _parameters(self) -> list[str]:
        return [*super()._parameters(), f"w = {self.weight()}"]

    @classmethod
    def from_linear_code(cls, code: Any, w: Any, coset: Any = None) -> "Self":
        """
        Return the words of weight ``w`` in a binary linear code, or in the coset of the vector ``coset``.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: golay = codes.GolayCode(GF(2))
            sage: len(ConstantWeightCode.from_linear_code(golay, 8))
            759
            sage: len(ConstantWeightCode.from_linear_code(golay, 7, coset=[1] + [0] * 23))
            253
        """
        rows, n, w = linear.generator_rows(code), int(code.length()), natural_number("w", w)
        if w > n:
            raise ValueError(f"w must be at most the length {n}, not {w}")
        leader = 0 if coset is None else Code._of(convert.words_of([coset], cls._expected(n=n), "coset")).integers()[0]
        words = Words(rows_of(linear.weight_class(rows, n, w, leader), n, 2), BITS)
        return cls._of(words, f"the words of weight {w} in {'' if coset is None else 'a coset of '}the {code}")

    @classmethod
    def read(cls, path: PathLike, n: Any = None, format: str | None = None, w: Any = None, **choices: Any) -> "Self":  # type: ignore[override]
        r"""
        Read a file of words of one weight, with the choices of :meth:`Code.read`.

        ``w`` is the weight to insist on, or the one to take from a linear code.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("1100 0011\n1010 0101\n")
            sage: ConstantWeightCode.read(path)
            Traceback (most recent call last):
            ...
            CodeFileError: ...line 1: '1100 0011' could be ... words of length 4 (layout="items"),
            or the pieces of one word of length 8 (layout="rows")
            sage: C = ConstantWeightCode.read(path, layout="items"); C
            Constant weight code of 4 words with n = 4, d = 2, w = 2
            sage: C.reading
            'bits; several words on a line'
        """
        return cls._read(path, {"n": n, "format": format, "w": w, **choices})

    def weight(self) -> int:
        """
        Return the number of ones in each word.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).weight()
            2
        """
        counts = np.bincount(self._weights)[self._weights]
        return int(self._weights[counts.argmax()])  # the commonest, while the words are being checked

    def generators(self) -> list[Any]:
        """
        Return generators of the group from which the code was built, as Sage permutations of the points 0 to `n - 1`.

        The list is empty if no group is on record; :meth:`automorphism_group` finds all symmetries of any code.
        :meth:`from_orbits` rebuilds the code from the generators and the :meth:`base_words`.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: C = ConstantWeightCode.from_orbits(CyclicPermutationGroup(7), [{1, 2, 4}])
            sage: C.generators()
            [(0,1,2,3,4,5,6)]
            sage: ConstantWeightCode.from_orbits(C.generators(), C.base_words()) == C
            True
        """
        return super().generators() if any(each.added.any() for each in self._generators) else self._permutations()

    def is_equivalent(self, other: Any) -> bool:
        """
        Return whether a permutation of the points turns this code into ``other``, a code or its words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: path = ConstantWeightCode(["1100", "0110", "0011"])
            sage: path.is_equivalent(["1010", "0011", "0101"]), path.is_equivalent(["1100", "1010", "1001"])
            (True, False)
        """
        other = self._comparable(other)
        return other.q == 2 and equivalence.have_isomorphic_graphs(self._rows, other._rows, 2, moves_letters=False)


def _origin(words: object) -> str | None:
    return f"the {words}" if linear.is_linear_code(words) else None


def _with_points_of(domain: list[Any], base_words: list[Any], expected: Expected) -> list[str]:
    """Return binary base words as strings, where a support is a set of points of a group's domain."""
    n = expected.n or 0
    if n < len(domain):
        raise ValueError(f"n must be at least the degree {len(domain)} of the group, not {n}")
    if hasattr(domain[-1], "__index__"):
        domain = [*domain, *range(int(domain[-1]) + 1, int(domain[-1]) + 1 + n - len(domain))]
    index, rows = {point: position for position, point in enumerate(domain)}, []
    for number, word in enumerate(base_words, 1):
        is_spelled = (
            isinstance(word, str) or not convert.is_collection(word) or (len(word) == n and set(word) <= {0, 1})
        )
        if is_spelled and not convert.is_set(word):
            rows += list(convert.words_of([word], expected).rows)
        elif all(point in index for point in word):
            rows += list(rows_of_supports([[index[point] for point in word]], n, 0))
        else:
            raise InvalidCode(
                f"base word {number}: {word} has a point outside the domain {domain[0]}, ..., {domain[-1]}"
            )
    return ["".join(map(str, row)) for row in rows]


def _unpickled(
    letters: bytes, size: int, alphabet: Alphabet, construction: str | None, kind: type[Code] = Code
) -> Code:
    """Return the code that a saved object holds."""
    rows = np.frombuffer(letters, dtype=np.uint8).reshape(size, len(letters) // size)
    return kind._of(Words(rows, alphabet), construction)
