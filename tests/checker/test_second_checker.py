"""The second checker, on stored certificates, on forged ones, and on the sums of its blocks over real codes."""

import gzip
import json
import random
import re
import shutil
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import comb, factorial, prod

import pytest
from helpers import DATA, ROOT, run

from cwsdp_check import check, proof, tableaux
from cwsdp_check.command import main
from cwsdp_check.document import Cell
from cwsdp_check.inequalities import Inequalities
from cwsdp_check.johnson import Recursions
from cwsdp_check.space import Space

FORMATS = DATA / "formats"
SAMPLES = {path.stem: path for path in [*FORMATS.glob("*.cert"), *(DATA / "second_checker").glob("*.cert")]}
STATEMENTS = {
    "johnson-8-4-4": "A(8,4,4) <= 14",
    "v1-johnson": "A(23,8,11) <= 1325",
    "v2-repeated-premise": "A(19,6,7) <= 552",
    "v1-delsarte": "A(17,6,7) <= 249",
    "A4-7-9-3": "A(7,9,3) <= 1",
    "A3-8-4-4": "A(8,4,4) <= 14",
    "v1-schrijver": "A(10,4,5) <= 36",
    "v1-B4": "A(12,4,6) <= 132",
    "v1-A4": "A(11,4,4) <= 37",
    "A4-8-4-4": "A(8,4,4) <= 14",
    "v1-B5": "A(11,4,3) <= 17",
    "B5-8-4-4": "A(8,4,4) <= 14",
    "v1-A3-strengthened": "A(25,10,11) <= 378",
    "A4-11-4-4-strengthened": "A(11,4,4) <= 35",
    "delsarte-26-8-7-strengthened": "A(26,8,7) <= 370",
    "v1-A3-conditional": "A(22,8,10) <= 616 only for codes with A14 == 0",
    "A3-12-4-5-conditional": "A(12,4,5) <= 62 only for codes with A4 + 2*A6 <= 60 and A8 >= 5 and A10 == 1",
    "A4-10-4-4-conditional": "A(10,4,4) <= 15 only for codes with A4 - A8 <= 12 and A6 <= 14 and A8 == 0",
    "delsarte-12-4-5-contradictory": "A(12,4,5) <= 0 only for codes with A4 >= 500",
    "johnson-17-6": "A(17,6) <= 427",
    "johnson-16-3": "A(16,3) <= 3604",
    "delsarte-9-5": "A(9,5) <= 6",
    "A3-8-4": "A(8,4) <= 16",
    "schrijver-8-4": "A(8,4) <= 16",
    "B4-8-4": "A(8,4) <= 16",
    "v3-A4": "A(13,6) <= 32",
    "B5-8-4": "A(8,4) <= 16",
    "A5-7-4": "A(7,4) <= 8",
    "v3-A5b1": "A(9,4) <= 20",
    "v3-strengthened": "A(17,6) <= 340",
    "A3-11-4-strengthened": "A(11,4) <= 80",
    "A4-10-4-strengthened": "A(10,4) <= 40",
    "B5-9-3-conditional": "A(9,3) <= 8 only for even codes of length 10 "
    "with 0 <= 1 and -A2 + A6 <= 0 and A8 + A10 <= 0",
}


def load(name):
    return json.loads(gzip.decompress(SAMPLES.get(name, name).read_bytes()))


def with_cut(document, label, rows=1):
    """The certificate with a further, idle inequality, which leaves its value as it is."""
    block = {"label": label, "scale": "0", "exponents": [0] * rows, "columns": []}
    return {**document, "cuts": [*document["cuts"], label], "blocks": [*document["blocks"], block]}


@pytest.mark.parametrize("name", STATEMENTS)
def test_real_certificates(name):
    assert check(SAMPLES[name]) == STATEMENTS[name]


KINDS = {
    "v1-schrijver": "delsarte word outside triple",
    "v1-B5": "pair three empty",
    "A3-12-4-5-conditional": "constraint",
    "schrijver-8-4": "delsarte word outside triple",
    "B5-8-4": "pair three fourier",
    "A5-7-4": "anchored",
    "v3-strengthened": "count sphere anticode integer parity",
    "A3-11-4-strengthened": "shorten size local",
    "v1-A3-strengthened": "count anticode",
    "A4-11-4-4-strengthened": "local capped double",
    "delsarte-26-8-7-strengthened": "degree",
}


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in KINDS for kind in KINDS[name].split()])
def test_every_kind_of_block_counts(checked, name, kind):
    document = load(name)
    for block in document["blocks"]:
        if block["label"][0] == kind:
            block["scale"] = str(2 * Fraction(block["scale"]))
    with pytest.raises(ValueError, match=r"dual inequality fails|not the proved one|not refuted"):
        checked(document)


