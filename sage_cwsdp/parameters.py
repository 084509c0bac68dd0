"""Check and normalise the parameters of a cell: `(n, d, w)`, or `(n, d)` for unrestricted codes."""

import operator
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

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


def _length(value: Any) -> int:
    n = natural_number("n", value)
    if n > MAX_LENGTH:
        raise ValueError(f"n must be at most {MAX_LENGTH}, not {n}")
    return n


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
        n, d, w = _length(n), natural_number("d", d), natural_number("w", w)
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

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, in a claim."""
        return "codes with"

    def __repr__(self) -> str:
        return f"({self.n}, {self.d}, {self.w})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(22,8,11)``."""
        return f"{name}({self.n},{self.d},{self.w})"


class CodeParameters(NamedTuple):
    """
    The length and minimum distance of a code whose words may have any weight.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: p = CodeBound(19, 7).parameters
        sage: p, p.normalised()
        ((19, 7), (20, 8))
    """

    n: int
    d: int

    @classmethod
    def checked(cls, n: Any, d: Any) -> "CodeParameters":
        """Return the parameters as Python integers, after checking their ranges."""
        return cls(_length(n), natural_number("d", d))

    def normalised(self) -> "CodeParameters":
        """Return equivalent parameters with `d` even, `2 \\le d \\le n + 2`: a parity bit raises an odd distance."""
        d = max(self.d, 1)
        n = self.n + d % 2
        return CodeParameters(n, min(d + d % 2, n - n % 2 + 2))

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct words of an even code can have."""
        n, d = self.normalised()
        return tuple(range(d, n + 1, 2))

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, which are those of the even code."""
        return "even codes with" if self.normalised().n == self.n else "codes whose parity extension has"

    def __repr__(self) -> str:
        return f"({self.n}, {self.d})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(20,8)``."""
        return f"{name}({self.n},{self.d})"


AnyParameters: TypeAlias = Parameters | CodeParameters


def checked_parameters(n: Any, d: Any, w: Any = None) -> AnyParameters:
    """Return the parameters of `A(n, d, w)`, or without ``w`` those of `A(n, d)`."""
    return CodeParameters.checked(n, d) if w is None else Parameters.checked(n, d, w)


def parameters_in(row: Mapping[str, Any]) -> AnyParameters:
    """Return the parameters in a row of a CSV file, where ``w`` may be empty or missing."""
    return checked_parameters(*(int(row[name]) for name in "ndw" if row.get(name) not in (None, "")))


def file_stem(parameters: AnyParameters) -> str:
    """Return text such as ``22-8-11``, the same for all names of a cell."""
    return "-".join(map(str, parameters.normalised()))
