"""What the interior-point method needs from a solver of its Newton systems."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import scipy.sparse

from ..model.arrays import Array
from ..support.team import Team
from .iterate import Iterate
from .problem import Problem
from .tuning import Tuning


class Accuracy(NamedTuple):
    """The relative error allowed in the energy norm, squared, and the residual allowed in each row."""

    energy: float
    residual: Array | None = None

    def allows(self, residual: Array) -> bool:
        """Return whether there is a limit for each row, and ``residual`` keeps to it."""
        return self.residual is not None and bool((abs(residual) <= self.residual).all())


class NewtonSystem(Protocol):
    """The system ``M x = b``, where ``M x = A^T(W A(x) W) + (z / y) x`` and ``W = R R^T`` at the present iterate."""

    is_direct: bool  # whether solutions are exact but for rounding
    may_stall: bool  # whether there is only the diagonal, so that any solve may be the last that converges
    origin: Iterate | None  # the earlier iterate whose factor is still in use, if there is one

    def apply(self, y: Array) -> Array:
        """Return ``A(y)`` as a full vector."""

    def adjoint(self, full: Array) -> Array:
        """Return ``A^T`` of a symmetric matrix."""

    def update(self, point: Iterate) -> None:
        """Move to a new iterate."""

    def renew(self) -> None:
        """Prepare for further iterations, which a repair that may end the solve does not need."""

    def solve(self, rhs: Array, accuracy: Accuracy, guess: Array | None = None) -> Array:
        """Return the solution."""

    def solve_at_origin(self, rhs: Array, accuracy: Accuracy) -> Array | None:
        """Return the solution for the matrix at the ``origin``, or ``None`` if that does not take a few steps."""

    def close(self) -> None:
        """Give back what is held outside this process."""


class SystemSettings(Protocol):
    """The part of the solver's settings that a Newton system reads."""

    memory: float
    modes: scipy.sparse.csr_matrix | None
    tuning: Tuning

    @property
    def starts_late(self) -> bool:
        """Whether the first iterate is far along the central path."""

    def check_time(self) -> None:
        """Raise ``OutOfTime`` after the deadline."""


SystemFactory = Callable[[Problem, SystemSettings, Team], NewtonSystem]
# The systems for the first run and for each restart, each more precise than the one before. The last is repeated.
SystemChoice = Callable[[Problem, SystemSettings], Sequence[SystemFactory]]