# A sample, a label that holds there with nothing to spare, the place of a number in it, a worse number, and the reason.
@pytest.mark.parametrize(
    ("name", "label", "place", "worse", "reason"),
    [
        ("A3-8-4-4", ["count", 12, 4, 4, 2, 2], 1, 11, "give only 12"),
        ("A3-8-4-4", ["count", 12, 4, 4, 2, 2], 5, 1, "no word has that type"),
        ("A3-8-4-4", ["count", 12, 4, 4, 2, 2], 2, 5, "do not divide 8 points"),
        ("A3-8-4-4", ["shorten", 7, 4, 4, 1, 0, 0, 0], 1, 6, "give only 7"),
        ("A3-8-4-4", ["shorten", 7, 4, 4, 1, 0, 0, 0], 6, -1, "do not fit"),
        ("A3-8-4-4", ["anticode", 1, 4, 4, 3, 2], 5, 1, "two of its words"),
        ("A3-8-4-4", ["sphere", 4, 2, 4, 4, 3, 1], 1, 3, "give only 4"),
        ("A3-8-4-4", ["sphere", 4, 2, 4, 4, 3, 1], 2, 1, "below d/2"),
        ("A3-8-4-4", ["size", 15, 4, 4], 1, 14, "size 14 is not refuted"),
        ("A3-8-4-4", ["parity", 15, 1, 0, 0, 0, 0, 0, 0, 0, 1], 1, 14, "size 14 is not refuted"),
        ("A3-8-4-4", ["local", 7, 8, 1, 0, 0, 0, 0], 1, 6, "give only 7"),
        ("A3-8-4-4", ["integer", 7, 4, 4, 1, 0, 0, 0], 4, 5, "do not fit"),
        ("A4-8-4-4", ["capped", 7, 2, 8, 1, 0], 1, 6, "give only 7"),
        ("A4-8-4-4", ["double", 1, 3, 8, 1, 0], 5, 8, "do not fit"),
        ("A3-8-4", ["count", 14, 8, 0, 4, 0], 1, 13, "give only 14"),
        ("A3-8-4", ["shorten", 8, 8, 0, 0, 0, 1, 0], 1, 7, "give only 8"),
        ("A3-8-4", ["anticode", 1, 8, 0, 7, 0], 4, 6, "two of its words"),
        ("A3-8-4", ["sphere", 8, 3, 8, 0, 1, 0], 1, 7, "give only 8"),
        ("A3-8-4", ["size", 17, 8, 0], 1, 16, "size 16 is not refuted"),
        ("A3-8-4", ["parity", 17, 1, 0, 0, 0, 0, 0, 0, 0, 1], 1, 18, "whose floor is 17"),
        ("A3-8-4", ["parity", 17, 1, 0, 0, 0, 0, 0, 0, 0, 1], 3, 2, "do not have r bits"),
        ("B4-8-4", ["capped", 8, 2, 8, 0, 1], 1, 7, "give only 8"),
    ],
)
def test_false_inequalities(checked, name, label, place, worse, reason):
    document = load(name)
    rows = 2 if label[0] == "local" else 1
    assert checked(with_cut(document, label, rows)) == STATEMENTS[name]
    with pytest.raises(ValueError, match=reason):
        checked(with_cut(document, [*label[:place], worse, *label[place + 1 :]], rows))


def test_assumed_sizes_must_agree(checked):
    def parity(size):
        return ["parity", size, 1, 0, 0, 0, 0, 0, 0, 0, 1]

    document = {**with_cut(load("A3-8-4"), parity(18)), "upper": "17", "bound": 17}
    assert checked(with_cut(document, ["size", 19, 8, 0])) == "A(8,4) <= 17"
    for other in parity(19), ["size", 17, 8, 0]:
        with pytest.raises(ValueError, match="least of the assumed sizes"):
            checked(with_cut(document, other))
    for label in parity(17), ["size", 17, 8, 0]:
        with pytest.raises(ValueError, match="under constraints"):
            checked({**with_cut(load("A3-8-4"), label), "constraints": ["A4 <= 99"]})


DEGREE = ["degree", 370, 45, 10, 2, 0, 0, 0, 1, 2, 0, 1, 0]  # that of the sample on A(26,8,7), with 23 busy points


