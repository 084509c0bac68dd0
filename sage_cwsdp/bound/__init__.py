"""The front doors: all bounds on one cell."""

from .base import CWBound

__all__ = ["CWBound"]
