"""The matrices `M_D` with one word in each row, around fixed words `D`, and the families of linear inequalities."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...support.limits import check_limits
from .. import patterns
from ..arrays import Array
from ..block import Block, Label
from ..orbits import FORBIDDEN, SINGLE, Orbits
from ..representation.krawtchouk import krawtchouk
from ..spaces import BinarySpace
from .matrix import EntryRule, moment_rule, outside_rule
from .one_word import Symmetry, WordMatrix, symmetries_of


def compatible_types(orbits: Orbits, regions: Array) -> Array:
    """Return the types of the words that form a code with the fixed words, these included."""
    types, columns = orbits.ambient.row_types(regions), orbits.ambient.patterns
    counts, new = columns.joined(regions, types), columns.word_count(regions)
    allowed = [np.isin(columns.distance(counts, old, new), (0, *orbits.distances)) for old in range(new)]
    return types[np.all(allowed, axis=0)] if allowed else types


def distinct_rows(orbits: Orbits, regions: Array, types: Array) -> tuple[Array, list[Symmetry]]:
    """
    Return the types without the fixed words after the first, and the symmetries of the fixed words on them.

    All fixed words stand for the same row; keeping more than one would make a block singular.
    """
    assert isinstance(orbits.ambient, BinarySpace)
    first, *others = map(tuple, (patterns.bits(patterns.word_count(regions)).T * regions).tolist())
    types = types[[tuple(row) not in others for row in types.tolist()]]
    rows = {tuple(row): position for position, row in enumerate(types.tolist())}
    rows.update((other, rows[first]) for other in others)
    return types, symmetries_of(orbits.ambient.isometries(regions), regions, types, rows)


def _around(orbits: Orbits, name: Label, regions: Array, types: Array, rule: EntryRule) -> WordMatrix:
    types, symmetries = distinct_rows(orbits, regions, types)
    return WordMatrix(name, regions, types, rule, symmetries, apart=orbits.least_distance)


def _around_a_code(orbits: Orbits, name: Label, regions: Array) -> WordMatrix:
    return _around(orbits, name, regions, compatible_types(orbits, regions), moment_rule(orbits))


def word_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrix around one binary code word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A3").blocks[4]
        Block ('word', 0, 0) of order 3
    """
    yield _around_a_code(orbits, ("word",), orbits.ambient.word)


def pair_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrices around two binary code words, at each distance.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A4").blocks[0]
        Block ('pair', 4, 0, 0, 0, 0, 1) of order 4
    """
    for distance, regions in zip(orbits.distances, orbits.representatives[2], strict=True):
        yield _around_a_code(orbits, ("pair", distance), regions)


def three_word_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrices around three binary code words, for each orbit of triples.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(6, 4).program("B5").blocks[-1].label[:9]
        ('three', 0, 0, 2, 0, 2, 0, 2, 0)
    """
    for regions in orbits.representatives[3]:
        yield _around_a_code(orbits, ("three", *regions.tolist()), regions)


def outside_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield Schrijver's matrix around a binary word outside the code. The row of that word itself is zero.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: next(block for block in CWBound(7, 4, 3).program("schrijver").blocks if block.label[0] == "outside")
        Block ('outside', 0, 0) of order 3
    """
    regions = orbits.ambient.word
    yield _around(orbits, ("outside",), regions, orbits.ambient.row_types(regions)[1:], outside_rule(orbits))


def delsarte_inequalities(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, in a space whose group only permutes the coordinates.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: [block.values.tolist() for block in CWBound(7, 4, 3).program("delsarte").blocks]
        [[35, 630, 140], [10, -30, -30], [3, -9, 6], [1, 3, -1]]
    """
    regions = np.array([orbits.n])
    return WordMatrix(("delsarte",), regions, orbits.ambient.row_types(regions), moment_rule(orbits)).exact_blocks()


def krawtchouk_inequalities(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, in a space with translations. There is one for each of its distances.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: [block.values.tolist() for block in CodeBound(6, 4).program("delsarte").blocks]
        [[1, 15, 1], [1, -5, -1], [1, -1, 1], [1, 3, -1]]
        sage: [block.values.tolist() for block in CodeBound(4, 3, q=3).program("delsarte").blocks]
        [[1, 32, 16], [1, -4, -8], [1, -4, 4], [1, 5, -2], [1, -4, 1]]
    """
    variables = np.array([SINGLE, *map(orbits.pair, orbits.distances)])
    for k, numbers in enumerate(krawtchouk(orbits.n, orbits.ambient.parameters.q)[: len(orbits.ambient.neighbours())]):
        yield Block.linear(("delsarte", k), variables, numbers[[0, *orbits.distances]].tolist())


def triple_inequalities(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield Schrijver's inequalities `x_a x_b (1 - x_c) \ge 0` and `x_a (1 - x_b)(1 - x_c) \ge 0`, each once.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("schrijver").blocks[-1].label[0]
        'triple'
    """
    ambient = orbits.ambient
    triples = ambient.word[None]
    for _ in range(2):
        triples = ambient.extend(triples, ambient.neighbours())
    located = [orbits.locate(ambient.patterns.restrict(triples, words)) for words in ([0, 1], [0, 2], [0, 1, 2])]
    seen = set()
    for counts, ab, ac, abc in zip(triples.tolist(), *(column.tolist() for column in located), strict=True):
        check_limits()
        for kind, (plus, minus) in enumerate((([ab], [abc]), ([SINGLE, abc], [ab, ac]))):
            form = Counter(plus)
            form.subtract(minus)
            terms = frozenset((variable, value) for variable, value in form.items() if value and variable != FORBIDDEN)
            if terms not in seen and any(value < 0 for _, value in terms):
                seen.add(terms)
                yield Block.inequality(("triple", kind, *counts), dict(terms))
