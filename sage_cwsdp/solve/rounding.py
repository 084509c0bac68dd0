"""Round a dual point to few bits. Nothing here has to be right: the verifier decides what is proved."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array
from ..proof.claim import Factor
from ..sdp.cones import random_signs
from ..sdp.problem import Problem


def rounded_factor(matrix: Array, bits: int | Array) -> Factor:
    """
    Return a triangular factor with about the same Gram matrix, and ``bits`` bits in all rows, or in each.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.solve.rounding import rounded_factor
        sage: rounded_factor(np.array([[3.0, 4.0], [0.0, 1.0]]), 4)
        Factor(exponents=[-1, -3], columns=[[10, 6], [5]], scale=Fraction(1, 1))
    """
    exponents = np.frexp(np.linalg.norm(matrix, axis=1))[1].astype(np.int64) - np.asarray(bits, dtype=np.int64)
    triangle = np.asarray(np.linalg.qr(np.ldexp(matrix, -exponents[:, None]).T, mode="r"))
    triangle *= np.where(np.diag(triangle) < 0, -1, 1)[:, None]
    columns = [row[c:] for c, row in enumerate(np.rint(triangle).astype(np.int64).tolist()) if any(row)]
    return Factor(exponents.tolist(), columns)


FEWEST_BITS = 4
USUAL_BITS = 44  # what the solver's rounding errors leave of a double
MOST_BITS = 56  # for an optimum just below an integer
PROBES, TRIALS = 3, 8
FIRST_SHARE = 2.0**-4  # of a typical variable's room, which the errors of all rows together may take
MARGIN = 4.0  # the room is so many times the error seen in a trial, for each of thousands of variables
LOST_GAP = 0.02  # of the gap and of the way to the next integer, which rounding may add to the bound


class _Rounding:
    """The effect of errors in the rows of the exact factor, each relative to its row."""

    def __init__(self, problem: Problem, factor: Array) -> None:
        self.problem, self.cones, self.factor = problem, problem.cones, factor
        cones, exact = self.cones, self.cones.product(problem.basis, factor)
        self._to_scaled = np.empty_like(factor)  # takes such errors to the solver's coordinates
        for basis, rows, stack in zip(*map(cones.stacks, (problem.basis, exact, self._to_scaled)), strict=True):
            scale = np.abs(basis).max(axis=2, keepdims=True)
            stack[:] = np.linalg.inv(basis / scale) * np.linalg.norm(rows / scale, axis=2)[:, None, :]

    def _harm(self, packed: Array) -> Array:
        """Return, for each row, the variance that errors of size one give to the inner product with a matrix."""
        cones = self.cones
        pulled = cones.product(self._to_scaled, cones.unpack(packed), transpose_left=True)
        return np.bincount(cones.row, cones.product(pulled, self.factor) ** 2)

    def even_bits(self, room: Array) -> Array:
        """Return the bits for each row with which every number does the same harm to the multipliers and the value."""
        problem, count = self.problem, len(room) - 1
        probes = np.column_stack(list(random_signs(count, PROBES))) / room[:-1, None]
        harm = sum(map(self._harm, problem.images(probes).T)) / PROBES / count + self._harm(problem.constant / room[-1])
        return np.log2(np.sqrt(harm * len(harm)) / FIRST_SHARE + 2.0**FEWEST_BITS)

    def errors(self, bits: Array) -> Array:
        """Return the changes in the multipliers and in the value, in one trial with so many bits in each row."""
        cones, problem = self.cones, self.problem
        noise = np.random.default_rng(0).uniform(-1, 1, len(self.factor)) * (2.0**-bits)[cones.row]
        noise = cones.product(self._to_scaled, noise)
        change = cones.symmetrised(cones.product(2 * self.factor + noise, noise, transpose_right=True))
        terms = cones.unpack(problem.constant) * change
        return np.append(np.abs(problem.adjoint(change)), abs(terms.sum()) + np.linalg.norm(terms))


def precisions(problem: Problem, factor: Array, lower: float) -> Iterator[Array]:
    """Yield the bits for the rows of all blocks, to try in turn, the first from how much room the dual point has."""
    cones = problem.cones
    dual = cones.product(factor, factor, transpose_right=True)
    value = problem.offset + cones.unpack(problem.constant) @ dual
    room = np.append(-problem.adjoint(dual) - problem.objective, LOST_GAP * min(value - lower, 1 - value % 1))
    if room.min() > 0:
        rounding = _Rounding(problem, factor)
        bits = rounding.even_bits(room)
        for _ in range(TRIALS):
            whole = np.minimum(np.ceil(bits), MOST_BITS)
            excess = MARGIN * (rounding.errors(whole) / room).max()
            if excess <= 1:
                yield whole
                break
            bits += 0.25 + 0.75 * np.log2(excess)  # the squares of the errors fall twice as fast
    yield from (np.full(len(cones.diagonal), bits) for bits in (USUAL_BITS, MOST_BITS))
