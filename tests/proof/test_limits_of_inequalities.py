"""An inequality, a constraint or a file that is too much to check is not called invalid."""

from fractions import Fraction

import pytest
from helpers import DATA

from sage_cwsdp import CannotCheck, Certificate, CWBound
from sage_cwsdp.model import johnson
from sage_cwsdp.model.inequalities import catalogue
from sage_cwsdp.proof import citations, documents


@pytest.mark.parametrize(
    "cuts",
    [
        [("local", 99, 12, 4, 5, 0, 0, 0)],
        [("parity", 9, 13, *range(12))],
        [("degree", 9, 1, *[1, 0, 0, 0, 0] * 201)],
        [("count", 99, 6, 6, 3, 3)],
        [("size", 99, 6, 6)] * 3,
    ],
    ids=lambda cuts: cuts[0][0],
)
def test_inequalities(monkeypatch, cuts):
    monkeypatch.setattr(johnson, "MAX_STEPS", 1)
    monkeypatch.setattr(catalogue, "MAX_CUTS", 2)
    with pytest.raises(CannotCheck, match="inequalit"):
        Certificate(CWBound(12, 4, 6).parameters, "A3", Fraction(1), cuts=tuple(cuts)).verify()


def test_reading(monkeypatch):
    def no_memory(path):
        raise MemoryError

    monkeypatch.setattr(documents, "MAX_TEXT", 1)
    with pytest.raises(CannotCheck, match="too long"):
        Certificate.load(DATA / "formats" / "v1-A3-conditional.cert")
    monkeypatch.setattr(citations, "read_document", no_memory)
    with pytest.raises(CannotCheck, match="too little memory"):
        Certificate.load(DATA / "formats" / "v1-A3-conditional.cert")
