"""Constructions for `A_q(n, d)`, with `A(n, d)` as the case `q = 2`."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import count
from math import gcd

import numpy as np

from ...cell import MAX_LETTERS
from ...model.arrays import Array
from ...support.lazy_sage import sage
from .. import fields
from ..distances import cheapest_plan, is_coset
from . import linear_codes, nonlinear
from .candidate import Candidate, digits_within, largest
from .orthogonal_arrays import array_codes
from .recipes import recipes_of

LIMIT = 2**20  # the most words that are built; a power of two, so that a cut binary linear code is linear
LONG_LIMIT = 2**18  # for long words, which are slower to check
CHECKING_WORK = 10**9  # comparisons of two words, for a code on more than two letters that is not additive
QUICK_WORDS = 2**15  # so few are built just to learn how many there are


def _limit(q: int, n: int) -> int:
    return LIMIT if (n <= 32 if q == 2 else q**n < 2**48) else LONG_LIMIT


@cache
def _known_codes(q: int) -> list[Candidate]:
    """Return the codes that have one length and distance each."""
    return [
        *(linear_codes.classical_codes(q) if fields.prime_power(q) else ()),
        *(nonlinear.nonlinear_codes() if q == 2 else array_codes(q)),
        *(recipe.candidate() for cell, recipe in recipes_of(q).items() if cell.q == q and cell.w is cell.gc is None),
    ]


def _fitting(codes: Iterable[Candidate], n: int, d: int) -> Iterator[Candidate]:
    return (code.fitted(n, d) for code in codes if code.distance >= d)


def _all_words(q: int, n: int, limit: int) -> Array:
    free = min(n, digits_within(limit, q))
    return np.pad(np.indices((q,) * free, dtype=np.uint8).reshape(free, q**free).T, ((0, 0), (n - free, 0)))


def _with_check_letter(q: int, n: int, limit: int) -> Array:
    rows, total = _all_words(q, n - 1, limit), np.uint8(0)
    for column in rows.T:
        total = fields.addition(q)[total, column]
    return np.column_stack([rows, total])


def _plotkin_sum(n: int, d: int) -> Candidate:
    """Return the words `(u | u + v)`, where `u` is from a code of distance `d/2` and `v` from one of distance `d`."""
    first, second = quick_code(2, n // 2, d // 2), quick_code(2, n - n // 2, d)

    def build(limit: int) -> Array:
        u = first.build(limit)[:limit]
        v = second.build(2 * (needed := -(-limit // len(u))))[:needed]
        doubled = np.hstack([u, np.pad(u, ((0, 0), (n % 2, 0)))])
        return (np.pad(v, ((0, 0), (n // 2, 0)))[:, None] ^ doubled).reshape(-1, n)

    name = f"(u|u+v), with u in [{first.name}] and v in [{second.name}]"
    return Candidate(name, n, d, first.size * second.size, build)


def _binary_codes(n: int, d: int) -> Iterator[Candidate]:
    if d % 2:
        yield quick_code(2, n + 1, d + 1)
        return
    yield _plotkin_sum(n, d)
    if n < 2 * d:
        name = "Levenshtein's juxtaposition of Hadamard codes"
        yield Candidate.of_words(name, n, d, 2 * (d // (2 * d - n)), partial(nonlinear.levenshtein, n, d))


@lru_cache(maxsize=8192)
def quick_code(q: int, n: int, d: int) -> Candidate:
    """Return the largest construction whose size costs next to nothing to know."""
    if d > n or n == 0:
        return Candidate.of_rows("one word", d, np.zeros((1, n), dtype=np.uint8), q)
    if d <= 1:
        return Candidate("all words", n, 1, q**n, partial(_all_words, q, n), q)
    repetition = Candidate.of_rows("the repetition code", n, np.arange(q, dtype=np.uint8)[:, None].repeat(n, axis=1), q)
    if d == n or (q == 2 and 3 * d > 2 * n):
        return repetition
    if d == 2:
        name = "the words of even weight" if q == 2 else "the words whose last letter is the sum of the others"
        return Candidate(name, n, 2, q ** (n - 1), partial(_with_check_letter, q, n), q)
    if q == 2:
        return largest(_fitting([*_known_codes(2), *_binary_codes(n, d)], n, d))
    exact = [code for code in _known_codes(q) if code.length == n and code.matrix]  # which have the better names
    measured = linear_codes.codes_to_measure(q, n, d) if fields.prime_power(q) else ()
    return largest(_fitting([repetition, *exact, *measured, *_known_codes(q)], n, d))


def _juxtapositions(q: int, n: int, d: int, rival: int) -> Iterator[Candidate]:
    """Yield copies of a known code, followed by the best code for the length and the distance that they leave."""
    shortened = [code.fitted(code.length - 1, code.distance) for code in _known_codes(q) if code.resolvable]
    for code in (*_known_codes(q), *shortened):
        for copies in range(1, n // code.length + 1 if code.size > rival and code.distance < d else 0):
            rest, missing = n - copies * code.length, d - copies * code.distance
            by_runs = code.resolvable and copies * code.length >= d
            if missing <= 0:
                yield code.repeated(copies).padded(0, rest)
            elif missing <= rest and q ** (rest - missing + 1 + by_runs) > rival:
                head = code if by_runs else quick_code(q, code.length, code.distance)
                yield head.repeated(copies).beside(quick_code(q, rest, missing), by_runs)


def _product(first: Candidate, second: Candidate) -> Candidate:
    """Return the code whose letters are pairs: one from a word of the first code, and one from a word of the second."""

    def build(limit: int) -> Array:
        inner = second.build(limit)[:limit]
        outer = first.build(limit // len(inner))[: limit // len(inner)]
        return (outer[:, None] * np.uint8(second.q) + inner).reshape(-1, first.length)

    name, distance = f"the product of [{first.name}] and [{second.name}]", min(first.distance, second.distance)
    return Candidate(name, first.length, distance, first.size * second.size, build, first.q * second.q)


def _with_fewer_letters(code: Candidate, q: int) -> Candidate:
    """Return the words that have one of the ``q`` commonest letters at each point, of a code on more letters."""
    n = code.length

    def promising_rows(limit: int) -> Array:
        if code.matrix is None:
            return code.build(limit).copy()
        rows, times = np.zeros((1, n), dtype=np.uint8), fields.multiplication(sage.GF(code.q))
        for row in fields.array_of(code.matrix())[::-1][: digits_within(limit, q)]:  # q letters at each pivot
            rows = fields.addition(code.q)[times[:q, row][:, None], rows].reshape(-1, n)
        return rows

    def build(limit: int) -> Array:
        kept = promising_rows(limit)
        for point in range(n):
            ranks = np.argsort(np.argsort(-np.bincount(kept[:, point], minlength=code.q), kind="stable"))
            kept[:, point] = ranks[kept[:, point]]
            kept = kept[kept[:, point] < q]
        return kept

    name = f"the words on {q} of the {code.q} letters in [{code.name}]"
    return Candidate(name, n, code.distance, -(-code.size * q**n // code.q**n), build, q)


def _source(q: int, n: int, d: int) -> Candidate:
    """Return a code for another alphabet to borrow. Only a field borrows in turn, so that this ends."""
    return (_largest if fields.prime_power(q) else _own_letters)(q, n, d)


def _from_smaller_alphabets(q: int, n: int, d: int) -> Iterator[Candidate]:
    """Yield codes for a ``q`` that is no prime power, from its factors and from each alphabet down to a field."""
    part = next(m for m in range(2, q) if fields.prime_power(m) and q % m == 0 and gcd(m, q // m) == 1)
    yield _product(_largest(q // part, n, d), _largest(part, n, d))
    for m in count(q - 1, -1):
        code = _source(m, n, d)
        yield Candidate(f"{code.name}, on {m} of the letters", n, d, code.size, code.build, q)
        if fields.prime_power(m):
            return


def _from_larger_alphabets(q: int, n: int, d: int, rival: int) -> Iterator[Candidate]:
    """Yield parts of the codes on each larger alphabet, up to the next field."""
    limit = _limit(q, n)
    for m in range(q + 1, MAX_LETTERS + 1):
        source = quick_code(m, n, d) if fields.prime_power(q) else _source(m, n, d)
        code = _with_fewer_letters(source, q)
        # Of a linear code, only so many messages are listed.
        unlisted = max(0, digits_within(source.size, m) - digits_within(limit, q)) if source.matrix else 0
        if not unlisted or code.size // q**unlisted >= min(rival, limit // m):
            yield (
                code.with_rows(code.build(LIMIT), LIMIT)
                if source.size <= QUICK_WORDS and 2 * code.size > rival
                else code
            )
        if fields.prime_power(m):
            return


def _is_optimal(code: Candidate, d: int) -> bool:
    """Tell whether a code meets Singleton's bound, or is from the range in which Levenshtein's meets Plotkin's."""
    q, n = code.q, code.length
    return d > n or code.size >= q ** (n - max(d, 1) + 1) or (q == 2 and n <= 2 * d)


