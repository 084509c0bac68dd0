"""Add valid inequalities to a program in rounds, each time those that the last optimum violates."""

import math
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..cell import Cell
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..data.records import record_of, shipped_certificate, verify_premise
from ..errors import CannotCheck, ProgramTooLarge, SolverError
from ..model.arrays import Array
from ..model.assumption import Assumption
from ..model.block import Block, Label
from ..model.blocks.transform import TransformedBlock
from ..model.inequalities.base import Facts
from ..model.inequalities.catalogue import (
    assumed_size,
    assumes_a_size,
    cut_blocks,
    cut_limits_hold,
    derivable,
    in_order_of_blocks,
    required_size,
)
from ..model.inequalities.integrality import digits_of_a_letter
from ..model.levels import DELSARTE
from ..model.program import Program
from ..model.spaces import space_of
from ..proof.claim import with_all_premises
from ..result import NO_PROGRESS, TIME_LIMIT, Result
from ..sdp.goal import NEAR, RESOLUTION, Goal
from ..sdp.problem import Problem
from ..sdp.settings import Solution, Status
from ..support.limits import OutOfTime, check_limits, within
from ..support.options import Options
from . import scaling
from .assumptions import needed
from .effort import Survey
from .estimate import allowed_memory, premise_cells, premise_effort, spare_memory
from .exact import delsarte_result
from .pipeline import Context, Pipeline, SolveProgram
from .separators import Subspace, new_cuts, parity_cuts, violated_subspaces

MAX_ROUNDS = 6  # of each of the three stages
CHEAP_PARITY_ROUNDS = 24  # for small programs
PREMISES_SHARE_OF_TIME = 0.5  # under a time limit; what is found is stored, so a second call goes further
CACHE_SHARE = 0.1  # of the spare memory, for blocks that are kept between rounds
QUICK_CODE_SIZE = 300  # a larger code takes longer to build than a small program's rounds, and seldom meets the bound
ROUND_GAP = 1e-3  # a round's point must be this close to its optimum to show what is violated
LEAST_GAIN = 0.25  # of the way to the next floor; a round that gains less is the last
LEAST_COSTLY_GAIN = 4.0  # the same for a large program, if refuting a size follows, which adds inequalities too
BYTES_PER_TERM = {False: 12, True: 60}  # by whether the values are Python's integers
MAX_PREMISE_NUMBERS = 1_500_000  # limits the certificate's size, and the time to verify it


# --- Proved bounds on shorter codes, on which the inequalities rest


def with_premises(program: Program, premises: Iterable[Certificate]) -> Program:
    """Return the program whose inequalities may use the given bounds."""
    return replace(program, known=tuple((premise.parameters, premise.bound) for premise in premises))


def _numbers(premises: list[Certificate]) -> int:
    distinct = {(premise.parameters, premise.bound): premise for premise in with_all_premises(premises)}
    return sum(len(column) for premise in distinct.values() for f in premise.factors.values() for column in f.columns)


def _best_given(cell: Cell, folder: CertificateFolder | None, known: int) -> Certificate | None:
    """Return the better of the user's certificate for a cell and the package's."""
    own, record = folder.certificate_of(cell) if folder else None, record_of(cell)
    return shipped_certificate(cell) if record and record.bound < min(known, own.bound if own else known) else own


def _checked(premise: Certificate) -> bool:
    """Verify a premise. One that cannot be checked now is left out with a warning; an invalid one is an error."""
    try:
        verify_premise(premise)
    except CannotCheck as error:
        warnings.warn(f"not using the premise {premise.statement()}: {error}", stacklevel=2)
        return False
    return True


def find_premises(program: Program, options: Options, deadline: float, solve: SolveProgram) -> list[Certificate]:
    """Return proved bounds on the shortened cells, where they beat Johnson's recursions."""
    effort = premise_effort(program, options)
    plain = replace(options, strengthen=False, constraints=None, solver="builtin", tolerance=None)
    plain = replace(plain, progress=False, client=None, assume=None)
    folder = CertificateFolder(options.premises) if options.premises else None
    premises: list[Certificate] = []
    with suppress(OutOfTime), within(deadline):
        for cell in premise_cells(program):  # without the assumptions, which a proved bound may make needless
            known = space_of(cell).recursive_bound(with_premises(Program(cell, program.level), premises).johnson)
            kinds = [cell, *space_of(cell).wider_cells()]
            offers = filter(None, (_best_given(kind, folder, known) for kind in kinds))
            given = min(offers, key=lambda offer: offer.bound, default=None)
            found = Survey(cell, plain, solve).by_estimates(effort, min(known, given.bound if given else known))
            for offer in sorted(filter(None, (given, found.certificate)), key=lambda offer: offer.bound):
                if offer.bound < known and _numbers([*premises, offer]) <= MAX_PREMISE_NUMBERS and _checked(offer):
                    premises.append(offer)
                    break
    return premises


