"""Limits on time, memory and the verifier's work. No test is timed: clocks are replaced, or work is made to fail."""

import json
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_cwsdp import Block, Certificate, CodeBound, CWBound, InvalidCertificate, ProgramTooLarge
from sage_cwsdp.certificate import from_json
from sage_cwsdp.model import johnson, tableaux
from sage_cwsdp.proof import verifier
from sage_cwsdp.proof.packed import read_document
from sage_cwsdp.proof.pullback import limbs
from sage_cwsdp.solve import rounds, scaling
from sage_cwsdp.support import limits


@pytest.fixture
def lose_time(monkeypatch):
    """Make a function seem to take so many seconds more."""
    lost, clock = [0.0], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + lost[0])

    def slow_down(module, name, seconds):
        honest = getattr(module, name)

        def slow(*arguments):
            lost[0] += seconds
            return honest(*arguments)

        monkeypatch.setattr(module, name, slow)

    return slow_down


def test_building_comes_on_top_of_the_time_limit(lose_time):
    lose_time(scaling, "float_problem", 1000)
    assert CWBound(17, 6, 7).A3(time_limit=500) == 228


def test_a_limit_too_short_to_advance_says_so():
    CWBound(17, 6, 7).solve("A3", time_limit=1e-9)
    with pytest.warns(UserWarning, match="too short for one iteration"):
        CWBound(17, 6, 7).solve("A3", time_limit=1e-9)


def test_the_search_for_inequalities_is_within_the_time_limit(lose_time):
    lose_time(rounds, "new_cuts", 1000)
    result = CWBound(11, 4, 3).solve("A3", strengthen=True, time_limit=500)
    assert (result.bound, result.status, result.certificate.cuts) == (18, "time limit", ())


def test_an_effort_abandons_a_slow_build(lose_time):
    lose_time(scaling, "float_problem", 1000)
    assert CWBound(17, 6, 7).upper_bound(effort=100, with_method=True) == (249, "delsarte")


def test_a_build_that_outgrows_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "used_memory", lambda: 10**12)
    with pytest.raises(ProgramTooLarge, match="building the program takes more"):
        CWBound(17, 6, 7).A3(memory_limit="20GB")


@pytest.mark.parametrize("cell", [(128, 84, 64), (60, 38, 30), (64, 38)])
def test_estimates_count_the_blocks_of_long_words(cell):
    bounds = (CodeBound if len(cell) == 2 else CWBound)(*cell)
    blocks = bounds.program("B4").blocks
    assert 1 / 3 < bounds.estimate("B4").coefficients / sum(len(block.values) for block in blocks) < 3


@pytest.mark.parametrize(("size", "weight"), [(9, 9), (12, 5), (13, 13)])
def test_long_cells_get_the_coefficients_of_sages_polynomials(monkeypatch, size, weight):
    i, j, s = np.indices((weight + 1,) * 3).reshape(3, -1)
    expected, weights = tableaux.two_row_table(size, weight), tableaux.two_row_weights(size, weight)
    monkeypatch.setattr(tableaux, "TABULATED_CELLS", 0)
    table, positions = tableaux.two_row_coefficients(size, weight, i, j, s)
    assert (table[:, positions] == expected[:, i, j, s]).all()
    assert tableaux.two_row_weights.__wrapped__(size, weight) == weights


INTEGERS = st.one_of(st.integers(-(2**200), 2**200), st.sampled_from([0, -1, 2**15, -(2**15), 2**31, 2**63, -(2**63)]))


@given(st.lists(st.tuples(INTEGERS, INTEGERS, st.integers(0, 3)), min_size=1, max_size=9))
def test_digits_multiply_as_python_does(terms):
    form, expected = limbs.LinearForm(4), [0] * 4
    for value, weight, variable in terms:
        form.add(Block.linear(("term",), np.array([variable]), [value]), np.array([weight], dtype=object))
        expected[variable] += value * weight
    matrix = np.array([term[:2] for term in terms], dtype=object)
    assert form.coefficients().tolist() == expected
    assert (limbs.gram(matrix, *np.triu_indices(2)) == (matrix.T @ matrix)[np.triu_indices(2)]).all()


