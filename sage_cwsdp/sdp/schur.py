"""The constraint map of a large problem: products with it, and its Schur matrix."""

import threading
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from ..model.arrays import Array
from ..support.team import Team
from . import kernels
from .cholesky import TiledMatrix
from .cones import Patches
from .machine import CLAIMED, FINISHED, aligned
from .problem import Problem

THREADED_VALUES = 3 * 10**5
TASKS_PER_THREAD = 3  # in each stage of a product, which evens out what the costs below miss


def _cuts(work: Array, parts: int) -> Array:
    """Return where to cut a list of jobs into ranges of about equal work; some may be empty."""
    return np.append(np.searchsorted(np.cumsum(work) - work / 2, np.arange(parts) * work.sum() / parts), len(work))


def _panel(rows: int, lanes: int, dtype: DTypeLike) -> Array:
    """Return room for a panel whose rows are whole cache lines."""
    return np.asarray(aligned(rows * lanes, np.empty(0, dtype))).reshape(rows, lanes)


class _Map:
    """Products with some patches, in either precision. The first ``size`` of their ``columns`` are variables."""

    def __init__(self, patches: Patches, size: int, columns: int, team: Team, more_work: int = 0) -> None:
        self.team, self.rows, self.columns = team, len(patches.entries), columns
        self._copies = {patches.values.dtype: (patches, np.ones(len(patches.variables), np.float32))}
        heights, widths = np.diff(patches.entry_starts), np.diff(patches.variable_starts)
        self.threads = team.size if len(patches.values) + more_work > THREADED_VALUES else 1
        tasks = 1 if self.threads == 1 else TASKS_PER_THREAD * self.threads
        self.cuts = _cuts((heights + 2) * (widths + 20) + 10 * widths + 100, tasks)
        self._ranges = list(pairwise(self.cuts[:: min(tasks, TASKS_PER_THREAD)].tolist()))
        order = np.argsort(patches.variables, kind="stable")
        patch = np.searchsorted(patches.variable_starts, order, side="right") - 1
        starts = np.searchsorted(patches.variables[order], np.arange(size + 1))
        self.occurrences = starts, patch.astype(np.int32), (order - patches.variable_starts[patch]).astype(np.int32)

    def rounded(self, dtype: DTypeLike) -> tuple[Patches, Array]:
        """Return the patches with values of this type, and the units of their columns."""
        if np.dtype(dtype) not in self._copies:
            exact, units = self._copies[np.dtype(float)]
            if np.dtype(dtype) == np.int16:
                values, units = np.zeros(len(exact.values), dtype), np.empty_like(units)
                kernels.quantise(exact, units, values)
            else:
                values = exact.values.astype(dtype)
                self._copies.pop(np.dtype(np.int16), None)  # precision never goes down again
            self._copies[np.dtype(dtype)] = exact._replace(values=values), units
        return self._copies[np.dtype(dtype)]

    def patches(self, dtype: DTypeLike) -> Patches:
        return self.rounded(dtype)[0]

    def forward(self, y: Array, dtype: DTypeLike) -> Array:
        patches, packed = self.rounded(dtype), np.empty(self.rows)
        self.team.map(lambda part: kernels.forward(*patches, *part, y, packed), self._ranges)
        return packed

    def backward(self, packed: Array, dtype: DTypeLike) -> Array:
        patches = self.rounded(dtype)

        def partial_sum(part: tuple[int, int]) -> Array:
            y = np.zeros(self.columns)
            kernels.backward(*patches, *part, packed, y)
            return y

        return np.sum(self.team.map(partial_sum, self._ranges), axis=0)


