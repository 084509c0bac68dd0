"""
The blocks word, outside, pair and empty for q >= 3 letters.

The dual matrices are first summed with the tableau polynomials, by one_word.py for two letters and by tableaux.py for
three. Only then are the matrices F put in. The blocks around one word are those around two words that are equal.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from math import comb
from operator import mul
from typing import NamedTuple

from .document import Matrix
from .matrices import Duals, empty_row, naming
from .one_word import betas, meetings
from .portable import zip
from .qary_forms import ONCE, TWICE, Stage, counts_in, one_word_stages, polynomial_product, substituted, two_word_stages
from .qary_space import QarySpace, compositions
from .refusal import CannotCheck, require
from .space import Counts, Terms
from .tableaux import Polynomial, Tableau, first_rows, lower_rows, semistandard, triangle

FREE_TERMS, TERMS_PER_ENTRY = 2 * 10**6, 200  # a file with all blocks empty has about 8 terms for each entry


class Shapes(NamedTuple):
    """The shapes of the components, by how often these occur."""

    twice: Counts
    thrice: Counts
    once: Counts  # two numbers


class QaryRow(NamedTuple):
    twos: int  # the letters 2 in the tableau of the component that occurs twice, which they determine
    tableau: Tableau  # that of the component that occurs three times,
    content: Counts  # with its content
    second: int  # and the letters 2 in its second row
    distance: int  # from the first fixed word, or between the words of a pair


QaryBlock = tuple[Shapes, list[QaryRow], Matrix]


def all_rows(n: int, shapes: Shapes) -> list[QaryRow]:
    """The rows of all semistandard tableaux, in the order of docs/formats.md."""
    for shape in shapes.twice, shapes.thrice:
        require(list(shape) == sorted(shape, reverse=True), f"the shape {list(shape)} is no partition")
    numbers = sum(shapes, ())
    require(min(numbers) >= 0 and sum(numbers) == n, f"the shapes do not divide {n} points")
    three_letters = [
        (tableau, content, second)
        for content in compositions(sum(shapes.thrice), (1, 1, 1))
        for second, tableau in semistandard((*shapes.thrice, 0), (*content, 0))
    ]
    longer, shorter = shapes.twice
    return [
        QaryRow(longer + shorter - ones, tableau, content, second, n - ones - content[0])
        for ones in range(shorter, longer + 1)
        for tableau, content, second in three_letters
    ]


def with_rows(shapes: Shapes, rows: list[QaryRow], dual: Matrix) -> QaryBlock:
    require(len(dual) == len(rows), f"the block has {len(rows)} rows, not {len(dual)}")
    return shapes, rows, dual


def small_components(twice: Counts, once: Counts, i: int, j: int) -> Polynomial:
    """The product of the tableau polynomials of all components but the one that occurs three times."""
    m, powers, variables = sum(twice), sum(map(mul, once, ONCE)), (TWICE[0][0], TWICE[1][0], TWICE[0][1], TWICE[1][1])
    terms = zip(meetings(m, i, j), betas(m, i, j), strict=True)
    return {powers + sum(map(mul, meeting, variables)): by_shape[twice[1]] for meeting, by_shape in terms}


def pulled_back(blocks: list[QaryBlock], stages: list[Stage]) -> Iterator[tuple[Counts, int]]:
    """Yield counts of four words, and the weight of that entry of M. An entry may stand for its transpose."""
    small: Callable[..., Polynomial] = cache(small_components)
    after = {shapes.thrice: lower_rows((*shapes.thrice, 0)) for shapes, _, _ in blocks}
    groups = defaultdict(list)  # no monomial occurs in two of them, so they are taken one by one to save memory
    for shapes, rows, dual in blocks:
        for a, b, weight in triangle(dual):
            s, t = (rows[a], rows[b]) if rows[a].distance >= rows[b].distance else (rows[b], rows[a])
            groups[s.distance, t.distance].append((weight, shapes, s, t))

    def term(weight: int, shapes: Shapes, s: QaryRow, t: QaryRow) -> tuple[int, Tableau, Tableau, Polynomial]:
        part = after[shapes.thrice](s.tableau[:3] + t.tableau[:3])
        return weight, s.tableau, t.tableau, polynomial_product(part, small(shapes.twice, shapes.once, s.twos, t.twos))

    used = {row.tableau for _, rows, _ in blocks for row in rows}
    for entries in groups.values():
        total = substituted(first_rows(used, (term(*entry) for entry in entries)), stages)
        yield from ((counts_in(monomial), weight) for monomial, weight in total.items() if weight)


def around_one_word(space: QarySpace, duals: Duals, distances: list[int]) -> Iterator[tuple[Counts, int]]:
    """The weights of the lists (v, v, a, b), for rows at these distances from v."""
    blocks = []
    for label, dual in duals.items():
        with naming(label):
            require(len(label) == 4, "the label has the wrong length")
            shapes = Shapes(label[1:3], (0, 0, 0), (label[3], 0))
            rows = [row for row in all_rows(space.n, shapes) if row.distance in distances]
            blocks.append(with_rows(shapes, rows, dual))
    return pulled_back(blocks, one_word_stages(space.q))


def qary_word(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_v x_a x_b."""
    return ((space.orbit(words), weight) for words, weight in around_one_word(space, duals, [0, *space.distances]))


