"""Set up a search from what the user gives: a group, a code to start from, both or neither."""

from typing import Any

import numpy as np

from ...parameters import AnyParameters
from ..constructions.best import checked_code
from ..constructions.recipes import orbits_name, recipes_of
from ..constructions.subsets import Subsets
from . import prescribed
from .bits import MAX_POINTS, relabelled
from .group import Find, Group
from .normal_form import from_normal, to_normal
from .planner import Planner
from .starts import starts_from

MAX_WORDS = 50_000  # in a cell with a larger code, one step would take too long
GIVEN = "the given generators"


def require_searchable(parameters: AnyParameters, known_size: int) -> None:
    """Refuse a cell that is beyond the search."""
    space = Subsets.of(parameters.normalised())
    if space.points > MAX_POINTS:
        longest = f"{MAX_POINTS // 2}, with the parity bit of an odd d" if space.paired else MAX_POINTS
        if space.letters > 2:
            longest = f"{MAX_POINTS // space.letters} for q = {space.letters}"
        raise ValueError(f"the search handles lengths up to {longest}, so not {parameters.symbol()}")
    if known_size > MAX_WORDS:
        raise ValueError(
            f"the search handles codes of up to {MAX_WORDS:,} words, and {parameters.symbol()} >= {known_size:,}"
        )


def find_of_code(parameters: AnyParameters, code: Any) -> Find:
    """Return a code as a find without symmetry."""
    space = Subsets.of(parameters.normalised())
    subsets = np.array([space.subset(word) for word in to_normal(parameters, code.integers())], dtype=np.uint64)
    return Find(Group.trivial(space.points), subsets, len(subsets), code.construction or "the given code")


def code_of_find(parameters: AnyParameters, find: Find, remark: str) -> Any:
    """Return a find as a code, checked word by word, with how it was made."""
    name = orbits_name(len(find.base), find.group.order, find.group.origin)
    source = f", starting from [{find.source}]" if find.source else ""
    return _code(parameters, find.subsets(), find.group.generators, f"{name}{source}{remark}")


def _code(parameters: AnyParameters, subsets: Any, generators: Any, name: str) -> Any:
    space = Subsets.of(parameters.normalised())
    code = checked_code(parameters, from_normal(parameters, map(space.word, subsets.tolist())), name)
    return code._under(map(space.isometry, generators))


def free_plan(parameters: AnyParameters, known: Any, seed: int) -> Planner:
    """Plan a search with groups of its own, which also reworks a known code and the recipes around the cell."""
    cell = parameters.normalised()
    starts = [find_of_code(parameters, known), *starts_from(recipes_of(cell.space), cell)]
    return Planner(Subsets.of(cell), starts, seed)


def plan_from(parameters: AnyParameters, start: Any, seed: int) -> Planner:
    """Plan a search that only reworks one code."""
    return Planner(Subsets.of(parameters.normalised()), [find_of_code(parameters, start)], seed, explore=False)


def plan_with_group(parameters: AnyParameters, permutations: Any, start: Any, seed: int, listing_work: float) -> Any:
    """Plan a search among the codes that a group preserves, or return the largest of them if that is easily found."""
    space, largest = Subsets.of(parameters.normalised()), "; no code with this group is larger"
    generators = prescribed.on_subsets(space, permutations)
    first = start and find_of_code(parameters, start)
    if first and not all(np.isin(relabelled(first.base, generator), first.base).all() for generator in generators):
        raise ValueError("the group does not map the start code to itself")
    group = Group.generated(generators, GIVEN)
    if group is None:
        subsets, count = prescribed.largest_union_without_elements(space, generators)
        return _code(parameters, subsets, generators, f"{count} orbit{'s' * (count > 1)} of the given group{largest}")
    prescribed.require_listable(space, group)
    pool = prescribed.all_good_orbits(space, group, listing_work)
    if pool and (best := prescribed.largest_union(space, group, pool)):
        return code_of_find(parameters, best, largest)
    first = first.under(group) if first else Find.empty(group)
    return Planner(space, [first], seed, explore=False, keep_group=True, pool=pool)
