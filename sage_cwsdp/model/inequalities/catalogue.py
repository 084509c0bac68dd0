"""
Valid inequalities around fixed code words, each derived from its label alone.

A label is a kind, one or two numbers, and then lists with one number for each cell of the fixed words:

- ``count``: limit, cells, type. At most ``limit`` code words have that type.
- ``shorten``: limit, cells, ones, zeros. At most ``limit`` code words have those ones and zeros.
- ``anticode``: limit, cells, points. At most one code word misses at most ``limit`` of those points.
- ``local``: limit, cells, ones, zeros, shape. The slack of ``shorten`` times a moment matrix is semidefinite.
- ``integer``: j, cells, ones, zeros. The number `N` of words with those ones and zeros is not between `j` and `j + 1`.
- ``capped``: limit, j, cells, ones, zeros. The product of ``shorten`` and ``integer``.
- ``double``: j, k, cells, ones, zeros. The product of two of kind ``integer``.
- ``size``: limit, cells. The code has at most ``limit`` words. This is an assumption, see :func:`assumed_size`.

The proofs are in docs/mathematics.md.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb, inf, prod
from typing import NamedTuple

import numpy as np

from .. import patterns
from ..arrays import Array, binomials, with_room
from ..block import Block, Label
from ..blocks.fixed_words import compatible_types
from ..blocks.one_word import EntryRule, one_word_blocks, row_types
from ..johnson import Johnson
from ..orbits import FORBIDDEN, Orbit, Orbits
from .occupancy import Occupancies, polynomial


class Form(NamedTuple):
    """How many numbers and lists a kind's label has, and how many words its terms add to the fixed ones."""

    numbers: int
    lists: int
    degree: int


FORMS = {
    "count": Form(1, 2, 1),
    "shorten": Form(1, 3, 1),
    "anticode": Form(1, 2, 1),
    "size": Form(1, 1, 1),
    "integer": Form(1, 3, 2),
    "local": Form(1, 6, 3),
    "capped": Form(2, 3, 3),
    "double": Form(2, 3, 4),
}
LISTS = {kind: form.lists for kind, form in FORMS.items()}
MAX_MARKED = 8  # points of a localising matrix, whose size grows quickly with them


class InvalidCut(ValueError):
    """A label does not describe an inequality that can be derived."""


class Neighbourhoods:
    """The types of the words that can join given fixed words, and the orbits that they make."""

    def __init__(self, orbits: Orbits) -> None:
        self.orbits = orbits
        self._known: dict[tuple[int, ...], tuple[int, Array, Array]] = {}

    def __call__(self, cells: Array) -> tuple[int, Array, Array]:
        """Return the orbit of the fixed words, the types, and the orbit with a word of each type."""
        key = tuple(cells.tolist())
        if key not in self._known:
            types = compatible_types(self.orbits, cells)
            self._known[key] = (
                int(self.orbits.locate(cells[None])[0]),
                types,
                self.orbits.locate(np.hstack([cells - types, types])),
            )
        return self._known[key]


def shortened_counts(cells: Array, types: Array, ones: Array, zeros: Array) -> Array:
    """Return the number of words of each type with the given ones and zeros; the last axis is the cells."""
    return binomials(int(cells.max()))[cells - ones - zeros, types - ones].prod(axis=-1)


def _anticode_counts(cells: Array, types: Array, points: Array, radius: int) -> Array:
    table = binomials(int(cells.max()))
    by_misses = [np.ones(len(types), dtype=object)] + [0] * radius
    for size, column, marked in zip(cells, types.T, points, strict=True):
        ways = [
            comb(marked, missed) * table[size - marked, column - marked + missed]
            for missed in range(min(radius, marked) + 1)
        ]
        by_misses = [
            sum(ways[e] * by_misses[total - e] for e in range(min(total + 1, len(ways)))) for total in range(radius + 1)
        ]
    return np.asarray(sum(by_misses))


