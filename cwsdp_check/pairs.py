"""The blocks whose rows are pairs of binary words."""

from itertools import product
from operator import itemgetter

from .crew import spread
from .matrices import Duals, empty_row, naming
from .refusal import require
from .space import Counts, Orbit, Space, Terms, collected
from .tableaux import Parts, first_rows, pairing, tableaux

LETTERS = 2, 0, 1, 3  # for the columns 00, 10, 01 and 11 of a pair, counting from 0
CELLS = itemgetter(*(4 * LETTERS[p % 4] + LETTERS[p // 4] for p in range(16)))  # of four words, from the exponents


def empty(space: Space, duals: Duals) -> Terms:
    """The means of x_S x_S', for sets of up to two words of constant weight."""
    cells = map(space.around_pair, (0, *space.distances))
    return blocks(space, duals, [(first, second, neither, both) for neither, first, second, both in cells])


def anchored(space: Space, duals: Duals) -> Terms:
    """The means of x_0 x_S x_S', for sets of one or two even words."""
    n, distances = space.n, set(space.distances)
    singles = [(0, 0, n - i, i) for i in (0, *space.distances)]
    pairs = [
        (a, b, n - a - b - c, c)
        for a, b, c in product(range(n + 1), repeat=3)
        if a >= b and a + b + c <= n and {a + b, a + c, b + c} <= distances
    ]
    return blocks(space, duals, [*singles, *pairs])


def blocks(space: Space, duals: Duals, contents: list[Counts]) -> Terms:
    found = []
    for label, dual in duals.items():
        with naming(label):
            shape = label[1:]
            is_partition = list(shape) == sorted(shape, reverse=True) and sum(shape) == space.n
            require(len(shape) == 4 and is_partition and shape[3] >= 0, f"the shape is no partition of {space.n}")
            if label == ("empty", space.n, 0, 0, 0):
                yield from empty_row(space, dual, 1)
                dual = [line[1:] for line in dual[1:]]
            rows = [tableau for content in contents for tableau in tableaux(shape, content)]
            require(len(dual) == len(rows), f"the block has {len(rows)} rows, not {len(dual)}")
            found.append((shape, rows, dual))
    summands, total = pairing(found)
    for terms in spread(summand_terms, ((space, *summand) for summand in summands), total):
        yield from terms


def summand_terms(space: Space, parts: Parts, denominator: int) -> list[tuple[Orbit, int]]:
    zero_word, f = (0,) * 16 if space.w is None else (), first_rows(parts, denominator)
    return collected((space.orbit(CELLS(monomial.to_bytes(16, "little")) + zero_word), c) for monomial, c in f.items())
