"""What all steps of one solve share."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..result import Result
from ..sdp.goal import Goal
from ..store.ledger import Ledger
from ..support.options import Options
from ..support.progress import Progress


class Clock:
    """The time limit of one solve. Its ``deadline`` is on the clock of ``time.monotonic``."""

    def __init__(self, seconds: float | None = None) -> None:
        self.deadline = time.monotonic() + (math.inf if seconds is None else seconds)

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return self.deadline - time.monotonic()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Do not count the time of the work inside."""
        started = time.monotonic()
        yield
        self.deadline += time.monotonic() - started


@dataclass(frozen=True)
class Context:
    """
    The setting of one solve. A step that needs another goal makes a copy with ``dataclasses.replace``.

    INPUT:

    - ``options`` -- what the user asked for
    - ``goal`` -- when the solver may stop
    - ``guide`` -- the result of a weaker level, which gives the scale, the start, and a bound to fall back on
    - ``progress`` -- the status line
    - ``clock`` -- the time limit
    - ``ledger`` -- the stored results and checkpoints
    """

    options: Options
    goal: Goal
    guide: Result
    progress: Progress
    clock: Clock
    ledger: Ledger
