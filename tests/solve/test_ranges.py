"""Proved limits on a form, over the codes of one size."""

import json
import pickle
from dataclasses import replace
from itertools import permutations

import pytest

from sage_cwsdp import CannotCheck, CodeBound, CWBound, InfeasibleConstraints, InvalidCertificate, Range
from sage_cwsdp.certificate import range_from_json
from sage_cwsdp.model.constraints import parse_constraints
from sage_cwsdp.model.forms import parse_form
from sage_cwsdp.proof.range_claim import at_least, size_condition, spacing

B = CWBound(22, 8, 10)


@pytest.fixture(scope="module")
def found():
    return B.range_of("A8 - A10/3 + 5", size=616, cache=False)


def test_a_real_code_lies_inside_and_the_limits_are_the_closest(found):
    A = B.best_code().distance_distribution()
    assert found.lower <= A[8] - A.get(10, 0) / 3 + 5 <= found.upper
    form = parse_form(found.form, 22)
    at_most_616, step = size_condition(B.parameters, "<=", 616), spacing(form, 616)
    assert B.solve("A3", constraints=[at_most_616, at_least(form, found.limits[1] - step)]).bound == 616
    assert found.certificates[1].constraints == parse_constraints(
        [at_most_616, at_least(form, found.limits[1] + step)], 22
    )
    weaker = B.range_of(found.form, size=616, level="delsarte")
    assert weaker.lower < found.lower and found.upper <= weaker.upper


@pytest.mark.parametrize(
    ("bounds", "form", "size", "level", "value"),
    [
        (CWBound(23, 8, 11), "A10 + A14", 1288, "A3", 0),
        (CodeBound(24, 8), "A8", 4096, "delsarte", 759),
        (CWBound(8, 4, 4), "T[4,4,8]", 14, "A3", 12),
        (CWBound(8, 4, 4), "A8", 14, "A4", 1),
    ],
)
def test_an_optimal_code_is_pinned_down(bounds, form, size, level, value):
    assert tuple(bounds.range_of(form, size, level, even=bounds.w is None)) == (value, value)


def test_constraints_cases_and_assumptions_narrow_a_range():
    b = CWBound(14, 6, 5)
    plain = b.range_of("A6", 26, "delsarte")
    constrained = b.range_of("A6", 26, "delsarte", constraints="A10 > 3")
    assert constrained.upper < plain.upper and "among codes with A10 > 3" in repr(constrained)
    assert b.range_of("A6", 26, "delsarte", cases=["A10 == 0", "A10 > 0"]).upper <= plain.upper
    with pytest.raises(InvalidCertificate, match="says nothing of"):
        replace(constrained, constraints=()).verify()


def test_forged_ranges(found):
    low, high = found.limits
    step, other = spacing(parse_form(found.form, 22), 616), CWBound(22, 8, 11).parameters
    forgeries = [
        ("does not rule out 600", replace(found, size=600)),
        ("says nothing of a code with", replace(found, size=620)),
        ("upper limit says nothing", replace(found, limits=(low, high - step / 2))),
        ("lower limit says nothing", replace(found, limits=(low + step / 2, high))),
        ("says nothing", replace(found, form="A8")),
        ("says nothing", replace(found, certificates=found.certificates[::-1])),
        (r"is about A\(22,8,10\)", replace(found, parameters=other)),
    ]
    for message, forged in forgeries:
        with pytest.raises(InvalidCertificate, match=message):
            forged.verify()


def test_files(found, tmp_path):
    found.save(tmp_path / "a.range")
    assert Range.load(tmp_path / "a.range") == found == pickle.loads(pickle.dumps(found))
    for field, value in [("size", 0), ("form", "A8*A8"), ("upper", 3), ("certificates", []), ("version", 2)]:
        with pytest.raises(InvalidCertificate):
            range_from_json({**found.to_document(), field: value})


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("A8", 700), InfeasibleConstraints, "no code of 700 words, since A.* <= 634"),
        (("A8", 0), ValueError, "size must be at least 1"),
        (("A8 <= 3", 5), ValueError, "not a linear expression"),
        (("7", 5), ValueError, "is constant"),
        (("A7", 5), ValueError, "no variable A7"),
        (("T8_8_8", 5, "delsarte"), ValueError, "level delsarte has only 2"),
        (("A8", 5, "johnson"), ValueError, "gives no ranges"),
    ],
)
def test_bad_requests(arguments, error, message):
    with pytest.raises(error, match=message):
        B.range_of(*arguments)


def test_the_command(tmp_path, command):
    path = tmp_path / "a.range"
    child = command("range", 8, 4, 4, "--form", "A8", "--size", 14, "--level", "delsarte", "--certificate", path)
    assert "every code of exactly 14 words has A8 = 1" in child
    assert json.loads(command("verify", path, "--json"))["upper"] == "1"


@pytest.mark.ci
def test_a_range_passes_on_its_assumptions():
    b = CWBound(19, 8, 9)
    with pytest.raises(InfeasibleConstraints, match=r"no code of 110 words.*assuming A\(18,8,8\) <= 49"):
        b.range_of("A8", 110, "delsarte", assume={(18, 8, 8): 49})
    found = b.range_of("A8", 103, "delsarte", assume={(18, 8, 8): 49})
    assert found.assumptions and "assuming A(18,8,8) <= 49" in repr(found) and "assuming" in found._latex_()


def test_a_triple_variable_has_limits_where_the_program_allows_more_than_all_triples():
    b = CWBound(12, 6, 6)
    words = b.best_code().integers()[:15]
    triples = sum(
        {(u ^ v).bit_count(), (u ^ x).bit_count(), (v ^ x).bit_count()} == {6} for u, v, x in permutations(words, 3)
    )
    lower, upper = b.range_of("T6_6_6", size=15)
    assert lower > 80 and 15 * lower <= triples <= 15 * upper and upper == 240


@pytest.mark.parametrize("form", ["10^400*A8 + A10", "A8/10^400 + A10", "1e400*A8", "A8 + 10^4000", "A8/10^100"])
def test_a_form_with_huge_numbers_is_refused(form):
    with pytest.raises(ValueError, match="at most 100 digits"):
        B.range_of(form, size=616)


def test_lean_does_not_cover_a_range(found, tmp_path):
    with pytest.raises(CannotCheck, match="this is a range"):
        found.write_lean(tmp_path / "Range.lean")
    assert not list(tmp_path.iterdir())
