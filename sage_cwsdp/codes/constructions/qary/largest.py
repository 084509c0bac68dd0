"""Constructions for `A_q(n, d)`. Their sizes are compared first, and only the largest is built."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import count

import numpy as np

from ....model.arrays import Array
from ....parameters import MAX_LETTERS, QARY
from ...qary import fields
from ...qary.distances import cheapest_plan, is_coset
from ...qary.rows import rows_of
from ..recipes import Recipe, recipes_in
from ..unrestricted import LIMIT, LONG_LIMIT, largest_by_size
from . import hadamard, linear_codes, offers
from .offers import Offer, Parent, fitted, ready

MAX_HADAMARD_ORDER = 82
CHECKING_WORK = 10**9  # comparisons of two words, for a code that is not additive
QUICK_WORDS = 2**15  # so few are built just to learn how many there are


def _best(found: Iterable[Offer]) -> Offer:
    return max(found, key=lambda offer: offer.size)


def _limit(q: int, n: int) -> int:
    return LIMIT if q**n < 2**48 else LONG_LIMIT


def _recipe_rows(recipe: Recipe) -> Array:
    return rows_of(recipe.words(), recipe.cell.n, recipe.cell.q)


@cache
def _parents(q: int) -> list[Parent]:
    found = []
    if power := fields.prime_power(q):
        found += [Parent.of_linear(code, q) for code in linear_codes.classical_codes(q)]
        makers = {m: partial(hadamard.of_field, q, m) for m in (q * power[0] ** e for e in range(1, 6))}
        for m, make in (makers | ({2 * q: partial(hadamard.of_double_order, q)} if q % 2 else {})).items():
            if m <= MAX_HADAMARD_ORDER:
                found.append(Parent(f"a generalised Hadamard code of length {m}", m, q * m, m - m // q, make))
    for cell, recipe in recipes_in(QARY):
        if cell.q == q:
            found.append(
                Parent(recipe.name, cell.n, recipe.size, cell.d, partial(_recipe_rows, recipe), None, recipe.generators)
            )
    return found


def _all_words(q: int, n: int, limit: int) -> Array:
    return rows_of(range(q ** min(n, offers.digits_within(limit, q))), n, q)


def _with_check_letter(q: int, n: int, limit: int) -> Array:
    rows, total = _all_words(q, n - 1, limit), np.uint8(0)
    for column in rows.T:
        total = fields.addition(q)[total, column]
    return np.column_stack([rows, total])


def _fitting(parents: Iterable[Parent], q: int, n: int, d: int) -> Iterator[Offer]:
    return (fitted(parent, q, n, d) for parent in parents if parent.distance >= d)


@lru_cache(maxsize=4096)
def _from_one_code(q: int, n: int, d: int) -> Offer:
    """Return the largest construction whose size costs next to nothing to know."""
    if d > n or n == 0:
        return ready(np.zeros((1, n), dtype=np.uint8), "one word")
    if d <= 1:
        return Offer(q**n, "all words", partial(_all_words, q, n))
    repetition = ready(np.repeat(np.arange(q, dtype=np.uint8)[:, None], n, axis=1), "the repetition code")
    if d == n:
        return repetition
    if d == 2:
        return Offer(
            q ** (n - 1), "the words whose last letter is the sum of the others", partial(_with_check_letter, q, n)
        )
    measured = linear_codes.codes_to_measure(q, n, d) if fields.prime_power(q) else ()
    exact = [parent for parent in _parents(q) if parent.length == n and parent.linear]
    parents = [*exact, *(Parent.of_linear(code, q) for code in measured), *_parents(q)]
    return _best([repetition, *_fitting(parents, q, n, d)])


def _juxtapositions(q: int, n: int, d: int, to_beat: int) -> Iterator[Offer]:
    for parent in _parents(q):
        for copies in range(1, n // parent.length + 1 if parent.size > to_beat and parent.distance < d else 0):
            rest, missing = n - copies * parent.length, d - copies * parent.distance
            if missing <= rest and (not rest or q ** (rest - missing + 1) > to_beat):
                right = _from_one_code(q, rest, missing) if rest else None
                yield offers.side_by_side(fitted(parent, q, parent.length, parent.distance), copies, right)


def _from_other_alphabets(q: int, n: int, d: int, to_beat: int) -> Iterator[Offer]:
    if not fields.prime_power(q):
        part = next(m for m in range(2, q) if fields.prime_power(m) and q % m == 0 and np.gcd(m, q // m) == 1)
        yield offers.product(_largest(q // part, n, d), _largest(part, n, d), part)
        smaller = next(m for m in count(q, -1) if fields.prime_power(m))
        offer = _largest(smaller, n, d)
        yield Offer(offer.size, f"{offer.name}, on {smaller} of the letters", offer.rows)
    if q < MAX_LETTERS:
        larger = next(m for m in count(q + 1) if fields.prime_power(m))
        source = _from_one_code(larger, n, d) if fields.prime_power(q) else _largest(larger, n, d)
        offer = offers.with_fewer_letters(source, larger, q, n)
        if source.matrix:  # only so many of its messages are listed
            unlisted = max(0, offers.digits_within(source.size, larger) - offers.digits_within(_limit(q, n), q))
            if unlisted and offer.size // q**unlisted < min(to_beat, _limit(q, n) // larger):
                return
        worth_building = source.size <= QUICK_WORDS and 2 * offer.size > to_beat
        yield ready(offer.rows(LIMIT), offer.name) if worth_building else offer


@lru_cache(maxsize=64)
def _largest(q: int, n: int, d: int) -> Offer:
    if q == 2:
        binary = largest_by_size(n, d)
        return Offer(binary.size, binary.name, lambda limit: rows_of(binary.build()[:limit], n, 2))
    best = _from_one_code(q, n, d)
    if d > n or best.size >= q ** (n - max(d, 1) + 1):  # Singleton's bound
        return best
    if fields.prime_power(q):
        best = _best([best, *_fitting((Parent.of_linear(c, q) for c in linear_codes.bch_codes(q, n, d)), q, n, d)])
        if best.size < LIMIT:
            greedy = linear_codes.lexicode(q, n, d, n - 1 - offers.digits_within(best.size, q))
            best = _best([best, fitted(Parent.of_linear(greedy, q), q, n, d)])
    best = _best([best, *_juxtapositions(q, n, d, best.size)])
    return _best([best, *_from_other_alphabets(q, n, d, best.size)])


def qary_rows(q: int, n: int, d: int) -> tuple[Array, Offer]:
    """
    Return the words of the largest construction, and its offer. A huge code is cut, and its name then says so.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.qary.largest import qary_rows
        sage: rows, offer = qary_rows(3r, 10r, 5r)
        sage: len(rows), offer.name
        (243, 'the extended ternary Golay code, punctured once, shortened once')
    """
    best, limit = _largest(q, n, d), _limit(q, n)
    rows = best.rows(limit)[:limit]
    built = len(rows)
    if not is_coset(rows, q):
        while cheapest_plan(len(rows), n, max(d - 1, 0), 1 / q)[0] > CHECKING_WORK:
            rows = rows[: len(rows) // 2]
    if len(rows) < (size := max(built, best.size)):
        return rows, Offer(size, f"{best.name}, cut to {len(rows):,} of at least {size:,} words", best.rows)
    return rows, best
