"""The front door for unrestricted codes, over any alphabet."""

from functools import partial
from typing import Any

from ..cell import Cell, natural_number
from .base import Bounds


class CodeBound(Bounds):
    """
    Bounds on `A_q(n, d)`, the largest size of a code of length `n` and minimum distance `d` over `q` letters.

    It has the methods and options of :class:`CWBound`. For `q > 2` the levels go up to four words.

    For `q = 2` the programs have even distances only, which loses nothing for a bound on all codes. Constraints,
    ranges and structure are about your own code, so they need ``even=True``, which asks only about codes whose
    words have even weight, or conditions that forbid every odd distance.

    INPUT:

    - ``n`` -- integer from 0 to 128; for `q > 2` at most 64, and with `q^n \\le 2^{240}`
    - ``d`` -- nonnegative integer
    - ``q`` -- integer from 2 to 256, a prime power or not (default: 2)

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: b = CodeBound(20, 8)
        sage: b.delsarte(), b.A3(), b.lower_bound()
        (290, 274, 256)
        sage: b.solve("A3", constraints="A10 == 0", even=True).certificate
        Certificate that A(20,8) <= ... only for even codes with A10 == 0, by A3
        sage: b.A3(constraints="A10 == 0")
        Traceback (most recent call last):
        ...
        ValueError: the programs for A(20,8) have even distances only, but your codes may have odd ones ...

    Over five letters::

        sage: b = CodeBound(7, 5, q=5); b
        Bounds on A_5(7,5)
        sage: b.johnson(), b.delsarte(), b.A3()
        (125, 125, 108)
    """

    def __init__(self, n: Any, d: Any, *, q: Any = 2) -> None:
        super().__init__(Cell.checked(n, d, q=natural_number("q", q, minimum=2)))
        self.q = self.parameters.q

    def __reduce__(self) -> tuple[Any, ...]:
        return (type(self) if self.q == 2 else partial(type(self), q=self.q)), (self.n, self.d)

    def A5(self, boxes: Any = None, **options: Any) -> Any:
        r"""
        Return the full five-point bound `A_5`: `B_5` with the matrix on pairs around one code word.

        INPUT:

        - ``boxes`` -- take only the cheapest shapes of that matrix, with at most so many boxes below the
          first row. The bound then lies between `B_5` and `A_5`; its level is ``"A5b2"`` for 2 boxes

        ALGORITHM:

        The program of :meth:`B5`, with `M_D \succeq 0` also for `|D| = 1` and sets of up to two words as rows.

        REFERENCES:

        - [GMS2012] D. C. Gijswijt, H. D. Mittelmann and A. Schrijver, Semidefinite code bounds based on quadruple
          distances
        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: CodeBound(10, 6).A5()
            6
            sage: CodeBound(10, 6).solve("A5b1").certificate
            Certificate that A(10,6) <= 6, by A5b1 (the cheapest shapes of A5, so between B5 and A5)
        """
        whole = boxes is None or natural_number("boxes", boxes) >= 3 * self.parameters.normalised().n // 4
        return self._floor("A5" if whole else f"A5b{natural_number('boxes', boxes)}", options)
