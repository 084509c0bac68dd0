"""Pass bounds between cells, by the recursions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..cell import Cell
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..model.levels import JOHNSON
from ..model.spaces import space_of
from ..result import Result
from ..solve.exact import johnson_result
from .table import CellResults

PROPAGATED = "propagated"


def _recursions(cell: Cell, sources: Sequence[Certificate]) -> Any:
    return space_of(cell).recursions({source.parameters: source.bound for source in sources})


def _family(cell: Cell) -> object:
    """Return a key that is the same for the cells that share their recursions."""
    return space_of(cell).recursions({}).family


def _may_serve(source: Cell, cell: Cell) -> bool:
    """Return whether a bound is offered to a cell. Among binary cells it must have the same distance."""
    return _family(source) == _family(cell) if source.is_binary and cell.is_binary else space_of(cell).may_use(source)


def _derived(bounds: dict[Cell, int], certificates: Iterable[Certificate]) -> Iterator[Result]:
    """Yield the results that the recursions derive from the certificates, where they are below the ``bounds``."""
    computed = sorted(
        (c for c in certificates if c.level != JOHNSON), key=lambda c: (bool(c.assumptions), -c.parameters.n)
    )
    for family, member in {_family(cell): cell for cell in bounds}.items():
        sources = [source for source in computed if _may_serve(source.parameters, member)]
        together = _recursions(member, sources)
        for cell in (cell for cell in bounds if _family(cell) == family):
            derived = space_of(cell).recursive_bound
            if (bound := derived(together)) < bounds[cell]:
                # A chain of recursions starts from one cell, so one premise is enough.
                source = next(source for source in sources if derived(_recursions(cell, [source])) == bound)
                yield johnson_result(cell, (source,))


def propagate(cells: Sequence[CellResults]) -> None:
    """Give each cell of a table the bound that the recursions derive from another cell, where that is less."""
    bounds = {cell.parameters: cell.best.certificate.bound for cell in cells}
    found = {result.parameters: result for result in _derived(bounds, [cell.best.certificate for cell in cells])}
    for cell in (cell for cell in cells if cell.parameters in found):
        cell.results[PROPAGATED] = found[cell.parameters]


def propagate_in_folder(cells: Sequence[Cell], folder: CertificateFolder) -> None:
    """Do the same for the certificates of some cells in a folder. Where the recursions need no premise, add none."""
    kept = {cell: certificate for cell in cells if (certificate := folder.certificate_of(cell))}
    bounds = {cell: johnson_result(cell).certificate.bound for cell in cells}
    bounds |= {cell: min(bounds[cell], certificate.bound) for cell, certificate in kept.items()}
    for result in _derived(bounds, kept.values()):
        folder.add(result.certificate)
