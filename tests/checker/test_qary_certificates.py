"""The second checker on certificates of version 5, and on codes over q letters."""

import gzip
import json
import os
import re
import shutil
import sys
from fractions import Fraction
from itertools import product

import pytest
from helpers import DATA, run

from cwsdp_check import CannotCheck, check
from cwsdp_check.command import main

FOLDER = DATA / "second_checker" / "version5"
STATEMENTS = {
    "johnson-5-3-q3": "A_3(5,3) <= 22",
    "johnson-other-alphabet-6-3-q3": "A_3(6,3) <= 54",
    "johnson-assuming-7-5-q6": "A_6(7,5) <= 204, assuming A_5(7,5) <= 57 (given by the user)",
    "delsarte-6-4-q4": "A_4(6,4) <= 64",
    "A3-5-4-q5": "A_5(5,4) <= 25",
    "schrijver-5-3-q3": "A_3(5,3) <= 18",
    "B4-5-3-q3": "A_3(5,3) <= 18",
    "pairs-5-4-q5": "A_5(5,4) <= 25",
    "A4-5-3-q3": "A_3(5,3) <= 18",
    "A4-4-3-q6": "A_6(4,3) <= 36",
    "strengthened-A3-6-3-q3": "A_3(6,3) <= 42",
    "strengthened-A4-6-5-q4": "A_4(6,5) <= 9",
    "strengthened-premises-8-4-q3": "A_3(8,4) <= 132",
    "assuming-A3-9-6-q5": "A_5(9,6) <= 325, assuming A_5(8,6) <= 65 (published: Brouwer's table, from an undated copy)",
    "constraints-5-3-q3": "A_3(5,3) <= 12 only for codes with -2*A3 + T3_3_3 <= 0 and A3 <= 5 and Y0_1_1_1_2 <= 1",
    "cases-5-3-q3": "A_3(5,3) <= 18",
    "5-3-q3": "12 <= A3 + A5 <= 12 in A_3(5,3), for codes that have exactly 18 words",
    "binary-pairs-8-4": "A(8,4) <= 16",
    "binary-pairs-9-4-3": "A(9,4,3) <= 12",
}
FILES = {path.stem: path for path in FOLDER.iterdir()}


def load(name):
    return json.loads(gzip.decompress(FILES[name].read_bytes()))


def by_recursions(n, d, bound, space="q-ary", **others):
    document = {key: value for key, value in load("johnson-5-3-q3").items() if key != "q"}
    return {**document, "space": space, "n": n, "d": d, "bound": bound, "upper": str(bound), **others}


def assumed(n, d, bound, space="q-ary", **others):
    return {"space": space, "n": n, "d": d, "bound": bound, "source": "a guess", **others}


def add_block(document, label, rows=1):
    """Add an idle block, which leaves the value as it is."""
    document["blocks"].append({"label": label, "scale": "0", "exponents": [0] * rows, "columns": []})


def add_cut(document, label):
    document["cuts"].append(label)
    add_block(document, label)


@pytest.fixture
def saved(tmp_path):
    def save(document, name="a.cert"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", FILES)
def test_real_files(name):
    assert check(FILES[name]) == STATEMENTS[name]


KINDS = {
    "schrijver-5-3-q3": "delsarte word outside triple",
    "A4-4-3-q6": "pair empty",
    "constraints-5-3-q3": "constraint",
    "strengthened-A3-6-3-q3": "size",
    "strengthened-A4-6-5-q4": "count shorten integer capped double",
    "binary-pairs-8-4": "fourier",
    "binary-pairs-9-4-3": "empty",
}


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in KINDS for kind in KINDS[name].split()])
def test_every_kind_of_block_counts(saved, name, kind):
    document = load(name)
    for block in document["blocks"]:
        if block["label"][0] == kind:
            block["scale"] = str(2 * Fraction(block["scale"]))
    with pytest.raises(ValueError, match=r"dual inequality fails|not the proved one|not refuted"):
        check(saved(document))


