"""When a solve may stop, given a feasible value ``lower`` and a dual value ``upper``."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

# An optimum this close below an integer, relatively and absolutely, is taken to be that integer.
RESOLUTION = 1e-7
ABSOLUTE_RESOLUTION = 1e-2
SEARCH_MARGIN = 50  # a solver that can go on must come this many times closer, which may yet lower the floor
ROUNDING = 1e-13  # relative; a dual value this close below an integer may pass it when it is made exact
WHOLE_FLOATS = 2**50  # beyond this a double cannot tell a floor from the next
NEAR = 1e-5  # relative; this close to a known bound, the solve is taken to be converging to it


class Shortcuts(Enum):
    """When an attained value or a known bound may end the solve."""

    WHEN_NEAR = auto()  # only near the end, since iterations are cheap and improve the point
    AT_ONCE = auto()  # as soon as they settle the floor, since iterations are costly


def _floor(upper: float) -> int:
    return math.floor(upper + ROUNDING * abs(upper))


def _reaches(lower: float, floor: int, margin: float = 1) -> bool:
    return floor < WHOLE_FLOATS and floor - lower <= min(RESOLUTION * floor, ABSOLUTE_RESOLUTION) / margin


def _within(lower: float, upper: float, gap: float) -> bool:
    return math.isfinite(upper) and upper - lower <= gap * upper


@dataclass(frozen=True)
class Goal:
    """
    What is asked of a solve, and what is known beforehand.

    :meth:`may_stop` steers a solve that could go on. :meth:`reached` judges one that has ended,
    and asks less: it uses all that is known, and forgets the ``wish``.

    INPUT:

    - ``settle`` -- whether the floor of the optimum must be known
    - ``tolerance`` -- a relative gap that must be reached, if any
    - ``wish`` -- a relative gap that is worth going on for, but whose failure is harmless
    - ``useless_from`` -- an optimum of at least this gains nothing, so it need not be found
    - ``attained`` -- returns a value that the optimum is known to reach; finding it may take time
    - ``ceiling`` -- an upper bound that is proved already
    - ``shortcuts`` -- when those two may end the solve
    - ``attainable`` -- ``attained`` never returns more, so it is not asked about a larger floor
    - ``quickly_attainable`` -- about a floor of this or more, asking it may take longer than the last iterations
    - ``least_value`` -- no feasible point has less, so a dual value below it shows that there is none

    EXAMPLES::

        sage: from sage_cwsdp.sdp.goal import Goal, Shortcuts
        sage: Goal().may_stop(213.1, 213.9), Goal().may_stop(671.9, 672.01)
        (True, False)
        sage: Goal(attained=lambda: 672, shortcuts=Shortcuts.AT_ONCE).may_stop(671.9, 672.01)
        True
    """

    settle: bool = True
    tolerance: float = math.inf
    wish: float = math.inf
    useless_from: float = math.inf
    attained: Callable[[], float] = lambda: 1.0
    ceiling: float = math.inf
    shortcuts: Shortcuts = Shortcuts.WHEN_NEAR
    attainable: float = math.inf
    quickly_attainable: float = math.inf
    least_value: float = 1.0

    def _is_moot(self, lower: float, upper: float) -> bool:
        """Return whether no point is feasible, or there is a bound and no better one can be of use."""
        return upper < self.least_value or (lower >= self.useless_from and upper < math.inf)

    def _is_attained(self, floor: int) -> bool:
        return floor <= self.attainable and floor <= self.attained()

    def settled(self, lower: float, upper: float) -> bool:
        """Return whether the floor of ``upper`` is that of the optimum, by ``lower`` or by an attained value."""
        if not math.isfinite(upper):
            return False
        return upper < self.least_value or _reaches(lower, _floor(upper)) or self._is_attained(_floor(upper))

    def reached(self, lower: float, upper: float) -> bool:
        """Return whether a solve that has ended met the goal."""
        upper = min(upper, self.ceiling)
        if self._is_moot(lower, upper):
            return True
        return _within(lower, upper, self.tolerance) and (not self.settle or self.settled(lower, upper))

    def may_stop(self, lower: float, upper: float) -> bool:
        """Return whether a solve that could go on should stop."""
        at_once = self.shortcuts is Shortcuts.AT_ONCE
        if at_once or lower > (1 - NEAR) * self.ceiling:
            upper = min(upper, self.ceiling)
        if self._is_moot(lower, upper):
            return True
        if not _within(lower, upper, min(self.tolerance, self.wish)):
            return False
        floor = _floor(upper)
        if not self.settle or _reaches(lower, floor, SEARCH_MARGIN):
            return True
        worth_asking = self.wish == math.inf and floor < self.quickly_attainable and lower > (1 - NEAR) * floor
        return (at_once or worth_asking) and self._is_attained(floor)
