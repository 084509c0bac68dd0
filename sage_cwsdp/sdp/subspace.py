"""Directions in which a Newton system is solved exactly, so that conjugate gradients need no steps in them."""

import numpy as np

from ..model.arrays import Array

DEPENDENT = 1e-10  # a direction that keeps less of its energy, once the others are taken out, adds only noise


class Subspace:
    """Up to ``capacity`` directions, orthonormal in the Schur matrix's inner product, with their images."""

    def __init__(self, size: int, capacity: int) -> None:
        self._directions, self._images = np.empty((capacity, size)), np.empty((capacity, size))
        self.count = 0

    @property
    def directions(self) -> Array:
        """The directions, as rows."""
        return self._directions[: self.count]

    @property
    def images(self) -> Array:
        """Their products with the Schur matrix."""
        return self._images[: self.count]

    @property
    def spare(self) -> int:
        """The number of further directions that fit."""
        return len(self._directions) - self.count

    def corrected(self, direction: Array, residual: Array) -> Array:
        """Return a preconditioned residual with its part in the subspace made exact."""
        return direction + (self.directions @ residual - self.images @ direction) @ self.directions

    def complement(self, direction: Array) -> Array:
        """Return the part of a direction that is conjugate to all of ours."""
        return direction - self.images @ direction @ self.directions

    def add(self, direction: Array, image: Array) -> bool:
        """Keep a direction if there is room and it is new; return whether it was kept."""
        if not self.spare:
            return False
        before, overlaps = direction @ image, self.images @ direction
        direction, image = direction - overlaps @ self.directions, image - overlaps @ self.images
        energy = direction @ image
        if not energy > DEPENDENT * before:
            return False
        self._directions[self.count], self._images[self.count] = direction * energy**-0.5, image * energy**-0.5
        self.count += 1
        return True

    def solve(self, rhs: Array) -> tuple[Array, Array, float]:
        """Return the best solution in the subspace, its residual and its energy."""
        lengths = self.directions @ rhs
        return lengths @ self.directions, rhs - lengths @ self.images, float(lengths @ lengths)
