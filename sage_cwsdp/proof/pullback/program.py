"""The blocks of a program, in parts that are pulled back together. Blocks that cost next to nothing are built."""

from collections.abc import Iterator

from ...model.arrays import Array
from ...model.block import Label
from ...model.blocks.families import Family
from ...model.blocks.fixed_words import compatible_types, distinct_rows, moment_rule
from ...model.constraints import constraint_blocks
from ...model.inequalities.base import Facts, Inequality
from ...model.inequalities.catalogue import cut_batches
from ...model.inequalities.local import Local
from ...model.levels import level_of
from ...model.orbits import Orbits
from ...model.program import Program
from ...model.spaces import UnrestrictedSpace
from .fourier import fourier_part
from .one_word import Rows, one_word_part
from .part import Part, built
from .qary import letter_part
from .two_word import two_word_part


def _around(orbits: Orbits, label: Label, cells: Array) -> Part:
    rows = Rows(label, cells, *distinct_rows(orbits, cells, compatible_types(orbits, cells)))
    return one_word_part(rows, moment_rule(orbits), orbits.least_distance)


def _family_parts(orbits: Orbits, name: str, family: Family) -> Iterator[Part]:
    if family.matrices:
        yield from map(letter_part, family.matrices(orbits))
    elif name == "word":
        yield _around(orbits, (name,), orbits.ambient.word)
    elif name == "pair":
        for distance, cells in zip(orbits.distances, orbits.representatives[2], strict=True):
            yield _around(orbits, (name, distance), cells)
    elif name == "three":
        for cells in orbits.representatives[3]:
            yield _around(orbits, (name, *cells.tolist()), cells)
    elif family.pair_rows:
        yield two_word_part(family.pair_rows(orbits))
    elif name == "empty" and isinstance(orbits.ambient, UnrestrictedSpace):
        yield fourier_part(orbits)
    else:
        yield from map(built, family.blocks(orbits))


def _added_parts(orbits: Orbits, batch: list[Inequality]) -> Iterator[Part]:
    if isinstance(first := batch[0], Local):
        label, cells, types, rule = first.matrix()
        yield one_word_part(Rows(label, cells, types, shapes=first.shapes(batch)), rule, orbits.least_distance)
    else:
        yield from map(built, first.blocks(batch))


def parts(program: Program) -> Iterator[Part]:
    """Yield the parts, which have the blocks of ``program.generate_blocks()`` in the same order."""
    orbits, level = program.space, level_of(program.level)
    added = cut_batches(Facts(orbits, program.johnson), program.cuts)  # first, so that a false one is refused at once
    for name, family in zip(level.families, program.families, strict=True):
        yield from _family_parts(orbits, name, family)
    yield from map(built, constraint_blocks(orbits, program.constraints))
    for batch in added:
        yield from _added_parts(orbits, batch)


def block_orders(program: Program) -> dict[Label, int]:
    """
    Return the label and the order of each block of a program, without building its large blocks.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.proof.pullback.program import block_orders
        sage: block_orders(CWBound(19, 6, 8).program("A4"))["empty", 19, 0, 0, 0]
        8
    """
    return {label: order for part in parts(program) for label, order in part.orders.items()}
