from itertools import product

import pytest
from sage.all import GF, LinearCode

from sage_cwsdp import Code, CodeBound
from sage_cwsdp.codes.constructions import recipes
from sage_cwsdp.codes.constructions.qary import largest, linear_codes
from sage_cwsdp.data.published import published_for, read_data
from sage_cwsdp.parameters import QARY, parameters_in


def least_distance(code):
    rows = code.array()
    return min(int((rows[i + 1 :] != rows[i]).sum(axis=1).min()) for i in range(min(len(rows) - 1, 50)))


@pytest.mark.parametrize(
    ("q", "n", "d", "size", "name"),
    [
        (3, 11, 5, 729, "Golay"),
        (3, 13, 3, 59049, "Hamming"),
        (3, 14, 6, 2187, "quadratic residue"),
        (4, 6, 4, 64, "hexacode"),
        (4, 8, 6, 32, "Hadamard"),
        (4, 17, 12, 256, "ovoid"),
        (4, 12, 8, 64, ""),
        (7, 8, 5, 2401, "extended Reed-Solomon"),
        (8, 10, 8, 512, "doubly extended"),
        (7, 14, 12, 98, "Hadamard"),
        (3, 26, 17, 81, ""),
        (3, 52, 36, 27, ""),
        (6, 4, 2, 216, "sum"),
        (6, 5, 5, 6, "repetition"),
        (12, 4, 3, 144, "product"),
        (10, 6, 3, 8265, "10 of the 11 letters"),
    ],
)
def test_classical_sizes(q, n, d, size, name):
    code = CodeBound(n, d, q=q).best_code()
    assert len(code) >= size and name in code.construction and (code.q, code.length()) == (q, n)
    assert least_distance(code) >= d


@pytest.mark.parametrize("q", [3, 4, 6, 9])
def test_all_small_cells_have_codes(q):
    for n, d in product(range(6), range(7)):
        code = CodeBound(n, d, q=q).best_code()
        assert code.length() == n and (len(code) == 1) == (d > n or n == 0)


@pytest.mark.parametrize("q", [3, 4, 5, 8])
def test_linear_codes_have_their_parameters(q):
    measured = [code for d in (3, 4) for code in linear_codes.codes_to_measure(q, q + 3, d)]
    others = [*linear_codes.bch_codes(q, 8, 5), linear_codes.lexicode(q, 8, 5, 5)]
    for code in (*linear_codes.classical_codes(q), *measured, *others):
        if 0 < q**code.dimension <= 20_000:
            matrix = code.make()
            assert matrix.dimensions() == (code.dimension, code.length) and matrix.base_ring() is GF(q)
            assert not code.dimension or Code(LinearCode(matrix)).minimum_distance() >= code.distance


def test_a_huge_code_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(largest, "LONG_LIMIT", 2**10)
    code = CodeBound(40, 3, q=4).best_code()
    assert len(code) == 2**10 and f"cut to 1,024 of at least {4**36:,} words" in code.construction


def test_the_recipes_file_is_written_as_it_is_read():
    shipped = recipes.recipes_of(QARY)
    assert shipped and recipes.parse_recipes(recipes.recipes_text(shipped.values())) == shipped


def test_a_recipe_keeps_its_group():
    code = CodeBound(7, 5, q=4).best_code()
    assert len(code) == 32
    cell, recipe = max(recipes.recipes_in(QARY), key=lambda item: item[1].order * (item[1].size < 300))
    code = CodeBound(cell.n, cell.d, q=cell.q).best_code()
    assert len(code.base_words()) == len(recipe.base.split()) < len(code)
    assert Code.from_orbits(code.generators(), code.base_words(), q=cell.q) == code


@pytest.mark.slow
def test_the_published_tables():
    met = 0
    for row in read_data("qary_bounds.csv"):
        cell = parameters_in(row)
        size = len(CodeBound(cell.n, cell.d, q=cell.q).best_code())
        assert size <= published_for(cell).upper
        met += size >= int(row["lower"])
    assert met >= 86
