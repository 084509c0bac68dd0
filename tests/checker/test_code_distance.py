"""The second checker's minimum distance: that each way to it is exact, and how much work it takes."""

import random
from itertools import combinations, product

import pytest

from cwsdp_check import distance
from cwsdp_check.distance import closest_pair
from cwsdp_check.translations import coset_leaders, letter_shifts


def apart(a, b):
    return sum(map(str.__ne__, a, b))


def random_word(rng, n, q):
    return "".join(chr(ord("0") + rng.randrange(q)) for _ in range(n))


def cosets(rng, n, q, leaders, generators):
    """Some random words, with all that some random translations make of them."""
    words = {random_word(rng, n, q) for _ in range(leaders)}
    for _ in range(generators):
        shifts = [letter_shifts(q)["0", letter] for letter in random_word(rng, n, q)]
        while new := {"".join(map(dict.get, shifts, word)) for word in words} - words:
            words |= new
    return sorted(words)


@pytest.mark.parametrize("q", [2, 3, 4, 6, 9, 256])
@pytest.mark.parametrize("grouping", [1, 500])
def test_against_all_pairs(monkeypatch, q, grouping):
    """If grouping counts as cheap, even small codes are grouped."""
    for name, value in {"GROUPING_PASSES": grouping, "TRIAL_PASSES": 1, "SAMPLING": 1}.items():
        monkeypatch.setattr(distance, name, value)
    rng = random.Random(q)
    for n, (leaders, generators), strays in product([1, 4, 9, 16], [(2, 0), (70, 0), (1, 2), (5, 1)], [0, 1]):
        words = sorted({*cosets(rng, n, q, leaders, generators), *cosets(rng, n, q, strays, 0)})
        if len(words) > 1:
            least, a, b = closest_pair(words, q)
            assert least == apart(a, b) == min(apart(*pair) for pair in combinations(words, 2))
            assert a in words and b in words


def test_long_words():
    assert closest_pair(["0" * 300, "1" * 300], 2)[0] == 300


def test_every_close_pair_agrees_on_a_key():
    keys = distance.cheapest_keys([format(x, "012b") for x in range(0, 2**12, 13)], 3, 10**6)
    assert keys and all(any(set(key).isdisjoint(three) for key in keys) for three in combinations(range(12), 3))


@pytest.mark.parametrize(("q", "generators"), [(2, 9), (3, 5), (4, 8), (6, 3), (9, 5)])
@pytest.mark.parametrize("leaders", [1, 5])
def test_one_leader_for_each_coset(q, generators, leaders):
    rng = random.Random(q)
    words = cosets(rng, 24, q, leaders, generators)
    rng.shuffle(words)
    assert len(coset_leaders(words, q)) == leaders


@pytest.mark.parametrize(("permuted", "most"), [(False, 1), (True, 1500)])
def test_a_large_code_takes_few_passes(monkeypatch, permuted, most):
    """A code of 5^6 words with two check letters is linear, until the letters of each coordinate are permuted."""
    passes, least_count, rng = [], distance.least_count, random.Random(1)
    monkeypatch.setattr(distance, "least_count", lambda *sets: passes.append(1) or least_count(*sets))
    names = [rng.sample("01234", 5) if permuted else "01234" for _ in range(8)]
    rows = ((*x, sum(x) % 5, (x[0] + 2 * x[1]) % 5) for x in product(range(5), repeat=6))
    words = ["".join(name[x] for name, x in zip(names, row, strict=True)) for row in rows]
    assert closest_pair(words, 5)[0] == 2 and len(passes) <= most


def test_the_two_ends_of_the_largest_group_are_compared(monkeypatch):
    for name, value in {"GROUPING_PASSES": 1, "TRIAL_PASSES": 1, "cheapest_keys": lambda *_: [[0]]}.items():
        monkeypatch.setattr(distance, name, value)
    words = ["0000", "0011", "0100", *(letter * 4 for letter in "23456789")]
    assert closest_pair(words, 10) == (1, "0000", "0100")
