"""
The matrices over classes of letters: the rows of their blocks, and the chain of exact linear maps to the entries.

In one coordinate, the letters of a row split into irreducible *components*, each with a matrix of linear forms. The
entries of all those matrices, read by rows, are the *places* of a monomial. Several parts list their
components one after the other.

The chain leads from the entries to the monomials of their tableau polynomials. Substitutions in a few places at a time
turn these into the indeterminates of the patterns, and the last map leads to the orbit variables. Multiplying the
chain out builds the blocks. The verifier sends its duals down it instead.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, reduce
from itertools import accumulate, chain, groupby, product
from math import comb, prod
from operator import ge
from typing import NamedTuple

import numpy as np

from ...support.lazy_sage import sage
from ...support.limits import check_limits
from ..arrays import INT64_LIMIT, Array, binomials, expand_ranges, magnitude, run_starts, upper_triangle, with_room
from ..block import Block, Forms, Label
from ..orbits import EMPTY, Orbits
from ..spaces.qary import Alphabet, QarySpace, columns, partition_index, position, split_letters
from ..tableaux import Moves, SagePolynomial, highest_weight_polynomial, moves, polarised, semistandard_tableaux
from .matrix import EntryRule, Matrix, moment_rule, outside_rule, terms_by, with_empty_row
from .transform import MatrixOnPairs

Shape = tuple[int, ...]


def ranks(exponents: Array) -> Array:
    """
    Return the position of each monomial among all of its degree, in the combinatorial number system.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.qary import ranks
        sage: ranks(np.array([[0, 0, 2], [0, 1, 1], [1, 0, 1], [2, 0, 0]])).tolist()
        [0, 1, 2, 5]
    """
    count, places = exponents.shape
    degree = int(exponents.sum(axis=1, dtype=np.int16).max(initial=0))
    choose = binomials(degree + places)[:, :places].astype(np.int64)
    total, partial = np.zeros(count, np.int64), np.zeros(count, np.intp)
    for place in range(places - 1):
        partial += exponents[:, place]
        total += choose[place:, place + 1].take(partial)
    return total


def keys_of(monomials: Array) -> Array:
    """Return numbers that tell monomials of one degree apart, however many places they have."""
    used = monomials[:, monomials.any(axis=0)]
    degree, places = int(used[:1].sum()), used.shape[1]
    if comb(degree + places, min(places, (degree + places) // 2)) < INT64_LIMIT:
        return ranks(used)
    return np.unique(np.ascontiguousarray(used).view(f"V{used[0].nbytes}").ravel(), return_inverse=True)[1]


@lru_cache(maxsize=1024)
def all_monomials(degree: int, places: int) -> Array:
    """Return the monomials of one degree, in lexicographic order."""
    exponents = np.zeros((1, 0), dtype=np.int64)
    for place in range(places):
        left = degree - exponents.sum(axis=1)
        parent, exponent = expand_ranges(left * (place == places - 1), left + 1)
        exponents = np.column_stack([exponents[parent], exponent])
    return exponents


def merged(monomials: Array, groups: Iterable[Sequence[int]]) -> Array:
    """Return the monomials with the exponents of each group of places added up in its first place."""
    result = monomials.copy(order="F")
    for first, *others in groups:
        for place in others:
            result[:, first] += result[:, place]
            result[:, place] = 0
    return result


class Substitution(NamedTuple):
    """The indeterminate in ``places[i]`` is the sum of ``matrix[i][j]`` times the new one in ``places[j]``."""

    places: tuple[int, ...]
    matrix: tuple[tuple[int, ...], ...]


class Powers(NamedTuple):
    """
    What a substitution does in each degree `e`: a square matrix, stored by rows from ``values[origins[e]]`` on.

    Its rows and columns belong to ``exponents[starts[e]:starts[e + 1]]``, which are in the order of their ranks.
    """

    starts: Array
    exponents: Array
    origins: Array
    values: Array


@lru_cache(maxsize=64)
def powers(matrix: tuple[tuple[int, ...], ...], highest: int) -> Powers:
    """Return the powers of a substitution's matrix up to the ``highest`` degree, from Sage's polynomials."""
    ring = sage.PolynomialRing(sage.ZZ, len(matrix), "x")
    forms = [sum(entry * x for entry, x in zip(row, ring.gens(), strict=True)) for row in matrix]
    lists, values = [], list[int]()
    for degree in range(highest + 1):
        check_limits()
        listed = all_monomials(degree, len(matrix))
        lists.append(listed[np.argsort(ranks(listed))])
        monomials = list(map(tuple, lists[-1].tolist()))
        for exponents in monomials:
            product = prod((form**e for form, e in zip(forms, exponents, strict=True)), start=ring(1))
            terms = dict(zip(product.exponents(as_ETuples=False), product.coefficients(), strict=True))
            values += [int(terms.get(monomial, 0)) for monomial in monomials]
    sizes = np.array([0, *map(len, lists)])
    return Powers(np.cumsum(sizes), np.vstack(lists), np.cumsum(sizes**2), with_room(np.array(values, dtype=object)))


def substituted(monomials: Array, substitution: Substitution) -> tuple[Forms, Array]:
    """Return each monomial as a form in the monomials of the new indeterminates, and those monomials."""
    check_limits()
    places = list(substitution.places)
    rest = merged(monomials, [places])
    degrees = rest[:, places[0]].astype(np.intp)
    table = powers(substitution.matrix, int(degrees.max(initial=0)))
    sizes = np.diff(table.starts)[degrees]
    # Monomials that differ only in these places make one group, and share their new monomials.
    _, first, group = np.unique(keys_of(rest), return_index=True, return_inverse=True)
    parent, listed = expand_ranges(table.starts[degrees[first]], table.starts[degrees[first] + 1])
    new = np.asfortranarray(rest[first].take(parent, axis=0))
    new[:, places] = table.exponents[listed]
    row, column = expand_ranges(np.zeros_like(sizes), sizes)
    variables = (np.cumsum(sizes[first]) - sizes[first])[group][row] + column
    values = table.values[(table.origins[degrees] + ranks(monomials[:, places]) * sizes)[row] + column]
    return Forms(np.append(0, np.cumsum(sizes)), variables, values), new


def scaled(monomials: Array, scales: Sequence[int]) -> Forms:
    """Return each monomial as a multiple of itself, after each indeterminate is multiplied by its scale."""
    values = np.ones(len(monomials), dtype=object)
    for scale in set(scales) - {1}:
        degrees = monomials[:, np.equal(scales, scale)].sum(axis=1)
        values *= np.array([int(scale) ** e for e in range(degrees.max(initial=0) + 1)], dtype=object)[degrees]
    return Forms(np.arange(len(monomials) + 1), np.arange(len(monomials)), with_room(values))


class Tableau(NamedTuple):
    """A tableau, with the number of letters 2 in its second row, which tells those of one content apart."""

    shape: Shape
    content: tuple[int, ...]
    twos: int
    moves: Moves

    def table(self) -> Array:
        """Return ``[letter, row]``: how often each letter stands in each row."""
        table = np.diag(self.shape)
        for source, target, count in self.moves:
            table[source, source] -= count
            table[target, source] = count
        return table


@cache
def shapes(boxes: int, letters: int) -> list[Shape]:
    """Return Sage's partitions with at most so many rows, filled up with zeros."""
    return [(*map(int, rows), *[0] * (letters - len(rows))) for rows in sage.Partitions(boxes, max_length=letters)]


