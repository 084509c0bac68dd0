"""The front door for constant weight codes."""

from typing import Any

from ..cell import Cell, natural_number
from .base import Bounds


class CWBound(Bounds):
    """
    Bounds on `A(n, d, w)`, the largest size of a binary code of length `n`, weight `w` and minimum distance `d`.

    Every upper bound has passed the exact verifier. The level methods return the floor of
    the program's optimum, and take the options of :meth:`solve`.

    INPUT:

    - ``n`` -- integer from 0 to 128
    - ``d`` -- nonnegative integer
    - ``w`` -- integer from 0 to ``n``

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: b = CWBound(22, 8, 11)
        sage: b.lower_bound(), b.A3(), b.delsarte()
        (672, 680, 805)
        sage: CWBound(22, 8, 23)
        Traceback (most recent call last):
        ...
        ValueError: w must be at most n = 22, not 23
    """

    def __init__(self, n: Any, d: Any, w: Any) -> None:
        parameters = Cell.checked(n, d, natural_number("w", w))
        super().__init__(parameters)
        self.w = parameters.w
