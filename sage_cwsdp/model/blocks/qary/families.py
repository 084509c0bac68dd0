"""The matrices of each family over `q` letters, and which rows they have."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, with_room
from ...block import Block, Label
from ...orbits import EMPTY, SINGLE, Orbits
from ...representation.krawtchouk import krawtchouk
from ..fixed_words import moment_rule
from ..schrijver import outside_rule
from .components import AGREEING, ODD, one_word_reduction, two_word_reduction
from .matrix import LetterMatrix

DIFFERING_TRIVIAL = 2  # the component in which two fixed words have a letter each


def delsarte_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: [block.values.tolist() for block in CodeBound(4, 3, q=3).program("delsarte").blocks]
        [[1, 32, 16], [1, -4, -8], [1, -4, 4], [1, 5, -2], [1, -4, 1]]
    """
    variables = np.array([SINGLE, *map(orbits.pair, orbits.distances)])
    for k, numbers in enumerate(krawtchouk(orbits.n, orbits.ambient.parameters.q)):
        yield Block.linear(("delsarte", k), variables, numbers[[0, *orbits.distances]].tolist())


def word_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """
    Yield the matrix around one code word.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(4, 3, q=3).program("A3").blocks[5]
        Block ('word', 4, 0, 0) of order 3
    """

    def keeps(contents: Array, sign: int) -> Array:
        return np.isin(orbits.n - contents[:, 0], (0, *orbits.distances))

    reduction = one_word_reduction(1, orbits.ambient.parameters.q)
    yield LetterMatrix(("word",), orbits, reduction, (orbits.n,), keeps, moment_rule(orbits))


def outside_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """Yield the matrix around a word outside the code. The row of that word itself is zero."""
    reduction, n = one_word_reduction(1, orbits.ambient.parameters.q), orbits.n
    yield LetterMatrix(("outside",), orbits, reduction, (n,), lambda rows, _: rows[:, 0] < n, outside_rule(orbits))


def pair_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """Yield the matrices around two code words, at each distance."""
    n, reduction = orbits.n, one_word_reduction(2, orbits.ambient.parameters.q)

    def keeps(contents: Array, sign: int) -> Array:
        both, _, _, first, second, _, _ = contents.T  # the points at which the row has those words' letters
        joins = np.isin(n - both - first, orbits.distances) & np.isin(n - both - second, orbits.distances)
        return np.asarray((first >= second) & (joins | ((both + first == n) & (sign > 0))))

    for t in orbits.distances:
        yield LetterMatrix(("pair", t), orbits, reduction, (n - t, t), keeps, moment_rule(orbits), DIFFERING_TRIVIAL)


@dataclass(frozen=True, repr=False, eq=False)
class PairMatrix(LetterMatrix):
    """The matrix around no word. Its first block has the empty set as a further row, which ``rows`` does not list."""

    @property
    def first_label(self) -> Label:
        """The label of the block that the whole group fixes."""
        return next(iter(self.rows))

    def variables_at(self, distances: Array) -> Array:
        """Return the orbit of two words at each distance, which is zero or allowed."""
        variables = np.full(self.orbits.n + 1, SINGLE)
        variables[list(self.orbits.distances)] = list(map(self.orbits.pair, self.orbits.distances))
        return variables[distances]

    def row_variables(self, label: Label) -> Array:
        """Return the orbit of the words of each row of a block, the empty set included."""
        variables = self.variables_at(self.orbits.n - self.rows[label].contents @ AGREEING)
        return np.append(EMPTY, variables) if label == self.first_label else variables

    def empty_row(self) -> tuple[Array, Array]:
        """Return the variable and the coefficient of each entry in the row of the empty set."""
        variables = self.row_variables(self.first_label)
        return variables, with_room(self.orbits.tuple_counts[variables])

    def blocks(self) -> Iterator[Block]:
        for block in super().blocks():
            yield block.with_first_row(*self.empty_row()) if block.label == self.first_label else block


def empty_set_matrix(orbits: Orbits) -> PairMatrix:
    """
    Return the matrix whose rows are the empty set, the words and the pairs of words.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(4, 3, q=3).program("pairs").blocks[0]
        Block ('empty', 4, 0, 0, 0, 0, 0, 0) of order 4
    """

    def keeps(contents: Array, sign: int) -> Array:
        return np.asarray(np.isin(orbits.n - contents @ AGREEING, (0, *orbits.distances)) & (contents @ ODD % 2 == 0))

    reduction = two_word_reduction(orbits.ambient.parameters.q)
    return PairMatrix(("empty",), orbits, reduction, (orbits.n,), keeps, moment_rule(orbits))