def needed_assumptions(program: Program) -> tuple[Assumption, ...]:
    """Return the assumptions without those that the program's inequalities can do without."""

    def suffice(facts: list[Assumption]) -> bool:
        return cut_limits_hold(program.space, replace(program, assumptions=tuple(facts)).johnson, program.cuts)

    return tuple(needed(program.assumptions, suffice))


def needed_premises(
    program: Program, premises: list[Certificate], assumptions: tuple[Assumption, ...] = ()
) -> tuple[Certificate, ...]:
    """Return the premises without those that the program's inequalities can do without, given the assumptions."""

    def suffice(kept: list[Certificate]) -> bool:
        johnson = with_premises(replace(program, assumptions=assumptions), kept).johnson
        return cut_limits_hold(program.space, johnson, program.cuts)

    return tuple(needed(premises, suffice))


# --- The rounds


class BlockCache:
    """The blocks of programs that differ only in their inequalities, as far as ``memory`` bytes hold them."""

    def __init__(self, memory: float) -> None:
        self._room = memory
        self._plain: list[Block | TransformedBlock] = []
        self._added: dict[Label, Block] = {}

    def _has_room_for(self, block: Block | TransformedBlock) -> bool:
        if isinstance(block, TransformedBlock):
            self._room -= block.nbytes
        else:
            self._room -= len(block.values) * BYTES_PER_TERM[block.values.dtype == object]
        return self._room >= 0

    def clear(self) -> None:
        """Free the memory."""
        self._plain, self._added = [], {}

    def _plain_blocks(self, program: Program) -> Iterator[Block | TransformedBlock]:
        kept = []
        for block in program.with_cuts(()).solver_blocks():
            if self._has_room_for(block):
                kept.append(block)
            yield block
        if self._room >= 0:
            self._plain = kept

    def of(self, program: Program) -> Iterator[Block | TransformedBlock]:
        """Yield a program's blocks. Their order is the same whatever is kept, as checkpoints need."""
        yield from self._plain or self._plain_blocks(program)
        known, missing = dict(self._added), [label for label in program.cuts if label not in self._added]
        for block in cut_blocks(program.space, program.johnson, missing):
            check_limits()
            known[block.label] = block
            if self._has_room_for(block):
                self._added[block.label] = block
        yield from (known[label] for label in in_order_of_blocks(program.cuts) if label in known)


def _with_size(program: Program, limit: int | None) -> Program:
    """Return the program with the assumption of at most ``limit`` words, or with no assumption on the size."""
    space, cuts = program.space, [label for label in program.cuts if not assumes_a_size(label)]
    if limit is not None:
        cuts += [("size", limit, *c) for k in range(1, space.max_size) for c in space.representatives[k].tolist()]
    return program.with_cuts(tuple(cuts))


class _Round(NamedTuple):
    pipeline: Pipeline
    problem: Problem
    solution: Solution

    @property
    def point(self) -> Array:
        assert self.solution.y is not None
        return scaling.orbit_point(self.pipeline.program, self.problem, self.solution.y)

    @property
    def solved(self) -> bool:
        return self.solution.status == Status.SOLVED and self.solution.y is not None

    @property
    def upper(self) -> float:
        """The bound reached; where the weaker level's is optimal, the solver may end without a dual point."""
        smaller_codes = required_size(self.pipeline.program.cuts) - 1
        return max(min(self.solution.upper, self.pipeline.goal.ceiling), smaller_codes)

    def refutes(self, size: float) -> bool:
        if self.solution.status == Status.TIME_LIMIT:
            raise OutOfTime
        return self.solved and self.solution.upper < (1 - RESOLUTION) * size


