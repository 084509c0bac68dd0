"""The front door for unrestricted codes."""

from typing import Any

from ..parameters import CodeParameters
from .base import Bounds


class CodeBound(Bounds):
    """
    Bounds on `A(n, d)`, the largest size of a binary code of length `n` and minimum distance `d`.

    It has the methods and options of :class:`CWBound`. The programs are those of an even code: of length `n`
    if `d` is even, and else of length `n + 1`, with a parity bit. Constraints and distance distributions
    refer to that code.

    INPUT:

    - ``n`` -- integer from 0 to 128
    - ``d`` -- nonnegative integer

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: b = CodeBound(20, 8)
        sage: b.delsarte(), b.A3(), b.lower_bound()
        (290, 274, 256)
        sage: CodeBound(19, 7).solve("A3", constraints="A10 == 0").certificate
        Certificate that A(19,7) <= ... only for codes whose parity extension has A10 == 0, by A3
    """

    def __init__(self, n: Any, d: Any) -> None:
        super().__init__(CodeParameters.checked(n, d))
