"""The largest code that the package can build for a cell."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...errors import InternalError, InvalidCode
from ...parameters import CONSTANT_WEIGHT, QARY, UNRESTRICTED, QaryParameters
from ..cells import code_of_integers
from ..qary.alphabets import digits
from ..qary.code import Code
from .cells import parameters_of
from .constant_weight import constant_weight_words
from .qary.largest import qary_rows
from .recipes import shipped_recipes
from .subsets import Subsets
from .unrestricted import unrestricted_words

CONSTRUCTIONS: dict[str, Callable[..., tuple[Sequence[int], str]]] = {
    CONSTANT_WEIGHT: constant_weight_words,
    UNRESTRICTED: unrestricted_words,
}


def code_in_cell(cell: Any, words: Sequence[int], name: str) -> Any:
    """Return the words as a code for a cell, or raise ``InvalidCode``."""
    return code_of_integers(parameters_of(cell), words, name)


@contextmanager
def _own_work(name: str) -> Iterator[None]:
    try:
        yield
    except InvalidCode as error:
        raise InternalError(f"the construction '{name}' is wrong, which is a bug in sage_cwsdp: {error}") from error


def checked_code(cell: Any, words: Sequence[int], name: str) -> Any:
    """Return words that the package itself made as a code, checked word by word."""
    with _own_work(name):
        return code_in_cell(cell, words, name)


def _best_qary_code(cell: QaryParameters) -> Code:
    rows, offer = qary_rows(cell.q, cell.n, cell.d)
    with _own_work(offer.name):
        if rows.shape[1] != cell.n or rows.max(initial=0) >= cell.q:
            raise InvalidCode(f"its words are not of length {cell.n} on {cell.q} letters")
        code = Code._of_rows(rows, digits(cell.q), offer.name)
        code.require_distance(cell.d)
    return code._under(map(Subsets.of(cell).isometry, offer.generators))


def _recipe_generators(cell: Any, code: Any) -> list[Any]:
    """Return the generators of the cell's recipe, if the code is that recipe's, complemented or without a last bit."""
    recipe = shipped_recipes().get(cell.normalised())
    if recipe is None or not recipe.generators or recipe.size != len(code):
        return []
    words = {word >> (recipe.cell.n - cell.n) for word in recipe.words()}
    if words not in (set(code.integers()), {word ^ (2**cell.n - 1) for word in code.integers()}):
        return []
    return list(map(Subsets.of(recipe.cell).isometry, recipe.generators))


def best_code(parameters: Any) -> Any:
    """
    Return the largest code found for a cell, checked word by word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(22, 8, 11).best_code()
        Constant weight code of 672 words with n = 22, d = 8, w = 11: the words of weight 11 in the
        extended Golay code of length 24, punctured once, shortened once
    """
    cell = parameters_of(parameters)
    if cell.space == QARY:
        return _best_qary_code(cell)
    code = checked_code(cell, *CONSTRUCTIONS[cell.space](*cell))
    return code._under(_recipe_generators(cell, code))
