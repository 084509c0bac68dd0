"""
A model of the time and memory that the verifier takes. It needs only milliseconds, and builds nothing.

The factors are fitted to the shipped certificates, in seconds of one core.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import factorial, lcm

from ..model.block import Label
from ..model.blocks.loads import Cost, Sampler
from ..model.inequalities.local import Local
from ..model.levels import JOHNSON, is_level, level_of
from ..model.program import Program
from ..model.size import estimate_size
from .claim import Claim, with_all_steps

USUAL_BITS = 250  # of a dual's integers; longer ones take more primes
MOST_BITS = 10**5
MOMENTS = "integer", "capped", "double"  # the inequalities that list all ordered tuples of the level's size


def level_cost(program: Program) -> Cost:
    """Return the cost of a program without its added inequalities, for numbers of the usual length."""
    return _level_cost(Program(program.parameters.normalised(), program.level, program.constraints))


@lru_cache(maxsize=512)
def _level_cost(program: Program) -> Cost:
    size, sampler = estimate_size(program), Sampler(program.ambient, program.distances)
    seconds, memory = 1.2e-5 * size.variables, 2000.0 * size.variables
    for family in program.families:
        own = family.checking(load := family.load(sampler))
        seconds, memory = seconds + own.seconds, memory + own.memory + 200 * load.entries
    return Cost(float(seconds), float(memory))


def _seconds_of_cuts(program: Program, cuts: Sequence[Label]) -> float:
    tuples = estimate_size(program).variables * factorial(level_of(program.level).words)
    moments = {label[0] for label in cuts if label and label[0] in MOMENTS}
    matrices = {Local.batch(label) for label in cuts if label and label[0] == Local.name}
    return 4e-4 * len(set(cuts)) + tuples * (2.5e-6 * len(moments) + 1e-6 * len(matrices))


def _width(certificate: Claim) -> float:
    """Return by how much the length of the numbers multiplies the time. Blocks of order one do not count."""
    active = [factor for factor in certificate.factors.values() if factor.columns]
    denominator, bits = 1, 0
    for factor in active:
        if denominator.bit_length() < MOST_BITS:
            denominator = lcm(denominator, factor.scale.denominator)
        if len(factor.exponents) > 1:
            largest = max((max(max(column), -min(column)) for column in factor.columns if column), default=0)
            scale_bits = factor.scale.numerator.bit_length() - factor.scale.denominator.bit_length()
            bits = max(bits, 2 * (largest.bit_length() + max(0, *factor.exponents)) + max(scale_bits, 1))
    least = min([0, *(min(factor.exponents) for factor in active)])
    ratio = (bits + denominator.bit_length() - 2 * least) / USUAL_BITS if bits else 0
    return max(1, ratio * (1 + ratio / 50))  # the Chinese remainder theorem takes quadratic time


def own_cost(certificate: Claim) -> Cost:
    """Return the cost of a well-formed certificate, without the certificates that it rests on."""
    if certificate.level == JOHNSON or not is_level(certificate.level):
        return Cost(0.02, 0)
    program = Program(certificate.parameters, certificate.level, certificate.constraints)
    seconds, memory = level_cost(program)
    return Cost(0.02 + seconds * _width(certificate) + _seconds_of_cuts(program, certificate.cuts), memory)


def verification_seconds(certificate: Claim) -> float:
    """
    Return about how long it takes to verify a certificate with all that it rests on, once Sage is loaded.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.proof.cost import verification_seconds
        sage: 0.5 < verification_seconds(CWBound(22, 8, 11).record()) < 2
        True
    """
    return sum(own_cost(step).seconds for step in with_all_steps([certificate]))
