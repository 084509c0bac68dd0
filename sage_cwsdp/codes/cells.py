"""Fit words, or a code of any class, to a cell."""

from collections.abc import Sequence
from typing import Any

from ..cell import CONSTANT_WEIGHT, QARY
from ..errors import InvalidCode
from .base import BaseCode
from .binary import BinaryCode
from .code import ConstantWeightCode
from .convert import is_linear_code
from .qary.alphabets import digits
from .qary.code import Code
from .qary.convert import parse_words
from .qary.rows import rows_of


def code_of_integers(parameters: Any, words: Sequence[int], name: str | None) -> Any:
    """Return words, given as integers, as a code of the cell's own class, or raise ``InvalidCode``."""
    n, q = parameters.n, parameters.q
    if words and not 0 <= min(words) <= max(words) < q**n:
        raise InvalidCode(f"a word does not have length {n}")
    if parameters.space == CONSTANT_WEIGHT:
        code: Any = ConstantWeightCode._of(words, n, name, w=parameters.w)
    elif parameters.space == QARY:
        code = Code._of_rows(rows_of(words, n, q), digits(q), name)
    else:
        code = BinaryCode._of(words, n, name)
    code.require_distance(parameters.d)
    return code


def as_code(parameters: Any, words: Any, argument: str = "words") -> BaseCode:
    """Return a code as it is, and words or a linear code as a code on the cell's letters."""
    if isinstance(words, BaseCode):
        return words
    if is_linear_code(words):
        return Code(words) if parameters.space == QARY else BinaryCode(words)
    if parameters.space != QARY:
        return BinaryCode(words, parameters.n)
    (rows, alphabet), names = parse_words(words, parameters.q, None, parameters.n, argument)
    return Code._of_rows(rows, alphabet, None, names)


def code_for(parameters: Any, words: Any) -> Any:
    """
    Return a code or words as a code of the cell's own class, on the letters from 0, or raise ``InvalidCode``.

    EXAMPLES::

        sage: from sage_cwsdp import Code, CodeBound
        sage: from sage_cwsdp.codes.cells import code_for
        sage: code_for(CodeBound(3, 3).parameters, Code(["AAT", "TTA"]))
        Binary code of 2 words with n = 3, d = 3
    """
    code = as_code(parameters, words)
    if code.length() != parameters.n:
        raise InvalidCode(f"the words have length {code.length()}, not {parameters.n}")
    if isinstance(code, Code) or parameters.space == QARY:
        code = code if isinstance(code, Code) else Code(code)
        code.require_distance(parameters.d)  # so that a message has the user's letters
        code = code.numbered(parameters.q)
        if parameters.space == QARY:
            return code
    return code_of_integers(parameters, code.integers(), code.construction)
