"""
Recursive bounds over `q \\ge 3` letters: shortening and Singleton's, Hamming's, Plotkin's and Johnson's.

A *profile* is a list of regions. A region lists pairs ``(letters, count)``: in so many of its coordinates, every word
has a letter from a class of so many. See docs/mathematics.md, under "The recursions for q letters".
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import comb

from ..parameters import QARY, AnyParameters
from .johnson import COUNTING_STEP, Johnson

Region = tuple[tuple[int, int], ...]
Profile = tuple[Region, ...]


def _normalised(regions: Iterable[Iterable[Sequence[int]]]) -> Profile:
    listed = (tuple(sorted((int(letters), int(count)) for letters, count in region if count)) for region in regions)
    return tuple(sorted(region for region in listed if sum(letters for letters, _ in region) > 1))


def _classes(profile: Profile) -> list[tuple[int, int]]:
    """Return each class's count, and its number of boxes: one for each coordinate and letter."""
    return [(int(count), int(letters * sum(c for _, c in region))) for region in profile for letters, count in region]


class QaryJohnson(Johnson):
    """
    Upper bounds at one distance ``d`` over ``q`` letters, from the ``known`` bounds.

    EXAMPLES::

        sage: from sage_cwsdp.model.qary_johnson import QaryJohnson
        sage: bounds = QaryJohnson(5, 3)
        sage: bounds.unrestricted_bound(11), bounds.of_profile([[(1, 6), (2, 5)]])
        (729, 132)
    """

    def __init__(self, d: int, q: int, known: Mapping[AnyParameters, int] | None = None) -> None:
        super().__init__(d)
        self.q = int(q)
        self._premises = [(cell, bound) for cell, bound in (known or {}).items() if cell.space == QARY]
        self._profiles: dict[Profile, int] = {}

    def _plotkin(self, profile: Profile) -> Iterator[int]:
        classes = _classes(profile)
        excess = self.d + sum(Fraction(count**2, boxes) - count for count, boxes in classes)
        if excess > 0:
            yield self.d // excess

    def _lowered(self, profile: Profile, size: int, limited: bool) -> int:
        """Return the largest size up to this one at which evenly filled boxes leave the words far enough apart."""
        classes = _classes(profile)
        most_agreements = sum(count for count, _ in classes) - self.d
        while size > 1:
            shares = [(boxes, *divmod(size * count, boxes)) for count, boxes in classes]
            agreements = sum(boxes * even * (even - 1) + 2 * extra * even for boxes, even, extra in shares)
            if agreements <= size * (size - 1) * most_agreements:
                break
            self.spend(COUNTING_STEP, limited)
            size -= 1
        return size

    def rules(self, n: int) -> Iterator[tuple[str, int, AnyParameters | None]]:
        """Yield each rule for a length ``n`` of at least `d`: its name, its bound, and the premise that it uses."""
        q, radius = self.q, (self.d - 1) // 2
        yield "shortening", q * self.unrestricted_bound(n - 1), None
        length = n - (self.d - 1 - 2 * radius)
        yield "Hamming", q**length // sum(comb(length, i) * (q - 1) ** i for i in range(radius + 1)), None
        for bound in self._plotkin((((q, n),),)):
            yield "Plotkin", bound, None
        for named, bound in self._premises:
            cell = named.normalised()
            deleted = max(0, n - cell.n)
            if cell.d <= self.d - deleted:
                yield "premise", bound * Fraction(max(q, cell.q), cell.q) ** (n - deleted) // 1, named

    def unrestricted_bound(self, n: int) -> int:
        """Return a bound on `A_q(n, d)`."""
        if n < self.d:
            return int(n >= 0)
        if n not in self.unrestricted:
            self.spend(1 + COUNTING_STEP * len(self._premises), limited=False)
            least = min(bound for _, bound, _ in self.rules(n))
            self.unrestricted[n] = self._lowered((((self.q, n),),), least, limited=False)
        return self.unrestricted[n]

    def of_profile(self, regions: Iterable[Iterable[Sequence[int]]]) -> int:
        """Return a bound on the size of a code with this profile."""
        profile = _normalised(regions)
        if (length := sum(count for region in profile for _, count in region)) < self.d:
            return 1
        if profile not in self._profiles:
            self.spend(1, limited=True)
            least = min(self.unrestricted_bound(length), *self._shortened(profile), *self._plotkin(profile))
            self._profiles[profile] = self._lowered(profile, least, limited=True)
        return self._profiles[profile]

    def _shortened(self, profile: Profile) -> Iterator[int]:
        """Some box of a class holds its share of the words, and those have one letter fewer from the class."""
        for r, region in enumerate(profile):
            size = sum(count for _, count in region)
            for c, (letters, count) in enumerate(region):
                shorter = (*region[:c], (letters, count - 1), *region[c + 1 :])
                yield size * letters * self.of_profile((*profile[:r], shorter, *profile[r + 1 :])) // count
