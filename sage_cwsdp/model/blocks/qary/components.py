"""
What happens in one coordinate: the irreducible components of a row's letters, and their matrices of linear forms.

The entries of all the matrices, read by rows, are the *places* of a monomial. Substitutions in a few places at a time
turn them into the indeterminates of the partitions. A product of alphabets would list the components of each.
"""

from typing import NamedTuple

from ...spaces.partitions import partition_index, partitions

SUM_AND_DIFFERENCE = ((1, 1), (1, -1))


class Component(NamedTuple):
    """
    A component in a ``region``, whose matrix starts at the place ``first``. It may not exist for small `q`.

    ``squares`` is the diagonal of its matrix where the row's letters are the column's: the vectors' squared lengths.
    """

    region: int
    first: int
    squares: tuple[int, ...]
    exists: bool = True

    @property
    def letters(self) -> int:
        """The order of the matrix."""
        return len(self.squares)

    @property
    def places(self) -> slice:
        """The places of the matrix."""
        return slice(self.first, self.first + self.letters**2)


class Substitution(NamedTuple):
    """The indeterminate in ``places[i]`` is the sum of ``matrix[i][j]`` times the new one in ``places[j]``."""

    places: tuple[int, ...]
    matrix: tuple[tuple[int, ...], ...]


class Reduction(NamedTuple):
    """
    Each place is multiplied by its one of ``scales``. Then come the ``substitutions``, and last the ``exchanges``.

    Those only take sums and differences. In the end each place stands for its one of the ``partitions``.
    """

    components: tuple[Component, ...]
    scales: tuple[int, ...]
    substitutions: tuple[Substitution, ...]
    exchanges: tuple[Substitution, ...]
    partitions: tuple[int, ...]


def one_word_reduction(fixed: int, q: int) -> Reduction:
    """
    Return the reduction for rows of one word around one or two ``fixed`` words.

    EXAMPLES::

        sage: from sage_cwsdp.model.blocks.qary.components import one_word_reduction
        sage: one_word_reduction(1, 5).substitutions
        (Substitution(places=(3, 4), matrix=((4, 12), (1, -1))),)
    """
    components, scales, substitutions, columns = [], list[int](), [], []
    for region, column in enumerate(partitions(fixed)):
        other, first = max(column) + 1, len(scales)
        rest, pairs = q - other, [(a, b) for a in range(other + 1) for b in range(other + 1)]
        components.append(Component(region, first, (1,) * other + (rest,)))
        components.append(Component(region, first + len(pairs), (1,), exists=rest > 1))
        scales += [rest if (a == other) != (b == other) else 1 for a, b in pairs] + [1]
        columns += [(*column, a, b) for a, b in pairs] + [(*column, other, other + 1)]
        if rest > 1:
            places = len(scales) - 2, len(scales) - 1
            substitutions.append(Substitution(places, ((rest, rest * (rest - 1)), (1, -1))))
    return Reduction(tuple(components), tuple(scales), tuple(substitutions), (), tuple(map(partition_index, columns)))


# For the vectors of the four components on pairs: whether the two letters are equal, and whether exchanging the two
# changes the sign.
AGREEING = (1, 0, 1, 0, 0, 0, 0)
ODD = (0, 0, 0, 0, 1, 1, 0)


def two_word_reduction(q: int) -> Reduction:
    """
    Return the reduction for rows of two words around none.

    The places are 0 to 3 for the trivial matrix, 4 to 12 for the standard one, 13 for the antisymmetric component,
    and 14 for the symmetric one. The comments give the names that the manual has for the new indeterminates.
    """
    pairs = q * (q - 1)
    components = (
        Component(0, 0, (q, pairs)),
        Component(0, 4, (1, 2 * (q - 2), 2 * q)),
        Component(0, 13, (1,)),
        Component(0, 14, (1,), exists=q > 3),
    )
    scales = {6: q, 10: q, 9: q * (q - 2), 11: q * (q - 2)}  # p-, r-, J+- and J-+
    one_pair_agrees = (pairs, pairs * (q - 2)), (q - 2, -2 * (q - 2))
    neither_agrees = (
        (pairs, pairs * (q - 2), pairs * (q - 2) * (q - 3)),
        (2 * (q - 2), (q - 2) * (q - 4), -4 * (q - 2) * (q - 3)),
        (1, -1, 2),
    )
    size = 3 if q > 3 else 2
    substitutions = (
        Substitution((0, 4), ((q, pairs), (1, -1))),  # 0000 and 0011
        Substitution((1, 5), one_pair_agrees),  # p+ and 0012
        Substitution((2, 7), one_pair_agrees),  # r+ and 0122
        Substitution((3, 8, 14)[:size], tuple(row[:size] for row in neither_agrees[:size])),  # I+, J++ and K
        Substitution((12, 13), ((2 * q, q * (q - 2)), (1, -1))),  # I- and J--
    )
    exchanged = (1, 6), (2, 10), (3, 12), (8, 11), (9, 13), (8, 9), (11, 13)
    names = [
        "0000",
        "0001",
        "0100",
        "0101",
        "0011",
        "0012",
        "0010",
        "0122",
        "0102",
        "0120",
        "0111",
        "0112",
        "0110",
        "0121",
        "0123",
    ]
    return Reduction(
        components,
        tuple(scales.get(place, 1) for place in range(len(names))),
        substitutions,
        tuple(Substitution(places, SUM_AND_DIFFERENCE) for places in exchanged),
        tuple(map(partition_index, names)),
    )
