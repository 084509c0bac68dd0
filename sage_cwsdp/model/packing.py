"""Recursive bounds on `A(n, d)` for even `d`: Plotkin's, shortening, sphere packing, Johnson's and Elias's."""

from collections.abc import Iterator
from fractions import Fraction
from math import comb

from .johnson import Johnson


def _plotkin(n: int, d: int) -> Iterator[int]:
    if n < 2 * d:
        yield 2 * (d // (2 * d - n))


def _sphere_packing(johnson: Johnson, n: int) -> Iterator[int]:
    r"""
    Yield Johnson's improvements on sphere packing, with `d = 2e + 2`.

    An even code's balls of radius `e` are disjoint, and each has `V = \sum_{i \le e} \binom{n-1}{i}`
    words of the parity of `e`. Of the words at distance `e + 2` from a code word, each code word at distance `d`
    covers `\binom{d}{e+2}`. The others lie in no ball, and each is at distance `e + 2` from at most
    `A(n, d, e + 2)` code words. Johnson's own bound is the same count at distance `e + 1` in the punctured code.
    """
    d, e = johnson.d, johnson.d // 2 - 1
    ball = sum(comb(n - 1, i) for i in range(e + 1))
    for length, distance, radius in (n, d, e + 2), (n - 1, d - 1, e + 1):
        uncovered = comb(length, radius) - comb(distance, radius) * johnson.bound((length, distance))
        yield 2 ** (n - 1) // (ball + Fraction(max(uncovered, 0), max(johnson.bound((length, radius)), 1)))


def _elias(johnson: Johnson, n: int) -> Iterator[int]:
    """Some translate of an even code has at least its share of the words of weight `w`."""
    for w in range(johnson.d // 2, n // 2 + 1):
        yield 2 ** (n - 1) * johnson.bound((n, w)) // comb(n, w)


def unrestricted_bound(johnson: Johnson, n: int) -> int:
    """
    Return a bound on `A(n, d)`, from the bounds that ``johnson`` knows or derives at its distance.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(24, 8).johnson(), CodeBound(16, 8).johnson(), CodeBound(16, 6).johnson()
        (4096, 32, 256)
    """
    d, bounds = johnson.d, johnson.unrestricted
    if n < d:
        return int(n >= 0)
    for length in range(d, n + 1):
        if length not in bounds:
            shortening = 2 * bounds.get(length - 1, 1)
            packing = [*_sphere_packing(johnson, length), *_elias(johnson, length)] if d > 2 else []
            bounds[length] = min(shortening, *_plotkin(length, d), *packing, johnson.known_unrestricted(length))
    return bounds[n]
