"""The blocks of `M_{2,\\emptyset}` (Delsarte), `M_{3,D}` for one word and `M_{4,D}` for two."""

from collections.abc import Iterator

import numpy as np

from .. import patterns
from ..arrays import Array
from ..block import Block
from ..orbits import Orbits
from .one_word import EntryRule, Involution, one_word_blocks, row_types


def moment_rule(orbits: Orbits) -> EntryRule:
    """Return the rule of a moment matrix: an entry is the variable of all its words together."""
    return lambda counts: (np.arange(len(counts)), orbits.locate(counts), np.ones(len(counts), dtype=np.int64))


def compatible_types(orbits: Orbits, cells: Array) -> Array:
    """Return the types of the words that form a code with the fixed words, these included."""
    types = row_types(cells, orbits.w)
    counts = np.hstack([cells - types, types])
    new = patterns.word_count(cells)
    allowed = [np.isin(patterns.distance(counts, old, new), (0, *orbits.distances)) for old in range(new)]
    return types[np.all(allowed, axis=0)] if allowed else types


def delsarte_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, the blocks for no fixed word.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: from sage_cwsdp.model.blocks.fixed_words import delsarte_blocks
        sage: [block.values.tolist() for block in delsarte_blocks(Orbits(7, 3, (4, 6), 2))]
        [[35, 630, 140], [10, -30, -30], [3, -9, 6], [1, 3, -1]]
    """
    cells = np.array([orbits.n])
    return one_word_blocks(("delsarte",), cells, row_types(cells, orbits.w), moment_rule(orbits))


def word_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks for one fixed code word.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: from sage_cwsdp.model.blocks.fixed_words import word_blocks
        sage: next(word_blocks(Orbits(7, 3, (4, 6), 3)))
        Block ('word', 0, 0) of order 3
    """
    cells = np.array([orbits.n - orbits.w, orbits.w])
    types = compatible_types(orbits, cells)
    return one_word_blocks(("word",), cells, types, moment_rule(orbits), word_involutions(orbits, types))


def word_involutions(orbits: Orbits, types: Array) -> list[Involution]:
    """Return the symmetry that the complement adds around one word: it fixes every type."""
    return [Involution((0, 1), np.arange(len(types)))] if orbits.with_complement else []


def pair_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks for two fixed code words, at each distance.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: from sage_cwsdp.model.blocks.fixed_words import pair_blocks
        sage: next(pair_blocks(Orbits(7, 3, (4, 6), 4)))
        Block ('pair', 4, 0, 0, 0, 0, 1) of order 4
    """
    n, w = orbits.n, orbits.w
    for distance in orbits.distances:
        t = distance // 2
        cells = np.array([n - w - t, t, t, w - t])
        first, second = (0, t, 0, w - t), (0, 0, t, w - t)
        # Both fixed words stand for the same row; keeping both would make a block singular.
        types = compatible_types(orbits, cells)
        types = types[(types != second).any(axis=1)]
        index = {tuple(row): position for position, row in enumerate(types.tolist())}
        index[second] = index[first]
        images = {(1, 2): types[:, [0, 2, 1, 3]]}  # exchange the fixed words
        if orbits.with_complement:
            images[0, 3] = (cells - types)[:, [3, 1, 2, 0]]  # exchange and complement them
        involutions = [
            Involution(exchanged, np.array([index[tuple(row)] for row in image.tolist()]))
            for exchanged, image in images.items()
        ]
        yield from one_word_blocks(("pair", distance), cells, types, moment_rule(orbits), involutions)
