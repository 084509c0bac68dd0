"""Linear forms in the quantities of a code, read exactly from text."""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from .quantities import ONE, NoSuchDistance, Quantity, name_of, quantity_named, rank, require_length

Form = dict[Quantity, Fraction]  # the coefficient of each quantity, and the constant term under ``ONE``

EXAMPLE = "such as A[14] == 0 with A = bound.distance_variables(), or the text 'A8 + 2*A10 <= 300'"
RELATIONS = {ast.LtE: "<=", ast.GtE: ">=", ast.Eq: "==", ast.Lt: "<", ast.Gt: ">", ast.NotEq: "!="}

# Limits on the work that a short text can ask for. A condition on all 65 distances has under 400 symbols.
MAX_SYMBOLS = 2000  # operators and brackets
MAX_DIGITS = 4200  # Python prints no integer of over 4300, and a certificate holds its constraints as text
TOO_LARGE = 10**MAX_DIGITS


def shortened(text: str) -> str:
    """Return a text that is short enough for a message."""
    return text if len(text) <= 120 else f"{text[:80]} ... {text[-30:]}"


def require_small(small: bool) -> None:
    """Refuse numbers that are not ``small``."""
    if not small:
        raise ValueError(f"its numbers must have at most {MAX_DIGITS} digits")


def _checked(value: Fraction) -> Fraction:
    require_small(max(abs(value.numerator), value.denominator) < TOO_LARGE)
    return value


def combined(left: Form, right: Form, factor: Fraction | int) -> Form:
    """Return ``left + factor * right``."""
    total = defaultdict(Fraction, left)
    for quantity, value in right.items():
        total[quantity] = _checked(total[quantity] + factor * value)
    return {quantity: value for quantity, value in total.items() if value}


def _constant(form: Form) -> Fraction | None:
    return form.get(0, Fraction(0)) if set(form) <= {0} else None


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator != 1:
        raise ValueError("an exponent must be an integer")
    least_bits = abs(exponent) * (max(abs(base.numerator), base.denominator).bit_length() - 1)
    require_small(max(least_bits, abs(exponent)) <= TOO_LARGE.bit_length())
    return _checked(base**exponent.numerator)


def _decimal(text: str) -> Fraction:
    """Return the exact value of a literal such as ``1.5e-400``, which a float would round."""
    require_small(len(text) <= MAX_DIGITS)
    digits, _, exponent = text.replace("_", "").lower().partition("e")
    return _checked(Fraction(digits) * _power(Fraction(10), Fraction(exponent or 0)))


def _form(node: ast.expr, lines: list[bytes]) -> Form:
    match node:
        case ast.Constant(value=int() as value) if not isinstance(value, bool):
            return {0: _checked(Fraction(value))}
        case ast.Constant(value=float()):
            return {0: _decimal(lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode())}
        case ast.Name() | ast.Subscript() if (quantity := quantity_named(ast.unparse(node))) is not None:
            return {quantity: Fraction(1)}
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return combined({}, _form(node.operand, lines), -1 if isinstance(node.op, ast.USub) else 1)
        case ast.BinOp():
            left, right = _form(node.left, lines), _form(node.right, lines)
            match node.op, _constant(left), _constant(right):
                case ast.Add() | ast.Sub(), _, _:
                    return combined(left, right, -1 if isinstance(node.op, ast.Sub) else 1)
                case ast.Mult(), Fraction() as factor, _:
                    return combined({}, right, factor)
                case ast.Mult(), _, Fraction() as factor:
                    return combined({}, left, factor)
                case ast.Div(), _, Fraction() as divisor:
                    return combined({}, left, 1 / divisor)
                case ast.Pow(), Fraction() as base, Fraction() as exponent:
                    return {0: _power(base, exponent)}
    raise ValueError(f"{shortened(ast.unparse(node))} is not linear in the variables A0, A2, A4, ...")


