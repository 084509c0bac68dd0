"""
The entries of blocks whose rows are pairs of words: polynomials in a 4 by 4 matrix x. Letters count from 0 here.

The moves of the first row come last in every tableau, so one Horner scheme applies them for the entries of all shapes.

Until the first index gets these moves, a polynomial f is a sum of products of minors that all use row 0 of x. Adding
a multiple of that row to a row a > 0 leaves f unchanged, so

    x[0][0] df/dx[a][0] = - sum over b > 0 of x[0][b] df/dx[a][b].                                                  (*)

Thus f is determined by its *part* without x[1][0], x[2][0] and x[3][0], which is far shorter, and we work with that.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations, permutations, product
from math import factorial, lcm, prod
from typing import Any

from .document import Matrix
from .portable import zip
from .space import Counts, added

MOVES = (2, 3), (1, 3), (1, 2), (0, 3), (0, 2), (0, 1)  # (row, letter), in the order in which they are applied
Tableau = Counts  # how often each move is made
Polynomial = dict[int, int]  # a monomial is an integer, whose byte 4a + b is the exponent of x[a][b]
Term = tuple[int, Tableau, Tableau, Polynomial]  # a weight, two tableaux, and the part after their first three moves
Parts = dict[Counts, dict[Counts, Polynomial]]  # by the moves of the two first rows
X = [[256 ** (4 * a + b) for b in range(4)] for a in range(4)]  # so adding these multiplies, and subtracting divides
LATER = 1, 2, 3


def semistandard(shape: Counts, content: Counts) -> Iterator[tuple[int, Tableau]]:
    """Yield the semistandard tableaux, each after the number of times that its second row has its own letter."""
    for c23, c13, second in product(range(min(shape[2], content[3]) + 1), range(content[3] + 1), range(content[1] + 1)):
        third, c12 = shape[2] - c23, shape[1] - c13 - second  # second and third count the row's own letter
        c03, c02, c01 = content[3] - shape[3] - c23 - c13, content[2] - third - c12, content[1] - second
        if min(c12, c03, c02) < 0:
            continue
        rows = (content[0], c01, c02, c03), (0, second, c12, c13), (0, 0, third, c23), (0, 0, 0, shape[3])
        if all(sum(rows[r + 1][: a + 1]) <= sum(rows[r][:a]) for r in range(3) for a in range(r + 1, 4)):
            yield second, (c23, c13, c12, c03, c02, c01)


def tableaux(shape: Counts, content: Counts) -> list[Tableau]:
    """The tableaux that are kept for pairs of binary words, in the order of docs/formats.md."""
    found = [tableau for second, tableau in semistandard(shape, content) if content[0] != content[1] or second % 2 == 0]
    return sorted(found, key=move_list)


def move_list(tableau: Tableau) -> list[Counts]:
    return [(*move, c) for move, c in zip(MOVES, tableau, strict=True) if c]


class Derivation(dict[int, list[tuple[int, int]]]):
    """
    A sum of terms (v, factor, sign), each of which is sign * factor * x_v * d/dx_v, with v = 4a + b.

    It multiplies a monomial by a polynomial that depends only on the exponents of these x_v, and is a table of those.
    """

    def __init__(self, terms: list[tuple[int, int, int]]) -> None:
        self.terms, self.mask = terms, sum({255 << 8 * v for v, _, _ in terms})

    def __missing__(self, monomial: int) -> list[tuple[int, int]]:
        multiplier: Polynomial = defaultdict(int)
        for v, factor, sign in self.terms:
            multiplier[factor] += sign * (monomial >> 8 * v & 255)
        self[monomial] = [(factor, c) for factor, c in multiplier.items() if c]
        return self[monomial]


Operator = list[Derivation]  # their sum; each has few variables, so that its table stays small


@cache
def on_first_index(j: int, i: int) -> Operator:
    return [Derivation([(4 * j + b, X[i][b] - X[j][b], 1) for b in range(4)])]


@cache
def on_second_index(j: int, i: int) -> Operator:
    """The move on a part. For j = 0 it needs the derivatives that (*) gives."""
    if j > 0:
        return [Derivation([(4 * a + j, X[a][i] - X[a][j], 1) for a in LATER])]
    hidden = {b: [(4 * a + b, X[a][i] + X[0][b] - X[0][0] - X[a][b], -1) for a in LATER] for b in LATER}
    hidden[i].append((0, X[0][i] - X[0][0], 1))  # the term that is not hidden has the same factor as these
    return list(map(Derivation, hidden.values()))


@cache
def recovery(a: int) -> Operator:
    """What (*) gives for x[a][0] d/dx[a][0]."""
    return [Derivation([(4 * a + b, X[a][0] + X[0][b] - X[0][0] - X[a][b], -1) for b in LATER])]


def apply(operator: Operator, f: Polynomial, result: Polynomial) -> Polynomial:
    """Add operator(f) to ``result``."""
    get = result.get
    for table in operator:
        mask = table.mask
        for monomial, coefficient in f.items():
            if coefficient:
                for factor, c in table[monomial & mask]:
                    image = monomial + factor
                    result[image] = get(image, 0) + c * coefficient
    return result


def whole(part: Polynomial) -> Polynomial:
    """Recover f from its part: (*) gives the terms with x[a][0]^k from those with x[a][0]^(k - 1)."""
    f = dict(part)
    for a in LATER:
        layer, k = f, 0
        while layer:
            k += 1
            divisible = {monomial: c for monomial, c in layer.items() if monomial % 256}  # the rest must cancel
            layer = {monomial: c // k for monomial, c in apply(recovery(a), divisible, {}).items() if c}
            f.update(layer)
    return f


def minors(shape: Counts) -> Polynomial:
    """The part of the product of the leading minors, one for each column of the shape."""
    f = {shape[0] * X[0][0]: 1}
    for column in range(shape[1]):
        letters = [a for a in LATER if shape[a] > column]
        result: Polynomial = defaultdict(int)
        for order in permutations(letters):
            sign = (-1) ** sum(a > b for a, b in combinations(order, 2))
            factor = sum(X[a][b] for a, b in zip(letters, order, strict=True))
            for monomial, coefficient in f.items():
                result[monomial + factor] += sign * coefficient
        f = result
    return f


def lower_rows(shape: Counts) -> Callable[[Counts], Polynomial]:
    """Return the function that gives the part after the first three moves of each of two tableaux."""
    operators = [on_index(*move) for on_index in (on_first_index, on_second_index) for move in MOVES[:3]]

    @cache
    def after(counts: Counts) -> Polynomial:
        if not any(counts):
            return minors(shape)
        last = max(place for place, c in enumerate(counts) if c)
        before = after((*counts[:last], counts[last] - 1, *counts[last + 1 :]))
        return {monomial: c // counts[last] for monomial, c in apply(operators[last], before, {}).items() if c}

    return after


def horner(terms: dict[Counts, Any], operators: list[Operator], value: Callable[[Any], Polynomial]) -> Polynomial:
    """The sum of the values of the terms, each under the powers of the operators that its key gives."""
    if not operators:
        return value(terms[()])
    result: Polynomial = {}
    for power in range(max(key[-1] for key in terms), -1, -1):
        inner = {key[:-1]: f for key, f in terms.items() if key[-1] == power}
        result = apply(operators[-1], result, horner(inner, operators[:-1], value) if inner else {})
    return result


def gathered(rows: Iterable[Tableau], terms: Iterable[Term]) -> tuple[Parts, int]:
    """Add up the terms that await the same moves, over a common denominator. Their tableaux are among the rows."""
    divisors = {tableau: prod(map(factorial, tableau[3:])) for tableau in rows}
    common = lcm(*divisors.values())
    parts: Parts = defaultdict(dict)
    for weight, s, t, f in terms:
        scaled = weight * (common // divisors[s]) * (common // divisors[t])
        part = parts[s[3:]].setdefault(t[3:], {})
        for monomial, coefficient in f.items():
            part[monomial] = part.get(monomial, 0) + scaled * coefficient
    return parts, common**2


def first_rows(parts: Parts, denominator: int) -> Polynomial:
    """Make the last three moves of both tableaux, and add up."""
    if not parts:
        return {}
    first, second = ([on_index(*move) for move in MOVES[3:]] for on_index in (on_first_index, on_second_index))
    total = horner(parts, first, lambda inner: whole(horner(inner, second, dict)))
    return {monomial: c // denominator for monomial, c in total.items() if c}


def triangle(dual: Matrix) -> Iterator[tuple[int, int, int]]:
    """Yield the nonzero entries (a, b) with a >= b. Each one off the diagonal is doubled, to stand for (b, a) too."""
    for a, line in enumerate(dual):
        yield from ((a, b, entry * (1 + (a != b))) for b, entry in enumerate(line) if entry)


def content_of(shape: Counts, tableau: Tableau) -> Counts:
    rows, letters = zip(*MOVES, strict=True)
    return added(added(shape, letters, tableau), rows, tableau, -1)


def pairing(blocks: list[tuple[Counts, list[Tableau], Matrix]]) -> tuple[Iterator[tuple[Parts, int]], int]:
    """
    For blocks (shape, rows, Z), cut the sum of Z[s][t] * p(s, t), up to transposing x, into summands for first_rows.

    Return them and their number. There is one for each two contents, since these share no monomial with the others.
    """
    groups = defaultdict(list)
    for shape, rows, dual in blocks:
        after, contents = lower_rows(shape), [content_of(shape, row) for row in rows]
        for a, b, weight in triangle(dual):
            groups[contents[a], contents[b]].append((weight, rows[a], rows[b], after))
    used = {tableau for _, rows, _ in blocks for tableau in rows}
    terms = (((weight, s, t, after(s[:3] + t[:3])) for weight, s, t, after in group) for group in groups.values())
    return (gathered(used, some) for some in terms), len(groups)
