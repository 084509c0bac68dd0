"""Codes for mixed alphabets, a weight over q letters, a GC content, and two weights."""

import random
from itertools import combinations

import numpy as np
import pytest
from sage.all import GF, codes

from sage_cwsdp import Code, CodeBound, InvalidCode, Store, published
from sage_cwsdp.cell import Cell
from sage_cwsdp.cli import main
from sage_cwsdp.codes.cells import code_for
from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.codes.constructions.subsets import generators_of
from sage_cwsdp.codes.rules import Rule
from sage_cwsdp.codes.search import plans
from sage_cwsdp.codes.search.planner import Limits, run
from sage_cwsdp.data.published import published_cells_of_parts
from sage_cwsdp.report import check_code
from sage_cwsdp.solve.code_search import CodeSearch, SearchRequest
from sage_cwsdp.solve.stored_codes import load_code, save_code
from sage_cwsdp.support.options import Options

cell_of = Cell.from_stem


def assert_fits(cell, code):
    """Check a code from the fields of its cell alone."""
    n, d, w, q, gc = (cell.fields.get(name) for name in ("n", "d", "w", "q", "gc"))
    assert all(sum(x != y for x, y in zip(a, b, strict=True)) >= d for a, b in combinations(code, 2))
    for word in code:
        if gc is not None:
            assert set(word) <= set("ACGT") and word.count("G") + word.count("C") == gc
        elif isinstance(q, tuple):
            assert all(int(letter) < size for letter, size in zip(word, q, strict=True))
        elif isinstance(n, tuple):
            assert (word[: n[0]].count("1"), word[n[0] :].count("1")) == w
        else:
            assert len(word) - word.count("0") == w
        assert len(word) == cell.n


def searched(cell, steps=20):
    planner = plans.free_plan(cell, best_code(cell), 1)
    run(planner, Limits(steps), 1)
    return plans.code_of_find(cell, planner.best, "")


@pytest.mark.parametrize(
    ("stem", "words", "reason"),
    [
        ("3-1-q2x2+3x1", ["002", "120"], "word 2 (120) has the letter 2 in coordinates 1 to 2, which may only have 01"),
        ("2-1-q3x1+2x1", ["02", "12"], "(02) has the letter 2 in coordinate 2, which may only have 01; 2 words in all"),
        ("3-1-2-q3", ["012", "002"], "word 2 (002) has 1 of the letters 12, not 2"),
        ("4-2-q4-gc2", {"a": "ACGT", "b": "AAAT"}, "b (AAAT) has 0 of the letters CG, not 2"),
        ("4-2-q4-gc2", ["ACGT", "ACGA"], "word 1 (ACGT) and word 2 (ACGA) are at distance 1, less than 2"),
        ("2+3-2-1+1", ["10100", "11000"], "word 2 (11000) has 2 of the letter 1 in coordinates 1 to 2, not 1"),
        ("2+3-2-1+1", ["10100", "01011"], "word 2 (01011) has 2 of the letter 1 in coordinates 3 to 5, not 1"),
    ],
)
def test_a_check_names_the_word_and_the_part(stem, words, reason, tmp_path):
    assert reason in check_code(cell_of(stem), words, None).reason
    Code(words).write(path := tmp_path / "code.txt")
    assert not check_code(cell_of(stem), path, None).valid


@pytest.mark.parametrize("alphabet", ["ACGT", "ATCG", "GCAT", "CG", "gcau"])
def test_gc_content_goes_by_the_names_of_the_letters(alphabet):
    code = Code(["GC", "CG"], alphabet=alphabet)
    assert list(code_for(cell_of("2-2-q4-gc2"), code)) == ["GC", "CG"]
    with pytest.raises(InvalidCode, match="has 2 of the letters CG, not 0"):
        code_for(cell_of("2-2-q4-gc0"), code)


def test_of_a_linear_code_the_words_that_fit_are_taken():
    report = check_code(cell_of("12-6-6-q3"), codes.GolayCode(GF(3)), None)
    assert (report.valid, report.size) == (True, 264) and "that fit A_3(12,6,6)" in report.note


def test_constructions_fit_and_are_stored_under_every_name(tmp_path):
    draw = random.Random(1)
    for _ in range(12):
        n, m, d = draw.randint(1, 5), draw.randint(1, 5), draw.randint(0, 5)
        w, v, q = draw.randint(0, n), draw.randint(0, m), draw.choices([2, 3, 5], [3, 2, 1], k=n)
        for cell, other in [
            (Cell.checked(n, d, q=q), Cell.checked(n, d, q=draw.sample(q, n))),
            (Cell.checked(n, d, w, 3), Cell.checked(n, d, w, 3)),
            (Cell.checked(n, d, gc=w), Cell.checked(n, d, gc=n - w)),
            (Cell.checked((n, m), d, (w, v)), Cell.checked((m, n), d, (m - v, w))),
        ]:
            save_code(Store(tmp_path), cell, code := best_code(cell))
            assert_fits(cell, code)
            assert_fits(other, stored := load_code(Store(tmp_path), other))
            assert len(code) == len(stored) == len(best_code(other)) == len(best_code(cell.plainer()))


