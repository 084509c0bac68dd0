"""The recursions: bounds on binary codes of one even distance that need no program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations
from math import comb, prod

from .document import MIXED, Cell, Claim

Profile = tuple[tuple[int, int], ...]  # for each cell, its number of points and the weight on them


class Recursions:
    def __init__(self, d: int, premises: Iterable[Claim]) -> None:
        self.d = d
        reduced = [(cell.reduced(), bound) for cell, bound in premises]
        reduced += [(Cell(cell.n, cell.d, None).reduced(), bound) for cell, bound in reduced if cell.space == MIXED]
        self.premises = [(cell, bound) for cell, bound in reduced if cell.is_binary and cell.d <= d]
        self.known: dict[Profile, int] = {}

    def given(self, n: int, w: int | None = None) -> list[int]:
        """The premises that bound all codes of length n, or those of weight w <= n/2."""
        return [b for cell, b in self.premises if (cell.n >= n if cell.w is None else (cell.n, cell.w) == (n, w))]

    def profile(self, *cells: tuple[int, int]) -> int:
        """J, a bound on the codes with a constant weight in each cell."""
        if not all(0 <= w <= n for n, w in cells):
            return 0
        profile = tuple(sorted([(n, min(w, n - w)) for n, w in cells if 0 < w < n]))
        if profile not in self.known:
            self.known[profile] = self.least(profile)
        return self.known[profile]

    def least(self, profile: Profile) -> int:
        length, weight = sum(n for n, _ in profile), sum(w for _, w in profile)
        if 2 * weight < self.d:
            return 1
        everything = prod(comb(n, w) for n, w in profile)
        if self.d == 2:
            return everything
        bound = min(everything, *self.given(length, weight if len(profile) == 1 else None), *self.steps(profile))
        while 2 <= bound <= 4 * length**2 and fails_count(bound, profile, weight - self.d // 2):
            bound -= 1
        return bound

    def steps(self, profile: Profile) -> Iterator[int]:
        for c, (n, w) in enumerate(profile):
            others = profile[:c] + profile[c + 1 :]
            yield n * self.profile(*others, (n - 1, w - 1)) // w
            yield n * self.profile(*others, (n - 1, w)) // (n - w)
        for a, b in combinations(range(len(profile)), 2):
            merged = profile[a][0] + profile[b][0], profile[a][1] + profile[b][1]
            yield self.profile(*profile[:a], *profile[a + 1 : b], *profile[b + 1 :], merged)
        excess = self.d // 2 - sum(Fraction(w * (n - w), n) for n, w in profile)
        if excess > 0:
            yield self.d // 2 // excess
        if len(profile) == 1:
            yield from divisible_leave(*profile[0], self.d)

    def unrestricted(self, length: int) -> int:
        """A bound on A(length, d)."""
        d, bound = self.d, 1
        for n in range(d, length + 1):
            bounds = [2 * bound, *self.given(n)]
            if n < 2 * d:
                bounds.append(2 * (d // (2 * d - n)))
            if d > 2:
                bounds += [2 ** (n - 1) * self.profile((n, w)) // comb(n, w) for w in range(d // 2, n // 2 + 1)]
                ball = sum(comb(n - 1, i) for i in range(d // 2))
                for m, delta, r in (n, d, d // 2 + 1), (n - 1, d - 1, d // 2):
                    uncovered = max(0, comb(m, r) - comb(delta, r) * self.profile((m, delta)))
                    bounds.append(2 ** (n - 1) // (ball + Fraction(uncovered, max(1, self.profile((m, r))))))
            bound = min(bounds)
        return bound

    def code(self, n: int, w: int | None) -> int:
        """A bound on A(n, d, w), or on A(n, d)."""
        return self.unrestricted(n) if w is None else self.profile((n, w))


def divisible_leave(n: int, w: int, d: int) -> Iterator[int]:
    """Yield Chang's bound on A(n, d, w), if the cell meets its conditions."""
    t = w - d // 2 + 1
    if t >= 3 and d >= 4:
        divides = [comb(n - s, t - s) % comb(w - s, t - s) == 0 for s in range(t)]
        if all(divides[1:]) and not divides[0]:
            yield comb(n, t) // comb(w, t) - 2


def fails_count(words: int, profile: Profile, overlap: int) -> bool:
    """Whether so many words must have two that share more than ``overlap`` ones."""
    return sum(sharing(words * w, n) for n, w in profile) > words * (words - 1) * overlap


def sharing(things: int, boxes: int) -> int:
    """The least number of ordered pairs that share a box."""
    height, higher = divmod(things, boxes)
    return higher * (height + 1) * height + (boxes - higher) * height * (height - 1)
