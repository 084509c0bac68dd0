"""The exact programs: each level is a list of block families over one set of orbits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..parameters import Parameters
from .block import Block, Label
from .blocks.fixed_words import delsarte_blocks, pair_blocks, word_blocks
from .blocks.schrijver import outside_blocks, triple_inequalities
from .blocks.two_word import empty_set_blocks
from .constraints import Constraint, allowed_distances, constraint_blocks, neighbour_counts
from .inequalities.catalogue import cut_blocks
from .johnson import Johnson
from .orbits import EMPTY, SINGLE, Orbit, Orbits

Family = Callable[[Orbits], Iterator[Block]]


class Level(NamedTuple):
    """The size of the largest codes among the variables, the families, and the variable set to one."""

    max_size: int
    families: tuple[Family, ...]
    unit: int = SINGLE


LEVELS = {
    "delsarte": Level(2, (delsarte_blocks,)),
    "A3": Level(3, (delsarte_blocks, word_blocks)),
    "schrijver": Level(3, (delsarte_blocks, word_blocks, outside_blocks, triple_inequalities)),
    "B4": Level(4, (delsarte_blocks, word_blocks, pair_blocks)),
    "A4": Level(4, (pair_blocks, empty_set_blocks), unit=EMPTY),
}


@dataclass(frozen=True, repr=False)
class Program:
    """
    Maximise ``objective`` over nonnegative orbit variables, with all ``blocks`` positive semidefinite.

    The variable of the orbit ``unit`` is one. Every code gives a feasible point whose
    objective value is its size. Nothing is built until it is asked for.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: p = CWBound(17, 6, 7).program("A3"); p
        Program A3(17,6,7)
        sage: p.num_variables, len(p.blocks), p.orbits[0].words()
        (62, 31, ['00000000001111111'])
    """

    parameters: Parameters
    level: str
    constraints: tuple[Constraint, ...] = ()
    cuts: tuple[Label, ...] = ()
    known: tuple[tuple[Parameters, int], ...] = ()  # proved bounds that the cuts may rest on

    def __repr__(self) -> str:
        return f"Program {self.parameters.symbol(self.level)}"

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances that occur in the variables."""
        return allowed_distances(self.parameters.distances(), self.constraints)

    @property
    def unit(self) -> int:
        """The index of the orbit whose variable is one."""
        return LEVELS[self.level].unit

    @cached_property
    def johnson(self) -> Johnson:
        """The bounds that follow from the known ones."""
        d = self.parameters.d
        return Johnson(max(2, d + d % 2), dict(self.known))

    @cached_property
    def space(self) -> Orbits:
        """The orbits that index the variables of the blocks; index 0 is the empty code."""
        n, _, w = self.parameters.normalised()
        return Orbits(n, w, self.distances, LEVELS[self.level].max_size)

    @property
    def orbits(self) -> list[Orbit]:
        """The orbits of nonempty codes."""
        return self.space[SINGLE:]

    @property
    def num_variables(self) -> int:
        """The number of orbits of nonempty codes."""
        return len(self.space) - 1

    @property
    def objective(self) -> dict[int, int]:
        """The coefficients of the objective, by orbit index."""
        if self.unit == EMPTY:
            return {SINGLE: self.space.tuple_counts[SINGLE]}
        return {SINGLE: 1, **{self.space.pair(i): count for i, count in neighbour_counts(self.space).items()}}

    def generate_blocks(self) -> Iterator[Block]:
        """Build the blocks one by one, without keeping them."""
        for family in LEVELS[self.level].families:
            yield from family(self.space)
        yield from constraint_blocks(self.space, self.constraints)
        yield from cut_blocks(self.space, self.johnson, self.cuts)

    @cached_property
    def blocks(self) -> list[Block]:
        """All blocks."""
        return list(self.generate_blocks())
