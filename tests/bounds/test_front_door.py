"""The front door in every space: its arguments, its edge cases, and what it loads."""

import pickle
import sys
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from helpers import bounds_on, run
from sage.all import QQ, ZZ, Integer

from sage_cwsdp import CodeBound, CWBound, ProgramTooLarge
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import all_published_cells
from sage_cwsdp.model.spaces import space_of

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
    if name != "w":
        with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
            CodeBound(**{"n": 10, "d": 4, name: value})


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ((10, 4, 11), "w must be at most n"),
        ((129, 4, 3), "n must be at most 128"),
        ((129, 4), "n must be at most 128"),
        ((9, -1), "d must"),
        ((5, 3, None, 1), "q must be at least 2"),
        ((5, 3, None, 257), "at most 256"),
        ((65, 3, None, 3), "at most 64"),
        ((31, 3, None, 256), "at most 30 for q"),
        ((2, 1, 1, [2, 3]), "mixed alphabets cannot go with a weight"),
    ],
)
def test_limits_are_named(cell, fault):
    with pytest.raises(ValueError, match=fault):
        bounds_on(*cell)


def test_bounds_are_equal_where_their_cells_are():
    assert CodeBound(22, 8, 11) == CWBound(22, 8, 11) and hash(CodeBound(22, 8, 11)) == hash(CWBound(22, 8, 11))
    assert CodeBound(19, 7, q=2) == CodeBound(19, 7)
    assert len({CodeBound(7, 5, q=5), CWBound(7, 5, 5), CodeBound(7, 5)}) == 3


@pytest.mark.parametrize("bounds", [CWBound(7, 5, 5), CodeBound(7, 5, 5), CodeBound(7, 5), CodeBound(7, 5, q=5)])
def test_pickles_keep_the_cell_and_the_class(bounds):
    loaded = pickle.loads(pickle.dumps(bounds))
    assert loaded == bounds and type(loaded) is type(bounds)


@pytest.mark.parametrize(
    ("bounds", "level", "codes"),
    [
        (CWBound(9, 4, 3), "A5", "constant weight"),
        *((CodeBound(5, 3, q=3), level, "q-ary") for level in ("B5", "A5", "A5b1")),
    ],
)
def test_a_level_that_a_space_lacks_is_refused(bounds, level, codes):
    with pytest.raises(ValueError, match=f"{level} is no level for {codes} codes"):
        bounds.solve(level)


def test_the_arguments_of_a5():
    with pytest.raises(ValueError, match="boxes must be at least 0"):
        CodeBound(9, 4).A5(boxes=-1)
    with pytest.raises(ValueError, match="A5 is no level for constant weight codes"):
        CodeBound(9, 4, 3).A5()


# The levels to try, and the size of the largest code of each cell.
EDGE_CASES = {
    LEVELS: {
        (0, 0, 0): 1, (9, 4, 0): 1, (9, 4, 9): 1, (9, 8, 3): 1, (9, 100, 3): 1, (9, 0, 4): 126, (9, 1, 4): 126,
        (128, 2, 64): comb(128, 64), (11, 6, 3): 3, (11, 5, 8): 3, (8, 8, 4): 2, (7, 3, 3): 7, (7, 4, 4): 7,
        (2, 2, 1): 2, (4, 4, 2): 2,
    },
    (*LEVELS, "B5", "A5"): {
        (0, 0): 1, (0, 5): 1, (1, 1): 2, (9, 0): 512, (9, 2): 256, (128, 1): 2**128, (9, 10): 1, (9, 99): 1,
        (5, 5): 2, (4, 3): 2, (5, 3): 4, (6, 4): 4,
    },
    (*LEVELS, "pairs"): {
        (0, 0, None, 3): 1, (3, 0, None, 6): 216, (3, 1, None, 3): 27, (3, 2, None, 6): 36, (1, 1, None, 4): 4,
        (4, 9, None, 5): 1,
    },
}  # fmt: skip


@pytest.mark.parametrize(
    ("level", "cell", "size"),
    [(level, *case) for levels, sizes in EDGE_CASES.items() for level in levels for case in sizes.items()],
    ids=str,
)
def test_edge_cases(level, cell, size):
    bounds = bounds_on(*cell)
    result = bounds.solve(level)
    assert (result.bound, result.status, result.parameters) == (size, "optimal", Cell(*cell))
    assert result.certificate.verify() == size == bounds.lower_bound()


def test_the_recursions_are_never_below_a_published_code():
    recursions = {}  # one for each alphabet and distance, since it remembers its steps
    for cell, known in all_published_cells().items():
        space = space_of(cell)
        johnson = recursions.setdefault((cell.q, cell.d), space.recursions({}))
        assert space.recursive_bound(johnson) >= (known.lower or 0)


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