# A label that holds in A_3(5,3), the place of a number in it, a worse number, and the reason.
@pytest.mark.parametrize(
    ("label", "place", "worse", "reason"),
    [
        (["count", 4, 5, 0, 5], 1, 3, "give only 4"),
        (["count", 99, 5, 1, 4], 4, 3, "no word has that type"),
        (["count", 99, 2, 3, 1, 1, 1, 1, 1], 4, 2, "do not fit"),
        (["count", 99, 2, 3, 1, 1, 1, 1, 1], 2, 3, "do not divide 5 points"),
        (["shorten", 9, 5, 0, 1], 1, 8, "give only 9"),
        (["shorten", 3, 5, 1, 1], 4, 0, "give only 9"),
        (["shorten", 99, 5, 1, 1], 4, -1, "do not fit"),
        (["shorten", 99, 2, 0, 0, 0, 3, *[0] * 15], 21, 1, "class that has no letters"),
        (["size", 19, 5], 1, 18, "size 18 is not refuted"),
        (["integer", 2, 5], 2, 6, "do not fit"),
        (["capped", 9, 2, 1], 1, 8, "give only 9"),
        (["double", 1, 3, 1], 3, -1, "do not fit"),
    ],
)
def test_false_inequalities(saved, label, place, worse, reason):
    add_cut(document := load("B4-5-3-q3"), label)
    assert check(saved(document)) == "A_3(5,3) <= 18"
    add_cut(document, [*label[:place], worse, *label[place + 1 :]])
    with pytest.raises(ValueError, match=reason):
        check(saved(document))


@pytest.mark.parametrize(
    ("name", "label", "reason"),
    [
        ("B4-5-3-q3", ["delsarte", 6], "no such block"),
        ("B4-5-3-q3", ["word", 5, 0], "wrong length"),
        ("B4-5-3-q3", ["word", 2, 3, 0], "no partition"),
        ("B4-5-3-q3", ["word", 6, 0, -1], "do not divide 5 points"),
        ("B4-5-3-q3", ["word", 4, 0, 0], "do not divide 5 points"),
        ("B4-5-3-q3", ["pair", 2, 3, 0, 0, 2, 0, 0, 0, 1], "no two code words"),
        ("B4-5-3-q3", ["pair", 3, 1, 0, 0, 4, 0, 0, 0, 1], "do not divide 2 points"),
        ("B4-5-3-q3", ["pair", 3, 2, 0, 0, 2, 0, 0, 1, 1], "no standard component"),
        ("B4-5-3-q3", ["pair", 3, 2, 0, 0, 3, 0, 0, 0, 2], "must be 1 or -1"),
        ("B4-5-3-q3", ["pair", 3, 2, 0, 0, 0, 3, 0, 0, 1], "no partition"),
        ("B4-5-3-q3", ["empty", 5, 0, 0, 0, 0, 0, 0], "neither to the level"),
        ("A4-5-3-q3", ["empty", 0, 0, 0, 0, 0, 0, 5], "no symmetric component"),
        ("A4-5-3-q3", ["empty", 0, 0, 0, 0, 0, 5, 0], "has 0 rows, not 1"),
        ("A4-5-3-q3", ["empty", 5, 0, 0, 0], "wrong length"),
        ("A4-5-3-q3", ["fourier", 0, 0, 0], "neither to the level"),
        ("pairs-5-4-q5", ["pair", 5, 0, 0, 0, 0, 0, 0, 5, 1], "neither to the level"),
        ("binary-pairs-8-4", ["pair", 4, 0, 0, 0, 0, 1], "neither to the level"),
        ("schrijver-5-3-q3", ["triple", 0, 1, 1, 1, 1, 2], "do not divide 5 points"),
        ("schrijver-5-3-q3", ["triple", 0, 1, 1, 1, 1, 1, 0, 0, 0], "no such block"),
    ],
)
def test_false_blocks(saved, name, label, reason):
    add_block(document := load(name), label)
    with pytest.raises(ValueError, match=reason):
        check(saved(document))


