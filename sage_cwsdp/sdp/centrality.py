"""Gondzio's corrector: aim at a longer step, and pull back the products that it would leave far from the centre."""

import numpy as np

from ..model.arrays import Array
from ..support.team import Team
from .cones import Cones
from .iterate import Direction, Iterate
from .tuning import DEFAULT_TUNING, Tuning


def _aimed(length: float) -> float:
    return min(1.0, 1.3 * length + 0.2)


def _pull(products: Array, centre: Array | float, tuning: Tuning) -> Array:
    """Return the changes that bring products into their range; a far too large one is not pulled all the way."""
    lowest, highest = (bound * centre for bound in tuning.central_range)
    return np.maximum(np.clip(products, lowest, highest) - products, -highest)


def corrections(
    cones: Cones,
    point: Iterate,
    change: Direction,
    steps: tuple[float, float],
    centring: float,
    team: Team,
    tuning: Tuning = DEFAULT_TUNING,
) -> tuple[Array, Array]:
    """Return what to add to the targets for the blocks' and the variables' products, given the possible steps."""
    primal, dual = map(_aimed, steps)
    mu, centre = point.mu * (1 - (1 - centring) * min(primal, dual)), cones.from_diagonal(point.spectrum)
    products = cones.symmetrised(cones.product(centre + primal * change.slack, centre + dual * change.dual))

    def pull_eigenvalues(stacks: tuple[Array, Array]) -> None:
        stack, weights = stacks
        values, vectors = np.linalg.eigh(stack)
        central = mu * weights[:, 0, :1]  # by block
        stack[:] = (vectors * _pull(values, central, tuning)[:, None, :]) @ vectors.swapaxes(1, 2)

    team.map(pull_eigenvalues, zip(*map(cones.stacks, (products, cones.from_diagonal(point.weights))), strict=True))
    return products, _pull((point.y + primal * change.y) * (point.z + dual * change.z), mu, tuning)
