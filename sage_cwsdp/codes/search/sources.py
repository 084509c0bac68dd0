"""Random permutation groups to draw from. Each source returns generators on at most ``n`` points, and a name."""

from functools import cache
from math import gcd

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage

Random = np.random.Generator
Source = tuple[Array, str]

MAX_TRANSITIVE_DEGREE = 30  # GAP's library has every degree up to this one
SMALL_TRANSITIVE_GROUPS = 3000  # a degree's groups come in order of size, and later ones are too large


def log_uniform(low: float, high: float, random: Random) -> int:
    """Return an integer from ``low`` to ``high`` whose logarithm is about uniform."""
    return int(low * ((high + 1) / low) ** random.random())


def _degree(n: int, random: Random) -> int:
    """Return a number of points of which a few copies nearly fill ``n``."""
    copies, spare = random.choice([1, 1, 1, 2, 2, 3, 4]), random.geometric(0.35) - 1
    return int(max(2, (n - spare) // copies))


@cache
def _library_size(library: str, degree: int) -> int:
    return int(sage.libgap.function_factory(f"Nr{library}Groups")(degree))


@cache
def _library_group(library: str, degree: int, number: int) -> Source:
    group = sage.libgap.function_factory(f"{library}Group")(degree, number)
    generators = [generator.ListPerm(degree).sage() for generator in group.GeneratorsOfGroup()]
    return np.array(generators, dtype=np.uint8) - 1, f"GAP's {library}Group({degree},{number})"


@cache
def _proper_primitive_groups(degree: int) -> int:
    """Return the number of primitive groups before the alternating and the symmetric one, which come last."""
    return _library_size("Primitive", degree) - (2 if degree > 8 else 0)


def cyclic(n: int, random: Random) -> Source:
    """Return a rotation."""
    degree = _degree(n, random) if random.random() < 0.7 else log_uniform(2, max(n, 2), random)
    return np.roll(np.arange(degree), -1)[None], "a cyclic group"


def affine(n: int, random: Random) -> Source:
    """Return maps `x \\mapsto ax + b` modulo a number."""
    modulus = _degree(n, random)
    points, units = np.arange(modulus), [a for a in range(1, modulus) if gcd(a, modulus) == 1]
    multipliers = random.choice(units, random.integers(1, 3))
    return np.array([points + 1, *(a * points for a in multipliers)]) % modulus, f"the affine group modulo {modulus}"


def transitive(n: int, random: Random) -> Source:
    """Return a group of GAP's library of transitive groups."""
    degree = min(_degree(n, random), MAX_TRANSITIVE_DEGREE)
    count = min(_library_size("Transitive", degree), SMALL_TRANSITIVE_GROUPS)
    return _library_group("Transitive", degree, max(1, log_uniform(4, count + 3, random) - 3))


def primitive(n: int, random: Random) -> Source:
    """Return a group of GAP's library of primitive groups: an affine, projective or Mathieu group, or the like."""
    degree = _degree(n, random)
    while not _proper_primitive_groups(degree):
        degree -= 1
    count = _proper_primitive_groups(degree)
    return _library_group("Primitive", degree, count + 1 - log_uniform(1, count, random))


def product(n: int, random: Random) -> Source:
    """Return the product of two transitive groups, acting on the rows and the columns of a grid."""
    degree = _degree(n, random)
    height = int(random.integers(2, 6))
    if degree < 2 * height:
        return cyclic(n, random)
    (rows, first), (columns, second) = transitive(height, random), transitive(degree // height, random)
    grid = np.arange(rows.shape[1] * columns.shape[1]).reshape(rows.shape[1], -1)
    generators = [grid[row].ravel() for row in rows] + [grid[:, column].ravel() for column in columns]
    return np.array(generators), f"{first} x {second}"


SOURCES = (cyclic, affine, affine, transitive, transitive, transitive, transitive, primitive, primitive, product)


def any_source(n: int, random: Random) -> Source:
    """Return a group from one of the sources."""
    generators, name = SOURCES[random.integers(len(SOURCES))](n, random)
    return np.ascontiguousarray(generators, dtype=np.uint8), name