def by_degrees(n, d, w, label, premises=()):
    """A certificate whose only block is that inequality."""
    block = {"label": label, "scale": "1", "exponents": [0], "columns": [[1]]}
    own = {"n": n, "d": d, "w": w, "bound": label[1], "upper": str(label[1]), "premises": list(premises)}
    return {**load("delsarte-26-8-7-strengthened"), **own, "cuts": [label], "blocks": [block]}


@pytest.mark.parametrize(("place", "step"), [*product(range(1, len(DEGREE)), (-1, 1))])
def test_degree_with_one_number_changed(checked, place, step):
    label = [*DEGREE[:place], DEGREE[place] + step, *DEGREE[place + 1 :]]
    assert checked(by_degrees(26, 8, 7, DEGREE)) == "A(26,8,7) <= 370"
    with pytest.raises(ValueError, match="negative number" if label[place] < 0 else "does not refute"):
        checked(by_degrees(26, 8, 7, label))


@pytest.mark.parametrize(
    ("label", "reason"),
    [
        (DEGREE[:1], "wrong length"),
        (DEGREE[:2], "wrong length"),
        (DEGREE[:-1], "wrong length"),
        ([*DEGREE, 0], "wrong length"),
        (DEGREE[:3], "does not refute 371 words"),
        (["degree", 370, 0], "give 0 <= 0"),
        (["degree", -1, *DEGREE[2:]], "negative number"),
        (["degree", 370, -45, *DEGREE[3:]], "negative number"),
        ([*DEGREE, -1, 0, 0, 0, 0], "negative number"),
        ([*DEGREE, 0, 12, 12, 0, 0], "do not fit"),
        ([*DEGREE, 0, 0, 0, 2, 2], "do not fit"),
    ],
)
def test_malformed_degree(checked, label, reason):
    document = by_degrees(26, 8, 7, [*DEGREE, 1, 12, 11, 2, 1])  # a further term, which just fits and matches no word
    assert checked(document) == "A(26,8,7) <= 370"
    with pytest.raises(ValueError, match=reason):
        checked(with_cut(document, label))


def test_degree_in_the_wrong_space(checked):
    assert checked(by_degrees(26, 7, 19, DEGREE)) == "A(26,7,19) <= 370"  # the same programs' parameters
    for document, reason in [
        (with_cut(load("A3-8-4"), DEGREE), "only for constant weight"),
        (by_degrees(26, 6, 7, DEGREE), "does not refute"),
        (by_degrees(0, 2, 0, ["degree", 1, 0]), "needs a point"),
    ]:
        with pytest.raises(ValueError, match=reason):
            checked(document)


def test_degree_needs_its_premise(checked):
    """Among 561 words in (18,6,8), some point lies in 250, and the premise is A(17,6,7) <= 249."""
    label, premise = ["degree", 560, 1, 1, 1, 0, 0, 0], load("v1-delsarte")
    weaker = {**premise, "level": "johnson", "bound": 250, "upper": "250", "blocks": [], "premises": [premise]}
    assert checked(by_degrees(18, 6, 8, label, [premise])) == "A(18,6,8) <= 560"
    for premises, reason in [
        ([], "does not refute 561 words"),
        ([weaker], "does not refute 561 words: the recursions and premises give 0 <= 0"),
        ([{**premise, "constraints": ["A6 <= 999"]}], "is conditional"),
    ]:
        with pytest.raises(ValueError, match=reason):
            checked(by_degrees(18, 6, 8, label, premises))


@pytest.mark.parametrize(("n", "w", "size"), [(7, 3, 6), (7, 3, 7), (8, 4, 13), (9, 3, 11), (9, 4, 17)])
def test_degree_agrees_with_a_count_of_markings(n, w, size):
    """Codes of these sizes exist, so every label is refused. Compare the sides in the reason with a count."""
    recursions, rng = Recursions(4, []), random.Random(1)
    inequalities = Inequalities(Space(Cell(n, 4, w)), recursions, 2)
    q, r = divmod(size * w, n)
    busy, words = set(range(r)), [set(word) for word in combinations(range(n), w)]
    markings = {}
    for values in product("10*", repeat=n):
        ones, zeros = ({p for p in range(n) if values[p] == value} for value in "10")
        if len(ones | zeros) <= 3:
            kind = len(ones & busy), len(zeros & busy), len(ones - busy), len(zeros - busy)
            markings.setdefault(kind, []).append((ones, zeros))
    for kind, chosen in markings.items():
        m, multiplier = rng.randrange(9), rng.randrange(1, 9)
        matches = [sum(ones <= word and not zeros & word for ones, zeros in chosen) for word in words]
        left = size * min(multiplier * f - m * len(word & busy) for f, word in zip(matches, words, strict=True))
        most = sum(recursions.code(n - len(ones | zeros), w - len(ones)) for ones, zeros in chosen)
        with pytest.raises(ValueError, match=f"give {left} <= {multiplier * most - m * r * (q + 1)}$"):
            inequalities.linear(("degree", size - 1, m, multiplier, *kind))


