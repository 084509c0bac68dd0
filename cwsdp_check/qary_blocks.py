"""
The blocks delsarte, word, outside, pair and empty over classes of letters.

The dual matrices are first summed with the tableau polynomials. Only then are the matrices F put in. The component with
the most tableaux goes through Horner's rule in tableaux.py, and the polynomials of the others are multiplied out.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator
from functools import cache, lru_cache
from itertools import chain, count, product
from math import comb, prod
from typing import Any, NamedTuple

from .crew import spread
from .document import Matrix
from .matrices import Duals, delsarte, empty_row, naming
from .portable import zip
from .qary_forms import Reduction, Stage, one_word_reduction, polynomial_product, two_word_reduction
from .qary_space import QarySpace, compositions
from .refusal import CannotCheck, require
from .space import Counts, Terms, added, collected
from .tableaux import (
    Parts,
    Polynomial,
    Tableau,
    Term,
    first_rows,
    gathered,
    lower_rows,
    move_list,
    semistandard,
    triangle,
)

FREE_TERMS, TERMS_PER_ENTRY = 2 * 10**6, 200  # a file with all blocks empty has about 8 terms for each entry
MAX_ROWS = 10**6  # of one block, before any are left out


class Filling(NamedTuple):
    """A semistandard tableau of one component."""

    shape: Counts  # with four rows
    content: Counts
    second: int  # the letters 2 in its second row
    tableau: Tableau


class QaryRow(NamedTuple):
    fillings: tuple[Filling, ...]
    cells: Counts  # of the fixed words and the row's words
    distance: int  # between the first and the last of these


QaryBlock = tuple[list[QaryRow], Matrix]
Namer = Callable[[Counts], Any]  # names an entry of M, given the counts of its words
Weights = Iterator[tuple[Any, int]]  # such a name, and a weight


@cache
def fillings_of(shape: Counts) -> list[Filling]:
    """In the order of docs/formats.md."""
    zeros = (0,) * (4 - len(shape))
    found = [
        Filling(shape + zeros, content, second, tableau)
        for content in compositions(sum(shape), (1,) * len(shape))
        for second, tableau in semistandard(shape + zeros, content + zeros)
    ]
    return sorted(found, key=lambda filling: (filling.content, filling.second, move_list(filling.tableau)))


def all_rows(space: QarySpace, reduction: Reduction, numbers: Counts, words: int) -> Iterator[QaryRow]:
    """The rows for the shapes in a label. Their cells are those of so many words."""
    heights = [len(component.places) or 1 for component in reduction.components]
    require(len(numbers) == sum(heights), "the label has the wrong length")
    shapes, boxes = [], [0] * len(reduction.points)
    for (name, region, places), height in zip(reduction.components, heights, strict=True):
        shape, numbers = numbers[:height], numbers[height:]
        require(list(shape) == sorted(shape, reverse=True), f"the shape {list(shape)} is no partition")
        require(min(shape) >= 0, f"the shapes do not divide {reduction.points[region]} points")
        require(places or shape == (0,), f"there is no {name} component in that place")
        shapes.append(shape[: len(places)])
        boxes[region] += sum(shape)
    for found, points in zip(boxes, reduction.points, strict=True):
        require(found == points, f"the shapes do not divide {points} points")
    if prod(len(fillings_of(shape)) for shape in shapes) > MAX_ROWS:
        raise CannotCheck(f"it has more than this checker's limit of {MAX_ROWS:,} choices of tableaux")
    all_places, zero = [place for c in reduction.components for place in c.places], (0,) * space.width(words)
    for fillings in product(*map(fillings_of, shapes)):
        cells = added(zero, all_places, chain.from_iterable(filling.content for filling in fillings))
        yield QaryRow(fillings, cells, space.distance(cells, 0, words - 1))


def with_rows(rows: list[QaryRow], dual: Matrix) -> QaryBlock:
    require(len(dual) == len(rows), f"the block has {len(rows)} rows, not {len(dual)}")
    return rows, dual


def pulled_back(blocks: list[QaryBlock], reduction: Reduction, name: Namer = tuple) -> Weights:
    """The sum of the <Z, U^T M U>, in the entries of M. An entry may stand for its transpose."""
    heights = [len(component.places) for component in reduction.components]
    used = [{row.fillings[c] for rows, _ in blocks for row in rows} for c in range(len(heights))]
    main = max(range(len(heights)), key=lambda c: (heights[c] > 2, len(used[c])))
    others = [c for c, some in enumerate(used) if c != main and any(filling.shape[0] for filling in some)]

    # A monomial has bytes for the main component, for each other one that has boxes, for the x_P, and for their sums.
    starts, end = {main: 0}, 16
    for c in others:
        starts[c], end = end, end + 5 * heights[c] - 4
    free = count(end + reduction.width)
    places: dict[Hashable, int] = defaultdict(lambda: next(free), enumerate(range(end, end + reduction.width)))
    places |= {(c, a, b): starts[c] + 4 * a + b for c in starts for a, b in product(range(heights[c]), repeat=2)}
    stages = []
    for forms in reduction.stages:  # a variable that has no place by now does not occur
        if known := [v for v in forms if v in places]:
            stages.append(Stage({256 ** places[v]: {256 ** places[x]: c for x, c in forms[v].items()} for v in known}))

    after = cache(lower_rows)

    @cache
    def factor(c: int, s: Filling, t: Filling) -> Polynomial:
        only = 1, s.tableau, t.tableau, after(s.shape)(s.tableau[:3] + t.tableau[:3])
        return {monomial << 8 * starts[c]: x for monomial, x in first_rows(*gathered(only[1:3], [only])).items()}

    @lru_cache(2**14)
    def factors(s: tuple[Filling, ...], t: tuple[Filling, ...]) -> Polynomial:
        return polynomial_product(factors(s[:-1], t[:-1]), factor(others[len(s) - 1], s[-1], t[-1])) if s else {0: 1}

    def term(weight: int, *rows: QaryRow) -> Term:
        s, t = (row.fillings[main] for row in rows)
        rest = factors(*(tuple([row.fillings[c] for c in others]) for row in rows))
        return weight, s.tableau, t.tableau, polynomial_product(after(s.shape)(s.tableau[:3] + t.tableau[:3]), rest)

    groups = defaultdict(list)  # no monomial occurs in two of them, so they are taken one by one to save memory
    for rows, dual in blocks:
        for a, b, weight in triangle(dual):
            s, t = (rows[a], rows[b]) if rows[a].distance >= rows[b].distance else (rows[b], rows[a])
            groups[s.distance, t.distance].append((weight, s, t))
    tableaux = {filling.tableau for filling in used[main]}
    summands = (gathered(tableaux, (term(*entry) for entry in entries)) for entries in groups.values())
    jobs = ((*summand, stages, slice(end, end + reduction.width), name) for summand in summands)
    return chain.from_iterable(spread(summand_weights, jobs, len(groups)))


def summand_weights(parts: Parts, denominator: int, stages: list[Stage], counts: slice, name: Namer) -> list[Any]:
    """Finish a polynomial, and put in the matrices F. That leaves the counts in some bytes of each monomial."""
    total = first_rows(parts, denominator)
    for stage in stages:
        total = stage(total)
    return collected((name(tuple(u.to_bytes(counts.stop, "little")[counts])), c) for u, c in total.items() if c)


def around_words(space: QarySpace, duals: Duals, cells: Counts, types: Container[Counts]) -> Weights:
    """For the blocks around at most one word, whose rows have these types."""
    blocks, reduction = [], one_word_reduction(space, cells)
    for label, dual in duals.items():
        with naming(label):
            rows = all_rows(space, reduction, label[1:], space.size(cells) + 1)
            blocks.append(with_rows([row for row in rows if row.cells in types], dual))
    return pulled_back(blocks, reduction)


def qary_delsarte(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_a x_b. All words over q letters have Krawtchouk's numbers instead."""
    if not space.cell.space:
        return delsarte(space, duals)
    return ((space.orbit(words), weight) for words, weight in around_words(space, duals, (), [space.word]))


