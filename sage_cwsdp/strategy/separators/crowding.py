"""Find the sets that hold more code words at a point than they can, or nearly do."""

from collections.abc import Iterator
from math import comb

import numpy as np

from ...model.arrays import Array, binomials
from ...model.block import Label
from ...model.inequalities.catalogue import Neighbourhoods, localising_blocks, shortened_limit
from ...model.program import Program
from ...pipeline.scaling import least_eigenvalue

MAX_MIXED = 3  # ones and zeros together around three words, or two more with a single zero; ones alone have no limit
MAX_LOCALISED = 3
MAX_RADIUS = 2
PER_CODE = 12  # inequalities of one kind kept for one orbit of fixed words
NEAR = 0.03  # inequalities with less relative slack are worth adding along with the violated ones

Found = tuple[float, Label]  # the relative violation, and the inequality


def _marked_counts(
    cells: Array, types: Array, weights: Array, most_ones: int, most_mixed: int, radius: int = 0
) -> tuple[Array, Array, Array]:
    """Return all markings of ones and zeros, with the weight of the words that miss at most ``radius`` ones."""
    table = binomials(int(cells.max())).astype(float)
    marks = np.zeros((1, 2, len(cells)), dtype=np.int64)
    partial = np.zeros((1, radius + 1, len(types)))
    partial[0, 0] = weights
    for c, size in enumerate(cells):
        grown = []
        ones, zeros = marks.sum(axis=2).T
        choices = [(a, b) for a in range(min(size, most_ones) + 1) for b in range(min(size - a, most_mixed) + 1)]
        for a, b in choices:
            mixed = ones + zeros + a + b <= most_mixed + 2 * (zeros + b == 1)
            fits = np.flatnonzero((ones + a <= most_ones) & ((zeros + b == 0) | mixed))
            extended, old = marks[fits], partial[fits]
            extended[:, :, c] = a, b
            new = old * table[size - a - b, types[:, c] - a]
            for missed in range(1, min(radius, a) + 1):
                new[:, missed:] += old[:, :-missed] * (comb(a, missed) * table[size - a - b, types[:, c] - a + missed])
            grown.append((extended, new))
        marks, partial = (np.concatenate(part) for part in zip(*grown, strict=True))
    return marks[:, 0], marks[:, 1], partial.sum(axis=(1, 2))


def _worst(violations: Array, kind: str, limits: Array, cells: Array, *lists: Array) -> Iterator[Found]:
    for i in np.argsort(-violations, kind="stable")[:PER_CODE]:
        if violations[i] > -NEAR:
            yield (
                float(violations[i]),
                (kind, int(limits[i]), *cells.tolist(), *(x for part in lists for x in part[i].tolist())),
            )


class Separator:
    """Searches the inequalities of one program."""

    def __init__(self, program: Program) -> None:
        self.orbits, self.johnson = program.space, program.johnson
        self.around = Neighbourhoods(self.orbits)
        self.overlap = self.orbits.w - self.johnson.d // 2  # the most ones that two words share

    def _shortened(self, cells: Array, point: Array, most_mixed: int) -> tuple[Array, Array, Array, Array]:
        base, types, variables = self.around(cells)
        ones, zeros, counts = _marked_counts(cells, types, point[variables] / point[base], self.overlap + 1, most_mixed)
        table = [
            [shortened_limit(self.orbits, self.johnson, a, b) for b in range(most_mixed + 1)]
            for a in range(max(self.overlap + 1, most_mixed) + 1)
        ]
        limits = np.array(table, dtype=object)[ones.sum(axis=1), zeros.sum(axis=1)]
        useful = (limits > 0) & (ones.sum(axis=1) + zeros.sum(axis=1) > 0)
        return counts[useful] / limits[useful].astype(float) - 1, limits[useful], ones[useful], zeros[useful]

    def _around_code(self, cells: Array, point: Array) -> Iterator[Found]:
        base, types, variables = self.around(cells)
        weights = point[variables] / point[base]
        counts = weights * binomials(int(cells.max())).astype(float)[cells, types].prod(axis=1)
        crowded = counts > 1 - NEAR  # every limit is at least one, and limits are slow to derive
        limits = np.array(
            [self.johnson.bound(*zip(cells.tolist(), row, strict=True)) for row in types[crowded].tolist()],
            dtype=object,
        )
        yield from _worst(counts[crowded] / limits.astype(float) - 1, "count", limits, cells, types[crowded])
        violations, limits, ones, zeros = self._shortened(cells, point, MAX_MIXED + (len(cells) < 8) * 2)
        yield from _worst(violations, "shorten", limits, cells, ones, zeros)
        for radius in range(1, min(MAX_RADIUS - (len(cells) == 8), self.johnson.d // 2 - 1) + 1):
            size = self.overlap + 1 + 2 * radius
            points, _, counts = _marked_counts(cells, types, weights, size, 0, radius)
            full = points.sum(axis=1) == size
            yield from _worst(counts[full] - 1, "anticode", np.full(full.sum(), radius), cells, points[full])

    def linear(self, point: Array) -> Iterator[Found]:
        """Yield the linear inequalities that are violated or nearly so. Identities are left out."""
        for k in range(1, self.orbits.max_size):
            for cells in self.orbits.representatives[k]:
                if point[self.around(cells)[0]] > 0:
                    yield from (found for found in self._around_code(cells, point) if abs(found[0]) > 1e-12)

    def localising(self, point: Array) -> Iterator[Found]:
        """Yield the violated blocks of the localising matrices whose own inequalities have little slack."""
        word = self.orbits.representatives[1][0]
        violations, limits, ones, zeros = self._shortened(word, point, 2)
        markings = {}
        for i in np.argsort(-violations, kind="stable"):
            marks = ones[i].sum() + zeros[i].sum()
            if violations[i] > -0.35 and marks <= (2 if zeros[i].any() else MAX_LOCALISED + 2):
                for cells, a, b in (
                    (word.sum(keepdims=True), ones[i].sum(keepdims=True), zeros[i].sum(keepdims=True)),
                    (word, ones[i], zeros[i]),
                ):
                    cheap = len(cells) == 1 or marks <= MAX_LOCALISED or limits[i] == 1
                    if cheap and len(cells) <= self.orbits.max_size - 2:
                        markings[(*a, *b)] = int(limits[i]), cells, a, b
        for marking in markings.values():
            for block in localising_blocks(self.around, *marking):
                if (least := least_eigenvalue(block, point)) < -1e-5:
                    yield -least, block.label
