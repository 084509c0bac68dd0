import pickle
import random
from collections import Counter
from itertools import combinations, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, CyclicPermutationGroup, Partitions, Primes, codes, graphs, matrix

from sage_cwsdp import BinaryCode, ConstantWeightCode, InvalidCode
from sage_cwsdp.codes import close_pairs, equivalence, linear, words

STRINGS = ["0000", "1100", "0111"]
ROWS = [[int(bit) for bit in string] for string in STRINGS]


@pytest.mark.parametrize(
    "source", [STRINGS, ROWS, matrix(GF(2), ROWS), [0, 12, 7], [set(), {1, 2}, {2, 3, 4}], BinaryCode(STRINGS)]
)
def test_sources(source):
    code = BinaryCode(source, construction="mine")
    assert list(code) == STRINGS
    assert repr(pickle.loads(pickle.dumps(code))) == "Binary code of 3 words with n = 4, d = 2: mine"


def test_linear_codes_and_operations():
    golay = BinaryCode(codes.GolayCode(GF(2)))
    assert golay.distance_distribution() == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
    assert golay.punctured().minimum_distance() == 7 and golay.punctured().extended() == golay
    assert (len(golay.shortened(3, 1)), golay.shortened().length()) == (2048, 23)
    assert golay.weight_class(8) == ConstantWeightCode.from_linear_code(codes.GolayCode(GF(2)), 8)
    assert len(BinaryCode.from_orbits(CyclicPermutationGroup(7), ["0000000", {1, 2, 4}])) == 8
    assert list(BinaryCode(["00", "01"]).punctured()) == ["0"]
    for fault, message in [
        (lambda: golay.weight_class(5), "no words.*weight 5"),
        (lambda: golay.punctured(24), "less than the length"),
        (lambda: BinaryCode(codes.HammingCode(GF(2), 5)), r"2\^26 words"),
        (lambda: BinaryCode(codes.HammingCode(GF(3), 2)), "must be binary"),
        (lambda: BinaryCode(codes.HammingCode(GF(2), 3), n=8), "length 7, but n = 8"),
    ]:
        with pytest.raises(ValueError, match=message):
            fault()


@given(st.integers(3, 140), st.integers(2, 20), st.integers(0, 3), st.booleans(), st.integers(0, 999))
def test_every_method_against_brute_force(n, cosets, dimension, even, seed):
    draw = random.Random(seed)
    kernel = linear.all_words([draw.getrandbits(n) for _ in range(dimension)])
    leaders = [0, 1] if seed % 5 == 0 else [2**n - 1, 0]
    leaders += [draw.getrandbits(n) for _ in range(cosets)]
    leaders.append(leaders[-1] ^ sum(1 << bit for bit in draw.sample(range(n), draw.randint(1, 3))))
    code = BinaryCode(list({leader ^ word for leader in leaders for word in kernel}), n)
    integers, n = (code.extended().integers(), n + 1) if even else (code.integers(), n)
    counts = Counter((a ^ b).bit_count() for a, b in combinations(integers, 2))
    for few_words, sort_cost in [(10**6, 30), (1, 30), (1, 1e-6)]:  # all pairs, cosets, masks
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(close_pairs, "FEW_WORDS", few_words)
            patch.setattr(close_pairs, "SORT_COST", sort_cost)
            patch.setattr(close_pairs, "MAX_COVER_RADIUS", 5)
            assert close_pairs.distance_counts(integers, n) == counts
            assert BinaryCode(integers, n).minimum_distance() == min(counts)
            assert close_pairs.closest_pair(integers, n, min(counts)) is None
            i, j = close_pairs.closest_pair(integers, n, min(counts) + 1)
            assert (integers[i] ^ integers[j]).bit_count() == min(counts)


@pytest.mark.parametrize("radius", [1, 2, 3, 4])
def test_some_mask_misses_any_few_bits(radius):
    masks = close_pairs.covering_masks(range(14), radius)
    for bits in combinations(range(14), radius):
        assert any(not mask & sum(1 << bit for bit in bits) for mask in masks)


