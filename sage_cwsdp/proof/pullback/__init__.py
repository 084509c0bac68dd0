r"""
The linear form `\sum_b \langle Z_b, F_b(y) \rangle`, computed exactly and without building the blocks `F_b`.

A block's entries come from the variables by a chain of linear maps. *Pulling back* sends the dual matrices `Z_b`
through the transposed maps, in the opposite order. All blocks of one matrix then share each step.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, run_starts
from ...model.block import Block, Forms, Label
from ...model.blocks.fixed_words import CharacterMatrices
from ...model.blocks.matrix import Matrix
from ...model.blocks.one_word import WordMatrix
from ...model.blocks.qary import LetterMatrix, PairMatrix
from ...model.blocks.two_word import PairRows
from ...model.program import Program
from ...support.limits import check_limits
from .duals import Duals, without_empty_row
from .limbs import BlockSum
from .one_word import pull_back_characters, pull_back_words
from .two_word import pull_back_pairs


class Part(NamedTuple):
    """The labels and orders of some blocks, and how to add their inner products with some duals to a sum."""

    orders: dict[Label, int]
    pull_back: Callable[[Duals, BlockSum], None]


TERMS_AT_ONCE = 2**18  # limits the memory


def _pulled_back(forms: Forms, weights: Array) -> Array:
    """Return the coefficient of each variable, up to the last that occurs, in the sum of the forms times weights."""
    total = np.zeros(int(forms.variables.max(initial=-1)) + 1, dtype=object)
    by_variable, owners = np.argsort(forms.variables, kind="stable"), forms.owners()
    for first in range(0, len(by_variable), TERMS_AT_ONCE):
        check_limits()
        terms = by_variable[first : first + TERMS_AT_ONCE]
        terms = terms[forms.values[terms] != 0]
        if len(terms):
            starts, products = run_starts(forms.variables[terms]), forms.values[terms].astype(object)
            products *= weights[owners[terms]]
            total[forms.variables[terms[starts]]] += np.add.reduceat(products, starts)
    return total


def pull_back_letters(matrix: LetterMatrix, duals: Duals, total: BlockSum) -> None:
    """Add the inner products of the blocks with their duals to a sum, in Python's integers, one stage at a time."""
    if isinstance(matrix, PairMatrix):
        duals = without_empty_row(matrix.empty_row(), duals, total)
    entries, monomials = matrix.polynomials(list(duals))
    weights = np.concatenate([dual.weights() for dual in duals.values()])
    for stage in chain([entries], matrix.all_stages(monomials)):
        weights = _pulled_back(stage, weights)
    total.add_terms(np.arange(len(weights)), weights)


def add_block(block: Block, duals: Duals, total: BlockSum) -> None:
    """Add the inner product of a block that is at hand with its dual to a sum."""
    total.add(block, duals[block.label].weights())


PULL_BACKS: dict[type[Matrix | Block], Callable[..., None]] = {
    Block: add_block,
    WordMatrix: pull_back_words,
    CharacterMatrices: pull_back_characters,
    PairRows: pull_back_pairs,
    LetterMatrix: pull_back_letters,
    PairMatrix: pull_back_letters,
}


def parts(program: Program) -> Iterator[Part]:
    """Yield the parts, which have the blocks of ``program.generate_blocks()`` in the same order."""
    for matrix in program.matrices():
        orders = {matrix.label: matrix.order} if isinstance(matrix, Block) else matrix.orders
        yield Part(orders, partial(PULL_BACKS[type(matrix)], matrix))


def block_orders(program: Program) -> dict[Label, int]:
    """
    Return the label and the order of each block of a program, without building its large blocks.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.proof.pullback import block_orders
        sage: block_orders(CWBound(19, 6, 8).program("A4"))["empty", 19, 0, 0, 0]
        8
    """
    return {label: order for part in parts(program) for label, order in part.orders.items()}
