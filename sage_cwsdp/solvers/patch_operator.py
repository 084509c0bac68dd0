"""The constraint map of a large problem: products with it, and its Schur matrix."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.arrays import Array
from . import kernels
from .kernels import PANEL
from .problem import Patches, Problem
from .team import Team
from .tiled import TiledMatrix

THREADED_VALUES = 3 * 10**5


class PatchOperator:
    """Applies the patches of a problem with the compiled kernels."""

    def __init__(self, problem: Problem, team: Team) -> None:
        self.cones, self.patches, self.team = problem.cones, problem.patches, team
        self.shape, self.size = problem.shape, len(problem.objective)
        patches = self.patches
        self._copies = {patches.values.dtype: patches}
        self._patch_ranges = self._share(np.diff(patches.value_starts) + 200)
        self._block_ranges = self._share(self.cones.orders**2 * (self.cones.orders + 20))
        order = np.argsort(patches.variables, kind="stable")
        patch = np.searchsorted(patches.variable_starts, order, side="right") - 1
        starts = np.searchsorted(patches.variables[order], np.arange(self.size + 1))
        self._occurrences = starts, patch.astype(np.int32), (order - patches.variable_starts[patch]).astype(np.int32)

    def _share(self, work: Array) -> list[tuple[int, int]]:
        """Cut a list of jobs into one range of about equal work for each thread."""
        parts = self.team.size if self.shape.coefficients > THREADED_VALUES else 1
        cuts = np.unique([*np.searchsorted(np.cumsum(work), np.arange(parts) * work.sum() / parts), len(work)]).tolist()
        return list(zip(cuts, cuts[1:], strict=False))

    def _rounded(self, dtype: Any) -> Patches:
        if np.dtype(dtype) not in self._copies:
            self._copies[np.dtype(dtype)] = self.patches._replace(values=self.patches.values.astype(dtype))
        return self._copies[np.dtype(dtype)]

    def _forward(self, patches: Patches, y: Array) -> Array:
        packed = np.empty(self.shape.entries)
        self.team.map(lambda part: kernels.forward(patches, *part, y, packed), self._patch_ranges)
        return packed

    def _backward(self, patches: Patches, packed: Array) -> Array:
        def partial_sum(part: tuple[int, int]) -> Array:
            y = np.zeros(self.size)
            kernels.backward(patches, *part, packed, y)
            return y

        return np.sum(self.team.map(partial_sum, self._patch_ranges), axis=0)

    def apply(self, y: Array) -> Array:
        """Return the blocks at ``y``, without the constant term, as a full vector."""
        return self.cones.unpack(self._forward(self.patches, y))

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks."""
        return self._backward(self.patches, self.cones.fold(full))

    def schur_product(self, weights: Array, y: Array, dtype: Any) -> Array:
        """Return the product of the Schur matrix with ``y``, with the coefficients rounded to ``dtype``."""
        cones, patches = self.cones, self._rounded(dtype)
        packed = self._forward(patches, y)

        def transform(part: tuple[int, int]) -> None:
            first, last = part
            kernels.sandwich(
                cones.orders[first:last], weights[cones.full_starts[first] :], packed[cones.packed_starts[first] :]
            )

        self.team.map(transform, self._block_ranges)
        return self._backward(patches, packed)

    def map_panels(self, left: Array, dtype: Any, task: Callable[[int, Patches, Array, Array], None]) -> None:
        """
        Call ``task(first, patches, work, touched)`` for each panel of variables from ``first`` on.

        The rows of ``work`` marked ``touched`` hold the packed entries of ``left F left^T``, one
        column for each variable's matrix ``F``; its other rows stand for zero.
        """
        patches = self._rounded(dtype)
        left, entries = left.astype(dtype), len(self.cones.upper)
        local = threading.local()

        def run(first: int) -> None:
            self.team.check()
            if not hasattr(local, "work"):
                local.work, local.touched = np.empty((entries, PANEL), dtype), np.empty(entries, bool)
            kernels.scatter_panel(patches, self._occurrences, first, local.work, local.touched)
            kernels.transform_panel(self.cones.orders, left, local.work, local.touched)
            task(first, patches, local.work, local.touched)

        self.team.map(run, range(0, self.size, PANEL))

    def schur(self, weights: Array, matrix: TiledMatrix) -> None:
        """Fill ``matrix`` with the products ``<F_u, W F_v W>``."""
        multiplicity = self.cones.multiplicity.astype(matrix.dtype)

        def fill(first: int, patches: Patches, work: Array, touched: Array) -> None:
            columns = np.zeros((self.size - first, PANEL), matrix.dtype)
            kernels.gather_panel(patches, multiplicity, work, touched, first, columns)
            j, offset = divmod(first, matrix.width)
            matrix.tiles[j][offset:, offset : offset + PANEL] = columns[:, : len(columns)]

        self.map_panels(weights, matrix.dtype, fill)


def load_kernels(problem: Problem) -> None:
    """Start Numba, with a product over no patches."""
    kernels.forward(problem.patches, 0, 0, problem.objective, problem.constant.copy())