@lru_cache(maxsize=2**16)
def shapes_for(content: tuple[int, ...]) -> list[Shape]:
    """Return the shapes that have a tableau with this content."""
    least = list(accumulate(sorted(content, reverse=True)))
    return [shape for shape in shapes(sum(content), len(content)) if all(map(ge, accumulate(shape), least))]


@lru_cache(maxsize=2**16)
def tableaux(shape: Shape, content: tuple[int, ...]) -> list[Tableau]:
    """
    Return the tableaux of a shape and a content, in the order of a block's rows.

    EXAMPLES::

        sage: from sage_cwsdp.model.blocks.qary import tableaux
        sage: [tableau.moves for tableau in tableaux((2, 1, 0), (1, 1, 1))]
        [((1, 2, 1), (0, 1, 1)), ((0, 2, 1),)]
    """
    listed = semistandard_tableaux(shape, content)
    return sorted(Tableau(shape, content, rows[1].count(2) if len(rows) > 1 else 0, moves(rows)) for rows in listed)


def _before_the_last_letter(own: Moves) -> Moves:
    source, target, count = own[-1]
    return (*own[:-1], (source, target, count - 1)) if count > 1 else own[:-1]


class _KnownPolynomials:
    """The exponents and coefficients of the polynomials of one shape, which are kept. Sage's polynomials are not."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.known: dict[tuple[Moves, Moves], tuple[bytes, list[int]]] = {}

    def learn(self, pairs: Sequence[tuple[Moves, Moves]]) -> None:
        letters = len(self.shape)

        @cache
        def polynomial(tau: Moves, sigma: Moves) -> SagePolynomial:
            if not (tau or sigma):
                return highest_weight_polynomial(self.shape, letters)
            before = (tau, _before_the_last_letter(sigma)) if sigma else (_before_the_last_letter(tau), sigma)
            source, target, count = (sigma or tau)[-1]
            return polarised(polynomial(*before), letters, source, target, not sigma) // count

        for pair in pairs:
            if pair not in self.known:
                check_limits()
                found = polynomial(*pair)
                exponents = b"".join(map(bytes, found.exponents(as_ETuples=False)))
                self.known[pair] = exponents, list(map(int, found.coefficients()))
        polynomial.cache_clear()


_known = lru_cache(maxsize=512)(_KnownPolynomials)


def pair_polynomials(pairs: Sequence[tuple[Tableau, Tableau]], exchanged: bool = False) -> tuple[list[Forms], Array]:
    """
    Return the polynomial of each two tableaux as a form in some monomials, and those monomials.

    If ``exchanged``, a second list of forms has them with the first two columns of the matrix exchanged.
    """
    by_shape: dict[Shape, list[tuple[Moves, Moves]]] = {}
    for tau, sigma in pairs:
        by_shape.setdefault(tau.shape, []).append((tau.moves, sigma.moves))
    kept = {shape: _known(shape) for shape in by_shape}
    for shape, wanted in by_shape.items():
        kept[shape].learn(wanted)
    terms, letters = [kept[tau.shape].known[tau.moves, sigma.moves] for tau, sigma in pairs], len(pairs[0][0].shape)
    starts = np.cumsum([0, *(len(values) for _, values in terms)])
    values = with_room(np.array([value for _, own in terms for value in own], dtype=object))
    tables = np.frombuffer(b"".join(exponents for exponents, _ in terms), np.int8).reshape(-1, letters, letters)
    if exchanged:
        tables = np.concatenate([tables, tables[:, :, [1, 0, *range(2, letters)]]])
    exponents = tables.reshape(len(tables), -1)
    degrees = exponents.sum(axis=1)
    keys = ranks(np.column_stack([exponents, (degrees.max() - degrees).astype(np.int8)]))
    _, first, monomial = np.unique(keys, return_index=True, return_inverse=True)
    return [Forms(starts, own, values) for own in np.split(monomial, 1 + exchanged)], exponents[first]


SUM_AND_DIFFERENCE = ((1, 1), (1, -1))


class Component(NamedTuple):
    """
    A component in a ``region``, whose matrix starts at the place ``first``. It may not exist for small `q`.

    ``squares`` is the diagonal of its matrix where the row's letters are the column's: the vectors' squared lengths.
    ``kinds`` says where each vector lies: in which class around the fixed words, or for a pair in which pattern.
    For a pair, the vectors that are ``odd`` change their sign when its two words are exchanged.
    """

    region: int
    first: int
    squares: tuple[int, ...]
    kinds: tuple[int, ...]
    exists: bool = True
    odd: tuple[int, ...] = ()

    @property
    def letters(self) -> int:
        """The order of the matrix."""
        return len(self.squares)

    @property
    def places(self) -> slice:
        """The places of the matrix."""
        return slice(self.first, self.first + self.letters**2)


class Reduction(NamedTuple):
    """
    Each place is multiplied by its one of ``scales``. Then come the ``substitutions``, and last the ``exchanges``.

    Those only take sums and differences. In the end each place stands for its one of the ``patterns``, or for none
    if that is negative.
    """

    components: tuple[Component, ...]
    scales: tuple[int, ...]
    substitutions: tuple[Substitution, ...]
    exchanges: tuple[Substitution, ...]
    patterns: tuple[int, ...]

    @property
    def kinds(self) -> Array:
        """``[vector, kind]``: the matrix that takes the contents of a row to the counts of its words."""
        kinds = np.concatenate([component.kinds for component in self.components])
        return (kinds[:, None] == np.arange(kinds.max() + 1)).astype(np.int64)

    @property
    def odd(self) -> Array:
        """Whether each vector is odd."""
        return np.array([a in component.odd for component in self.components for a in range(component.letters)], int)


@lru_cache(maxsize=64)
def one_word_reduction(fixed: int, alphabets: tuple[Alphabet, ...]) -> Reduction:
    """
    Return the reduction for rows of one word around so many ``fixed`` words.

    EXAMPLES::

        sage: from sage_cwsdp.model.blocks.qary import one_word_reduction
        sage: one_word_reduction(1, ((int(5),),)).substitutions
        (Substitution(places=(3, 4), matrix=((4, 12), (1, -1))),)
    """
    components, scales, substitutions, places = [], list[int](), [], list[int]()
    for (part, column), region in columns(alphabets, fixed).items():
        split, first = split_letters(alphabets[part], column), len(scales)
        sizes = dict(sorted([(a, 1) for used, _ in split for a in used] + [(r[0], len(r)) for _, r in split if r]))
        kinds, pairs = {a: position(alphabets, part, (*column, a)) for a in sizes}, list(product(sizes, repeat=2))
        components.append(Component(region, first, tuple(sizes.values()), tuple(kinds.values())))
        scales += [1 if a == b else sizes[a] * sizes[b] for a, b in pairs]
        places += [position(alphabets, part, (*column, a, b)) for a, b in pairs]
        for _, rest in split:
            a, r = rest.start, len(rest)
            components.append(Component(region, len(scales), (1,), (kinds[a] if r else 0,), exists=r > 1))
            if r > 1:
                own = first + pairs.index((a, a)), len(scales)
                substitutions.append(Substitution(own, ((r, r * (r - 1)), (1, -1))))
            scales.append(1)
            places.append(position(alphabets, part, (*column, a, a + 1)) if r > 1 else -1)
    return Reduction(tuple(components), tuple(scales), tuple(substitutions), (), tuple(places))


def first_rows(alphabets: tuple[Alphabet, ...]) -> list[int]:
    """Return where the shapes in a label around two words have the first trivial row of each region."""
    components = one_word_reduction(2, alphabets).components
    starts = np.cumsum([0, *(component.letters for component in components)])
    return list(starts[run_starts(np.array([component.region for component in components]))])


def two_word_reduction(alphabets: tuple[Alphabet, ...]) -> Reduction:
    """Return the reduction for rows of two words around none, which joins those of the alphabets."""
    joined = Reduction((), (), (), (), ())
    for part, (q,) in enumerate(alphabets):
        own, first = _on_pairs(q) if q > 2 else _ON_BINARY_PAIRS, len(joined.scales)
        components = tuple(
            one._replace(region=part, first=first + one.first, kinds=tuple(2 * part + kind for kind in one.kinds))
            for one in own.components
        )
        substitutions, exchanges = (
            tuple(Substitution(tuple(first + place for place in places), matrix) for places, matrix in listed)
            for listed in (own.substitutions, own.exchanges)
        )
        places = tuple(place if place < 0 else position(alphabets, part, (0,) * 4) + place for place in own.patterns)
        moved = components, own.scales, substitutions, exchanges, places
        joined = Reduction(*(before + after for before, after in zip(joined, moved, strict=True)))  # type: ignore[arg-type]
    return joined


# With two letters, the second standard vector and the last two components are missing.
_ON_BINARY_PAIRS = Reduction(
    (
        Component(0, 0, (2, 2), (0, 1)),
        Component(0, 4, (1, 4), (0, 1), odd=(1,)),
        Component(0, 8, (1,), (1,), exists=False),
        Component(0, 9, (1,), (1,), exists=False),
    ),
    (1, 2, 2, 2, 1, 2, 2, 4, 1, 1),
    (Substitution((0, 4), ((2, 2), (1, -1))),),
    tuple(Substitution(places, SUM_AND_DIFFERENCE) for places in ((1, 5), (2, 6), (3, 7))),
    (*map(partition_index, "0000 0001 0100 0101 0011 0010 0111 0110".split()), -1, -1),  # noqa: SIM905
)


def _on_pairs(q: int) -> Reduction:
    """
    Return the reduction for rows of two words over `q \\ge 3` letters.

    The places are 0 to 3 for the trivial matrix, 4 to 12 for the standard one, 13 for the antisymmetric component,
    and 14 for the symmetric one. The comments give the names that the manual has for the new indeterminates.
    """
    pairs = q * (q - 1)
    components = (
        Component(0, 0, (q, pairs), (0, 1)),
        Component(0, 4, (1, 2 * (q - 2), 2 * q), (0, 1, 1), odd=(2,)),
        Component(0, 13, (1,), (1,), odd=(0,)),
        Component(0, 14, (1,), (1,), exists=q > 3),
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
    names = "0000 0001 0100 0101 0011 0012 0010 0122 0102 0120 0111 0112 0110 0121 0123".split()  # noqa: SIM905
    return Reduction(
        components,
        tuple(scales.get(place, 1) for place in range(len(names))),
        substitutions,
        tuple(Substitution(places, SUM_AND_DIFFERENCE) for places in exchanged),
        tuple(map(partition_index, names)),
    )


Row = tuple[Tableau, ...]


@lru_cache(maxsize=4096)
def _rows_in_region(components: tuple[Component, ...], counts: tuple[int, ...]) -> dict[tuple[Shape, ...], list[Row]]:
    """Return the rows of a region by their shapes, given the count of each kind in its first component."""
    vectors = [(c, a) for c, one in enumerate(components) if one.exists for a in range(one.letters)]
    by_kind = [[(c, a) for c, a in vectors if components[c].kinds[a] == kind] for kind in components[0].kinds]
    rows: dict[tuple[Shape, ...], list[Row]] = defaultdict(list)
    for splits in product(
        *(all_monomials(count, len(own)).tolist() for count, own in zip(counts, by_kind, strict=True))
    ):
        boxes = dict(zip(chain(*by_kind), chain(*splits), strict=True))
        contents = [tuple(boxes.get((c, a), 0) for a in range(one.letters)) for c, one in enumerate(components)]
        for shape in product(*map(shapes_for, contents)):
            rows[shape] += product(*map(tableaux, shape, contents))
    return rows


def _occurring(keys: Array, lists: Sequence[Array]) -> tuple[Array, Array]:
    """Turn keys into a product of lists of monomials into keys into one list, of the products that occur."""
    distinct, positions = np.unique(keys, return_inverse=True)
    parts = []
    for monomials in reversed(lists):
        distinct, own = np.divmod(distinct, len(monomials))
        parts.append(monomials[own])
    return positions.reshape(keys.shape), np.hstack(parts[::-1])


class BlockRows(NamedTuple):
    """Some rows of blocks: the numbers of their tableaux ``[row, component]``, their ``contents`` and their signs."""

    tableaux: Array
    contents: Array
    signs: Array


@dataclass(frozen=True, repr=False, eq=False)
class LetterMatrix(Matrix):
    """
    The matrix with entries by ``rule``, on regions of the given sizes. The labels of its blocks start with ``name``.

    Its rows are the words, or the pairs, with the given ``types``. The first ``fixed_rows`` of those are fixed words.

    If some components are ``signed``, exchanging the first two letters of all is a symmetry, and splits each block in
    two. If a symmetry takes each region to its one of the ``mirrors``, only one block is kept of two that it exchanges.
    If ``factored``, the monomials are the blocks' inner forms. None may then hold one word, which may be the unit.
    """

    name: Label
    orbits: Orbits
    words: int  # in an entry
    reduction: Reduction
    regions: tuple[int, ...]
    types: Array
    rule: EntryRule
    signed: tuple[int, ...] = ()
    mirrors: tuple[int, ...] = ()
    factored: bool = True
    fixed_rows: int = 0

    def _candidates(self) -> Iterator[tuple[tuple[Shape, ...], list[tuple[Row, bool]]]]:
        """Yield the shapes that the types have, with their rows in order, and whether each is a fixed word."""
        regions = [tuple(own) for _, own in groupby(self.reduction.components, lambda component: component.region)]
        found = defaultdict(list)
        for number, counts in enumerate(self.types.tolist()):
            check_limits()
            own = [_rows_in_region(region, tuple(counts[kind] for kind in region[0].kinds)) for region in regions]
            for shape in product(*own):
                if shape >= tuple(shape[region] for region in self.mirrors):
                    found[shape].append((list(map(dict.__getitem__, own, shape)), number < self.fixed_rows))
        odd = [(c, a) for c, component in enumerate(self.reduction.components) for a in component.odd]
        for shape in sorted(found, key=lambda shape: [(tuple(map(sum, own)), own) for own in shape], reverse=True):
            check_limits()
            rows = ((sum(pieces, ()), is_fixed) for lists, is_fixed in found.pop(shape) for pieces in product(*lists))
            yield sum(shape, ()), sorted(one for one in rows if sum(one[0][c].content[a] for c, a in odd) % 2 == 0)

    @property
    def _signs(self) -> list[tuple[int, ...]]:
        return [(1,), (-1,)] if self.signed else [()]

    def _has_sign(self, row: Sequence[Tableau], sign: int) -> bool:
        """Of two rows that the symmetry exchanges one is kept, and one that it keeps belongs to one sign."""
        for c in self.signed:
            first, second, *_ = row[c].content
            if first != second:
                return first > second
        return (-1) ** sum(row[c].twos for c in self.signed) == sign

    @cached_property
    def _layout(self) -> tuple[dict[Label, BlockRows], list[list[Tableau]]]:
        numbers: list[dict[Tableau, int]] = [{} for _ in self.reduction.components]
        blocks = {}
        for (shape, candidates), signs in ((one, s) for one in self._candidates() for s in self._signs):
            sign = signs[0] if signs else 1
            if rows := [
                row for row, is_fixed in candidates if self._has_sign(row, sign) and (sign > 0 or not is_fixed)
            ]:
                listed = [[own.setdefault(t, len(own)) for own, t in zip(numbers, row, strict=True)] for row in rows]
                letters = [[count for tableau in row for count in tableau.content] for row in rows]
                blocks[(*self.name, *chain(*shape), *signs)] = BlockRows(
                    *map(np.array, (listed, letters, [sign] * len(rows)))
                )
        return blocks, [list(own) for own in numbers]

    @property
    def rows(self) -> dict[Label, BlockRows]:
        """The rows of each block that has any."""
        return self._layout[0]

    @property
    def orders(self) -> dict[Label, int]:
        return {label: len(rows.tableaux) for label, rows in self.rows.items()}

    @property
    def tableaux(self) -> list[list[Tableau]]:
        """For each component, its tableaux by their numbers."""
        return self._layout[1]

    def _entries(self, labels: Sequence[Label]) -> tuple[BlockRows, Array, Array]:
        """Return the rows of these blocks together, and the row and the column of each entry of their triangles."""
        blocks = [self.rows[label] for label in labels]
        orders = np.array([len(rows.tableaux) for rows in blocks])
        starts = np.cumsum(orders) - orders
        row, column = np.hstack([np.add(upper_triangle(order), at) for order, at in zip(orders, starts, strict=True)])
        return BlockRows(*map(np.concatenate, zip(*blocks, strict=True))), row, column

    def polynomials(self, labels: Sequence[Label]) -> tuple[Forms, Array]:
        """Return the entries of these blocks as forms in some monomials, and those. A form may repeat a monomial."""
        rows, row, column = self._entries(labels)
        # A term has a key into the product of the ``lists`` of monomials; with a sign, also one for the exchanged term.
        entry, values = np.arange(len(row)), np.ones(len(row), np.int64)
        keys, lists = np.zeros((len(row), 1 + bool(self.signed)), np.int64), [np.zeros((1, 0), np.int8)]
        for c, listed in enumerate(self.tableaux):
            check_limits()
            pairs, pair = np.unique(rows.tableaux[row, c] * len(listed) + rows.tableaux[column, c], return_inverse=True)
            wanted = [(listed[key // len(listed)], listed[key % len(listed)]) for key in pairs.tolist()]
            versions, monomials = pair_polynomials(wanted, exchanged=c in self.signed)
            if len(monomials) == 1 and not monomials.any():  # the component is empty
                lists[-1] = np.pad(lists[-1], ((0, 0), (0, monomials.shape[1])))
                continue
            if prod(map(len, lists)) * len(monomials) >= INT64_LIMIT:
                keys, *lists = _occurring(keys, lists)
            plain = versions[0]
            parent, term = expand_ranges(plain.starts[pair[entry]], plain.starts[pair[entry] + 1])
            entry, values = entry[parent], with_room(values, magnitude(plain.values))[parent] * plain.values[term]
            keys = keys[parent] * len(monomials) + np.column_stack([version.variables[term] for version in versions])
            lists.append(monomials)
        if self.signed:
            entry, values = entry.repeat(2), np.column_stack([values, values * rows.signs[row[entry]]]).ravel()
        variables, exponents = _occurring(keys.ravel(), lists)
        return Forms(np.searchsorted(entry, np.arange(len(row) + 1)), variables, values), np.asfortranarray(exponents)

    def _in_variables(self, monomials: Array) -> Forms:
        """Return the matrix's entry for each monomial in the patterns. It has no term unless the words are a code."""
        patterns = np.array(self.reduction.patterns)
        places, width = np.flatnonzero(patterns >= 0), len(self.orbits.ambient.patterns.letters(self.words))

        def counts(part: slice) -> Array:
            found = np.zeros((len(monomials[part]), width), np.int64)
            found[:, patterns[places]] = monomials[part, places]
            return found

        terms = terms_by(self.rule, len(monomials), counts)
        return Forms.from_terms(len(monomials), *terms)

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

    def exact_blocks(self) -> Iterator[Block]:
        """Yield the blocks. Rows of equal contents list the same monomials."""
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
            block = Block(label, order, forms.starts, forms.variables, forms.values, inner=inner)
            yield block if self.factored else block.expanded()


