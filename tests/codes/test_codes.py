import pickle
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, ZZ, CyclicPermutationGroup, MathieuGroup, PermutationGroup, Set, codes, designs, matrix, vector

from sage_cwsdp import ConstantWeightCode, CWBound, InternalError, InvalidCode
from sage_cwsdp.codes import close_pairs
from sage_cwsdp.data.published import published_cells
from sage_cwsdp.report import check_code
from sage_cwsdp.solve.exact import johnson_result

STRINGS = ["110100", "011010", "101001"]
ROWS = [[int(bit) for bit in string] for string in STRINGS]
SUPPORTS = [[0, 1, 3], [1, 2, 4], [0, 2, 5]]


@pytest.mark.parametrize(
    "source",
    [
        ROWS,
        [tuple(row) for row in ROWS],
        np.array(ROWS),
        np.array(ROWS, dtype=bool),
        matrix(GF(2), ROWS),
        matrix(ZZ, ROWS),
        [vector(GF(2), row) for row in ROWS],
        SUPPORTS,
        [{p + 1 for p in s} for s in SUPPORTS],
        [Set(s) for s in SUPPORTS],
        [int(s, 2) for s in STRINGS],
        [ZZ(s, 2) for s in STRINGS],
        iter(STRINGS),
        ConstantWeightCode(STRINGS),
    ],
)
def test_sources(source):
    assert list(ConstantWeightCode(source)) == STRINGS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (["1100", "1110", "0011"], r"word 2 \(1110\) has weight 3, not 2"),
        (["1100", "0011", "1100"], r"word 3 \(1100\) repeats word 1"),
        (["1100", "011"], "word 2.*length 3"),
        (["1100", "01x0"], "word 2.*2 letters 0 to 1"),
        ([[1, 2, 3], [4, 4, 5]], "repeats a point"),
        ([[1, 1, 0, 0], [0, 2, 0, 0]], "word 2.*2 letters 0 to 1"),
        ([], "from 1 to"),
        ([3, -3], "no word"),
        ([[0.5, 1]], "not an integer"),
    ],
)
def test_faults_name_the_words(source, message):
    with pytest.raises(InvalidCode, match=message):
        ConstantWeightCode(source)


def test_sage_constructions():
    golay = codes.GolayCode(GF(2))
    octads = ConstantWeightCode.from_linear_code(golay, 8)
    assert octads.distance_distribution() == {0: 1, 8: 280, 12: 448, 16: 30}
    assert octads.complement() == ConstantWeightCode.from_linear_code(golay, 16)
    assert octads.shortened(0, 1).shortened(0, 1).automorphism_group().order() == 2 * MathieuGroup(22).order()
    assert len(ConstantWeightCode.from_orbits(MathieuGroup(12), [{1, 2}])) == 66
    assert ConstantWeightCode(designs.steiner_triple_system(9)).design().is_t_design(2, 9, 3, 1)
    rotation = PermutationGroup([[(0, 1, 2, 3, 4, 5, 6)]], domain=range(7))
    fano = ConstantWeightCode.from_orbits(CyclicPermutationGroup(7), ["1101000"])
    assert fano == ConstantWeightCode.from_orbits(rotation, [[0, 1, 3]]) == pickle.loads(pickle.dumps(fano))
    with pytest.raises(InvalidCode, match="past the limit"):
        ConstantWeightCode.from_linear_code(codes.HammingCode(GF(2), 6), 30)


@given(st.integers(4, 140), st.integers(2, 400), st.integers(0, 99))
def test_distances_against_brute_force(n, size, seed):
    random = np.random.default_rng(seed)
    w = int(random.integers(1, n))
    code = ConstantWeightCode.from_supports(
        {frozenset(random.permutation(n)[:w].tolist()) for _ in range(size)}
        | {frozenset(range(w)), frozenset(range(n - w, n))},
        n,
        0,
    )
    counts = Counter((a ^ b).bit_count() for a, b in combinations(code.integers(), 2))
    assert {i: len(code) * average / 2 for i, average in code.distance_distribution().items() if i} == counts
    code.require_distance(min(counts))
    with pytest.raises(InvalidCode, match=f"at distance {min(counts)},"):
        code.require_distance(min(counts) + 1)
    assert code.minimum_distance() == min(counts)


