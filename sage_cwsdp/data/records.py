"""The certificates that come with the package. None is believed until it has passed the verifier in this process."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..cell import Cell
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from .published import read_data

FOLDER = Path(__file__).parent / "certificates"
ASSUMING = "assuming-published"  # its subfolder for the certificates that assume published bounds
INDEX = "records.csv"  # what the files claim, so that they need not be opened for that


class Record(NamedTuple):
    """What a shipped certificate claims, and the modelled ``seconds`` to verify it with all its premises, each once."""

    parameters: Cell
    bound: int
    method: str
    seconds: float

    @property
    def level(self) -> str:
        """The level, without what was added to it."""
        return self.method.split()[0]

    def call(self) -> str:
        """Return the call that verifies it."""
        front_door = "CodeBound" if self.parameters.w is None else "CWBound"
        return f"{self.parameters.symbol(front_door)}.record().verify()"

    def __repr__(self) -> str:
        return (
            f"a certificate in the package claims {self.bound}, by {self.method}, not yet verified here; "
            f"{self.call()} takes about {max(1, round(self.seconds))} s"
        )


@cache
def _index() -> dict[Cell, Record]:
    rows = {Cell.from_row(row): row for row in read_data(INDEX)}
    return {cell: Record(cell, int(row["bound"]), row["method"], float(row["seconds"])) for cell, row in rows.items()}


def _are_off() -> bool:
    return os.environ.get("CWSDP_RECORDS", "").lower() == "off"


def shipped_records() -> list[Record]:
    """Return the claims of all shipped certificates."""
    return list(_index().values())


def record_of(parameters: Cell) -> Record | None:
    """Return the claim for a cell, unless there is none or ``CWSDP_RECORDS`` is ``off``."""
    return None if _are_off() else _index().get(parameters.normalised())


def shipped_certificate(parameters: Cell) -> Certificate | None:
    """Return a cell's certificate, not verified."""
    record = record_of(parameters)
    if record is None:
        return None
    certificate = CertificateFolder(FOLDER).certificate_of(record.parameters)
    if certificate is None:
        raise FileNotFoundError(f"the package is incomplete: {FOLDER} lacks the certificate for {parameters.symbol()}")
    return certificate


def assuming_certificate(parameters: Cell) -> Certificate | None:
    """Return a cell's certificate that assumes published bounds, not verified. No solve rests on one."""
    path = FOLDER / ASSUMING / f"{parameters.stem}.cert"
    return Certificate.load(path) if path.is_file() and not _are_off() else None
