"""The second checker on certificates of version 6, and on codes over classes of letters."""

import gzip
import json
import os
import re
import sys
from fractions import Fraction

import pytest
from helpers import DATA, run

from cwsdp_check import CannotCheck, check
from cwsdp_check.command import main

FOLDER = DATA / "second_checker" / "version6"
MIXED, WEIGHT, GC, DOUBLY = "A4-5-3-q2x3+3x2", "B4-4-3-3-q5", "B4-4-3-q4-gc2", "B4-5+5-4-2+1"
CUTS, CONSTRAINED, CASES = "B4-strengthened-5-3-q2x3+3x2", "A3-constraints-7-3-q2x7", "cases-6-3-q2x4+3x2"
STATEMENTS = {
    MIXED: "A_3x1+2x2+3x1+2x1(5,3) <= 6",
    WEIGHT: "A_5(4,3,3) <= 16",
    GC: "A_4(4,3,gc=2) <= 12",
    DOUBLY: "A(5+5,3,4+2) <= 10",
    CUTS: "A_2x3+3x2(5,3) <= 6",
    CONSTRAINED: "A_2x7(7,3) <= 8 only for codes with A3 <= 2 and T3_3_4 <= 1",
    CASES: "A_2x4+3x2(6,3) <= 12",
    "A3-4-3-q2x1+3x1+4x1+5x1": "A_2x1+3x1+4x1+5x1(4,3) <= 6",
    "A3-strengthened-6-4-4-q3": "A_3(6,4,4) <= 15",
    "delsarte-5-3-3-q3": "A_3(5,3,3) <= 13",
    "johnson-5+5-4-2+1": "A(5+5,3,4+2) <= 10",
    "johnson-4-3-q4-gc2": "A_4(4,3,gc=2) <= 12",
    "johnson-5-3-3-q3": "A_3(5,3,3) <= 13",
    "johnson-5-3-q2x3+3x2": "A_3x1+2x2+3x1+2x1(5,3) <= 8",
    "johnson-assuming-8-3-4-q3": (
        "A_3(8,3,4) <= 112, assuming A_3(7,3,4) <= 67 (a table) and A_3(7,3,3) <= 28 (a table)"
    ),
    "johnson-from-mixed-9-3": "A(9,3) <= 42",
    "johnson-from-binary-8-3-q2x7+3x1": "A_2x7+3x1(8,3) <= 31",
}


def load(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.cert").read_bytes()))


def cell_of(document):
    return {key: document[key] for key in ("space", "n", "d", "w", "q", "gc") if key in document}


def by_recursions(bound, **fields):
    document = load("johnson-5-3-3-q3")
    rest = {key: value for key, value in document.items() if key not in cell_of(document)}
    return {**rest, "bound": bound, "upper": str(bound), **fields}


def idle(label, is_cut=False):
    """Add a block that leaves the value as it is."""

    def add(document):
        document["cuts"] += [label] * is_cut
        document["blocks"].append({"label": label, "scale": "0", "exponents": [0], "columns": []})

    return add


def changed(**fields):
    return lambda document: document.update(fields)


@pytest.fixture
def saved(tmp_path):
    def save(document, name="a.cert"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.iterdir()))
def test_real_files(name):
    assert check(FOLDER / f"{name}.cert") == STATEMENTS[name]


@pytest.mark.parametrize("name", [name for name in STATEMENTS if name.startswith("johnson")])
def test_the_recursions_give_no_more(saved, name):
    bound = (document := load(name))["bound"]
    with pytest.raises(ValueError, match=f"give only {bound}$"):
        check(saved({**document, "bound": bound - 1, "upper": str(bound - 1)}))


KINDS = {MIXED: "pair empty", DOUBLY: "delsarte word pair", CUTS: "count shorten integer capped"}


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in KINDS for kind in KINDS[name].split()])
def test_every_kind_of_block_counts(saved, name, kind):
    document = load(name)
    for block in document["blocks"]:
        if block["label"][0] == kind:
            block["scale"] = str(2 * Fraction(block["scale"]))
    with pytest.raises(ValueError, match=r"dual inequality fails|not the proved one"):
        check(saved(document))


