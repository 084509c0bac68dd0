"""A binary cell behaves as its tuple, and no other cell passes for one."""

import pickle

import pytest

from sage_cwsdp.cell import Cell


@pytest.mark.parametrize("numbers", [(22, 8, 11), (9, 4, 0), (20, 8)])
def test_a_binary_cell_is_like_its_tuple(numbers):
    cell = Cell.checked(*numbers)
    assert cell == numbers == tuple(cell) and numbers == cell and {numbers: 1}[cell] == {cell: 1}[numbers]
    assert (repr(cell), len(cell), cell[-1], cell[:2]) == (repr(numbers), len(numbers), numbers[-1], numbers[:2])
    assert (1, 1) < cell <= numbers < (99, 1) and cell != list(numbers)


def test_a_cell_over_more_letters_is_no_tuple():
    cell = Cell.checked(7, 5, q=5)
    assert cell not in [(7, 5), (7, 5, 5), Cell(7, 5), Cell(7, 5, 5)]
    with pytest.raises(TypeError, match="is no tuple"):
        tuple(cell)


@pytest.mark.parametrize(
    ("cell", "stem"),
    [
        (Cell(22, 7, 12), "22-8-10"),
        (Cell(19, 7), "20-8"),
        (Cell(7, 9, q=5), "7-8-q5"),
        (Cell.checked(4, 3, q=[3, 2, 2, 3]), "4-3-q2x2+3x2"),
        (Cell.checked(1, 1, q=[5]), "1-1-q5x1"),
        (Cell.checked(7, 9, 2, q=3), "7-5-2-q3"),
        (Cell.checked(8, 4, gc=5), "8-4-q4-gc3"),
        (Cell.checked((9, 8), 5, (6, 3)), "8+9-6-3+3"),
    ],
)
def test_every_written_form_gives_the_cell_back(cell, stem):
    assert cell.stem == stem and Cell.from_stem(stem) == cell.normalised() and cell.is_same(Cell.from_stem(stem))
    row = {"w": "", "q": "", **{name: str(value) for name, value in cell.row.items()}}
    assert Cell.checked(**cell.fields) == Cell.from_row(row) == pickle.loads(pickle.dumps(cell)) == cell


def test_cells_of_all_spaces_sort_together():
    cells = [Cell(7, 4), Cell(7, 4, 0), Cell(7, 4, 3), Cell(8, 2), Cell(7, 4, q=3), Cell(3, 2, q=4)]
    assert sorted(set(cells)) == cells


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"n": 3, "q": [2, 3]}, "each of the n = 3 coordinates, not 2"),
        ({"n": 2, "q": [2, 1]}, "each entry of q must be at least 2"),
        ({"n": 2, "q": [2, 2.5]}, "each entry of q must be an integer"),
        ({"n": 2, "q": [2, 300]}, "q must be at most 256"),
        ({"n": 2, "w": 1, "q": [2, 3]}, "cannot go with a weight"),
        ({"n": 65, "q": [2] * 64 + [3]}, "at most 64"),
        ({"n": 40, "q": [256] * 39 + [3]}, "product of the alphabets"),
        ({"n": 5, "gc": 6}, "gc must be at most n = 5"),
        ({"n": 5, "gc": 2, "q": 3}, "goes with q = 4"),
        ({"n": (4, 5), "w": 2}, "two lengths n and two weights w"),
        ({"n": (4, 5), "w": (5, 1)}, "w must be at most n = 4"),
    ],
)
def test_a_malformed_cell_is_refused_with_the_cause(fields, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        Cell.checked(d=2, **fields)
