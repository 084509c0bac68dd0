"""The change that removes the residual of the dual equations, which inexact steps leave."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from ..model.arrays import Array
from ..support.team import Team
from .cones import Cones
from .iterate import Direction, Iterate
from .newton import Accuracy, NewtonSystem
from .tuning import Tuning

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DualRepair:
    """
    The repair of one ``point``, whose dual equations have this ``residual``.

    ALGORITHM:

    For any ``W`` and ``D``, a solution ``x`` of ``A^T(W A(x) W) + D x = residual`` removes the residual: subtract
    ``W A(x) W`` from the dual matrix, and ``D x`` from the multipliers. The point's own ``W`` and ``D`` harm these the
    least, but an old factor needs hundreds of steps to solve their system accurately. So that system is solved
    roughly, and the small rest is removed with the ``W`` and ``D`` of the *origin*, where the factor was computed.
    """

    cones: Cones
    system: NewtonSystem
    team: Team
    tuning: Tuning
    point: Iterate
    residual: Array

    def change(self, solve: Callable[[Accuracy, Array | None], Direction]) -> Direction | None:
        """Return the change, or ``None`` if it is too large. ``solve`` solves the point's system from a guess."""
        change = solve(Accuracy(self.tuning.rough_repair_error), None)
        if not self._stays_positive(change):  # so the accurate solve need not be paid for
            return None
        for finer in self.tuning.finer_repair_errors:
            if not (finished := self._finished_at_origin(change)):
                break
            if self._stays_positive(finished):
                return finished
            change = solve(Accuracy(finer), change.y)
        change = solve(self._accuracy, change.y)
        return change if self._stays_positive(change) else None

    @property
    def _accuracy(self) -> Accuracy:
        return Accuracy(1.0, self.tuning.repair_residual * self.point.z)

    def _finished_at_origin(self, change: Direction) -> Direction | None:
        cones, system, origin = self.cones, self.system, self.system.origin
        if origin is None:
            return None
        rest = self.residual + change.z + system.adjoint(cones.push(self.point.scaling, change.dual))
        if (x := system.solve_at_origin(rest, self._accuracy)) is None:
            return None
        in_origins_scaling = cones.pull(origin.scaling, system.apply(x))
        dual = cones.push(cones.quotient(self.point.scaling, origin.scaling), in_origins_scaling)
        return change._replace(z=change.z - origin.z / origin.y * x, dual=change.dual - cones.symmetrised(dual))

    def _stays_positive(self, change: Direction) -> bool:
        least = self.point.eigenvalue_range(self.cones, change.dual, self.team)[0]
        length = self.point.longest_steps(change, 0.0, least)[1]
        log.debug("repair, step %.2f", length)
        return self.tuning.step_fraction * length >= 1
