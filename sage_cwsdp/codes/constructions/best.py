"""The largest code that the package can build for a cell."""

from collections.abc import Sequence
from typing import Any

from ...errors import InternalError, InvalidCode
from ..binary import BinaryCode
from ..code import ConstantWeightCode
from .constant_weight import constant_weight_words
from .unrestricted import unrestricted_words


def code_in_cell(cell: Sequence[int], words: Sequence[int], name: str) -> Any:
    """Return the words as a code for ``(n, d)`` or ``(n, d, w)``, or raise ``InvalidCode``."""
    n, d, *weight = cell
    if words and not 0 <= min(words) <= max(words) < 2**n:
        raise InvalidCode(f"a word does not have length {n}")
    code = ConstantWeightCode._of(words, n, name, w=weight[0]) if weight else BinaryCode._of(words, n, name)
    code.require_distance(d)
    return code


def checked_code(cell: Sequence[int], words: Sequence[int], name: str) -> Any:
    """Return words that the package itself made as a code, checked word by word."""
    try:
        return code_in_cell(cell, words, name)
    except InvalidCode as error:
        raise InternalError(f"the construction '{name}' is wrong, which is a bug in sage_cwsdp: {error}") from error


def best_code(parameters: Sequence[int]) -> Any:
    """
    Return the largest code found for ``(n, d)`` or ``(n, d, w)``, checked word by word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(22, 8, 11).best_code()
        Constant weight code of 672 words with n = 22, d = 8, w = 11: the words of weight 11 in the
        extended Golay code of length 24, punctured once, shortened once
    """
    construct = unrestricted_words if len(parameters) == 2 else constant_weight_words
    return checked_code(parameters, *construct(*parameters))
