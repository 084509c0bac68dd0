"""Where the Cholesky factor of the Schur matrix is computed and kept: here, unless a cluster is given."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..model.arrays import Array
from ..support.resources import release_library_pages, release_memory
from . import costs
from .patch_operator import PatchOperator
from .tiled import Fill, RoundedFactor, TiledMatrix

LARGE_FACTOR = 2e8  # bytes; beside such a factor it is worth the time to give back idle pages

Substitution = Callable[[Array], Array]  # solves a system with a factor


class Site(Protocol):
    """A place for a factor whose entries are of type ``dtype``: 16-bit integers, or floats."""

    def fits(self, dtype: Any) -> bool:
        """Return whether there is memory for such a factor."""

    def seconds(self, dtype: Any) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""

    def factor(self, W: Array, D: Array, delta: float, dtype: Any) -> Substitution:
        """Factor ``A^T(W A(.) W) + D`` with its diagonal times ``1 + delta``, or raise ``LinAlgError``."""

    def close(self) -> None:
        """Give back what is held outside this process."""


def working_type(dtype: Any) -> np.dtype:
    """Return the floats in which a factor of this type is computed."""
    return np.promote_types(dtype, np.float32)


def shifted_columns(operator: PatchOperator, W: Array, D: Array, delta: float, dtype: Any) -> Fill:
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

    def fits(self, dtype: Any) -> bool:
        """Return whether there is memory for such a factor."""
        return self.operator.shape.factoring_bytes(np.dtype(dtype).itemsize, self.operator.team.size) <= self.memory

    def seconds(self, dtype: Any) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""
        shape, itemsize = self.operator.shape, np.dtype(dtype).itemsize
        return shape.refresh_seconds(itemsize), costs.substitution_seconds(shape.variables, itemsize)

    def _make_room(self) -> None:
        if costs.factor_bytes(self.operator.size, 2) > LARGE_FACTOR:
            release_memory()
            release_library_pages()

    def factor(self, W: Array, D: Array, delta: float, dtype: Any) -> Substitution:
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