class PatchOperator:
    """Applies the patches and the butterflies of a problem with the compiled kernels."""

    def __init__(self, problem: Problem, team: Team) -> None:
        self.cones, self.team = problem.cones, team
        self.shape, self.size = problem.shape, len(problem.objective)
        self.panel = self.shape.panel()
        mixing = problem.butterflies.multiplications if problem.butterflies else 0
        self._outer = _Map(problem.patches, self.size, self.size + problem.inner_count, team, mixing)
        self._double, self._single = (kernels.Mixer.of(problem.butterflies, dtype) for dtype in (float, np.float32))
        work = np.append(0, np.cumsum(self._double.sizes * (self._double.sizes // 8 + 3) + 4))
        self._piece_cuts = _cuts(np.diff(work[self._double.pieces[:, 0]]), len(self._outer.cuts) - 1)
        self._entries, self._spare = self.shape.entries, self._outer.rows - self.shape.entries
        self._inner = None if problem.inner is None else _Map(problem.inner, self.size, self.size, team)
        blocks = _cuts(self.cones.orders**2 * (self.cones.orders + 20) + 1000, len(self._outer.cuts) - 1)
        self._block_cuts = np.column_stack([blocks, self.cones.full_starts[blocks], self.cones.packed_starts[blocks]])
        self._packed = np.empty(self._outer.rows)

    def _mixer(self, dtype: DTypeLike) -> kernels.Mixer:
        return self._double if np.dtype(dtype) == float else self._single

    def _mixed(self, slots: Array, transposed: bool) -> Array:
        """Overwrite the slots with their image under the butterflies, and return them."""
        ranges = [part for part in pairwise(self._piece_cuts.tolist()) if part[0] < part[1]]
        self.team.map(lambda part: kernels.mix(self._double, *part, transposed, slots), ranges)
        return slots

    def _mix_panel(self, transposed: bool, weights: Array, work: Array, touched: Array) -> None:
        if len(self._double.sizes):  # so that other problems need not compile the kernel
            kernels.mix_panel(self._mixer(work.dtype), transposed, weights, work, touched)

    def _with_forms(self, y: Array, dtype: DTypeLike) -> Array:
        return np.append(y, self._inner.forward(y, dtype)) if self._inner else y

    def _without_forms(self, y: Array, dtype: DTypeLike) -> Array:
        return y[: self.size] + self._inner.backward(y[self.size :], dtype) if self._inner else y

    def apply(self, y: Array) -> Array:
        """Return the blocks at ``y``, without the constant term, as a full vector."""
        slots = self._outer.forward(self._with_forms(y, float), float)
        return self.cones.unpack(self._mixed(slots, False))

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks."""
        slots = self._mixed(np.append(self.cones.fold(full), np.zeros(self._spare)), True)
        return self._without_forms(self._outer.backward(slots, float), float)

    def _run_stages(self, skipped: int, left: Array, right: Array, y: Array, dtype: DTypeLike) -> Array:
        outer = self._outer
        sums, counters = np.zeros((len(outer.cuts) - 1, outer.columns)), np.zeros(FINISHED + 1, dtype=np.int64)
        counters[[CLAIMED, FINISHED]] = skipped * len(sums)
        mixing = self._mixer(dtype), self._piece_cuts
        layout = *outer.rounded(dtype), outer.cuts, *mixing, self.cones.orders, self._block_cuts
        self.team.map(
            lambda _: kernels.run_stages(*layout, left, right, y, self._packed, sums, counters), range(outer.threads)
        )
        return self._without_forms(sums.sum(axis=0), dtype)

    def schur_product(self, weights: Array, y: Array, dtype: DTypeLike) -> Array:
        """Return the product of the Schur matrix with ``y``, with the coefficients rounded to ``dtype``."""
        return self._run_stages(kernels.FORWARD, weights, weights, self._with_forms(y, dtype), dtype)

    def pushed_adjoint(self, basis: Array, transposed: Array, packed: Array, dtype: DTypeLike) -> Array:
        """Return :meth:`adjoint` of ``basis X transposed``, for a packed ``X``."""
        self._packed[: self._entries] = packed
        return self._run_stages(kernels.SANDWICH, basis, transposed, packed, dtype)

    def _transformed_panels(self, left: Array, dtype: DTypeLike) -> Callable[[int], tuple[Array, Array]]:
        """Return a function from ``first`` to the ``work`` and ``touched`` of :meth:`map_panels`, one pair a thread."""
        maps = [(part, part.patches(dtype)) for part in (self._outer, self._inner) if part]
        by_columns = self.cones.transposed(left).astype(dtype)
        local, once = threading.local(), np.ones(self._outer.rows, dtype)

        def transformed(first: int) -> tuple[Array, Array]:
            self.team.check()
            if not hasattr(local, "panels"):
                local.panels = [(_panel(part.rows, self.panel, dtype), np.empty(part.rows, bool)) for part, _ in maps]
            for (part, patches), panel in zip(maps, local.panels, strict=True):
                kernels.scatter_panel(patches, part.occurrences, first, *panel)
            if self._inner:
                kernels.expand_panel(maps[0][1], self.size, *local.panels[1], *local.panels[0])
            work, touched = local.panels[0]
            self._mix_panel(False, once.copy(), work, touched)
            touched[self._entries :] = False
            kernels.transform_panel(self.cones.orders, by_columns, work, touched)
            return work, touched

        return transformed

    def map_panels(self, left: Array, dtype: DTypeLike, task: Callable[[int, Array, Array], None]) -> None:
        """
        Call ``task(first, work, touched)`` for each panel of variables from ``first`` on.

        The rows of ``work`` marked ``touched`` hold the packed entries of ``left F left^T``, one
        column for each variable's matrix ``F``; its other rows stand for zero.
        """
        transformed = self._transformed_panels(left, dtype)
        self.team.map(lambda first: task(first, *transformed(first)), range(0, self.size, self.panel))

    def schur_columns(self, weights: Array, dtype: DTypeLike) -> Callable[[int, Array], None]:
        """
        Return ``fill(first, out)``, which sets ``out[i, j]`` to ``<F_u, W F_v W>`` for ``u, v = first + i, first + j``.

        ``first`` is a multiple of ``panel``, and ``out`` goes down to the last variable. Only ``i >= j`` is sure to
        be written. ``fill`` runs on the calling thread alone, and several threads may call it at once.
        """
        transformed, forms = self._transformed_panels(weights, dtype), self._outer.columns - self.size
        multiplicity = np.append(self.cones.multiplicity, np.zeros(self._spare)).astype(dtype)
        once, every = np.ones(forms, dtype), np.ones(forms, bool)

        def fill(first: int, out: Array) -> None:
            for offset in range(0, out.shape[1], self.panel):
                start, part = first + offset, out[offset:, offset : offset + self.panel]
                columns = _panel(len(part) + forms, self.panel, dtype)
                columns[:] = 0
                panel = multiplicity.copy(), *transformed(start)
                self._mix_panel(True, *panel)
                kernels.gather_panel(self._outer.patches(dtype), *panel, start, columns)
                if self._inner:
                    kernels.gather_panel(self._inner.patches(dtype), once, columns[len(part) :], every, start, columns)
                part[:] = columns[: len(part), : part.shape[1]]

        return fill

    def schur(self, weights: Array, matrix: TiledMatrix) -> None:
        """Fill a ``TiledMatrix`` with the Schur matrix."""
        fill = self.schur_columns(weights, matrix.dtype)
        self.team.map(lambda j: fill(matrix.starts[j], matrix.panels[j]), range(len(matrix.panels)))


def load_kernels(problem: Problem) -> None:
    """Start Numba, with a product over no patches."""
    kernels.forward(problem.patches, np.ones(1, np.float32), 0, 0, problem.objective, problem.constant.copy())
