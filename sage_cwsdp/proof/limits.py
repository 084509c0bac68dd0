"""Limits on the work that a certificate can ask for, checked before it is done. docs/formats.md lists them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from math import comb, lcm
from typing import Any

from ..cell import natural_number
from ..errors import CannotCheck, InvalidCertificate, ProgramTooLarge
from ..model.blocks.loads import Cost
from ..model.checking_cost import level_cost, seconds_of_cuts
from ..model.levels import JOHNSON, is_level
from ..model.program import Program
from ..model.size import estimate_size
from ..support.resources import available_memory
from .claim import Claim, Factor, with_all_steps

MAX_VARIABLES = 300_000
MAX_SECONDS = 3600  # as modelled, for so many variables; it grows with ``max_variables``
QUICK_SECONDS = 1.0  # a slower program is taken up only for a certificate of about its size
LEAST_SHARE_OF_ENTRIES = 0.1  # of the estimated entries, which are right within a factor of three
MAX_PREMISES = 2000
MAX_BITS = 2048
MAX_ENTRY = 2**MAX_BITS
MAX_DENOMINATOR_BITS = 50_000
BYTES_PER_HELD_COEFFICIENT = 20  # blocks from weight spaces are all held at once; others come one by one
FREE_SECONDS = 5.0  # as modelled, for all the premises of a certificate together
FREE_OWN_SECONDS = 60.0  # for the certificate's own program
SECONDS_PER_NUMBER = 2e-3  # more, for each different number in their factors
SECONDS_PER_STEP = 1e-5  # of Johnson's recursions
LITTLE_MEMORY = 1e8  # bytes that are not worth a look at the free memory
COMPILED_LENGTH = 127  # for longer words the compiled loops have no keys, and the blocks on pairs are built
USUAL_BITS = 250  # of a dual's integers; longer ones take more primes
MOST_BITS = 10**5
GROWS = "which grows with max_variables"


class OutOfMemory(CannotCheck, ProgramTooLarge):
    """The memory ran out while a certificate was checked."""


@contextmanager
def memory_may_run_out() -> Iterator[None]:
    """Turn a ``MemoryError`` into an error that says that the certificate is unchecked."""
    try:
        yield
    except MemoryError as error:
        if isinstance(error, CannotCheck):
            raise
        raise OutOfMemory(f"there is too little memory for the check: {str(error) or 'none is left'}") from None


def variable_limit(max_variables: Any) -> int:
    """Return the limit that a user's ``max_variables`` sets, or raise an error that names that argument."""
    return MAX_VARIABLES if max_variables is None else natural_number("max_variables", max_variables)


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
    return Cost(0.02 + seconds * _width(certificate) + seconds_of_cuts(program, certificate.cuts), memory)


def verification_seconds(certificate: Claim) -> float:
    """
    Return about how long it takes to verify a certificate with all that it rests on, once Sage is loaded.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.proof.limits import verification_seconds
        sage: 0.5 < verification_seconds(CWBound(22, 8, 11).record()) < 2
        True
    """
    return sum(own_cost(step).seconds for step in with_all_steps([certificate]))


def _growth(max_variables: int) -> float:
    """Return the factor by which a raised limit on the variables raises the limits on time."""
    return max(1, min(max_variables, 10**18) / MAX_VARIABLES)


def _paid_for(certificates: Sequence[Claim], free_seconds: float, max_variables: int) -> float:
    """
    Return the modelled time that certificates may take, which grows with their size.

    The size is the count of *different* numbers in the factors, because repeated ones take no room in a packed file.
    """
    numbers: set[int] = set()
    for certificate in certificates:
        for label, factor in certificate.factors.items():
            check_factor(label, factor)
            numbers.update(factor.scale.as_integer_ratio(), *factor.columns)
    return _growth(max_variables) * (free_seconds + SECONDS_PER_NUMBER * len(numbers))


class Allowance:
    """The modelled time that some premises may take together."""

    def __init__(self, premises: Sequence[Claim], max_variables: int) -> None:
        self._seconds, self._spent = cache(lambda: _paid_for(premises, FREE_SECONDS, max_variables)), 0.0

    def spend(self, seconds: float) -> None:
        """Count some work, or refuse it."""
        self._spent += seconds
        if self._spent > FREE_SECONDS and self._spent > self._seconds():
            raise CannotCheck(
                f"the premises take more work than the limit for their size, about {self._seconds():,.0f} s, {GROWS}"
            )


def check_factor(label: object, factor: Factor) -> None:
    """Refuse a factor that is malformed, or whose numbers are too long."""

    def integers(numbers: object) -> bool:
        return type(numbers) is list and set(map(type, numbers)) <= {int}

    def within(numbers: list[int], limit: int) -> bool:
        return not numbers or -limit <= min(numbers) <= max(numbers) <= limit

    if not (
        integers(factor.exponents)
        and type(factor.columns) is list
        and len(factor.columns) <= len(factor.exponents)
        and all(integers(column) and len(column) <= len(factor.exponents) for column in factor.columns)
    ):
        raise InvalidCertificate(f"block {label} is not a square factor of integers of at most {MAX_BITS} bits")
    if not isinstance(factor.scale, Fraction) or factor.scale < 0:
        raise InvalidCertificate(f"the scale of block {label} must be a nonnegative fraction")
    if not (within(factor.exponents, MAX_BITS) and all(within(column, MAX_ENTRY) for column in factor.columns)):
        raise CannotCheck(f"block {label} is not a square factor of integers of at most {MAX_BITS} bits")


def check_size(program: Program, certificate: Claim, max_variables: int | None) -> float:
    """Refuse a program that is too large, or that the certificate is far too small for; else return its seconds."""
    if not program.exists:
        raise InvalidCertificate(f"the level {program.level} is unknown for {program.ambient.name} codes")
    size, most = estimate_size(program), variable_limit(max_variables)
    if size.variables > most:
        raise CannotCheck(f"{program} has about {size.variables:,} variables, over the limit max_variables={most:,}")
    for label, factor in certificate.factors.items():
        check_factor(label, factor)
    seconds, memory = own_cost(certificate)
    longest, allowed = seconds, MAX_SECONDS * _growth(most)
    if size.weight_space_work and program.ambient.n > COMPILED_LENGTH:
        longest = max(seconds, size.build_seconds(program.ambient.n))
        memory += size.coefficients * BYTES_PER_HELD_COEFFICIENT
    if longest > allowed:
        raise CannotCheck(
            f"{program} takes about {longest:,.0f} s to build, over the limit of {allowed:,.0f} s, {GROWS}"
        )
    entries = sum(comb(len(factor.exponents) + 1, 2) for factor in certificate.factors.values())
    if entries < LEAST_SHARE_OF_ENTRIES * size.entries and level_cost(program).seconds > QUICK_SECONDS:
        raise InvalidCertificate(
            f"most blocks of {program} are missing: it has about {size.entries:,} entries, not {entries:,}"
        )
    if seconds > FREE_OWN_SECONDS and seconds > (paid := _paid_for([certificate], FREE_OWN_SECONDS, most)):
        raise CannotCheck(
            f"{program} takes about {seconds:,.0f} s, over the limit for a certificate of this size, "
            f"{paid:,.0f} s, {GROWS}"
        )
    if memory > LITTLE_MEMORY and memory > available_memory():
        raise OutOfMemory(f"{program} takes about {memory / 1e9:.1f} GB to check, too much for the free memory")
    return seconds
