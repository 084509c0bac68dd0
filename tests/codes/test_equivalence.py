import random
import signal
import sys
from itertools import permutations, product
from math import factorial

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import BinaryCode, Code, CodeBound, ConstantWeightCode, CWBound, CWSDPError
from sage_cwsdp.codes import equivalence, linear


def shuffled(code, seed):
    order = random.Random(seed).sample(range(code.length()), code.length())
    return ["".join(word[point] for point in order) for word in sorted(code)]


@given(st.integers(0, 6), st.integers(1, 6), st.integers(0, 999))
def test_groups_against_brute_force(n, size, seed):
    draw = random.Random(seed)
    w = draw.randint(0, n)
    pool = [word for word in range(2**n) if word.bit_count() == w]
    code = ConstantWeightCode(draw.sample(pool, min(size, len(pool))), n)
    supports = set(map(frozenset, code.supports()))
    expected = {g for g in permutations(range(n)) if {frozenset(g[p] for p in s) for s in supports} == supports}
    group = code.automorphism_group()
    assert list(group.domain()) == list(range(n)) and group.order() == len(expected)
    assert all(tuple(map(g, range(n))) in expected for g in group.gens())


def test_points_in_no_word_are_permuted_freely():
    fano = [[point, (point + 1) % 7, (point + 3) % 7] for point in range(7)]
    codes = ConstantWeightCode(fano, n=8), ConstantWeightCode([[0, 1], [2, 3]], n=7), CWBound(7, 6, 3).best_code()
    assert [code.automorphism_group().order() for code in codes] == [168, 48, 72]


def test_large_codes():
    code = CodeBound(20, 6).best_code()
    assert code.is_equivalent([word[::-1] for word in code])
    assert not code.is_equivalent(BinaryCode([code.integers()[0] ^ 1, *code.integers()[1:]], 20))
    # The extended BCH code of length 32 has the affine semilinear group of GF(32).
    assert CWBound(32, 8, 12).best_code().automorphism_group().order() % (32 * 31 * 5) == 0


def test_linear_codes_with_the_same_weights_are_told_apart():
    """The two doubly even self-dual codes of length 16."""
    fours = [0b1111 << shift for shift in range(0, 13, 2)]
    hamming = [0b1111, 0b111100, 0b11110000, 0b01010101]
    joined = BinaryCode(linear.all_words([*fours, 0x5555]), 16)
    split = BinaryCode(linear.all_words([*hamming, *(row << 8 for row in hamming)]), 16)
    assert joined.weight_distribution() == split.weight_distribution() and not joined.is_equivalent(split)
    assert joined.is_equivalent(shuffled(joined.translated(77), 1))


def test_words_of_the_greatest_length():
    draw = random.Random(0)
    code = BinaryCode([draw.getrandbits(128) for _ in range(9)], 128)
    assert code.is_equivalent(shuffled(code.translated(draw.getrandbits(128)), 1))


def test_a_code_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(equivalence, "MAX_EDGES", 20)
    with pytest.raises(ValueError, match="7 words of length 7 this graph has 21 edges, where the limit is 20"):
        CWBound(7, 4, 3).best_code().automorphism_group()


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Let some lines of Python take the place of dreadnaut."""

    def install(lines):
        (path := tmp_path / "stand-in").write_text(f"#!{sys.executable}\nimport os, sys, time\n{lines}\n")
        path.chmod(0o755)
        monkeypatch.setattr(equivalence, "_dreadnaut", lambda: str(path))

    return install


@pytest.mark.parametrize(
    ("lines", "error", "message"),
    [
        ("sys.exit('Dynamic allocation failed')", MemoryError, "too little memory for the symmetries of 3 words"),
        ("os.kill(os.getpid(), 9)", CWSDPError, "exit code -9"),
        ("print('Gen #1: 1 0 2 3 4 5 6\\nDONE')", CWSDPError, "does not preserve"),
    ],
)
def test_a_failure_of_nauty_is_never_an_answer(stand_in, lines, error, message):
    stand_in(lines)
    with pytest.raises(error, match=message):
        ConstantWeightCode(["1100", "0110", "0011"]).automorphism_group()


def test_ctrl_c_ends_a_long_comparison(stand_in, tmp_path):
    stand_in(
        f"sys.stdin.read(); open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid()))\n"
        f"os.kill(os.getppid(), {int(signal.SIGINT)}); time.sleep(600)"
    )
    with pytest.raises(KeyboardInterrupt):
        ConstantWeightCode(["1100", "0110"]).is_equivalent(["1010", "0011"])
    with pytest.raises(psutil.NoSuchProcess):
        child = psutil.Process(int((tmp_path / "pid").read_text()))
        child.wait(60)
        child.status()


@given(st.sampled_from([2, 3]), st.integers(1, 3), st.integers(1, 5), st.integers(0, 999))
def test_isometries_against_brute_force(q, n, size, seed):
    draw, pool = random.Random(seed), list(product(range(q), repeat=n))
    one, other = (set(draw.sample(pool, min(size, len(pool)))) for _ in range(2))
    maps = list(product(permutations(range(n)), product(permutations(range(q)), repeat=n)))
    images = [{tuple(letters[i][word[i]] for i in order) for word in one} for order, letters in maps]
    code = Code(sorted(one), alphabet=range(q))
    assert code.is_equivalent(Code(sorted(other), alphabet=range(q))) == (other in images)
    assert code.automorphism_group(letters=True).order() == images.count(one)
    assert code.automorphism_group().order() == images[:: len(maps) // factorial(n)].count(one)
    assert Code.from_orbits(code.automorphism_group(letters=True), code, q=q) == code


def test_codes_over_other_letters_are_not_equivalent():
    bits, letters = BinaryCode(["000", "011"]), Code(["000", "010"], q=3)
    assert not bits.is_equivalent(letters) and not letters.is_equivalent(bits)
    assert not ConstantWeightCode(["01", "10"]).is_equivalent(Code(["01", "10"], q=3))


def test_codes_with_over_a_thousand_vertices():
    n = 1002
    assert ConstantWeightCode([{i, (i + 1) % n} for i in range(n)], n=n).automorphism_group().order() == 2 * n
    words = ["0" * 504, "1" * 100 + "0" * 404, "1" * 30 + "0" * 434 + "1" * 40]
    assert BinaryCode(words).is_equivalent([word[::-1] for word in words])
