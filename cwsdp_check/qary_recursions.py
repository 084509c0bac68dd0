"""The recursions for codes over q >= 3 letters, at one distance."""

from collections.abc import Iterable
from fractions import Fraction
from math import comb, prod

from .document import Claim
from .johnson import sharing
from .refusal import CannotCheck

Region = tuple[tuple[int, int], ...]  # for each class, its number of letters and at how many points a word uses them
MAX_PROFILES = 10**6  # for one inequality, before any are found equal


class QaryRecursions:
    def __init__(self, q: int, d: int, premises: Iterable[Claim]) -> None:
        self.q, self.d = q, d
        self.premises = [(cell.reduced(), bound) for cell, bound in premises if cell.q > 2]
        self.codes = [1] * d  # B(0), B(1), ...
        self.known: dict[tuple[Region, ...], int] = {}

    def code(self, length: int) -> int:
        """B, a bound on A_q(length, d)."""
        q, d = self.q, self.d
        radius = (d - 1) // 2
        for n in range(len(self.codes), length + 1):
            m = n - (d - 1 - 2 * radius)
            hamming = q**m // sum(comb(m, i) * (q - 1) ** i for i in range(radius + 1))
            self.codes.append(self.plotkin(min(q * self.codes[-1], hamming, *self.given(n)), [((q, n),)]))
        return self.codes[length]

    def given(self, n: int) -> list[int]:
        """What the premises say of length n, after deleting coordinates and keeping some of the letters."""
        found = []
        for cell, bound in self.premises:
            left = min(n, cell.n)
            if cell.d <= self.d - (n - left):  # as cell.d >= 1, the words stay distinct
                found.append(bound * self.q**left // min(self.q, cell.q) ** left)
        return found

    def profile(self, *regions: Region) -> int:
        """J, a bound on the codes whose words use each class of letters so often."""
        if prod(c + 1 for region in regions for _, c in region) > MAX_PROFILES:
            raise CannotCheck(f"its bound needs more than this checker's limit of {MAX_PROFILES:,} profiles")
        return self.least(regions)

    def least(self, regions: Iterable[Region]) -> int:
        used = (tuple(sorted((letters, c) for letters, c in region if c)) for region in regions)
        profile = tuple(sorted(region for region in used if sum(letters for letters, _ in region) > 1))
        if profile not in self.known:
            length = sum(c for region in profile for _, c in region)
            if length < self.d:
                return 1
            bounds = [self.code(length)]
            for r, region in enumerate(profile):
                points = sum(c for _, c in region)
                for place, (letters, c) in enumerate(region):
                    shorter = (*region[:place], (letters, c - 1), *region[place + 1 :])
                    bounds.append(points * letters * self.least((*profile[:r], shorter, *profile[r + 1 :])) // c)
            self.known[profile] = self.plotkin(min(bounds), profile)
        return self.known[profile]

    def plotkin(self, bound: int, profile: Iterable[Region]) -> int:
        """Lower a bound by Plotkin's bound, and then by his count."""
        classes = [(letters * sum(k for _, k in region), c) for region in profile for letters, c in region]
        shared = sum(c for _, c in classes) - self.d  # the most points at which two words agree
        excess = sum(Fraction(c * c, boxes) for boxes, c in classes) - shared
        if excess > 0:
            bound = min(bound, self.d // excess)
        while bound >= 2 and sum(sharing(bound * c, boxes) for boxes, c in classes) > bound * (bound - 1) * shared:
            bound -= 1
        return bound
