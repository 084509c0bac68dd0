"""Claims, conditions and numbers in words, with the markup of ``document.py``."""

import math
from collections.abc import Iterable
from fractions import Fraction

from ..cell import Cell
from ..model.constraints import Constraint
from ..model.levels import CASES, JOHNSON
from ..proof.claim import Claim
from ..support.notation import symbol_in_latex

PLACES = 6


def joined(parts: Iterable[str], word: str = "and") -> str:
    """Return text such as ``a, b and c``."""
    *others, last = list(parts) or [""]
    return f"{', '.join(others)} {word} {last}" if others else last


def each_once(sentences: Iterable[str]) -> str:
    """Return the different sentences as one text."""
    return " ".join(dict.fromkeys(filter(None, sentences)))


def counted(number: int, thing: str, things: str = "") -> str:
    """Return text such as ``1 word`` or ``12 words``."""
    return f"{number} {thing if number == 1 else things or thing + 's'}"


def value(number: Fraction) -> str:
    """Return a nonnegative number in LaTeX: exactly if it is short, and otherwise by its first decimals."""
    if number.denominator < 10**4:
        return str(number)
    whole, part = divmod(math.floor(number * 10**PLACES), 10**PLACES)
    return f"{whole}.{part:0{PLACES}}\\ldots"


def at_most(parameters: Cell, bound: int) -> str:
    """Return the formula that bounds a cell."""
    return f"${symbol_in_latex(parameters)} \\le {bound}$"


def conditions(constraints: Iterable[Constraint], word: str = "and") -> str:
    """Return some conditions as formulas."""
    return joined((f"${condition._latex_()}$" for condition in constraints), word)


def codes_of(parameters: Cell) -> str:
    """Return words for all the codes of a cell."""
    names = {"n": "length", "w": "weight", "gc": "GC content", "d": "minimum distance at least"}
    fields, alphabet = parameters.row, f"over {parameters.q} letters " * (parameters.q > 2)
    if parameters.split and parameters.q > 2:
        parts = (f"{counted(part.length, 'point')} over {part.q} letters" for part in parameters.split)
        alphabet = f"with {joined(parts)}, "
    return f"the codes {alphabet}of " + joined(f"{name} {fields[key]}" for key, name in names.items() if key in fields)


def size_claim(claim: Claim) -> str:
    """Return what a certificate says of the codes that satisfy its constraints."""
    codes = f"{claim.parameters.constrained_codes()} {conditions(claim.constraints)}" if claim.constraints else "codes"
    return f"the {codes} have at most {counted(claim.bound, 'word')}" if claim.bound else f"there are no {codes}"


def method(claim: Claim) -> str:
    """Return how a certificate proves its claim."""
    if claim.level == JOHNSON:
        return "by the recursions"
    if claim.level == CASES:
        return "by a single case" if len(claim.cases) == 1 else f"by {len(claim.cases)} cases"
    added = f" with {counted(len(claim.cuts), 'added inequality', 'added inequalities')}" if claim.cuts else ""
    return f"by the program of level `{claim.level}`{added}"


def sentence(text: str) -> str:
    """Return a text with a capital and a full stop."""
    return f"{text[0].upper()}{text[1:]}."
