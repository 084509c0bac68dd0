"""Binary codes in which all words have one weight."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..cell import natural_number
from ..errors import InvalidCode
from ..support.files import PathLike
from ..support.lazy_sage import sage
from . import convert, equivalence, linear
from .base import BaseCode, optional_number
from .convert import Namer, word_number
from .files.choices import Choices, Reading
from .files.reader import columns_would_fit, read_words
from .operations import Operations
from .sources import Sources


class ConstantWeightCode(Sources, Operations):
    """
    A set of binary words of one length and weight, checked when it is built.

    INPUT:

    - ``words`` -- a Sage matrix (its rows), a block design, or a collection of 0/1 strings, 0/1
      vectors, integers (their binary expansions) or supports (counted from 0 if 0 occurs, else from 1)
    - ``n`` -- the length, where the words do not show it (default: the least possible)
    - ``d``, ``w`` -- if given, the minimum distance and the weight to insist on
    - ``construction`` -- a description

    Points are counted from 0 at the left. Iterating gives the words as strings.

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

    def __init__(
        self, words: Any, n: Any = None, d: Any = None, w: Any = None, construction: str | None = None
    ) -> None:
        self._set(
            *convert.parse_words(words, optional_number("n", n)), construction, word_number, optional_number("w", w)
        )
        if d is not None:
            self.require_distance(d)

    def _set(self, words: Sequence[int], n: int, construction: str | None, name: Namer, w: int | None = None) -> None:
        super()._set(words, n, construction, name)
        weights = [word.bit_count() for word in self._words]
        self._w = Counter(weights).most_common(1)[0][0] if w is None else w
        wrong = [position for position, weight in enumerate(weights) if weight != self._w]
        if wrong:
            more = f"; {len(wrong) - 1} more words have a wrong weight" if len(wrong) > 1 else ""
            raise InvalidCode(f"{self._describe(wrong[0])} has weight {weights[wrong[0]]}, not {self._w}{more}")

    @classmethod
    def _of(
        cls,
        words: Sequence[int],
        n: int,
        construction: str | None = None,
        name: Namer = word_number,
        w: int | None = None,
    ) -> "ConstantWeightCode":
        code = cls.__new__(cls)
        code._set(words, n, construction, name, w)
        return code

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._words, self._n, None, None, self.construction), self._state()

    def __repr__(self) -> str:
        origin = f": {self.construction}" if self.construction else ""
        return f"Constant weight code of {self._summary()}, w = {self._w}{origin}"

    @classmethod
    def from_linear_code(cls, code: Any, w: Any, coset: Any = None) -> "ConstantWeightCode":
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
        leader = 0 if coset is None else convert.parse_words([coset], n, "coset")[0][0]
        words = linear.weight_class(rows, n, w, leader)
        return cls._of(words, n, f"the words of weight {w} in {'' if coset is None else 'a coset of '}the {code}")

    @classmethod
    def read(
        cls, path: PathLike, n: Any = None, format: str | None = None, w: Any = None, **choices: Any
    ) -> "ConstantWeightCode":
        r"""
        Read a code file; docs/code-files.md lists what is understood. The attribute ``reading`` says how it was read.

        INPUT:

        - ``n`` -- the length, for files that do not show it
        - ``w`` -- the weight to insist on

        Where a file has two readings, the error names the choice that picks one:

        - ``format`` -- ``"bits"``, ``"signs"``, ``"supports"``, ``"supports0"``, ``"supports1"``, ``"characters"``,
          ``"hex"`` or ``"integers"``
        - ``layout`` -- whether the ``"rows"``, the ``"columns"`` or the ``"items"`` on each line are the words
        - ``column`` -- the columns that hold the words: a name, a number from 1, or a range such as ``"3-9"``
        - ``header`` -- whether a first line of numbers is a header
        - ``design`` -- which of several designs to read: a number from 1, a name, or ``"all"``
        - ``span`` -- whether the rows generate a linear code, whose words of weight ``w`` are then taken
        - ``parity_check`` -- whether the rows are instead the parity checks of that linear code

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("1100 0011\n1010 0101\n")
            sage: ConstantWeightCode.read(path)
            Traceback (most recent call last):
            ...
            CodeFileError: ...line 1: '1100 0011' could be words of length 4 (layout="items"),
            or the pieces of one word of length 8 (layout="rows")
            sage: C = ConstantWeightCode.read(path, layout="items"); C
            Constant weight code of 4 words with n = 4, d = 2, w = 2
            sage: C.reading
            'bits; several words on a line'
        """
        checked = Choices.checked(True, n, w, format, choices)
        return cls._of_reading(read_words(path, checked), checked)

    @classmethod
    def _of_reading(cls, reading: Reading, choices: Choices) -> "ConstantWeightCode":
        try:
            code = cls._of(reading.words, reading.n, None, reading.name, choices.w)
        except InvalidCode as error:
            if reading.hint:
                raise InvalidCode(f"{error}; {reading.hint}") from None
            if not columns_would_fit(reading, choices):
                raise
            raise InvalidCode(f'{error}; the columns make a code, which layout="columns" reads') from None
        code._confirm(reading)
        return code

    def weight(self) -> int:
        """
        Return the number of ones in each word.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).weight()
            2
        """
        return self._w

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
        return self._permutations()

    def design(self) -> Any:
        """
        Return the Sage incidence structure whose blocks are the supports.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(8, 4, 4).best_code().design().is_t_design(return_parameters=True)
            (True, (3, 8, 4, 1))
        """
        return sage.IncidenceStructure(list(range(self._n)), [list(points) for points in self.supports()])

    def automorphism_group(self) -> Any:
        """
        Return the Sage group of the permutations of the points that preserve the code.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).automorphism_group().order()
            2
        """
        return equivalence.automorphism_group(self)

    def is_equivalent(self, other: Any) -> bool:
        """
        Return whether a permutation of the points turns this code into ``other``, a code or its words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: path = ConstantWeightCode(["1100", "0110", "0011"])
            sage: path.is_equivalent(["1010", "0011", "0101"]), path.is_equivalent(["1100", "1010", "1001"])
            (True, False)
        """
        other = other if isinstance(other, BaseCode) else BaseCode._of(*convert.parse_words(other, None, "other"))
        return equivalence.are_equivalent(self, other, equivalence.permutation_graph)
