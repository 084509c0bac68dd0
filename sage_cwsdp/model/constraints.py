"""The user's linear conditions on the distance distribution."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

from ..support.lazy_sage import sage
from .block import Block
from .orbits import SINGLE, Orbits

# The coefficient of each A_i. The constant term is that of A_0, which is one.
Form = dict[int, Fraction]

_EXAMPLE = "such as A[14] == 0 with A = bound.distance_variables(), or the text 'A8 + 2*A10 <= 300'"


class Constraint(NamedTuple):
    """
    The condition that the sum of ``coefficient * A_distance`` is at most, or equal to, ``limit``.

    EXAMPLES::

        sage: from sage_cwsdp.model.constraints import Constraint
        sage: Constraint(((8, 1), (10, -2)), "<=", 5)
        A8 - 2*A10 <= 5
    """

    terms: tuple[tuple[int, int], ...]
    relation: str
    limit: int

    def __repr__(self) -> str:
        flip = -1 if self.terms and all(coefficient < 0 for _, coefficient in self.terms) else 1
        text = " + ".join(f"{flip * coefficient}*A{distance}" for distance, coefficient in self.terms) or "0"
        text = re.sub(r"\b1\*", "", text).replace("+ -", "- ")
        return f"{text} {'>=' if flip < 0 and self.relation == '<=' else self.relation} {flip * self.limit}"

    def _latex_(self) -> str:
        text = re.sub(r"A(\d+)", r"A_{\1}", repr(self))
        return text.replace("*", " ").replace("<=", "\\le").replace(">=", "\\ge").replace("==", "=")

    def inequalities(self) -> list[tuple[dict[int, int], int]]:
        """Return the condition as upper limits on linear forms."""
        signs = (1, -1) if self.relation == "==" else (1,)
        return [({distance: sign * value for distance, value in self.terms}, sign * self.limit) for sign in signs]

    def holds_for(self, distribution: Mapping[int, Any]) -> bool:
        """Return whether an exact distance distribution satisfies the condition."""
        return all(
            sum(value * distribution.get(distance, 0) for distance, value in form.items()) <= limit
            for form, limit in self.inequalities()
        )


def distance_variables(n: int) -> dict[int, Any]:
    """Return Sage's symbolic variables ``A0``, ``A2``, ... by distance."""
    return {distance: sage.SR.var(f"A{distance}") for distance in range(0, n + 1, 2)}


def _combine(left: Form, right: Form, factor: Fraction | int) -> Form:
    total = defaultdict(Fraction, left)
    for distance, value in right.items():
        total[distance] += factor * value
    return {distance: value for distance, value in total.items() if value}


def _form(node: ast.expr) -> Form:
    match node:
        case ast.Constant(value=int() | float() as value):
            return {0: Fraction(str(value))}
        case ast.Name() | ast.Subscript() if name := re.fullmatch(r"[Aa][_\[]?(\d+)\]?", ast.unparse(node)):
            return {int(name[1]): Fraction(1)}
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return _combine({}, _form(node.operand), -1 if isinstance(node.op, ast.USub) else 1)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return _combine(_form(node.left), _form(node.right), -1 if isinstance(node.op, ast.Sub) else 1)
        case ast.BinOp(op=ast.Mult() | ast.Div()):
            left, right = _form(node.left), _form(node.right)
            if isinstance(node.op, ast.Mult) and set(left) <= {0}:
                return _combine({}, right, left.get(0, 0))
            if set(right) <= {0} and (scalar := right.get(0)):
                return _combine({}, left, scalar if isinstance(node.op, ast.Mult) else 1 / scalar)
    raise ValueError(f"{ast.unparse(node)} is not linear in the variables A0, A2, A4, ...")


