"""
Johnson's bounds, for constant weight codes and for codes with a given weight in each of several cells.

A *profile* is a tuple of ``(length, weight)`` pairs, one for each cell of coordinates.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations
from math import comb, factorial, prod

from ..parameters import AnyParameters, CodeParameters, QaryParameters
from ..support.limits import check_limits

Profile = tuple[tuple[int, int], ...]

MAX_STEPS = 100_000  # profiles of several cells that one object derives; those of one cell are few
COUNTING_STEP = 0.1  # what one count of the columns costs, in those steps


class TooManySteps(Exception):
    """The recursion on several cells has reached ``MAX_STEPS``."""


def _normalised(cells: Iterable[tuple[int, int]]) -> Profile:
    return tuple(sorted((int(n), int(min(w, n - w))) for n, w in cells if 0 < w < n))


def is_quick(cells: Iterable[tuple[int, int]]) -> bool:
    """Return whether the recursion from a profile is likely to stay well within ``MAX_STEPS``."""
    profile = _normalised(cells)
    return prod((w + 1) * (n - w + 1) for n, w in profile) < MAX_STEPS / 3 * factorial(len(profile))


def _counting_allows(cells: Profile, d: int, size: int) -> bool:
    """Test whether the columns, filled as evenly as can be, leave the words far enough apart on average."""
    overlaps = 0
    for n, w in cells:
        even, extra = divmod(size * w, n)
        overlaps += n * even * (even - 1) + 2 * extra * even
    return overlaps <= size * (size - 1) * (sum(w for _, w in cells) - d // 2)


class Johnson:
    """
    Upper bounds at one even distance ``d``, by Johnson's recursions from the ``known`` bounds.

    EXAMPLES::

        sage: from sage_cwsdp.model.johnson import Johnson
        sage: Johnson(8).bound((24, 8)), Johnson(8).bound((12, 4), (12, 4))
        (759, 495)
    """

    def __init__(self, d: int, known: Mapping[AnyParameters, int] | None = None) -> None:
        self.d = int(d)
        self._known: dict[Profile, int] = {}
        self._known_lengths: dict[int, int] = {}
        for parameters, bound in (known or {}).items():
            cell = parameters.normalised()
            if cell.d > d or isinstance(cell, QaryParameters):
                continue
            if isinstance(cell, CodeParameters):
                self._known_lengths[cell.n] = min(bound, self._known_lengths.get(cell.n, bound))
            else:
                profile = ((cell.n, cell.w),)
                self._known[profile] = min(bound, self._known.get(profile, bound))
        self._bounds: dict[Profile, int] = {}
        self.steps = 0.0  # on several cells
        self.all_steps = 0.0
        self.unrestricted: dict[int, int] = {}  # the bounds on A(n, d) that packing.py has derived, by length

    def known_unrestricted(self, n: int) -> int:
        """Return the least known bound on the size of any code of length ``n``."""
        return min([2**n, *(bound for length, bound in self._known_lengths.items() if length >= n)])

    def bound(self, *cells: tuple[int, int]) -> int:
        """Return a bound on the size of a code with the given ``(length, weight)`` in each cell."""
        if any(not 0 <= w <= n for n, w in cells):
            return 0
        return self._of(_normalised(cells))

    def _of(self, profile: Profile) -> int:
        if (bound := self._bounds.get(profile)) is None:
            self.spend(1, len(profile) > 1)
            bound = self._bounds[profile] = self._derive(profile)
        return bound

    def _with(self, others: Profile, n: int, w: int) -> int:
        """Return the bound for a normalised profile and one more cell."""
        return self._of(tuple(sorted((*others, (n, min(w, n - w))))) if 0 < w < n else others)

    def spend(self, steps: float, limited: bool) -> None:
        """Count some steps, and refuse too many of the ``limited`` ones."""
        check_limits()
        self.all_steps += steps
        if limited:
            self.steps += steps
            if self.steps > MAX_STEPS:
                raise TooManySteps(f"Johnson's recursions take more than the limit of {MAX_STEPS:,} steps")

    def _derive(self, cells: Profile) -> int:
        weight = sum(w for _, w in cells)
        if 2 * weight < self.d or not cells:
            return 1
        best = prod(comb(n, w) for n, w in cells)
        if self.d <= 2:
            return best
        best = min(best, self._known.get(cells, best))
        if self._known_lengths:
            best = min(best, self.known_unrestricted(sum(n for n, _ in cells)))
        for c, (n, w) in enumerate(cells):
            others = cells[:c] + cells[c + 1 :]
            best = min(best, n * self._with(others, n - 1, w - 1) // w, n * self._with(others, n - 1, w) // (n - w))
        for a, b in combinations(range(len(cells)), 2):
            (n, w), (m, v) = cells[a], cells[b]
            others = cells[:a] + cells[a + 1 : b] + cells[b + 1 :]
            best = min(best, self._with(others, n + m, w + v))
        common = prod(n for n, _ in cells)
        excess = self.d // 2 * common - sum(
            w * (n - w) * (common // n) for n, w in cells
        )  # over the mean half distance
        if excess > 0:
            best = min(best, self.d // 2 * common // excess)
        while 1 < best <= 4 * sum(n for n, _ in cells) ** 2 and not _counting_allows(cells, self.d, best):
            self.spend(COUNTING_STEP, len(cells) > 1)
            best -= 1
        return best