@pytest.mark.parametrize("value", [2**63 - 1, -(2**63), 2**32 - 1])
def test_the_largest_digits_do_not_overflow(value):
    count = 3 * limbs.BATCH + 1
    block = Block(("terms",), 0, np.arange(count + 1), np.zeros(count, dtype=np.int32), np.full(count, value))
    form = limbs.LinearForm(1)
    form.add(block, np.full(count, 2**64 - 1, dtype=object))
    assert form.coefficients().tolist() == [count * value * (2**64 - 1)]


OVERSIZED = {
    "count-of-wrong-weight": "not in the space",
    "huge-distance": "two code words can lie",
    "huge-radius": "two code words can lie",
    "nested-constraint": "bad constraint",
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_files_are_refused_with_a_reason(name):
    with pytest.raises(InvalidCertificate, match=OVERSIZED[name]):
        Certificate.load(DATA / "oversized" / f"{name}.cert").verify()


def test_nested_citations_have_a_short_statement():
    certificate = Certificate.load(DATA / "oversized" / "nested-citations.cert")
    assert certificate.verify() == 47 and len(certificate.statement()) < 1000


def claim(bounds, level, *cuts):
    return Certificate(bounds.parameters, level, Fraction(1), cuts=cuts)


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        (claim(CWBound(80, 40, 40), "A3", ("count", 1, *[20] * 4, *[10] * 4)), "limit of [\\d,]+ steps"),
        (claim(CWBound(24, 8, 11), "B4"), "most blocks .* are missing"),
        (claim(CWBound(128, 84, 64), "A4"), "to build, over the limit"),
        (claim(CodeBound(128, 4), "B5"), "over the limit max_variables"),
        (claim(CWBound(9, 4, 3), "A5"), "unknown for constant weight"),
        (claim(CWBound(9, 4, 3), "A3", *[("size", 9, 6, 3)] * 200_001), "inequalities, over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_verifier_refuses_too_much_work_unbuilt(monkeypatch, certificate, message):
    monkeypatch.setattr(johnson, "MAX_STEPS", 2000)
    monkeypatch.setattr(Block, "from_terms", lambda *_: pytest.fail("a block was built"))
    with pytest.raises(InvalidCertificate, match=message):
        certificate.verify()


def test_too_many_premises(monkeypatch):
    monkeypatch.setattr(verifier, "MAX_PREMISES", 1)
    premises = tuple(CWBound(n, 4, 3).solve("johnson").certificate for n in (7, 8))
    with pytest.raises(InvalidCertificate, match="2 premises, over the limit"):
        replace(CWBound(9, 4, 3).solve("johnson").certificate, premises=premises).verify()


# Small real certificates, with a code's size for each cell that an alteration may reach.
REAL = ["v1-johnson", "v1-delsarte", "v1-A3-conditional", "v1-schrijver", "v3-A4", "v1-B5", "v2-repeated-premise"]
JUNK = [0, 1, -1, 2, 7, 129, 2**63, -(10**40), 1.5, True, None, "", "1/0", "A4", "-3/2", [], [[]], {}, ["size", 1]]


def altered(document, path, value):
    """Follow a path of choices down the document, and replace or remove what is at its end."""
    keys = list(document) if isinstance(document, dict) else range(len(document))
    key = keys[path[0] % len(keys)]
    if len(path) > 1 and isinstance(document[key], dict | list) and document[key]:
        altered(document[key], path[1:], value)
    elif value == "remove":
        del document[key]
    else:
        document[key] = document[key] + 1 if value == "more" and type(document[key]) is int else value


@settings(max_examples=150)
@given(
    st.sampled_from(REAL),
    st.lists(st.integers(0, 999), min_size=1, max_size=6),
    st.sampled_from([*JUNK, "remove", "remove", "more", "more", "more"]),
)
def test_an_altered_certificate_is_refused_or_still_true(name, path, value):
    document = read_document(DATA / "formats" / f"{name}.cert")
    original = from_json(json.loads(json.dumps(document)))
    altered(document, path, value)
    try:
        certificate = from_json(document)
        bound = certificate.verify()
    except InvalidCertificate as error:
        assert str(error)
    else:
        same_cell = certificate.parameters.normalised() == original.parameters.normalised()
        bounds = (CodeBound if len(certificate.parameters) == 2 else CWBound)(*certificate.parameters)
        assert bound >= (original.bound if same_cell else bounds.lower_bound())
