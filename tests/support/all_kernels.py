"""
Run every compiled kernel of the package on edge cases. With NUMBA_BOUNDSCHECK=1, a wrong index raises IndexError.

    NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1 python tests/support/all_kernels.py search|solver [SEED]

It fails if it has missed a kernel. Whoever adds a kernel that no case here reaches must add a case.
"""

import importlib
import sys
from pathlib import Path
from unittest import mock

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

import sage_cwsdp
from sage_cwsdp import CodeBound, CWBound
from sage_cwsdp.cell import Cell

PACKAGE = Path(sage_cwsdp.__file__).parent

# No points, one word, no two words far enough apart, all words far enough apart, and every bit of a machine word.
TINY_CELLS = [(0, 0, 0), (1, 1, 1), (8, 4, 0), (8, 4, 8), (6, 8, 2), (6, 2, 1), (6, 0, 3), (7, 4, 4)]
TINY_CELLS += [(0, 1), (1, 1), (2, 2), (3, 9), (4, 1), (5, 3)]
WIDE_CELLS = [(64, 2, 1), (64, 4, 2), (64, 4, 62), (64, 4, 0), (64, 64, 32), (32, 32), (31, 16), (11, 4, 5), (9, 4)]
QARY_CELLS = [(2, 2, None, 3), (3, 1, None, 5), (4, 3, None, 6), (6, 4, None, 4), (16, 12, None, 4), (4, 3, None, 16)]
PART_CELLS = [(4, 2, None, [2, 2, 3, 4]), (5, 3, 3, 3), (16, 12, None, 4, 8), ((4, 5), 4, (2, 2))]


def cycle(points):
    return f"({','.join(str(point) for point in points)})" if len(points) > 1 else "()"


def search_with_given_groups(cell, random):
    n = cell[0]
    rotation, swap = cycle(range(1, n + 1)), cycle(range(1, min(n, 2) + 1))
    for group in [], rotation, cycle(random.permutation(n)[:3] + 1), [rotation, swap]:
        try:
            bounds = CodeBound(**Cell.checked(*cell).fields)
            code = bounds.search(group=group, steps=2, seed=random.integers(99), threads=1, cache=False)
        except ValueError as error:
            assert "no orbit of this group" in str(error), error
        else:
            assert code.length() == n


def search_with_drawn_groups(cell, random):
    """Take the steps of a search in cells where it would stop at once, since the best code is known."""
    from sage_cwsdp.codes.constructions.subsets import Subsets
    from sage_cwsdp.codes.search import clique, drawing, moves, plans
    from sage_cwsdp.codes.search.group import Find

    parameters = Cell.checked(*cell)
    space = Subsets.of(parameters.normalised())
    for high in 1, 4, 60:
        find = Find.empty(drawing.drawn_group(space, (high + 1) // 2, high, random))
        for method in clique.by_cliques, moves.by_moves, clique.by_cliques:
            capacity = int(random.choice([1, 2, 50]))  # a full listing drops orbits
            with mock.patch.object(clique, "CAPACITY", capacity):
                find = next(method(space, find, 0, 0.002, random), find)
        assert not find.size or len(plans.code_of_find(parameters, find, "")) == find.size


def add_translations(cell, random):
    from sage_cwsdp.codes.constructions.subsets import Subsets
    from sage_cwsdp.codes.search.actions import with_translations
    from sage_cwsdp.codes.search.group import Group

    space = Subsets.of(Cell.checked(*cell))
    for high in 16, 300:
        group = with_translations(space, Group.trivial(space.points), high, random)
        assert group is None or group.order <= high


def run_search(random):
    for cell in TINY_CELLS:
        search_with_given_groups(cell, random)
    for cell in TINY_CELLS + WIDE_CELLS + QARY_CELLS + PART_CELLS:
        search_with_drawn_groups(cell, random)
    for cell in QARY_CELLS:
        add_translations(cell, random)


def run_solver(random):
    """Solve and verify small programs in the way of large ones, and compare with what the plain way gives."""
    from sage_cwsdp.proof.pullback import two_word
    from sage_cwsdp.sdp import costs

    cases = [(CWBound(9, 4, 3), "A3"), (CWBound(10, 4, 5), "B4"), (CWBound(11, 4, 4), "A4"), (CodeBound(10, 4), "A4")]
    cases += [(CWBound(15, 6, 6), "B4"), (CWBound(7, 6, 3), "A4")]
    for cell, level in cases:
        expected = cell.solve(level, cache=False, threads=1).bound
        with (
            mock.patch.object(costs.Shape, "is_small", return_value=False),
            mock.patch.object(two_word, "COMPILED_WORK", 0),
        ):
            assert cell.solve(level, cache=False, threads=int(random.integers(1, 3))).bound == expected


def run_verifier():
    """Verify small programs in the way of large ones."""
    from sage_cwsdp.proof.pullback import two_word

    for cell, level in (CWBound(11, 4, 4), "A4"), (CWBound(7, 6, 3), "A4"), (CodeBound(6, 4), "A5"):
        result = cell.solve(level, cache=False, threads=1)
        with mock.patch.object(two_word, "COMPILED_WORK", 0):
            assert result.certificate.verify() == result.bound


def kernels_of(part):
    """Return the kernels of the code search, or all others, by their names."""
    found = {}
    for source in sorted(PACKAGE.rglob("*.py")):
        text, relative = source.read_text(), source.relative_to(PACKAGE.parent)
        if ("@kernel" in text or "kernel(" in text or "njit" in text) and ("codes" in relative.parts) == (
            part == "search"
        ):
            module = importlib.import_module(".".join(relative.with_suffix("").parts))
            kernels = [value for value in vars(module).values() if isinstance(value, Dispatcher)]
            found |= {f"{kernel.__module__}.{kernel.__name__}": kernel for kernel in kernels}
    return found


def names_in(code):
    return {
        *code.co_names,
        *(name for inner in code.co_consts if hasattr(inner, "co_names") for name in names_in(inner)),
    }


def with_callees(kernels):
    """A kernel that was inlined, or whose caller came from the cache, is compiled only as a part of that caller."""
    reached, waiting = set(), set(kernels)
    while waiting:
        reached.add(caller := waiting.pop())
        names = names_in(caller.py_func.__code__)
        values = [caller.py_func.__globals__.get(name) for name in names]
        values += [vars(value).get(name) for value in values if isinstance(value, type(sys)) for name in names]
        waiting |= {value for value in values if isinstance(value, Dispatcher)} - reached
    return reached


def main(part, seed=0):
    assert numba.config.BOUNDSCHECK, "set NUMBA_BOUNDSCHECK=1"
    {"search": run_search, "solver": run_solver}[part](np.random.default_rng(int(seed)))
    if part == "solver":
        run_verifier()
    kernels = kernels_of(part)
    compiled = with_callees(kernel for kernel in kernels.values() if kernel.signatures)
    missed = [name for name, kernel in kernels.items() if kernel not in compiled]
    assert kernels and not missed, f"no case reaches the kernels {', '.join(missed)}"
    print(f"{len(kernels)} kernels stayed within their arrays")


if __name__ == "__main__":
    main(*sys.argv[1:])
