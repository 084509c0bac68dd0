import sys
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from helpers import run
from sage.all import QQ, ZZ, Integer

from sage_cwsdp import CWBound, ProgramTooLarge

LEVELS = ("johnson", "delsarte", "A3", "schrijver", "B4", "A4")


@pytest.mark.parametrize("kind", [int, ZZ, QQ, np.int64, np.uint8])
def test_integer_types(kind):
    bound = CWBound(kind(17), kind(6), kind(7)).delsarte()
    assert bound == 249 and isinstance(bound, Integer)


@pytest.mark.parametrize("name", "ndw")
@pytest.mark.parametrize("value", [-1, 2.5, Fraction(5, 2), QQ(5) / 2, "4", None, True, float("nan")])
def test_bad_values_are_named(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        CWBound(**{"n": 10, "d": 4, "w": 3, name: value})


def test_ranges():
    with pytest.raises(ValueError, match="w must be at most n"):
        CWBound(10, 4, 11)
    with pytest.raises(ValueError, match="n must be at most 128"):
        CWBound(129, 4, 3)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    ("cell", "size"),
    [
        ((0, 0, 0), 1),
        ((9, 4, 0), 1),
        ((9, 4, 9), 1),
        ((9, 8, 3), 1),
        ((9, 100, 3), 1),
        ((9, 0, 4), 126),
        ((9, 1, 4), 126),
        ((128, 2, 64), comb(128, 64)),
        ((11, 6, 3), 3),
        ((11, 5, 8), 3),
        ((8, 8, 4), 2),
        ((7, 3, 3), 7),
        ((7, 4, 4), 7),
        ((2, 2, 1), 2),
        ((4, 4, 2), 2),
    ],
)
def test_edge_cases(level, cell, size):
    result = CWBound(*cell).solve(level)
    assert (result.bound, result.status, result.parameters) == (size, "optimal", cell)
    assert result.certificate.verify() == size == CWBound(*cell).lower_bound()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "mosek"}, "solver must"),
        ({"tolerance": -1}, "tolerance must"),
        ({"time_limit": "1"}, "time_limit must"),
        ({"threads": 0}, "threads must"),
        ({"memory_limit": "lots"}, "memory_limit must"),
        ({"tol": 1}, "unknown option 'tol'"),
        ({"strengthen": "yes"}, "strengthen must"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        CWBound(17, 6, 7).A3(**options)


def test_huge_programs_are_refused_unbuilt(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.model.orbits.Orbits.__init__", lambda *_: pytest.fail("it was built"))
    with pytest.raises(ProgramTooLarge, match=r"about [\d,]+ variables.*try A3\(\)"):
        CWBound(64, 8, 32).B4()
    with pytest.raises(ProgramTooLarge):
        _ = CWBound(64, 8, 32).program("A4").num_variables
    with pytest.raises(ProgramTooLarge):
        CWBound(22, 8, 11).B4(memory_limit="100MB")


def test_import_is_light():
    heavy = "{'numpy', 'sage', 'scipy', 'numba'} & set(sys.modules)"
    assert (
        run(sys.executable, "-c", f"import sys, sage_cwsdp.cli; sage_cwsdp.CWBound(5, 4, 2); print({heavy})").stdout
        == "set()\n"
    )


def test_missing_sage_names_the_extra():
    script = "import sys; sys.modules['sage'] = None; import sage_cwsdp.__main__"
    child = run(sys.executable, "-c", script, "bound", 9, 4, 3)
    assert child.returncode == 3 and "[passagemath]" in child.stderr and child.stderr.count("\n") == 1


@pytest.mark.parametrize("cell", [(12, 4, 5), (14, 8, 7), (16, 10, 7)])
def test_the_size_of_a4_is_estimated_at_large_distances_too(cell):
    program = CWBound(*cell).program("A4")
    assert 0.3 < CWBound(*cell).estimate("A4").coefficients / sum(len(b.values) for b in program.blocks) < 2
