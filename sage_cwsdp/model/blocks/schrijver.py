"""What Schrijver's 2005 program adds to `A_3`."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...support.limits import check_limits
from ..arrays import Array
from ..block import Block
from ..orbits import FORBIDDEN, SINGLE, Orbits
from .fixed_words import distinct_rows
from .one_word import EntryRule, one_word_blocks


def outside_rule(orbits: Orbits) -> EntryRule:
    """Return the rule for the entries around a word outside the code."""

    def rule(counts: Array) -> tuple[Array, Array, Array]:
        rows_alone = orbits.ambient.patterns.restrict(counts, [1, 2])
        variables = np.column_stack([orbits.locate(rows_alone), orbits.locate(counts)])
        return np.repeat(np.arange(len(counts)), 2), variables.ravel(), np.tile([1, -1], len(counts))

    return rule


def outside_blocks(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield the blocks of `y(\{a, b\}) - y(\{v, a, b\})`, for the words around a word `v` outside the code.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.blocks.schrijver import outside_blocks
        sage: next(outside_blocks(CWBound(7, 4, 3).program("A3").space))
        Block ('outside', 0, 0) of order 3
    """
    cells = orbits.ambient.word
    types = orbits.ambient.row_types(cells)[1:]  # the row of v itself is zero
    types, symmetries = distinct_rows(orbits, cells, types)
    return one_word_blocks(("outside",), cells, types, outside_rule(orbits), symmetries, apart=orbits.least_distance)


def triple_inequalities(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield the inequalities `x_a x_b (1 - x_c) \ge 0` and `x_a (1 - x_b)(1 - x_c) \ge 0`, each once.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.blocks.schrijver import triple_inequalities
        sage: next(triple_inequalities(CWBound(7, 4, 3).program("A3").space)).label[0]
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