def _parse(text: str, n: int) -> Iterator[Constraint]:
    try:
        tree = ast.parse(re.sub(r"(?<![<>=!])=(?!=)", "==", text.strip()), mode="eval").body
    except (SyntaxError, RecursionError):
        tree = None
    if not isinstance(tree, ast.Compare):
        raise ValueError(f"it is not a relation {_EXAMPLE}")
    sides = [_form(side) for side in (tree.left, *tree.comparators)]
    for left, operator, right in zip(sides, tree.ops, sides[1:], strict=False):
        if not isinstance(operator, ast.LtE | ast.GtE | ast.Eq):
            raise ValueError("only <=, >= and == are supported")
        form = _combine(right, left, -1) if isinstance(operator, ast.GtE) else _combine(left, right, -1)
        for distance in form:
            if distance % 2 or distance > n:
                raise ValueError(
                    f"the programs have even distances of at most {n} only, so no two words are at distance {distance}"
                )
        scale = Fraction(lcm(*(v.denominator for v in form.values())), gcd(*(v.numerator for v in form.values())) or 1)
        terms = tuple((distance, int(value * scale)) for distance, value in sorted(form.items()) if distance)
        yield Constraint(terms, "==" if isinstance(operator, ast.Eq) else "<=", int(-form.get(0, 0) * scale))


def parse_constraints(constraints: Any, n: int) -> tuple[Constraint, ...]:
    """
    Return conditions on codes of length ``n`` in a canonical form.

    INPUT:

    - ``constraints`` -- a symbolic relation or text in ``A8``, ``A10``, ..., a list of them, a
      dictionary of fixed values by distance, or a function from the variables to any of these

    EXAMPLES::

        sage: from sage_cwsdp.model.constraints import parse_constraints
        sage: parse_constraints(lambda A: [A[14] == 0, A[8]/2 >= 5], 22)
        (A8 >= 10, A14 == 0)
        sage: parse_constraints("A8 * A10 <= 1", 22)
        Traceback (most recent call last):
        ...
        ValueError: bad constraint 'A8 * A10 <= 1': A8 * A10 is not linear in the variables A0, A2, A4, ...
    """
    if constraints is None:
        return ()
    if callable(constraints) and not hasattr(constraints, "is_relational"):
        constraints = constraints(distance_variables(n))
    if isinstance(constraints, Mapping):
        constraints = [f"A{distance} == {value}" for distance, value in constraints.items()]
    if (
        isinstance(constraints, str | Constraint)
        or hasattr(constraints, "is_relational")
        or not isinstance(constraints, Iterable)
    ):
        constraints = [constraints]
    parsed: set[Constraint] = set()
    for item in constraints:
        try:
            parsed.update(_parse(str(item), n))
        except ValueError as error:
            raise ValueError(f"bad constraint {str(item)!r}: {error}") from None
    return tuple(sorted(parsed))


def allowed_distances(distances: Sequence[int], constraints: Sequence[Constraint]) -> tuple[int, ...]:
    """Drop the distances whose count some constraint forces to be zero."""
    allowed = set(distances)
    for form, limit in (inequality for constraint in constraints for inequality in constraint.inequalities()):
        if limit == 0 and all(value >= 0 for distance, value in form.items() if distance in distances):
            allowed -= {distance for distance, value in form.items() if value}
    return tuple(sorted(allowed))


def neighbour_counts(orbits: Orbits) -> dict[int, int]:
    """Return the number of words at each allowed distance from one word."""
    counts = orbits.tuple_counts
    return {distance: counts[orbits.pair(distance)] // counts[SINGLE] for distance in orbits.distances}


def constraint_blocks(orbits: Orbits, constraints: Sequence[Constraint]) -> Iterator[Block]:
    """Yield the inequalities of the constraints, but for those that nonnegativity implies."""
    neighbours = neighbour_counts(orbits)
    for position, constraint in enumerate(constraints):
        for side, (form, limit) in enumerate(constraint.inequalities()):
            terms = {orbits.pair(i): -value * neighbours[i] for i, value in form.items() if i in neighbours}
            terms[SINGLE] = limit
            if min(terms.values()) < 0:
                yield Block.inequality(("constraint", position, side), terms)
