import json
from importlib import resources
from itertools import product
from math import comb

import numpy as np
import pytest
from helpers import DATA, ROOT
from hypothesis import given
from hypothesis import strategies as st
from sage.all import designs

from sage_cwsdp import BinaryCode, Code, CodeBound, InternalError
from sage_cwsdp.cell import Cell
from sage_cwsdp.codes.constructions import linear_codes, nonlinear, partitioning, recipes, unrestricted
from sage_cwsdp.codes.constructions.best import best_code, checked_code, code_in_cell
from sage_cwsdp.codes.constructions.constant_weight import (
    juxtaposition_candidates,
    neighbour_candidates,
    unary_candidates,
)
from sage_cwsdp.codes.constructions.orthogonal_arrays import array_codes
from sage_cwsdp.codes.words import integers_of, rows_of
from sage_cwsdp.data.published import published_for, read_data


def cell_of(q, n, d):
    return Cell.checked(n, d, q=q)


def least_distance(rows):
    """From the first 50 words to all others, which is the minimum for a small code or a linear one."""
    return min(int((rows[i + 1 :] != rows[i]).sum(axis=1).min()) for i in range(min(len(rows) - 1, 50)))


def assert_true_sizes(cell, candidates):
    for candidate in candidates:
        assert len(code_in_cell(cell, candidate.build(candidate.size), candidate.name)) == candidate.size


@pytest.mark.parametrize(
    ("q", "n", "d", "size", "name"),
    [
        (2, 0, 0, 1, ""),
        (2, 0, 3, 1, ""),
        (2, 1, 1, 2, ""),
        (2, 5, 0, 32, ""),
        (2, 5, 2, 16, ""),
        (2, 5, 6, 1, ""),
        (2, 7, 3, 16, ""),
        (2, 10, 4, 40, ""),
        (2, 11, 3, 144, ""),
        (2, 15, 5, 256, ""),
        (2, 17, 8, 36, ""),
        (2, 20, 6, 2048, ""),
        (2, 20, 8, 256, ""),
        (2, 23, 7, 4096, ""),
        (2, 24, 12, 48, ""),
        (2, 25, 12, 52, ""),
        (2, 27, 16, 6, ""),
        (2, 64, 28, 4096, ""),
        (2, 128, 63, 256, ""),
        (2, 128, 128, 2, ""),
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
        (36, 5, 3, 46656, "product"),
        (10, 6, 3, 8265, "10 of the 11 letters"),
        (10, 4, 3, 100, "OA(4,10)"),
        (12, 7, 6, 144, "OA(7,12)"),
        (14, 5, 4, 196, "OA(6,14), punctured once"),
        (22, 7, 6, 441, "on 21 of the letters"),
        (21, 21, 20, 126, "transversals"),
        (12, 13, 12, 72, "construction X"),
        (6, 24, 20, 48, "difference matrix"),
        (5, 12, 9, 50, "construction X"),
        (7, 16, 13, 98, "construction X"),
        (3, 25, 16, 54, ""),
        (5, 50, 40, 250, "Hadamard"),
    ],
)
def test_classical_sizes(q, n, d, size, name):
    code = best_code(cell_of(q, n, d))
    assert len(code) >= size and name in code.construction and (code.q, code.length()) == (q, n)
    assert size == 1 or least_distance(Code(code).array()) >= d


@pytest.mark.parametrize("q", [3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 24])
def test_codes_from_arrays_have_their_parameters(q):
    for code in array_codes(q):
        rows = code.build(code.size)
        assert rows.shape == (code.size, code.length) and Code(rows, q=q).minimum_distance() == code.distance
        if code.resolvable:
            assert (np.sort(rows.reshape(-1, q, code.length), axis=1) == np.arange(q)[:, None]).all()


@pytest.mark.parametrize("q", [6, 10, 12, 14, 15, 18, 20, 21, 22, 26])
def test_no_orthogonal_array_of_sage_is_missed(q):
    k = designs.orthogonal_arrays.largest_available_k(q)
    for n, d, size in (k, k - 1, q * q), (k - 1, k - 2, q * q), (k + 1, k - 1, q * q), (q, q - 1, (k - 1) * q):
        assert len(best_code(cell_of(q, n, d))) >= size