def relabel(document, old, new):
    next(block for block in document["blocks"] if block["label"] == old)["label"] = new


FORGERIES = [
    ("johnson-17-6", lambda c: c.update(bound=426, upper="426"), "give only 427"),
    ("johnson-8-4-4", lambda c: c.update(bound=13, upper="13"), "give only 14"),
    ("v1-johnson", lambda c: c.update(premises=[]), "give only"),
    ("v1-johnson", lambda c: c.update(d=6), "give only"),
    ("v1-johnson", lambda c: c["premises"][0].update(bound=600, upper="600"), "the premise A(22,8,10) <= 600"),
    ("v1-johnson", lambda c: c.update(premises=[load("v1-A3-conditional")]), "is conditional"),
    ("v1-johnson", lambda c: c["premises"].append(load("A3-8-4")), "needs version 3"),
    ("v1-A3-strengthened", lambda c: c.update(premises=[]), "give only"),
    ("v1-A3-strengthened", lambda c: c.update(cuts=[]), "nor to the cuts"),
    ("v2-repeated-premise", lambda c: c["premises"].reverse(), "the cited file 17-6-7.cert"),
    ("v2-repeated-premise", lambda c: c["premises"][1].update(bound=227), "the cited file 17-6-7.cert"),
    ("v2-repeated-premise", lambda c: c.update(version=1), "needs version 2"),
    ("v2-repeated-premise", lambda c: c.update(version=3, space="constant weight"), "lacks the fields ['space']"),
    ("v1-A3-conditional", lambda c: c.update(constraints=[]), "rows, not"),
    ("v1-A3-conditional", lambda c: c.update(constraints=["A14 >= 0"]), "rows, not"),
    ("v1-A3-conditional", lambda c: c.update(constraints=["A14 - A12 <= 0"]), "rows, not"),
    ("v1-A3-conditional", lambda c: c.update(constraints=["A14 < 0"]), "cannot read"),
    ("A3-12-4-5-conditional", lambda c: c.update(constraints=[]), "no such constraint"),
    ("A3-12-4-5-conditional", lambda c: c["constraints"].__setitem__(0, "A4 + 2*A6 <= 61"), "not the proved one"),
    ("A3-8-4", lambda c: c.update(bound=15), "not the floor"),
    ("A3-8-4", lambda c: c.update(bound=15, upper="15"), "not the proved one"),
    ("A3-8-4", lambda c: c.update(n=9), "has 2 rows, not 1"),
    ("v1-delsarte", lambda c: c.update(d=4), "dual inequality fails"),
    ("A3-8-4", lambda c: c.update(w=4), "unknown fields ['w']"),
    ("A3-8-4", lambda c: c.update(space="ternary"), "unknown space"),
    ("A3-8-4", lambda c: c.update(version=7), "unknown version"),
    ("A3-8-4", lambda c: c.update(level="A6"), "unknown level"),
    ("A3-8-4", lambda c: c.update(level="delsarte"), "neither to the level"),
    ("A3-8-4", lambda c: c.update(d=True), "list of int"),
    ("A3-8-4", lambda c: c.update(d=4.0), "not an integer"),
    ("A3-8-4", lambda c: c.update(cuts=[["magic", 1]]), "unknown inequality"),
    ("A3-8-4", lambda c: c.update(cuts=[["size", 17, 8, 0]]), "has no block"),
    ("A3-8-4", lambda c: c.update(with_cut(c, ["double", 1, 3, 8, 0, 1])), "more words than"),
    ("A3-8-4", lambda c: c.update(with_cut(c, ["size", 17, 6, 0, 2, 0])), "not the distinct words of a code"),
    ("A3-8-4", lambda c: c["blocks"].append(c["blocks"][0]), "given twice"),
    ("A3-8-4", lambda c: c["blocks"][0].update(scale="-1"), "fraction p/q >= 0"),
    ("A3-8-4", lambda c: c["blocks"][0].update(scale="1/0"), "fraction p/q >= 0"),
    ("A3-8-4", lambda c: c["blocks"][0].update(exponents=[10**12]), "huge exponent"),
    ("A3-8-4", lambda c: c["blocks"][0].update(columns=[[1, 1]]), "too long a column"),
    ("A3-8-4", lambda c: relabel(c, ["delsarte", 1], ["delsarte", -1]), "no such block"),
    ("A3-8-4", lambda c: relabel(c, ["word", 1, 0], ["word", -1, 0]), "does not fit"),
    ("A3-8-4-4", lambda c: relabel(c, ["word", 0, 0, 1], ["word", 0, 0, 2]), "needs 1 signs"),
    ("A4-8-4-4", lambda c: relabel(c, ["empty", 7, 1, 0, 0], ["empty", 1, 7, 0, 0]), "no partition"),
    ("A4-8-4-4", lambda c: c.update(level="A5"), "only for A(n,d)"),
    ("v3-A5b1", lambda c: c.update(level="A5b0"), "neither to the level"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_forgeries(checked, name, forge, reason):
    forge(document := load(name))
    with pytest.raises(ValueError, match=re.escape(reason)):
        checked(document)


@pytest.mark.parametrize(
    "damage",
    [
        lambda packed: packed[:-3],
        lambda packed: packed[:99] + b"\0\0" + packed[101:],
        lambda packed: b"",
        lambda packed: b"[" * 10**5,
        lambda packed: b'{"bound": 1, ' + gzip.decompress(packed)[1:],
    ],
)
def test_damaged_files(tmp_path, capsys, damage):
    (path := tmp_path / "a.cert").write_bytes(damage(SAMPLES["A3-8-4"].read_bytes()))
    assert main([str(path)]) == 1 and "is INVALID" in capsys.readouterr().out


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMATS / "v2-folder", tmp_path / "folder")


def test_each_premise_is_checked_once(folder, monkeypatch):
    seen, verify = [], proof.verify
    monkeypatch.setattr("cwsdp_check.run.verify", lambda step: verify(step) or seen.append(step.claim.bound))
    assert main(["-j1", *sorted(folder.iterdir(), reverse=True), SAMPLES["v2-repeated-premise"]]) == 0
    assert seen == [228, 349, 828, 552]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"bound": 200, "upper": "200"}, "the premise A(17,6,7) <= 200"),
        ({"bound": 229, "upper": "229"}, "claims 229, not 228"),
        ({"w": 6}, "is about A(17,6,6)"),
        ({"constraints": ["A6 <= 999"]}, "is conditional"),
        ({"version": 2, "premises": [{"n": 17, "d": 6, "w": 7, "bound": 228}]}, "not about a shorter code"),
    ],
)
def test_forged_cited_files(folder, change, reason):
    (folder / "17-6-7.cert").write_text(json.dumps({**load(folder / "17-6-7.cert"), **change}))
    with pytest.raises(ValueError, match=re.escape(reason)):
        check(folder / "19-6-8.cert")