def qary_outside(space: QarySpace, duals: Duals) -> Terms:
    """The means of (1 - x_v) x_a x_b."""
    for words, weight in around_one_word(space, duals, list(range(1, space.n + 1))):
        yield space.orbit(space.kept(words, (2, 3))), weight
        yield space.orbit(words), -weight


def qary_pair(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_u x_v x_a x_b. An entry is B + sign * B'."""
    blocks: dict[int, list[tuple[int, QaryBlock]]] = defaultdict(list)  # by the distance of u and v
    for label, dual in duals.items():
        with naming(label):
            require(len(label) == 10, "the label has the wrong length")
            t, shapes, sign = label[1], Shapes(label[2:4], label[5:8], (label[4], label[8])), label[9]
            require(t in space.distances, "no two code words have that distance")
            require(sum(label[5:9]) == t, f"the shapes of the region 01 do not divide {t} points")
            require(space.q > 3 or label[8] == 0, "with 3 letters, the region 01 has no standard component")
            require(sign in (1, -1), "the sign must be 1 or -1")
            rows = [row for row in all_rows(space.n, shapes) if is_pair_row(space, row, sign)]
            blocks[t].append((sign, with_rows(shapes, rows, dual)))
    plain, exchanged = one_word_stages(space.q), one_word_stages(space.q, exchanged=True)
    for alike in blocks.values():
        signed = [(shapes, rows, [[sign * z for z in line] for line in dual]) for sign, (shapes, rows, dual) in alike]
        for some, stages in ([block for _, block in alike], plain), (signed, exchanged):
            yield from ((space.orbit(words), weight) for words, weight in pulled_back(some, stages))


def is_pair_row(space: QarySpace, row: QaryRow, sign: int) -> bool:
    a, b, _ = row.content
    if row.distance == 0:
        return sign == 1
    allowed = row.distance in space.distances and row.distance + a - b in space.distances
    return allowed and (a > b or (a == b and (-1) ** row.second == sign))


def qary_empty(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_S x_S', for sets of up to two words."""
    blocks, distances = [], {0, *space.distances}
    for label, dual in duals.items():
        with naming(label):
            require(len(label) == 8, "the label has the wrong length")
            require(space.q > 3 or label[7] == 0, "with 3 letters, there is no symmetric component")
            shapes = Shapes(label[1:3], label[3:6], label[6:])
            rows = all_rows(space.n, shapes)
            rows = [row for row in rows if row.distance in distances and (row.content[2] + label[6]) % 2 == 0]
            if label[1] == space.n:
                yield from empty_row(space, dual, [row.distance for row in rows], 1)
                dual = [line[1:] for line in dual[1:]]
            blocks.append(with_rows(shapes, rows, dual))
    require_proportion(space.n, blocks)
    yield from ((space.orbit(words), weight) for words, weight in pulled_back(blocks, two_word_stages(space.q)))


def require_proportion(n: int, blocks: list[QaryBlock]) -> None:
    """A single entry of empty can expand to every list of four words, so a few blocks must not ask for all that."""
    distances = {row.distance for _, rows, _ in blocks for row in rows}
    terms = sum(  # by the number of points at which both pairs have two letters; these have 7 partitions
        (n - i - j + both + 1) * comb(i - both + 2, 2) * comb(j - both + 2, 2) * comb(both + 6, 6)
        for i, j in product(distances, repeat=2)
        for both in range(max(0, i + j - n), min(i, j) + 1)
    )
    entries = sum(comb(len(rows) + 1, 2) for _, rows, _ in blocks)
    if terms > FREE_TERMS + TERMS_PER_ENTRY * entries:
        raise CannotCheck(f"too many blocks empty are left out: those given may expand to {terms:,} terms")
