"""Binary codes with words of any weights."""

from collections import Counter
from typing import Any

from ..cell import natural_number
from ..support.files import PathLike
from . import convert, equivalence, linear
from .base import BaseCode, optional_number
from .code import ConstantWeightCode
from .files.choices import Choices, Reading
from .files.reader import read_words
from .operations import Operations
from .sources import Sources
from .words import text


class BinaryCode(Sources, Operations):
    """
    A set of binary words of one length, checked when it is built.

    INPUT:

    - ``words`` -- a binary linear code of Sage, or anything that :class:`ConstantWeightCode` takes;
      the rows of a matrix are the words themselves, and are not spanned
    - ``n`` -- the length, where the words do not show it (default: the least possible)
    - ``d`` -- if given, the minimum distance to insist on
    - ``construction`` -- a description

    Points are counted from 0 at the left. Iterating gives the words as strings.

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

    def __init__(self, words: Any, n: Any = None, d: Any = None, construction: str | None = None) -> None:
        n = optional_number("n", n)
        if convert.is_linear_code(words):
            length = convert.agreed_length(int(words.length()), n)
            parsed, construction = (
                (linear.all_words(linear.generator_rows(words)), length),
                construction or f"the {words}",
            )
        else:
            parsed = convert.parse_words(words, n)
        self._set(*parsed, construction, convert.word_number)
        if d is not None:
            self.require_distance(d)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._words, self._n, None, self.construction), self._state()

    def __repr__(self) -> str:
        return f"Binary code of {self._summary()}" + (f": {self.construction}" if self.construction else "")

    @classmethod
    def read(cls, path: PathLike, n: Any = None, format: str | None = None, **choices: Any) -> "BinaryCode":
        r"""
        Read a code file, with the choices of :meth:`ConstantWeightCode.read`.

        No weight settles a doubt here, so more files need one of those choices.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("1101000\n0110100\n0011010\n0001101\n")
            sage: C = BinaryCode.read(path, span=True); C
            Binary code of 16 words with n = 7, d = 3
            sage: C.reading
            'bits; the span of these 4'
        """
        return cls._of_reading(read_words(path, Choices.checked(False, n, None, format, choices)))

    @classmethod
    def from_parity_check_matrix(cls, matrix: Any) -> "BinaryCode":
        """
        Return the linear code of the words that share an even number of ones with every row of ``matrix``.

        The matrix may be Sage's, NumPy's or SciPy's, or a list of rows.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: BinaryCode.from_parity_check_matrix(["0001111", "0110011", "1010101"])
            Binary code of 16 words with n = 7, d = 3: the code with 3 parity checks
        """
        if convert.is_linear_code(matrix):
            raise TypeError("matrix must be a parity-check matrix; a linear code goes to BinaryCode itself")
        rows, n = convert.parse_words(matrix, None, "matrix")
        if hasattr(matrix, "nrows") and matrix.base_ring().is_finite() and matrix.base_ring().order() != 2:
            raise ValueError(f"matrix must be binary, not over {matrix.base_ring()}")
        return cls._of(linear.all_words(linear.kernel(rows, n)), n, f"the code with {len(rows)} parity checks")

    @classmethod
    def _of_reading(cls, reading: Reading) -> "BinaryCode":
        code = cls._of(reading.words, reading.n, None, reading.name)
        code._confirm(reading)
        return code

    def generators(self) -> list[tuple[Any, str]]:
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
        return list(zip(self._permutations(), (text(g.flips, self._n) for g in self._generators), strict=True))

    def weight_distribution(self) -> dict[int, int]:
        """
        Return the number of words of each weight that occurs.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: BinaryCode(codes.GolayCode(GF(2))).weight_distribution()
            {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
        """
        return dict(sorted(Counter(word.bit_count() for word in self._words).items()))

    def weight_class(self, w: Any) -> ConstantWeightCode:
        """
        Return the constant weight code of the words of weight ``w``.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: BinaryCode(["0000", "1100", "0011", "1111"]).weight_class(2)
            Constant weight code of 2 words with n = 4, d = 4, w = 2
        """
        w = natural_number("w", w)
        words = [word for word in self._words if word.bit_count() == w]
        origin = f"the words of weight {w}" + (f" in {self.construction}" if self.construction else "")
        return ConstantWeightCode._of(words, self._n, origin if self.construction or not words else None)

    def punctured(self, point: Any = None) -> "BinaryCode":
        """
        Return the words without ``point``, by default the last. Words that differ only there become one.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: list(BinaryCode(["000", "011", "110"]).punctured(0))
            ['00', '11', '10']
        """
        words = self._without_bit(self._words, self._bit_of(max(self._n - 1, 0) if point is None else point))
        return self._derived(list(dict.fromkeys(words)), self._n - 1, "punctured")

    def extended(self) -> "BinaryCode":
        """
        Return the words with a last bit that makes their weights even.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: list(BinaryCode(["000", "111"]).extended())
            ['0000', '1111']
        """
        convert.check_length(self._n + 1)
        words = [word << 1 | word.bit_count() % 2 for word in self._words]
        return self._derived(words, self._n + 1, "extended")._under(g.extended() for g in self._generators)

    def translated(self, word: Any) -> "BinaryCode":
        """
        Return the code with ``word`` added to each word.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: list(BinaryCode(["000", "111"]).translated("100"))
            ['100', '011']
        """
        shift = convert.parse_words([word], self._n, "word")[0][0]
        words = [other ^ shift for other in self._words]
        return self._derived(words, self._n, "translated")._under(g.translated(shift) for g in self._generators)

    def is_equivalent(self, other: Any) -> bool:
        """
        Return whether a permutation of the points and a translation turn this code into ``other``.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: C = BinaryCode(codes.HammingCode(GF(2), 3)).extended()
            sage: C.translated("10000000").is_equivalent(codes.BinaryReedMullerCode(1, 3))
            True
            sage: BinaryCode(["000", "110"]).is_equivalent(["000", "111"])
            False
        """
        if not isinstance(other, BaseCode):
            is_linear = convert.is_linear_code(other)
            other = BinaryCode(other) if is_linear else BinaryCode._of(*convert.parse_words(other, None, "other"))
        return equivalence.are_isometric(self, other)