def _parts(orbits: Orbits, label: Label) -> tuple[str, int, Array]:
    """Split a label, and check that it starts with the cells of a small enough code."""
    kind = label[0] if label else ""
    leading, lists, degree = FORMS.get(kind, (0, 0, 0))
    numbers = label[1 + leading :]
    words = (len(numbers) // lists).bit_length() - 1 if lists else -1
    if (
        not (degree == 1) <= words <= orbits.max_size - degree
        or len(numbers) != lists * 2**words
        or not all(0 <= number <= orbits.n for number in numbers)
    ):
        raise InvalidCut(f"the inequality {label} is of no known form for this level")
    parts = np.array(numbers).reshape(lists, -1)
    cells = parts[0]
    if (
        cells.sum() != orbits.n
        or (cells @ patterns.bits(words) != orbits.w).any()
        or not {0, *orbits.distances} >= set(Orbit(tuple(numbers[: len(cells)])).distances)
    ):
        raise InvalidCut(f"the fixed words of the inequality {label} are no code")
    if (parts[1:3].sum(axis=0) > cells).any():
        raise InvalidCut(f"the inequality {label} marks more points than a cell has")
    return kind, label[1], parts


def shortened_limit(orbits: Orbits, johnson: Johnson, ones: int, zeros: int) -> int:
    """Return the proved bound on the number of code words with so many given ones and zeros."""
    return johnson.bound((orbits.n - int(ones) - int(zeros), orbits.w - int(ones)))


def _derived(orbits: Orbits, johnson: Johnson, label: Label) -> tuple[str, int, Array]:
    """Split a label, after deriving the fact about codes that it rests on."""
    kind, limit, parts = _parts(orbits, label)
    if kind in ("size", "integer", "double"):
        return kind, limit, parts
    cells, marked, *rest = parts
    if kind == "anticode":
        if limit < 0 or marked.sum() - 2 * limit <= orbits.w - johnson.d // 2:
            raise InvalidCut(f"two code words can lie in the set of the inequality {label}")
        return kind, limit, parts
    if kind == "local" and marked.sum() + rest[0].sum() > MAX_MARKED:
        raise InvalidCut(f"the inequality {label} marks more than {MAX_MARKED} points")
    if kind == "count":
        proved = johnson.bound(*zip(cells.tolist(), marked.tolist(), strict=True))
    else:
        proved = shortened_limit(orbits, johnson, marked.sum(), rest[0].sum())
    if limit < proved:
        raise InvalidCut(f"the inequality {label} assumes the bound {limit}, but only {proved} is proved")
    return kind, limit, parts


def assumed_size(labels: Sequence[Label]) -> float:
    """
    Return the least limit of the inequalities of kind ``size``, or infinity.

    A code of at least that many words has a subcode of exactly that many, which satisfies them all.
    So a bound below this limit holds for every code, and any other bound proves nothing.

    EXAMPLES::

        sage: from sage_cwsdp.model.inequalities.catalogue import assumed_size
        sage: assumed_size([("size", 12, 6, 3), ("count", 9, 6, 3, 2, 1)])
        12
    """
    return min((label[1] for label in labels if label[0] == "size"), default=inf)


def cut_limits_hold(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> bool:
    """Return whether ``johnson`` is enough to derive all the inequalities."""
    try:
        for label in labels:
            _derived(orbits, johnson, label)
    except InvalidCut:
        return False
    return True


def _localising_rule(around: Neighbourhoods, limit: int) -> EntryRule:
    def rule(counts: Array) -> tuple[Array, Array, Array]:
        # Within each pattern of the row and column words come the marked ones, marked zeros and free points.
        ones, zeros, free = counts.reshape(len(counts), 4, 3, -1).transpose(2, 0, 1, 3).reshape(3, len(counts), -1)
        tuples, which = np.unique(ones + zeros + free, axis=0, return_inverse=True)
        located, terms = around.orbits.locate(tuples), []
        for index in np.flatnonzero(located != FORBIDDEN):
            rows = np.flatnonzero(which.ravel() == index)
            base, types, variables = around(tuples[index])
            table = with_room(binomials(int(tuples[index].max())), 2 ** int(tuples[index].sum() - tuples[index].max()))
            values = -table[free[rows, None], types - ones[rows, None]].prod(axis=-1)
            row, column = np.nonzero(values)
            terms += [
                (rows[row], variables[column], values[row, column]),
                (rows, np.full(len(rows), base), with_room(np.full(len(rows), limit, dtype=object))),
            ]
        rows, variables, values = (np.concatenate(part) for part in zip(*terms, strict=True))
        order = np.argsort(rows, kind="stable")
        return rows[order], variables[order], values[order]

    return rule


def localising_blocks(
    around: Neighbourhoods, limit: int, cells: Array, ones: Array, zeros: Array, shapes: set[Label] | None = None
) -> Iterator[Block]:
    """Yield the blocks of the given shapes, or all, of one localising matrix."""
    refined = np.concatenate([ones, zeros, cells - ones - zeros])
    types = row_types(refined, around.orbits.w)
    coarse = types.reshape(len(types), 3, -1).sum(axis=1)
    types = types[around.orbits.locate(np.hstack([cells - coarse, coarse])) != FORBIDDEN]
    label = ("local", limit, *cells.tolist(), *ones.tolist(), *zeros.tolist())
    return one_word_blocks(label, refined, types, _localising_rule(around, limit), shapes=shapes)


def cut_blocks(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> Iterator[Block]:
    """
    Yield the block of each label, or raise ``InvalidCut`` if ``johnson`` does not prove its limit.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.inequalities.catalogue import cut_blocks
        sage: p = CWBound(9, 4, 3).program("A3")
        sage: next(cut_blocks(p.space, p.johnson, [("count", 9, 6, 3, 2, 1)])).values.tolist()
        [9, -45]
        sage: next(cut_blocks(p.space, p.johnson, [("count", 8, 6, 3, 2, 1)]))
        Traceback (most recent call last):
        ...
        InvalidCut: the inequality ('count', 8, 6, 3, 2, 1) assumes the bound 8, but only 9 is proved
    """
    around, matrices = Neighbourhoods(orbits), defaultdict(set)
    occupancies = Occupancies(orbits)
    for label in labels:
        kind, limit, (cells, *marks) = _derived(orbits, johnson, label)
        marked, *rest = marks or (0 * cells, 0 * cells)
        if kind in ("integer", "capped", "double"):
            leading = label[1 : 1 + FORMS[kind].numbers]
            coefficients = polynomial(leading[1:], limit) if kind == "capped" else polynomial(leading)
            yield occupancies.block(label, coefficients, cells, *marks)
            continue
        if kind == "local":
            matrices[label[: 2 + 3 * len(cells)]].add(label[2 + 3 * len(cells) :])
            continue
        base, types, variables = around(cells)
        if kind == "count":
            variables = variables[(types == marked).all(axis=1)]
            counts = np.array([prod(map(comb, cells, marked))] * len(variables), dtype=object)
        elif kind in ("shorten", "size"):
            counts = shortened_counts(cells, types, marked, rest[0])
        else:
            limit, counts = 1, _anticode_counts(cells, types, marked, limit)
        values = np.concatenate([np.array([limit], dtype=object), -counts])
        yield Block.from_terms(label, 1, np.zeros(len(values), dtype=np.int64), np.append(base, variables), values)
    for (_, limit, *numbers), shapes in matrices.items():
        cells, ones, zeros = np.array(numbers).reshape(3, -1)
        yield from localising_blocks(around, limit, cells, ones, zeros, shapes)