def _space(orbits: Orbits) -> QarySpace:
    assert isinstance(orbits.ambient, QarySpace)
    return orbits.ambient


def _around(name: Label, orbits: Orbits, fixed: Array, types: Array, rule: EntryRule) -> LetterMatrix:
    """Return a matrix whose rows are the words of some types around fixed words."""
    patterns = _space(orbits).patterns
    k, sizes = patterns.word_count(fixed), tuple(patterns.sizes(fixed).tolist())
    reduction = one_word_reduction(k, patterns.alphabets)
    return LetterMatrix(name, orbits, k + 2, reduction, sizes, types, rule, factored=k == 2)


def _joining(orbits: Orbits, fixed: Array) -> Array:
    """Return the type of the first fixed word, and then those of the words that can join the fixed ones."""
    patterns = orbits.ambient.patterns
    first = patterns.restrict(fixed, [*range(patterns.word_count(fixed)), 0])
    return np.vstack([first, orbits.ambient.extend(fixed[None], orbits.distances)])


def delsarte_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """Yield the matrix around no word. Each of its blocks has one row."""
    [nothing], words = orbits.representatives[:2]
    yield _around(("delsarte",), orbits, nothing, words, moment_rule(orbits))


def word_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """
    Yield the matrix around one code word.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(4, 3, q=3).program("A3").blocks[5]
        Block ('word', 4, 0, 0) of order 3
    """
    word = orbits.ambient.word
    yield _around(("word",), orbits, word, _joining(orbits, word), moment_rule(orbits))


