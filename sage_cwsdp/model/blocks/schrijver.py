"""What Schrijver's 2005 program adds to `A_3`."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from .. import patterns
from ..arrays import Array
from ..block import Block
from ..orbits import FORBIDDEN, SINGLE, Orbits
from .fixed_words import word_involutions
from .one_word import one_word_blocks, row_types


def outside_blocks(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield the blocks of `y(\{a, b\}) - y(\{v, a, b\})`, for the words around a word `v` outside the code.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: from sage_cwsdp.model.blocks.schrijver import outside_blocks
        sage: next(outside_blocks(Orbits(7, 3, (4, 6), 3)))
        Block ('outside', 0, 0) of order 3
    """

    def rule(counts: Array) -> tuple[Array, Array, Array]:
        variables = np.column_stack([orbits.locate(patterns.restrict(counts, [1, 2])), orbits.locate(counts)])
        return np.repeat(np.arange(len(counts)), 2), variables.ravel(), np.tile([1, -1], len(counts))

    cells = np.array([orbits.n - orbits.w, orbits.w])
    types = row_types(cells, orbits.w)[1:]  # the row of v itself is zero
    return one_word_blocks(("outside",), cells, types, rule, word_involutions(orbits, types))


def triple_inequalities(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield the inequalities `x_a x_b (1 - x_c) \ge 0` and `x_a (1 - x_b)(1 - x_c) \ge 0`, each once.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: from sage_cwsdp.model.blocks.schrijver import triple_inequalities
        sage: next(triple_inequalities(Orbits(7, 3, (4, 6), 3))).label[0]
        'triple'
    """
    n, w = orbits.n, orbits.w
    every_distance = range(0, 2 * w + 1, 2)
    triples = np.array([[n - w, w]])
    for _ in range(2):
        triples = patterns.extend(triples, w, every_distance)[1]
    located = [orbits.locate(patterns.restrict(triples, words)) for words in ([0, 1], [0, 2], [0, 1, 2])]
    seen = set()
    for counts, ab, ac, abc in zip(triples.tolist(), *(column.tolist() for column in located), strict=True):
        for kind, (plus, minus) in enumerate((([ab], [abc]), ([SINGLE, abc], [ab, ac]))):
            form = Counter(plus)
            form.subtract(minus)
            terms = frozenset((variable, value) for variable, value in form.items() if value and variable != FORBIDDEN)
            if terms not in seen and any(value < 0 for _, value in terms):
                seen.add(terms)
                yield Block.inequality(("triple", kind, *counts), dict(terms))
