"""Carry premises to workers that share no disk with the caller."""

import base64
import gzip
import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from ..cell import Cell
from ..certificate_folder import CertificateFolder
from ..model.program import Program
from ..proof.documents import to_json
from ..solve.estimate import premise_cells
from .children import Job


def pack_premises(jobs: Sequence[Job], path: str) -> None:
    """Give each job the certificates in a folder that its cell can use, in place of the folder's path."""
    folder = CertificateFolder(path)

    @cache
    def packed(cell: Cell) -> str | None:
        if (certificate := folder.certificate_of(cell)) is None:
            return None
        return base64.b64encode(gzip.compress(json.dumps(to_json(certificate)).encode(), compresslevel=1)).decode()

    for job in jobs:
        shorter = premise_cells(Program(Cell.checked(**job["cell"]), job["levels"][-1]))
        job["premises"] = {cell.stem: text for cell in shorter if (text := packed(cell))}
        job["options"] = {**job["options"], "premises": None}


@contextmanager
def unpacked_premises(job: Job) -> Iterator[Job]:
    """Yield the job with the certificates that it carries in a temporary folder."""
    if "premises" not in job:
        yield job
        return
    with tempfile.TemporaryDirectory() as folder:
        for stem, text in job["premises"].items():
            Path(folder, f"{stem}.cert").write_bytes(base64.b64decode(text))
        yield {**job, "options": {**job["options"], "premises": folder}}
