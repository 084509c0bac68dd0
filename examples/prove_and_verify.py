"""Climb the levels for one cell, save the strongest proof, and check it as a reader would."""

import tempfile
from pathlib import Path

from sage_cwsdp import Certificate, CWBound

cell = CWBound(18, 6, 6)
print("Johnson", cell.johnson(), "Delsarte", cell.delsarte(), "A3", cell.A3())
print(cell.estimate("B4"))
result = cell.solve("B4")
print(result)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "a18.cert"
    result.certificate.save(path)
    print("verified", Certificate.load(path).verify())
