"""Sage's symbolic variables for the quantities of a code. Importing this module imports Sage."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..cell import Cell
from ..support.lazy_sage import sage
from .orbits import Orbit
from .quantities import (
    Quantity,
    distance_step,
    even_cell,
    name_of,
    named,
    quantity_named,
    require_length,
    require_named_orbits,
    require_space,
    words_by_counts,
)
from .spaces import space_of

SageExpression: Any = type(sage.SR.one())


def _keeping_class(name: str) -> Callable[..., Any]:
    """Return an operator of Sage's expressions, which would else give a plain expression."""

    def operator(*operands: Any) -> Any:
        result = getattr(SageExpression, name)(*(_plain(operand) for operand in operands))
        return Expression(sage.SR, result) if isinstance(result, SageExpression) else result

    return operator


def _plain(operand: Any) -> Any:
    return SageExpression(sage.SR, operand) if isinstance(operand, Expression) else operand


class Expression(SageExpression):
    """
    A symbolic expression in the quantities of a code. A relation between them has no truth value.

    Python asks for one in ``1 <= x <= 2``, ``and``, ``or`` and ``not``, and would then silently keep one relation.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: A = CWBound(22, 8, 11).distance_variables()
        sage: 1 <= 2*A[8] <= 3
        Traceback (most recent call last):
        ...
        TypeError: 2*A8 >= 1 is neither true nor false, ...
    """

    __add__, __radd__, __sub__, __rsub__ = map(_keeping_class, ("__add__", "__radd__", "__sub__", "__rsub__"))
    __mul__, __rmul__, __truediv__ = map(_keeping_class, ("__mul__", "__rmul__", "__truediv__"))
    __neg__, __pos__ = map(_keeping_class, ("__neg__", "__pos__"))
    __le__, __lt__, __ge__, __gt__ = map(_keeping_class, ("__le__", "__lt__", "__ge__", "__gt__"))
    __eq__, __ne__ = map(_keeping_class, ("__eq__", "__ne__"))
    __hash__ = SageExpression.__hash__

    def __bool__(self) -> bool:
        if self.is_relational() and (self.lhs() - self.rhs()).variables():
            raise TypeError(
                f"{self} is neither true nor false, so Python cannot chain it, or join it by 'and', 'or' or 'not'. "
                "Give conditions that must all hold as a list, such as [1 <= A[8], A[8] <= 2], and "
                "alternatives as cases"
            )
        return bool(_plain(self))


def _variable(quantity: Quantity) -> Expression:
    return Expression(sage.SR, sage.SR.var(name_of(quantity)))


def _variable_at(letter: str, distances: Any, n: int, q: int, odd: bool) -> Expression:
    text = f"{letter}[{', '.join(map(str, distances if isinstance(distances, tuple) else [distances]))}]"
    try:
        if (quantity := quantity_named(text)) is None:
            raise ValueError(f"{text} must have {'one distance' if letter == 'A' else 'three positive distances'}")
        require_length(quantity, n, q, odd)
    except ValueError as error:
        raise KeyError(str(error)) from None
    return _variable(quantity)


class DistanceVariables(dict[int, Expression]):
    """The variables ``A0``, ..., ``An`` by distance. Cases may also name the further one of a parity extension."""

    def __init__(self, n: int, q: int = 2, odd: bool = False, extended: int = 0) -> None:
        super().__init__({distance: _variable(distance) for distance in range(0, n + 1, distance_step(q, odd))})
        self._limits = max(n, extended), q, odd

    def __missing__(self, distance: Any) -> Expression:
        return _variable_at("A", distance, *self._limits)


class TripleVariables(Mapping[tuple[int, int, int], Expression]):
    """The variables ``T8_8_12``, ..., by three distances in any order. Each is made on demand."""

    def __init__(self, parameters: Cell) -> None:
        self._n, self._q = parameters.n, parameters.q
        any_distance = range(max(parameters.d, 1), parameters.n + 1)
        self._distances: Sequence[int] = any_distance if parameters.uses_even_codes else parameters.distances()

    def __getitem__(self, distances: Any) -> Expression:
        return _variable_at("T", distances, self._n, self._q, odd=any(i % 2 for i in self._distances))

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        for i, j, k in combinations_with_replacement(self._distances, 3):
            if k <= i + j and i + j + k <= min(self._q, 3) * self._n and (i + j + k) % distance_step(self._q) == 0:
                yield i, j, k

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"Variables T[i, j, k] for the distances {', '.join(map(str, self._distances))}"


def orbit_variable(orbit: Any, parameters: Cell) -> Expression:
    """Return the variable for an orbit, or for that of some words; all its tuples give the same name."""
    require_named_orbits(space_of(parameters))
    counts = orbit.counts if isinstance(orbit, Orbit) else space_of(parameters).counts_of(orbit, parameters).tolist()
    ambient = space_of(even_cell(parameters) if sum(counts) == parameters.n else parameters)
    sizes = words_by_counts(parameters.q)
    if not (words := sizes.get(len(counts))):
        raise ValueError(f"an orbit with a variable has 2 to {max(sizes.values())} words of {parameters.symbol()}")
    distances = ambient.patterns.orbit(counts).distances
    if not parameters.uses_even_codes or not any(distance % 2 for distance in distances):
        require_space(named("Y", ambient.standard(np.array(counts)).tolist()), ambient)
    elif words > 2:
        raise ValueError("two of these words are at an odd distance, and only orbits of even codes have variables")
    if words == 2:
        return _variable(distances[0])
    images = ambient.standard(np.array(counts)[ambient.patterns.symmetries(words)])
    return _variable(named("Y", min(images.tolist())))
