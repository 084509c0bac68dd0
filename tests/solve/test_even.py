"""Conditions on unrestricted binary codes are about the user's own code."""

import json
from collections import Counter
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cwsdp_check
from sage_cwsdp import CodeBound, CWBound

QUESTIONS = {
    "level": lambda b, **options: b.A3(constraints={4: 0}, **options),
    "strict": lambda b, **options: b.solve("delsarte", constraints="A4 > 0", **options),
    "cases": lambda b, **options: b.solve("delsarte", constraints={4: 0}, cases=["A6 == 0", "A6 > 0"], **options),
    "best": lambda b, **options: b.upper_bound(effort=0.01, constraints={4: 0}, **options),
    "estimate": lambda b, **options: b.estimate("A3", constraints={4: 0}, **options),
    "program": lambda b, **options: b.program("A3", {4: 0}, **options),
    "range": lambda b, **options: b.range_of("A4", 8, "delsarte", **options),
    "structure": lambda b, **options: b.solve("delsarte", **options).structure(8),
}


@pytest.mark.parametrize("cell", [(10, 4), (7, 3)], ids=str)
@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_question_that_allows_odd_distances_is_answered(ask, cell):
    assert ask(CodeBound(*cell), even=True) is not None
    if ask is not QUESTIONS["structure"]:
        assert ask(CodeBound(*cell)) is not None


def test_odd_distances_count_unless_the_option_is_given():
    b, code = CodeBound(10, 4), ["0000000000", "1111100000", "0000011111", "1111111111"]
    assert b.A3(constraints={4: 0, 6: 0}) >= len(code) > b.A3(constraints={4: 0, 6: 0}, even=True)
    assert tuple(CodeBound(7, 3).range_of("A3", 16, "delsarte")) == (7, 7)
    for ask in (QUESTIONS["structure"], lambda _: CodeBound(65, 4).delsarte(constraints={4: 0})):
        with pytest.raises(ValueError, match="even=True"):
            ask(b)


@given(st.integers(4, 8), st.integers(1, 5), st.randoms(use_true_random=False), st.booleans())
def test_a_translate_of_an_even_code_is_within_the_bound_for_its_own_distribution(n, d, random, even):
    shift, words = 0 if even else random.getrandbits(n), []
    for word in random.sample(range(2**n), 2**n // 2):
        if word.bit_count() % 2 == 0 and all((word ^ shift ^ other).bit_count() >= d for other in words):
            words.append(word ^ shift)
    pairs = Counter((u ^ v).bit_count() for u, v in permutations(words, 2))
    own = {i: Fraction(pairs[i], len(words) or 1) for i in range(1, n + 1) if not (even and i % 2)}
    assert CodeBound(n, d).delsarte(constraints=own, even=even) == max(1, len(words))


def test_even_codes_of_an_odd_distance_have_no_parity_bit():
    b = CodeBound(7, 3)
    A = b.distance_variables()
    assert list(A) == list(range(8))
    result = b.solve("delsarte", constraints=[A[i] == 0 for i in A if i % 2])
    assert (result.bound, result.parameters, result.structure(8).averages) == (8, (7, 4), {4: (7, 7)})
    assert b.upper_bound(effort=0.01, even=True, with_method=True) == (8, "johnson, only for even codes")
    assert b.upper_bound(effort=0.01) == 16
    assert tuple(b.range_of(A[3] + A[4], 8, "delsarte", even=True)) == (7, 7)
    with pytest.raises(ValueError, match="no variable A8"):
        b.delsarte(constraints=A[8] == 0, even=True)


def test_the_method_names_the_conditions():
    found = CodeBound(10, 4).upper_bound(effort=0.01, with_method=True, constraints={4: 0, 6: 0}, even=True)
    assert found == (2, "delsarte, only for even codes with A4 == 0 and A6 == 0")


def test_cases_that_cover_all_codes_pass_to_the_even_code(tmp_path):
    result = CodeBound(7, 3).solve("delsarte", cases=["A3 > 0", "A3 == 0 and A4 <= 7", "A3 + A4 > 7"])
    assert result.certificate.is_unconditional and result.bound == 16
    assert result.method.startswith("cases on the parity extension of the code [A4 <= 7: ")
    result.certificate.save(tmp_path / "a.cert")
    assert "16" in str(cwsdp_check.check(tmp_path / "a.cert"))
    with pytest.raises(ValueError, match="do not cover"):
        CodeBound(7, 3).solve("delsarte", cases=["A3 > 0"])


def test_no_code_of_a_size_is_no_question_of_parity():
    assert repr(CodeBound(7, 3).solve("delsarte").structure(17)).startswith(
        "In A(7,3), a code of 17 words is impossible"
    )


@pytest.mark.parametrize(
    ("bounds", "options", "message"),
    [
        (CWBound(8, 4, 4), {"even": True}, "for unrestricted binary codes"),
        (CodeBound(5, 3, q=3), {"even": True}, "for unrestricted binary codes"),
        (CodeBound(8, 4), {"even": "yes"}, "True or False"),
        (CodeBound(8, 4), {"even": True, "constraints": "A5 >= 1"}, "no code without odd distances"),
    ],
)
def test_bad_uses(bounds, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bounds.delsarte(**options)


def test_the_command(command, tmp_path):
    words = ["10", "4", "--level=delsarte", "--constraint=A4 + A6 == 0"]
    assert json.loads(command("bound", *words, "--json"))["bound"] >= 4
    found = json.loads(command("bound", *words, "--even", "--json"))
    assert (found["bound"], found["even"]) == (2, True)
    assert "every even code of exactly 2 words" in command("range", *words, "--even", "--form=A8", "--size=2")
    assert "wrote" in command("export", *words, "--even", tmp_path / "a.dat-s")
