"""Constructions for a cell of any parts: products of codes for the parts, and subcodes of codes without rules."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from math import comb

import numpy as np

from ...cell import Cell, Part
from ...model.arrays import Array
from ..rules import normalising, rules_of
from .candidate import Candidate, largest
from .constant_weight import constant_weight_code
from .recipes import recipes_of
from .unrestricted import checkable, unrestricted_code

TRIED_LETTERS, MAX_TRIES = 2**21, 30  # a subcode is chosen several times, if its source has few letters in all


def _code_of_part(cell: Cell, part: Part) -> Candidate:
    """Return the words whose classes are those of a constant weight code, and whose letters in them form a code."""
    if len(part.classes) == 1:
        return unrestricted_code(part.q, part.length, cell.d)
    outer, q = constant_weight_code(part.length, cell.d, part.counts[1]), max(part.classes)
    if q == 1:
        return outer
    is_wide, letters = np.array(part.classes) > 1, np.array([np.resize(each, q) for each in cell.letters(part)])
    inner = unrestricted_code(q, int(is_wide @ np.array(part.counts)), cell.d)

    def build(limit: int) -> Array:
        choices = np.pad(inner.build(limit)[:limit], ((0, 0), (1, 0)))  # a class of one letter reads any column
        classes = outer.build(outer.size)[: limit // len(choices)]
        rows = letters.astype(np.uint8)[classes, choices[:, is_wide[classes].cumsum(axis=1)]]
        return rows.reshape(len(choices) * len(classes), part.length)

    name = f"[{outer.name}], with letters from [{inner.name}]"
    return Candidate(name, part.length, cell.d, outer.size * inner.size, build, part.q)


def _steered(rows: Array, places: range, letters: tuple[int, ...], count: int, q: int) -> Array:
    """
    Permute the ``q`` letters at each place, and return the words that then have ``count`` of the given letters.

    Each place is decided so that the most words are expected to fit. At least the average number do.
    """
    missing, order = np.full(len(rows), count), np.array([*letters, *(x for x in range(q) if x not in letters)])
    for place in places:
        left, odds = places.stop - place - 1, len(letters) / q
        binomial = [comb(left, k) * odds**k * (1 - odds) ** max(left - k, 0) for k in range(count + 1)]
        chances = np.array([0, *binomial])
        gains = np.bincount(rows[:, place], chances[missing] - chances[missing + 1], minlength=q)
        ranks = np.argsort(np.argsort(-gains, kind="stable"))[rows[:, place]]
        rows[:, place], missing = order[ranks], missing - (ranks < len(letters))
        rows, missing = rows[missing >= 0], missing[missing >= 0]
    return rows[missing == 0]


def _subcode(cell: Cell, source: Candidate) -> Candidate:
    """Return the words that fit the cell, in one of some codes that are equivalent to the source."""
    random, whole, q = np.random.default_rng(0), source.build(source.size), source.q
    best = whole[:0]
    for _ in range(min(MAX_TRIES, 1 + TRIED_LETTERS // (whole.size + 1))):
        rows = whole[:, random.permutation(cell.n)]
        for places, letters, count, _ in rules_of(cell):
            if source.weight:  # any change of letters would spoil the weight
                rows = rows[rows[:, places].sum(axis=1) == count]
            elif letters[0] < q:
                rows = _steered(rows, places, tuple(letter for letter in letters if letter < q), count, q)
        best = max(best, rows, key=len)
    return Candidate.of_rows(f"the words that fit, in a code equivalent to [{source.name}]", cell.d, best, cell.q)


def _candidates(cell: Cell) -> Iterator[Candidate]:
    if recipe := recipes_of(cell.q).get(cell):
        yield recipe.candidate()
    yield reduce(Candidate.times, (_code_of_part(cell, part) for part in cell.parts))
    for q in sorted({part.q for part in cell.parts}):
        yield _subcode(cell, unrestricted_code(q, cell.n, cell.d))
    if cell.q == 2 and cell.w:
        yield _subcode(cell, constant_weight_code(cell.n, cell.d, cell.w))


@lru_cache(maxsize=8)
def code_by_parts(cell: Cell) -> Candidate:
    """
    Build the largest construction. It is the same for all names of the cell, and a huge one is cut.

    EXAMPLES::

        sage: from sage_cwsdp.cell import Cell
        sage: from sage_cwsdp.codes.constructions.by_parts import code_by_parts
        sage: code_by_parts(Cell.checked(12, 6, 6, q=3)).size
        264
    """
    agreement = sum(
        count**2 / part.length / size for part in cell.parts for size, count in zip(*part[1:], strict=True) if count
    )
    code = checkable(largest(_candidates(cell.normalised())), cell.d, agreement / max(cell.n, 1))
    rows = normalising(cell)[1].applied(code.build(code.size))
    return Candidate.of_rows(code.name, cell.d, rows, cell.q)
