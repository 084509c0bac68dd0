"""
From a question about the user's own binary code to one about an even code, whose words all have even weight.

The programs for `A(n, d)` have even distances only. That loses nothing while all codes are bounded, since a parity bit
makes any code even. But it changes the distances, so they serve a condition on those in only two situations: the user
asks about even codes, or the conditions forbid every odd distance, and then a translate of the code is even.
Any other condition goes to the programs for mixed alphabets, with two letters in every coordinate.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..cell import MAX_QARY_LENGTH, Cell
from ..model.constraints import Constraint, allowed_distances, canonical, constraints_on, parse_constraints
from ..model.forms import Form, parse_form
from ..model.quantities import ONE, even_cell, has_odd_distance
from ..proof.range_claim import form_on


def _even_terms(terms: Iterable[tuple[Any, Any]]) -> Form:
    return {quantity: Fraction(value) for quantity, value in terms if not has_odd_distance(quantity)}


def _on_even_codes(conditions: Iterable[Constraint]) -> list[Constraint] | None:
    """Return what conditions say where no odd distance occurs, or ``None`` if one of them is then false."""
    even = [canonical(_even_terms([*found.terms, (ONE, -found.limit)]), found.relation) for found in conditions]
    if not all(found.terms or found.holds_for({}) for found in even):
        return None
    return [found for found in even if found.terms]


def for_programs(
    cell: Cell, constraints: Any, even: Any, asks_distances: bool = False
) -> tuple[Cell, tuple[Constraint, ...], bool]:
    """
    Return the cell and the constraints whose programs are about the user's codes, and whether those are even.

    A question that ``asks_distances``, as a range does, is about the distances even without constraints.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.solve.even import for_programs
        sage: for_programs(CodeBound(7, 3).parameters, "A3 + A4 <= 5", True)
        ((7, 4), (A4 <= 5,), True)
        sage: for_programs(CodeBound(8, 4).parameters, {5: 0, 6: 0, 7: 0}, False)
        ((8, 4), (A6 == 0,), True)
        sage: for_programs(CodeBound(7, 3).parameters, "A3 <= 2", False)
        ((7, 3, q=2x7), (A3 <= 2,), False)
    """
    if even not in (True, False):
        raise TypeError(f"even must be True or False, not {even!r}")
    if not cell.uses_even_codes:
        if even:
            raise ValueError(f"even=True is for unrestricted binary codes, not for {cell.symbol()}")
        return cell, constraints_on(cell, constraints), False
    own = parse_constraints(constraints, cell.n, odd=True)
    if not (own or even or asks_distances):
        return cell, (), False
    odd = [i for i in allowed_distances(range(max(cell.d, 1), cell.n + 1), own) if i % 2]
    if odd and not even:
        if cell.n > MAX_QARY_LENGTH or any(str(quantity)[0] == "Y" for found in own for quantity, _ in found.terms):
            raise ValueError(
                f"your codes may have odd distances ({', '.join(map(str, odd))}), and the programs with those go up to "
                f"the length {MAX_QARY_LENGTH} and name no orbits. Pass even=True (in the command, --even) to ask only "
                "about codes whose words have even weight, or forbid every odd distance"
            )
        with_odd = Cell.checked(cell.n, cell.d, q=[2] * cell.n)
        return with_odd, constraints_on(with_odd, own), False
    if (conditions := _on_even_codes(own)) is None:
        raise ValueError(f"no code without odd distances satisfies {' and '.join(map(repr, own))}")
    return even_cell(cell), constraints_on(even_cell(cell), conditions), True


def form_for_programs(cell: Cell, expression: Any) -> Form:
    """Return a user's linear form, for a cell that :func:`for_programs` gave."""
    if not cell.uses_even_codes:
        return form_on(cell, expression)
    return _even_terms(parse_form(expression, cell.n, odd=True).items())


def case_conditions(cell: Cell, conditions: Any) -> tuple[Constraint, ...] | None:
    """
    Return the conditions of a case for the programs, or ``None`` if no even code satisfies them.

    Cases that cover all codes cover the even ones, which are all that a bound needs.
    """
    if not cell.uses_even_codes:
        return constraints_on(cell, conditions)
    even = _on_even_codes(parse_constraints(conditions, cell.normalised().n, odd=True))
    return None if even is None else constraints_on(cell, even)
