"""Newton systems of small problems, solved directly with NumPy alone."""

import numpy as np
import scipy.linalg

from ..model.arrays import Array, upper_triangle
from ..support.team import Team
from .iterate import Iterate
from .newton import Accuracy
from .problem import Problem
from .tuning import DEFAULT_TUNING, Tuning


class DenseSystem:
    """Holds the coefficients of the blocks of each order as one dense array."""

    is_direct = True
    may_stall = False
    origin: Iterate | None = None

    def __init__(self, problem: Problem, team: Team, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.cones, self.team, self.tuning = problem.cones, team, tuning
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
        if failed or np.diag(self._factor).min() < self.tuning.smallest_pivot:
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
