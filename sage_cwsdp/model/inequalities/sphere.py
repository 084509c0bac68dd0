"""The words at one distance from any binary word."""

from functools import cache

import numpy as np

from ..arrays import INT64_LIMIT, Array, binomials
from ..spaces import BinarySpace
from .base import Capacity


@cache
def distance_table(size: int) -> Array:
    """Return ``[p, t, i]``: in a region, the number of words of weight `t` at distance `i` from one of weight `p`."""
    table, choose = np.zeros((size + 1,) * 3, dtype=object), binomials(size)
    for p in range(size + 1):
        dropped, added = np.indices((p + 1, size - p + 1))
        table[p, p - dropped + added, dropped + added] = choose[p, dropped] * choose[size - p, added]
    return table


class Sphere(Capacity):
    r"""
    ``("sphere", U, r, regions, centre)``: `x_D (U - N_r - U N_{< d - r}) \ge 0`, where `r \ge d/2`.

    Here `N_r` counts the code words at distance `r` from a binary word of type ``centre``, which need not
    be in the space, and `N_{< d - r}` counts those closer to it than `d - r`.

    Proof: the words at distance `r` form a constant weight code, or one with two regions if the code has
    constant weight, so `N_r \le U`. If a code word is closer than `d - r \le d/2`, then by the triangle
    inequality it is the only such word, and `N_r = 0`.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words at distance `r`, and `U` times over
    the closer ones.

    REFERENCES:

    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    - [KT2013] H. K. Kim and P. T. Toan, Improved semidefinite programming bound on sizes of codes
    """

    name = "sphere"
    number_count, list_count, marked_lists = 2, 1, 1

    def derive(self) -> None:
        (limit, radius), [centre], ambient = self.numbers, self.lists, self.facts.ambient
        assert isinstance(ambient, BinarySpace)
        if not self.facts.johnson.d <= 2 * radius <= 2 * ambient.n:
            raise self.invalid("has a radius that is not between d/2 and n")
        self.require_limit(limit, ambient.sphere_bound(self.facts.johnson, int(centre.sum()), radius))

    def weights(self, types: Array) -> Array:
        (limit, radius), [centre] = self.numbers, self.lists
        dtype = np.int64 if 2**self.facts.ambient.n < INT64_LIMIT else object  # which holds any number of words
        by_distance = np.zeros((len(types), radius + 1), dtype=dtype)  # [type, distance on the regions so far]
        by_distance[:, 0] = 1
        for size, ones, column in zip(self.regions.tolist(), centre, types.T, strict=True):
            before, by_distance = by_distance, np.zeros_like(by_distance)
            for i, ways in enumerate(distance_table(size)[ones, :, : radius + 1].astype(dtype)[column].T):
                rows = np.flatnonzero(ways)
                by_distance[rows, i:] += ways[rows, None] * before[rows, : radius + 1 - i]
        closer = by_distance[:, : max(self.facts.johnson.d - radius, 0)].sum(axis=1)
        return by_distance[:, radius].astype(object) + limit * closer.astype(object)
