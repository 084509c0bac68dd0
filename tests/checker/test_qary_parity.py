"""The second checker on the inequality parity over q letters."""

import gzip
import json
import random
from collections import Counter
from fractions import Fraction
from itertools import permutations, product
from operator import mul

import pytest
from helpers import DATA

from cwsdp_check import CannotCheck, check
from cwsdp_check.document import Cell
from cwsdp_check.qary_inequalities import QaryInequalities
from cwsdp_check.qary_recursions import QaryRecursions
from cwsdp_check.qary_space import QarySpace

FOLDER = DATA / "second_checker" / "parity"
STATEMENTS = {"6-3-q4": "A_4(6,3) <= 171", "7-3-q5": "A_5(7,3) <= 2239"}


def load(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.cert").read_bytes()))


def relabel(document, change):
    """Change each parity label, among the cuts and in its block."""
    for label in *document["cuts"], *(block["label"] for block in document["blocks"]):
        if label[0] == "parity":
            label[:] = change(label)


def add_cut(document, label):
    """Add an idle inequality, which leaves the value as it is."""
    document["cuts"].append(label)
    document["blocks"].append({"label": label, "scale": "0", "exponents": [0], "columns": []})


def idle_parity(document, size=None, r=1, last=1, more=0):
    _, own, _, *columns = document["cuts"][0]
    add_cut(document, ["parity", own if size is None else size, r, *[0] * (len(columns) - 1 + more), last])


@pytest.mark.parametrize("name", STATEMENTS)
def test_real_files(checked, name):
    assert check(FOLDER / f"{name}.cert") == STATEMENTS[name]
    idle_parity(document := load(name))
    add_cut(document, ["size", document["bound"] + 1, document["n"]])
    assert checked(document) == STATEMENTS[name]


FAILS = "dual inequality fails|not the proved one|not refuted"
FORGERIES = {
    "smaller size": (lambda c: relabel(c, lambda x: [x[0], x[1] - 1, *x[2:]]), FAILS),
    "larger size": (lambda c: relabel(c, lambda x: [x[0], x[1] + 1, *x[2:]]), FAILS),
    "changed column": (lambda c: relabel(c, lambda x: [*x[:-1], 0]), FAILS),
    "large column": (lambda c: idle_parity(c, last=2 if c["q"] == 4 else 5), "columns do not have r"),
    "negative column": (lambda c: idle_parity(c, last=-1), "columns do not have r"),
    "negative rows": (lambda c: idle_parity(c, r=-1, last=0), "rows is negative"),
    "column too many": (lambda c: idle_parity(c, more=1), "wrong length"),
    "column too few": (lambda c: idle_parity(c, more=-1), "wrong length"),
    "no numbers": (lambda c: add_cut(c, ["parity"]), "wrong length"),
    "two sizes": (lambda c: idle_parity(c, size=c["bound"] + 2), "least of the assumed sizes"),
    "size below": (lambda c: add_cut(c, ["size", c["bound"], c["n"]]), "least of the assumed sizes"),
    "lower claim": (lambda c: c.update(bound=c["bound"] - 1, upper=str(c["bound"] - 1)), "not the proved one"),
    "constraint": (lambda c: c.update(constraints=["A3 <= 9999"]), "under constraints"),
    "six letters": (lambda c: c.update(q=6), "prime power of letters, not 6"),
    "old version": (lambda c: c.update(version=5), "needs version 6"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
@pytest.mark.parametrize("name", STATEMENTS)
def test_forgeries(checked, name, forgery):
    forge, reason = FORGERIES[forgery]
    forge(document := load(name))
    with pytest.raises(ValueError, match=reason) as refusal:
        checked(document)
    assert not isinstance(refusal.value, CannotCheck)


def test_it_says_nothing_of_smaller_codes(checked):
    def assuming(size, **claim):
        """Delsarte's bound is 64, and the hexacode meets it."""
        path = DATA / "second_checker" / "version5" / "delsarte-6-4-q4.cert"
        document = {**json.loads(gzip.decompress(path.read_bytes())), "version": 6, **claim}
        add_cut(document, ["parity", size, 1, *[1] * 12])
        return document

    assert checked(assuming(65)) == "A_4(6,4) <= 64"
    assert checked(assuming(70, bound=69, upper="69")) == "A_4(6,4) <= 69"
    with pytest.raises(ValueError, match="whose floor is 69"):
        checked(assuming(70))
    with pytest.raises(ValueError, match="size 64 is not refuted"):
        checked(assuming(64))


@pytest.mark.parametrize(("name", "most"), [("6-3-q4", 12), ("7-3-q5", 5)])
def test_too_many_classes_get_no_verdict(checked, name, most):
    idle_parity(document := load(name), r=most)
    assert checked(document) == STATEMENTS[name]
    for r in most + 1, 10**30:
        idle_parity(document := load(name), r=r)
        with pytest.raises(CannotCheck, match="limit of 4096"):
            checked(document)


@pytest.mark.parametrize(("p", "m", "n", "r"), [(3, 1, 3, 2), (3, 1, 2, 3), (2, 2, 2, 3), (5, 1, 1, 1), (3, 1, 2, 0)])
def test_against_the_class_sizes(p, m, n, r):
    """On any code, the inequality is the mean over the group of what the squared class sizes have above their least."""
    q, classes, chance = p**m, p**r, random.Random(0)
    words = list(product(range(q), repeat=n))
    code = chance.sample(words, min(7, len(words) - 2))
    columns = [chance.randrange(classes) for _ in range(n * m)]
    matrix = [[column // p**row % p for column in columns] for row in range(r)]
    digits = {word: [letter // p**place % p for letter in word for place in range(m)] for word in words}
    class_of = {word: tuple(sum(map(mul, row, digits[word])) % p for row in matrix) for word in words}
    squares = []
    for order, *letters in product(permutations(range(n)), *[permutations(range(q)) for _ in range(n)]):
        sizes = Counter(class_of[tuple(letters[i][word[i]] for i in order)] for word in code)
        squares.append(sum(size**2 for size in sizes.values()))
    least = sum(size**2 for size in Counter(i % classes for i in range(len(code))).values())

    space = QarySpace(cell := Cell(n, 1, None, q))
    pairs = Counter(sum(a != b for a, b in zip(u, v, strict=True)) for u in code for v in code)
    y = {
        space.orbit(cells): Fraction(pairs[space.distance(cells, 0, 1)], len(code) * number)
        for cells, number in space.pairs().items()
    }
    terms = QaryInequalities(space, QaryRecursions(cell, []), 2).linear(("parity", len(code), r, *columns))
    assert sum(c * y[orbit] for orbit, c in terms) == classes * (Fraction(sum(squares), len(squares)) - least)
