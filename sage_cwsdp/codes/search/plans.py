"""Set up a search from a group, a code or the recipes, and turn what it finds into a code or a recipe."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...cell import Cell
from ...model.arrays import Array
from ..code import Code
from ..constructions.best import checked_code
from ..constructions.recipes import Recipe, orbits_name, recipes_of
from ..constructions.subsets import CellLike, Subsets, from_normal, parameters_of, searched_cell, to_normal
from ..constructions.sums import first_words
from ..packed import popcount
from ..rules import Rule
from .clique import MAX_ORBITS, clash_matrix, good_orbits, heaviest_clique
from .group import MAX_ORDER, MAX_POINTS, ONE, POINT, Find, Group, relabelled
from .planner import Planner

MAX_WORDS = 50_000  # in a cell with a larger code, one step would take too long
MAX_ALL_ORBITS = 10**9  # a search would see almost none of more orbits than this
MAX_SORTED_WORDS = 2**22  # for a group too large to list, all words are sorted into orbits
FEW_ORBITS = 300  # beyond this, a table of the clashes is not worth making
NO_ORBIT = "no orbit of this group is a code: each has two words that are too close, or one that does not fit"
LARGEST = "; no code with this group is larger"


def space_of(parameters: Cell) -> Subsets:
    """Return the subsets among which a cell is searched."""
    return Subsets.of(searched_cell(parameters))


def find_of_code(parameters: Cell, code: Code, space: Subsets | None = None) -> Find:
    """Return a code as a find without symmetry. If a part of the cell's ``space`` is given, only its words stay."""
    space = space or space_of(parameters)
    subsets = np.array([space.subset(word) for word in to_normal(parameters, code.integers())], dtype=np.uint64)
    subsets = subsets[space.allows(subsets)]
    return Find(Group.trivial(space.points), subsets, len(subsets), code.construction or "the given code")


def code_of_find(parameters: Cell, find: Find, remark: str) -> Code:
    """Return a find as a code, checked word by word, with how it was made."""
    name = orbits_name(len(find.base), find.group.order, find.group.origin)
    source = f", starting from [{find.source}]" if find.source else ""
    return _code_of_subsets(parameters, find.subsets(), find.group.generators, f"{name}{source}{remark}")


def _code_of_subsets(parameters: Cell, subsets: Array, generators: Array, name: str) -> Code:
    """Return subsets of the searched cell as a code of the cell, checked word by word."""
    words = from_normal(parameters, map(space_of(parameters).word, subsets.tolist()))
    return checked_code(parameters, words, name, generators)


def recipe_of(cell: CellLike, find: Find) -> Recipe:
    """Return the recipe of a find."""
    group, space = find.group, Subsets.of(cell)
    base = " ".join(f"{space.word(subset):x}" for subset in np.sort(find.base).tolist())
    generators = group.generators.tolist() if group.order > 1 else []
    return Recipe(parameters_of(cell), find.size, group.order, group.origin if generators else "", generators, base)


def find_of_recipe(recipe: Recipe) -> Find:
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


def starts_from(recipes: Mapping[Cell, Recipe], cell: Cell) -> Iterator[Find]:
    """
    Yield the cell's own recipe, and those of its neighbours, shortened or lengthened.

    For neighbours of the same length, only the group carries over.
    """
    if cell in recipes:
        yield find_of_recipe(recipes[cell])
    if cell.q > 2:
        near = (recipes.get(cell.replace(d=d)) for d in (cell.d - 1, cell.d + 1))
        yield from (Find.empty(find_of_recipe(recipe).group) for recipe in near if recipe and recipe.order > 1)
    if cell.w is None or not cell.is_binary:
        return
    n, d, w = cell
    for length, weight in ((n + 1, w), (n + 1, w + 1), (n - 1, w), (n - 1, w - 1), (n, w - 1), (n, w + 1)):
        if recipe := recipes.get(Cell(length, d, min(weight, length - weight))):
            find = find_of_recipe(recipe) if 2 * weight <= length else _complement(find_of_recipe(recipe))
            if length != n:
                yield _shortened(find, weight - w) if length > n else _lengthened(find, w - weight)
            elif find.group.order > 1:
                yield Find.empty(find.group)


def require_searchable(parameters: Cell, known_size: int) -> None:
    """Refuse a cell that is beyond the search."""
    space = space_of(parameters)
    if space.points > MAX_POINTS:
        remark = {0: "", 2: ", with the parity bit of an odd d"}.get(space.letters, f" for q = {space.letters}")
        longest = f"{MAX_POINTS // (space.letters or 1)}{remark}"
        raise ValueError(f"the search handles lengths up to {longest}, so not {parameters.symbol()}")
    if known_size > MAX_WORDS:
        raise ValueError(
            f"the search handles codes of up to {MAX_WORDS:,} words, and {parameters.symbol()} >= {known_size:,}"
        )