def outside_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """Yield the matrix around a word outside the code. The row of that word itself is zero."""
    word = orbits.ambient.word
    others = orbits.ambient.extend(word[None], range(1, orbits.n + 1))
    yield _around(("outside",), orbits, word, others, outside_rule(orbits))


def pair_matrices(orbits: Orbits) -> Iterator[LetterMatrix]:
    """Yield the matrices around two code words, for each orbit of those."""
    space = _space(orbits)
    for pair in orbits.representatives[2]:
        name = "pair", *pair.tolist()[space.plain :]  # the count of the pattern 00 follows from the other one
        matrix = _around(name, orbits, pair, _joining(orbits, pair), moment_rule(orbits))
        if space.is_free:  # each part has two regions of two components; the third is the trivial one of the region 01
            yield replace(matrix, signed=tuple(range(2, len(matrix.reduction.components), 4)), fixed_rows=1)
        else:
            yield replace(matrix, mirrors=tuple(space.patterns.restriction(2, (1, 0)).tolist()))


@dataclass(frozen=True, repr=False, eq=False)
class PairMatrix(LetterMatrix, MatrixOnPairs):
    """The matrix around no word. Its first block has the empty set as a further row, which ``rows`` does not list."""

    @property
    def first_label(self) -> Label:
        """The label of the block that the whole group fixes."""
        return next(iter(self.rows))

    def row_variables(self, label: Label) -> Array:
        variables = self.orbits.locate(self.rows[label].contents @ self.reduction.kinds)
        return np.append(EMPTY, variables) if label == self.first_label else variables

    @property
    def orders(self) -> dict[Label, int]:
        return {label: order + (label == self.first_label) for label, order in super().orders.items()}

    def exact_blocks(self) -> Iterator[Block]:
        return with_empty_row(super().exact_blocks(), self.empty_row())


def empty_set_matrices(orbits: Orbits) -> Iterator[PairMatrix]:
    """
    Yield the matrix whose rows are the empty set, the words and the pairs of words.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(4, 3, q=3).program("pairs").blocks[0]
        Block ('empty', 4, 0, 0, 0, 0, 0, 0) of order 4
    """

    patterns = _space(orbits).patterns
    reduction, pairs = two_word_reduction(patterns.alphabets), _joining(orbits, orbits.ambient.word)
    yield PairMatrix(("empty",), orbits, 4, reduction, tuple(patterns.lengths.tolist()), pairs, moment_rule(orbits))