def test_a_circle_through_a_longer_premise(folder):
    forged = {**load(folder / "17-6-7.cert"), "version": 2, "premises": [load(folder / "18-6-7.cert")]}
    (folder / "17-6-7.cert").write_text(json.dumps(forged))
    with pytest.raises(ValueError, match="rests on itself"):
        check(folder / "17-6-7.cert")


def test_the_command_needs_only_the_standard_library(tmp_path):
    paths = SAMPLES["A4-8-4-4"], tmp_path / "missing.cert", SAMPLES["A5-7-4"]
    child = run(sys.executable, "-E", "-S", "-m", "cwsdp_check", "--quiet", *paths, cwd=ROOT)
    first, second, third = child.stdout.splitlines()
    assert (first, third) == (f"{paths[0]} proves A(8,4,4) <= 14", f"{paths[2]} proves A(7,4) <= 8")
    assert second.startswith(f"could not check {paths[1]}: ") and child.returncode == 2


def test_both_checkers_on_a_folder(folder):
    (folder / "19-6-8.cert").write_text(json.dumps({**load(folder / "19-6-8.cert"), "bound": 827, "upper": "827"}))
    child = run(sys.executable, ROOT / "records" / "verify_all.py", *sorted(folder.iterdir()), folder / "missing.cert")
    *lines, times, last = child.stdout.splitlines()
    assert lines[1] == "18-6-7.cert proves A(18,6,7) <= 349, and the second checker agrees"
    assert re.fullmatch(r"19-6-8.cert is INVALID: .+; the second checker says: .* give only 828", lines[2])
    assert times.startswith("processor time: ") and last == "2 of 4 certificates are valid" and child.returncode == 1


