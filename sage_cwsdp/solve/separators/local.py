"""Find the violated blocks of localising matrices."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array
from ...model.inequalities.base import Facts
from ...model.inequalities.local import localising_blocks, localising_work
from ...points import least_eigenvalue
from .marks import Found
from .shorten import shortenings

MAX_MIXED = 2  # marks, if one of them is a zero
MAX_ONES = 5
CHEAP_MARKS = 3  # around a word, more make a large matrix, which pays only where the limit is one
SLACK = 0.35  # relative; a matrix is tried only if its own linear inequality has less
MAX_WORK, FREE_WORK = 1000, 2e5  # terms of one matrix: so many for each variable of the program, and so many more
VIOLATED = 1e-5


def localising_cuts(facts: Facts, point: Array) -> Iterator[Found]:
    """Yield the violated blocks of the localising matrices around no word and around one."""
    word = facts.ambient.word
    violations, limits, ones, zeros = shortenings(facts, word, point, MAX_MIXED)
    markings = {}
    for i in np.argsort(-violations, kind="stable"):
        marks, limit = ones[i].sum() + zeros[i].sum(), int(limits[i])
        if violations[i] > -SLACK and marks <= (MAX_MIXED if zeros[i].any() else MAX_ONES):
            around = [tuple(part.sum(keepdims=True) for part in (word, ones[i], zeros[i]))]
            if marks <= CHEAP_MARKS or limit == 1:
                around.append((word, ones[i], zeros[i]))
            for cells, a, b in around[: facts.orbits.max_size - 2]:
                if localising_work(facts.around, cells, a, b) <= MAX_WORK * len(facts.orbits) + FREE_WORK:
                    markings[(*a, *b)] = limit, cells, a, b
    for marking in markings.values():
        for block in localising_blocks(facts.around, *marking):
            if (least := least_eigenvalue(block, point)) < -VIOLATED:
                yield -least, block.label
