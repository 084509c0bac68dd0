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
    ("cell", "stem"), [(Cell(22, 7, 12), "22-8-10"), (Cell(19, 7), "20-8"), (Cell(7, 9, q=5), "7-8-q5")]
)
def test_every_written_form_gives_the_cell_back(cell, stem):
    assert cell.stem == stem and Cell.from_stem(stem) == cell.normalised() and cell.is_same(Cell.from_stem(stem))
    row = {"w": "", "q": "", **{name: str(value) for name, value in cell.fields.items()}}
    assert Cell.checked(**cell.fields) == Cell.from_row(row) == pickle.loads(pickle.dumps(cell)) == cell


def test_cells_of_all_spaces_sort_together():
    cells = [Cell(7, 4), Cell(7, 4, 0), Cell(7, 4, 3), Cell(8, 2), Cell(7, 4, q=3), Cell(3, 2, q=4)]
    assert sorted(set(cells)) == cells