FORGERIES = [
    (MIXED, changed(version=5), "needs version 6"),
    ("johnson-from-mixed-9-3", changed(version=5), "needs version 6"),
    ("johnson-from-mixed-9-3", changed(premises=[]), "give only"),
    (MIXED, changed(q=[3, 2, 2, 3]), "q must list 5 alphabets"),
    (MIXED, changed(q=[3, 2, 2, 3, 1]), "at least 2 letters"),
    (MIXED, changed(q=3), "q must be a list"),
    (MIXED, changed(n=0, q=[]), "n must be positive"),
    (MIXED, changed(q=[3, 3, 2, 3, 2]), "does not lie in the space"),
    (MIXED, changed(w=2), "unknown fields ['w']"),
    (MIXED, changed(d=2), "rows, not"),
    (MIXED, changed(level="pairs"), "has no level pairs"),
    (MIXED, idle(["empty", 0, 0, 0, 0, 3, 0, 2, 0, 0, 0, 0, 0, 0]), "no antisymmetric component"),
    (MIXED, idle(["empty", 2, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0]), "do not divide 3 points"),
    (WEIGHT, changed(q=6), "dual inequality fails"),
    (WEIGHT, changed(q=2), "q >= 3"),
    (WEIGHT, changed(w=5), "0 <= w <= n"),
    (WEIGHT, changed(level="A4"), "has no level A4"),
    (WEIGHT, changed(level="schrijver"), "has no level schrijver"),
    (WEIGHT, idle(["pair", 0, 2, 0, 1, 1, *[0] * 25]), "does not lie in the space"),
    (WEIGHT, idle(["pair", 1, 0, 0, 2, 1, *[0] * 25]), "no two code words"),
    (WEIGHT, idle(["pair", 0, 1, 1, 1, 1]), "wrong length"),
    (WEIGHT, idle(["delsarte", 0, 0, 4, 0]), "no standard component"),
    (WEIGHT, idle(["delsarte", 0, 0, 0, 4]), "has 0 rows"),
    (WEIGHT, idle(["count", 99, 1, 3, 0, 1, 0, 0, 3], True), "no word has that type"),
    (WEIGHT, idle(["count", 1, 1, 3, 1, 0, 0, 0, 3], True), "give only 3"),
    (WEIGHT, idle(["size", 99, 2, 2], True), "does not lie in the space"),
    (WEIGHT, idle(["shorten", 3, 1, 3, 1, 0, 0, 0, 0], True), "give only 4"),
    (MIXED, idle(["parity", 99, 1, *[1] * 5], True), "unknown inequality"),
    (WEIGHT, idle(["parity", 99, 1, *[1] * 4], True), "unknown inequality"),
    (GC, idle(["parity", 99, 1, *[1] * 8], True), "unknown inequality"),
    (DOUBLY, idle(["parity", 99, 1, *[1] * 10], True), "unknown inequality"),
    (GC, changed(q=5), "needs q = 4"),
    (GC, changed(gc=5), "gc is like w"),
    (GC, changed(gc=1), "rows, not"),
    (DOUBLY, changed(n=10), "must be a list"),
    (DOUBLY, changed(n=[5, 5, 1], w=[4, 2, 0]), "two numbers each"),
    (DOUBLY, changed(n=[5, 0], w=[4, 0]), "n must be positive"),
    (DOUBLY, changed(w=[6, 2]), "0 <= w <= n"),
    (DOUBLY, changed(constraints=["T3_4_4 <= 1"]), "even distances"),
    (CONSTRAINED, changed(constraints=["A3 <= 3", "T3_3_4 <= 1"]), "not the proved one"),
    (CONSTRAINED, lambda c: c["constraints"].append("Y4_3 <= 1"), "only the quantities A and T"),
    (CASES, lambda c: c["cases"].remove(min(c["cases"], key=lambda case: Fraction(case["upper"]))), "is missed"),
    (CASES, changed(q=[2, 2, 2, 3, 3, 3]), "a case is about"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_forgeries(saved, name, forge, reason):
    forge(document := load(name))
    with pytest.raises(ValueError, match=re.escape(reason)) as refusal:
        check(saved(document))
    assert not isinstance(refusal.value, CannotCheck)


def test_a_marking_that_no_word_has(saved):
    idle(["shorten", 0, 1, 3, 1, 0, 1, 0, 0], True)(document := load(WEIGHT))
    assert check(saved(document)) == STATEMENTS[WEIGHT]


def test_absurd_files_get_no_verdict(saved):
    wide = by_recursions(1, space="mixed", n=48, d=2, q=[3, 4, 5] * 16, level="A4")
    idle(["empty", *[0, 0, 12, 4, 0, 0, 0] * 3])(wide)
    for document, reason in [
        (by_recursions(1, space="mixed", n=9, d=3, q=list(range(2, 11))), "8 alphabets"),
        (by_recursions(1, space="mixed", n=60, d=3, q=[2, 3, 4, 5, 6] * 12), "orbits of pairs"),
        (by_recursions(1, space="mixed", n=2, d=1, q=[2, 257]), "limits"),
        (by_recursions(1, space="doubly constant weight", n=[60, 5], d=4, w=[2, 2]), "limits"),
        (wide, "choices of tableaux"),
    ]:
        with pytest.raises(CannotCheck, match=reason):
            check(saved(document))


@pytest.mark.parametrize(
    ("name", "longer"),
    [
        ("5-3-q2x3+3x2", {"n": 6, "q": [2, 2, 2, 3, 3, 3]}),
        ("5-3-3-q3", {"n": 6}),
        ("4-3-q4-gc2", {"n": 5}),
        ("5+5-4-2+1", {"n": [6, 5]}),
    ],
)
def test_citations(saved, name, longer):
    cited = load(f"johnson-{name}")
    citation = {**cell_of(cited), "bound": cited["bound"]}
    path = saved(by_recursions(99, **cell_of(cited) | longer, premises=[citation]))
    with pytest.raises(CannotCheck, match=re.escape(f"{name}.cert")):
        check(path)
    saved(cited, f"{name}.cert")
    assert check(path).endswith("<= 99")
    with pytest.raises(ValueError, match="not about a shorter code"):
        check(saved(by_recursions(99, **cell_of(cited), premises=[citation])))


def test_a_range(saved):
    proof = by_recursions(16, space="mixed", n=7, d=3, q=[2] * 7)
    claimed = {"format": "sage_cwsdp range", "version": 1, **cell_of(proof), "size": 9, "form": "A3"}
    claimed |= {"constraints": ["A3 <= 2", "T3_3_4 <= 1"], "lower": "1", "upper": "0"}
    claimed["certificates"] = [load(CONSTRAINED)] * 2
    assert check(saved(claimed)).endswith("exactly 9 words, so there are none")
    with pytest.raises(ValueError, match="does not cover"):
        check(saved({**claimed, "constraints": ["T3_3_4 <= 1"]}))


@pytest.mark.parametrize(
    ("name", "words", "counts"),
    [
        ("5-3-q2x3+3x2", "00000 21120", True),
        ("5-3-q2x3+3x2", "00000 01122", True),
        ("5-3-q2x3+3x2", "00000 21220", False),
        ("5-3-q2x3+3x2", "00000 20020", False),
        ("5-3-3-q3", "11100 00222", True),
        ("5-3-3-q3", "11100 02222", False),
        ("4-3-q4-gc2", "0022 3311 0213", True),
        ("4-3-q4-gc2", "0011 2233 0132", True),
        ("4-3-q4-gc2", "0022 3331", False),
        ("5+5-4-2+1", "1111011000 0111100011", True),
        ("5+5-4-2+1", "1100010000 0001100001", True),
        ("5+5-4-2+1", "1111011000 0011100111", False),
        ("5+5-4-2+1", "1110011000 0011100011", False),
    ],
)
def test_where_a_code_counts(tmp_path, capsys, name, words, counts):
    (tmp_path / "code").write_text("\n".join(words.split()))
    assert main([tmp_path / "code", FOLDER / f"johnson-{name}.cert"]) == 0
    assert ("do not meet" if counts else "meets no certificate") in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "status"), [("-n5 -d3 -w3 --letters 3", 0), ("-n6", 1), ("-d4", 1), ("-w2", 1), ("--letters 4", 1)]
)
def test_the_stated_cell(tmp_path, options, status):
    (tmp_path / "code").write_text("11100\n00222")
    assert main([FOLDER / "johnson-5-3-3-q3.cert", *options.split()]) == status
    assert status or main([tmp_path / "code", *options.split()]) == 0


def test_one_file_for_a_referee(tmp_path, saved):
    (code := tmp_path / "code.txt").write_text("00000\n21120")
    assert main(["--write-standalone", tmp_path / "check.py", code, saved(load(MIXED))]) == 0
    arguments = os.environ.get("CWSDP_CHECK_PYTHON", sys.executable), "-I", "-S", tmp_path / "check.py"
    child = run(*arguments)
    assert (child.returncode, child.stderr) == (0, "") and f"2 <= {STATEMENTS[MIXED]}" in child.stdout
    code.write_text("00000\n22220")
    assert run(*arguments).returncode == 1
