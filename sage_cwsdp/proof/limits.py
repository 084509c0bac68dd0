"""Limits on the work that a certificate can ask for, checked before it is done. docs/formats.md lists them."""

from fractions import Fraction

from ..errors import InvalidCertificate
from ..model.program import Program
from ..model.size import estimate_size
from ..support.resources import available_memory
from .claim import Claim, Factor

MAX_VARIABLES = 300_000
MAX_BUILD_SECONDS = 3600  # as modelled, for so many variables; it grows with ``max_variables``
QUICK_BUILD_SECONDS = 1.0  # a slower program is built only for a certificate of about its size
LEAST_SHARE_OF_ENTRIES = 0.1  # of the estimated entries, which are right within a factor of three
MAX_PREMISES = 2000
MAX_BITS = 2048
MAX_ENTRY = 2**MAX_BITS
MAX_DENOMINATOR_BITS = 50_000
BYTES_PER_HELD_COEFFICIENT = 20  # blocks from weight spaces are all held at once; others come one by one


def check_factor(label: object, factor: Factor) -> None:
    """Refuse a factor that is malformed, or whose numbers are too long."""

    def small_integers(numbers: object, limit: int) -> bool:
        if type(numbers) is not list or not set(map(type, numbers)) <= {int}:
            return False
        return not numbers or -limit <= min(numbers) <= max(numbers) <= limit

    if not (
        small_integers(factor.exponents, MAX_BITS)
        and type(factor.columns) is list
        and len(factor.columns) <= len(factor.exponents)
        and all(small_integers(column, MAX_ENTRY) and len(column) <= len(factor.exponents) for column in factor.columns)
    ):
        raise InvalidCertificate(f"block {label} is not a square factor of integers of at most {MAX_BITS} bits")
    if not isinstance(factor.scale, Fraction) or factor.scale < 0:
        raise InvalidCertificate(f"the scale of block {label} must be a nonnegative fraction")


def check_size(program: Program, certificate: Claim, max_variables: int | None) -> None:
    """Refuse, unbuilt, a program that is too large, or for which the certificate is far too small."""
    if not program.exists:
        raise InvalidCertificate(f"the level {program.level} is unknown for {program.ambient.name} codes")
    size, most = estimate_size(program), MAX_VARIABLES if max_variables is None else max_variables
    if size.variables > most:
        raise InvalidCertificate(
            f"{program} has about {size.variables:,} variables, over the limit max_variables={most:,}"
        )
    seconds, allowed = size.build_seconds(program.ambient.n), MAX_BUILD_SECONDS * max(1, most / MAX_VARIABLES)
    if seconds > allowed:
        raise InvalidCertificate(
            f"{program} takes about {seconds:,.0f} s to build, over the limit of {allowed:,.0f} s, "
            "which grows with max_variables"
        )
    if size.weight_space_work and size.coefficients * BYTES_PER_HELD_COEFFICIENT > available_memory():
        raise InvalidCertificate(
            f"{program} has about {size.coefficients:,} coefficients, too many for the free memory"
        )
    orders = [len(factor.exponents) for factor in certificate.factors.values() if type(factor.exponents) is list]
    entries = sum(order * (order + 1) // 2 for order in orders)
    if seconds > QUICK_BUILD_SECONDS and entries < LEAST_SHARE_OF_ENTRIES * size.entries:
        raise InvalidCertificate(
            f"most blocks of {program} are missing: it has about {size.entries:,} entries, not {entries:,}"
        )
