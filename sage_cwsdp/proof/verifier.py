"""
The verifier. It rebuilds the program from its parameters and uses only integers and fractions.

For positive semidefinite `Z_b` and a feasible `y`, the objective is at most the linear form
`c(y) + \\sum_b \\langle Z_b, F_b(y) \\rangle`. If no coefficient of that form is positive, its
constant term is an upper bound, because `y \\ge 0`.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from math import inf, lcm

import numpy as np

from ..errors import InvalidCertificate
from ..model.arrays import Array
from ..model.block import Block
from ..model.inequalities.base import InvalidCut
from ..model.inequalities.catalogue import assumed_size, required_size
from ..model.levels import JOHNSON, LEVELS
from ..model.program import Program
from ..model.size import estimate_size
from ..parameters import AnyParameters
from ..support.resources import available_memory
from .claim import Claim, Factor, with_all_premises

MAX_VARIABLES = 300_000
MAX_BITS = 2048
MAX_DENOMINATOR_BITS = 50_000
BYTES_PER_HELD_COEFFICIENT = 20  # blocks from weight spaces are all held at once; others come one by one

BlockObserver = Callable[[Block], None]

_accepted: set[bytes] = set()  # hashes of the whole content of the premises that this process has checked


def _check_factor(label: object, factor: Factor) -> None:
    def small_integers(numbers: object, limit: int) -> bool:
        return type(numbers) is list and all(type(x) is int and -limit <= x <= limit for x in numbers)

    if not (
        small_integers(factor.exponents, MAX_BITS)
        and type(factor.columns) is list
        and len(factor.columns) <= len(factor.exponents)
        and all(
            small_integers(column, 2**MAX_BITS) and len(column) <= len(factor.exponents) for column in factor.columns
        )
    ):
        raise InvalidCertificate(f"block {label} is not a square factor of integers of at most {MAX_BITS} bits")
    if not isinstance(factor.scale, Fraction) or factor.scale < 0:
        raise InvalidCertificate(f"the scale of block {label} must be a nonnegative fraction")


def _gram(factor: Factor) -> tuple[Array, Fraction]:
    """Return the dual matrix of a factor, as an integer matrix and a multiplier."""
    order, least = len(factor.exponents), min(factor.exponents)
    columns = np.array([[0] * (order - len(column)) + column for column in factor.columns], dtype=object).reshape(
        -1, order
    )
    powers = np.array([1 << (exponent - least) for exponent in factor.exponents], dtype=object)
    return columns.T @ columns * np.outer(powers, powers), factor.scale * Fraction(4) ** least


def _check_size(program: Program, max_variables: int) -> None:
    size = estimate_size(program)
    if size.variables > max_variables:
        raise InvalidCertificate(
            f"{program} has about {size.variables:,} variables, over the limit max_variables={max_variables:,}"
        )
    if size.weight_space_work and size.coefficients * BYTES_PER_HELD_COEFFICIENT > available_memory():
        raise InvalidCertificate(
            f"{program} has about {size.coefficients:,} coefficients, too many for the free memory"
        )


def _claimed_program(certificate: Claim) -> Program:
    known: dict[AnyParameters, int] = {}
    for premise in certificate.premises:
        known[premise.parameters] = min(premise.bound, known.get(premise.parameters, premise.bound))
    return Program(
        certificate.parameters, certificate.level, certificate.constraints, certificate.cuts, tuple(known.items())
    )


def verify_premises(premises: Iterable[Claim], max_variables: int | None = None) -> None:
    """Check unconditional certificates and all that they rest on, or raise ``InvalidCertificate``."""
    for premise in with_all_premises(premises):
        if premise.constraints:
            raise InvalidCertificate(f"the premise {premise.statement()} is conditional")
        program = _claimed_program(premise)
        content = (program, premise.upper, dict(premise.factors), max_variables)
        digest = hashlib.sha256(pickle.dumps(content)).digest()
        if digest not in _accepted:
            try:
                _check_claim(program, premise, max_variables, lambda block: None)
            except InvalidCertificate as error:
                raise InvalidCertificate(f"in the premise on {premise.parameters.symbol()}, {error}") from None
            _accepted.add(digest)


def certified_program(certificate: Claim, max_variables: int | None = None) -> Program:
    """Return the program that a certificate is about, after verifying its premises."""
    verify_premises(certificate.premises, max_variables)
    return _claimed_program(certificate)


def _blocks(program: Program) -> Iterator[Block]:
    try:
        yield from program.generate_blocks()
    except InvalidCut as error:
        raise InvalidCertificate(str(error)) from None


def dual_value(program: Program, certificate: Claim, observe: BlockObserver = lambda block: None) -> Fraction:
    """Return the upper bound that a certificate's factors prove for a program, ignoring its claim."""
    unused = dict(certificate.factors)
    for label, factor in unused.items():
        _check_factor(label, factor)
    # The linear form is ``form / denominator``.
    form, denominator = np.zeros(len(program.space), dtype=object), 1
    for variable, coefficient in program.objective.items():
        form[variable] = coefficient
    for block in _blocks(program):
        observe(block)
        if block.label not in unused:
            raise InvalidCertificate(f"block {block.label} of {program} is missing")
        factor = unused.pop(block.label)
        if len(factor.exponents) != block.order:
            raise InvalidCertificate(f"block {block.label} has order {len(factor.exponents)}, not {block.order}")
        if not factor.columns:
            continue
        matrix, multiplier = _gram(factor)
        common = lcm(denominator, multiplier.denominator)
        if common.bit_length() > MAX_DENOMINATOR_BITS:
            raise InvalidCertificate(f"the common denominator of the scales has more than {MAX_DENOMINATOR_BITS} bits")
        if common != denominator:
            form, denominator = form * (common // denominator), common
        variables, sums = block.pair_with(matrix)
        form[variables] += sums * int(multiplier * denominator)
    if unused:
        raise InvalidCertificate(f"block {next(iter(unused))} does not belong to {program}")
    positive = [v for v in np.flatnonzero(form > 0).tolist() if v != program.unit]
    if positive:
        raise InvalidCertificate(
            f"the dual inequality fails for {len(positive)} of {program.num_variables} variables, "
            f"first for the orbit with pattern counts {program.space[positive[0]].counts}"
        )
    # The empty code satisfies no constraint, so a negative value still proves only zero.
    return _for_all_sizes(program, max(Fraction(form[program.unit], denominator), Fraction(0)))


def _for_all_sizes(program: Program, value: Fraction) -> Fraction:
    """
    Return the bound for all codes, given one for the codes of the sizes that the inequalities assume.

    If the largest such size is refuted, so is every larger one, by its subcodes. Smaller sizes remain.
    """
    least, limit = required_size(program.cuts), assumed_size(program.cuts)
    if least > limit:
        raise InvalidCertificate(f"the certificate assumes both at least {least} words and at most {limit}")
    if value >= limit:
        raise InvalidCertificate(f"the certificate assumes at most {limit} words, but does not prove fewer")
    if limit < inf and program.constraints:
        raise InvalidCertificate("a size cannot be assumed under constraints, which a subcode need not satisfy")
    return max(value, Fraction(least - 1))


def verify(certificate: Claim, max_variables: int | None = None, observe: BlockObserver = lambda block: None) -> int:
    """
    Return the bound of a certificate, or raise ``InvalidCertificate`` with the reason.

    EXAMPLES::

        sage: from dataclasses import replace
        sage: from sage_cwsdp import CWBound
        sage: certificate = CWBound(24, 8, 8).solve("delsarte").certificate
        sage: replace(certificate, upper=certificate.upper - int(1)).verify()
        Traceback (most recent call last):
        ...
        InvalidCertificate: the certificate claims 758 but proves 759
    """
    _check_claim(certified_program(certificate, max_variables), certificate, max_variables, observe)
    return certificate.bound


def _check_claim(program: Program, certificate: Claim, max_variables: int | None, observe: BlockObserver) -> None:
    if certificate.level not in LEVELS:
        raise InvalidCertificate(f"the level {certificate.level!r} is unknown")
    if certificate.level == JOHNSON:
        if certificate.factors or certificate.cuts:
            raise InvalidCertificate("a certificate by Johnson's recursions has no blocks")
        proved = Fraction(program.ambient.recursive_bound(program.johnson))
        valid = proved <= certificate.upper  # stays valid if the recursions improve
    else:
        _check_size(program, MAX_VARIABLES if max_variables is None else max_variables)
        proved = dual_value(program, certificate, observe)
        valid = proved == certificate.upper
    if not valid:
        claimed, shown = (
            f"{x.numerator // x.denominator}" + ("" if x.denominator == 1 else "...")
            for x in (certificate.upper, proved)
        )
        raise InvalidCertificate(
            f"the certificate claims {claimed} but proves {shown}" + (", another value" if claimed == shown else "")
        )
