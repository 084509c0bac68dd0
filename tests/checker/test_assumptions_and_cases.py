"""The second checker on assumptions, cases, ranges and the quantities T and Y."""

import gzip
import json
import random
import re
import sys
from collections import Counter
from contextlib import nullcontext
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations, product
from math import factorial

import pytest
from helpers import DATA, ROOT, run

from cwsdp_check import CannotCheck, check
from cwsdp_check.command import main
from cwsdp_check.conditions import Form, Quantity, read_condition
from cwsdp_check.constraints import forbidden, in_variables
from cwsdp_check.cover import require_cover
from cwsdp_check.document import Cell
from cwsdp_check.polyhedra import common_point
from cwsdp_check.space import Space

FILES = {path.name: path for folder in ("formats", "second_checker") for path in (DATA / folder).iterdir()}
ASSUMING = "assuming A(18,8,8) <= 49 (given by the user)"
STATEMENTS = {
    "v4-assuming.cert": f"A(19,8,9) <= 103, {ASSUMING}",
    "v4-cases.cert": "A(9,4,3) <= 12",
    "v4-orbits.cert": "A(9,4,3) <= 6 only for codes with -2*A4 + T4_4_6 <= 1 and Y3_1_1_1_1_1_1_0 == 0",
    "v1.range": "3 <= -1/3*A4 + A6 + 4 <= 3 in A(9,4,3), for codes that have exactly 12 words",
    "cases-8-3-nested.cert": "A(8,3) <= 21",
    "cases-10-4-4-unequal.cert": "A(10,4,4) <= 30",
    "cases-19-8-9-assuming.cert": "A(19,8,9) <= 97, assuming A(18,8,8) <= 46 (given by the user)",
    "johnson-18-6-assuming.cert": "A(18,6) <= 600, assuming A(17,6) <= 300 (given by the user)",
    "A3-22-10-9-assuming.cert": "A(22,10,9) <= 51, "
    "assuming A(21,10,8) <= 21 (published: Brouwer's table, September 2026)",
    "A4-8-4-4-orbits.cert": "A(8,4,4) <= 8 only for codes with -3*A4 + T4_4_4 <= 0 and Y0_2_2_0_2_0_0_2 <= 2 "
    "and Y1_0_0_1_0_1_1_0_0_1_1_0_1_0_0_1 <= 1",
    "A4-8-4-orbits.cert": "A(8,4) <= 11 only for even codes of length 8 with T4_4_4 <= 60 "
    "and Y2_0_0_0_0_0_2_0_0_0_2_0_2_0_0_0 <= 10",
    "range-8-3.range": "-5/9 <= A4 - 2*A6 <= 115/9 in A(8,3), "
    "for even codes of length 9 with A8 > 0 that have exactly 18 words",
    "range-8-4-4.range": "281/4 <= -A8 + T4_4_4 <= 302/3 in A(8,4,4), "
    "for codes with A6 <= 2 that have exactly 12 words",
}


def load(name):
    return json.loads(gzip.decompress(FILES[name].read_bytes()))


def by_recursions(n, d, w, bound, **others):
    own = {"n": n, "d": d, "w": w, "bound": bound, "upper": str(bound), "assumptions": []}
    return {**load("v4-assuming.cert"), **own, **others}


def assumed(n, d, w, bound, source="a guess"):
    return {"space": "constant weight", "n": n, "d": d, "w": w, "bound": bound, "source": source}


