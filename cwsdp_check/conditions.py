"""The syntax of constraints and linear forms."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from .refusal import require

NAME = r"(?:A[0-9]+|T[0-9]+(?:_[0-9]+){2}|Y[0-9]+(?:_[0-9]+)+)"
RATIO = r"[0-9]+(?:/[1-9][0-9]*)?"
WHOLE_TERM = rf"(?:[0-9]+\*)?{NAME}"
FORM_TERM = rf"(?:(?:{RATIO}\*)?{NAME}|{RATIO})"
CONDITION = re.compile(rf"(0|-?{WHOLE_TERM}(?: [+-] {WHOLE_TERM})*) (<=|>=|==|<|>|!=) (-?[0-9]+)")
FORM = re.compile(rf"-?{FORM_TERM}(?: [+-] {FORM_TERM})*")


class Quantity(NamedTuple):
    letter: str  # A, T or Y
    numbers: tuple[int, ...]

    def __str__(self) -> str:
        return self.letter + "_".join(map(str, self.numbers))


class Form(NamedTuple):
    """A constant plus a sum of multiples of quantities."""

    constant: Fraction
    multiples: dict[Quantity, Fraction]

    def negated(self) -> Form:
        return Form(-self.constant, {quantity: -c for quantity, c in self.multiples.items()})

    def plus(self, number: Fraction) -> Form:
        return Form(self.constant + number, self.multiples)


class Condition(NamedTuple):
    """That a form is >=, >, == or != zero."""

    form: Form
    relation: str

    def sides(self) -> list[Form]:
        """The forms that a program takes to be at least zero."""
        return {"==": [self.form, self.form.negated()], "!=": []}.get(self.relation, [self.form])

    def failure(self) -> Condition:
        return Condition(self.form.negated(), {">=": ">", ">": ">=", "==": "!=", "!=": "=="}[self.relation])

    def needs_version_4(self) -> bool:
        return self.relation in (">", "!=") or any(quantity.letter != "A" for quantity in self.form.multiples)


def common_measure(numbers: Sequence[Fraction]) -> Fraction:
    """The largest number of which all these are whole multiples, or 1 if they are all zero."""
    return Fraction(gcd(*(x.numerator for x in numbers)) or 1, lcm(*(x.denominator for x in numbers)))


def read_form(text: str) -> Form:
    require(FORM.fullmatch(text), f"cannot read the form {text!r}")
    constant = Fraction(0)
    multiples: dict[Quantity, Fraction] = defaultdict(Fraction)
    for term in text.replace(" - ", " + -").split(" + "):
        sign = -1 if term.startswith("-") else 1
        factor, _, name = term.removeprefix("-").rpartition("*")
        if name[0].isdigit():
            constant += sign * Fraction(name)
        else:
            multiples[Quantity(name[0], tuple(map(int, name[1:].split("_"))))] += sign * Fraction(factor or 1)
    return Form(constant, dict(multiples))


def read_condition(text: str) -> Condition:
    match = CONDITION.fullmatch(text)
    if not match:
        raise ValueError(f"cannot read the constraint {text!r}")
    left, relation, right = match.groups()
    excess = read_form(left).plus(-Fraction(right))
    return Condition(excess if relation[0] == ">" else excess.negated(), relation.replace("<", ">"))
