"""The rules of the recursions, as the engine and the account of a proof both read them."""

from collections import Counter
from itertools import combinations
from math import comb

import pytest

from sage_cwsdp import CodeBound, CWBound, Program
from sage_cwsdp.data.published import published_cells
from sage_cwsdp.explain.sections import chain
from sage_cwsdp.model.johnson import Johnson


@pytest.mark.parametrize("bounds", [CWBound(22, 8, 11), CodeBound(19, 6), CodeBound(9, 4, q=5)], ids=str)
def test_the_profile_of_a_space_gives_its_cell_and_its_bound(bounds):
    program = Program(bounds.parameters, "johnson")
    johnson, profile = program.johnson, program.ambient.profile()
    assert johnson.cell(profile) == bounds.parameters
    assert johnson.of_profile(profile) == program.ambient.recursive_bound(johnson) <= johnson.plainest(profile)[0]


def test_a_chain_takes_the_words_of_each_space_that_it_reaches():
    assert list(chain(Program(CodeBound(64, 24).parameters, "johnson"))) == [
        "$A(64,24) \\le 1272037$, by Elias's bound with $w = 15$.",
        "$A(64,24,15) \\le 23$, by Johnson's count with $e = 33/64$. Johnson's count lowers this to 22.",
    ]


@pytest.mark.parametrize(
    ("cell", "bound"), [((27, 8, 7), 499), ((27, 8, 20), 499), ((29, 4, 5), 4748), ((28, 8, 8), 1746)]
)
def test_a_divisible_leave_lowers_the_bound(cell, bound):
    assert CWBound(*cell).johnson() == bound


def test_the_recursions_allow_every_published_code():
    recursions = {d: Johnson(d) for d in range(2, 65, 2)}
    assert all(
        recursions[cell.d].bound((cell.n, cell.w)) >= (known.lower or 0) for cell, known in published_cells().items()
    )


@pytest.mark.parametrize("cell", [(14, 6, 5), (19, 6, 7), (17, 10, 7), (29, 6, 5)])
def test_the_leave_of_a_real_code_is_divisible_and_large(cell):
    (n, d, w), t = cell, cell[2] - cell[1] // 2 + 1
    covered = {subset for support in CWBound(*cell).best_code().supports() for subset in combinations(support, t)}
    leave = set(combinations(range(n), t)) - covered
    for s in range(1, t):
        degrees = Counter(subset for edge in leave for subset in combinations(edge, s))
        assert not any(degree % comb(w - s, t - s) for degree in degrees.values())
    assert len(leave) > 2 * comb(w, t) and Johnson(d)._divisible_leave(n, w)
