"""The bounds that need no floats: Johnson's recursions, Delsarte's linear program, the records, and real codes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from ..cell import Cell
from ..certificate import Certificate
from ..data.records import shipped_certificate, verify_given_records
from ..errors import ProgramTooLarge
from ..model.assumption import Assumption
from ..model.block import Label
from ..model.constraints import Constraint
from ..model.levels import DELSARTE, JOHNSON
from ..model.points import distance_distribution
from ..model.program import Program
from ..model.spaces import space_of
from ..proof.claim import Factor, claimed_program, inherited
from ..proof.verifier import dual_value
from ..result import OPTIMAL, RECORD, Result
from ..sdp.exact_lp import solve_linear

LARGEST_CODE = 2_000_000  # no larger one is ever built
MAX_LINEAR_PAIRS = 250  # orbits of pairs in an exact linear program, whose time grows as their fifth power


def code_size(parameters: Cell) -> Callable[[], float]:
    """Return a function that finds, once, the size of a real code; every optimum is at least that."""
    from ..codes.constructions.best import best_code

    return cache(lambda: len(best_code(parameters)))


def johnson_result(
    parameters: Cell, premises: tuple[Certificate, ...] = (), assumptions: tuple[Assumption, ...] = ()
) -> Result:
    """Return the bound by Johnson's recursions, from the given certificates and assumptions about other cells."""
    if not premises and (plainer := parameters.plainer()) != parameters:  # whose own recursions may be stronger
        premises = (johnson_result(plainer).certificate,)
    draft = draft_for(Program(parameters, JOHNSON), {}, premises, assumptions)
    program = claimed_program(draft)
    certificate = replace(draft, upper=Fraction(program.ambient.recursive_bound(program.johnson)))
    return Result(certificate, OPTIMAL, float(verify_given_records(certificate)))


def draft_for(
    program: Program,
    factors: Mapping[Label, Factor],
    premises: tuple[Certificate, ...] = (),
    assumptions: tuple[Assumption, ...] = (),
) -> Certificate:
    """Return the certificate with these factors, which does not claim a value yet."""
    cell, listed = program.parameters, inherited(premises, assumptions)
    return Certificate(cell, program.level, Fraction(0), factors, program.constraints, program.cuts, premises, listed)


def proved(program: Program, certificate: Certificate) -> Certificate:
    """Complete a certificate with the value that the verifier derives, from the facts that the certificate lists."""
    listed = claimed_program(certificate)
    afresh = replace(program, known=listed.known, assumptions=listed.assumptions)
    return replace(certificate, upper=dual_value(afresh, certificate))


def lifted(certificate: Certificate, program: Program, orders: Mapping[Label, int]) -> Certificate:
    """Return a weaker level's certificate as one for a program with blocks of these orders, if it has all of its."""
    if not set(certificate.factors) <= set(orders):
        return certificate
    idle = {label: Factor([0] * order, []) for label, order in orders.items()}
    return proved(program, replace(certificate, level=program.level, factors={**idle, **certificate.factors}))


@lru_cache(maxsize=4096)  # every level of a cell starts from it, and so does the search for what is new
def _linear_optimum(
    cell: Cell, constraints: tuple[Constraint, ...]
) -> tuple[dict[Label, Fraction], list[Fraction] | None]:
    """Return the multiplier of each block, and the optimal point if there is one."""
    program = Program(cell, DELSARTE, constraints)
    multipliers, values = solve_linear(program.blocks, program.objective, program.unit)
    return {block.label: m for block, m in zip(program.blocks, multipliers, strict=True)}, values


def delsarte_result(program: Program) -> Result:
    """Return the exact optimum of Delsarte's linear program, under the constraints of ``program``."""
    program = Program(program.parameters, DELSARTE, program.constraints)
    if (pairs := program.num_variables - 1) > MAX_LINEAR_PAIRS:
        raise ProgramTooLarge(
            f"{program.parameters.symbol()} has {pairs:,} orbits of pairs, and Delsarte's exact program, from which "
            f"all others start, takes at most {MAX_LINEAR_PAIRS}; try johnson() instead"
        )
    multipliers, values = _linear_optimum(program.parameters, program.constraints)
    factors = {label: Factor([0], [[1]] if m else [], m) for label, m in multipliers.items()}
    certificate = proved(program, draft_for(program, factors))
    if values is None:
        return Result(certificate, OPTIMAL)
    distribution = distance_distribution(program, np.array([0, 1, *values], dtype=object))
    return Result(certificate, OPTIMAL, float(certificate.upper), distribution)


def record_result(parameters: Cell) -> Result | None:
    """Return the bound of the certificate that the package ships for a cell."""
    if (certificate := shipped_certificate(parameters)) is None:
        return None
    return Result(certificate, RECORD).for_parameters(parameters)


def whole_space_result(parameters: Cell) -> Result:
    """Where all words form a code, every program's optimum is their number."""
    distribution = {distance: float(count) for distance, count in space_of(parameters).neighbours().items()}
    return replace(johnson_result(parameters), distance_distribution=distribution)
