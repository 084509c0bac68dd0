from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import PermutationGroup

from sage_cwsdp.cell import Cell
from sage_cwsdp.codes.constructions.recipes import shipped_recipes
from sage_cwsdp.codes.constructions.subsets import Subsets
from sage_cwsdp.codes.isometry import Isometry
from sage_cwsdp.codes.search.clique import by_cliques, clash_matrix, good_orbits, heaviest_clique, heavy_clique
from sage_cwsdp.codes.search.drawing import drawn_group
from sage_cwsdp.codes.search.group import Find
from sage_cwsdp.codes.search.moves import by_moves
from sage_cwsdp.codes.search.plans import code_of_find, find_of_recipe, recipe_of, starts_from

BINARY = [Cell.checked(*cell) for cell in ((8, 4, 4), (9, 4, 3), (10, 4, 5), (11, 6, 5), (12, 6, 4), (8, 4), (9, 4))]
CELLS = st.sampled_from(
    BINARY + [Cell(*cell[:2], q=cell[2]) for cell in ((5, 3, 3), (6, 4, 3), (4, 3, 4), (4, 3, 5), (3, 2, 6))]
)
SEEDS = st.integers(0, 999)
NOTHING = np.zeros(0, dtype=np.uint64)


def setting(cell, seed):
    space, random = Subsets.of(cell), np.random.default_rng(seed)
    return space, drawn_group(space, 1 + seed % 7, 1 + 3 * (seed % 17), random), random


def distance(space, a, b):
    return (a ^ b).bit_count() // (2 if space.letters else 1)


def is_code(space, subsets):
    return all(distance(space, a, b) >= space.distance for a, b in combinations(subsets, 2))


def orbit(group, subset):
    points = [point for point in range(group.points) if subset >> point & 1]
    return frozenset(sum(1 << element[point] for point in points) for element in group.elements.tolist())


def all_good_orbits(cell, space, group):
    words = (word for word in range(cell.q**cell.n) if space.letters or word.bit_count() == cell.w)
    return {each for each in {orbit(group, space.subset(word)) for word in words} if is_code(space, each)}


@given(CELLS, SEEDS)
def test_groups_against_sage(cell, seed):
    space, group, _ = setting(cell, seed)
    assert group.order == PermutationGroup((group.generators + 1).tolist()).order() <= 1 + 3 * (seed % 17)
    blocks = group.elements.reshape(group.order, cell.n, -1) // (space.letters or 1)
    assert (blocks == blocks[:, :, :1]).all()


@given(CELLS, SEEDS, st.integers(0, 3))
def test_listing_against_brute_force(cell, seed, tolerance):
    space, group, random = setting(cell, seed)
    good = all_good_orbits(cell, space, group)
    code = max(good, key=sorted, default=frozenset()) if seed % 2 else frozenset()
    clashes = {each: sum(distance(space, min(each), word) < space.distance for word in code) for each in good}
    labels = np.arange(space.points)[::-1].copy() if space.letters else random.permutation(space.points)
    capacity = 20 if seed % 3 else 1000
    listing = good_orbits(space, group, labels, np.array(sorted(code), dtype=np.uint64), tolerance, capacity, 10**9)
    listed = [orbit(group, leader) for leader in listing.leaders.tolist()]
    expected = {each for each in good if clashes[each] <= listing.tolerance}
    assert listing.sizes.tolist() == list(map(len, listed)) and len(set(listed)) == len(listed)
    assert set(listed) == expected if listing.finished else set(listed) <= expected and len(listed) == capacity


@given(CELLS, SEEDS)
def test_tabu_search_finds_the_heaviest_of_small_cliques(cell, seed):
    space, group, _ = setting(cell, seed)
    leaders, sizes, *_ = good_orbits(space, group, np.arange(space.points), NOTHING, 0, 30, 10**9)
    if len(leaders):
        exact = heaviest_clique(clash_matrix(leaders, group.columns, space.overlap), sizes)
        found = heavy_clique(leaders, sizes, group.columns, space.overlap, np.arange(0), 3000, 10**8, seed)
        assert sizes[found].sum() == sizes[exact].sum()
        assert is_code(space, group.expanded(leaders[found]).tolist())


@pytest.mark.parametrize("method", [by_cliques, by_moves])
@given(CELLS, SEEDS)
def test_methods_yield_ever_larger_codes(method, cell, seed):
    space, group, random = setting(cell, seed)
    finds = list(method(space, Find.empty(group), 0, 0.02, random))
    assert [find.size for find in finds] == sorted(find.size for find in finds)
    for find in finds[-2:]:
        subsets = find.subsets().tolist()
        assert len(subsets) == find.size and is_code(space, subsets)
        assert sorted(map(space.subset, recipe_of(cell, find).words())) == subsets
        assert find_of_recipe(recipe_of(cell, find)).subsets().tolist() == subsets
        assert not find.size or len(code_of_find(cell, find, "").base_words()) == len(find.base)


@pytest.mark.parametrize("cell", [(13, 4, 6), (14, 4, 7), (17, 6, 8), (22, 10, 11)])
def test_starts_from_neighbours_are_codes_of_the_cell(cell):
    starts = list(starts_from(shipped_recipes(), Cell(*cell)))
    assert len(starts) > 2
    for start in starts:
        subsets = start.subsets().tolist()
        assert len(subsets) == start.size and is_code(Subsets.of(cell), subsets)
        assert all(subset.bit_count() == cell[2] and subset < 2 ** cell[0] for subset in subsets)


@given(SEEDS, st.sampled_from([3, 4, 6, 12]))
def test_the_text_of_a_map_reads_back(seed, q):
    random = np.random.default_rng(seed)
    letters = np.array([random.permutation(q) if seed % 2 else np.roll(np.arange(q), i) for i in range(4)])
    mapping = Isometry.of(random.permutation(4), letters)
    assert Isometry.parsed(mapping.text(), 4, q) == mapping
