"""The blocks of `M_D` with one word in each row, for no fixed word (Delsarte) and around fixed code words."""

from collections.abc import Iterator

import numpy as np

from .. import patterns
from ..arrays import Array
from ..block import Block, Label
from ..orbits import Orbits
from ..spaces import BinarySpace
from .one_word import EntryRule, one_word_blocks
from .symmetries import Symmetry, symmetries_of


def moment_rule(orbits: Orbits) -> EntryRule:
    """Return the rule of a moment matrix: an entry is the variable of all its words together."""
    return lambda counts: (np.arange(len(counts)), orbits.locate(counts), np.ones(len(counts), dtype=np.int64))


def compatible_types(orbits: Orbits, cells: Array) -> Array:
    """Return the types of the words that form a code with the fixed words, these included."""
    types, columns = orbits.ambient.row_types(cells), orbits.ambient.patterns
    counts, new = columns.joined(cells, types), columns.word_count(cells)
    allowed = [np.isin(columns.distance(counts, old, new), (0, *orbits.distances)) for old in range(new)]
    return types[np.all(allowed, axis=0)] if allowed else types


def distinct_rows(orbits: Orbits, cells: Array, types: Array) -> tuple[Array, list[Symmetry]]:
    """
    Return the types without the fixed words after the first, and the symmetries of the fixed words on them.

    All fixed words stand for the same row; keeping more than one would make a block singular.
    """
    assert isinstance(orbits.ambient, BinarySpace)
    first, *others = map(tuple, (patterns.bits(patterns.word_count(cells)).T * cells).tolist())
    types = types[[tuple(row) not in others for row in types.tolist()]]
    rows = {tuple(row): position for position, row in enumerate(types.tolist())}
    rows.update((other, rows[first]) for other in others)
    return types, symmetries_of(orbits.ambient.isometries(cells), cells, types, rows)


def _blocks_around(orbits: Orbits, label: Label, cells: Array) -> Iterator[Block]:
    types, symmetries = distinct_rows(orbits, cells, compatible_types(orbits, cells))
    return one_word_blocks(label, cells, types, moment_rule(orbits), symmetries, apart=orbits.least_distance)


def delsarte_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, in a space whose group only permutes the coordinates.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: [block.values.tolist() for block in CWBound(7, 4, 3).program("delsarte").blocks]
        [[35, 630, 140], [10, -30, -30], [3, -9, 6], [1, 3, -1]]
    """
    cells = np.array([orbits.n])
    return one_word_blocks(("delsarte",), cells, orbits.ambient.row_types(cells), moment_rule(orbits))


def word_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks for one fixed code word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A3").blocks[4]
        Block ('word', 0, 0) of order 3
    """
    return _blocks_around(orbits, ("word",), orbits.ambient.word)


def pair_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks for two fixed code words, at each distance.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A4").blocks[0]
        Block ('pair', 4, 0, 0, 0, 0, 1) of order 4
    """
    for distance, cells in zip(orbits.distances, orbits.representatives[2], strict=True):
        yield from _blocks_around(orbits, ("pair", distance), cells)


def three_word_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks for three fixed code words, for each orbit of triples.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(6, 4).program("B5").blocks[-1].label[:9]
        ('three', 0, 0, 2, 0, 2, 0, 2, 0)
    """
    for cells in orbits.representatives[3]:
        yield from _blocks_around(orbits, ("three", *cells.tolist()), cells)
