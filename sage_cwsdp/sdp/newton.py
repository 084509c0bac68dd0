r"""
The iterate of the interior-point method, its Newton system, and the direct solution of a small one.

Write a problem and its dual, with `A(y) = \sum_i y_i F_i` and without the offset, as

.. MATH::

    \max c^T y : S = C + A(y) \succeq 0, y \ge 0, \qquad
    \min \langle C, Z \rangle : z = -c - A^T(Z) \ge 0, Z \succeq 0.

Nesterov and Todd's scaling is the `W = R R^T` with `Z = W S W`. With it and `D = diag(z / y)`, each search direction
takes one system with the *Schur matrix* `M x = A^T(W A(x) W) + D x`.

REFERENCES:

- M. J. Todd, K. C. Toh and R. H. Tutuncu, *On the Nesterov-Todd direction in semidefinite programming*,
  SIAM J. Optim. 8 (1998), 769-796
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ..model.arrays import Array, upper_triangle
from ..support.team import Team
from .cones import Cones
from .problem import Problem

SMALLEST_PIVOT = 1e-5  # of M with a unit diagonal; below it, QR replaces Cholesky's method


class Direction(NamedTuple):
    """Changes of the variables, their multipliers, and the scaled slack and dual matrices."""

    y: Array
    z: Array
    slack: Array
    dual: Array


@dataclass(frozen=True)
class Iterate:
    """
    Variables ``y > 0`` with multipliers ``z > 0``, a slack matrix ``S`` and a dual matrix ``Z``.

    With ``R = scaling`` and ``L = diag(spectrum)``, they are ``R^T S R = L`` and ``Z = R L R^T``.
    Updating ``R`` rather than ``S`` and ``Z`` keeps both definite however small the gap.
    A checkpoint stores the fields under their names.
    """

    y: Array
    z: Array
    scaling: Array
    spectrum: Array
    weights: Array  # on the central path, spectrum^2 = weights * mu and y * z = mu

    @classmethod
    def start(
        cls, cones: Cones, y: Array, blocks: Array, mu: float, weights: Array, rows: Array, shift: float
    ) -> "Iterate":
        """Return a perfectly centred point whose slack is the absolute value of ``blocks``, plus ``shift * rows``."""
        unit = rows**-0.5
        blocks = blocks * unit[cones.row] * unit[cones.column]
        scaling = np.empty_like(blocks)
        for stack, out in zip(cones.stacks(blocks), cones.stacks(scaling), strict=True):
            values, vectors = np.linalg.eigh(stack)
            out[:] = vectors / np.sqrt(np.abs(values) + shift)[:, None, :]
        spectrum = np.sqrt(weights * mu)
        return cls(y, mu / y, unit[cones.row] * scaling * np.sqrt(spectrum)[cones.column], spectrum, weights)

    @property
    def gap(self) -> float:
        """The sum of the complementarity products."""
        return float(self.spectrum @ self.spectrum + self.y @ self.z)

    @property
    def mu(self) -> float:
        """The parameter of the central point with the same gap."""
        return self.gap / (len(self.y) + float(self.weights.sum()))

    def dual_factor(self, cones: Cones) -> Array:
        """Return ``F`` with ``Z = F F^T``."""
        return self.scaling * np.sqrt(self.spectrum)[cones.column]

    def metric(self, cones: Cones) -> Array:
        """Return ``W = R R^T``, with which ``Z = W S W``."""
        return cones.product(self.scaling, self.scaling, transpose_right=True)

    def eigenvalue_range(self, cones: Cones, change: Array, team: Team) -> tuple[float, float]:
        """Return the extreme eigenvalues of a scaled change, relative to the present matrix."""
        root = self.spectrum**-0.5
        values = team.map(np.linalg.eigvalsh, cones.stacks(change * root[cones.row] * root[cones.column]))
        return min(v[:, 0].min() for v in values), max(v[:, -1].max() for v in values)

    def longest_steps(self, direction: Direction, least_slack: float, least_dual: float) -> tuple[float, float]:
        """Return the primal and dual steps to the boundary, given the least relative eigenvalues."""
        primal = max(1e-9, -least_slack, -(direction.y / self.y).min())
        dual = max(1e-9, -least_dual, -(direction.z / self.z).min())
        return 1 / primal, 1 / dual

    def moved(self, cones: Cones, direction: Direction, primal_step: float, dual_step: float, team: Team) -> "Iterate":
        """Return the next iterate, in its own scaling."""
        centre = cones.from_diagonal(self.spectrum)
        scaling = np.empty_like(self.scaling)

        def rescale(stacks: tuple[Array, ...]) -> Array:
            old, slack, dual, new = stacks
            factor = np.linalg.cholesky(dual)
            squares, vectors = np.linalg.eigh(factor.swapaxes(1, 2) @ slack @ factor)
            if squares.min() <= 0:
                raise np.linalg.LinAlgError("the slack lost definiteness")
            new[:] = old @ factor @ vectors * squares[:, None, :] ** -0.25
            return np.sqrt(squares).ravel()

        matrices = self.scaling, centre + primal_step * direction.slack, centre + dual_step * direction.dual, scaling
        spectrum = np.concatenate(team.map(rescale, zip(*map(cones.stacks, matrices), strict=True)))
        return Iterate(
            self.y + primal_step * direction.y, self.z + dual_step * direction.z, scaling, spectrum, self.weights
        )


class Accuracy(NamedTuple):
    """The relative error allowed in the energy norm, squared, and the residual allowed in each row."""

    energy: float
    residual: Array | None = None

    def allows(self, residual: Array) -> bool:
        """Return whether there is a limit for each row, and ``residual`` keeps to it."""
        return self.residual is not None and bool((abs(residual) <= self.residual).all())


class NewtonSystem(Protocol):
    """What the method needs from a solver of `M x = b` at the present iterate."""

    is_direct: bool  # whether solutions are exact but for rounding
    may_stall: bool  # whether there is only the diagonal, so that any solve may be the last that converges
    origin: Iterate | None  # the earlier iterate whose factor is still in use, if there is one

    @property
    def has_reserve(self) -> bool:
        """Whether a repair will be possible at a much smaller gap too."""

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


class DenseSystem:
    """The direct solver, with NumPy alone. It holds the coefficients of the blocks of each order as one dense array."""

    is_direct = has_reserve = True
    may_stall = False
    origin: Iterate | None = None

    def __init__(self, problem: Problem, team: Team) -> None:
        self.cones, self.team = problem.cones, team
        self.matrix = problem.sparse_matrix()
        self._transposed = self.matrix.T.tocsr()
        self._coefficients = []
        for first, last in self.cones.groups:
            order, rows = int(self.cones.orders[first]), slice(*self.cones.packed_starts[[first, last]])
            packed = self.matrix[rows].toarray().reshape(last - first, -1, self.matrix.shape[1])
            upper = upper_triangle(order)
            full = np.empty((last - first, order, order, packed.shape[2]))
            full[:, upper[0], upper[1]] = full[:, upper[1], upper[0]] = packed
            self._coefficients.append((rows, upper, full))
        self._root = np.zeros(self.matrix.shape)

    def apply(self, y: Array) -> Array:
        """Return the blocks at ``y``, without the constant term."""
        return self.cones.unpack(self.matrix @ y)

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks."""
        return self._transposed @ self.cones.fold(full)

    def update(self, point: Iterate) -> None:
        """Factor the Schur matrix ``G^T G + z / y``, where ``G`` holds the scaled coefficients."""
        root, weights = self._root, np.sqrt(self.cones.multiplicity)[:, None]

        def scale_group(task: tuple[Array, tuple[slice, tuple[Array, Array], Array]]) -> Array:
            scaling, (rows, upper, full) = task
            count, order, _, size = full.shape
            transposed = scaling.swapaxes(1, 2)
            half = (transposed @ full.reshape(count, order, -1)).reshape(full.shape)
            root[rows] = (transposed[:, None] @ half)[:, upper[0], upper[1]].reshape(-1, size) * weights[rows]
            return root[rows]

        self.team.map(scale_group, zip(self.cones.stacks(point.scaling), self._coefficients, strict=True))
        barrier = point.z / point.y
        schur = sum(self.team.map(lambda part: part.T @ part, np.array_split(root, self.team.size))) + np.diag(barrier)
        self._scale = np.diag(schur) ** -0.5
        self._factor, failed = scipy.linalg.lapack.dpotrf(schur * self._scale * self._scale[:, None])
        if failed or np.diag(self._factor).min() < SMALLEST_PIVOT:
            stacked = np.vstack([root, np.diag(np.sqrt(barrier))]) * self._scale
            self._factor = np.linalg.qr(stacked, mode="r")

    def renew(self) -> None:
        """There is nothing to renew."""

    def solve_at_origin(self, rhs: Array, accuracy: Accuracy) -> None:
        """There is no origin, since each iterate is factored."""

    def close(self) -> None:
        """There is nothing to give back."""

    def solve(self, rhs: Array, accuracy: Accuracy, guess: Array | None = None) -> Array:
        """Return the solution."""
        return self._scale * scipy.linalg.cho_solve((self._factor, False), self._scale * rhs, check_finite=False)
