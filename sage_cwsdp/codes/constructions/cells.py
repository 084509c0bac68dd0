"""A cell may be given by its parameters, which name their space, or by the plain numbers that a user would type."""

from typing import Any

from ...parameters import KINDS, checked_parameters


def parameters_of(cell: Any) -> Any:
    """
    Return the parameters of a cell.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.cells import parameters_of
        sage: parameters_of([22, 8, 11]).space
        'constant weight'
    """
    return cell if isinstance(cell, tuple(KINDS.values())) else checked_parameters(*cell)