@pytest.fixture
def saved(tmp_path):
    def save(document, name="a.cert"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", STATEMENTS)
def test_real_files(name):
    assert check(FILES[name]) == STATEMENTS[name]


def as_version_3(document):
    del document["assumptions"], document["cases"]
    document["version"] = 3


def with_false_premise(document):
    document["premises"].append(by_recursions(9, 4, 3, 11))


CITATION = {"space": "constant weight", "n": 8, "d": 4, "w": 3, "bound": 8}
FORGERIES = [
    ("v4-cases.cert", lambda c: c["cases"].pop(0), "the point with A6 = 0 is missed"),
    ("v4-cases.cert", lambda c: c["cases"][1].update(constraints=["A6 >= 0"]), "the point with A6 = 0 is missed"),
    ("v4-cases.cert", lambda c: c.update(cases=c["cases"][:1], bound=7, upper=c["cases"][0]["upper"]), "A6 = 1/6"),
    ("v4-cases.cert", lambda c: c.update(bound=7, upper=c["cases"][0]["upper"]), "not the largest of a case"),
    ("v4-cases.cert", lambda c: c.update(cases=[]), "needs a case"),
    ("v4-cases.cert", lambda c: c.update(level="johnson"), "no other level has any"),
    ("v4-cases.cert", lambda c: c.update(n=10), "a case is about A(9,4,3), not A(10,4,3)"),
    ("v4-cases.cert", lambda c: c.update(cuts=[["size", 12, 6, 3]]), "has no blocks"),
    ("v4-cases.cert", lambda c: c["cases"][0].update(bound=6, upper="6"), "the case A(9,4,3) <= 6 only for"),
    ("v4-cases.cert", with_false_premise, "the premise A(9,4,3) <= 11"),
    ("cases-8-3-nested.cert", lambda c: c["cases"][1]["cases"].pop(0), "is missed"),
    ("cases-10-4-4-unequal.cert", lambda c: c["cases"][1]["cases"].pop(0), "is missed"),
    ("cases-19-8-9-assuming.cert", lambda c: c.update(assumptions=[]), "does not list its assumption"),
    ("cases-19-8-9-assuming.cert", lambda c: c["assumptions"][0].update(bound=49), "does not list its assumption"),
    ("cases-19-8-9-assuming.cert", lambda c: c["assumptions"][0].update(source="Euler"), "does not list its"),
    ("v4-assuming.cert", lambda c: c.update(assumptions=[]), "give only"),
    ("v4-assuming.cert", as_version_3, "give only"),
    ("v4-assuming.cert", lambda c: c.update(version=3), "unknown fields ['assumptions', 'cases']"),
    ("v4-assuming.cert", lambda c: c["assumptions"][0].update(bound=0), "at least 1"),
    ("v4-assuming.cert", lambda c: c["assumptions"][0].update(source="a\nb"), "one line"),
    ("v4-assuming.cert", lambda c: c["assumptions"][0].update(source=""), "one line"),
    ("A3-22-10-9-assuming.cert", lambda c: c.update(assumptions=[]), "give only"),
    ("v4-orbits.cert", as_version_3, "needs version 4"),
    ("v4-orbits.cert", lambda c: c["constraints"].__setitem__(0, "-2*A4 + T4_4_6 != 1"), "no such constraint"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("T6_4_4 <= 1"), "not in increasing order"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("T0_4_4 <= 1"), "even distances"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("A0 <= 0"), "A0 is no quantity"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("Y6_0_0_3 <= 1"), "repeats a word"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("Y5_2_2_0 <= 1"), "wrong weight"),
    ("v4-orbits.cert", lambda c: c["constraints"].append("Y6_3 <= 1"), "two to five words"),
    ("A4-8-4-orbits.cert", lambda c: c["constraints"].append("Y4_4_0_0 <= 1"), "first word is not zero"),
    ("v1.range", lambda c: c.update(size=11), "does not rule out 11 words"),
    ("v1.range", lambda c: c.update(size=13), "does not cover"),
    ("v1.range", lambda c: c.update(size=0), "at least 1"),
    ("v1.range", lambda c: c.update(n=10), "is about A(9,4,3), not A(10,4,3)"),
    ("v1.range", lambda c: c.update(lower="3001/1000"), "lower limit does not cover"),
    ("v1.range", lambda c: c.update(upper="2999/1000"), "upper limit does not cover"),
    ("v1.range", lambda c: c.update(form="-1/3*A4 + A6 + 5"), "upper limit does not cover"),
    ("v1.range", lambda c: c.update(form="A4 * A6"), "cannot read the form"),
    ("v1.range", lambda c: c["certificates"].reverse(), "lower limit does not cover"),
    ("v1.range", lambda c: c["certificates"].pop(), "two certificates"),
    ("v1.range", lambda c: c["certificates"][1].update(bound=10, upper="10"), "not the proved one"),
    (
        "v1.range",
        lambda c: c["certificates"].__setitem__(0, by_recursions(9, 4, 3, 12, premises=[CITATION])),
        "no file",
    ),
    ("range-8-3.range", lambda c: c.update(constraints=[]), "does not cover"),
    ("range-8-3.range", lambda c: c.update(lower="-4/9"), "lower limit does not cover"),
    ("range-8-4-4.range", lambda c: c.update(upper="1207/12"), "upper limit does not cover"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_forgeries(saved, name, forge, reason):
    forge(document := load(name))
    with pytest.raises(ValueError, match=re.escape(reason)) as refusal:
        check(saved(document))
    assert not isinstance(refusal.value, CannotCheck)


def test_the_size_that_closes_a_strict_condition_must_be_proved(saved):
    limit = load("cases-19-8-9-assuming.cert")["cases"][1]["premises"][0]
    case = by_recursions(19, 8, 9, 500, constraints=["61*A18 >= 1"])
    document = by_recursions(19, 8, 9, 500, level="cases", constraints=["A18 > 0"], cases=[case])
    assert limit["bound"] == 122
    assert check(saved({**document, "premises": [limit]})) == "A(19,8,9) <= 500 only for codes with A18 > 0"
    with pytest.raises(ValueError, match="is missed"):
        check(saved(document))


def test_a_later_range_gets_no_verdict(saved):
    with pytest.raises(CannotCheck, match="newer checker"):
        check(saved({**load("v1.range"), "version": 2}))


def test_assumptions_pass_through_premises_but_not_citations(saved, capsys):
    inner = load("v4-assuming.cert")
    outer = by_recursions(20, 8, 10, 206, premises=[inner], assumptions=inner["assumptions"])
    assert main([saved(outer)]) == 0
    bounds = [line for line in capsys.readouterr().out.splitlines() if "<=" in line]
    assert len(bounds) == 2 and all(line.endswith(ASSUMING) for line in bounds)

    citation = {key: inner[key] for key in ("space", "n", "d", "w", "bound")}
    saved(inner, "19-8-9.cert")
    as_version_3(lowered := dict(outer))
    for forged, reason in [
        ({**outer, "assumptions": []}, "does not list its assumption"),
        (lowered, "needs version 4"),
        ({**outer, "premises": [citation]}, "19-8-9.cert has assumptions"),
        ({**outer, "premises": [inner, citation]}, "cited premise on A(19,8,9) has assumptions"),
    ]:
        with pytest.raises(ValueError, match=re.escape(reason)):
            check(saved(forged))


def test_a_range_is_no_premise(saved):
    saved(load("v1.range"), "9-4-3.cert")
    with pytest.raises(ValueError, match="a range, not a certificate"):
        check(saved(by_recursions(10, 4, 4, 30, premises=[{**CITATION, "n": 9, "bound": 12}])))


def test_a_range_assumes_what_its_certificates_assume(saved):
    document = load("v1.range")
    document["certificates"][1] = by_recursions(9, 4, 3, 11, assumptions=[assumed(9, 4, 3, 11)])
    statement = check(saved({**document, "upper": "-1"}))
    assert statement.endswith("exactly 12 words, so there are none, assuming A(9,4,3) <= 11 (a guess)")


@pytest.mark.parametrize(("bound", "status", "says"), [(2, 0, "prove only A(8,4,4) >= 2"), (1, 1, "is false")])
def test_an_assumed_bound_never_meets_a_code(saved, tmp_path, capsys, bound, status, says):
    (code := tmp_path / "code").write_text("11110000\n00001111\n")
    assert main([saved(by_recursions(8, 4, 4, bound, assumptions=[assumed(8, 4, 4, bound)])), code]) == status
    last = capsys.readouterr().out.splitlines()[-1]
    assert says in last and last.endswith(f"assuming A(8,4,4) <= {bound} (a guess)") and "meet:" not in last


def test_the_command_says_assuming(saved):
    path = saved(by_recursions(8, 4, 4, 2, assumptions=[assumed(8, 4, 4, 2, "\b\b")]))
    child = run(sys.executable, "-E", "-S", "-m", "cwsdp_check", "--quiet", path, cwd=ROOT)
    assert child.stdout == f"{path} proves A(8,4,4) <= 2, assuming A(8,4,4) <= 2 (\\x08\\x08)\n"


@pytest.mark.parametrize(
    ("cases", "missed"),
    [
        ([["A6 == 0"], ["5*A6 >= 1"]], None),
        ([["A6 == 0"], ["9*A6 >= 2"]], "A6 = 1/5"),
        ([["A6 <= 1"], ["10*A6 >= 11"]], None),
        ([["A6 <= 1"], ["5*A6 >= 6"]], "A6 = 11/10"),
        ([["T4_4_4 == 0"], ["10*T4_4_4 >= 1"]], None),
        ([["T4_4_4 == 0"], ["5*T4_4_4 >= 1"]], "T4_4_4 = 1/10"),
        ([["A6 < 1"], ["A6 > 1"]], "A6 = 1"),
        ([["A6 != 1"]], "A6 = 1"),
        ([["A2 + A8 == 0"]], None),
        ([["A4 <= 1", "A6 <= 1"], ["A4 > 1"], ["A6 > 1"]], None),
        ([["A4 <= 1", "A6 <= 1"], ["A4 > 1"]], "A4 = 0 and A6 = 11/10"),
        ([[]], None),
    ],
)
def test_covers_of_codes_with_at_most_ten_words(cases, missed):
    with pytest.raises(ValueError, match=f"with {missed} is missed") if missed else nullcontext():
        require_cover(Space(Cell(9, 4, 3)), [], cases, 10, "gap")


@pytest.mark.parametrize(
    ("text", "distances"),
    [("A6 + T4_4_4 <= 0", {6}), ("A6 - T4_4_4 <= 0", set()), ("A6 - A2 < 0", {6}), ("A6 != 0", set())],
)
def test_forbidden_distances(text, distances):
    assert forbidden(Space(Cell(9, 4, 3)), [read_condition(text)]) == distances


def solvable(rows):
    """Whether some x has row . (x, 1) >= 0 for all rows, by Fourier and Motzkin's elimination."""
    while rows and len(rows[0]) > 1:
        pairs = [(p, q) for p, q in product(rows, rows) if p[0] > 0 > q[0]]
        sums = [[p[0] * b - q[0] * a for a, b in zip(p, q, strict=True)] for p, q in pairs]
        rows = [row[1:] for row in rows + sums if row[0] == 0]
    return all(row[0] >= 0 for row in rows)


def test_linear_programs_against_elimination():
    rng, outcomes, names = random.Random(1), Counter(), [Quantity("A", (i,)) for i in (2, 4, 6)]
    for _ in range(300):
        rows = [[rng.randint(-2, 2) for _ in range(4)] for _ in range(rng.randint(1, 5))]
        point = common_point([Form(Fraction(r[3]), dict(zip(names, map(Fraction, r), strict=False))) for r in rows])
        rows += [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
        assert (point is not None) == solvable(rows)
        assert not point or all(r[3] + sum(c * point[q] for q, c in zip(names, r, strict=False)) >= 0 for r in rows)
        outcomes[point is None] += 1
    assert min(outcomes[True], outcomes[False]) > 50


def regions(words, n):
    columns = Counter(sum((word >> i & 1) << place for place, word in enumerate(words)) for i in range(n))
    return tuple(columns[p] for p in range(2 ** len(words)))


@pytest.mark.parametrize(("n", "w", "most"), [(6, 2, 4), (6, 3, 4), (5, None, 4), (5, 2, 5)])
def test_quantities_against_counts_in_a_code(n, w, most):
    space = Space(Cell(n, 2, w))
    words = [word for word in range(2**n) if word.bit_count() in space.weights]
    code = random.Random(n).sample(words, 7)
    sets = {s: space.orbit(regions(s, n)) for k in range(1, most + 1) for s in combinations(words, k)}
    everywhere, inside = Counter(sets.values()), Counter(orbit for s, orbit in sets.items() if set(s) <= set(code))

    def total(letter, numbers):
        """The size of the code times the quantity, from the variables."""
        terms = in_variables(space, Quantity(letter, numbers))
        return len(words) * sum(c * Fraction(inside[orbit], everywhere[orbit]) for orbit, c in terms)

    triples = Counter(tuple(x.bit_count() for x in (a ^ b, a ^ c, b ^ c)) for a, b, c in permutations(code, 3))
    for distances in combinations_with_replacement(range(2, n + 1, 2), 3):
        assert total("T", distances) == triples[distances]
    for orbit, example in {orbit: s for s, orbit in sets.items() if len(s) > 1}.items():
        named = regions([word ^ example[0] for word in example] if w is None else example, n)
        assert total("Y", named) == inside[orbit] * factorial(len(example))
