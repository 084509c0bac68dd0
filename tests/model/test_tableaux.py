from collections import Counter
from itertools import permutations, product
from math import comb, factorial, prod

import numpy as np
import pytest
from sage.all import Partition, Permutation, SemistandardTableaux

from sage_cwsdp import tableau_polynomial
from sage_cwsdp.model.blocks.two_word import HighestRows, WeightSpaces, symmetric_tableaux
from sage_cwsdp.model.tableaux import matrix_ring, moves, semistandard_tableaux, two_row_table


def signed_fillings(tableau):
    """All tableaux tau' c of the defining sum, with the sign of c."""
    heights = list(tableau.shape().conjugate())
    for rows in product(*(set(permutations(row)) for row in tableau)):
        for orders in product(*(permutations(range(height)) for height in heights)):
            sign = prod(Permutation([i + 1 for i in order]).sign() for order in orders)
            yield sign, [rows[i][column] for column, order in enumerate(orders) for i in order]


@pytest.mark.parametrize(
    ("shape", "m"), [([3], 2), ([3, 2], 2), ([3, 1], 3), ([2, 2, 1], 3), ([2, 1, 1], 4), ([2, 1, 1, 1], 4), ([2, 1], 5)]
)
def test_defining_sum(shape, m):
    x = matrix_ring(m).gens()
    tableaux = list(SemistandardTableaux(shape, max_entry=m))
    for tau, sigma in list(product(tableaux, repeat=2))[:: 1 + len(tableaux) ** 2 // 60]:
        expected = sum(
            s * t * prod(x[m * (i - 1) + j - 1] for i, j in zip(left, right, strict=True))
            for s, left in signed_fillings(tau)
            for t, right in signed_fillings(sigma)
        )
        assert tableau_polynomial(tau, sigma, m) == expected


@pytest.mark.parametrize("m", [0, 1, 6, 9, 44])
def test_two_rows_match_schrijvers_formula(m):
    table = two_row_table(m, m)
    for k, i, j, s in list(np.ndindex(table.shape))[:: 1 + table.size // 5000]:
        terms = range(max(k, s), min(i, j) + 1) if k <= min(i, j) and max(i, j) <= m - k else ()
        assert table[k, i, j, s] == sum(
            (-1) ** (u - s) * comb(u, s) * comb(m - 2 * k, u - k) * comb(m - k - u, i - u) * comb(m - k - u, j - u)
            for u in terms
        )


@pytest.mark.parametrize(
    ("shape", "left", "right"),
    [
        ((4, 3, 1, 1), (2, 2, 3, 2), (3, 3, 1, 2)),
        ((5, 2, 2, 0), (3, 3, 2, 1), (0, 3, 3, 3)),
        ((59, 1, 0, 0), (4, 4, 50, 2), (5, 5, 49, 1)),
    ],
)
def test_weight_spaces_match_the_polynomials(shape, left, right):
    """The last case needs more than 64 bits."""
    partition = Partition(shape)
    taus, sigmas = (list(SemistandardTableaux(partition, list(content)))[:2] for content in (left, right))
    spaces = WeightSpaces(right)
    start = spaces.stack(shape, [HighestRows(shape).polynomial(moves(sigma)) for sigma in sigmas])
    tables = [tuple(table.ravel().tolist()) for table in spaces.tables(left)]
    scale = prod(factorial(height) for height in partition.conjugate())
    compared = 0
    for row, matrix in spaces.lower(shape, start, [moves(tau) for tau in taus]):
        for sigma, column in zip(sigmas, matrix.exact().T.tolist(), strict=True):
            expected = {tuple(e): c for e, c in tableau_polynomial(taus[row], sigma, 4).dict().items()}
            assert {table: scale * value for table, value in zip(tables, column, strict=True) if value} == expected
            compared += 1
    assert compared


def test_a_folded_weight_space_adds_the_tables_with_two_columns_exchanged():
    shape, left, right = (5, 3, 2, 1), (3, 3, 2, 3), (2, 2, 4, 3)
    tau, sigma = (symmetric_tableaux(shape, content)[0] for content in (left, right))
    sums = []
    for spaces in WeightSpaces(right), WeightSpaces(right, folded=True):
        [(_, matrix)] = spaces.lower(shape, spaces.stack(shape, [HighestRows(shape).polynomial(sigma)]), [tau])
        sums.append(Counter())
        for table, value in zip(spaces.tables(left), matrix.exact()[:, 0].tolist(), strict=True):
            sums[-1][min(table.tobytes(), table[:, [1, 0, 2, 3]].tobytes())] += value
    assert sums[0] == sums[1] and any(sums[1].values()) and len(sums[1]) == len(spaces.tables(left))


@pytest.mark.parametrize(
    ("shape", "content"), [((5, 3, 2, 1), (3, 3, 2, 3)), ((6, 2), (0, 0, 5, 3)), ((4, 4), (2, 2, 4, 0))]
)
def test_long_shapes_get_the_same_tableaux(monkeypatch, shape, content):
    expected = sorted(map(list, semistandard_tableaux(shape, content)))
    monkeypatch.setattr("sage_cwsdp.model.tableaux.SYMMETRICA_CELLS", 0)
    assert sorted(map(list, semistandard_tableaux(shape, content))) == expected != []
