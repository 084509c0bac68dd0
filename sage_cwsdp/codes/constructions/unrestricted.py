"""Constructions for `A(n, d)`. Their sizes are compared first, and only the largest is built."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import islice, product
from typing import NamedTuple

from ...parameters import UNRESTRICTED
from . import nonlinear
from .candidate import Candidate, ready
from .linear_codes import LINEAR_CODES, LinearCode, lexicode_rows, shortened_rows, span
from .names import cut_down, padded
from .recipes import recipes_in

LIMIT = 2**20  # the most words that are built; a power of two, so that a cut linear code is linear and quick to check
LONG_LIMIT = 2**18  # for words of more than 32 points, which are slower to check
CONFERENCE_ORDERS = (9, 17, 25, 29, 37, 41, 49, 53, 61, 73, 81, 89, 97, 101, 109, 113, 121, 125)
MAX_HADAMARD_ORDER = 132


class Parent(NamedTuple):
    """A code of even distance; ``fit(punctured, n)`` punctures it, and shortens it to length ``n``."""

    name: str
    length: int
    size: int
    distance: int
    fit: Callable[[int, int], Sequence[int]]


def _fit_linear(code: LinearCode, punctured: int, n: int) -> list[int]:
    return span(shortened_rows(code, punctured, n), LIMIT)


def _listed(name: str, length: int, size: int, distance: int, make: Callable[[], Sequence[int]]) -> Parent:
    def fit(punctured: int, n: int) -> list[int]:
        words = [word >> punctured for word in make()]
        for bit in range(length - punctured - 1, n - 1, -1):
            halves = ([word & (2**bit - 1) for word in words if word >> bit == value] for value in (0, 1))
            words = max(halves, key=len)
        return words

    return Parent(name, length, size, distance, fit)


@cache
def _parents() -> list[Parent]:
    tailed = "construction X on the Nordstrom-Robinson code"
    return [
        *(
            Parent(f"{c.name} of length {c.length}", c.length, 2**c.dimension, c.distance, partial(_fit_linear, c))
            for c in LINEAR_CODES
        ),
        _listed("Best's code", 10, 40, 4, nonlinear.best_code_of_length_ten),
        _listed("Julin's code", 12, 144, 4, nonlinear.julin),
        _listed("the Nordstrom-Robinson code", 16, 256, 6, partial(nonlinear.kerdock, 3)),
        _listed("the Kerdock code of length 64", 64, 4096, 28, partial(nonlinear.kerdock, 5)),
        _listed(tailed, 20, 2048, 6, nonlinear.tailed_nordstrom_robinson),
        *(
            _listed(f"a Hadamard code of length {n}", n, 2 * n, n // 2, partial(nonlinear.hadamard, n))
            for n in range(4, MAX_HADAMARD_ORDER + 1, 4)
        ),
        *(
            _listed(f"the conference matrix code of length {q}", q, 2 * q + 2, q // 2, partial(nonlinear.conference, q))
            for q in CONFERENCE_ORDERS
        ),
        *(_listed(recipe.name, cell.n, recipe.size, cell.d, recipe.words) for cell, recipe in recipes_in(UNRESTRICTED)),
    ]


def _descendants(n: int, d: int) -> Iterator[Candidate]:
    """Offer each parent, punctured and then shortened or padded. A size is a least one: shortening may keep more."""
    for parent in _parents():
        if parent.distance >= d:
            punctured = min(max(parent.length - n, 0), parent.distance - d)
            shortened = max(parent.length - punctured - n, 0)
            name = padded(cut_down(parent.name, punctured, shortened), 0, n - parent.length)
            yield Candidate(-(-parent.size >> shortened), name, partial(parent.fit, punctured, n))


def _plotkin_sum(n: int, d: int) -> Candidate:
    """Offer the words `(u | u + v)`, where `u` is from a code of distance `d/2` and `v` from one of distance `d`."""
    left, right = n // 2, n - n // 2
    first, second = largest_by_size(left, d // 2), largest_by_size(right, d)

    def build() -> list[int]:
        pairs = islice(product(second.build(), first.build()), LIMIT)
        return [u << right | u ^ v for v, u in pairs]

    return Candidate(first.size * second.size, f"(u|u+v), with u in [{first.name}] and v in [{second.name}]", build)


def _side_by_side(left: Candidate, right: Candidate, right_length: int) -> Candidate:
    return Candidate(
        min(left.size, right.size),
        f"[{left.name}] beside [{right.name}]",
        lambda: [u << right_length | v for u, v in zip(left.build(), right.build(), strict=False)],
    )


def _punctured(even: Candidate) -> Candidate:
    return Candidate(even.size, f"{even.name}, without its last point", lambda: [word >> 1 for word in even.build()])


@cache
def largest_by_size(n: int, d: int) -> Candidate:
    """Return the largest construction whose size costs nothing to know."""
    if d > n or n == 0:
        return ready([0], "one word")
    if d <= 1:
        return Candidate(2**n, "all words", lambda: range(min(2**n, LIMIT)))
    if d == 2:
        return Candidate(2 ** (n - 1), "the words of even weight", partial(span, [3 << i for i in range(n - 1)], LIMIT))
    if 3 * d > 2 * n:
        return ready([0, 2**n - 1], "the repetition code")
    if d % 2:
        punctured = _punctured(largest_by_size(n + 1, d + 1))
        return max([*_descendants(n, d), punctured], key=lambda candidate: candidate.size)
    candidates = [*_descendants(n, d), _plotkin_sum(n, d)]
    if n < 2 * d:
        name = "Levenshtein's juxtaposition of Hadamard codes"
        candidates.append(Candidate(2 * (d // (2 * d - n)), name, partial(nonlinear.levenshtein, n, d)))
    return max(candidates, key=lambda candidate: candidate.size)


def _candidates(n: int, d: int) -> Iterator[Candidate]:
    yield (largest := largest_by_size(n, d))
    if largest.size >= LIMIT or n <= 2 * d or d <= 2:  # it is cut anyway, or optimal
        return
    rows = lexicode_rows(n, d)
    yield Candidate(2 ** len(rows), "the lexicode", partial(span, rows, LIMIT))
    for parent in _parents():
        if parent.length < n and parent.distance < d and parent.size > largest.size:
            rest = n - parent.length
            yield _side_by_side(
                largest_by_size(parent.length, parent.distance), largest_by_size(rest, d - parent.distance), rest
            )


def unrestricted_words(n: int, d: int) -> tuple[Sequence[int], str]:
    """
    Return the words of the largest construction, and its name.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.unrestricted import unrestricted_words
        sage: words, name = unrestricted_words(int(20), int(8))
        sage: len(words), name
        (256, 'the extended Golay code of length 24, shortened 4 times')
    """
    best = max(_candidates(n, d), key=lambda candidate: candidate.size)
    words = best.build()[: LIMIT if n <= 32 else LONG_LIMIT]
    if len(words) < best.size:
        return words, f"{best.name}, cut to the first {len(words):,} of {best.size:,} words"
    return words, best.name
