"""What a family of blocks yields: matrices that are described but not built, and the rules for their entries."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...support.limits import check_limits
from ..arrays import Array
from ..block import Block, Label
from ..orbits import FORBIDDEN, Orbits

Terms = tuple[Array, Array, Array]  # for each term, its tuple of words, its orbit and its coefficient
EntryRule = Callable[[Array], Terms]  # from the counts of (fixed words, row, column), one tuple a row

CHUNK = 2**16  # tuples given to a rule at a time


class EmptyRow(NamedTuple):
    """The row of the empty set, which is the first of the block ``label``. Each of its entries has one term."""

    label: Label
    variables: Array
    values: Array


class Matrix(ABC):
    """
    A matrix that is positive semidefinite for every code, and that the group splits into blocks.

    The solver builds the blocks from this description, and the verifier pulls its duals back through it.
    """

    @property
    @abstractmethod
    def orders(self) -> dict[Label, int]:
        """The label and the order of each block."""

    @abstractmethod
    def exact_blocks(self) -> Iterator[Block]:
        """Build the blocks, in that order."""


def blocks_of(matrices: Iterable[Matrix | Block]) -> Iterator[Block]:
    """Yield the exact blocks of some matrices. One that costs next to nothing is given as a block already."""
    for matrix in matrices:
        yield from [matrix] if isinstance(matrix, Block) else matrix.exact_blocks()


def with_empty_row(blocks: Iterable[Block], row: EmptyRow) -> Iterator[Block]:
    """Yield the blocks, with the row of the empty set in its place."""
    return (block.with_first_row(row.variables, row.values) if block.label == row.label else block for block in blocks)


def moment_rule(orbits: Orbits) -> EntryRule:
    """Return the rule of a moment matrix: an entry is the variable of all its words together."""
    return lambda counts: (np.arange(len(counts)), orbits.locate(counts), np.ones(len(counts), dtype=np.int64))


def outside_rule(orbits: Orbits) -> EntryRule:
    r"""Return the rule for the entries `y(\{a, b\}) - y(\{v, a, b\})`, around a word `v` outside the code."""

    def rule(counts: Array) -> Terms:
        rows_alone = orbits.ambient.patterns.restrict(counts, [1, 2])
        variables = np.column_stack([orbits.locate(rows_alone), orbits.locate(counts)])
        return np.repeat(np.arange(len(counts)), 2), variables.ravel(), np.tile([1, -1], len(counts))

    return rule


def joined_terms(parts: Sequence[Terms]) -> Terms:
    """Return the parts of a rule's answer as one; there may be none."""
    tuples, variables, values = zip(np.zeros((3, 0), dtype=np.int64), *parts, strict=True)
    return np.concatenate(tuples), np.concatenate(variables), np.concatenate(values)


def terms_by(rule: EntryRule, tuple_count: int, counts: Callable[[slice], Array]) -> Terms:
    """Return a rule's terms for so many tuples, whose ``counts`` are made a part at a time. Only codes have any."""
    parts = []
    for start in range(0, tuple_count, CHUNK):
        check_limits()
        tuples, variables, values = rule(counts(slice(start, start + CHUNK)))
        allowed = variables != FORBIDDEN
        parts.append((start + tuples[allowed], variables[allowed], values[allowed]))
    return joined_terms(parts)
