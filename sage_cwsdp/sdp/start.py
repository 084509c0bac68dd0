"""The first iterate: from a guess at the size of each variable, or from a solve of a similar problem."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.block import Label
from .cones import Cones, random_signs
from .newton import Iterate, NewtonSystem
from .problem import Problem

START_GAP = 30.0  # times the guess's value
START_PROBES = 24  # random vectors that estimate how much each variable shows in the blocks
NEW_SLACK = 0.03  # of its rows: how far a waypoint may violate a new block, and the room that this gets


class Margin(NamedTuple):
    """How far outside a start lies: times the guess, and in the blocks' slack, relative to their rows."""

    size: float
    shift: float


WIDE_MARGIN, NARROW_MARGIN = Margin(3.0, 1.0), Margin(1.2, 0.3)


class Waypoint(NamedTuple):
    """An iterate that is still far enough from its optimum to turn to another, with the blocks that it is for."""

    point: Iterate
    cones: Cones
    labels: list[Label]


def _column_norms(problem: Problem, system: NewtonSystem, rows: Array, probes: int) -> Array:
    """Estimate the Frobenius norm of each variable's matrix, relative to the sizes of the rows."""
    cones = problem.cones
    scale = (rows[cones.row] * rows[cones.column]) ** -0.5
    signs = (probe / np.sqrt(cones.multiplicity) for probe in random_signs(len(cones.upper), probes))
    return np.sqrt(sum(system.adjoint(scale * cones.unpack(probe)) ** 2 for probe in signs) / probes)


def first_iterate(problem: Problem, system: NewtonSystem, guess: Array, margin: Margin) -> Iterate:
    r"""
    Return a centred, infeasible point, a ``margin`` beyond the guess.

    ALGORITHM:

    The slack is `S = |C + A(y)| + shift`, where `|.|` drops the signs of the eigenvalues, and both terms are relative
    to the sizes of the rows. Then `Z = weight \cdot \mu S^{-1}` and `z = \mu / y` centre the point exactly. Any point
    inside the cones will do, since the method removes the residuals on its way.

    A variable grows slowly once the gap is small. So one that hardly shows in the blocks at its
    guessed size, like the orbit of a rare configuration, starts large enough to show.
    """
    cones, rows = problem.cones, problem.row_sizes(guess)
    norms = _column_norms(problem, system, rows, START_PROBES)
    y = margin.size * np.maximum(guess, np.divide(1.0, norms, out=np.zeros_like(norms), where=norms > 0))
    value = problem.offset + float(problem.objective @ guess)
    blocks = cones.unpack(problem.constant) + system.apply(y)
    weights = np.repeat(problem.weights, cones.orders)
    mu = START_GAP * value / (len(y) + weights.sum())
    return Iterate.start(cones, y, blocks, mu, weights, rows, margin.shift)


def continued_iterate(problem: Problem, system: NewtonSystem, waypoint: Waypoint) -> Iterate:
    """Return the waypoint for a problem with the same variables; blocks that it lacks start centred."""
    cones, old = problem.cones, waypoint.point
    blocks = cones.unpack(problem.constant) + system.apply(old.y)
    weights = np.repeat(problem.weights, cones.orders)
    new = Iterate.start(cones, old.y, blocks, old.mu, weights, problem.row_sizes(old.y), NEW_SLACK)
    known = {label: position for position, label in enumerate(waypoint.labels)}
    for block, label in enumerate(problem.labels):
        if (source := known.get(label)) is not None:
            new.scaling[cones.full_range(block)] = old.scaling[waypoint.cones.full_range(source)]
            new.spectrum[cones.diagonal_range(block)] = old.spectrum[waypoint.cones.diagonal_range(source)]
    return replace(new, z=old.z)


def usable_waypoints(problem: Problem, system: NewtonSystem, waypoints: Sequence[Waypoint]) -> list[Waypoint]:
    """Return the waypoints up to the last that nearly satisfies the new blocks; from a later one, steps are tiny."""
    cones, usable = problem.cones, list(waypoints)
    while usable:
        y, known = usable[-1].point.y, set(usable[-1].labels)
        is_new = np.repeat([label not in known for label in problem.labels], cones.orders**2)
        blocks = is_new * (cones.unpack(problem.constant) + system.apply(y))
        if cones.is_semidefinite(blocks, NEW_SLACK * problem.row_sizes(y)):
            break
        usable.pop()
    return usable
