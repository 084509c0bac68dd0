"""Pass bounds between the cells of a table, by the recursions."""

from collections.abc import Sequence

from ..model.johnson import Johnson
from ..model.levels import JOHNSON
from ..model.spaces import space_of
from ..pipeline.exact import johnson_result
from ..result import Result
from .table import Cell

PROPAGATED = "propagated"


def _recursions(d: int, sources: Sequence[Result]) -> Johnson:
    return Johnson(d, {result.parameters: result.certificate.bound for result in sources})


def propagate(cells: Sequence[Cell]) -> None:
    """Give each cell the bound that the recursions derive from another cell, where that is less."""
    computed = [cell.best for cell in cells if cell.best.level != JOHNSON]
    for d in {cell.parameters.normalised().d for cell in cells}:
        sources = sorted((r for r in computed if r.parameters.normalised().d == d), key=lambda r: -r.parameters.n)
        together = _recursions(d, sources)
        for cell in (cell for cell in cells if cell.parameters.normalised().d == d):
            derived = space_of(cell.parameters).recursive_bound
            if (bound := derived(together)) < cell.best.certificate.bound:
                # A chain of recursions starts from one cell, so one premise is enough.
                source = next(result for result in sources if derived(_recursions(d, [result])) == bound)
                cell.results[PROPAGATED] = johnson_result(cell.parameters, (source.certificate,))