@pytest.mark.parametrize(("stem", "size"), [("8-4-q4-gc4", 224), ("12-5-q2x11+3x1", 32), ("7+7-4-3+3", 49)])
def test_constructions_reach_the_product_or_the_subcode(stem, size):
    assert len(best_code(cell_of(stem))) >= size


def test_published_figures():
    assert published(12, 5, q=[3] + [2] * 11).upper == 43 and published(7, 3, 4, q=3)[:2] == (62, 67)
    assert published(7, 4, gc=4)[:2] == (80, None) and "claimed in owhs" in published(7, 4, gc=3).lower_source
    assert published(7, 4, q=[4] * 7) == published(7, 4, q=4) and published((8, 9), 6, (3, 3)) is None
    assert len(published_cells_of_parts()) == 229 + 10 + 17


@pytest.mark.slow
def test_no_construction_exceeds_a_published_bound():
    for cell, known in published_cells_of_parts().items():
        assert known.upper is None or len(best_code(cell)) <= known.upper


@pytest.mark.parametrize(
    ("stem", "other"),
    [("6-3-q3x2+2x3+3x1", "6-3-q2x3+3x3"), ("7-3-4-q3",) * 2, ("7-3-q4-gc5", "7-3-q4-gc2"), ("9+8-6-6+3", "8+9-6-3+3")],
)
def test_the_search_gains_and_its_group_is_stored(stem, other, tmp_path):
    assert_fits(cell_of(stem), code := searched(cell_of(stem)))
    assert len(code) > len(best_code(cell_of(stem)))
    save_code(Store(tmp_path), cell_of(stem), code)
    assert_fits(cell_of(other), stored := load_code(Store(tmp_path), cell_of(other)))
    assert len(stored) == len(code) and len(stored.base_words()) == len(code.base_words())


def test_a_given_group_need_not_keep_the_parts():
    cell = Cell.checked(3, 2, q=[2, 2, 3])  # a rotation leaves only the binary words
    code = plans.plan_with_group(cell, generators_of(cell, "(1,2,3)"), None, 1, 1e6)
    assert len(code) == 4 and set("".join(code)) == {"0", "1"}
    with pytest.raises(ValueError, match="or one that does not fit"):
        plans.plan_with_group(cell, generators_of(cell, "letters (0,1,2)"), None, 1, 1e6)


def test_more_rules_narrow_a_search():
    request = SearchRequest(None, None, None, None, 1, 8)
    runs = [Rule(range(start, start + 3), (letter,), 0, 2) for start in range(4) for letter in range(4)]
    request.rules = [Rule(range(6), (1, 2), 2, 3), *runs]
    rows = CodeSearch(Cell(6, 3, q=4), request, Options(threads=1, cache=False)).run().array()
    assert len(rows) > 60 and set(np.isin(rows, (1, 2)).sum(axis=1).tolist()) == {2, 3}
    assert not ((rows[:, 2:] == rows[:, 1:-1]) & (rows[:, 2:] == rows[:, :-2])).any()


@pytest.mark.parametrize(
    ("bound", "keep"),
    [
        (CodeBound(5, 3, q=4), {"first": "ACGTA", "second": "ACCAT"}),
        (CodeBound(9, 3), {"first": "101100111", "second": "101100000"}),
        (CodeBound(9, 4, 6), {"first": "111111000", "second": "111100110"}),
    ],
)
def test_kept_words_come_first_with_their_names(bound, keep):
    code = bound.search(keep=keep, steps=4, seed=1, cache=False)
    assert list(zip(code.names(), code, strict=True))[:2] == list(keep.items())
    assert len(code) > 7 and code.minimum_distance() >= bound.parameters.d
    with pytest.raises(InvalidCode, match="at distance"):
        CodeBound(**bound.parameters.replace(d=5).fields).search(keep=keep)
    with pytest.raises(ValueError, match="keep cannot go with group"):
        bound.search(keep=keep, group="(1,2)")


def test_a_search_says_how_many_start_words_it_dropped():
    start = ["0000000", "1111100", "0001111"]
    code = CodeBound(7, 3).search(start=start, steps=20, seed=1, cache=False)
    assert f"{len(set(start) - set(code))} of the 3 start words were dropped" in code.construction


@pytest.mark.parametrize(
    ("stem", "flags"),
    [
        ("5-3-q3x1+2x3+3x1", "5 3 -q 3,2,2,2,3"),
        ("5-3-3-q3", "5 3 3 -q 3"),
        ("5-3-q4-gc3", "5 3 --gc 3"),
        ("6+5-4-4+2", "6+5 4 4+2"),
    ],
)
def test_the_front_doors(stem, flags, tmp_path):
    bound, path = CodeBound(**cell_of(stem).fields), tmp_path / "code.txt"
    assert main(["search", *flags.split(), "--steps", "3", "--seed", "1", "--output", str(path)]) == 0
    report = bound.check(path, effort=0.1)
    assert report.valid and report.size == bound.lower_bound() <= report.upper_bound
    assert_fits(bound.parameters, code := bound.search(keep=list(bound.best_code())[-2:], steps=2, seed=1))
    assert list(code)[:2] == list(bound.best_code())[-2:] and len(code) > 2
