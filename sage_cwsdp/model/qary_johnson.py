"""The rules of the recursions over `q \\ge 3` letters."""

from collections.abc import Mapping
from fractions import Fraction
from math import comb, inf

from ..parameters import QARY, AnyParameters
from .johnson import COUNTING_STEP, TOO_CLOSE, Johnson, Profile, Rule, length_of


class QaryJohnson(Johnson):
    """
    Upper bounds at one distance ``d`` over ``q`` letters, from the ``known`` bounds.

    EXAMPLES::

        sage: from sage_cwsdp.model.qary_johnson import QaryJohnson
        sage: from sage_cwsdp.model.johnson import profile_of
        sage: bounds = QaryJohnson(5, 3)
        sage: bounds.unrestricted_bound(11), bounds.of_profile(profile_of([[(1, 6), (2, 5)]]))
        (729, 132)
    """

    def __init__(self, d: int, q: int, known: Mapping[AnyParameters, int] | None = None) -> None:
        super().__init__(d)
        self.q = int(q)
        self._known = [(cell, bound) for cell, bound in (known or {}).items() if cell.space == QARY]

    def _effort(self, profile: Profile, n: int) -> tuple[float, bool, float]:
        if n < self.d:
            return 0, False, 0
        return (1 + COUNTING_STEP * len(self._known), False, inf) if profile == self.all_words(n) else (1, True, inf)

    def rules(self, profile: Profile) -> list[Rule]:
        """Shortening gives Singleton's bound too. A premise serves after deleting points, or keeping some letters."""
        q, n, radius = self.q, length_of(profile), (self.d - 1) // 2
        if n < self.d:
            return [TOO_CLOSE]
        rules = self._plotkin(profile)
        if profile != self.all_words(n):
            return [
                (self.unrestricted_bound(n), "merging", self.all_words(n), (), None),
                *rules,
                *self._shortening(profile),
            ]
        length = n - (self.d - 1 - 2 * radius)
        ball = sum(comb(length, i) * (q - 1) ** i for i in range(radius + 1))
        rules.insert(0, (q**length // ball, "Hamming", None, (), None))
        for named, bound in self._known:
            cell = named.normalised()
            deleted, letters = max(0, n - cell.n), min(q, cell.q)
            if cell.d <= self.d - deleted:
                rules.append((bound * Fraction(q, letters) ** (n - deleted) // 1, "premise", None, (), named))
        return rules + self._shortening(profile)
