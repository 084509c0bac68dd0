"""The exact programs: each level is a list of block families over one set of orbits."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import chain

from ..cell import Cell, natural_number
from ..support.limits import check_limits
from .assumption import Assumption
from .block import Block, Label
from .blocks.families import Family, families_of
from .blocks.matrix import Matrix, blocks_of
from .blocks.transform import TransformedBlock
from .constraints import Constraint, allowed_distances, constraint_blocks
from .inequalities.catalogue import cut_blocks, cut_matrices
from .johnson import Johnson
from .levels import level_of
from .orbits import EMPTY, SINGLE, Orbit, Orbits
from .spaces import Space, space_of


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

    parameters: Cell
    level: str
    constraints: tuple[Constraint, ...] = ()
    cuts: tuple[Label, ...] = ()
    known: tuple[tuple[Cell, int], ...] = ()  # proved bounds that the cuts may rest on
    assumptions: tuple[Assumption, ...] = ()  # and bounds that are not proved

    def __repr__(self) -> str:
        return f"Program {self.parameters.symbol(self.level)}"

    def __setstate__(self, state: dict[str, object]) -> None:
        # Whatever was built when the program was saved is built again, by this version.
        vars(self).update({field.name: state.get(field.name, field.default) for field in fields(self)})

    @cached_property
    def ambient(self) -> Space:
        """The space from which the code words come."""
        return space_of(self.parameters)

    @property
    def exists(self) -> bool:
        """Whether the space has the level."""
        has_families = set((level := level_of(self.level)).families) <= set(families_of(self.ambient, level))
        return has_families and self.level not in self.ambient.without_levels

    def require_level(self) -> None:
        """
        Raise ``ValueError`` unless the space has the level.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(9, 4, 3).program("A5").require_level()
            Traceback (most recent call last):
            ...
            ValueError: A5 is no level for constant weight codes
        """
        if not self.exists:
            raise ValueError(f"{self.level} is no level for {self.ambient.name} codes")

    @property
    def families(self) -> list[Family]:
        """The families of the level's blocks."""
        level = level_of(self.level)
        families = families_of(self.ambient, level)
        self.require_level()
        return [families[name] for name in level.families]

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances that occur in the variables."""
        return allowed_distances(self.parameters.distances(), self.constraints)

    @property
    def unit(self) -> int:
        """The index of the orbit whose variable is one."""
        return level_of(self.level).unit

    @cached_property
    def johnson(self) -> Johnson:
        """The bounds that follow from the known and the assumed ones."""
        bounds = [*self.known, *((fact.parameters, fact.bound) for fact in self.assumptions)]
        return self.ambient.recursions(dict(sorted(bounds, key=lambda known: -known[1])))  # the least is last

    @cached_property
    def space(self) -> Orbits:
        """The orbits that index the variables of the blocks; index 0 is the empty code."""
        return Orbits(self.ambient, self.distances, level_of(self.level).words)

    @property
    def orbits(self) -> list[Orbit]:
        """The orbits of nonempty codes. Variable ``k`` of the blocks is ``orbits[k - 1]``; see :meth:`orbit_of`."""
        return self.space[SINGLE:]

    def orbit_of(self, variable: int | str) -> Orbit:
        """
        Return the orbit of a variable of the blocks, given by its number or by its name. Number 0 is the empty code.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: program = CWBound(7, 4, 3).program("A3")
            sage: program.orbit_of(0).size, program.orbit_of(1).size, program.orbit_of("y2").distances
            (0, 1, (4,))
        """
        named = re.fullmatch(r"y(\d{1,9})", str(variable))
        number = int(named[1]) if named else natural_number("variable", variable)
        if number >= len(self.space):
            raise ValueError(f"variable must be at most {self.num_variables} in {self}, not {number}")
        return self.space[number]

    @property
    def num_variables(self) -> int:
        """The number of orbits of nonempty codes."""
        return len(self.space) - 1

    @property
    def objective(self) -> dict[int, int]:
        """The coefficients of the objective, by orbit index."""
        if self.unit == EMPTY:
            return {SINGLE: sum(self.ambient.neighbours().values())}
        return {SINGLE: 1, **{pair.variable: pair.neighbours for pair in self.space.pairs}}

    def matrices(self) -> Iterator[Matrix | Block]:
        """
        Yield the matrices from which the blocks come, unbuilt. Those that cost next to nothing are blocks already.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: next(CWBound(7, 4, 3).program("pairs").matrices()).orders["empty", 7, 0, 0, 0]
            4
        """
        added = cut_matrices(self.space, self.johnson, self.cuts)  # first, so that a false one is refused at once
        for family in self.families:
            yield from family.matrices(self.space)
        yield from chain(constraint_blocks(self.space, self.constraints), added)

    def generate_blocks(self, factored: bool = False) -> Iterator[Block]:
        """
        Build the blocks one by one, without keeping them; with ``factored``, some are in terms of inner forms.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: next(CWBound(17, 6, 7).program("A3").generate_blocks())
            Block ('delsarte', 0) of order 1
        """
        for block in blocks_of(self.matrices()):
            check_limits()
            yield replace(block if factored else block.expanded(), point_length=len(self.space))

    def solver_blocks(self) -> Iterator[Block | TransformedBlock]:
        """
        Yield the blocks for a solve: factored, and those on pairs of words as a transform in floats, where that pays.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: *_, block = CWBound(12, 6, 5).program("A4").solver_blocks()
            sage: type(block).__name__, block.label[0]
            ('TransformedBlock', 'empty')
        """
        added = cut_blocks(self.space, self.johnson, self.cuts)
        own = (block for family in self.families for block in family.solver_blocks(self.space))
        for block in chain(own, constraint_blocks(self.space, self.constraints), added):
            check_limits()
            yield block

    def with_cuts(self, cuts: tuple[Label, ...]) -> "Program":
        """
        Return the program with these inequalities, which shares the orbits and the bounds derived so far.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(9, 4, 3).program("A3").with_cuts((("count", 9, 6, 3, 2, 1),)).blocks[-1]
            Block ('count', 9, 6, 3, 2, 1) of order 1
        """
        program = replace(self, cuts=cuts)
        vars(program).update(space=self.space, johnson=self.johnson)
        return program

    @cached_property
    def blocks(self) -> list[Block]:
        """All blocks."""
        return list(self.generate_blocks())
