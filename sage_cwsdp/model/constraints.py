"""The user's linear conditions on the distance distribution, and on the other quantities of a code."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

from ..cell import Cell
from . import forms
from .block import Block
from .forms import Form
from .orbits import SINGLE, Orbits
from .quantities import (
    ONE,
    NoSuchDistance,
    Quantity,
    in_variables,
    least_count,
    rank,
    require_length,
    require_space,
    words_in,
)
from .spaces import space_of

MAX_TEXT = 10**5  # characters in all the conditions of one certificate
FLOAT_RANGE = 10**300  # the solvers hold a block's coefficients as floats
MIRRORED = {"<=": ">=", "<": ">"}


class Constraint(NamedTuple):
    """
    The condition that the sum of ``coefficient * quantity`` stands in ``relation`` to ``limit``.

    The relation is ``<=``, ``==``, or one of the *strict* ones, ``<`` and ``!=``. A quantity is given by its name, and
    `A_i` by the distance `i`.

    EXAMPLES::

        sage: from sage_cwsdp.model.constraints import Constraint
        sage: Constraint(((8, 1), (10, -2)), "<=", 5)
        A8 - 2*A10 <= 5
    """

    terms: tuple[tuple[Quantity, int], ...]
    relation: str
    limit: int

    def __repr__(self) -> str:
        flip = -1 if self.terms and all(coefficient < 0 for _, coefficient in self.terms) else 1
        text = forms.form_text((quantity, flip * coefficient) for quantity, coefficient in self.terms)
        return f"{text} {MIRRORED.get(self.relation, self.relation) if flip < 0 else self.relation} {flip * self.limit}"

    def _latex_(self) -> str:
        return forms.in_latex(repr(self))

    @property
    def is_strict(self) -> bool:
        """Whether the relation is ``<`` or ``!=``, which only a proof by cases can use in full."""
        return self.relation in ("<", "!=")

    @property
    def words(self) -> int:
        """The most words in the tuples that it counts."""
        return max((words_in(quantity) for quantity, _ in self.terms), default=2)

    def _turned(self, relation: str) -> "Constraint":
        return Constraint(tuple((quantity, -value) for quantity, value in self.terms), relation, -self.limit)

    def negated(self) -> "Constraint":
        """Return the condition that holds just when this one fails."""
        if self.relation in ("==", "!="):
            return self._replace(relation="!=" if self.relation == "==" else "==")
        return self._turned("<=" if self.relation == "<" else "<")

    def closed(self, most_words: int) -> list["Constraint"]:
        """
        Return conditions that are not strict. A code of at most so many words that satisfies this satisfies one.

        ALGORITHM:

        For a code of `M \\le U` words, `M` times the slack of a strict inequality is a positive multiple of `g`, the
        greatest common divisor of the limit, twice the coefficients of the `A_i`, and the other coefficients.
        So the slack is at least `g / U`.

        EXAMPLES::

            sage: from sage_cwsdp.model.constraints import parse_constraints
            sage: [condition.closed(672) for condition in parse_constraints(["A14 > 0", "A8 != 10"], 22)]
            [[336*A8 <= 3359, 336*A8 >= 3361], [336*A14 >= 1]]
        """
        if self.relation == "!=":
            return [*self._replace(relation="<").closed(most_words), *self._turned("<").closed(most_words)]
        if self.relation != "<":
            return [self]
        step = gcd(self.limit, *(least_count(quantity) * value for quantity, value in self.terms)) or 1
        form = {quantity: Fraction(value) for quantity, value in self.terms}
        return [canonical(form | {ONE: Fraction(step, int(most_words)) - self.limit}, "<=")]

    def inequalities(self) -> list[tuple[dict[Quantity, int], int]]:
        """Return the upper limits on linear forms that follow from the condition, whatever the size of the code."""
        signs = {"==": (1, -1), "!=": ()}.get(self.relation, (1,))
        return [({quantity: sign * value for quantity, value in self.terms}, sign * self.limit) for sign in signs]

    def holds_for(self, distribution: Mapping[Any, Any]) -> bool:
        """Return whether exact values satisfy the condition: the `A_i` by distance, and other quantities by name."""
        if missing := [q for q, _ in self.terms if isinstance(q, str) and q not in distribution]:
            raise ValueError(f"the distribution has no value for {missing[0]}")
        slack = self.limit - sum(value * distribution.get(quantity, 0) for quantity, value in self.terms)
        return bool({"<=": slack >= 0, "<": slack > 0, "==": slack == 0, "!=": slack != 0}[self.relation])


def canonical(form: Form, relation: str) -> Constraint:
    """Return the condition that a form is in this relation to zero; its text reads back as the same condition."""
    if relation in MIRRORED.values():
        return canonical(forms.combined({}, form, -1), relation.replace(">", "<"))
    denominator = 1
    for value in form.values():
        forms.require_small((denominator := lcm(denominator, value.denominator)) < forms.TOO_LARGE)
    scale = Fraction(denominator, gcd(*(value.numerator for value in form.values())) or 1)
    if relation in ("==", "!=") and max((value for quantity, value in form.items() if quantity != ONE), default=0) < 0:
        scale = -scale  # as it is printed
    whole = {quantity: int(value) for quantity, value in forms.combined({}, form, scale).items()}
    limit = -whole.pop(ONE, 0)
    return Constraint(tuple(sorted(whole.items(), key=lambda term: rank(term[0]))), relation, limit)


def _parse(text: str, n: int, q: int, odd: bool) -> Iterator[Constraint]:
    for left, relation, right in forms.relations_in(text):
        for quantity in (form := forms.combined(left, right, -1)):
            require_length(quantity, n, q, odd)
        yield (constraint := canonical(form, relation))
        forms.require_short(repr(constraint))  # so that a certificate with it can be read again


def parse_constraints(constraints: Any, n: int, q: int = 2, odd: bool = False) -> tuple[Constraint, ...]:
    """
    Return conditions on codes of length ``n`` over ``q`` letters in a canonical form.

    INPUT:

    - ``constraints`` -- a symbolic relation or text in ``A8``, ``A10``, ..., a list of them, a
      dictionary of fixed values by distance, or a function from the variables to any of these
    - ``odd`` -- whether conditions on binary codes may name odd distances, which no program has

    EXAMPLES::

        sage: from sage_cwsdp.model.constraints import parse_constraints
        sage: parse_constraints(lambda A: [A[14] == 0, A[8]/2 >= 5], 22)
        (A8 >= 10, A14 == 0)
        sage: parse_constraints("A14 > 0 and T[8,8,8] <= 50*A8", 22)
        (-50*A8 + T8_8_8 <= 0, A14 > 0)
        sage: parse_constraints("A8 * A10 <= 1", 22)
        Traceback (most recent call last):
        ...
        ValueError: bad constraint 'A8 * A10 <= 1': A8 * A10 is not linear in the variables A0, A2, A4, ...
    """
    if constraints is None:
        return ()
    if callable(constraints) and not hasattr(constraints, "is_relational"):
        from .variables import DistanceVariables

        constraints = constraints(DistanceVariables(n, q, odd))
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
        with forms.reading("constraint", item):
            parsed.update(_parse(str(item), n, q, odd))
    if sum(len(repr(constraint)) for constraint in parsed) > MAX_TEXT:
        raise ValueError(f"the constraints are too long: a certificate holds at most {MAX_TEXT:,} characters of them")
    return tuple(sorted(parsed, key=lambda found: ([(rank(q), value) for q, value in found.terms], *found[1:])))


def constraints_on(parameters: Cell, constraints: Any) -> tuple[Constraint, ...]:
    """Return conditions on the codes of a cell, as :func:`parse_constraints` does; an error names the code."""
    try:
        parsed = parse_constraints(
            constraints, parameters.normalised().n, parameters.q, not parameters.has_even_distances
        )
    except NoSuchDistance as error:
        raise ValueError(f"{error}{parameters.about_distances()}") from None
    for quantity in {quantity for constraint in parsed for quantity, _ in constraint.terms}:
        require_space(quantity, space_of(parameters))
    return parsed


def allowed_distances(distances: Sequence[int], constraints: Sequence[Constraint]) -> tuple[int, ...]:
    """Drop the distances whose count some constraint forces to be zero."""
    allowed = set(distances)
    for form, limit in (inequality for constraint in constraints for inequality in constraint.inequalities()):
        can_occur = [value for quantity, value in form.items() if isinstance(quantity, str) or quantity in distances]
        if limit == 0 and min(can_occur, default=0) >= 0:
            allowed -= {quantity for quantity, value in form.items() if value}
    return tuple(sorted(allowed))


def require_float_range(constraint: Constraint, coefficients: Iterable[int]) -> None:
    """Refuse a constraint whose inequality has coefficients that floats cannot hold."""
    if max(map(abs, coefficients)) >= FLOAT_RANGE:
        raise ValueError(
            f"bad constraint {forms.shortened(repr(constraint))!r}: its coefficients are too large for the solver's "
            "floating point; only delsarte, with the built-in solver and no added inequalities, takes it"
        )


def form_in_variables(form: Mapping[Quantity, Any], orbits: Orbits) -> dict[int, Any]:
    """Return a form without constant term, times `y(\\{v\\})`, as multiples of the orbit variables."""
    terms: dict[int, Any] = Counter()
    for quantity, value in form.items():
        for variable, count in in_variables(quantity, orbits).items():
            terms[variable] += value * count
    return dict(terms)


def constraint_blocks(orbits: Orbits, constraints: Sequence[Constraint]) -> Iterator[Block]:
    """Yield the inequalities of the constraints, but for those on too many words and those that signs imply."""
    for position, constraint in enumerate(constraints):
        for side, (form, limit) in enumerate(constraint.inequalities() if constraint.words <= orbits.max_size else []):
            terms = {variable: -value for variable, value in form_in_variables(form, orbits).items()}
            # No code has more tuples than there are, so a limit beyond floats can come down to that.
            most = -sum(term for term in terms.values() if term < 0)
            terms[SINGLE] = min(limit, most) if limit >= FLOAT_RANGE else limit
            if min(terms.values()) < 0:
                if orbits.max_size > 2:  # the linear program is solved exactly
                    require_float_range(constraint, terms.values())
                yield Block.inequality(("constraint", position, side), terms)
