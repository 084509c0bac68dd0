"""Check and normalise the parameters `(n, d, w)`."""

import operator
from typing import Any, NamedTuple

MAX_LENGTH = 128


def natural_number(name: str, value: Any, minimum: int = 0) -> int:
    """
    Return ``value`` as a Python integer, or raise an error that names it.

    EXAMPLES::

        sage: from sage_cwsdp.parameters import natural_number
        sage: natural_number("d", 16/2)
        8
        sage: natural_number("d", 17/2)
        Traceback (most recent call last):
        ...
        TypeError: d must be an integer, not 17/2
    """
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}")
    return number


class Parameters(NamedTuple):
    """
    The length, minimum distance and weight of a code.

    EXAMPLES::

        sage: from sage_cwsdp.parameters import Parameters
        sage: p = Parameters.checked(22, 7, 12); p
        (22, 7, 12)
        sage: p.normalised()
        (22, 8, 10)
        sage: Parameters.checked(10, 4, 11)
        Traceback (most recent call last):
        ...
        ValueError: w must be at most n = 10, not 11
    """

    n: int
    d: int
    w: int

    @classmethod
    def checked(cls, n: Any, d: Any, w: Any) -> "Parameters":
        """Return the parameters as Python integers, after checking their ranges."""
        n, d, w = natural_number("n", n), natural_number("d", d), natural_number("w", w)
        if n > MAX_LENGTH:
            raise ValueError(f"n must be at most {MAX_LENGTH}, not {n}")
        if w > n:
            raise ValueError(f"w must be at most n = {n}, not {w}")
        return cls(n, d, w)

    def normalised(self) -> "Parameters":
        """Return equivalent parameters with `w \\le n/2` and `d` even, `2 \\le d \\le 2w + 2`."""
        w = min(self.w, self.n - self.w)
        return Parameters(self.n, min(max(2, self.d + self.d % 2), 2 * w + 2), w)

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct code words can have."""
        _, d, w = self.normalised()
        return tuple(range(d, 2 * w + 1, 2))

    def __repr__(self) -> str:
        return f"({self.n}, {self.d}, {self.w})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(22,8,11)``."""
        return f"{name}({self.n},{self.d},{self.w})"
