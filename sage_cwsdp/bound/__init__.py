"""The front doors: all bounds on one cell. They import the rest when it is first used."""

from typing import Any

from ..cell import Cell
from .base import Bounds
from .constant_weight import CWBound
from .unrestricted import CodeBound

__all__ = ["Bounds", "CWBound", "CodeBound", "bounds_of", "bounds_on"]


def bounds_of(parameters: Cell) -> Bounds:
    """Return the bounds on a cell of any space."""
    fields = parameters.fields
    return CWBound(**fields) if "w" in fields else CodeBound(**fields)


def bounds_on(n: Any, d: Any, w: Any = None, q: Any = None) -> Bounds:
    """Return the bounds on `A(n, d, w)`, or without ``w`` on `A_q(n, d)`, where `q` is 2 unless given."""
    return bounds_of(Cell.checked(n, d, w, q))
