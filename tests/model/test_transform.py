"""The fast transform for the blocks on pairs, against the exact blocks and against unreduced matrices."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
import scipy.sparse

from sage_cwsdp import CodeBound, CWBound
from sage_cwsdp.model.arrays import upper_triangle
from sage_cwsdp.model.blocks.growth import (
    Growth,
    arrangements,
    standard_tableaux_counts,
    tableau_coordinates,
    tables_with_sums,
)
from sage_cwsdp.model.blocks.matrix import blocks_of
from sage_cwsdp.model.blocks.pair_transform import binary_transform
from sage_cwsdp.model.blocks.transform import Transformed, TransformedBlock
from sage_cwsdp.model.blocks.two_word import anchored_rows, empty_set_rows
from sage_cwsdp.model.points import natural_sizes
from sage_cwsdp.model.tableaux import semistandard_tableaux, tableau_polynomial


def multiplied_out(rows, columns):
    """Return the tables, the orthogonal matrix, and the two patterns of each of its rows."""
    tables, owners = tables_with_sums(rows, np.array([columns]))
    growth, matrix = Growth(tables, owners), np.eye(len(owners))
    for i, j in np.ndindex(len(rows), len(rows)):
        matrix = growth.join(i, j).sparse_matrix() @ matrix
    return tables, matrix, *growth.patterns()


@pytest.mark.parametrize(
    ("rows", "columns"),
    [((40, 30), (33, 37)), ((9, 8, 7), (8, 8, 8)), ((3, 3, 4, 2), (2, 2, 5, 3)), ((2, 1, 2, 1, 1), (1, 1, 1, 2, 2))],
)
def test_the_transform_is_orthogonal_for_any_number_of_letters(rows, columns):
    matrix = multiplied_out(rows, columns)[1]
    assert len(matrix) > 30 and np.abs(matrix @ matrix.T - np.eye(len(matrix))).max() < 1e-9


@pytest.mark.parametrize("content", [(3, 4), (2, 2, 2), (1, 1, 2, 2), (1, 1, 1, 1, 1)])
def test_blocks_have_the_eigenvalues_of_the_unreduced_matrix(content):
    n, letters = sum(content), len(content)
    tables, matrix, row_patterns, column_patterns = multiplied_out(content, content)
    weights = np.random.default_rng(0).normal(size=(letters, letters))
    weights += weights.T  # so that a table and its transpose have one value
    words = np.array(sorted(set(permutations(np.repeat(range(letters), content)))))
    expected = np.linalg.eigvalsh(np.sin(weights[words[:, None], words].sum(axis=2)))
    values = np.sin(np.einsum("ij,ijt->t", weights, tables)) * np.sqrt(arrangements(tables, n))
    entries, found = matrix @ values, []
    shapes, shape = np.unique(row_patterns[-1], axis=1, return_inverse=True)
    for k, copies in enumerate(standard_tableaux_counts(shapes, n)):
        own = shape.ravel() == k
        row, column = (
            np.unique(patterns[:, :, own], axis=2, return_inverse=True)[1].ravel()
            for patterns in (row_patterns, column_patterns)
        )
        block = scipy.sparse.coo_matrix((entries[own], (row, column))).toarray() / copies**0.5
        assert np.allclose(block, block.T)
        found += [*np.linalg.eigvalsh(block)] * round(copies)
    assert np.allclose(np.sort(found), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("shape", "content"), [((4, 2, 1), (2, 3, 2)), ((3, 2, 1, 0, 0), (1, 1, 1, 2, 1))])
def test_tableau_coordinates_give_the_gram_matrix_of_the_tableau_polynomials(shape, content):
    letters, tableaux = len(content), semistandard_tableaux(shape, content)
    counts = np.zeros((letters, letters, len(tableaux)), dtype=np.int16)
    for k, tableau in enumerate(tableaux):
        for (letter, row), count in Counter((x - 1, j) for j, own in enumerate(tableau) for x in own).items():
            counts[letter, row, k] = count
    owners, patterns, values = tableau_coordinates(counts, sum(shape))
    pattern = np.unique(patterns, axis=2, return_inverse=True)[1].ravel()
    vectors = scipy.sparse.coo_matrix((values, (pattern, owners))).toarray()
    identity = np.eye(letters, dtype=int).ravel().tolist()
    highest = [[j + 1] * length for j, length in enumerate(shape) if length]
    gram = np.array([[int(tableau_polynomial(s, t, letters)(*identity)) for s in tableaux] for t in tableaux])
    assert len(tableaux) > 1
    assert np.allclose(vectors.T @ vectors, gram / int(tableau_polynomial(highest, highest, letters)(*identity)))


@pytest.mark.parametrize(
    ("cell", "boxes"),
    [
        ((2, 2, 1), None),
        ((5, 8, 2), None),
        ((6, 4, 0), None),
        ((8, 2, 4), None),
        ((12, 4, 5), None),
        ((64, 4, 3), None),
        ((8, 4), 8),
        ((7, 8), 7),
        ((10, 4), 2),
        ((10, 6), 0),
    ],
)
def test_transform_gives_the_exact_blocks(cell, boxes):
    program = CWBound(*cell).program("A4") if boxes is None else CodeBound(*cell).program("A5")
    rows = empty_set_rows(program.space) if boxes is None else anchored_rows(program.space, boxes)
    family, sizes = Transformed(rows, binary_transform), natural_sizes(program, 30)
    point = sizes * np.random.default_rng(0).normal(size=len(sizes))
    slots = family.transform.at(point)
    for exact, block in zip(rows.exact_blocks(), family.blocks(), strict=True):
        assert (exact.label, exact.order) == (block.label, block.order)
        part, upper = family.transform.parts[block.label], np.triu_indices(block.order)
        expected = (part.basis.T @ exact.evaluate(point).astype(float) @ part.basis)[upper]
        scale = np.outer(*[sizes[block.row_variables] ** -0.5] * 2)[upper]
        assert np.allclose(slots[part.first : part.last] * scale, expected * scale, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize(
    ("n", "d", "q"),
    [(1, 1, 3), (2, 3, 4), (5, 2, 3), (4, 1, 4), (5, 4, 5), (4, 3, 200), (5, 2, [2, 2, 2, 3, 3]), (4, 2, [2, 3, 4, 4])],
)
def test_the_transform_over_q_letters_gives_the_exact_blocks_in_an_orthonormal_basis(n, d, q):
    program = CodeBound(n, d, q=q).program("A4")
    orbits, [*_, family] = program.space, program.families
    blocks, exact = list(family.solver_blocks(orbits)), list(blocks_of(family.matrices(orbits)))
    assert all(isinstance(block, TransformedBlock) for block in blocks)
    assert [(b.label, b.order) for b in blocks] == [(b.label, b.order) for b in exact]
    transform, point = blocks[0].family.transform, np.random.default_rng(0).integers(1, 100, len(orbits))
    slots, of_pairs = transform.at(point.astype(float)), transform.at(1.0 * (orbits.sizes == 2))
    for block in exact:
        part, (rows, columns) = transform.parts[block.label], upper_triangle(block.order)
        expected = part.basis.T @ block.expanded().evaluate(point).astype(float) @ part.basis
        scale = max(np.abs(expected).max(), float(np.max(q)) ** n)
        assert np.allclose(slots[part.first : part.last], expected[rows, columns], rtol=0, atol=1e-9 * scale)
        is_pair = orbits.sizes[part.row_variables] == 2
        both = is_pair[rows] & is_pair[columns]
        assert np.allclose(of_pairs[part.first : part.last][both], (rows == columns)[both])
