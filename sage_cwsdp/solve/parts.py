"""
Enclose the optimum of a large five-point program between those of two far smaller ones.

If the guide's optimum hardly uses some distance, the program without that distance gives a feasible point, and the
thin programs give proofs. The whole program is solved only if these do not meet the goal.
"""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from ..certificate import Certificate
from ..errors import InfeasibleConstraints, SolverError
from ..model.arrays import Array
from ..model.block import Label
from ..model.constraints import Constraint
from ..model.levels import level_of
from ..model.points import distance_distribution
from ..model.program import Program
from ..model.size import estimate_size
from ..model.thin import pairs_at, thin_program
from ..proof.claim import Factor
from ..proof.pullback import block_orders
from ..result import TIME_LIMIT, TOLERANCE, Result, judged
from ..sdp.goal import Goal, Shortcuts
from ..sdp.problem import Problem
from ..sdp.settings import Status
from ..store import Checkpoint
from ..support.options import Options
from . import scaling
from .estimate import Estimate, estimate, format_seconds
from .exact import delsarte_result, lifted
from .pipeline import GUIDE_GAP, Context, Pipeline, SolveProgram

LEAST_VARIABLES = 10_000  # a smaller program is solved whole in about the time that its parts take to build
RARE = 0.02  # of the guide's bound: the code words at a rare distance from a code word
LEAST_SAVING = 8  # times fewer variables without that distance
THIN_SHARE = 1 / 8  # of the variables, in the first thin program
ALLOWANCES = (0, 1)  # a thin program with more has nearly all variables
SHARE_OF_GAP = 0.25  # of the tolerance, for the gap of a thin program itself


def _has_parts(program: Program) -> bool:
    return level_of(program.level).has_parts and not program.constraints


def _rare_distances(program: Program, guide: Result) -> list[int]:
    return [i for i in program.distances if guide.distance_distribution.get(i, 0) < RARE * guide.certificate.bound]


def _without(program: Program, distance: int) -> Program:
    return Program(program.parameters, program.level, (Constraint(((distance, 1),), "==", 0),))


def rare_distance(program: Program, guide: Result) -> int | None:
    """Return the distance that the guide hardly uses and that is in most variables, if it is worth leaving out."""
    if not _has_parts(program) or program.num_variables < LEAST_VARIABLES:
        return None
    remaining = {i: int((pairs_at(program.space, i) == 0).sum()) for i in _rare_distances(program, guide)}
    best = min(remaining, key=remaining.__getitem__, default=None)
    return best if best and LEAST_SAVING * remaining[best] <= program.num_variables else None


@dataclass(frozen=True, repr=False)
class EstimateByParts(Estimate):
    """The ``seconds`` are for the parts, and the ``memory`` for the whole, which is solved if they fall short."""

    seconds_if_whole: float = 0.0

    def __repr__(self) -> str:
        return (
            f"{self.name}: about {self.variables:,} variables, {format_seconds(self.seconds)} if its parts suffice, "
            f"else {format_seconds(self.seconds_if_whole)} and {self.memory / 1e9:,.1f} GB"
        )


def estimate_with_parts(program: Program, options: Options) -> Estimate:
    """Return the estimate of a solve that its parts may end. Delsarte's optimum stands in for the guide's."""
    whole = estimate(program, options)
    plain = options.solver == "builtin" and not options.adds_inequalities
    if not (plain and whole.fits and _has_parts(program) and whole.variables >= LEAST_VARIABLES):
        return whole
    smaller = [estimate(_without(program, i), options) for i in _rare_distances(program, delsarte_result(program))]
    inner = min(smaller, key=lambda found: found.variables, default=whole)
    if LEAST_SAVING * inner.variables > whole.variables:
        return whole
    guide = estimate(Program(program.parameters, level_of(program.level).guide), options)
    building = estimate_size(program).build_seconds(program.ambient.n)
    seconds = guide.seconds + inner.seconds + building + THIN_SHARE**2 * whole.seconds
    return EstimateByParts(**{**asdict(whole), "seconds": seconds}, seconds_if_whole=whole.seconds)


def _thin_checkpoint(program: Program, context: Context, allowance: int) -> Checkpoint:
    """Return the checkpoint of a thin program."""
    return context.ledger.checkpoint(program, f"thin{allowance}")


def _filled_up(factor: Factor | None, rows: Array) -> Factor:
    """Return the factor of the matrix that is the given one on the marked ``rows``, and zero elsewhere."""
    if factor is None:
        return Factor([0] * len(rows), [])
    positions, exponents = np.flatnonzero(rows), np.full(len(rows), min(factor.exponents))
    exponents[positions] = factor.exponents
    columns = []
    for column in factor.columns:
        own, whole = positions[-len(column) :], np.zeros(len(rows), dtype=np.int64)
        whole[own] = column
        columns.append(whole[own[0] :].tolist())
    return Factor(exponents.tolist(), columns, factor.scale)


