"""What is known without this package's programs. A bound counts as new only below this; it enters no proof."""

from functools import cache

from ..cell import Cell
from ..data.published import all_published_cells, published_cells_of_parts, published_for
from ..data.records import record_of
from ..model.levels import DELSARTE
from ..model.program import Program
from ..model.spaces import space_of
from ..solve.exact import delsarte_result

DEPTH = 4  # Delsarte's bound is taken for the cells up to so many points shorter


@cache
def _delsarte(cell: Cell) -> int:
    return delsarte_result(Program(cell, DELSARTE)).certificate.bound


def _holds_for(cell: Cell, other: Cell) -> bool:
    """Return whether every code of ``cell`` becomes one of ``other`` when constant points are added."""
    if not (cell.is_binary and other.is_binary) or other.d > cell.d or other.n < cell.n:
        return False
    if other.w is None or cell.w is None:
        return other.w is None
    return any(0 <= w - cell.w <= other.n - cell.n for w in (other.w, other.n - other.w))


def follows_from(cell: Cell, known: dict[Cell, int]) -> int:
    """
    Return the bound on a cell that follows from the ``known`` ones, by the recursions or by padding.

    Over `q > 2` letters the recursions themselves pad, puncture and change the alphabet.
    """
    cell, space = cell.normalised(), space_of(cell)
    known = {other: bound for other, bound in known.items() if other.is_binary or not cell.is_binary}
    padded = [bound for other, bound in known.items() if _holds_for(cell, other)]
    return min([space.recursive_bound(space.recursions(known)), *padded])


def simple_bounds(cell: Cell) -> dict[Cell, int]:
    """Return all published upper bounds, and Delsarte's for a cell and those just below it."""
    published = all_published_cells() | published_cells_of_parts()
    known = {other: bounds.upper for other, bounds in published.items() if bounds.upper}
    for near in {other.normalised() for other in (cell, *space_of(cell).premise_cells(DEPTH))}:
        known[near] = min(_delsarte(near), known.get(near, _delsarte(near)))
    return known


@cache
def previous_bound(cell: Cell) -> int:
    """
    Return the best that follows from the published figures, Delsarte's bound and the recursions together.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.tables.baseline import previous_bound
        sage: previous_bound(CWBound(32, 12, 10).parameters)
        245
    """
    return follows_from(cell, simple_bounds(cell))


def is_new(cell: Cell, bound: int) -> bool:
    """
    Return whether an upper bound is below the published one, and below the :func:`previous_bound` too.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.tables.baseline import is_new
        sage: [is_new(CWBound(32, 12, 10).parameters, bound) for bound in (244, 245)]
        [True, False]
    """
    if not ((known := published_for(cell)) and known.upper and bound < known.upper):
        return False
    if (record := record_of(cell)) and record.bound == bound:
        return record.is_new
    return bound < previous_bound(cell)
