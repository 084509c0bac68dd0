"""Which Newton systems a problem gets, unless its settings name others."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..support.team import Team
from .newton import NewtonSystem, SystemChoice, SystemFactory, SystemSettings
from .problem import Problem


def dense_system(problem: Problem, settings: SystemSettings, team: Team) -> NewtonSystem:
    """Return the direct system, which needs no compiler."""
    from .dense_system import DenseSystem

    return DenseSystem(problem, team, settings.tuning)


def iterative_system(problem: Problem, settings: SystemSettings, team: Team) -> NewtonSystem:
    """Return conjugate gradients, with the factor in this process."""
    from .iterative_system import IterativeSystem  # imports Numba

    return IterativeSystem(problem, settings, team)


def systems_by_size(
    problem: Problem, settings: SystemSettings, large: SystemFactory = iterative_system
) -> Sequence[SystemFactory]:
    """Return the dense system for a small problem. Any other gets ``large``, and then the dense one if that fits."""
    if problem.shape.is_small():
        return [dense_system]
    return [large, dense_system] if problem.shape.allows_dense(settings.memory) else [large]


def systems_on(cluster: Any) -> SystemChoice:
    """Return :func:`systems_by_size`, with a large problem's factor on a Dask client's cluster, if one is given."""

    def cluster_system(problem: Problem, settings: SystemSettings, team: Team) -> NewtonSystem:
        from .cluster.system import ClusterSystem  # imports Dask and Numba

        return ClusterSystem(problem, settings, team, cluster)

    return systems_by_size if cluster is None else partial(systems_by_size, large=cluster_system)