@given(st.sampled_from([2, 3, 4, 5, 6, 7, 10, 12]), st.integers(3, 30), st.integers(0, 2))
def test_every_juxtaposition_has_its_size_and_distance(q, n, slack):
    d = n - n // q - slack
    for code in unrestricted._juxtapositions(q, n, d, q):
        if code.size <= 300:
            assert code.distance >= d and len(code_in_cell(cell_of(q, n, d), code.build(1000), "")) >= code.size


@given(st.integers(0, 130), st.integers(0, 2**130))
def test_bits_as_rows_and_as_integers(n, seed):
    words = [seed % 2**n, 0, 2**n - 1]
    rows = rows_of(words, n)
    assert (
        rows.tolist() == [[word >> k & 1 for k in reversed(range(n))] for word in words] and integers_of(rows) == words
    )


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8])
def test_linear_codes_have_their_parameters(q):
    measured = [code for d in (3, 4) for code in linear_codes.codes_to_measure(q, q + 3, d) if q > 2]
    others = [*linear_codes.bch_codes(q, 8, 5), linear_codes.lexicode(q, 8, 5, 5)]
    for code in (*linear_codes.classical_codes(q), *measured, *others):
        if 1 < code.size <= 20_000:
            rows = code.build(code.size)
            assert rows.shape == (code.size, code.length) and least_distance(rows) >= code.distance


def test_binary_dimensions_are_sages():
    assert all(2 ** code.matrix().rank() == code.size for code in linear_codes.classical_codes(2))


@pytest.mark.parametrize(("q", "n", "d", "size"), [(2, 64, 1, 2**64), (2, 41, 2, 2**40), (4, 40, 3, 4**36)])
def test_a_huge_code_is_cut_and_says_so(monkeypatch, q, n, d, size):
    monkeypatch.setattr(unrestricted, "LONG_LIMIT", 2**10)
    code = best_code(cell_of(q, n, d))
    assert len(code) == 2**10 and f"cut to 1,024 of at least {size:,} words" in code.construction


@pytest.mark.parametrize(("cell", "size"), [((20, 6, 5), 64), ((73, 14, 9), 512), ((30, 6, 4), 49), ((84, 12, 7), 144)])
def test_codes_over_more_letters_in_unary(cell, size):
    candidates = list(unary_candidates(*cell))
    assert max(candidate.size for candidate in candidates) == size
    assert_true_sizes(cell, candidates)


