"""Preconditioners of the Schur matrix, from a diagonal to a full Cholesky factor."""

import threading
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from ..model.arrays import Array
from . import costs
from .iterate import Iterate
from .patch_operator import PatchOperator
from .probes import random_signs
from .sites import Site, Substitution, ThisProcess, working_type
from .subspace import DEPENDENT
from .tiled import TiledMatrix
from .tuning import DEFAULT_TUNING, Tuning


class Preconditioner(Protocol):
    """An approximate inverse, with the modelled seconds to refresh and to apply it."""

    refresh_seconds: float
    apply_seconds: float

    def refresh(self, point: Iterate) -> None:
        """Fit the preconditioner to an iterate."""

    def __call__(self, residual: Array) -> Array:
        """Apply it."""


def _probe_diagonal(
    operator: PatchOperator, basis: Array, mask: Array | float, probes: int, dtype: Any = np.float32
) -> Array:
    """Estimate the diagonal of ``G^T G`` by probing, where ``G`` has the entries ``mask`` of ``basis^T F basis``."""
    cones = operator.cones
    total, sizes, transposed = np.zeros(operator.size), mask / np.sqrt(cones.multiplicity), cones.transposed(basis)
    for signs in random_signs(len(sizes), probes):
        total += operator.pushed_adjoint(basis, transposed, signs * sizes, dtype) ** 2
    return total / probes


class Diagonal:
    """
    The diagonal, plus the exact inverse on a few smooth ``modes``, which is enough far from the optimum.

    Each mode costs a product in each iteration. For a large code they save most of the first iterations' steps.
    """

    def __init__(
        self, operator: PatchOperator, modes: scipy.sparse.csr_matrix | None = None, tuning: Tuning = DEFAULT_TUNING
    ) -> None:
        self.operator, self.probes = operator, tuning.probes
        self.dtype: type = np.int16  # of the coefficients that its products read
        self.modes = scipy.sparse.csr_matrix((operator.size, 0)) if modes is None else modes
        self.refresh_seconds, self.apply_seconds = self.probes * operator.shape.product_seconds(), 0.0

    def refresh(self, point: Iterate) -> None:
        """Estimate the diagonal, and invert the matrix on the modes."""
        operator, barrier = self.operator, point.z / point.y
        self._diagonal = _probe_diagonal(operator, point.scaling, 1.0, 2 * self.probes, self.dtype) + barrier
        weights = point.metric(operator.cones)
        self._basis = scipy.sparse.csr_matrix(self.modes.multiply(point.y[:, None]).T)  # a mode in each row
        self._transposed, energies = self._basis.T, np.zeros((self.modes.shape[1],) * 2)
        for k, row in enumerate(self._basis):
            operator.team.check()
            mode = row.toarray()[0]
            energies[k] = self._basis @ (operator.schur_product(weights, mode, self.dtype) + barrier * mode)
        scale = np.where(energies.diagonal() > 0, energies.diagonal(), np.inf) ** -0.5
        values, vectors = np.linalg.eigh(energies * scale * scale[:, None])
        independent = values > DEPENDENT
        self._root = scale[:, None] * vectors[:, independent] / np.sqrt(values[independent])

    def __call__(self, residual: Array) -> Array:
        return residual / self._diagonal + self._transposed @ (self._root @ (self._basis @ residual @ self._root))


class Cholesky:
    """A factor of the whole matrix, with its diagonal shifted just past the rounding errors."""

    def __init__(
        self, operator: PatchOperator, dtype: Any, tuning: Tuning = DEFAULT_TUNING, site: Site | None = None
    ) -> None:
        self.cones, self.dtype, self.tuning = operator.cones, np.dtype(dtype), tuning
        self.site = site or ThisProcess(operator)
        self.refresh_seconds, self.apply_seconds = self.site.seconds(dtype)
        self._delta = tuning.shift_roundings * float(np.finfo(working_type(dtype)).eps)

    def refresh(self, point: Iterate) -> None:
        """Form and factor the matrix, with a larger shift if that fails."""
        W, D = point.metric(self.cones), point.z / point.y
        self._substitution: Substitution = np.copy  # frees the old factor first
        while True:
            try:
                self._substitution = self.site.factor(W, D, self._delta, self.dtype)
                return
            except np.linalg.LinAlgError:
                self._delta *= self.tuning.shift_growth
                if self._delta > self.tuning.largest_shift:
                    raise

    def __call__(self, residual: Array) -> Array:
        return self._substitution(residual)


class LowRank:
    """
    The ``rank`` heaviest rows of ``G``, and the diagonal of the rest, where ``G^T G`` is the Schur matrix.

    In the eigenvectors of ``W`` few rows carry most of the weight. They are applied matrix-free
    in Woodbury's formula, so only a factor of order ``rank`` is stored.
    """

    def __init__(self, operator: PatchOperator, rank: int, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.probes = tuning.probes
        self.operator, self.matrix = operator, TiledMatrix(rank, np.float64, operator.team)
        shape = operator.shape
        self.refresh_seconds = shape.schur_seconds(4) + costs.gram_seconds(shape, rank) + 80 * shape.product_seconds()
        self.apply_seconds = shape.product_seconds() + costs.substitution_seconds(rank, 8)

    def _rows(self, x: Array) -> Array:
        cones = self.operator.cones
        return cones.pull(self._basis, self.operator.apply(x)).take(cones.upper) * np.sqrt(cones.multiplicity)

    def refresh(self, point: Iterate) -> None:
        """Choose the rows, and factor Woodbury's matrix."""
        operator, cones, matrix = self.operator, self.operator.cones, self.matrix
        self._basis, transposed = np.empty_like(point.scaling), np.empty_like(point.scaling)
        for scaling, basis, other in zip(*map(cones.stacks, (point.scaling, self._basis, transposed)), strict=True):
            vectors, values, _ = np.linalg.svd(scaling)
            basis[:] = vectors * values[:, None, :]
            other[:] = basis.swapaxes(1, 2)
        rest = np.ones(len(cones.upper))
        diagonal = _probe_diagonal(operator, self._basis, rest, self.probes) + point.z / point.y
        for seed in range(3):
            weight = sum(
                self._rows(signs / np.sqrt(diagonal)) ** 2 for signs in random_signs(operator.size, self.probes, seed)
            )
            self._chosen = chosen = np.sort(np.argsort(weight)[-matrix.order :])
            rest[:], rest[chosen] = 1, 0
            diagonal = _probe_diagonal(operator, self._basis, rest, 2 * self.probes) + point.z / point.y
        self._diagonal, self._root = diagonal, np.sqrt(cones.multiplicity[chosen])
        for tile in matrix.tiles:
            tile[:] = 0
        lock = threading.Lock()

        def accumulate(first: int, work: Array, touched: Array) -> None:
            scale = diagonal[first : first + operator.panel] ** -0.5
            rows = np.where(touched[chosen, None], work[chosen, : len(scale)], 0) * scale * self._root[:, None]
            with lock:
                matrix.add_gram(rows)

        operator.map_panels(transposed, np.float64, accumulate)
        self._scale = matrix.normalise(np.ones(matrix.order), 1e-13)
        matrix.factor()

    def __call__(self, residual: Array) -> Array:
        cones = self.operator.cones
        packed = np.zeros(len(cones.upper))
        rows = self._rows(residual / self._diagonal)[self._chosen]
        packed[self._chosen] = self._scale * self.matrix.solve(self._scale * rows) / self._root
        return (residual - self.operator.adjoint(cones.push(self._basis, cones.unpack(packed)))) / self._diagonal
