"""The second checker's search for a gap between cases: that it is exact, and how much work it takes."""

import random
from collections import Counter
from fractions import Fraction
from itertools import chain, product

import pytest

from cwsdp_check import unions
from cwsdp_check.conditions import Form, Quantity
from cwsdp_check.cover import require_cover
from cwsdp_check.document import Cell
from cwsdp_check.polyhedra import common_point
from cwsdp_check.space import Space

SPACE = Space(Cell(24, 4, 12))


def test_against_all_choices():
    rng, outcomes, names = random.Random(1), Counter(), [Quantity("A", (i,)) for i in (4, 6)]

    def form():
        numbers = zip(names, rng.choices([-2, -1, 0, 0, 1, 2], k=2), strict=True)
        return Form(Fraction(rng.randint(-3, 2)), {name: Fraction(c) for name, c in numbers if c})

    def holds(option, point):
        return all(f.constant + sum(c * point[q] for q, c in f.multiples.items()) >= 0 for f in option)

    for _ in range(400):
        sizes = [rng.choices([1, 1, 1, 2], k=rng.randint(1, 3)) for _ in range(rng.randint(1, 6))]
        choices = [[[form() for _ in range(size)] for size in choice] for choice in sizes]
        point = unions.point_in_all(choices)
        if point is None:
            assert all(common_point(list(chain(*options))) is None for options in product(*choices))
        else:
            assert min(point.values(), default=0) >= 0
            assert all(any(holds(option, point) for option in choice) for choice in choices)
        outcomes[point is None] += 1
    assert min(outcomes[True], outcomes[False]) > 100


def intervals(form, k):
    return [[f"{form} >= {i}", f"{form} <= {i + 1}"] for i in range(k - 1)] + [[f"{form} >= {k - 1}"]]


def grid(*splits):
    return [list(chain(*parts)) for parts in product(*splits)]


SPLITS = {
    "intervals": intervals("10*A4", 200),
    "intervals of a sum": intervals("A4 + 2*A6", 200),
    "values": [[f"A4 == {i}"] for i in range(80)] + [[f"A4 > {i}", f"A4 < {i + 1}"] for i in range(80)] + [["A4 > 79"]],
    "grid": grid(intervals("A4", 14), intervals("T4_4_4", 14)),
    "distances that occur": grid(*([[f"A{i} == 0"], [f"A{i} > 0"]] for i in range(4, 18, 2))),
}


@pytest.mark.parametrize("name", SPLITS)
def test_natural_splits_take_little_work_and_need_every_case(monkeypatch, name):
    seen, undecided = [], unions.undecided
    monkeypatch.setattr(unions, "undecided", lambda some, region: seen.extend(some) or undecided(some, region))
    cases = random.Random(1).sample(SPLITS[name], len(SPLITS[name]))
    require_cover(SPACE, [], cases, 100, "gap")
    assert len(seen) < 30 * len(cases)
    with pytest.raises(ValueError, match="is missed"):
        require_cover(SPACE, [], cases[1:], 100, "gap")


def test_a_case_that_was_set_aside_still_counts():
    cases = [["A4 <= 5", "A6 <= 1"], ["A4 >= 2", "A6 >= 1"], ["A4 >= 5"], ["A4 <= 2"]]
    require_cover(SPACE, [], cases, 100, "gap")
    for missing in range(4):
        with pytest.raises(ValueError, match="is missed"):
            require_cover(SPACE, [], cases[:missing] + cases[missing + 1 :], 100, "gap")