@pytest.mark.parametrize("d", [4, 6, 8])
def test_one_close_pair_in_a_large_code(d):
    good = list(CWBound(24 if d > 4 else 18, d, 12 if d > 4 else 9).best_code().integers())
    n = 24 if d > 4 else 18
    assert ConstantWeightCode(good, n).minimum_distance() == d
    ones, zeros = ([bit for bit in range(n) if good[-1] >> bit & 1 == value] for value in (1, 0))
    bad = [*good, good[-1] ^ sum(1 << bit for bit in ones[: d // 2 - 1] + zeros[: d // 2 - 1])]
    assert close_pairs.closest_pair(bad, n, d)[1] == len(good)


@pytest.mark.parametrize(
    ("cell", "size"),
    [
        ((22, 8, 6), 77),
        ((22, 8, 7), 176),
        ((22, 8, 8), 330),
        ((22, 8, 10), 616),
        ((22, 8, 11), 672),
        ((22, 7, 12), 616),
        ((23, 8, 7), 253),
        ((23, 8, 8), 506),
        ((23, 8, 11), 1288),
        ((24, 8, 8), 759),
        ((24, 8, 12), 2576),
        ((16, 6, 6), 112),
        ((16, 4, 4), 140),
        ((12, 4, 6), 132),
        ((26, 8, 6), 130),
        ((20, 10, 10), 38),
        ((32, 8, 8), 620),
        ((73, 16, 9), 73),
    ],
)
def test_best_codes(cell, size):
    code = CWBound(*cell).best_code()
    assert len(code) >= size and (code.length(), code.weight()) == cell[::2] and code.minimum_distance() >= cell[1]
    assert code.construction and len(code) == CWBound(*cell).lower_bound()


def test_no_code_exceeds_a_published_upper_bound():
    cells = [(cell, known.upper) for cell, known in published_cells().items() if known.upper and cell.n < 24][::9]
    assert all(CWBound(*cell).lower_bound() <= upper for cell, upper in cells)


def test_the_code_that_sages_integer_program_rules_out():
    code = ConstantWeightCode.read(DATA / "codes" / "packing-17-4-3.txt")
    report = CWBound(17, 4, 3).check(code, effort=1)
    assert report.valid and report.size == 44 <= report.upper_bound
    assert report.optimal == (report.upper_bound == 44)
    assert CWBound(17, 4, 3).delsarte() == 45


def test_reports():
    b = CWBound(22, 8, 11)
    report = b.check(b.best_code(), level="A3")
    assert (report.valid, report.gap, report.optimal, report.method) == (
        True,
        8,
        False,
        "A3",
    ) and "optimal" not in repr(report)
    assert "distance 8, less than 10" in CWBound(22, 10, 11).check(b.best_code()).reason
    assert "complement fits" in CWBound(22, 8, 12).check(CWBound(22, 8, 10).best_code()).reason
    assert "weight 2, not 4 and 3" in CWBound(4, 2, 3).check(["1100"]).reason


def test_a_code_above_a_proved_bound_is_loud():
    code = CWBound(8, 4, 4).best_code()
    with pytest.raises(InternalError, match="INTERNAL ERROR"):
        check_code(CWBound(8, 4, 4).parameters, code, lambda _: johnson_result(CWBound(7, 4, 3).parameters))


def test_a_code_beyond_the_published_one_is_flagged(monkeypatch):
    key = CWBound(8, 4, 4).parameters
    monkeypatch.setitem(published_cells(), key, published_cells()[key]._replace(lower=13))
    assert "BEATS" in repr(CWBound(8, 4, 4).check(CWBound(8, 4, 4).best_code()))
