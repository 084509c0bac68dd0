"""Where :func:`~sage_cwsdp.improve` keeps the certificates that rest on assumptions, apart from the proved ones."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from ..cell import Cell
from ..certificate import Certificate
from ..solve.assumptions import PUBLISHED, assumptions_for
from ..support.files import locked


class AssumingFolder:
    """The subfolder for one value of ``assume``, given as texts. Each of its files stands alone."""

    def __init__(self, parent: Path, assume: Sequence[str]) -> None:
        digest = hashlib.sha256(repr(sorted(assume)).encode()).hexdigest()[:8]
        self.assume, self.path = assume, parent / f"assuming-{PUBLISHED if list(assume) == [PUBLISHED] else digest}"
        self.path.mkdir(exist_ok=True)

    def _file(self, cell: Cell) -> Path:
        return self.path / f"{cell.stem}.cert"

    def certificate_of(self, cell: Cell) -> Certificate | None:
        """Return a cell's certificate, not verified. One that assumes what is no longer on offer does not count."""
        if not self._file(cell).is_file():
            return None
        found = Certificate.load(self._file(cell))
        offered = set(found.assumptions) <= set(assumptions_for(cell, list(self.assume)))
        return found if offered and found.parameters.is_same(cell) and not found.constraints else None

    def add(self, certificate: Certificate) -> None:
        """Keep a certificate, unless the folder has as good a bound."""
        with locked(self.path, self._file(certificate.parameters).name):
            present = self.certificate_of(certificate.parameters)
            if present is None or certificate.bound < present.bound:
                certificate.save(self._file(certificate.parameters))
