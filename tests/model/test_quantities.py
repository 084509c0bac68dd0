"""The variables for triples and orbits, against counts in real codes."""

from collections import Counter
from fractions import Fraction
from itertools import permutations

import pytest
from helpers import moments
from sage.all import Integer

from sage_cwsdp import Certificate, CodeBound, CWBound
from sage_cwsdp.model.orbits import SINGLE
from sage_cwsdp.model.quantities import in_variables


@pytest.mark.parametrize("bounds", [CWBound(10, 4, 3), CWBound(8, 4, 4), CodeBound(10, 6)])
@pytest.mark.parametrize("level", ["B4", "A4"])
def test_each_variable_counts_its_tuples(bounds, level):
    code, program, T = bounds.best_code(), bounds.program(level), bounds.triple_variables()
    words, point = code.integers()[:7], None
    part = type(code)([format(word, f"0{bounds.n}b") for word in words])
    point = moments(program, part)

    def value(variable):
        terms = in_variables(str(variable), program.space)
        return sum(count * point[orbit] for orbit, count in terms.items()) / point[SINGLE]

    triples = Counter(
        ((u ^ v).bit_count(), (u ^ x).bit_count(), (v ^ x).bit_count()) for u, v, x in permutations(words, 3)
    )
    assert all(value(T[key]) == Fraction(triples[key], len(words)) for key in [*T, *triples])
    strings = [format(word, f"0{bounds.n}b") for word in words]
    names = Counter(str(bounds.orbit_variable(list(four))) for four in permutations(strings, 4))
    assert all(value(name) == Fraction(count, len(words)) for name, count in names.items())
    assert set(names) <= {str(bounds.orbit_variable(orbit)) for orbit in program.orbits if orbit.size == 4}


def test_a_constraint_on_triples_is_proved_and_saved(tmp_path):
    b = CWBound(22, 8, 10)
    A, T = b.distance_variables(), b.triple_variables()
    b.solve("A3", constraints=[T[8, 8, 8] <= 50 * A[8]]).certificate.save(tmp_path / "a.cert")
    assert Certificate.load(tmp_path / "a.cert").verify() == 470
    assert b.A3(constraints="T[8,10,10] + A14 <= 0") <= 616 < b.A3(constraints="A14 - T[8,10,10] <= 0")


@pytest.mark.parametrize(
    ("level", "text", "message"),
    [
        ("delsarte", "T4_4_4 <= 1", "about 3 words, and level delsarte has only 2"),
        ("A3", "T4_4 <= 1", "three positive distances"),
        ("A3", "T4_4_5 <= 1", "no variable T4_4_5"),
        ("A3", "Y1_2_3 <= 1", "4, 8, 16 or 32 counts"),
        ("A3", "Y1_2_2_1 <= 1", "must add up to 9"),
        ("A3", "Y3_2_2_2 <= 1", "no orbit of distinct words"),
        ("A3", "Y6_0_0_3 <= 1", "no orbit of distinct words"),
    ],
)
def test_bad_names(level, text, message):
    with pytest.raises(ValueError, match=message):
        CWBound(9, 4, 3).solve(level, constraints=text)


@pytest.mark.parametrize(
    "joined",
    [
        lambda A, T: 1 <= A[8] <= 2,
        lambda A, T: Integer(1) <= Integer(2) * A[8] - A[6] / 3 < 2,
        lambda A, T: A[6] == 0 and A[8] == 0,
        lambda A, T: sum(A[i] for i in (6, 8)) >= 1 or A[4] == 0,
        lambda A, T: not -T[4, 4, 4] < 0,
        lambda A, T: A[6] == A[8] == 0,
    ],
)
def test_no_relation_is_lost_to_pythons_logic(joined):
    b = CWBound(9, 4, 4)
    with pytest.raises(TypeError, match=r"neither true nor false.*as a list"):
        joined(b.distance_variables(), b.triple_variables())
    with pytest.raises(TypeError, match="neither true nor false"):
        b.A3(constraints=lambda A: joined(A, b.triple_variables()))


def test_text_takes_a_chain_and_refuses_alternatives():
    b = CWBound(9, 4, 4)
    A = b.distance_variables()
    assert b.program("A3", "1 <= A8 <= 2").constraints == b.program("A3", [A[8] >= 1, A[8] <= 2]).constraints
    with pytest.raises(ValueError, match="cannot hold 'or'"):
        b.A3(constraints="A6 == 0 or A8 == 0")


@pytest.mark.ci
def test_the_longest_numbers_survive_saving(tmp_path):
    b = CWBound(9, 4, 3)
    certificate = b.solve("delsarte", constraints="(10^4190 + 7)*A4 + (10^4190 + 9)*A6 <= 10^4191").certificate
    certificate.save(tmp_path / "a.cert")
    assert certificate.upper.denominator > 10**4000 and Certificate.load(tmp_path / "a.cert").verify() == 10


def test_variables_and_dual_matrices_give_the_dual_identity():
    b = CWBound(9, 4, 3)
    program, result = b.program("A3"), b.solve("A3")
    dual = result.dual_matrices()
    form = sum((dual[block.label] * block.matrix()).trace() for block in program.blocks)
    y = form.parent().gens()
    form += sum(gain * y[k] for k, gain in program.objective.items())
    assert form.monomial_coefficient(y[1]) == result.upper and all(form.monomial_coefficient(v) <= 0 for v in y[2:])
    assert program.orbit_of(y[3]) == program.orbit_of(3) == program.orbits[2]


def test_words_are_those_of_the_users_cell():
    words = ["111000000", "100110000", "010101000"]
    complements = [word.translate(str.maketrans("01", "10")) for word in words]
    assert str(CWBound(9, 4, 6).orbit_variable(complements)) == str(CWBound(9, 4, 3).orbit_variable(words))
    assert str(CodeBound(7, 3).orbit_variable(["0000000", "1110000"])) == "A3"
    b, triple = CodeBound(7, 3), ["0000000", "1111000", "1100110"]
    assert b.A3(constraints=b.orbit_variable(triple) == 0, even=True) < b.A3(even=True) == 8
    with pytest.raises(ValueError, match="at an odd distance"):
        b.orbit_variable(["0000000", "1110000", "0001111"])
