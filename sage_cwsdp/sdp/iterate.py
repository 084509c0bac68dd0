"""The iterate of the interior-point method, held in Nesterov-Todd scaling."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from ..support.team import Team
from .cones import Cones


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
    ``docs/solver.md`` defines these symbols. A checkpoint stores the fields under their names.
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