class ThinPipeline(Pipeline):
    """The solve and the proof for a thin program. Its points need not be feasible for the whole one."""

    def __init__(self, program: Program, context: Context, known: Certificate, rare: int, allowance: int) -> None:
        super().__init__(program, context, known)
        self.rare, self.allowance = rare, allowance

    def run(self) -> Result:
        """Return the better of the thin program's certificate and the known one, with no point."""
        with self.progress.stage(f"thin {self.allowance}"):
            problem, solution = self.search()
        result = Result(self.known, TIME_LIMIT if solution.status == Status.TIME_LIMIT else TOLERANCE)
        own = self.prove(problem, solution) if solution.upper < self.known.upper else None
        if own and own.upper < self.known.upper:
            result = replace(result, certificate=own, history=tuple(solution.history))
        if result.status != TIME_LIMIT:
            self._checkpoint.remove()
        return result

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        return _thin_checkpoint(self.program, self.context, self.allowance)

    @property
    def _unknowns(self) -> slice | Array:
        return self._orbits[self.program.unit + 1 :]

    def _float_problem(self) -> Problem:
        whole = self.program.solver_blocks()
        self._orbits, self._rows, blocks = thin_program(self.program, self.rare, self.allowance, whole)
        return scaling.float_problem(self.program, self.guide.certificate.bound, blocks, self._orbits)

    def _rounded(self, problem: Problem, candidate: Array, bits: Array) -> dict[Label, Factor]:
        factors = super()._rounded(problem, candidate, bits)
        return {label: _filled_up(factors.get(label), rows) for label, rows in self._rows.items()}


def _is_over(result: Result, goal: Goal) -> bool:
    return result.status == TIME_LIMIT or goal.reached(result.lower, float(result.certificate.upper))


def _raised_from_below(best: Result, program: Program, context: Context, rare: int, solve: SolveProgram) -> Result:
    """Return ``best`` with the optimal point of the program without the rare distance, if that is higher."""
    context.progress.phase(f"solving without distance {rare}")
    options = replace(
        context.options, tolerance=GUIDE_GAP, time_limit=context.clock.time_limit, progress=False, client=None
    )
    smaller = _without(program, rare)
    with suppress(SolverError, InfeasibleConstraints):  # the whole program is then solved, and reports its own failure
        inner = solve(smaller, options, must_settle=context.goal.settle)
        if inner.point is not None and inner.lower > best.lower:
            point = np.zeros(len(program.space))
            point[np.concatenate([program.space.locate(codes) for codes in smaller.space.representatives])] = (
                inner.point
            )
            distribution = distance_distribution(program, point)
            best = replace(best, lower=inner.lower, point=point, distance_distribution=distribution)
        best = replace(best, status=TIME_LIMIT if inner.status == TIME_LIMIT else TOLERANCE)
    return best


def _lowered_from_above(best: Result, program: Program, context: Context, rare: int) -> Result:
    """Return ``best`` with the certificate of a thin program, if that is lower."""
    tolerance, floor = context.goal.tolerance, context.guide.certificate.bound
    # A thin program is given up once it can neither lower the guide's floor nor meet the tolerance.
    useless_from = max(floor, best.lower / (1 - tolerance)) if tolerance < 1 else floor
    goal = Goal(tolerance=SHARE_OF_GAP * tolerance, useless_from=useless_from, shortcuts=Shortcuts.AT_ONCE)
    stopped = max((k for k in ALLOWANCES if _thin_checkpoint(program, context, k).exists()), default=0)
    for allowance in ALLOWANCES[stopped:]:
        if _is_over(best, context.goal):
            break
        thin = ThinPipeline(program, replace(context, goal=goal), best.certificate, rare, allowance).run()
        best = replace(best, certificate=thin.certificate, history=thin.history or best.history, status=thin.status)
    return best


def solve_by_parts(program: Program, context: Context, rare: int, solve: SolveProgram) -> Result:
    """Return the verified result of a program, from its parts if they meet the goal, and else from the whole."""
    goal, tolerance = context.goal, min(context.goal.tolerance, 1.0)
    best = context.ledger.known(program) or Result(context.guide.certificate, TOLERANCE, solver=context.options.solver)
    best = replace(best, from_cache=False)
    if best.parts_tried_for != tolerance:
        best = _lowered_from_above(_raised_from_below(best, program, context, rare, solve), program, context, rare)
        if best.level != program.level:
            context.progress.phase("proving")
            best = replace(best, certificate=lifted(best.certificate, program, block_orders(program)))
        best = judged(best, goal, best.status, context.guide.distance_distribution)
        if _is_over(best, goal):
            return best
        best = replace(best, parts_tried_for=tolerance)
        context.ledger.keep(program, goal, best)  # so that it outlasts an interruption of the whole solve
    whole = Pipeline(program, context, best.certificate).run()
    if best.lower <= whole.lower:
        return whole
    best = replace(best, certificate=whole.certificate, history=whole.history)
    return judged(best, goal, whole.status, context.guide.distance_distribution)
