"""
Models of the time and memory of the solver's steps.

Times are seconds on two cores at 90 GFlop/s. The solver uses only their ratios, and no
clock, so that its choices are the same in every run.
"""

import math
from typing import NamedTuple

MODEL_CORES = 2

# Problems with more variables, or more entries times variables, need the compiled kernels.
DENSE_VARIABLES = 800
DENSE_COEFFICIENTS = 4 * 10**6


class Shape(NamedTuple):
    """The numbers of variables, of entries in the blocks' upper triangles, and of coefficients."""

    variables: int
    entries: int
    coefficients: int

    def is_small(self) -> bool:
        """Return whether dense NumPy arrays serve better than the compiled kernels."""
        return self.variables <= DENSE_VARIABLES and self.variables * self.entries <= DENSE_COEFFICIENTS

    def allows_dense(self, memory: float) -> bool:
        """Return whether dense arrays are affordable, as a last resort."""
        return self.variables**2 * self.entries < 5e10 and 60 * self.variables * self.entries < memory

    def panel(self) -> int:
        """Return how many columns of the Schur matrix are formed at a time: more where the patches are large."""
        return 256 if self.coefficients > 200 * self.entries else 64

    def product_seconds(self) -> float:
        """Return the time of one matrix-free product with the Schur matrix."""
        return 3e-4 + 1.5e-8 * self.entries + 4e-10 * self.coefficients

    def schur_seconds(self, itemsize: int) -> float:
        """Return the time to form the Schur matrix."""
        return self.variables * (1.5e-9 * self.entries + 1.5e-11 * self.coefficients) * itemsize / 4

    def work_bytes(self, itemsize: int, threads: int) -> float:
        """Return the scratch memory for forming the Schur matrix."""
        return threads * self.panel() * itemsize * (self.entries + self.variables)

    def refresh_seconds(self, itemsize: int) -> float:
        """Return the time to form and factor the Schur matrix; a factor in 16 bits is computed in 32."""
        return self.schur_seconds(max(itemsize, 4)) + factor_seconds(self.variables, max(itemsize, 4))

    def factoring_bytes(self, itemsize: int, threads: int) -> float:
        """Return the most memory that is held while the Schur matrix is formed and factored."""
        m = self.variables
        if itemsize > 2:
            return factor_bytes(m, itemsize) + self.work_bytes(itemsize, threads)
        # After k columns, k^2 / 2 entries have 16 bits, k (m - k) have 24, and each thread has a panel in floats.
        panels = 4 * tile_width(m) * min(threads, math.ceil(m / tile_width(m)))
        k = max(0.0, (3 * m - panels) / 4)
        return k * k + (3 * k + panels) * (m - k) + 5 * tile_width(m) * k + self.work_bytes(4, threads)

    def operator_bytes(self) -> float:
        """Return the memory of the problem with its kernels' copies, and without the iterate."""
        return 14 * self.coefficients + 100 * self.entries

    def iterate_bytes(self) -> float:
        """Return the memory of the interior-point method, without any preconditioner."""
        return 4 * self.coefficients + 400 * self.entries


def factor_bytes(order: int, itemsize: int) -> float:
    """Return the memory of a tiled triangular factor."""
    return order * (order + 512) / 2 * itemsize


def largest_order(memory: float, itemsize: int) -> int:
    """Return the order of the largest factor that fits in ``memory`` bytes."""
    return int(math.sqrt(256**2 + 2 * max(memory, 0) / itemsize)) - 256


def factor_seconds(order: int, itemsize: int) -> float:
    """Return the time of a Cholesky factorisation."""
    return order**3 / 3 / 1.6e11 * itemsize / 4


def gram_seconds(shape: Shape, rank: int) -> float:
    """Return the time to form the matrix of a low-rank preconditioner."""
    return shape.variables * rank**2 / 5e10


def affordable_rank(shape: Shape, seconds: float) -> int:
    """Return the largest rank for which that takes so many seconds."""
    return int(math.sqrt(seconds / gram_seconds(shape, 1)))


def substitution_seconds(order: int, itemsize: int) -> float:
    """Return the time of one solve with a factor, which memory bandwidth limits."""
    return 2 * factor_bytes(order, itemsize) / 2.5e10


def tile_width(order: int) -> int:
    """Return the width of a factor's square tiles: wide enough for BLAS, narrow enough to share out."""
    return 256 if order < 7000 else 512
