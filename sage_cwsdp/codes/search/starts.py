"""Turn recipes into starts for a search, in their own cell or in a neighbouring one, and finds into recipes."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...parameters import CONSTANT_WEIGHT, QARY
from ..constructions.cells import parameters_of
from ..constructions.recipes import Cell, Recipe
from ..constructions.subsets import Subsets
from .bits import ONE, POINT, relabelled
from .group import Find, Group


def recipe_of(cell: Cell, find: Find) -> Recipe:
    """Return the recipe of a find."""
    group, space = find.group, Subsets.of(cell)
    base = " ".join(f"{space.word(subset):x}" for subset in np.sort(find.base).tolist())
    generators = group.generators.tolist() if group.order > 1 else []
    return Recipe(parameters_of(cell), find.size, group.order, group.origin if generators else "", generators, base)


def find_of(recipe: Recipe) -> Find:
    """Return the code of a recipe, with its group."""
    points = Subsets.of(recipe.cell).points
    group = Group.generated(np.array(recipe.generators).reshape(-1, points), recipe.origin)
    assert group, "a recipe's group was listed when it was found"
    base = recipe.words() if recipe.sums else recipe.base_subsets()  # the group of such a recipe is trivial
    return Find(group, np.array(base, dtype=np.uint64), recipe.size, f"the recipe for {recipe.cell}")


def _complement(find: Find) -> Find:
    return find._replace(base=find.base ^ np.uint64(2**find.group.points - 1))


def _lengthened(find: Find, value: int) -> Find:
    """Add a fixed point, at which all words have the value."""
    group = find.group
    generators, elements = (
        np.pad(rows, ((0, 0), (0, 1)), constant_values=group.points) for rows in (group.generators, group.elements)
    )
    return find._replace(
        group=Group(generators, elements, group.origin), base=find.base | np.uint64(value << group.points)
    )


def _shortened(find: Find, value: int) -> Find:
    """Keep the words with the value at the best point, and the elements that fix this point."""
    subsets, points = find.subsets(), find.group.points
    point = max(range(points), key=lambda point: np.count_nonzero(subsets >> np.uint64(point) & ONE == value))
    labels = np.arange(points) - (np.arange(points) > point)
    kept = relabelled(subsets[subsets >> np.uint64(point) & ONE == value] & ~POINT[point], labels)
    stabiliser = find.group.elements[find.group.elements[:, point] == point]
    group = Group.of_elements(labels[np.delete(stabiliser, point, axis=1)], find.group.origin)
    return Find(group, group.leaders(kept), len(kept), find.source)


def _from_qary_neighbours(recipes: Mapping[Cell, Recipe], cell: Cell) -> Iterator[Find]:
    """Yield the groups of the recipes of the same length whose distance differs by one."""
    for d in (cell.d - 1, cell.d + 1):
        if (recipe := recipes.get(cell._replace(d=d))) and recipe.order > 1:
            yield Find.empty(find_of(recipe).group)


def starts_from(recipes: Mapping[Cell, Recipe], cell: Cell) -> Iterator[Find]:
    """
    Yield the cell's own recipe, and those of its neighbours, shortened or lengthened.

    For neighbours of the same length, only the group carries over.
    """
    if cell in recipes:
        yield find_of(recipes[cell])
    if parameters_of(cell).space == QARY:
        yield from _from_qary_neighbours(recipes, cell)
    if parameters_of(cell).space != CONSTANT_WEIGHT:
        return
    n, d, w = cell
    for length, weight in ((n + 1, w), (n + 1, w + 1), (n - 1, w), (n - 1, w - 1), (n, w - 1), (n, w + 1)):
        if recipe := recipes.get((length, d, min(weight, length - weight))):
            find = find_of(recipe) if 2 * weight <= length else _complement(find_of(recipe))
            if length != n:
                yield _shortened(find, weight - w) if length > n else _lengthened(find, w - weight)
            elif find.group.order > 1:
                yield Find.empty(find.group)
