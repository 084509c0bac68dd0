"""That some cases cover all codes, and that two certificates prove a range."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from .conditions import Condition, Form, Quantity, common_measure, read_condition, read_form
from .constraints import occurring, require_quantities
from .document import Range
from .qary_space import space_of
from .refusal import require
from .space import AnySpace
from .unions import point_in_all


def increments(form: Form) -> list[Fraction]:
    """The size of a code, times a term of the form, is a whole multiple of that term's number here."""
    return [2 * c if quantity.letter == "A" else c for quantity, c in form.multiples.items()]


def closed_forms(condition: Condition, most: int) -> list[list[Form]]:
    """If a code of at most so many words satisfies the condition, then in one of these lists no form is negative."""
    form, relation = condition
    if relation in (">=", "=="):
        return [condition.sides()]
    margin = common_measure([form.constant, *increments(form)]) / most
    return [[side.plus(-margin)] for side in ([form] if relation == ">" else [form, form.negated()])]


def require_cover(space: AnySpace, given: list[Condition], cases: Iterable[Sequence[str]], most: int, gap: str) -> None:
    """Every code of at most so many words that satisfies the given conditions must satisfy all those of a case."""
    read_cases = [list(map(read_condition, case)) for case in cases]
    require_quantities(space, (condition.form for conditions in [given, *read_cases] for condition in conditions))
    # A code that is missed takes one option from each of these choices.
    choices = [closed_forms(condition, most) for condition in given]
    choices += [[option for c in case for option in closed_forms(c.failure(), most)] for case in read_cases]
    point = point_in_all([[[occurring(space, form) for form in option] for option in choice] for choice in choices])
    if point is not None:
        values = " and ".join(f"{quantity} = {value}" for quantity, value in point.items())
        raise ValueError(f"{gap}: " + (f"the point with {values} is missed" if point else "every code is missed"))


def verify_range(claimed: Range) -> None:
    """Raise ValueError unless the range follows from the claims of its two certificates."""
    space, words, form = space_of(claimed.cell.reduced()), claimed.size, read_form(claimed.form)
    total = Form(Fraction(1 - words), {Quantity("A", (i,)): Fraction(1) for i in space.distances})
    given = [*map(read_condition, claimed.constraints), Condition(total, "==")]
    limits = ("lower", form.negated(), -claimed.lower), ("upper", form, claimed.upper)
    for place, (name, bounded, limit) in enumerate(limits):
        proof, what = claimed.certificates[place], f"the certificate for the {name} limit"
        cell, bound = proof.claim
        require(cell.reduced() == claimed.cell.reduced(), f"{what} is about {cell}, not {claimed.cell}")
        require(bound < words, f"{what} does not rule out {words} words")
        stride = common_measure(increments(bounded)) / words
        beyond = bounded.constant + stride * ((limit - bounded.constant) // stride + 1)
        outside_range = [*given, Condition(bounded.plus(-beyond), ">=")]
        require_cover(space, outside_range, [proof.constraints], words, f"{what} does not cover the codes beyond it")
