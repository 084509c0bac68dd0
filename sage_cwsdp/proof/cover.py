"""
Decide exactly whether some cases cover every code.

A code that no case covers fails one condition of each. Strict conditions are closed by a bound on the size of the code,
so each such choice is a polyhedron in the nonnegative quantities, and the cases cover all codes if each is empty.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from math import gcd

from ..cell import Cell
from ..errors import CannotCheck
from ..model.constraints import Constraint
from ..model.quantities import Quantity, name_of, rank
from ..support.lazy_sage import sage
from ..support.limits import check_limits

MAX_POLYHEDRA = 5000  # that one cover may look at
MAX_QUANTITIES = 200
SECONDS_PER_CONDITION = 3e-4  # of one polyhedron, as modelled

Conditions = Sequence[Constraint]
Point = dict[Quantity, Fraction]


def _tightest(region: Conditions) -> list[Constraint]:
    """Return conditions with the same solutions, without the inequalities that a parallel one implies."""
    least: dict[object, tuple[Fraction, Constraint]] = {}
    for condition in region:
        scale = gcd(*(value for _, value in condition.terms)) or 1
        direction = tuple((quantity, value // scale) for quantity, value in condition.terms)
        key = condition if condition.relation == "==" else (direction, condition.relation)
        limit = Fraction(condition.limit, scale)
        if key not in least or limit < least[key][0]:
            least[key] = limit, condition
    return [condition for _, condition in least.values()]


class _Cover:
    def __init__(
        self,
        parameters: Cell,
        conditions: Iterable[Constraint],
        spend: Callable[[float], None],
    ) -> None:
        self.named = sorted({quantity for condition in conditions for quantity, _ in condition.terms}, key=rank)
        self.free = [q for q in self.named if isinstance(q, str) or q in parameters.distances()]  # the others are zero
        self.polyhedra, self.spend = 0, spend
        if len(self.free) > MAX_QUANTITIES:
            raise CannotCheck(f"the cases name more than the limit of {MAX_QUANTITIES} quantities")

    def point_in(self, region: Conditions) -> Point | None:
        """Return a point that satisfies conditions other than ``!=``, by Sage's rational linear programming, if any."""
        from sage.numerical.mip import MIPSolverException

        check_limits()
        self.spend(SECONDS_PER_CONDITION * (1 + len(region)))
        self.polyhedra += 1
        if self.polyhedra > MAX_POLYHEDRA:
            raise CannotCheck(f"the cases split into more than the limit of {MAX_POLYHEDRA:,} parts")
        program = sage.MixedIntegerLinearProgram(maximization=False, solver="PPL")
        variables = program.new_variable(nonnegative=True)
        x = {quantity: variables[position] for position, quantity in enumerate(self.free)}
        slack, is_strict = variables[-1], any(condition.is_strict for condition in region)  # which those must leave
        program.add_constraint(slack, max=1)
        program.set_objective(-slack if is_strict else program.sum([slack, *x.values()]))
        for condition in region:
            for form, limit in condition.inequalities():
                terms = [sage.Integer(value) * x[quantity] for quantity, value in form.items() if quantity in x]
                if terms := terms + [slack] * condition.is_strict:
                    program.add_constraint(program.sum(terms), max=sage.Integer(limit))
                elif limit < 0:
                    return None
        try:
            program.solve()
        except MIPSolverException:
            return None
        if is_strict and not program.get_values(slack):
            return None
        values = {quantity: program.get_values(variable) for quantity, variable in x.items()}
        found = {q: Fraction(int(value.numerator()), int(value.denominator())) for q, value in values.items()}
        return dict.fromkeys(self.named, Fraction(0)) | found

    def missed_in(self, region: Conditions, cases: Sequence[Conditions]) -> Point | None:
        """Return a point of the region that fails every case, if there is one. A case is given by its failures."""
        if (point := self.point_in(region)) is None:
            return None
        holder = next((case for case in cases if not any(failure.holds_for(point) for failure in case)), None)
        if holder is None:
            return point
        others = [case for case in cases if case is not holder]
        for failure in holder:
            if (missed := self.missed_in(_tightest([*region, failure]), others)) is not None:
                return missed
            if failure.relation == "<=":  # that side is searched, so only the other side is left
                region = [*region, failure.negated()]
        return None


def missed_point(
    parameters: Cell,
    most_words: int,
    conditions: Conditions,
    cases: Sequence[Conditions],
    spend: Callable[[float], None] = lambda seconds: None,
) -> Point | None:
    """
    Return values of the quantities that satisfy the ``conditions`` and no case, or ``None``.

    ``None`` proves that each nonempty code of at most ``most_words`` words that satisfies the conditions is in a case.
    ``spend`` is told the modelled seconds of the work.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.constraints import parse_constraints
        sage: from sage_cwsdp.proof.cover import missed_point
        sage: cases = [parse_constraints(text, 22) for text in ("A14 == 0", "A14 >= 1/340")]
        sage: [missed_point(CWBound(22, 8, 11).parameters, most, (), cases) for most in (680, 700)]
        [None, {14: Fraction(1, 350)}]
    """
    sage.QQ  # noqa: B018  (imports Sage, which must come before any of its modules)
    cover = _Cover(parameters, [*conditions, *(condition for case in cases for condition in case)], spend)
    failures = [[way for condition in case for way in condition.negated().closed(most_words)] for case in cases]
    try:
        for region in product(*(condition.closed(most_words) for condition in conditions)):
            if (missed := cover.missed_in(region, failures)) is not None:
                return missed
    except RecursionError:
        raise CannotCheck("there are too many cases") from None
    return None


def point_text(point: Point) -> str:
    """Return a missed point in words."""
    values = ", ".join(f"{name_of(quantity)} = {value}" for quantity, value in point.items())
    return f"a code with {values}" if values else "any code"
