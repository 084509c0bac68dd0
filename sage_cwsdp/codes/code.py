"""Binary codes in which all words have one weight."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from ..errors import InvalidCode
from ..parameters import natural_number
from ..support.files import PathLike
from ..support.lazy_sage import sage
from . import convert, linear
from . import words as bits
from .convert import Namer, word_number


def _optional(name: str, value: Any) -> int | None:
    return None if value is None else natural_number(name, value)


class ConstantWeightCode:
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
        self._set(*convert.parse_words(words, _optional("n", n)), construction, word_number, _optional("w", w))
        if d is not None:
            self.require_distance(d)

    def _set(self, words: Sequence[int], n: int, construction: str | None, name: Namer, w: int | None = None) -> None:
        self._words, self._n, self.construction, self._name = tuple(words), n, construction, name
        weights = [word.bit_count() for word in self._words]
        if not weights:
            raise InvalidCode(f"the code has no words{f': {construction}' if construction else ''}")
        self._w = Counter(weights).most_common(1)[0][0] if w is None else w
        wrong = [position for position, weight in enumerate(weights) if weight != self._w]
        if wrong:
            more = f"; {len(wrong) - 1} more words have a wrong weight" if len(wrong) > 1 else ""
            raise InvalidCode(f"{self._describe(wrong[0])} has weight {weights[wrong[0]]}, not {self._w}{more}")
        if len(set(self._words)) < len(self._words):
            first: dict[int, int] = {}
            repeat = next(
                position for position, word in enumerate(self._words) if first.setdefault(word, position) != position
            )
            raise InvalidCode(f"{self._describe(repeat)} repeats {name(first[self._words[repeat]])}")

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
        return type(self), (self._words, self._n, None, None, self.construction)

    def _describe(self, position: int) -> str:
        return f"{self._name(position)} ({bits.text(self._words[position], self._n)})"

    @classmethod
    def from_supports(cls, supports: Any, n: Any = None, base: Any = None) -> "ConstantWeightCode":
        """
        Return the code with these supports, whose points count from ``base``.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode.from_supports([[1, 2], [3, 4]], n=5, base=0))
            ['01100', '00011']
        """
        rows = convert.rows_of_integers(convert.limited(supports))
        return cls._of(*convert.from_supports(rows, _optional("n", n), _optional("base", base)))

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
        if code.base_ring().order() != 2:
            raise ValueError(f"the linear code must be binary, not over {code.base_ring()}")
        n, w = int(code.length()), natural_number("w", w)
        if w > n:
            raise ValueError(f"w must be at most the length {n}, not {w}")
        leader = 0 if coset is None else convert.parse_words([coset], n)[0][0]
        words = linear.weight_class([linear.vector_word(row) for row in code.generator_matrix()], n, w, leader)
        return cls._of(words, n, f"the words of weight {w} in {'' if coset is None else 'a coset of '}the {code}")

    @classmethod
    def from_orbits(cls, group: Any, base_words: Any, n: Any = None) -> "ConstantWeightCode":
        """
        Return the union of the orbits of ``base_words`` under a Sage permutation group.

        The coordinates are the group's domain in order, and supports are sets of its points.
        A larger ``n`` adds fixed points at the end.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode.from_orbits(CyclicPermutationGroup(13), [{1, 2, 4, 10}])
            Constant weight code of 13 words with n = 13, d = 6, w = 4: orbits of the Cyclic group of order 13 ...
        """
        return cls._of(*convert.from_orbits(group, base_words, _optional("n", n)), f"orbits of the {group}")

    @classmethod
    def read(cls, path: PathLike, n: Any = None, format: str | None = None, w: Any = None) -> "ConstantWeightCode":
        r"""
        Read a code file; docs/formats.md lists what is understood.

        INPUT:

        - ``n`` -- the length, for files that do not show it
        - ``format`` -- ``"bits"``, ``"supports"``, ``"supports0"``, ``"supports1"``, ``"hex"`` or
          ``"integers"``, for files that leave it open
        - ``w`` -- the weight to insist on

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("$EXEC cycle\n1101000\n")
            sage: ConstantWeightCode.read(path)
            Constant weight code of 7 words with n = 7, d = 4, w = 3
        """
        from .files.reader import read_words

        words, length, name = read_words(path, _optional("n", n), format)
        return cls._of(words, length, None, name, _optional("w", w))

    def write(self, path: PathLike, format: str | None = None) -> None:
        """
        Write the code as ``"bits"``, ``"supports"``, ``"hex"``, ``"csv"`` or ``"json"``.

        By default the file's ending chooses among the last two, and any other file gets bits.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: C, path = ConstantWeightCode(["01100", "00011"]), tmp_filename()
            sage: C.write(path, "hex")
            sage: ConstantWeightCode.read(path) == C
            True
        """
        from .files.writer import write_words

        write_words(path, self._words, self._n, format)

    def __len__(self) -> int:
        return len(self._words)

    def __iter__(self) -> Iterator[str]:
        return (bits.text(word, self._n) for word in self._words)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ConstantWeightCode) and (self._n, set(self._words)) == (other._n, set(other._words))

    def __hash__(self) -> int:
        return hash((self._n, frozenset(self._words)))

    def __repr__(self) -> str:
        distance = f"d = {self._minimum_distance}, " if len(self) > 1 else ""
        origin = f": {self.construction}" if self.construction else ""
        size = f"{len(self)} word{'s' * (len(self) > 1)}"
        return f"Constant weight code of {size} with n = {self._n}, {distance}w = {self._w}{origin}"

    def length(self) -> int:
        """
        Return the length of the words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).length()
            4
        """
        return self._n

    def weight(self) -> int:
        """
        Return the number of ones in each word.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode(["1100", "0110", "0011"]).weight()
            2
        """
        return self._w

    def integers(self) -> tuple[int, ...]:
        """
        Return the words as the integers whose binary expansions they are.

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

    @cached_property
    def _minimum_distance(self) -> int:
        return bits.minimum_distance(self._words, self._n)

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
        if vars(self).get("_minimum_distance", 0) < d and (pair := bits.close_pair(self._words, self._n, d)):
            distance = (self._words[pair[0]] ^ self._words[pair[1]]).bit_count()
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

    def _derived(self, words: Sequence[int], n: int, how: str) -> "ConstantWeightCode":
        return self._of(words, n, self.construction and f"{self.construction}, {how}")

    def complement(self) -> "ConstantWeightCode":
        """
        Return the code with zeros and ones exchanged.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode(["100", "010"]).complement())
            ['011', '101']
        """
        return self._derived([word ^ (2**self._n - 1) for word in self._words], self._n, "complemented")

    def shortened(self, point: Any = None, value: Any = 0) -> "ConstantWeightCode":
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
        if natural_number("point", point) >= n:
            raise ValueError(f"point must be less than the length {n}, not {point}")
        bit = n - 1 - int(point)
        kept = [word >> (bit + 1) << bit | word & (2**bit - 1) for word in self._words if word >> bit & 1 == value]
        if not kept:
            raise InvalidCode(f"no word has the value {value} at point {point}")
        return self._derived(kept, n - 1, f"shortened at a {value}")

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
        return self.design().automorphism_group()
