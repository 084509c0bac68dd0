"""
One matrix over `q` letters: the rows of its blocks, and the chain of exact linear maps that gives their entries.

The chain leads from the entries to the monomials of their tableau polynomials, then through the substitutions, and
last to the orbit variables. Multiplying it out builds the blocks. The verifier sends its duals down it instead.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ....support.limits import check_limits
from ...arrays import Array, expand_ranges, magnitude, upper_triangle, with_room
from ...block import Block, Forms, Label
from ...orbits import FORBIDDEN, Orbits
from ..one_word import CHUNK, EntryRule, joined_terms
from .components import Reduction, Substitution
from .monomials import all_monomials, scaled, substituted
from .polynomials import Shape, Tableau, contents, pair_polynomials, shapes, tableaux

# From the contents of some rows, all components side by side, and the block's sign, to which of them it may have.
RowRule = Callable[[Array, int], Array]


class Rows(NamedTuple):
    """Some rows of blocks: the numbers of their tableaux ``[row, component]``, their ``contents`` and their signs."""

    tableaux: Array
    contents: Array
    signs: Array


@dataclass(frozen=True, repr=False, eq=False)
class LetterMatrix:
    """
    The matrix with entries by ``rule``, on regions of the given sizes. The labels of its blocks start with ``name``.

    If a component is ``signed``, exchanging its first two letters is a symmetry, and splits each block in two.
    """

    name: Label
    orbits: Orbits
    reduction: Reduction
    regions: tuple[int, ...]
    keeps: RowRule
    rule: EntryRule
    signed: int | None = None

    def _shapes(self) -> Iterator[tuple[Shape, ...]]:
        by_region = []
        for region, size in enumerate(self.regions):
            own = [component for component in self.reduction.components if component.region == region]
            splits = all_monomials(size, len(own))[::-1]
            splits = splits[~splits[:, [not component.exists for component in own]].any(axis=1)]
            letters = [component.letters for component in own]
            by_region.append([one for split in splits.tolist() for one in product(*map(shapes, split, letters))])
        return (tuple(chain(*choice)) for choice in product(*by_region))

    def _has_sign(self, row: Sequence[Tableau], sign: int) -> bool:
        """Of two rows that the symmetry exchanges one is kept, and one that it keeps belongs to one sign."""
        if self.signed is None:
            return True
        first, second, *_ = row[self.signed].content
        return first > second or (first == second and (-1) ** row[self.signed].twos == sign)

    def _rows_of(self, shape: tuple[Shape, ...], sign: int) -> list[tuple[Tableau, ...]]:
        lists = list(map(contents, shape))
        choices = np.indices([len(own) for own in lists]).reshape(len(lists), -1)
        parts = [own[choice] for own, choice in zip(lists, choices, strict=True)]
        kept = self.keeps(np.hstack(parts), sign)
        chosen = zip(*(map(tuple, part[kept].tolist()) for part in parts), strict=True)
        return sorted(row for own in chosen for row in product(*map(tableaux, shape, own)) if self._has_sign(row, sign))

    @cached_property
    def _layout(self) -> tuple[dict[Label, Rows], list[list[Tableau]]]:
        numbers: list[dict[Tableau, int]] = [{} for _ in self.reduction.components]
        blocks = {}
        for shape, signs in product(self._shapes(), [()] if self.signed is None else [(1,), (-1,)]):
            check_limits()
            if rows := self._rows_of(shape, sign := signs[0] if signs else 1):
                listed = [[own.setdefault(t, len(own)) for own, t in zip(numbers, row, strict=True)] for row in rows]
                letters = [[count for tableau in row for count in tableau.content] for row in rows]
                blocks[(*self.name, *chain(*shape), *signs)] = Rows(
                    *map(np.array, (listed, letters, [sign] * len(rows)))
                )
        return blocks, [list(own) for own in numbers]

    @property
    def rows(self) -> dict[Label, Rows]:
        """The rows of each block that has any."""
        return self._layout[0]

    @property
    def tableaux(self) -> list[list[Tableau]]:
        """For each component, its tableaux by their numbers."""
        return self._layout[1]

    def _entries(self, labels: Sequence[Label]) -> tuple[Rows, Array, Array]:
        """Return the rows of these blocks together, and the row and the column of each entry of their triangles."""
        blocks = [self.rows[label] for label in labels]
        orders = np.array([len(rows.tableaux) for rows in blocks])
        starts = np.cumsum(orders) - orders
        row, column = np.hstack([np.add(upper_triangle(order), at) for order, at in zip(orders, starts, strict=True)])
        return Rows(*map(np.concatenate, zip(*blocks, strict=True))), row, column

    def polynomials(self, labels: Sequence[Label]) -> tuple[Forms, Array]:
        """Return the entries of these blocks as forms in some monomials, and those. A form may repeat a monomial."""
        rows, row, column = self._entries(labels)
        entry, keys, values, lists = np.arange(len(row)), np.zeros(len(row), np.int64), np.ones(len(row), np.int64), []
        for c, listed in enumerate(self.tableaux):
            check_limits()
            pairs, pair = np.unique(rows.tableaux[row, c] * len(listed) + rows.tableaux[column, c], return_inverse=True)
            wanted = [(listed[key // len(listed)], listed[key % len(listed)]) for key in pairs.tolist()]
            versions, monomials = pair_polynomials(wanted, exchanged=c == self.signed)
            plain = versions[0]
            parent, term = expand_ranges(plain.starts[pair[entry]], plain.starts[pair[entry] + 1])
            entry, values = entry[parent], with_room(values, magnitude(plain.values))[parent] * plain.values[term]
            own = np.column_stack([version.variables[term] for version in versions])
            keys = (with_room(keys + 1, len(monomials))[parent, None] - 1) * len(monomials) + own
            if c == self.signed:
                entry, values = entry.repeat(2), np.column_stack([values, values * rows.signs[row[entry]]])
            keys, values = keys.ravel(), values.ravel()
            lists.append(monomials)
        distinct, variables = np.unique(keys, return_inverse=True)
        numbers = np.unravel_index(distinct, [len(monomials) for monomials in lists])
        exponents = np.hstack([monomials[own] for monomials, own in zip(lists, numbers, strict=True)])
        return Forms(np.searchsorted(entry, np.arange(len(row) + 1)), variables, values), np.asfortranarray(exponents)

    def _in_variables(self, monomials: Array) -> Forms:
        """Return the matrix's entry for each monomial in the partitions. It has no term unless the words are a code."""
        parts, places = [], np.argsort(self.reduction.partitions)
        for start in range(0, len(monomials), CHUNK):
            check_limits()
            tuples, variables, values = self.rule(monomials[start : start + CHUNK, places].astype(np.int64))
            allowed = variables != FORBIDDEN
            parts.append((start + tuples[allowed], variables[allowed], values[allowed]))
        return Forms.from_terms(len(monomials), *joined_terms(parts))

    def stages(self, monomials: Array, substitutions: Sequence[Substitution]) -> Iterator[Forms]:
        """Yield the maps that take monomials through the last ``substitutions``, and on to the orbit variables."""
        for substitution in substitutions:
            forms, monomials = substituted(monomials, substitution)
            yield forms
        yield self._in_variables(monomials)

    def all_stages(self, monomials: Array) -> Iterator[Forms]:
        """Yield the maps from the monomials of :meth:`polynomials` to the orbit variables."""
        yield scaled(monomials, self.reduction.scales)
        yield from self.stages(monomials, self.reduction.substitutions + self.reduction.exchanges)

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks, with the monomials as their inner forms. Rows of equal contents list the same ones."""
        entries, monomials = self.polynomials(list(self.rows))
        inner = reduce(lambda later, stage: stage.composed(later), reversed(list(self.all_stages(monomials))))
        # Numbered by their least variables, the monomial of a row with itself comes first in its diagonal entry.
        used = np.flatnonzero(np.diff(inner.starts))
        used = used[np.argsort(inner.variables[inner.starts[used]], kind="stable")]
        numbers = np.full(len(inner), -1)
        numbers[used] = np.arange(len(used))
        kept = numbers[entries.variables] >= 0
        terms = entries.owners()[kept], numbers[entries.variables[kept]], entries.values[kept]
        rows, row, column = self._entries(list(self.rows))
        kinds = np.unique(rows.contents, axis=0, return_inverse=True)[1].ravel()
        groups = np.unique(kinds[row] * len(kinds) + kinds[column], return_inverse=True)[1]
        outer, inner, first = Forms.from_terms(len(row), *terms).on_common_variables(groups), inner.taken(used), 0
        for label, own in self.rows.items():
            order = len(own.tableaux)
            forms = outer.taken(np.arange(first, first := first + order * (order + 1) // 2))
            yield Block(label, order, forms.starts, forms.variables, forms.values, inner=inner)
