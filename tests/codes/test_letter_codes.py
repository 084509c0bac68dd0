import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, Infinity, Zmod, codes, latex, matrix, vector

from sage_cwsdp import BinaryCode, Code, CodeBound, CWBound, InvalidCode
from sage_cwsdp.codes import distances, fields
from sage_cwsdp.codes.words import integers_of, rows_of

SEEDS = st.integers(0, 10**6)


def all_distances(rows):
    return (rows[:, None] != rows).sum(axis=2)[np.triu_indices(len(rows), 1)]


@pytest.mark.parametrize(
    "words",
    [
        ["0123", "1032"],
        ["ACGT", "catg"],
        ["ACGU", "CAUG"],
        ["0 1 2 3", "1,0,3,2"],
        ["AC GT", "CA TG"],
        ["1234", "2143"],
        ["abcd", "badc"],
        [b"ACGT", b"CATG"],
        [[0, 1, 2, 3], (1, 0, 3, 2)],
        [list("ACGT"), list("CATG")],
        {"one": "ACGT", "two": "CATG"},
        np.array([[0, 1, 2, 3], [1, 0, 3, 2]]),
        np.array([[0.0, 1, 2, 3], [1, 0, 3, 2]]),
        np.array(["ACGT", "CATG"]),
        matrix([[0, 1, 2, 3], [1, 0, 3, 2]]),
        matrix(Zmod(4), [[0, 1, 2, 3], [1, 0, 3, 2]]),
        [vector(map(GF(4).from_integer, word)) for word in ([0, 1, 2, 3], [1, 0, 3, 2])],
    ],
)
def test_every_notation_gives_the_same_code(words):
    code = Code(words)
    assert code.q == 4 and code.array().tolist() == [[0, 1, 2, 3], [1, 0, 3, 2]] and code == Code(words, q=4)


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        (["ACGT", "ACGN"], {}, "word 2: ACGN has 'N', which stands for several bases"),
        (["ACGA", "CCGN"], {"q": 4}, "word 2: CCGN has 'N'"),
        (["ACGT", "ACGU"], {}, "T and U both occur"),
        (["ACGT", "acgu"], {"q": 4}, r"word 2 \(ACGT\) repeats word 1"),
        (["012", "013"], {"q": 3}, "word 2: 013 has '3', which is not among the 3 letters 0 to 2"),
        (["012", "O12", "111"], {}, "word 2: O12 has 'O'"),
        (["01", "012", "120"], {}, "word 1: 01 has length 2, but word 2 has length 3"),
        (["012"], {"n": 4}, "has length 3, but n = 4"),
        (["ab", "AB"], {}, "upper and lower case could be"),
        (["10 11", "12 21"], {}, r"could be 2 numbers \(q=22\), or 4 digits \(q=3\)"),
        ([[0, 1.5], [1, 2]], {}, "has '1.5'"),
        ([[0, 1], 5], {}, "word 2 must be a string or a sequence of letters"),
        ([vector(GF(3), [0, 1]), vector(GF(5), [0, 4])], {}, "word 2 has an entry that is not from"),
        ([], {}, "must have from 1 to"),
        (codes.HammingCode(GF(4), 3), {}, r"has 4\^18 words, more than the limit"),
        (codes.HammingCode(GF(4), 2), {"q": 3}, "not among the 3 letters"),
    ],
)
def test_what_is_no_code_is_named(words, options, message):
    with pytest.raises(InvalidCode, match=message):
        Code(words, **options)


@pytest.mark.parametrize(
    "options", [{"q": 1}, {"q": 257}, {"q": 2.5}, {"alphabet": "AA"}, {"alphabet": 4}, {"q": 3, "alphabet": "ACGT"}]
)
def test_wrong_arguments_are_named(options):
    with pytest.raises((TypeError, ValueError), match=r"q must|alphabet"):
        Code(["01"], **options)


def test_explicit_letters():
    assert Code(["ACGT", "ACGN"], q=5).alphabet == Code(["ACGT"], alphabet="ACGTN").alphabet == tuple("ACGTN")
    assert list(Code(["10 11", "12 21"], q=3)) == ["1011", "1221"]
    assert Code(["10 11", "12 21"], q=22).length() == 2
    assert list(Code([[0, 3], [1, 2]], alphabet="ACGT")) == ["AT", "CG"]
    assert Code([[-1, 0, 1], [1, 1, 1]]).q == Code(["+0-", "+++"]).q == 3


@pytest.mark.parametrize(
    "linear",
    [
        codes.GolayCode(GF(3), extended=False),
        codes.HammingCode(GF(4), 2),
        codes.GeneralizedReedSolomonCode(GF(8).list()[1:], 3),
        codes.GeneralizedReedSolomonCode(GF(9).list(), 2),
        codes.HammingCode(GF(2), 3),
    ],
)
def test_linear_codes_against_sage(linear):
    code = Code(linear)
    assert code == Code(list(linear)) and code.q == linear.base_field().order()
    assert code.distance_distribution() == dict(Counter(word.hamming_weight() for word in linear))
    assert code.matrix().row_space() == linear.generator_matrix().row_space()


