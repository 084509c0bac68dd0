"""
Thin programs: five-point programs without most of the rows that hold a rare distance.

A principal part of a semidefinite matrix is semidefinite, so a thin program is a relaxation, and has far fewer
variables. Its dual matrices, filled up with zeros, are dual matrices of the whole program.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .arrays import Array, expand_ranges, upper_triangle
from .block import Block, Label, entry_index
from .blocks.transform import Transformed, TransformedBlock
from .blocks.two_word import PairRows
from .orbits import Orbits
from .program import Program


def pairs_at(space: Orbits, distance: int) -> Array:
    """
    Return, for each orbit, how many pairs of its words are at this distance.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.model.thin import pairs_at
        sage: pairs_at(CodeBound(6, 4).program("A3").space, 4).tolist()
        [0, 0, 1, 0, 3]
    """
    counts = np.zeros(len(space), dtype=np.int64)
    for size, codes in enumerate(space.representatives[2:], 2):
        counts[space.sizes == size] = (space.ambient.patterns.all_distances(codes) == distance).sum(axis=0)
    return counts


def _row_orbits(block: Block | TransformedBlock) -> Array:
    """Return the orbit of each row's words with the fixed ones, which is the first variable of its diagonal entry."""
    if isinstance(block, TransformedBlock):
        return block.row_variables
    rows = np.arange(block.order)
    return np.asarray(block.variables[block.starts[entry_index(block.order, rows, rows)]])


def _principal_part(block: Block, kept: Array) -> Block:
    """Return the block on some of its rows; a segment is kept whole or not at all."""
    rows, columns = upper_triangle(block.order)
    entries = np.flatnonzero(kept[rows] & kept[columns])
    terms = expand_ranges(block.starts[entries], block.starts[entries + 1])[1]
    starts = np.append(0, np.cumsum(np.diff(block.starts)[entries]))
    segments = block.segments and tuple(
        length for length, end in zip(block.segments, accumulate(block.segments), strict=True) if kept[end - 1]
    )
    return Block(block.label, int(kept.sum()), starts, block.variables[terms], block.values[terms], segments)


class ThinProgram(NamedTuple):
    """Which ``orbits`` remain, which ``rows`` of each block, and the ``blocks`` in the numbers of those orbits."""

    orbits: Array
    rows: dict[Label, Array]
    blocks: list[Block | TransformedBlock]


def thin_program(
    program: Program, rare: int, allowance: int, blocks: Iterable[Block | TransformedBlock] | None = None
) -> ThinProgram:
    """
    Keep the rows around three words with at most ``allowance`` pairs at the distance ``rare``.

    A row around the zero word may hold one such pair fewer. The program's ``blocks`` are exact unless given.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.model.thin import thin_program
        sage: program = CodeBound(9, 4).program("B5")
        sage: int(thin_program(program, 6, 0).orbits.sum()) < len(program.space)
        True
    """
    space, rows = program.space, {}
    spare_pairs = {family.name: family.spare_pairs for family in program.families if family.spare_pairs is not None}
    pairs, used = pairs_at(space, rare), space.sizes < space.max_size
    parts: list[Block | TransformedBlock] = []
    thinned: Transformed | None = None
    for block in program.generate_blocks(factored=True) if blocks is None else blocks:
        if (spare := spare_pairs.get(block.label[0])) is None:
            rows[block.label] = np.ones(block.order, dtype=bool)
            parts.append(block)
            continue
        allowed = pairs <= allowance + spare
        rows[block.label] = kept = allowed[_row_orbits(block)]
        if not kept.any():
            continue
        if isinstance(block, TransformedBlock):
            assert isinstance(block.family.matrix, PairRows)
            thinned = thinned or replace(block.family, matrix=block.family.matrix.among(allowed))
            parts.append(TransformedBlock(block.label, block.row_variables[kept], thinned))
        else:
            parts.append(part := _principal_part(block, kept))
            used[part.variables] = True
    if thinned:
        used[thinned.transform.forms.variables] = True
    # Smaller codes come first, so the other families and the rows keep their numbers.
    numbers, length = (np.cumsum(used) - 1).astype(np.int32), int(used.sum())
    family = thinned and thinned.renumbered(numbers)

    def renumbered(block: Block | TransformedBlock) -> Block | TransformedBlock:
        if isinstance(block, TransformedBlock):
            return block._replace(family=family) if family and block.family is thinned else block
        variables = numbers[block.variables] if block.label[0] in spare_pairs else block.variables
        return replace(block, variables=variables, point_length=length)

    return ThinProgram(used, rows, list(map(renumbered, parts)))