@lru_cache(maxsize=256)
def _own_letters(q: int, n: int, d: int) -> Candidate:
    """Return the largest construction that uses no other alphabet."""
    best = quick_code(q, n, d)
    if _is_optimal(best, d):
        return best
    if fields.prime_power(q):
        best = largest([best, *_fitting(linear_codes.bch_codes(q, n, d), n, d)])
        if best.size < LIMIT:
            best = largest([best, linear_codes.lexicode(q, n, d, n - 1 - digits_within(best.size, q)).fitted(n, d)])
    return largest([best, *_juxtapositions(q, n, d, best.size)])


@lru_cache(maxsize=64)
def _largest(q: int, n: int, d: int) -> Candidate:
    best = _own_letters(q, n, d)
    if q == 2 or _is_optimal(best, d):
        return best
    smaller = () if fields.prime_power(q) else _from_smaller_alphabets(q, n, d)
    return largest([best, *smaller, *_from_larger_alphabets(q, n, d, best.size)])


def checkable(code: Candidate, d: int, agreement: float | None) -> Candidate:
    """Build a code, and cut it to what can be checked in seconds if two words agree at this share of the points."""
    rows = code.build(limit := _limit(code.q, code.length))
    kept = min(len(rows), limit)
    if agreement and not is_coset(rows[:kept], code.q):
        while cheapest_plan(kept, code.length, max(d - 1, 0), agreement)[0] > CHECKING_WORK:
            kept //= 2
    return code.with_rows(rows, kept)


def unrestricted_code(q: int, n: int, d: int) -> Candidate:
    """
    Build the largest construction. A huge code is cut to what can be checked in seconds.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.unrestricted import unrestricted_code
        sage: code = unrestricted_code(3r, 10r, 5r)
        sage: code.size, code.name
        (243, 'the extended ternary Golay code, punctured once, shortened once')
    """
    return checkable(_largest(q, n, d), d, 1 / q if q > 2 else None)