@given(SEEDS, st.sampled_from([2, 3, 4, 6, 17, 256]), st.sampled_from([5, 9, 14, 33, 70]), st.integers(2, 700))
def test_distances_against_all_pairs(seed, q, n, size):
    random = np.random.default_rng(seed)
    rows = random.integers(q, size=(size, n))
    rows[:, : seed % 3] = 0
    rows[0] = np.where(random.random(n) < 0.4, rows[0], rows[-1])
    rows = random.permutation(np.unique(rows, axis=0))
    code, expected = Code(rows, q=q), all_distances(rows)
    assert code.minimum_distance() == min(expected, default=Infinity)
    pairs = {d: QQ(2 * count) / len(rows) for d, count in Counter(expected.tolist()).items()}
    assert code.distance_distribution() == {0: 1, **pairs}
    assert (rows_of(code.integers(), n, q) == rows).all() and integers_of(rows[:1], q) == [
        sum(int(x) * q**k for k, x in enumerate(rows[0][::-1]))
    ]


@pytest.mark.parametrize("changed", [1, 2, 3])
@pytest.mark.parametrize("position", [0, 4000, 6560])
def test_one_changed_word_of_a_linear_code_is_found(position, changed):
    golay = codes.GolayCode(GF(3)).generator_matrix()
    rows = fields.sums(fields.additive_basis(golay.block_sum(codes.HammingCode(GF(3), 2).generator_matrix())), 3)
    assert len(rows) == 3**8 and distances.is_coset(rows, 3)
    rows[position, -changed:] = (rows[position, -changed:] + 1) % 3
    least = np.delete((rows != rows[position]).sum(axis=1), position).min()
    assert not distances.is_coset(rows, 3) and Code(rows).minimum_distance() == min(least, 3)


def test_operations():
    golay = Code(codes.GolayCode(GF(3)))
    assert repr(golay.punctured().shortened()).startswith("Code of 243 words with n = 10, d = 5, q = 3")
    named = Code({"a": "ACG", "b": "ACT", "c": "TTT"})
    assert named.punctured().names() == ["a", "c"] and named.shortened(2, "t").names() == ["b", "c"]
    with pytest.raises(InvalidCode, match="no word has the letter G at point 0"):
        named.shortened(0, "G")
    with pytest.raises(ValueError, match="point must be less than the length 3"):
        named.punctured(3)


def test_pickles_and_formulas_keep_letters_names_and_group():
    named, orbits = Code({"a": "ACG", "b": "TTT"}), Code.from_orbits(["(1,2,3)", "add 111"], ["AAC"], alphabet="ACGT")
    for code in (named, orbits):
        again = pickle.loads(pickle.dumps(code))
        assert (list(again), again.names(), again.generators()) == (list(code), code.names(), code.generators())
    assert Code.from_orbits(orbits.generators(), orbits.base_words(), alphabet="ACGT") == orbits
    assert r"\mathtt{AAC}" in latex(orbits) and "q = 4" in latex(orbits) and "add 111" in latex(orbits)


def test_check_names_the_closest_pair_in_the_users_letters():
    barcodes = Code({"one": "AAAAAA", "two": "AAACCC", "three": "GGGGGG", "four": "GGGGGT"})
    reason = CodeBound(6, 4, q=4).check(barcodes).reason
    assert reason == "three (GGGGGG) and four (GGGGGT) are at distance 1, less than 4"
    assert "4 letters (ACGT), more than 3; the rarest is 'T', in four" in CodeBound(6, 1, q=3).check(barcodes).reason
    assert "length 6, not 7" in CodeBound(7, 1, q=4).check(barcodes).reason
    assert "has '3'" in CodeBound(2, 1, q=3).check(["01", "03"]).reason


def test_check_compares_with_the_bounds():
    report = CodeBound(11, 5, q=3).check(codes.GolayCode(GF(3), extended=False), level="johnson")
    assert (report.size, report.optimal, report.rows()[0]["published_lower"]) == (729, True, 729)
    assert CodeBound(3, 3, q=5).check(BinaryCode(["000", "111"]), level="johnson").gap == 3


def test_two_letters_make_a_binary_code():
    words = ["AAT", "ATA", "TAA"]
    assert CodeBound(3, 2).check(Code(words), level="johnson").gap == 1
    assert CWBound(3, 2, 1).check(Code(words), level="johnson").optimal
    assert CodeBound(3, 3).check(Code(words)).reason == "word 1 (AAT) and word 2 (ATA) are at distance 2, less than 3"
    assert Code(words).numbered(2) == BinaryCode(["001", "010", "100"]) != Code(["001", "010", "100"], q=3)
    assert CodeBound(3, 2).search(start=Code(words), target=3) == Code(words).numbered(2)
