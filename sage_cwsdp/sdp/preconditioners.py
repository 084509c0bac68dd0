"""Preconditioners of the Schur matrix, from a diagonal to a full Cholesky factor."""

import threading
from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike

from ..model.arrays import Array
from ..support.resources import release_library_pages, release_memory
from . import costs
from .cholesky import Fill, RoundedFactor, TiledMatrix
from .cones import Cones, random_signs
from .newton import Iterate
from .schur import PatchOperator

DEPENDENT = 1e-10  # a direction that keeps less of its energy, once the others are taken out, adds only noise
LARGE_FACTOR = 2e8  # bytes; beside such a factor it is worth the time to give back idle pages

PROBES = 12  # random vectors that estimate the weights of rows; twice as many for the diagonal of M
SHIFT_ROUNDINGS = 25.0  # the first shift delta of a factor, in rounding errors of the floats that form it
SHIFT_GROWTH = 6.0  # of delta, each time that a factorisation fails
LARGEST_SHIFT = 0.1


Substitution = Callable[[Array], Array]  # solves a system with a factor


class Site(Protocol):
    """A place for a factor whose entries are of type ``dtype``: 16-bit integers, or floats."""

    def fits(self, dtype: DTypeLike) -> bool:
        """Return whether there is memory for such a factor."""

    def seconds(self, dtype: DTypeLike) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""

    def factor(self, W: Array, D: Array, delta: float, dtype: DTypeLike) -> Substitution:
        """Factor ``A^T(W A(.) W) + D`` with its diagonal times ``1 + delta``, or raise ``LinAlgError``."""

    def close(self) -> None:
        """Give back what is held outside this process."""


def working_type(dtype: DTypeLike) -> np.dtype:
    """Return the floats in which a factor of this type is computed."""
    return np.promote_types(dtype, np.float32)


def shifted_columns(operator: PatchOperator, W: Array, D: Array, delta: float, dtype: DTypeLike) -> Fill:
    """Return the function that writes columns of the matrix that :meth:`Site.factor` factors."""
    schur_columns = operator.schur_columns(W, working_type(dtype))

    def fill(first: int, out: Array) -> None:
        schur_columns(first, out)
        np.fill_diagonal(out, (1 + delta) * (np.abs(out.diagonal()) + D[first : first + out.shape[1]]))

    return fill


class ThisProcess:
    """The threads of the operator's team, and so many bytes of ``memory``."""

    def __init__(self, operator: PatchOperator, memory: float = np.inf) -> None:
        self.operator, self.memory = operator, memory

    def fits(self, dtype: DTypeLike) -> bool:
        """Return whether there is memory for such a factor."""
        return self.operator.shape.factoring_bytes(np.dtype(dtype).itemsize, self.operator.team.size) <= self.memory

    def seconds(self, dtype: DTypeLike) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""
        shape, itemsize = self.operator.shape, np.dtype(dtype).itemsize
        return shape.refresh_seconds(itemsize), costs.substitution_seconds(shape.variables, itemsize)

    def _make_room(self) -> None:
        if costs.factor_bytes(self.operator.size, 2) > LARGE_FACTOR:
            release_memory()
            release_library_pages()

    def factor(self, W: Array, D: Array, delta: float, dtype: DTypeLike) -> Substitution:
        """Return the substitution with a new factor."""
        operator = self.operator
        if np.dtype(dtype) == np.int16:
            self._make_room()
            rounded = RoundedFactor(operator.size, operator.team)
            rounded.factor(shifted_columns(operator, W, D, delta, dtype))
            self._make_room()
            return rounded.solve
        matrix = TiledMatrix(operator.size, dtype, operator.team)
        operator.schur(W, matrix)
        scale = matrix.normalise(D, delta)
        matrix.factor()
        return lambda vector: scale * matrix.solve(scale * vector)

    def close(self) -> None:
        """There is nothing to give back."""


