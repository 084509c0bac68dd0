"""What every code is: distinct words of one length, with their letters and names, and the distances between them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cell import natural_number
from ..errors import InternalError, InvalidCode
from ..model.arrays import Array
from ..support.lazy_sage import sage
from . import distances, fields
from .alphabets import Alphabet
from .convert import Words, namer
from .formula import formula
from .isometry import Isometry, orbit_union, without_last_point
from .words import Namer, distinct, integers_of, keys_of, texts_of, word_number

if TYPE_CHECKING:
    from typing_extensions import Self


class WordSet:
    """The state of a :class:`~sage_cwsdp.Code`, and the methods that only look at its words."""

    alphabet: Alphabet
    reading: str | None = None  # how the file was read, if the code came from one
    # The generators of the group from which it was built. They may act on a code with one more point, at the end.
    _symmetries: Sequence[Isometry] = ()
    _first_point = 1  # from which its generators count the points

    def _set(self, words: Words, construction: str | None, name: Namer | None = None) -> None:
        self._rows, self.alphabet, self._names = words
        self.q, self.construction, self._name = len(self.alphabet), construction, name or namer(self._names)
        if not len(self):
            raise InvalidCode(f"the code has no words{f': {construction}' if construction else ''}")
        if len(firsts := distinct(self._rows)) < len(self):
            repeat = int(np.setdiff1d(np.arange(len(self)), firsts)[0])
            first = int((self._rows == self._rows[repeat]).all(axis=1).argmax())
            raise InvalidCode(f"{self._describe(repeat)} repeats {self._name(first)}")

    @classmethod
    def _of(cls, words: Words, construction: str | None = None, name: Namer | None = None) -> "Self":
        code = cls.__new__(cls)
        code._set(words, construction, name)
        return code

    def _under(self, symmetries: Iterable[Isometry]) -> "Self":
        """Return this new code, after noting maps that preserve it."""
        self._symmetries = tuple(symmetries)
        return self

    def _describe(self, position: int) -> str:
        return f"{self._name(position)} ({texts_of(self._rows[[position]], self.alphabet)[0]})"

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), 4096):
            yield from texts_of(self._rows[start : start + 4096], self.alphabet)

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, WordSet) and (self.q, self._rows.shape) == (other.q, other._rows.shape)
        return is_alike and set(keys_of(self._rows)) == set(keys_of(other._rows))  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(frozenset(keys_of(self._rows)))

    def _parameters(self) -> list[str]:
        """Return the parameters as equations."""
        return [f"n = {self.length()}", *([f"d = {self.minimum_distance()}"] if len(self) > 1 else [])]

    def _latex_(self) -> str:
        facts = [f"|C| = {len(self)}", *self._parameters()]
        return formula(self.base_words(), facts, self._generators, self._first_point)

    def length(self) -> int:
        """
        Return the length of the words.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["1100", "0110", "0011"]).length()
            4
        """
        return self._rows.shape[1]

    def names(self) -> list[str]:
        """
        Return the name of each word: the one from its file or dictionary, or else its number.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code({"left": "AC", "right": "GT"}).names(), Code(["AC", "GT"]).names()
            (['left', 'right'], ['word 1', 'word 2'])
        """
        return [name or word_number(position) for position, name in enumerate(self._names or [""] * len(self))]

    @cached_property
    def _integers(self) -> tuple[int, ...]:
        return tuple(integers_of(self._rows, self.q))

    def integers(self) -> tuple[int, ...]:
        """
        Return the words as the integers whose digits they are, in base `q`.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["1100", "0110", "0011"]).integers()
            (12, 6, 3)
        """
        return self._integers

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
        return fields.matrix_of(self._rows, sage.GF(self.q) if fields.prime_power(self.q) else sage.Zmod(self.q))

    def supports(self) -> list[tuple[int, ...]]:
        """
        Return the points at which each word does not have the first letter.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["0120", "2000"]).supports()
            [(1, 2), (0,)]
        """
        return [tuple(np.flatnonzero(row).tolist()) for row in self._rows]

    def design(self) -> Any:
        """
        Return the Sage incidence structure whose blocks are the supports.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(8, 4, 4).best_code().design().is_t_design(return_parameters=True)
            (True, (3, 8, 4, 1))
        """
        return sage.IncidenceStructure(list(range(self.length())), [list(points) for points in self.supports()])

    @cached_property
    def _weights(self) -> Array:
        return np.count_nonzero(self._rows, axis=1)

    def _require_weight(self, w: int, source: str = "") -> None:
        """Raise ``InvalidCode`` unless all words have this weight."""
        if len(wrong := np.flatnonzero(self._weights != w)):
            more = f"; {len(wrong) - 1} more words have a wrong weight" if len(wrong) > 1 else ""
            fault = f"has weight {self._weights[wrong[0]]}, {f'but {source}' if source else f'not {w}'}"
            raise InvalidCode(f"{self._describe(int(wrong[0]))} {fault}{more}")

    def weight_distribution(self) -> dict[int, int]:
        """
        Return the number of words of each weight that occurs. The weight is the size of the support.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(codes.GolayCode(GF(3))).weight_distribution()
            {0: 1, 6: 264, 9: 440, 12: 24}
        """
        return dict(sorted(Counter(self._weights.tolist()).items()))

    def _distance(self, pair: tuple[int, int]) -> int:
        return int(np.count_nonzero(self._rows[pair[0]] != self._rows[pair[1]]))

    @cached_property
    def _closest(self) -> tuple[int, int]:
        if (pair := distances.closest_pair(self._rows, self.q, self.length() + 1)) is None:
            raise ValueError("a code of one word has no pair")
        return pair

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

    def minimum_distance(self) -> Any:
        """
        Return the least distance between two words, which is infinite for a single word.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["1100", "0110", "0011"]).minimum_distance()
            2
        """
        return self._distance(self._closest) if len(self) > 1 else sage.Infinity

    _known_distance = 1  # no two words are closer

    def require_distance(self, d: Any) -> None:
        """
        Raise ``InvalidCode``, naming a closest pair of words, unless all distances are at least ``d``.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["1100", "0110", "0011"]).require_distance(4)
            Traceback (most recent call last):
            ...
            InvalidCode: word 1 (1100) and word 2 (0110) are at distance 2, less than 4
        """
        if (d := natural_number("d", d)) <= self._known_distance:
            return
        pair = self._closest if "_closest" in vars(self) else distances.closest_pair(self._rows, self.q, d)
        if pair and (distance := self._distance(pair)) < d:
            first, second = map(self._describe, pair)
            raise InvalidCode(f"{first} and {second} are at distance {distance}, less than {d}")
        self._known_distance = d

    @cached_property
    def _distance_counts(self) -> dict[int, int]:
        return distances.distance_counts(self._rows, self.q)

    def distance_distribution(self) -> dict[int, Any]:
        """
        Return the average number of words at each distance from a word, as Sage rationals.

        EXAMPLES::

            sage: from sage_cwsdp import Code
            sage: Code(["1100", "0110", "0011"]).distance_distribution()
            {0: 1, 2: 4/3, 4: 2/3}
        """
        return {0: sage.QQ(1), **{i: sage.QQ(2 * pairs) / len(self) for i, pairs in self._distance_counts.items()}}

    @cached_property
    def _generators(self) -> list[Isometry]:
        found = list(self._symmetries)
        if found and len(found[0].points) > self.length():
            found = without_last_point(found)
        return [generator for generator in dict.fromkeys(found) if not generator.is_identity()]

    def base_words(self) -> list[str]:
        """
        Return one word of each orbit of the group of :meth:`generators`. Without such a group, these are all words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode.from_orbits(CyclicPermutationGroup(7), [{1, 2, 4}]).base_words()
            ['1101000']
        """
        if not self._generators:
            return list(self)
        keys, base = keys_of(self._rows), []
        left = set(keys)
        for position, key in enumerate(keys):
            if key in left:
                orbit = keys_of(orbit_union(self._rows[[position]], self._generators))
                if not left.issuperset(orbit):
                    raise InternalError("the group of this code does not preserve it, which is a bug in sage_cwsdp")
                left.difference_update(orbit)
                base.append(position)
        return texts_of(self._rows[base], self.alphabet)
