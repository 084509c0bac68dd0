"""The constraint map of a large problem: products with it, and its Schur matrix."""

import threading
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.arrays import Array
from . import kernels
from .kernels import PANEL
from .patches import Patches
from .problem import Problem
from .team import Team
from .tiled import TiledMatrix

THREADED_VALUES = 3 * 10**5


def _shares(work: Array, parts: int) -> list[tuple[int, int]]:
    """Cut a list of jobs into ranges of about equal work."""
    cuts = np.unique([*np.searchsorted(np.cumsum(work), np.arange(parts) * work.sum() / parts), len(work)]).tolist()
    return list(pairwise(cuts))


class _Map:
    """Products with some patches, in either precision. The first ``size`` of their ``columns`` are variables."""

    def __init__(self, patches: Patches, size: int, columns: int, team: Team) -> None:
        self.team, self.rows, self.columns = team, len(patches.entries), columns
        self._copies = {patches.values.dtype: patches}
        self._ranges = _shares(
            np.diff(patches.value_starts) + 200, team.size if len(patches.values) > THREADED_VALUES else 1
        )
        order = np.argsort(patches.variables, kind="stable")
        patch = np.searchsorted(patches.variable_starts, order, side="right") - 1
        starts = np.searchsorted(patches.variables[order], np.arange(size + 1))
        self.occurrences = starts, patch.astype(np.int32), (order - patches.variable_starts[patch]).astype(np.int32)

    def patches(self, dtype: Any) -> Patches:
        if np.dtype(dtype) not in self._copies:
            exact = self._copies[np.dtype(float)]
            self._copies[np.dtype(dtype)] = exact._replace(values=exact.values.astype(dtype))
        return self._copies[np.dtype(dtype)]

    def forward(self, y: Array, dtype: Any) -> Array:
        patches, packed = self.patches(dtype), np.empty(self.rows)
        self.team.map(lambda part: kernels.forward(patches, *part, y, packed), self._ranges)
        return packed

    def backward(self, packed: Array, dtype: Any) -> Array:
        patches = self.patches(dtype)

        def partial_sum(part: tuple[int, int]) -> Array:
            y = np.zeros(self.columns)
            kernels.backward(patches, *part, packed, y)
            return y

        return np.sum(self.team.map(partial_sum, self._ranges), axis=0)


class PatchOperator:
    """Applies the patches of a problem with the compiled kernels."""

    def __init__(self, problem: Problem, team: Team) -> None:
        self.cones, self.team = problem.cones, team
        self.shape, self.size = problem.shape, len(problem.objective)
        self._outer = _Map(problem.patches, self.size, self.size + problem.inner_count, team)
        self._inner = None if problem.inner is None else _Map(problem.inner, self.size, self.size, team)
        threads = team.size if self.shape.coefficients > THREADED_VALUES else 1
        self._block_ranges = _shares(self.cones.orders**2 * (self.cones.orders + 20), threads)

    def _forward(self, y: Array, dtype: Any) -> Array:
        return self._outer.forward(np.append(y, self._inner.forward(y, dtype)) if self._inner else y, dtype)

    def _backward(self, packed: Array, dtype: Any) -> Array:
        y = self._outer.backward(packed, dtype)
        return y[: self.size] + self._inner.backward(y[self.size :], dtype) if self._inner else y

    def apply(self, y: Array) -> Array:
        """Return the blocks at ``y``, without the constant term, as a full vector."""
        return self.cones.unpack(self._forward(y, float))

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks."""
        return self._backward(self.cones.fold(full), float)

    def schur_product(self, weights: Array, y: Array, dtype: Any) -> Array:
        """Return the product of the Schur matrix with ``y``, with the coefficients rounded to ``dtype``."""
        cones, packed = self.cones, self._forward(y, dtype)

        def transform(part: tuple[int, int]) -> None:
            first, last = part
            kernels.sandwich(
                cones.orders[first:last], weights[cones.full_starts[first] :], packed[cones.packed_starts[first] :]
            )

        self.team.map(transform, self._block_ranges)
        return self._backward(packed, dtype)

    def map_panels(self, left: Array, dtype: Any, task: Callable[[int, Array, Array], None]) -> None:
        """
        Call ``task(first, work, touched)`` for each panel of variables from ``first`` on.

        The rows of ``work`` marked ``touched`` hold the packed entries of ``left F left^T``, one
        column for each variable's matrix ``F``; its other rows stand for zero.
        """
        maps = [(part, part.patches(dtype)) for part in (self._outer, self._inner) if part]
        left, local = left.astype(dtype), threading.local()

        def run(first: int) -> None:
            self.team.check()
            if not hasattr(local, "panels"):
                local.panels = [(np.empty((part.rows, PANEL), dtype), np.empty(part.rows, bool)) for part, _ in maps]
            for (part, patches), panel in zip(maps, local.panels, strict=True):
                kernels.scatter_panel(patches, part.occurrences, first, *panel)
            if self._inner:
                kernels.expand_panel(maps[0][1], self.size, *local.panels[1], *local.panels[0])
            kernels.transform_panel(self.cones.orders, left, *local.panels[0])
            task(first, *local.panels[0])

        self.team.map(run, range(0, self.size, PANEL))

    def schur(self, weights: Array, matrix: TiledMatrix) -> None:
        """Fill ``matrix`` with the products ``<F_u, W F_v W>``."""
        dtype, forms = matrix.dtype, self._outer.columns - self.size
        multiplicity, once, every = self.cones.multiplicity.astype(dtype), np.ones(forms, dtype), np.ones(forms, bool)

        def fill(first: int, work: Array, touched: Array) -> None:
            height = self.size - first
            columns = np.zeros((height + forms, PANEL), dtype)
            kernels.gather_panel(self._outer.patches(dtype), multiplicity, work, touched, first, columns)
            if self._inner:
                kernels.gather_panel(self._inner.patches(dtype), once, columns[height:], every, first, columns)
            j, offset = divmod(first, matrix.width)
            matrix.tiles[j][offset:, offset : offset + PANEL] = columns[:height, :height]

        self.map_panels(weights, dtype, fill)


def load_kernels(problem: Problem) -> None:
    """Start Numba, with a product over no patches."""
    kernels.forward(problem.patches, 0, 0, problem.objective, problem.constant.copy())
