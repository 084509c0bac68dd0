"""
The functions that Dask runs. The scheduler imports this file too, so it loads the kernels only when they are used.

A worker's ``Station`` and ``Rows`` are Dask actors: they stay where they are made, and go when their client does.
"""

from typing import Any

from ..problem import Problem


def actor_key(name: str) -> str:
    """Return Dask's key for an actor. Tasks pass the name, since Dask would replace the key by a remote handle."""
    return f"cwsdp-{name}"


def _actor(name: str) -> Any:
    import distributed

    return distributed.get_worker().state.actors[actor_key(name)]


def make_station(problem: Problem, threads: int) -> Any:
    """Return this worker's copy of the problem."""
    from .rows import Station

    return Station(problem, threads)


def make_rows(station: str, *arguments: Any) -> Any:
    """Return this worker's part of a new factor."""
    from .rows import Rows

    return Rows(_actor(station), *arguments)


def step(rows: str, method: str, arguments: tuple[Any, ...], after: Any) -> Any:
    """Call a method of this worker's rows. Dask waits for the tasks in ``after``, whose results are of no use."""
    return getattr(_actor(rows), method)(*arguments)
