"""The dual that is pulled back gives the very form that the built blocks give."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import Block, Certificate, CodeBound, CWBound, InvalidCertificate
from sage_cwsdp.proof.claim import Factor
from sage_cwsdp.proof.pullback import block_orders, duals, one_word, parts, two_word
from sage_cwsdp.proof.pullback.limbs import BlockSum
from sage_cwsdp.support.limits import OutOfTime, within


@pytest.fixture(autouse=True)
def small_programs_take_the_ways_of_large_ones(monkeypatch):
    monkeypatch.setattr(two_word, "COMPILED_WORK", 0)
    monkeypatch.setattr(one_word, "TUPLES_AT_ONCE", 50)
    monkeypatch.setattr(duals, "COLUMNS_AT_ONCE", 2)
    monkeypatch.setattr(duals, "MAX_PRODUCTS", 3)


def random_factor(order, chance, bits):
    lengths = [chance.randint(1, order) for _ in range(chance.randint(1, min(order, 3)))]
    columns = [[chance.randint(-(2**bits), 2**bits) for _ in range(length)] for length in lengths]
    return Factor([chance.randint(0, 9) for _ in range(order)], columns, Fraction(chance.randint(1, 9)))


def plain_matrix(factor):
    order = len(factor.exponents)
    columns = np.array([[0] * (order - len(column)) + column for column in factor.columns], dtype=object)
    scaled = columns * np.array([2**exponent for exponent in factor.exponents], dtype=object)
    return scaled.T @ scaled * int(factor.scale)


def assert_same_form(program, factor_of):
    expected, factors = np.zeros(len(program.space), dtype=object), {}
    for block in program.blocks:
        if factor := factor_of(block):
            factors[block.label] = factor
            variables, values = block.pair_with(plain_matrix(factor))
            expected[variables] += values
    total = BlockSum(len(program.space))
    for part in parts(program):
        if active := {label: duals.Dual.of(factors[label], 1) for label in part.orders if label in factors}:
            part.pull_back(active, total)
    assert list(block_orders(program).items()) == [(block.label, block.order) for block in program.blocks]
    assert total.coefficients().tolist() == expected.tolist()


PROGRAMS = [
    (CWBound(9, 4, 3), "schrijver", None),
    (CWBound(11, 4, 4), "A4", None),
    (CWBound(10, 4, 5), "A4", None),
    (CWBound(12, 4, 6), "A4", ["A6 == 0", "A12 == 0"]),
    (CWBound(12, 6, 6), "B5", None),
    (CWBound(9, 4, 4), "B5", "A6 == 0"),
    (CWBound(7, 2, 3), "A4", None),
    (CWBound(14, 6, 7), "B4", "A8 >= 1"),
    (CWBound(70, 56, 33), "A3", None),
    (CWBound(40, 6, 3), "A4", None),
    (CWBound(5, 8, 2), "B5", None),
    (CodeBound(10, 4), "A4", None),
    (CodeBound(11, 4), "B4", "A6 == 0"),
    (CodeBound(12, 4), "A4", ["A6 == 0", "A10 == 0"]),
    (CodeBound(8, 4), "A5", None),
    (CodeBound(9, 4), "A5b2", "A6 == 0"),
    (CodeBound(5, 2), "A5", None),
    (CodeBound(3, 6), "A5", None),
    (CodeBound(8, 4), "schrijver", None),
    (CodeBound(4, 3, q=3), "schrijver", None),
    (CodeBound(4, 3, q=4), "A4", None),
]


@pytest.mark.parametrize(("bounds", "level", "constraints"), PROGRAMS, ids=str)
def test_random_duals(bounds, level, constraints):
    chance = random.Random(0)
    program = bounds.program(level, constraints, even=bool(constraints) and not isinstance(bounds, CWBound))
    assert_same_form(program, lambda block: random_factor(block.order, chance, 30))


@pytest.mark.parametrize("bounds", [CWBound(8, 4, 4), CodeBound(7, 4)], ids=str)
def test_long_numbers_and_idle_blocks(bounds):
    chance = random.Random(1)
    assert_same_form(bounds.program("A4"), lambda b: chance.random() < 0.6 and random_factor(b.order, chance, 200))


@pytest.mark.parametrize(("bounds", "level"), [(CWBound(11, 4, 5), "A4"), (CodeBound(8, 4), "A5")], ids=str)
def test_the_bounds_hold_where_nothing_cancels(monkeypatch, bounds, level):
    """A bound that is too low would mostly hide in the slack of the last prime, so it is compared itself."""
    seen = []

    def checked(bound, compute):
        numbers = duals.exactly(bound << 200, compute)
        seen.append(max(map(abs, numbers)) <= bound)
        return numbers

    for module in "one_word", "two_word":
        monkeypatch.setattr(f"sage_cwsdp.proof.pullback.{module}.exactly", checked)
    program = bounds.program(level)
    assert_same_form(program, lambda b: not any(b.label[-2:]) and Factor([0] * b.order, [[-(2**63)] * b.order]))
    assert seen and all(seen)


def test_localising_matrices():
    chance = random.Random(2)
    certificate = Certificate.load(DATA / "formats" / "v1-B5.cert")
    shapes = (0, 0, 0), (0, 0, 1), (0, 0, 2)
    local = tuple(("local", 9, certificate.parameters.n, 1, 1, *shape) for shape in shapes)
    program = replace(CWBound(*certificate.parameters).program("B4"), cuts=(("size", 99, 8, 3), *local))
    assert sum(block.label[0] == "local" for block in program.blocks) == len(shapes)
    assert_same_form(program, lambda block: random_factor(block.order, chance, 30))


@given(st.integers(0, 2**700))
def test_the_ends_of_the_range_are_told_apart(bound):
    numbers = np.array([-bound, 0, bound, bound // 3], dtype=object)
    assert duals.exactly(bound, lambda primes: duals.residues(numbers, primes)).tolist() == numbers.tolist()


def test_the_largest_residues_do_not_overflow(monkeypatch):
    monkeypatch.undo()
    primes, count = np.array([duals._prime_below(duals.PRIME_LIMIT)]), 3 * duals.COLUMNS_AT_ONCE
    largest = np.full((count, 1, 1), primes[0] - 1)
    assert duals.contracted(largest, largest, primes).item() == count
    assert duals.residues_by_key(np.zeros(count, dtype=int), largest[:, 0] ** 2, primes)[1].item() == count
    assert duals.Dual.of(Factor([0], [[-1]] * count), 1).weight_residues(primes).item() == count


@pytest.mark.parametrize("name", ["v3-A4", "v1-B5"])
def test_verifying_builds_no_large_block(monkeypatch, name):
    certificate = Certificate.load(DATA / "formats" / f"{name}.cert")
    honest = Block.__init__

    def small_only(self, label, order, *rest, **named):
        assert order == 1
        honest(self, label, order, *rest, **named)

    monkeypatch.setattr(Block, "__init__", small_only)
    assert certificate.verify() == certificate.bound
    label = max(certificate.factors, key=lambda label: len(certificate.factors[label].columns))
    with pytest.raises(InvalidCertificate, match=r"dual inequality fails|but proves"):
        doubled = certificate.factors[label]._replace(scale=Fraction(2))
        replace(certificate, factors={**certificate.factors, label: doubled}).verify()


@pytest.mark.parametrize("bounds", [CWBound(9, 4, 4), CodeBound(8, 4)], ids=str)
def test_every_part_heeds_a_deadline(bounds):
    program = bounds.program("A4")
    for part in parts(program):
        active = {label: duals.Dual.of(Factor([0] * order, [[1]]), 1) for label, order in part.orders.items()}
        with pytest.raises(OutOfTime), within(deadline=0):
            part.pull_back(active, BlockSum(len(program.space)))