def require_short(text: str) -> None:
    """Refuse a text that would take too long to read."""
    if len(re.findall(r"[^\w\s]", text)) > MAX_SYMBOLS or len(text.split()) > 2 * MAX_SYMBOLS:
        raise ValueError(f"it has more than {MAX_SYMBOLS} operators and brackets")
    require_small(max(map(len, re.findall(r"\d+", text)), default=0) <= MAX_DIGITS)


def _tree(text: str) -> tuple[ast.expr | None, list[bytes]]:
    require_short(text)
    source = re.sub(r"(?<![<>=!])=(?!=)", "==", text.strip()).replace("^", "**")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's remarks on its own syntax
            return ast.parse(source, mode="eval").body, source.encode().splitlines()
    except SyntaxError:
        return None, []


def relations_in(text: str) -> Iterator[tuple[Form, str, Form]]:
    """Yield the left side, the relation and the right side of each comparison in a text; ``and`` joins several."""
    tree, lines = _tree(text)
    for part in tree.values if isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And) else [tree]:
        if isinstance(part, ast.BoolOp) and isinstance(part.op, ast.Or):
            raise ValueError("one program cannot hold 'or'; solve each alternative, or give them as cases")
        if not isinstance(part, ast.Compare):
            raise ValueError(f"it is not a relation {EXAMPLE}")
        sides = [_form(side, lines) for side in (part.left, *part.comparators)]
        for left, operator, right in zip(sides, part.ops, sides[1:], strict=False):
            if type(operator) not in RELATIONS:
                raise ValueError(f"only {', '.join(RELATIONS.values())} are supported")
            yield left, RELATIONS[type(operator)], right


@contextmanager
def reading(what: str, item: Any) -> Iterator[None]:
    """Turn whatever reading an item can raise into a ``ValueError`` that names it."""
    try:
        yield
    except (ValueError, ZeroDivisionError, RecursionError, MemoryError) as error:
        # Python's parser reports its own stack's overflow as a MemoryError.
        other = "it divides by zero" if isinstance(error, ZeroDivisionError) else "it is nested too deeply"
        kind = NoSuchDistance if isinstance(error, NoSuchDistance) else ValueError
        raise kind(
            f"bad {what} {shortened(str(item))!r}: {error if isinstance(error, ValueError) else other}"
        ) from None


def parse_form(expression: Any, n: int, q: int = 2, odd: bool = False) -> Form:
    """
    Return the linear form in a symbolic expression or a text, for codes of length ``n`` over ``q`` letters.

    EXAMPLES::

        sage: from sage_cwsdp.model.forms import form_text, parse_form
        sage: form_text(parse_form("T[12,8,8] - A10/2 + 3", 22).items())
        '-1/2*A10 + T8_8_12 + 3'
    """
    with reading("form", expression):
        tree, lines = _tree(str(expression))
        if tree is None or isinstance(tree, ast.Compare):
            raise ValueError("it is not a linear expression such as A[10] + A[14]")
        form = combined({}, _form(tree, lines), 1)
        for quantity in form:
            require_length(quantity, n, q, odd)
        return form


def form_text(terms: Iterable[tuple[Quantity, Fraction | int]]) -> str:
    """Return a form as text that reads back as the same form."""
    parts = [
        str(value) if quantity == ONE else {1: "", -1: "-"}.get(value, f"{value}*") + name_of(quantity)  # type: ignore[arg-type]
        for quantity, value in sorted(terms, key=lambda term: (term[0] == ONE, rank(term[0])))
    ]
    return " + ".join(parts).replace("+ -", "- ") or "0"


def in_latex(text: str) -> str:
    """Return the text of a form or a condition as LaTeX."""
    text = re.sub(r"([ATY])([\d_]+)", lambda name: f"{name[1]}_{{{name[2].replace('_', ',')}}}", text)
    text = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text).replace("*", " ")
    return text.replace("<=", "\\le").replace(">=", "\\ge").replace("==", "=").replace("!=", "\\ne")
