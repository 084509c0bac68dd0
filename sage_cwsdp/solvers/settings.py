"""What a solver is asked for, and what it returns."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ..model.arrays import Array

# An optimum this close below an integer, relatively and absolutely, is taken to be that integer.
RESOLUTION = 1e-7
ABSOLUTE_RESOLUTION = 1e-2
NEAR = 1e-5
QUICK_CODE = 20_000  # ``attained`` may take longer than the last iterations from this value on
SPARES = 4


class Status(str, Enum):
    """Why a solver stopped."""

    SOLVED = "solved"
    TIME_LIMIT = "time limit"
    NO_PROGRESS = "no progress"

    def __str__(self) -> str:
        return self.value


class OutOfTime(Exception):
    """Raised inside a solver when its deadline has passed."""


@dataclass(frozen=True)
class Goal:
    """
    When to stop, given a feasible value ``lower`` and a dual value ``upper``.

    INPUT:

    - ``settle`` -- whether the floor of the optimum must be known
    - ``tolerance`` -- a relative gap that must be reached, if any
    - ``wish`` -- a relative gap that is worth going on for, but whose failure is harmless
    - ``attained`` -- returns a value that the optimum is known to reach
    - ``ceiling`` -- an upper bound that is proved already
    - ``costly`` -- whether these two may end the search early, and not only when it is stuck or nearly there
    - ``hopeless`` -- stop as soon as the optimum is known to be at least this

    EXAMPLES::

        sage: from sage_cwsdp.solvers.settings import Goal
        sage: Goal().reached(213.1, 213.9), Goal().reached(671.99, 672.01)
        (True, False)
        sage: Goal(attained=lambda: 672, costly=True).reached(671.99, 672.01)
        True
    """

    settle: bool = True
    tolerance: float = math.inf
    wish: float = math.inf
    attained: Callable[[], float] = lambda: 1.0
    ceiling: float = math.inf
    costly: bool = False
    hopeless: float = math.inf

    def settled(self, lower: float, upper: float, final: bool = True) -> bool:
        """Return whether the floor of ``upper`` is that of the optimum; a solver that can go on asks for more."""
        if not math.isfinite(upper):
            return False
        floor = math.floor(upper + 1e-13 * abs(upper))
        resolution = min(RESOLUTION * floor, ABSOLUTE_RESOLUTION) / (1 if final else 50)
        if upper < 1 or (floor - lower <= resolution and floor < 2**50):
            return True
        nearly_there = self.wish == math.inf and floor < QUICK_CODE and lower > (1 - NEAR) * floor
        return (final or self.costly or nearly_there) and floor <= self.attained()

    def reached(self, lower: float, upper: float, final: bool = False) -> bool:
        """Return whether the goal is met."""
        if final or self.costly or lower > (1 - NEAR) * self.ceiling:
            upper = min(upper, self.ceiling)
        if upper < 1 or (lower >= self.hopeless and upper < math.inf):
            return True
        wanted = self.tolerance if final else min(self.tolerance, self.wish)
        if not math.isfinite(upper) or upper - lower > wanted * upper:
            return False
        return not self.settle or self.settled(lower, upper, final)


class Step(NamedTuple):
    """One line of a solver's history. ``best`` is the least dual value seen at a feasible point."""

    iteration: int
    primal: float
    dual: float
    gap: float
    best: float
    seconds: float


@dataclass
class Settings:
    """The goal, the resources and the observers of one solve."""

    goal: Goal = Goal()
    threads: int = 1
    memory: float = math.inf  # bytes for the preconditioner
    deadline: float = math.inf  # on the clock of time.monotonic
    verbose: bool = False
    on_step: Callable[[Step], None] = lambda step: None
    resume: dict[str, Array] | None = None
    on_state: Callable[[dict[str, Array]], None] = lambda state: None
    guess: Array | None = None  # at the size of each variable; by default one

    def check_time(self) -> None:
        """Raise ``OutOfTime`` after the deadline."""
        if time.monotonic() > self.deadline:
            raise OutOfTime


@dataclass
class Solution:
    """
    The best points found: a feasible ``y`` of value ``lower``, and dual ones of value ``upper``.

    Each of ``factors`` is an ``L`` with ``L L^T`` dual feasible in floats, the best first. The
    others are spares, since the best has the least margin for rounding.
    """

    status: Status = Status.NO_PROGRESS
    y: Array | None = None
    factors: list[Array] = field(default_factory=list)
    lower: float = -math.inf
    upper: float = math.inf
    history: list[Step] = field(default_factory=list)
    detail: str = ""  # an external solver's own status

    def offer_primal(self, value: float, y: Array) -> None:
        """Keep a feasible point if it is the best."""
        if value > self.lower:
            self.lower, self.y = float(value), y

    def offer_dual(self, value: float, factor: Array) -> None:
        """Keep a feasible dual factor if it is the best."""
        if value < self.upper:
            self.upper, self.factors = float(value), [factor, *self.factors[:SPARES]]
