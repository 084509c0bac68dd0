"""Whether some unions of polyhedra have a point in common."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

from .conditions import Form, Quantity, common_measure
from .polyhedra import common_point

Direction = tuple[tuple[Quantity, int], ...]  # a sum of multiples of quantities, with no common factor
Limits = dict[Direction, tuple[Fraction, bool]]  # a region: lower limits on directions, and whether each is strict


class HalfSpace(NamedTuple):
    """The points at which a direction has at least some value."""

    direction: Direction
    least: Fraction

    def opposite(self) -> Direction:
        return tuple((quantity, -c) for quantity, c in self.direction)

    def contains(self, region: Limits) -> bool:
        """Whether one limit of the region shows that it lies inside, together with its boundary."""
        limit = region.get(self.direction)
        return limit is not None and limit[0] >= self.least

    def avoids(self, region: Limits) -> bool:
        """Whether one limit of the region shows that it lies outside."""
        limit = region.get(self.opposite())
        return limit is not None and limit > (-self.least, False)


Polyhedra = list[list[HalfSpace]]  # a union of intersections


def half_space(form: Form) -> HalfSpace:
    """The points at which the form is not negative."""
    unit = common_measure(list(form.multiples.values()))
    return HalfSpace(tuple(sorted((q, int(c / unit)) for q, c in form.multiples.items())), -form.constant / unit)


def undecided(unions: list[Polyhedra], region: Limits) -> list[Polyhedra]:
    """The same unions within the region, less the half-spaces and unions that plainly hold on all or none of it."""
    left = []
    for union in unions:
        meeting = [polyhedron for polyhedron in union if not any(half.avoids(region) for half in polyhedron)]
        cutting = [[half for half in polyhedron if not half.contains(region)] for polyhedron in meeting]
        if all(cutting):  # or else one polyhedron contains the region
            left.append(cutting)
    return left


def best_cut(unions: list[Polyhedra]) -> tuple[HalfSpace, HalfSpace | None]:
    """
    Choose a half-space that is parallel to one of the shortest union, and decides many others on both of its sides.

    Return also the nearest half-space that faces it across a gap, if there is one.
    """
    limits = defaultdict(list)
    for half in (half for union in unions for polyhedron in union for half in polyhedron):
        limits[half.direction].append(half.least)
    cuts = []
    for half in (half for polyhedron in min(unions, key=len) for half in polyhedron):
        along, against = sorted(limits[half.direction]), sorted(limits[half.opposite()])
        for least in set(along):
            inside, outside = bisect_right(along, least), bisect_right(against, -least)  # how many hold on each side
            facing = HalfSpace(half.opposite(), against[outside]) if outside < len(against) else None
            if facing:
                outside = bisect_right(against, facing.least)
            cuts.append((min(inside, outside + len(along) - inside), half._replace(least=least), facing))
    return max(cuts, key=itemgetter(0))[1:]


def point_in_all(choices: list[list[list[Form]]]) -> dict[Quantity, Fraction] | None:
    """
    Return nonnegative values at which each choice has an option with no negative form, or None if there are none.

    Space is cut in two again and again. Each part keeps only the unions that are undecided in it, and only the best
    limit on each direction. So k intervals take about k log k steps, and their linear programs stay small.

    Between the two failures of neighbouring cases lies a thin gap, in which the cases of either side would do.
    So a part sets aside those of the far side. That can only add points, and they return before a point is believed.
    """
    unions = [[list(map(half_space, option)) for option in choice] for choice in choices]
    quantities = {quantity for choice in choices for option in choice for form in option for quantity in form.multiples}
    nonnegative: list[Direction] = [(), *(((quantity, 1),) for quantity in sorted(quantities))]
    pending: list[tuple[Limits, list[Polyhedra], list[Polyhedra]]]
    pending = [(dict.fromkeys(nonnegative, (Fraction(0), False)), unions, [])]
    while pending:
        region, unions, aside = pending.pop()
        if not (unions := undecided(unions, region)):
            unions, aside = undecided(aside, region), []
        if not all(unions):  # one of them avoids the region
            continue
        closure = [Form(-least, {q: Fraction(c) for q, c in direction}) for direction, (least, _) in region.items()]
        if (point := common_point(closure[::-1])) is None:  # the latest limits first, for fewer pivots
            continue
        if not unions:
            return point
        cut, facing = best_cut(unions)  # the cut is undecided, so both new limits are better than the old ones
        near, far = ([union for union in unions if ([facing] in union) == is_far] for is_far in (False, True))
        pending.append(({**region, cut.direction: (cut.least, False)}, unions, aside))
        pending.append(({**region, cut.opposite(): (-cut.least, True)}, near, aside + far))
    return None
