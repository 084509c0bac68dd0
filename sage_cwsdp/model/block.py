"""A symmetric matrix whose entries are integer linear forms in the orbit variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support.lazy_sage import sage
from .arrays import Array, expand_ranges, magnitude, sum_by_key, upper_triangle, with_room

if TYPE_CHECKING:
    from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
    from sage.structure.element import Matrix

Label = tuple[Any, ...]  # a name, and then integers

SINGULAR_VARIABLES = 500  # Singular stores every exponent of every term, and takes no more than 32,767 variables


@lru_cache(maxsize=8)
def _variable_ring(count: int) -> "MPolynomialRing_base":
    names = [f"y{k}" for k in range(count)]
    return sage.PolynomialRing(sage.QQ, count, names, implementation="generic" if count > SINGULAR_VARIABLES else None)


def entry_index(order: int | Array, row: int | Array, column: int | Array) -> Any:
    """Return the position of an entry, ``row <= column``, in the upper triangle read by rows."""
    return row * (2 * order - row - 1) // 2 + column


@dataclass(frozen=True, repr=False, eq=False)
class Forms:
    """Integer linear forms in the orbit variables, which several blocks share; laid out like a block's entries."""

    starts: Array
    variables: Array
    values: Array

    @classmethod
    def from_terms(cls, count: int, owners: Array, variables: Array, values: Array) -> "Forms":
        """Return so many forms with these terms, adding those that coincide."""
        width = int(variables.max(initial=0)) + 1
        keys, sums = sum_by_key(owners * width + variables, values)
        return cls(np.searchsorted(keys, width * np.arange(count + 1)), (keys % width).astype(np.int32), sums)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def owners(self) -> Array:
        """Return the form that each term belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def taken(self, forms: Array) -> "Forms":
        """Return some of the forms, in this order."""
        firsts, lasts = self.starts[forms], self.starts[forms + 1]
        terms = expand_ranges(firsts, lasts)[1]
        return Forms(np.append(0, np.cumsum(lasts - firsts)), self.variables[terms], self.values[terms])

    def composed(self, inner: "Forms") -> "Forms":
        """Return the forms with one of the ``inner`` forms in the place of each variable, exactly."""
        outer, term = expand_ranges(inner.starts[self.variables], inner.starts[self.variables + 1])
        values = with_room(self.values, magnitude(inner.values))[outer] * inner.values[term]
        return Forms.from_terms(len(self), self.owners()[outer], inner.variables[term], values)

    def on_common_variables(self, groups: Array) -> "Forms":
        """Return the forms filled up with zeros, so that those of one group list the same variables."""
        width, owners = int(self.variables.max(initial=0)) + 1, self.owners()
        keys, key = np.unique(groups[owners] * width + self.variables, return_inverse=True)
        firsts = np.searchsorted(keys, width * np.arange(groups.max(initial=0) + 2))
        starts = np.append(0, np.cumsum(np.diff(firsts)[groups]))
        values = np.zeros(starts[-1], self.values.dtype)
        values[(starts[:-1] - firsts[groups])[owners] + key] = self.values
        variables = (keys % width).astype(np.int32)[expand_ranges(firsts[groups], firsts[groups + 1])[1]]
        return Forms(starts, variables, values)

    def at(self, point: Array, absolute: bool = False) -> Array:
        """Return the forms, or the sums of the sizes of their terms, at a point in floats. No form is empty."""
        values = self.values.astype(float)
        return np.add.reduceat((np.abs(values) if absolute else values) * point[self.variables], self.starts[:-1])


@dataclass(frozen=True, repr=False, eq=False)
class Block:
    """
    A matrix that is positive semidefinite for every code; order one is a linear inequality.

    Entry ``e`` of the upper triangle has the terms ``starts[e]:starts[e + 1]`` of
    ``variables`` (increasing orbit indices) and ``values``. The rows come in ``segments``:
    their basis vectors are orthogonal between segments, and all entries of one pair of
    segments list the same variables.

    A block with ``inner`` forms has those in place of the orbit variables, which takes far fewer terms.
    Programs give such blocks only when asked to.

    Variable ``k`` belongs to the orbit ``program.space[k]``. That is the empty code for ``k = 0``, and else
    ``program.orbits[k - 1]``. A program's blocks know the ``point_length``, which is ``len(program.space)``.

    EXAMPLES::

        sage: from sage_cwsdp import Block
        sage: block = Block.inequality(("example",), {1: 3, 2: -1}); block
        Block ('example',) of order 1
        sage: block.evaluate([0, 1, 1/2]).tolist()
        [[5/2]]
    """

    label: Label
    order: int
    starts: Array
    variables: Array
    values: Array
    segments: tuple[int, ...] | None = None
    inner: Forms | None = None
    point_length: int | None = None

    @classmethod
    def from_terms(cls, label: Label, order: int, entries: Array, variables: Array, values: Array) -> "Block":
        """
        Return the block with these terms, adding those that coincide.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cwsdp import Block
            sage: entries, variables, values = np.array([[0, 0, 2], [1, 1, 0], [2, 3, 7]])
            sage: Block.from_terms(("example",), 2, entries, variables, values).evaluate([1, 1]).tolist()
            [[5, 0], [0, 7]]
        """
        forms = Forms.from_terms(order * (order + 1) // 2, entries, variables, values)
        return cls(label, order, forms.starts, forms.variables, forms.values)

    @classmethod
    def linear(cls, label: Label, variables: Array, values: Sequence[int] | Array) -> "Block":
        """
        Return the block of order one with these terms, adding those that coincide.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cwsdp import Block
            sage: Block.linear(("example",), np.array([2, 1, 2]), [5, 3, -1]).values.tolist()
            [3, 4]
        """
        return cls.from_terms(label, 1, np.zeros_like(variables), variables, np.array(values, dtype=object))

    @classmethod
    def inequality(cls, label: Label, form: Mapping[int, int]) -> "Block":
        """
        Return the block which says that a linear form is nonnegative, without its zero terms.

        EXAMPLES::

            sage: from sage_cwsdp import Block
            sage: Block.inequality(("example",), {1: 3, 2: 0, 4: -1}).variables.tolist()
            [1, 4]
        """
        variables = sorted(variable for variable in form if form[variable])
        values = np.array([int(form[variable]) for variable in variables], dtype=object)
        return cls(label, 1, np.array([0, len(variables)]), np.array(variables, dtype=np.int32), values)

    def __repr__(self) -> str:
        return f"Block {self.label} of order {self.order}"

    def expanded(self) -> "Block":
        """
        Return the block in terms of the orbit variables.

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: *_, block = CodeBound(8, 4).program("A4").generate_blocks(factored=True)
            sage: block.inner is None, block.expanded().inner is None
            (False, True)
        """
        if self.inner is None:
            return self
        forms = Forms(self.starts, self.variables, self.values).composed(self.inner)
        return Block(self.label, self.order, forms.starts, forms.variables, forms.values, None, None, self.point_length)

    def with_first_row(self, variables: Array, values: Array) -> "Block":
        """
        Return the block with a further row before the others, whose entries have one term each.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cwsdp import Block
            sage: block = Block.inequality(("example",), {1: 3}).with_first_row(np.array([0, 1]), np.array([1, 2]))
            sage: block.evaluate([1, 1]).tolist()
            [[1, 2], [2, 3]]
        """
        block = self.expanded()
        starts = np.concatenate([np.arange(len(variables)), len(variables) + block.starts])
        terms = np.concatenate([variables.astype(np.int32), block.variables]), np.concatenate([values, block.values])
        return Block(self.label, self.order + 1, starts, *terms)

    def entries(self) -> Array:
        """
        Return the entry that each term belongs to.

        EXAMPLES::

            sage: from sage_cwsdp import Block
            sage: block = Block.inequality(("example",), {1: 3, 2: -1})
            sage: block.entries().tolist()
            [0, 0]
        """
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def _checked(self, point: Sequence[object] | Array) -> Array:
        """Return a point as an array. A block that belongs to no program needs a coordinate for each of its terms."""
        coordinates = np.array(point, dtype=object)
        if coordinates.ndim != 1:
            raise TypeError("point must be a flat list of numbers")
        length, least = len(coordinates), int(self.variables.max(initial=-1)) + 1
        if self.point_length not in (None, length):
            raise ValueError(
                f"point must have {self.point_length} coordinates, not {length}: "
                "one for the empty code, and then one for each of the program's orbits"
            )
        if length < least:
            raise ValueError(f"point must have at least {least} coordinates, not {length}")
        return coordinates

    def evaluate(self, point: Sequence[object] | Array) -> Array:
        """
        Return the matrix, exactly, at a point with one coordinate for each orbit, the empty code first.

        EXAMPLES::

            sage: from sage_cwsdp import Block
            sage: block = Block.inequality(("example",), {1: 3, 2: -1})
            sage: block.evaluate([0, 1, 4]).tolist()
            [[-1]]
            sage: block.evaluate([0, 1])
            Traceback (most recent call last):
            ...
            ValueError: point must have at least 3 coordinates, not 2
        """
        if self.inner is not None:
            return self.expanded().evaluate(point)
        upper = np.zeros(len(self.starts) - 1, dtype=object)
        np.add.at(upper, self.entries(), self.values.astype(object) * self._checked(point)[self.variables])
        matrix = np.zeros((self.order, self.order), dtype=object)
        rows, columns = upper_triangle(self.order)
        matrix[rows, columns] = matrix[columns, rows] = upper
        return matrix

    def matrix(self) -> "Matrix":
        """
        Return the block as a Sage matrix of linear forms over the rationals, in which ``y3`` is variable 3.

        All blocks of a program have one ring. Sage's time to make it grows as the square of the number of variables,
        so with 100,000 of them the first call takes minutes.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: blocks = CWBound(7, 4, 3).program("A3").blocks
            sage: blocks[0].matrix()
            [35*y1 + 630*y2 + 140*y3]
            sage: blocks[4].matrix()[1]
            (18*y2, 18*y2 + 18*y4 + 144*y5 + 36*y6, 36*y6)
            sage: blocks[4].matrix().base_ring()
            Multivariate Polynomial Ring in y0, y1, y2, y3, y4, y5, y6 over Rational Field
        """
        if self.inner is not None:
            return self.expanded().matrix()
        count = self.point_length or int(self.variables.max(initial=0)) + 1
        ring, variables, values = _variable_ring(count), self.variables.tolist(), self.values.tolist()
        from sage.rings.polynomial.polydict import ETuple  # after the ring, which imports Sage safely

        monomials = {k: ETuple({k: 1}, count) for k in set(variables)}
        forms = [
            ring({monomials[k]: sage.QQ(value) for k, value in zip(variables[a:b], values[a:b], strict=True) if value})
            for a, b in pairwise(self.starts.tolist())
        ]
        indices = range(self.order)
        rows = [[forms[entry_index(self.order, min(r, c), max(r, c))] for c in indices] for r in indices]
        return sage.matrix(ring, rows)

    def pair_with(self, matrix: Array) -> tuple[Array, Array]:
        """
        Return the variables and coefficients of the exact inner product with a symmetric matrix.

        EXAMPLES::

            sage: from sage_cwsdp import Block
            sage: block = Block.inequality(("example",), {1: 3, 2: -1})
            sage: [part.tolist() for part in block.pair_with(block.evaluate([0, 1, 1]))]
            [[1, 2], [6, -2]]
        """
        if matrix.shape != (self.order, self.order):
            raise ValueError(f"matrix must have the shape {(self.order, self.order)}, not {matrix.shape}")
        rows, columns = upper_triangle(self.order)
        upper = matrix[rows, columns] * np.where(rows == columns, 1, 2).astype(object)
        return sum_by_key(self.variables, self.values.astype(object) * upper[self.entries()])
