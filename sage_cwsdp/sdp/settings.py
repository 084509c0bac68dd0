"""What a solver is asked for, and what it returns."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum

import scipy

from ..model.arrays import Array
from ..support.limits import OutOfTime, check_limits
from ..support.progress import Step
from .cluster import Cluster
from .goal import Goal
from .start import WIDE_MARGIN, Margin, Waypoint

SPARES = 4  # dual points kept beside the best


class Status(str, Enum):
    """Why a solver stopped."""

    SOLVED = "solved"
    TIME_LIMIT = "time limit"
    NO_PROGRESS = "no progress"

    def __str__(self) -> str:
        return self.value


@dataclass
class Settings:
    """The goal, the resources and the observers of one solve."""

    goal: Goal = field(default_factory=Goal)
    threads: int = 1
    memory: float = math.inf  # bytes for the preconditioner
    deadline: float = math.inf  # on the clock of time.monotonic
    verbose: bool = False
    recentre: bool = False  # whether a short step gets Gondzio's corrector
    on_step: Callable[[Step], None] = lambda step: None
    resume: dict[str, Array] | None = None
    on_state: Callable[[dict[str, Array]], None] = lambda state: None
    guess: Array | None = None  # at the size of each variable; by default one
    margin: Margin = WIDE_MARGIN
    modes: "scipy.sparse.csr_matrix | None" = None  # its columns, times y, are directions that the blocks hardly resist
    keep_waypoints: bool = False
    waypoints: Sequence[Waypoint] = ()  # of a similar problem, to try before the guess
    client: "Cluster | None" = None  # whose workers hold the factor of a large problem

    def check_time(self) -> None:
        """Raise ``OutOfTime`` after the deadline, or that of the caller."""
        check_limits()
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
    waypoints: list[Waypoint] = field(default_factory=list)

    def offer_primal(self, value: float, y: Array) -> None:
        """Keep a feasible point if it is the best."""
        if value > self.lower:
            self.lower, self.y = float(value), y

    def offer_dual(self, value: float, factor: Array) -> None:
        """Keep a feasible dual factor if it is the best."""
        if value < self.upper:
            self.upper, self.factors = float(value), [factor, *self.factors[:SPARES]]