def _probe_diagonal(
    operator: PatchOperator, basis: Array, mask: Array | float, probes: int, dtype: DTypeLike = np.float32
) -> Array:
    """
    Estimate the diagonal of `G^T G`, where `G` has the entries ``mask`` of ``basis^T F basis``.

    It is the mean of the squared entries of `G^T s`, over vectors `s` of random signs.
    """
    cones = operator.cones
    total, sizes, transposed = np.zeros(operator.size), mask / np.sqrt(cones.multiplicity), cones.transposed(basis)
    for signs in random_signs(len(sizes), probes):
        total += operator.pushed_adjoint(basis, transposed, signs * sizes, dtype) ** 2
    return total / probes


class Diagonal:
    """
    The diagonal, plus the exact inverse on a few smooth ``modes``, which is enough far from the optimum.

    With the modes times `y` as the columns of `V`, it applies `diag(M)^{-1} + V (V^T M V)^+ V^T`.
    Each mode costs a product in each iteration. For a large code they save most of the first iterations' steps.
    """

    def __init__(self, operator: PatchOperator, modes: scipy.sparse.csr_matrix | None = None) -> None:
        self.operator = operator
        self.dtype: type = np.int16  # of the coefficients that its products read
        self.modes = scipy.sparse.csr_matrix((operator.size, 0)) if modes is None else modes
        self.refresh_seconds, self.apply_seconds = PROBES * operator.shape.product_seconds(), 0.0

    def refresh(self, point: Iterate) -> None:
        """Estimate the diagonal, and invert the matrix on the modes."""
        operator, barrier = self.operator, point.z / point.y
        self._diagonal = _probe_diagonal(operator, point.scaling, 1.0, 2 * PROBES, self.dtype) + barrier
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
    r"""A factor `L L^T = M + \delta \, diag(M)`, with the shift `\delta` just past the rounding errors."""

    def __init__(self, cones: Cones, dtype: DTypeLike, site: Site) -> None:
        self.cones, self.dtype, self.site = cones, np.dtype(dtype), site
        self.refresh_seconds, self.apply_seconds = self.site.seconds(dtype)
        self._delta = SHIFT_ROUNDINGS * float(np.finfo(working_type(dtype)).eps)

    def refresh(self, point: Iterate) -> None:
        """Form and factor the matrix, with a larger shift if that fails."""
        W, D = point.metric(self.cones), point.z / point.y
        self._substitution: Substitution = np.copy  # frees the old factor first
        while True:
            try:
                self._substitution = self.site.factor(W, D, self._delta, self.dtype)
                return
            except np.linalg.LinAlgError:
                self._delta *= SHIFT_GROWTH
                if self._delta > LARGEST_SHIFT:
                    raise

    def __call__(self, residual: Array) -> Array:
        return self._substitution(residual)


class LowRank:
    r"""
    The ``rank`` heaviest rows `U` of `G`, and the diagonal `E` of the rest of `M = G^T G + D`.

    In the eigenvectors of `W` few rows carry most of the weight. They are applied matrix-free, and only a factor
    of order ``rank`` is stored, by Woodbury's formula

    .. MATH:: (E + U^T U)^{-1} = E^{-1} - E^{-1} U^T (I + U E^{-1} U^T)^{-1} U E^{-1}.

    REFERENCES:

    - W. W. Hager, *Updating the inverse of a matrix*, SIAM Review 31 (1989), 221-239
    """

    def __init__(self, operator: PatchOperator, rank: int) -> None:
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
        diagonal = _probe_diagonal(operator, self._basis, rest, PROBES) + point.z / point.y
        for seed in range(3):
            weight = sum(
                self._rows(signs / np.sqrt(diagonal)) ** 2 for signs in random_signs(operator.size, PROBES, seed)
            )
            self._chosen = chosen = np.sort(np.argsort(weight)[-matrix.order :])
            rest[:], rest[chosen] = 1, 0
            diagonal = _probe_diagonal(operator, self._basis, rest, 2 * PROBES) + point.z / point.y
        self._diagonal, self._root = diagonal, np.sqrt(cones.multiplicity[chosen])
        for panel in matrix.panels:
            panel[:] = 0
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


# An approximate inverse: ``refresh`` fits it to an iterate, and a call applies it. Both have their modelled seconds.
Preconditioner = Diagonal | Cholesky | LowRank