class _Rounds:
    """The solves of one strengthened program, of which the ``first`` and the ``best`` are kept."""

    def __init__(self, program: Program, context: Context, blocks: BlockCache) -> None:
        self.context, self.progress, self.blocks, self.count = context, context.progress, blocks, 0
        self.facts = Facts(program.space, program.johnson)
        self.first = self.best = self.solve(program, None, context.goal)
        self.goal = self.first.pipeline.goal

    def solve(self, program: Program, earlier: _Round | None, goal: Goal) -> _Round:
        self.count += 1
        pipeline = Pipeline(program, replace(self.context, goal=goal), blocks=self.blocks.of)
        start = (earlier.point, earlier.solution.waypoints) if earlier else (None, ())
        with self.progress.stage(f"round {self.count}"):
            return _Round(pipeline, *pipeline.search(*start))

    def extended(self, last: _Round) -> Program:
        self.progress.phase("looking for violated inequalities")
        program = last.pipeline.program
        with within(memory=allowed_memory(self.context.options)):
            return program.with_cuts(program.cuts + new_cuts(program, self.facts, last.point))

    def can_improve(self, last: _Round) -> bool:
        if last.solution.status == Status.TIME_LIMIT:
            raise OutOfTime
        rounds_cost_less = last.problem.shape.is_small() and last.upper > QUICK_CODE_SIZE
        return last.solved and (rounds_cost_less or last.upper >= self.goal.attained() + 1)

    @property
    def may_assume_a_size(self) -> bool:
        return not self.best.pipeline.program.constraints and self.context.options.solver == "builtin"

    def add_inequalities(self) -> None:
        """Add the violated inequalities, until there are none or they gain little."""
        last = self.best
        least_gain = LEAST_COSTLY_GAIN if self.may_assume_a_size and not last.problem.shape.is_small() else LEAST_GAIN
        while self.can_improve(last) and self.count < MAX_ROUNDS:
            program = self.extended(last)
            if program.cuts == last.pipeline.program.cuts:
                break
            previous, last = last.solution, self.solve(program, last, self.goal)
            if last.solution.factors and last.solution.upper // 1 <= previous.upper:
                self.best = last
            if last.solved and previous.lower - last.solution.lower < least_gain * (last.solution.lower % 1):
                break

    def refute_sizes(self) -> None:
        """Assume that a code has just as many words as the bound allows, for as long as that is refuted."""
        for _ in range(MAX_ROUNDS):
            if not self.can_improve(self.best):
                break
            limit = math.floor(self.best.upper)
            goal = replace(self.goal, ceiling=limit, useless_from=(1 - NEAR) * limit)
            last = self.solve(_with_size(self.extended(self.best), limit), self.best, goal)
            if not last.refutes(limit):
                break
            self.best = last

    def refute_by_parity(self) -> None:
        """
        Assume that a code has exactly some size, which its character sums may then refute.

        Only the least size refuted counts. So after a success the next try is just above the optimum found,
        and after a failure it is halfway back.
        """
        last, plain, size = self.best, self.best.pipeline.program, math.floor(self.best.upper)
        keeps_size = assumed_size(plain.cuts) < math.inf
        subspaces: list[Subspace] = []
        for _ in range(CHEAP_PARITY_ROUNDS if last.problem.shape.is_small() else MAX_ROUNDS):
            if not (self.can_improve(self.best) and last.solved):
                break
            self.progress.phase("looking for violated inequalities")
            new = [found for found in violated_subspaces(plain, last.point, size) if found not in subspaces]
            subspaces += new
            if not subspaces or (not new and required_size(last.pipeline.program.cuts) == size):
                if size >= math.floor(self.best.upper):
                    break
                size = (size + math.floor(self.best.upper) + 1) // 2
            program = _with_size(plain, size if keeps_size else None)
            program = program.with_cuts(program.cuts + parity_cuts(plain, subspaces, size))
            last = self.solve(program, last, replace(self.goal, useless_from=(1 - RESOLUTION) * size))
            if last.refutes(size):
                self.best, size = last, min(size - 1, math.floor(last.solution.upper) + 1)

    def drop_assumptions(self) -> None:
        """Solve a small program again without each assumption's inequalities, and keep that if the bound stays."""
        if not (self.best.solved and self.best.problem.shape.is_small()):
            return
        kept, floor = needed_assumptions(self.best.pipeline.program), math.floor(self.best.upper)
        for fact in reversed(kept):
            program, others = self.best.pipeline.program, tuple(other for other in kept if other != fact)
            cuts = derivable(program.space, replace(program, assumptions=others).johnson, program.cuts)
            last = self.solve(program.with_cuts(cuts), self.best, replace(self.goal, useless_from=floor + 1))
            if last.refutes(min(floor + 1, assumed_size(cuts))) and last.upper < floor + 1:
                self.best, kept = last, others

    def run(self) -> _Round:
        """Return the best round. If time or memory ends the rounds, it is marked as unfinished."""
        try:
            with within(self.context.clock.deadline):
                self.add_inequalities()
                if self.may_assume_a_size:
                    self.refute_sizes()
                if self.may_assume_a_size and digits_of_a_letter(self.facts.ambient):
                    self.refute_by_parity()
                self.drop_assumptions()
        except OutOfTime:
            self.best.solution.status = Status.TIME_LIMIT
        except ProgramTooLarge as error:
            warnings.warn(f"the rounds of inequalities end after round {self.count}: {error}", stacklevel=2)
        return self.best