@pytest.mark.parametrize("flips", [1, 2, 3])
def test_one_close_pair_in_a_large_code(flips):
    good = BinaryCode(codes.HammingCode(GF(2), 4)).extended().integers()
    good = [word << 16 | word ^ other for word in good[:-1] for other in (0, 255, 255 << 8, 2**16 - 1)]
    assert BinaryCode(good, 32).minimum_distance() == 8
    with pytest.raises(InvalidCode, match=f"word {len(good) + 1} .* at distance {flips},"):
        BinaryCode([*good, good[-1] ^ (2**flips - 1)], 32, d=4)


@given(st.integers(1, 4), st.integers(1, 5), st.integers(0, 999))
def test_equivalence_against_brute_force(n, size, seed):
    draw = random.Random(seed)
    one, other = (BinaryCode(draw.sample(range(2**n), min(size, 2**n)), n) for _ in range(2))

    def permuted(code):
        return [BinaryCode(["".join(word[i] for i in order) for word in code]) for order in permutations(range(n))]

    assert one.is_equivalent(other) == any(other.translated(x) in permuted(one) for x in range(2**n))
    w = draw.randint(0, n)
    pool = [word for word in range(2**n) if word.bit_count() == w]
    one, other = (ConstantWeightCode(draw.sample(pool, min(size, len(pool))), n) for _ in range(2))
    assert one.is_equivalent(other) == (other in permuted(one))


def test_the_two_notions_of_equivalence_differ():
    star, triangle = ["1100", "1010", "1001"], ["1100", "0110", "1010"]
    assert BinaryCode(star).is_equivalent(triangle) and not ConstantWeightCode(star).is_equivalent(triangle)


@given(st.integers(2, 9), st.integers(1, 4), st.integers(0, 999))
def test_cosets_of_linear_codes_agree_with_their_graphs(n, dimension, seed):
    draw = random.Random(seed)
    one, other = (BinaryCode(linear.all_words([draw.getrandbits(n) for _ in range(dimension)]), n) for _ in range(2))
    assert one.is_equivalent([word[::-1] for word in one.translated(draw.getrandbits(n))])
    assert one.is_equivalent(other) == equivalence.have_isomorphic_graphs(one._rows, other._rows, 2, True)


@pytest.mark.parametrize(
    "thing",
    [graphs.PetersenGraph(), graphs.CubeGraph(3), CyclicPermutationGroup(3), GF(7), Primes(), Partitions(4), None,
     Partitions(4)[1], GF(2)["x"].gen() + 1, codes.HammingCode, {0: 1, 1: 2}, [object()], "0110", len],
    ids=lambda thing: type(thing).__name__,
)  # fmt: skip
def test_what_is_no_code_is_refused_by_the_argument_s_name(thing):
    for call, argument in [
        (BinaryCode, "words"),
        (ConstantWeightCode, "words"),
        (BinaryCode(STRINGS).is_equivalent, "other"),
        (ConstantWeightCode(["10"]).is_equivalent, "other"),
        (BinaryCode.from_parity_check_matrix, "matrix"),
        (lambda code: ConstantWeightCode.from_linear_code(code, 2), "code"),
    ]:
        with pytest.raises((TypeError, ValueError), match=f"^{argument} must be") as refusal:
            call(thing)
        assert not isinstance(refusal.value, InvalidCode)  # which check would report as a verdict


@given(st.integers(1, 9), st.integers(1, 6), st.integers(0, 999))
def test_parity_checks_against_brute_force(n, count, seed):
    draw = random.Random(seed)
    rows = [draw.getrandbits(n) for _ in range(count)]
    expected = [word for word in range(2**n) if not any((word & row).bit_count() % 2 for row in rows)]
    checks = matrix(GF(2), [list(map(int, words.text(row, n))) for row in rows])
    assert BinaryCode.from_parity_check_matrix(checks) == BinaryCode(expected, n)