def free_plan(parameters: Cell, known: Code, seed: int) -> Planner:
    """Plan a search with groups of its own, which also reworks a known code and the recipes around the cell."""
    starts = [find_of_code(parameters, known), *starts_from(recipes_of(parameters.q), searched_cell(parameters))]
    return Planner(space_of(parameters), starts, seed)


def plan_from(parameters: Cell, start: Code, seed: int) -> Planner:
    """Plan a search that only reworks one code."""
    return Planner(space_of(parameters), [find_of_code(parameters, start)], seed, explore=False)


def plan_within(
    parameters: Cell, rules: Sequence[Rule], keep: Code | None, start: Code, explore: bool, seed: int
) -> Planner:
    """Plan a search for words that obey more rules, and can join those to ``keep``. It starts with those of a code."""
    space = space_of(parameters).obeying(rules)
    before = find_of_code(parameters, start, space).size
    space = space.far_from(find_of_code(parameters, keep).base) if keep else space
    first = find_of_code(parameters, start, space)
    # Where the kept words leave little room, hardly any orbit of a group fits into it.
    return Planner(space, [first], seed, explore=explore and 2 * first.size >= before)


def _all_subsets(space: Subsets) -> Array:
    if not space.letters:
        return np.array(first_words(space.points, space.weight, space.total), dtype=np.uint64)
    subsets = np.zeros(1, dtype=np.uint64)
    for block in POINT[: space.points].reshape(-1, space.letters):
        subsets = (block[:, None] | subsets).ravel()
    return subsets


def _largest_union_without_elements(space: Subsets, generators: Array) -> tuple[Array, int]:
    """Return the words and the number of orbits of a largest code, for a group too large to list."""
    too_large = f"the group has more than {MAX_ORDER:,} elements, and"
    whole = space._replace(regions=())  # which the group may not keep in place
    if whole.total > MAX_SORTED_WORDS:
        raise ValueError(
            f"{too_large} its orbits hold {whole.total:,} words, too many to list "
            f"(the limit is {MAX_SORTED_WORDS:,}); give a subgroup"
        )
    subsets = _all_subsets(whole)
    images = np.concatenate([np.searchsorted(subsets, relabelled(subsets, generator)) for generator in generators])
    sources = np.tile(np.arange(len(subsets)), len(generators))
    moves = coo_matrix((np.ones(len(images), dtype=bool), (sources, images)), shape=(len(subsets),) * 2)
    numbers = connected_components(moves, directed=False)[1]
    orbits = np.split(subsets[np.argsort(numbers)], np.cumsum(np.bincount(numbers))[:-1])
    good = [orbit for orbit in orbits if (popcount(orbit[1:] & orbit[0]).astype(int) <= space.overlap).all()]
    good = [orbit for orbit in good if space.allows(orbit).all()]
    if not good:
        raise ValueError(NO_ORBIT)
    chosen = None
    if len(good) <= FEW_ORBITS:
        clashes = np.array([[popcount(other & orbit[0]).max() > space.overlap for other in good] for orbit in good])
        chosen = heaviest_clique(clashes, np.array([len(orbit) for orbit in good]))
    if chosen is None:
        raise ValueError(f"{too_large} {len(good):,} good orbits, too many to choose among; give a subgroup")
    return np.sort(np.concatenate([good[i] for i in chosen])), len(chosen)


def plan_with_group(
    parameters: Cell, generators: Array, start: Code | None, seed: int, listing_work: float
) -> Planner | Code:
    """Plan a search among the codes that a group preserves, or return the largest of them if that is easily found."""
    space, first = space_of(parameters), find_of_code(parameters, start) if start else None
    if first and not all(np.isin(relabelled(first.base, generator), first.base).all() for generator in generators):
        raise ValueError("the group does not map the start code to itself")
    group = Group.generated(generators, "the given generators")
    if group is None:
        subsets, count = _largest_union_without_elements(space, generators)
        name = f"{count} orbit{'s' * (count > 1)} of the given group{LARGEST}"
        return _code_of_subsets(parameters, subsets, generators, name)
    if space.total > MAX_ALL_ORBITS * group.order:
        raise ValueError(
            f"a group of order {group.order} has over {space.total // group.order:.1e} orbits on these words, "
            f"too many to list (the limit is {MAX_ALL_ORBITS:.0e}); give a larger group, or none"
        )
    empty = Find.empty(group)
    pool = good_orbits(space, group, np.arange(space.points), empty.base, 0, MAX_ORBITS, listing_work)
    if pool.finished and not len(pool.leaders):
        raise ValueError(NO_ORBIT)
    if pool.finished and len(pool.leaders) <= FEW_ORBITS:
        chosen = heaviest_clique(clash_matrix(pool.leaders, group.columns, space.overlap), pool.sizes)
        if chosen is not None:
            return code_of_find(parameters, empty.with_base(pool.leaders[chosen]), LARGEST)
    starts = [first.under(group) if first else empty]
    return Planner(space, starts, seed, explore=False, keep_group=True, pool=pool if pool.finished else None)