@given(st.integers(1, 128), st.integers(0, 64))
def test_plotkins_bound_is_met(n, excess):
    d = min(n, n // 2 + 1 + excess % (n // 5 + 1))
    even_n, even_d = n + d % 2, d + d % 2
    assert len(best_code((n, d))) == 2 * (even_d // (2 * even_d - even_n))


def test_odd_distances_lose_nothing():
    for n in range(2, 15):
        assert [len(best_code((n - 1, d - 1))) for d in (2, 4, 6, 8)] == [len(best_code((n, d))) for d in (2, 4, 6, 8)]


@pytest.mark.parametrize(("n", "d"), [(8, 3), (9, 4), (11, 5), (10, 7)])
def test_lexicodes_against_their_definition(n, d):
    greedy = []
    for word in range(2**n):
        if all((word ^ other).bit_count() >= d for other in greedy):
            greedy.append(word)
    assert sorted(integers_of(linear_codes.lexicode(2, n, d, n).build(2**n)[:, ::-1])) == greedy


@pytest.mark.parametrize("q", [9, 25, 29])
def test_conference_codes(q):
    code = BinaryCode(nonlinear.conference(q), n=q)
    assert (len(code), code.minimum_distance()) == (2 * q + 2, q // 2)


@pytest.mark.parametrize("words", [[0b000, 0b011], [0b000, 0b1111], [7, 7], np.array([[0, 1, 2]]), np.array([[0, 1]])])
def test_a_wrong_construction_is_loud(words):
    with pytest.raises(InternalError, match="'mine' is wrong"):
        checked_code((3, 3), words, "mine")


@pytest.mark.parametrize(
    ("cell", "size", "how"),
    [
        ((22, 4, 11), 38_000, "partitioning construction"),
        ((40, 18, 13), 40, "difference set"),
        ((37, 14, 9), 37, "difference set"),
        ((99, 54, 45), 11, "9 copies of"),
        ((128, 12, 8), 4096, "in unary"),
        ((91, 12, 7), 195, "Steiner system"),
        ((14, 4, 7), 325, "found by search"),
    ],
)
def test_each_construction_wins_somewhere(cell, size, how):
    code = best_code(cell)
    assert len(code) >= size and how in code.construction


def test_a_recipe_that_a_neighbour_only_equals_keeps_its_group():
    assert len(best_code((27, 6, 6)).base_words()) < 100


def test_a_design_of_which_sage_knows_nothing_is_passed_over():
    assert len(best_code((110, 6, 4))) > 900


@pytest.mark.parametrize("n", [*range(4, 41), 65])
def test_packings_of_triples_are_largest(n):
    assert len(best_code((n, 4, 3))) == n * ((n - 1) // 2) // 3 - (n % 6 == 5)  # Schoenheim


@pytest.mark.parametrize("n", [n for n in range(4, 65) if n not in (47, 56, 59)])
def test_packings_of_blocks_of_four_are_largest(n):
    exceptions = {8: 2, 9: 1, 10: 1, 11: 2, 17: 1, 19: 2}  # Brouwer
    assert len(best_code((n, 6, 4))) == n * ((n - 1) // 3) // 4 - (n % 12 in (7, 10)) - exceptions.get(n, 0)


def test_every_recipe_is_a_code_of_its_size():
    for cell, recipe in recipes.shipped_recipes().items():
        assert len(code_in_cell(cell, recipe.words(), recipe.name)) == recipe.size


@pytest.mark.skipif(not (ROOT / "records").is_dir(), reason="the source archive has no records")
def test_each_code_beyond_the_published_ones_has_its_file_and_its_row():
    shipped = recipes.shipped_recipes() | recipes.shipped_recipes(recipes.QARY_FILE)
    beyond = {cell: r.size for cell, r in shipped.items() if r.size > published_for(cell).lower and not cell.gc}
    files = {Cell.from_stem(path.stem): path for path in (ROOT / "records" / "codes").iterdir()}
    assert files.keys() == beyond.keys()
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    for cell, size in beyond.items():
        report = CodeBound(**cell.fields).check(
            (BinaryCode if cell.q == 2 else Code).read(files[cell]), level="johnson"
        )
        assert report.valid and report.size == size
        assert f"| {cell.symbol()} | {size} | {published_for(cell).lower} |" in page


def test_the_data_is_small():
    files = [path for path in resources.files(recipes.__package__).iterdir() if path.name.endswith(".json")]
    assert len(files) == 3 and sum(len(path.read_bytes()) for path in files) < 2_000_000


def test_recipes_of_version_2_open():
    text = (DATA / "formats" / "v2-recipes.json").read_text()
    ((cell, recipe),) = recipes.parse_recipes(text).items()
    assert (cell.symbol(), len(code_in_cell(cell, recipe.words(), ""))) == ("A_4(6,5)", 9)
    assert recipes.recipes_text([recipe]) == text


def test_recipes_of_version_3_open():
    text = (DATA / "formats" / "v3-recipes.json").read_text()
    ((cell, recipe),) = recipes.parse_recipes(text).items()
    assert (cell, len(code_in_cell(cell, recipe.words(), ""))) == ((10, 6, 5), 6)
    assert len(recipe.base.split()) == 6 and recipes.recipes_text([recipe]) == text


@pytest.mark.parametrize(("cell", "size"), [((29, 6, 13), 80837), ((29, 6, 14), 92366)])
def test_sums_over_a_sidon_set_meet_brouwers_table(cell, size):
    code = best_code(cell)
    assert len(code) == size and "Graham-Sloane code over Z840" in code.construction


def test_the_first_formats_open():
    text = (DATA / "formats" / "v1-recipes.json").read_text()
    sample = recipes.parse_recipes(text)
    assert [len(code_in_cell(cell, recipe.words(), "")) for cell, recipe in sample.items()] == [4, 7]
    assert recipes.recipes_text(sample.values()) == text
    with pytest.raises(InternalError, match="gives 7 words, not 8"):
        sample[7, 4, 3]._replace(size=8).words()
    letters = partitioning.parse_partitions((DATA / "formats" / "v1-partitions.json").read_text())["4,2"][0]
    assert partitioning.partition_of(letters, 4, 2) == [[0b0011, 0b1100], [0b0101, 0b1010], [0b0110, 0b1001]]
    for parse, name in ((recipes.parse_recipes, "recipes"), (partitioning.parse_partitions, "partitions")):
        with pytest.raises(ValueError, match="version 1"):
            parse(json.dumps({"format": f"sage_cwsdp {name}", "version": 4}))


@pytest.mark.parametrize("n", range(2, partitioning.MAX_PART + 1))
def test_partitions(n):
    for w in range(n + 1):
        for codes in partitioning.partitions(n, w):
            assert len({word for code in codes for word in code}) == sum(map(len, codes)) == comb(n, w)
            assert all(code_in_cell((n, 4, w), code, "") for code in codes)


@pytest.mark.parametrize(("n", "w"), [(4, 2), (7, 3), (11, 5), (17, 8), (31, 3)])
def test_partitioning(n, w):
    assert_true_sizes((n, 4, w), partitioning.partitioning_candidates(n, w, 0))


@given(st.integers(8, 128), st.integers(0, 999), st.integers(0, 999))
def test_juxtapositions(n, a, b):
    w = 2 + a % (n // 2 - 1)
    d = 2 * (2 + b % (w - 1))
    candidates = list(juxtaposition_candidates(n, d, w, 1))
    assert candidates
    assert_true_sizes((n, d, w), candidates)


@pytest.mark.parametrize("cell", [(13, 4, 6), (22, 10, 11), (33, 12, 13), (40, 14, 12)])
def test_neighbours(cell):
    candidates = list(neighbour_candidates(*cell, 0))
    assert candidates
    assert_true_sizes(cell, candidates)


@pytest.mark.parametrize(("cell", "published"), [((23, 6, 7), 969), ((24, 4, 7), 15656), ((26, 4, 6), 10010)])
def test_published_sizes_from_a_distant_recipe_and_from_partitions(cell, published):
    assert len(best_code(cell)) >= published


@pytest.mark.parametrize("q", [2, 3, 4, 6, 9])
def test_all_small_cells_have_codes(q):
    for n, d in product(range(6), range(7)):
        code = CodeBound(n, d, q=q).best_code()
        assert code.length() == n and (len(code) == 1) == (d > n or n == 0)


def test_the_recipes_file_is_written_as_it_is_read():
    shipped = recipes.recipes_of(3)
    assert shipped and recipes.parse_recipes(recipes.recipes_text(shipped.values())) == shipped


def test_a_recipe_keeps_its_group():
    code = CodeBound(7, 5, q=4).best_code()
    assert len(code) == 32
    cell, recipe = max(recipes.recipes_of(3).items(), key=lambda item: item[1].order * (item[1].size < 300))
    code = CodeBound(cell.n, cell.d, q=cell.q).best_code()
    assert len(code.base_words()) == len(recipe.base.split()) < len(code)
    assert Code.from_orbits(code.generators(), code.base_words(), q=cell.q) == code


@pytest.mark.slow
def test_the_published_tables():
    met = 0
    for row in read_data("qary_bounds.csv"):
        cell = Cell.from_row(row)
        size = len(CodeBound(cell.n, cell.d, q=cell.q).best_code())
        assert size <= published_for(cell).upper
        met += size >= int(row["lower"])
    assert met >= 147
