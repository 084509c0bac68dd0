"""The rules of the recursions, as the engine and the account of a proof both read them."""

import pytest

from sage_cwsdp import CodeBound, CWBound, Program
from sage_cwsdp.explain.sections import chain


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