def as_constant_weight(document):
    document.update(space="constant weight", w=document.pop("q"))


def constrained(text):
    return lambda document: document["constraints"].append(text)


FORGERIES = [
    ("johnson-5-3-q3", lambda c: c.update(bound=21, upper="21"), "give only 22"),
    ("johnson-5-3-q3", lambda c: c.update(q=4), "give only 64"),
    ("johnson-5-3-q3", lambda c: c.update(q=2), "q >= 3"),
    ("johnson-5-3-q3", lambda c: c.update(q="3"), "q >= 3"),
    ("johnson-5-3-q3", lambda c: c.update(w=3), "unknown fields ['w']"),
    ("johnson-5-3-q3", lambda c: c.update(space="unrestricted"), "unknown fields ['q']"),
    ("johnson-5-3-q3", lambda c: c.update(space=["q-ary"]), "unknown space"),
    ("johnson-5-3-q3", lambda c: c.update(version=4), "needs version 5"),
    ("binary-pairs-8-4", lambda c: c.update(version=4), "needs version 5"),
    ("binary-pairs-8-4", lambda c: c.update(version=4, level="A4", premises=[load("A3-5-4-q5")]), "needs version 5"),
    ("johnson-other-alphabet-6-3-q3", lambda c: c["premises"].pop(0), "give only"),
    ("johnson-assuming-7-5-q6", lambda c: c.update(bound=203, upper="203"), "give only 204"),
    ("johnson-assuming-7-5-q6", lambda c: as_constant_weight(c["assumptions"][0]), "give only"),
    ("strengthened-premises-8-4-q3", lambda c: c.update(premises=[]), "it needs the bound 44"),
    ("assuming-A3-9-6-q5", lambda c: c["assumptions"][0].update(q=4), "it needs the bound"),
    ("delsarte-6-4-q4", lambda c: c.update(q=5), "dual inequality fails"),
    ("delsarte-6-4-q4", lambda c: c.update(d=3), "dual inequality fails"),
    ("A4-4-3-q6", lambda c: c.update(q=7), "dual inequality fails"),
    ("A4-4-3-q6", lambda c: c.update(d=2), "rows, not"),
    ("A4-4-3-q6", lambda c: c.update(level="B5"), "only for binary codes"),
    ("A4-4-3-q6", lambda c: c.update(level="A5b1"), "only for binary codes"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["anticode", 1, 5, 5, 0]), "unknown inequality"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["parity", 26, 1, 0, 0, 0, 0, 1]), "needs version 6"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["shorten", 99, 5, 1]), "wrong length"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["size", 99]), "needs a fixed word"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["size", 99, 2, 3]), "not the distinct words of a code"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["size", 99, 5, 0]), "not the distinct words of a code"),
    ("A3-5-4-q5", lambda c: add_cut(c, ["double", 1, 3, 1]), "more words than"),
    ("strengthened-A3-6-3-q3", constrained("A3 <= 99"), "under constraints"),
    ("constraints-5-3-q3", lambda c: c["constraints"].__setitem__(1, "A3 <= 6"), "not the proved one"),
    ("constraints-5-3-q3", constrained("T3_3_6 <= 1"), "distances from 1 to n"),
    ("constraints-5-3-q3", constrained("Y1_1_1_2 <= 1"), "counts of two to four words"),
    ("constraints-5-3-q3", constrained("Y2_3_0_0_0 <= 1"), "repeats a word"),
    ("constraints-5-3-q3", constrained("Y" + "0_" * 14 + "5 <= 1"), "more than 3 letters"),
    ("cases-5-3-q3", lambda c: c["cases"].pop(0), "A3 = 0 is missed"),
    ("cases-5-3-q3", lambda c: c["cases"][0].update(constraints=[]), "rows, not"),
    ("cases-5-3-q3", lambda c: c["cases"][1].update(premises=[]), "A3 = 1/11 is missed"),
    ("cases-5-3-q3", lambda c: c.update(q=4), "a case is about A_3(5,3), not A_4(5,3)"),
    ("cases-5-3-q3", as_constant_weight, "a case is about A_3(5,3), not A(5,3,3)"),
    ("5-3-q3", lambda c: c.update(lower="13"), "does not cover"),
    ("5-3-q3", lambda c: c.update(q=4), "is about A_3(5,3), not A_4(5,3)"),
    ("5-3-q3", as_constant_weight, "is about A_3(5,3), not A(5,3,3)"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_forgeries(saved, name, forge, reason):
    forge(document := load(name))
    with pytest.raises(ValueError, match=re.escape(reason)):
        check(saved(document))


CELLS = [{"space": "q-ary", "q": 4}, {"space": "constant weight", "w": 4}, {"space": "unrestricted"}]


@pytest.mark.parametrize(("own", "other"), [(0, 1), (0, 2), (1, 0), (2, 0)])
def test_binary_and_q_ary_bounds_do_not_mix(saved, own, other):
    check(saved(by_recursions(8, 4, 9, **CELLS[own], assumptions=[assumed(8, 4, 9, **CELLS[own])])))
    with pytest.raises(ValueError, match="give only"):
        check(saved(by_recursions(8, 4, 9, **CELLS[own], assumptions=[assumed(8, 4, 9, **CELLS[other])])))


def test_an_assumption_is_passed_on_with_its_alphabet(saved):
    premise = by_recursions(8, 4, 9, q=4, assumptions=[assumed(8, 4, 9, **CELLS[0])])
    with pytest.raises(ValueError, match="does not list its assumption A_4"):
        check(saved(by_recursions(9, 4, 36, q=4, premises=[premise], assumptions=[assumed(8, 4, 9, **CELLS[1])])))


def test_citations(saved):
    citation = {"space": "q-ary", "n": 5, "d": 3, "q": 3, "bound": 18}
    path = saved(by_recursions(6, 3, 54, q=3, premises=[citation]))
    with pytest.raises(CannotCheck, match=r"5-3-q3\.cert"):
        check(path)
    saved(load("schrijver-5-3-q3"), "5-3-q3.cert")
    assert check(path) == "A_3(6,3) <= 54"
    saved(by_recursions(5, 3, 2, "constant weight", w=3), "5-3-q3.cert")
    with pytest.raises(ValueError, match=re.escape("is about A(5,3,3)")):
        check(path)
    with pytest.raises(ValueError, match="not about a shorter code"):
        check(saved(by_recursions(5, 3, 75, q=4, premises=[citation])))


def test_absurd_files_get_no_verdict(saved):
    counting, expanding = (by_recursions(64, 2, 1, q=4, level="pairs") for _ in range(2))
    add_cut(counting, ["count", 1, 8, 12, 12, 12, 20, *[4] * 11, *[5] * 4])
    expanding["blocks"].append({"label": ["empty", *[0] * 6, 64], "scale": "1", "exponents": [0], "columns": [[1]]})
    for document, reason in [
        (by_recursions(5, 3, 1, q=10**99), "limits"),
        (by_recursions(65, 3, 1, q=3), "limits"),
        (by_recursions(31, 3, 1, q=256), "limits"),
        (counting, "profiles"),
        (by_recursions(5, 3, 22, q=3, premises=[counting]), "profiles"),
        (expanding, "left out"),
    ]:
        with pytest.raises(CannotCheck, match=reason):
            check(saved(document))


TETRACODE = [f"{a}{b}{(a + b) % 3}{(a + 2 * b) % 3}" for a, b in product(range(3), repeat=2)]
LATIN = [f"{a} {b} {(a + b) % 12}" for a, b in product(range(12), repeat=2)]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(words, *arguments):
        (tmp_path / "code").write_text("\n".join(words))
        return main(["-q", "code", *arguments]), capsys.readouterr().out.splitlines()

    return call


@pytest.mark.parametrize(
    ("words", "proof", "first", "last"),
    [
        (TETRACODE, by_recursions(4, 3, 9, q=3), "A_3(4,3) >= 9", "meet: A_3(4,3) = 9"),
        (TETRACODE, by_recursions(4, 3, 16, q=4), "A_4(4,3) >= 9", "do not meet: 9 <= A_4(4,3) <= 16"),
        (TETRACODE, by_recursions(4, 4, 3, q=3), "A_3(4,3) >= 9", "meets no certificate"),
        (TETRACODE, by_recursions(3, 2, 9, q=3), "A_3(4,3) >= 9", "meets no certificate"),
        (["000", "111"], by_recursions(3, 3, 3, q=3), "A(3,3) >= 2", "do not meet: 2 <= A_3(3,3) <= 3"),
        (["012"], by_recursions(3, 9, 1, q=3), "A_3(3,3) >= 1", "meet: A_3(3,9) = 1"),
        (LATIN, by_recursions(3, 2, 144, q=12), "A_12(3,2) >= 144", "meet: A_12(3,2) = 144"),
    ],
)
def test_a_code_with_a_certificate(command, saved, words, proof, first, last):
    status, lines = command(words, saved(proof))
    assert status == 0 and lines[0] == f"code proves {first}" and last in lines[-1]


def test_a_code_counts_only_where_its_letters_exist(command, saved):
    proofs = by_recursions(3, 3, 4, q=4), by_recursions(3, 3, 3, q=3), by_recursions(3, 3, 2, "unrestricted")
    status, lines = command(["000", "111", "222", "333"], *map(saved, proofs, "abc"))
    assert status == 0 and len(lines) == 5 and lines[-1].endswith("meet: A_4(3,3) = 4")


@pytest.mark.parametrize(
    ("words", "options", "reason"),
    [
        (TETRACODE, "", "line 2 has the symbol '2', but the words must be of 0 and 1; --letters allows more"),
        (["012", "013"], "--letters 3", "line 2 has the symbol '3'"),
        (["012", "01"], "--letters 3", "line 2 has 2 letters, but line 1 has 3"),
        (["012", "022"], "--letters 3 -d 2", "the words on lines 1 and 2 are at distance 1, below 2"),
        (LATIN, "--letters 11", "line 12 must have numbers from 0 to 10"),
        (["012"], "--letters 20", "line 1 must have numbers from 0 to 19"),
    ],
)
def test_invalid_codes(command, words, options, reason):
    status, (line,) = command(words, *options.split())
    assert status == 1 and line.startswith(f"code is INVALID: {reason}")


def test_the_stated_letters(command, saved):
    proof = saved(by_recursions(4, 3, 9, q=3))
    assert command(TETRACODE, "--letters", "3") == (0, ["code proves A_3(4,3) >= 9"])
    assert command(TETRACODE, "--letters", "3", "-n4", "-d3", proof)[0] == 0
    for option, stated in ("--letters=4", "A_4(4,3)"), ("--letters=2", "A(4,3)"), ("-w3", "A(4,3,3)"):
        status, lines = command(TETRACODE, option, proof)
        assert status == 1 and lines[1].endswith(f"it is about A_3(4,3), not {stated}")
    for wrong in ["--letters=1"], ["-q", "3"]:
        with pytest.raises(SystemExit, match="2"):
            command(TETRACODE, *wrong)


def test_one_file_for_a_referee(tmp_path, saved):
    (tmp_path / "code.txt").write_text("\n".join(TETRACODE))
    proof, script = saved(by_recursions(4, 3, 9, q=3)), tmp_path / "check.py"
    others = [shutil.copy(FILES[name], tmp_path) for name in ("A4-5-3-q3", "strengthened-A3-6-3-q3")]
    assert main(["--write-standalone", script, "code.txt", proof, *others]) == 0
    arguments = os.environ.get("CWSDP_CHECK_PYTHON", sys.executable), "-I", "-S", script
    child = run(*arguments)
    assert (child.returncode, child.stderr) == (0, "") and "meet: A_3(4,3) = 9" in child.stdout
    for path in proof, *others:
        os.remove(path)
    assert run(*arguments).returncode == 2