def qary_word(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_v x_a x_b."""
    return ((space.orbit(words), weight) for words, weight in around_words(space, duals, space.word, space.pairs()))


def qary_outside(space: QarySpace, duals: Duals) -> Terms:
    """The means of (1 - x_v) x_a x_b, for all words over q letters."""
    for words, weight in around_words(space, duals, space.word, set(space.types(space.word)) - {(space.n, 0)}):
        yield space.orbit(space.kept(words, (1, 2))), weight
        yield space.orbit(words), -weight


def qary_pair(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_u x_v x_a x_b. If each part has one class, an entry is B + sign * B'."""
    blocks: dict[Counts, list[tuple[int, QaryBlock]]] = defaultdict(list)  # by the counts of u and v
    has_sign, width, reduction = len(space.alphabets[0]) == 1, space.width(2), cache(one_word_reduction)
    for label, dual in duals.items():
        with naming(label):
            require(len(label) > 1 + width, "the label has the wrong length")
            numbers = label[1:] if space.cell.space else (space.n - label[1], *label[1:])
            cells, shapes, sign = numbers[:width], numbers[width : len(numbers) - has_sign], numbers[-1] * has_sign
            require(space.distance(cells, 0, 1) in space.distances, "no two code words have that distance")
            space.require_code(cells)
            candidates = list(all_rows(space, reduction(space, cells), shapes, 3))
            require(not has_sign or sign in (1, -1), "the sign must be 1 or -1")
            rows = [row for row in candidates if row.cells in space.extensions(cells) and is_pair_row(space, row, sign)]
            blocks[cells].append((sign, with_rows(rows, dual)))
    for cells, alike in blocks.items():
        signed = [(rows, [[sign * z for z in line] for line in dual]) for sign, (rows, dual) in alike if sign]
        for some, exchanged in ([block for _, block in alike], False), (signed, True):
            yield from pulled_back(some, one_word_reduction(space, cells, exchanged), space.orbit)


def is_pair_row(space: QarySpace, row: QaryRow, sign: int) -> bool:
    """Whether words that form a code with the two fixed ones give a row. A block without a sign has the sign 0 here."""
    if row.distance == 0 or not sign:
        return sign >= 0 and space.distance(row.cells, 1, 2) > 0
    trivial = row.fillings[2::4]  # of the regions 01
    lead = next((a - b for a, b, *_ in (filling.content for filling in trivial) if a != b), 0)
    return lead > 0 or (lead == 0 and (-1) ** sum(filling.second for filling in trivial) == sign)


def qary_empty(space: QarySpace, duals: Duals) -> Terms:
    """The means of x_S x_S', for sets of up to two words."""
    blocks, pairs, reduction = [], space.pairs(), two_word_reduction(space)
    for label, dual in duals.items():
        with naming(label):
            rows = [row for row in all_rows(space, reduction, label[1:], 2) if row.cells in pairs and is_even(row)]
            if rows and tuple(filling.shape[0] for filling in rows[0].fillings[::4]) == space.lengths:
                yield from empty_row(space, dual, 1)
                dual = [line[1:] for line in dual[1:]]
            blocks.append(with_rows(rows, dual))
    require_proportion(space, blocks)
    yield from pulled_back(blocks, reduction, space.orbit)


def is_even(row: QaryRow) -> bool:
    """Whether exchanging the two words keeps the row. It negates the last standard and the antisymmetric vector."""
    return sum(sum(filling.content[-1:]) for filling in row.fillings[1::4] + row.fillings[2::4]) % 2 == 0


def require_proportion(space: QarySpace, blocks: list[QaryBlock]) -> None:
    """A single entry of empty can expand to every list of four words, so a few blocks must not ask for all that."""

    @cache
    def lists(n: int, classes: Counts, i: int, j: int) -> int:
        one, two = (1, 1) if classes == (2,) else (2, 6)  # the patterns, less one, if one pair differs or both do
        return sum(
            (n - i - j + both + 1) * comb(i - both + one, one) * comb(j - both + one, one) * comb(both + two, two)
            for both in range(max(0, i + j - n), min(i, j) + 1)
        )

    distances = {row.cells[1::2] for rows, _ in blocks for row in rows}
    terms = sum(prod(map(lists, space.lengths, space.alphabets, i, j)) for i, j in product(distances, repeat=2))
    entries = sum(comb(len(rows) + 1, 2) for rows, _ in blocks)
    if terms > FREE_TERMS + TERMS_PER_ENTRY * entries:
        raise CannotCheck(f"too many blocks empty are left out: those given may expand to {terms:,} terms")