def _concluded(last: _Round, premises: list[Certificate]) -> Result | None:
    """Return the verified result of a round, or ``None`` if floats gave nothing that can be proved."""
    program, assumptions = last.pipeline.program, needed_assumptions(last.pipeline.program)
    try:
        return last.pipeline.conclude(
            last.problem, last.solution, needed_premises(program, premises, assumptions), assumptions
        )
    except SolverError:
        return None


def solve_in_rounds(program: Program, context: Context, solve: SolveProgram) -> Result:
    """Return the verified result of a program with the inequalities that the rounds find."""
    context.progress.phase("proving bounds on shorter codes")
    deadline = time.monotonic() + PREMISES_SHARE_OF_TIME * context.clock.left
    premises = find_premises(program, context.options, deadline, solve)
    if program.assumptions:
        premises += _premises_from_assumptions(program, context, premises)
    return _solve_on(premises, program, context)


def _premises_from_assumptions(program: Program, context: Context, proved: list[Certificate]) -> list[Certificate]:
    """
    Return bounds on the cells that are one point shorter, where Delsarte's program gains on the assumptions.

    The recursions multiply such a gain, though it is often a single word.
    """
    options, found = replace(context.options, cache=False, solver="builtin", client=None, progress=False), []
    for cell in dict.fromkeys(cell.normalised() for cell in program.ambient.premise_cells(1)):
        plain = with_premises(Program(cell, DELSARTE), proved)
        shorter = replace(plain, assumptions=program.assumptions)
        known, without = (one.ambient.recursive_bound(one.johnson) for one in (shorter, plain))
        if known < without and shorter.distances and context.clock.left > 0:
            inner = Context(options, Goal(), delsarte_result(plain), clock=context.clock)
            if (certificate := _solve_on(proved, shorter, inner).certificate).bound < known:
                found.append(certificate)
    return found


def _solve_on(premises: list[Certificate], program: Program, context: Context) -> Result:
    """Return the verified result of the rounds, whose inequalities may rest on these premises."""
    program = with_premises(program, premises)
    saved = context.ledger.checkpoint(program).saved_cuts()
    if cut_limits_hold(program.space, program.johnson, saved):
        program = _with_size(program.with_cuts(saved), None)
    goal = replace(context.goal, useless_from=math.inf, wish=ROUND_GAP)  # no round gives up: the next may gain
    blocks = BlockCache(CACHE_SHARE * spare_memory(context.options))
    rounds = _Rounds(program, replace(context, goal=goal), blocks)
    best, first = rounds.run(), rounds.first
    blocks.clear()

    # Inequalities must never cost the bound that the program gives without them.
    result = _concluded(best, premises)
    if best is not first and (result is None or result.certificate.bound > first.upper):
        plain = _concluded(first, premises)
        if plain and (result is None or plain.certificate.bound < result.certificate.bound):
            result = replace(plain, status=NO_PROGRESS)
    if result is None and program.level == DELSARTE:
        result = replace(context.guide, status=NO_PROGRESS)
    if result is None:
        raise SolverError(f"the {context.options.solver} solver found no provable bound for {program}")
    result = replace(result, needs_cuts=first.solution.lower >= result.certificate.bound + 1)
    # Though a round knows its optimum rounded down, later rounds might have lowered it.
    return replace(result, status=TIME_LIMIT) if best.solution.status == Status.TIME_LIMIT else result
