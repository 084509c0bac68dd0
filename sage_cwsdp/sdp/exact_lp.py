"""Linear programs, whose blocks all have order one, solved in rational arithmetic by Sage."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd
from typing import Any

from ..model.block import Block
from ..support.lazy_sage import sage


def _minimise(cost: Sequence[int], rows: Sequence[tuple[Sequence[int], int]]) -> list[Fraction]:
    """Minimise ``cost @ x`` over ``x >= 0`` with ``row @ x + constant >= 0`` for each row."""
    if not cost:
        return []
    program = sage.MixedIntegerLinearProgram(maximization=False, solver="PPL")
    x = program.new_variable(nonnegative=True)

    def form(row: Sequence[int]) -> Any:
        return program.sum(sage.Integer(value) * x[i] for i, value in enumerate(row))

    program.set_objective(form(cost))
    for row, constant in rows:
        if any(row):
            program.add_constraint(form(row), min=sage.Integer(-constant))
    program.solve()
    values = program.get_values(x)
    return [Fraction(int(values[i].numerator()), int(values[i].denominator())) for i in range(len(cost))]


def solve_linear(
    blocks: Sequence[Block], objective: Mapping[int, int], unit: int
) -> tuple[list[Fraction], list[Fraction] | None]:
    """
    Return optimal multipliers of the blocks, and the variables after ``unit`` at an optimum.

    The objective must have no negative coefficient.
    If there is no feasible point, the multipliers prove the bound zero and the variables are ``None``.
    """
    variables = range(unit + 1, max(objective) + 1)
    forms = [dict(zip(block.variables.tolist(), block.values.tolist(), strict=True)) for block in blocks]
    divisors = [gcd(*form.values()) or 1 for form in forms]
    rows = [
        ([form.get(v, 0) // divisor for v in variables], form.get(unit, 0) // divisor)
        for form, divisor in zip(forms, divisors, strict=True)
    ]
    constants = [constant for _, constant in rows]
    columns = [([-row[i] for row, _ in rows], -objective[v]) for i, v in enumerate(variables)]
    multipliers = _minimise(constants, [*columns, (constants, objective[unit])])
    feasible = sum(m * constant for m, constant in zip(multipliers, constants, strict=True)) >= 0
    point = _minimise([-objective[v] for v in variables], rows) if feasible else None
    return [multiplier / divisor for multiplier, divisor in zip(multipliers, divisors, strict=True)], point
