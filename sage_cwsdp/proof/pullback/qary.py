"""Pull back the blocks of a matrix over `q` letters, in Python's integers, one stage of its chain at a time."""

from itertools import chain

import numpy as np

from ...model.arrays import Array, run_starts
from ...model.block import Forms
from ...model.blocks.qary.families import PairMatrix
from ...model.blocks.qary.matrix import LetterMatrix
from ...model.limbs import BlockSum
from ...support.limits import check_limits
from .part import Duals, Part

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


def letter_part(matrix: LetterMatrix) -> Part:
    """Return the part for a matrix."""
    orders = {label: len(rows.tableaux) for label, rows in matrix.rows.items()}
    if isinstance(matrix, PairMatrix):
        orders[matrix.first_label] += 1

    def pull_back(duals: Duals, total: BlockSum) -> None:
        if isinstance(matrix, PairMatrix) and matrix.first_label in duals:
            (weights, rest), (variables, values) = duals[matrix.first_label].split(), matrix.empty_row()
            total.add_terms(variables, weights * values.astype(object))
            duals = {**duals, matrix.first_label: rest}
        entries, monomials = matrix.polynomials(list(duals))
        weights = np.concatenate([dual.weights() for dual in duals.values()])
        for stage in chain([entries], matrix.all_stages(monomials)):
            weights = _pulled_back(stage, weights)
        total.add_terms(np.arange(len(weights)), weights)

    return Part(orders, pull_back)
