"""The blocks whose rows are single binary words, and for all spaces the inequalities of Delsarte and Schrijver."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from operator import add

from .crew import spread
from .document import Label, Matrix
from .one_word import Pairing, krawtchouk, transform
from .portable import zip
from .refusal import CannotCheck, require
from .space import AnySpace, Counts, Orbit, Space, Terms, collected, own_types
from .symmetry import rows, symmetries

Duals = dict[Label, Matrix]


@contextmanager
def naming(label: Label) -> Iterator[None]:
    """Say in a refusal which block it is about."""
    try:
        yield
    except ValueError as error:
        kind = CannotCheck if isinstance(error, CannotCheck) else ValueError
        raise kind(f"block {list(label)}: {error}") from None


def scalar(dual: Matrix) -> int:
    require(len(dual) == 1, f"the block has 1 row, not {len(dual)}")
    return dual[0][0]


def delsarte(space: AnySpace, duals: Duals) -> Terms:
    pairing = Pairing((space.n,))
    for label, dual in duals.items():
        with naming(label):
            require(len(label) == 2 and 0 <= label[1] <= (space.n if space.w is None else space.w), "no such block")
            if space.w is None:
                numbers = krawtchouk(space.n, space.q)
                for cells in space.pairs():
                    yield space.orbit(cells), scalar(dual) * numbers[space.distance(cells, 0, 1)][label[1]]
            else:
                pairing.add(label[1:], [[((space.w,), 1)]], dual)
    yield from ((space.orbit(words), weight) for words, weight in pairing.entries())


def around_code(space: Space, duals: Duals) -> Terms:
    """The blocks word, pair and three: the means of x_D x_a x_b."""
    pairings: dict[Counts, Pairing] = {}
    for label, dual in duals.items():
        with naming(label):
            start = {"word": 1, "pair": 2, "three": 9}[label[0]]
            require(len(label) > start, "the label has the wrong length")
            if label[0] == "pair":
                require(label[1] in space.distances, "no two code words have that distance")
            cells = space.around_word if start == 1 else space.around_pair(label[1]) if start == 2 else label[1:9]
            space.require_code(cells)
            basis = rows(cells, space.extensions(cells), label[start:], symmetries(space, cells), own_types(cells))
            pairings.setdefault(cells, Pairing(cells)).add(label[start : start + len(cells)], basis, dual)
    for terms in spread(entry_terms, ((space, pairing) for pairing in pairings.values()), len(pairings)):
        yield from terms


def entry_terms(space: Space, pairing: Pairing) -> list[tuple[Orbit, int]]:
    return collected((space.orbit(words), weight) for words, weight in pairing.entries())


def outside(space: Space, duals: Duals) -> Terms:
    """The means of (1 - x_v) x_a x_b."""
    cells = space.around_word
    types = [ones for ones in space.types(cells) if ones not in own_types(cells)]
    pairing = Pairing(cells)
    for label, dual in duals.items():
        with naming(label):
            pairing.add(label[1:3], rows(cells, types, label[1:], symmetries(space, cells)), dual)
    for words, weight in pairing.entries():
        yield space.orbit(space.kept(words, (1, 2))), weight
        yield space.orbit(words), -weight


def triple(space: AnySpace, duals: Duals) -> Terms:
    """The means of x_a x_b (1 - x_c) and x_a (1 - x_b) (1 - x_c)."""
    expansions = [{(0, 1): 1, (0, 1, 2): -1}, {(0,): 1, (0, 1): -1, (0, 2): -1, (0, 1, 2): 1}]
    for label, dual in duals.items():
        with naming(label):
            require(len(label) == 2 + space.width(3) and label[1] in (0, 1), "no such block")
            space.require_words(label[2:])
            for words, sign in expansions[label[1]].items():
                yield space.orbit(space.kept(label[2:], words)), sign * scalar(dual)


def empty_row(space: AnySpace, dual: Matrix, corner: int) -> Terms:
    """The first row and column of a block, for the empty set. Each other row sums the pairs of one orbit."""
    pairs = space.pairs()
    require(len(dual) == 1 + len(pairs), f"the block has {1 + len(pairs)} rows, not {len(dual)}")
    yield space.empty, dual[0][0] * corner
    for line, (cells, number) in zip(dual[1:], pairs.items(), strict=True):
        yield space.orbit(cells), 2 * line[0] * space.words * number


def fourier(space: Space, duals: Duals) -> Terms:
    """For a character c, the sums over even t of (-1)^(c.t) y({0, x, t, t + x'})."""
    n, distances = space.n, [0, *space.distances]
    pairings: dict[Counts, Pairing] = {}
    for label, dual in duals.items():
        with naming(label):
            require(len(label) >= 4 and 0 <= 2 * label[1] <= n, "no such block")
            cells: Counts = (n - label[1], label[1])
            types = [(i, j) for i, j in space.types(cells) if j % 2 == 0 and i + j in distances]
            basis = rows(cells, types, label[2:], [(1, 0)] if cells[0] == cells[1] else [])
            if label[1:] == (0, 0, 0):
                yield from empty_row(space, dual, space.words)
                dual = [line[1:] for line in dual[1:]]
            pairings.setdefault(cells, Pairing(cells)).add(label[2:4], basis, dual)

    # The weights by the four cells of (x, x'), and then by the type of c on them.
    weights: dict[Counts, Counter[Counts]] = defaultdict(Counter)
    for pairing in pairings.values():
        for words, weight in pairing.entries():
            weights[tuple(map(add, words[::2], words[1::2]))][words[1::2]] += weight
    for terms in spread(translation_terms, ((space, *item) for item in weights.items()), len(weights)):
        yield from terms


def translation_terms(space: Space, cells: Counts, by_character: Counter[Counts]) -> list[tuple[Orbit, int]]:
    """The sums over t, for the x and x' with these cells."""
    terms, values = [], transform(by_character, list(map(krawtchouk, cells)))
    for t, value in zip(product(*(range(m + 1) for m in cells)), values, strict=True):
        if value and sum(t) % 2 == 0:
            four = [0] * 16  # the cells of 0, x, t and t + x'
            for p, (m, ones) in enumerate(zip(cells, t, strict=True)):
                x, other = p & 1, p >> 1
                for bit, count in (0, m - ones), (1, ones):
                    four[2 * x + 4 * bit + 8 * (bit ^ other)] = count
            terms.append((space.orbit(tuple(four)), value))
    return collected(terms)
