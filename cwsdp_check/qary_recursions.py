"""The recursions for codes over q letters and over classes of letters, at one distance."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from math import prod

from .counting import multiply
from .document import MIXED, Cell, Claim, Region, alphabets_of, free_profile, points_in
from .johnson import sharing
from .refusal import CannotCheck

MAX_PROFILES = 10**6  # for one inequality, before any are found equal


def trimmed(regions: Iterable[Region]) -> tuple[Region, ...]:
    """Step 1 of the docs, and a fixed order."""
    used = (tuple(sorted((letters, c) for letters, c in region if c)) for region in regions)
    return tuple(sorted(region for region in used if sum(letters for letters, _ in region) > 1))


class QaryRecursions:
    """For A_q(n,d) there are fewer rules, and B(n) is the bound of the free profile of q letters."""

    def __init__(self, cell: Cell, premises: Iterable[Claim]) -> None:
        self.cell, self.d = cell, cell.d
        self.premises = [(other.reduced(), bound) for other, bound in premises]
        usable = ((c, bound) for c, bound in self.premises if c.d <= self.d and (c.w is not None or not c.is_binary))
        self.profiles = [(trimmed(other.profile()), bound) for other, bound in usable]
        self.known: dict[tuple[Region, ...], int] = {}

    def profile(self, *regions: Region) -> int:
        """J, a bound on the codes whose words use each class of letters so often."""
        if prod(c + 1 for region in regions for _, c in region) > MAX_PROFILES:
            raise CannotCheck(f"its bound needs more than this checker's limit of {MAX_PROFILES:,} profiles")
        return self.least(regions)

    def least(self, regions: Iterable[Region]) -> int:
        profile = trimmed(regions)
        if profile not in self.known:
            is_short = sum(map(points_in, profile)) < self.d
            self.known[profile] = 1 if is_short else self.plotkin(min(self.steps(profile)), profile)
        return self.known[profile]

    def steps(self, profile: tuple[Region, ...]) -> Iterator[int]:
        for r, region in enumerate(profile):
            for place, (letters, c) in enumerate(region):
                shorter = (*region[:place], (letters, c - 1), *region[place + 1 :])
                yield points_in(region) * letters * self.least((*profile[:r], shorter, *profile[r + 1 :])) // c
        alphabets = sorted(alphabets_of(profile))
        if self.cell.space:
            yield from (bound for own, bound in self.profiles if own == profile)
            if len(profile) > 1 and all([letters for letters, _ in region] == [1, 1] for region in profile):
                w = sum(region[0][1] for region in profile)
                yield self.least([((1, len(alphabets) - w), (1, w))])
        else:
            alphabets = [self.cell.q] * len(alphabets)
        if profile != free_profile(alphabets):
            yield self.least(free_profile(alphabets))
            return
        radius = (self.d - 1) // 2
        left = alphabets[: len(alphabets) - (self.d - 1 - 2 * radius)]
        yield prod(left) // sum(reduce(multiply, ([1, p - 1] for p in left))[: radius + 1])
        yield from self.given(alphabets[::-1])

    def given(self, alphabets: list[int]) -> Iterator[int]:
        """What the premises say of all words, after deleting the first coordinates and keeping some of the letters."""
        for cell, bound in self.premises:
            own, d = sorted(alphabets_of(cell.profile()), reverse=True), cell.d
            if cell.w is not None or cell.space not in ("", MIXED) or (cell.is_binary and not self.cell.space):
                continue
            if cell.is_binary:
                own, d = own[1:], d - 1
            deleted = self.d - d if self.cell.space or cell.space else max(0, len(alphabets) - cell.n)
            if 0 <= deleted <= self.d - d:  # as d >= 1, the words stay distinct
                left = alphabets[deleted:]
                yield bound * prod(left) // prod(map(min, left, own))

    def plotkin(self, bound: int, profile: Iterable[Region]) -> int:
        """Lower a bound by Plotkin's bound, and then by his count."""
        classes = [(letters * points_in(region), c) for region in profile for letters, c in region]
        shared = sum(c for _, c in classes) - self.d  # the most points at which two words agree
        excess = sum(Fraction(c * c, boxes) for boxes, c in classes) - shared
        if excess > 0:
            bound = min(bound, self.d // excess)
        while bound >= 2 and sum(sharing(bound * c, boxes) for boxes, c in classes) > bound * (bound - 1) * shared:
            bound -= 1
        return bound
