import pytest
from sage.all import QQ, latex, var

from sage_cwsdp import CWBound, InfeasibleConstraints
from sage_cwsdp.model.constraints import parse_constraints


@pytest.mark.parametrize(("w", "bound"), [(10, 616), (11, 672)])
def test_brouwer_and_polak(w, bound):
    b = CWBound(22, 8, w)
    result = b.solve("A3", constraints=[b.distance_variables()[14] == 0])
    assert result.bound == bound == result.certificate.verify() and result.distance_distribution[14] == 0
    assert all("only for codes with A14 == 0" in repr(x) for x in (result, result.certificate)) and "A_{14}" in latex(
        result
    )
    assert not result.beats_published and b.upper_bound(effort=1) > bound


def test_spellings_agree():
    a = var("A_8")
    spellings = [a / 2 <= QQ(5) / 4, "2*A8 <= 5", "A[8] <= 2.5", ["5 >= A8 + A8"], lambda A: 2 * A[8] - 5 * A[0] <= 0]
    assert len({parse_constraints(spelling, 22) for spelling in spellings}) == 1
    assert parse_constraints({14: 0}, 22) == parse_constraints("A14 = 0", 22)
    assert len(parse_constraints("1 <= A8 <= 2", 22)) == 2


@pytest.mark.parametrize(
    "text",
    [
        "A8 < 3",
        "A8 != 0",
        "A8^2 <= 4",
        "x <= 1",
        "A7 == 0",
        "A40 == 0",
        "A8",
        "A8/0 <= 1",
        "__import__('os') <= 1",
        True,
    ],
)
def test_bad_constraints(text):
    with pytest.raises(ValueError, match="bad constraint"):
        CWBound(22, 8, 10).A3(constraints=[text])


@pytest.mark.parametrize("level", ["delsarte", "A3", "B4", "A4"])
def test_inequalities_and_equations(level):
    b = CWBound(12, 4, 4)
    assert b.solve(level, constraints="A4 + A6 + A8 <= 20.5").bound == 21
    result = b.solve(level, constraints=["A4 == 10", "A6 == 2*A8"])
    assert result.settled and result.distance_distribution[4] == pytest.approx(10, rel=1e-4)
    assert b.solve(level, constraints={4: 0, 6: 0, 8: 0}).bound == 1


@pytest.mark.parametrize(
    ("level", "cell", "constraints"),
    [
        ("A3", (22, 8, 10), ["A8 >= 5", "A8 <= 4"]), ("delsarte", (22, 8, 10), "A6 >= 1"), ("B4", (9, 4, 3), "A0 == 2"),
        ("A3", (22, 8, 10), "A8 + A10 + A12 + A14 + A16 + A18 + A20 >= 700"), ("A3", (9, 8, 3), "A8 >= 1"),
        ("B4", (18, 6, 6), "A6 + A8 + A10 + A12 >= 196"), ("A3", (9, 4, 3), "A4 <= -1"),
    ],
)  # fmt: skip
def test_contradictions_are_proved(level, cell, constraints):
    with pytest.raises(InfeasibleConstraints, match="no nonempty code") as error:
        CWBound(*cell).solve(level, constraints=constraints)
    assert error.value.certificate.verify() == 0