def tableau_vector(shape, tableau):
    """The vector of a tableau by its definition, as coefficients of words: permute the rows, then the columns."""
    rows = [[j] * length for j, length in enumerate(shape)]
    for (j, i), c in zip(tableaux.MOVES, tableau, strict=True):
        rows[j] = rows[j][c:] + [i] * c
    vector = Counter()
    for filling in product(*(set(permutations(row)) for row in rows)):
        columns = [[row[c] for row in filling if c < len(row)] for c in range(shape[0])]
        for orders in product(*(permutations(range(len(column))) for column in columns)):
            word = tuple(column[r] for column, order in zip(columns, orders, strict=True) for r in order)
            vector[word] += (-1) ** sum(a > b for order in orders for a, b in combinations(order, 2))
    return vector


@pytest.mark.parametrize("shape", [(4, 1, 1, 0), (3, 3, 0, 0), (3, 2, 1, 0), (3, 1, 1, 1), (2, 2, 1, 1)])
def test_two_word_entries_are_a_congruence(shape):
    rows = [row for content in [(2, 1, 2, 1), (1, 1, 2, 2)] for row in tableaux.tableaux(shape, content)]
    factor = random.Random(1).choices(range(1, 99), k=len(rows))
    vector, expected, found = Counter(), Counter(), Counter()
    for weight, row in zip(factor, rows, strict=True):
        vector.update({word: weight * c for word, c in tableau_vector(shape, row).items()})
    for (u, x), (v, y) in product(vector.items(), repeat=2):
        expected[tuple(sorted(zip(u, v, strict=True)))] += 2 * x * y
    column_group = prod(factorial(sum(length > c for length in shape)) for c in range(shape[0]))
    dual = [[x * y for y in factor[: a + 1]] for a, x in enumerate(factor)]
    summands, _ = tableaux.pairing([(shape, rows, dual)])
    for monomial, c in (term for summand in summands for term in tableaux.first_rows(*summand).items()):
        letters = [divmod(v, 4) for v, e in enumerate(monomial.to_bytes(16, "little")) for _ in range(e)]
        found[tuple(letters)] += c * column_group
        found[tuple(sorted((b, a) for a, b in letters))] += c * column_group
    assert any(found.values()) and found == expected


@pytest.mark.parametrize("w", [3, None])
def test_moments_agree_with_a_real_code(w):
    """Compare the mean of a polynomial in N with its sum over all markings, in a code without symmetry."""
    n, code = 7, [0b0000111, 0b0011001, 0b0101010, 0b1110000] if w else [0, 0b0001111, 0b0110011, 0b1111110]
    space = Space(Cell(n, 4, w))

    @cache
    def orbit(words):
        columns = Counter(sum((word >> place & 1) << b for b, word in enumerate(words)) for place in range(n))
        return space.orbit(tuple(columns[p] for p in range(2 ** len(words))))

    words = [word for word in range(2**n) if word.bit_count() in space.weights]
    inside = Counter(orbit(subset) for k in range(3) for subset in combinations(code, k))
    everywhere = Counter(orbit(subset) for k in range(3) for subset in combinations(words, k))
    terms = Inequalities(space, Recursions(4, []), 2).linear(("integer", 2, n, 0, 2))
    found = sum(c * Fraction(inside[u], everywhere[u]) for u, c in terms)
    masks = [2**a + 2**b for a, b in combinations(range(n), 2)]
    markings = [(mask, value) for mask in masks for value in range(1 if w else 2**n) if value & mask == value]
    counts = [sum(word & mask == value for word in code) for mask, value in markings]
    assert len(markings) == comb(n, 2) * (1 if w else 4) and found == sum((N - 2) * (N - 3) for N in counts) > 0


def test_the_recursions_never_go_below_a_real_code():
    golay, hamming = Recursions(8, []), Recursions(4, [])
    assert (golay.code(24, 8), golay.code(24, None), hamming.code(16, 4), hamming.code(16, None)) == (
        759,
        4096,
        140,
        2048,
    )
    assert golay.code(24, 12) >= 2576 and golay.profile((8, 4), (16, 4)) >= 280
