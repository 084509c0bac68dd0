"""Constructions for `A(n, d, w)`. Their sizes are compared first, and only the largest is built."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import comb

from ...model.johnson import Johnson
from ...parameters import Parameters
from ..words import MAX_SHADOWS, MAX_WORDS, from_support
from . import greedy
from .candidate import Candidate, ready, with_points
from .cosets import coset_candidates
from .designs import design_candidates
from .juxtaposition import juxtaposition_candidates
from .neighbours import neighbour_candidates
from .partitioning import partitioning_candidates
from .polynomials import polynomial_candidates
from .recipes import shipped_recipes
from .sums import sum_candidates

COMPARABLE_WORDS = 60_000  # all pairs of this many words are compared in about two seconds
PADDED_LENGTHS = (16, 18, 24, 32, 48, 64)  # lengths with good linear codes, from which longer cells borrow


def checkable_size(n: int, d: int, w: int) -> int:
    """Return the size up to which a code can be checked word by word in seconds."""
    by_sorting = min(MAX_WORDS, MAX_SHADOWS // comb(w, d // 2 - 1)) if n <= 64 and d <= 2 * w else 0
    return max(COMPARABLE_WORDS, by_sorting)


def _sunflower(n: int, d: int, w: int) -> Candidate:
    petal = min(d // 2, w)
    core = range(w - petal)
    starts = range(len(core), n - petal + 1, petal) if d <= 2 * w else [0]
    words = [from_support([*core, *range(start, start + petal)], n) for start in starts]
    return ready(
        words, "words that share a core and are otherwise disjoint" if len(words) > 1 and core else "disjoint words"
    )


def _classical_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    yield _sunflower(n, d, w)
    if d == 2:
        yield from sum_candidates(n, d, w, checkable_size(n, d, w))
        return
    if n <= 64:
        yield from coset_candidates(n, d, w)
    yield from design_candidates(n, d, w)
    yield from sum_candidates(n, d, w, checkable_size(n, d, w))
    if d == 4:
        yield from partitioning_candidates(n, w, checkable_size(n, d, w))
    yield from polynomial_candidates(n, d, w, checkable_size(n, d, w))
    for length in [length for length in PADDED_LENGTHS if length < n and (n - length <= 8 or length >= 32) and d > 4]:
        weight = max(min(w, length // 2), w - (n - length))
        for candidate in coset_candidates(length, d, weight) if d <= 2 * min(weight, length - weight) else ():
            yield with_points(candidate, length, w - weight, n - length - (w - weight))


def _largest(best: Candidate, candidates: Iterable[Candidate], ceiling: int) -> Candidate:
    """Return the first of the largest candidates, without looking past one that reaches the ceiling."""
    remaining = iter(candidates)
    while best.size < ceiling and (candidate := next(remaining, None)):
        best = max(best, candidate, key=lambda offer: offer.size)
    return best


@lru_cache(maxsize=8)
def _best_words(parameters: Parameters) -> tuple[list[int], str]:
    n, d, w = parameters
    ceiling, limit = Johnson(d).bound((n, w)), checkable_size(n, d, w)
    best = _largest(Candidate(0, "", list), _classical_candidates(n, d, w), ceiling)
    recipe = shipped_recipes().get(parameters)
    for derived in (neighbour_candidates, juxtaposition_candidates):
        best = _largest(best, derived(n, d, w, max(best.size, recipe.size if recipe else 0)), ceiling)
    if recipe and recipe.size > best.size:
        return recipe.words(), recipe.name  # the search has completed it already
    words, name = list(best.build())[:limit], best.name
    if len(words) < best.size:
        name = f"{name}, cut to the first {len(words):,} of {best.size:,} words"
    if n <= 64 and best.size < min(ceiling, 20_000):
        pool = greedy.word_pool(n, w)
        extended, lexicode = greedy.completed(words, pool, d), greedy.completed([], pool, d)
        if len(lexicode) > len(extended):
            return lexicode, "the lexicode" if len(pool) == comb(n, w) else "a greedy code that starts as the lexicode"
        if len(extended) > len(words):
            return extended, f"{name}, with {len(extended) - len(words)} more found greedily"
    return words, name


def constant_weight_words(n: int, d: int, w: int) -> tuple[list[int], str]:
    """Return the words of the largest construction, and its name."""
    words, name = _best_words(Parameters(n, d, w).normalised())
    return ([word ^ (2**n - 1) for word in words], f"the complement of {name}") if 2 * w > n else (words, name)
