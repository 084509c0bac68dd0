"""Read the certificates in a folder, following their citations of each other."""

from pathlib import Path
from typing import Generic

from ..cell import Cell
from ..errors import InvalidCertificate
from ..support.files import PathLike
from .claim import C
from .documents import claim_from_json
from .packed import read_document


def may_cite(citing: Cell, cited: Cell) -> bool:
    """Return whether a file may cite another: one about shorter codes, or equally long ones of constant weight."""
    first, second = ((cell.normalised().n, cell.w is None) for cell in (cited, citing))
    return first < second  # a strict order, so citations cannot form a cycle


class Shelf(Generic[C]):
    """The files of one folder, each read once, as objects of the given ``kind``."""

    def __init__(self, path: PathLike, kind: type[C]) -> None:
        self.path, self._kind = Path(path).expanduser(), kind
        self.read: dict[Path, C] = {}

    def file(self, cell: Cell) -> Path:
        """Return the file for a cell."""
        return self.path / f"{cell.stem}.cert"

    def load(self, name: PathLike) -> C:
        """Read the file of that name, and the files that it cites."""
        return claim_from_json(read_document(self.path / name), self._kind, self._cited)

    def get(self, cell: Cell) -> C | None:
        """Return the certificate for a cell, if there is one."""
        file = self.file(cell)
        if file not in self.read and file.is_file():
            try:
                # What the file may cite follows from its name, whatever it claims to be about.
                found = claim_from_json(read_document(file), self._kind, lambda _, *cited: self._cited(cell, *cited))
            except InvalidCertificate as error:
                raise type(error)(f"{file.name}: {error}") from None
            if found.parameters.normalised() != cell.normalised() or not found.is_unconditional:
                raise InvalidCertificate(f"{file.name} holds another claim: {found.statement()}")
            self.read[file] = found
        return self.read.get(file)

    def _cited(self, citing: Cell, cell: Cell, bound: int) -> C:
        if not may_cite(citing, cell):
            raise InvalidCertificate(f"{self.file(cell).name} is cited, but is not about a shorter code")
        found = self.get(cell)
        if found is None or found.bound > bound:
            fault = "is missing" if found is None else f"claims only {found.bound}"
            raise InvalidCertificate(f"it cites {cell.symbol()} <= {bound}, but {self.file(cell)} {fault}")
        return found
