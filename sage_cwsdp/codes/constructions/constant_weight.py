"""Constructions for `A(n, d, w)`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import chain
from math import comb

import numpy as np

from ...cell import MAX_LENGTH, Cell
from ...model.arrays import Array
from ...model.johnson import Johnson
from .. import fields, linear
from ..close_pairs import MAX_SHADOWS
from ..packed import limbs, popcount
from ..words import MAX_WORDS, from_support, integers_of, rows_of
from .candidate import Candidate, largest
from .designs import design_candidates, hadamard_designs
from .linear_codes import binary_basis, classical_codes
from .partitioning import partitioning_candidates
from .recipes import Recipe, shipped_recipes
from .sums import first_words, sum_candidates
from .unrestricted import quick_code

COMPARABLE_WORDS = 60_000  # all pairs of this many words are compared in about two seconds
PADDED_LENGTHS = (16, 18, 24, 32, 48, 64)  # lengths with good linear codes, from which longer cells borrow
MAX_REDUNDANCY = 21  # all cosets are counted up to this redundancy
MAX_DIMENSION = 26
SAMPLED_WORDS = 2**22  # beyond it, this many words of random cosets are counted
MAX_PIECE_WORDS = 1000  # larger codes have too small a distance to gain from juxtaposition
NEIGHBOURS = 3  # the recipes of other cells that are built
LUCK = 1.25  # shortening at the best points may keep this many times the average
REACH = 5  # the most points at which a recipe is shortened
POOL = 750_000  # the words from which a greedy code chooses
GREEDY_WORK = 3 * 10**8  # distances computed for one greedy code


def checkable_size(n: int, d: int, w: int) -> int:
    """Return the size up to which a code can be checked word by word in seconds."""
    by_sorting = min(MAX_WORDS, MAX_SHADOWS // comb(w, d // 2 - 1)) if n <= 64 and d <= 2 * w else 0
    return max(COMPARABLE_WORDS, by_sorting)


def _sunflower(n: int, d: int, w: int) -> Candidate:
    petal = min(d // 2, w)
    core = range(w - petal)
    starts = range(len(core), n - petal + 1, petal) if d <= 2 * w else [0]
    words = [from_support([*core, *range(start, start + petal)], n) for start in starts]
    name = "words that share a core and are otherwise disjoint" if len(words) > 1 and core else "disjoint words"
    return Candidate.of_rows(name, d, rows_of(words, n), weight=w)


def _walsh(values: Array) -> Array:
    """Return the Walsh transform, half of the bits at a time, so that NumPy always adds long rows."""
    bits = len(values).bit_length() - 1
    for count in bits // 2, bits - bits // 2:
        values = np.ascontiguousarray(values.reshape(-1, 2**count).T)
        for bit in range(count):
            low, high = values.reshape(2**bit, 2, -1).swapaxes(0, 1)
            low += high
            high *= -2
            high += low
    return values.ravel()


def best_coset(basis: list[int], n: int, w: int) -> tuple[int, int]:
    """
    Return the largest number of words of weight ``w`` found in a coset, and a word of that coset.

    With few cosets all are counted at once, by MacWilliams' identity and the Walsh transform.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.constant_weight import best_coset
        sage: best_coset([int(0b1111)], int(4), int(2))[0]
        2
    """
    pivots = {row.bit_length() - 1: row for row in basis}
    free = [bit for bit in range(n) if bit not in pivots]
    if len(free) <= MAX_REDUNDANCY:
        checks = [1 << bit | sum((row >> bit & 1) << pivot for pivot, row in pivots.items()) for bit in free]
        krawtchouk = np.array(
            [sum((-1) ** j * comb(i, j) * comb(n - i, w - j) for j in range(w + 1)) for i in range(n + 1)]
        )
        counts = _walsh(krawtchouk[popcount(linear.span(limbs(checks, n)[0]))]) >> len(free)
        syndrome = int(counts.argmax())
        return int(counts[syndrome]), sum((syndrome >> i & 1) << bit for i, bit in enumerate(free))
    words, random = linear.span(limbs(basis, n)[0]), np.random.default_rng(0)
    tries = min(2000, SAMPLED_WORDS // len(words))
    leaders = [0] + [sum(1 << bit for bit in random.choice(n, i % w + 1, replace=False).tolist()) for i in range(tries)]
    return max((int(np.count_nonzero(popcount(words ^ np.uint64(leader)) == w)), leader) for leader in leaders)


def coset_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    """Yield a weight class from each linear code, punctured and shortened to length ``n``."""
    for code in classical_codes(2):
        if not (n <= code.length <= min(2 * n, 64) and d <= code.distance <= d + 4):
            continue
        fitted = code.fitted(n, d - 1)  # which is enough, since words of one weight are at even distances
        basis = binary_basis(fitted)
        if not basis or len(basis) > (MAX_DIMENSION if n - len(basis) <= MAX_REDUNDANCY else 22):
            continue
        size, leader = best_coset(basis, n, w)
        if size > MAX_WORDS:
            continue
        name = f"the words of weight {w} in {'a coset of ' if linear.reduced(leader, basis) else ''}{fitted.name}"
        yield Candidate.of_words(name, n, d, size, partial(linear.weight_class, basis, n, w, leader), w)


def _in_unary(code: Candidate) -> Candidate:
    """Write each letter as a single one among `q` points. An orthogonal array then becomes a transversal design."""
    q, w = code.q, code.length

    def build(limit: int) -> Array:
        return np.eye(q, dtype=np.uint8)[code.build(q * limit)[:limit]].reshape(-1, q * w)

    return Candidate(f"[{code.name}] over {q} letters, in unary", q * w, 2 * code.distance, code.size, build, weight=w)


def unary_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    """
    Yield the codes of length ``w`` over each alphabet that fits, down to the largest field.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.constant_weight import unary_candidates
        sage: [candidate.size for candidate in unary_candidates(128r, 12r, 8r)]
        [4096]
    """
    for q in range(n // w, 1, -1):
        yield _in_unary(quick_code(q, w, d // 2)).padded(0, n - q * w)
        if fields.prime_power(q):
            return


def _classical_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    yield _sunflower(n, d, w)
    if d == 2:
        yield from sum_candidates(n, d, w)
        return
    if n <= 64:
        yield from coset_candidates(n, d, w)
    yield from design_candidates(n, d, w)
    yield from sum_candidates(n, d, w)
    if d == 4:
        yield from partitioning_candidates(n, w, 1)
    yield from unary_candidates(n, d, w)
    for length in [length for length in PADDED_LENGTHS if length < n and (n - length <= 8 or length >= 32) and d > 4]:
        weight = max(min(w, length // 2), w - (n - length))
        for candidate in coset_candidates(length, d, weight) if d <= 2 * min(weight, length - weight) else ():
            yield candidate.padded(w - weight, n - length - (w - weight))


def _average_size(size: float, ones: int, zeros: int, n: int, w: int) -> float:
    """Return the words that are left on average by shortening to at most ``w`` ones and ``n - w`` zeros."""
    while ones > w:
        size, ones = size * ones / (ones + zeros), ones - 1
    while zeros > n - w:
        size, zeros = size * zeros / (ones + zeros), zeros - 1
    return size


def _neighbours(n: int, d: int, w: int) -> Iterator[tuple[float, int, Recipe]]:
    """Yield the size to expect from each recipe that is near enough, and the weight in which to take it."""
    for cell, recipe in shipped_recipes().items():
        if cell.w is not None and cell.d == d and cell != (n, d, w):
            length, _, weight = cell
            for ones in {weight, length - weight}:
                if max(ones - w, 0) + max(length - ones - (n - w), 0) <= REACH:
                    yield _average_size(recipe.size, ones, length - ones, n, w), ones, recipe


def neighbour_candidates(n: int, d: int, w: int, rival: int) -> Iterator[Candidate]:
    """Yield the most promising recipes of other cells, if they may give more than ``rival`` words."""
    for expected, ones, recipe in sorted(_neighbours(n, d, w), reverse=True)[:NEIGHBOURS]:
        if min(expected * LUCK, recipe.size) > rival:
            code = replace(recipe.candidate(), name=f"{recipe.name}, for {recipe.cell}")
            yield (code if ones == code.weight else code.complement()).fitted_to_weight(n, w)


def _plain_pieces() -> Iterator[Candidate]:
    for n in range(2, 17):
        for w in range(1, min(n // 2, 3) + 1):
            name, size = f"all words of length {n} and weight {w}", comb(n, w)
            yield Candidate.of_words(name, n, 2, size, partial(first_words, n, w, size), w)
    for order in range(4, MAX_LENGTH + 1, 4):
        yield from hadamard_designs(order)
    yield from (
        recipe.candidate() for recipe in shipped_recipes().values() if recipe.cell.w and recipe.size <= MAX_PIECE_WORDS
    )


@cache
def _pieces() -> list[Candidate]:
    """Return the codes to juxtapose, the largest first: the plain ones, their complements, and their repetitions."""
    pieces = [
        piece.repeated(copies)
        for plain in _plain_pieces()
        for piece in ([plain] if 2 * plain.weight == plain.length else [plain, plain.complement()])
        for copies in range(1, MAX_LENGTH // piece.length + 1)
    ]
    return sorted(pieces, key=lambda piece: (-piece.size, -piece.distance))


def juxtaposition_candidates(n: int, d: int, w: int, rival: int) -> Iterator[Candidate]:
    """
    Yield the best piece, or pair of pieces, that fits the cell, if it has more than ``rival`` words.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.constant_weight import juxtaposition_candidates
        sage: [candidate.size for candidate in juxtaposition_candidates(99r, 54r, 45r, 1r)]
        [11]
    """
    pieces = [piece for piece in _pieces() if piece.size > rival and piece.length - (n - w) <= piece.weight <= w]
    ones, zeros, distances = np.array([(p.weight, p.length - p.weight, p.distance) for p in pieces]).reshape(-1, 3).T
    for i, piece in enumerate(pieces):
        fits = (ones[:i] <= w - ones[i]) & (zeros[:i] <= n - w - zeros[i]) & (distances[:i] >= d - piece.distance)
        code = pieces[int(fits.argmax())].beside(piece) if piece.distance < d and fits.any() else piece
        if code.distance >= d:
            yield code.padded(w - code.weight, n - w - (code.length - code.weight))
            return


def word_pool(n: int, w: int) -> Array:
    """Return all words in order, or the first ones and as many random ones if there are too many; `n \\le 64`."""
    pool = np.array(first_words(n, w, POOL), dtype=np.uint64)
    if comb(n, w) <= POOL:
        return pool
    random = np.random.default_rng(0)
    drawn, missing = np.zeros(POOL // 2, dtype=np.uint64), np.full(POOL // 2, w)
    for bit in range(n - 1, -1, -1):
        chosen = random.integers(0, bit + 1, len(drawn)) < missing
        drawn |= chosen.astype(np.uint64) << np.uint64(bit)
        missing -= chosen
    return np.concatenate([pool, drawn])


def completed(seed: Sequence[int], pool: Array, d: int) -> list[int]:
    """
    Return ``seed`` with each word of the pool, in order, that is far enough from all before it.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.constant_weight import completed, word_pool
        sage: len(completed([], word_pool(int(16), int(4)), 4))
        140
    """
    words, work, position = list(seed), 0, 0
    while len(pool) and work < GREEDY_WORK:
        if position == len(words):
            words.append(int(pool[0]))
        work += len(pool) + 3000
        pool = pool[popcount(pool ^ np.uint64(words[position])) >= d]
        position += 1
    return words


def _greedily_improved(code: Candidate, d: int) -> Candidate:
    """Return a code that is built with more words added, or the lexicode if that is larger still."""
    n, w = code.length, code.weight
    pool = word_pool(n, w)
    extended, lexicode = completed(integers_of(code.build(code.size)), pool, d), completed([], pool, d)
    names = (
        f"{code.name}, with {len(extended) - code.size} more found greedily",
        "the lexicode" if len(pool) == comb(n, w) else "a greedy code that starts as the lexicode",
    )
    greedy = zip(names, (extended, lexicode), strict=True)
    return largest([code, *(Candidate.of_rows(name, d, rows_of(words, n), weight=w) for name, words in greedy)])


@lru_cache(maxsize=8)
def _largest(cell: Cell) -> Candidate:
    n, d, w = cell
    ceiling, limit, recipe = Johnson(d).bound((n, w)), checkable_size(n, d, w), shipped_recipes().get(cell)
    best = classical = largest(_classical_candidates(n, d, w), ceiling)
    for derived in (neighbour_candidates, juxtaposition_candidates):
        best = largest(chain([best], derived(n, d, w, max(best.size, recipe.size if recipe else 0))), ceiling)
    if recipe and recipe.size > best.size:
        return recipe.candidate()  # the search has completed it already
    code = best.with_rows(best.build(limit), limit)
    if n <= 64 and best.size < min(ceiling, 20_000):
        code = _greedily_improved(code, d)
    # Unlike a code that is derived from another cell, the recipe knows its group.
    return recipe.candidate() if recipe and recipe.size == code.size > classical.size else code


def constant_weight_code(n: int, d: int, w: int) -> Candidate:
    """Build the largest construction. A huge code is cut to what can be checked in seconds."""
    code = _largest(Cell(n, d, w).normalised())
    return code.complement() if 2 * w > n else code
