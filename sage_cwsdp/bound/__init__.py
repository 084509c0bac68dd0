"""The front doors: all bounds on one cell. They import the rest when it is first used."""

from typing import Any

from .base import Bounds
from .constant_weight import CWBound
from .unrestricted import CodeBound

__all__ = ["Bounds", "CWBound", "CodeBound", "bounds_on"]


def bounds_on(n: Any, d: Any, w: Any = None) -> Bounds:
    """Return the bounds on `A(n, d, w)`, or without ``w`` on `A(n, d)`."""
    return CodeBound(n, d) if w is None else CWBound(n, d, w)
