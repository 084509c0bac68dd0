"""
Turn the dual matrices of a certificate into the weights of positive kernels, as ``Certificate.lean`` takes them.

Nothing here has to be right: Lean's theorem holds for any data that passes its check.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import comb, factorial, lcm, perm, prod
from typing import NamedTuple

import numpy as np

from ..errors import InvalidCertificate
from ..model.block import Label
from ..model.blocks.fixed_words import compatible_types
from ..model.blocks.matrix import moment_rule
from ..model.blocks.one_word import Layout, WordMatrix
from ..model.levels import DELSARTE
from ..model.orbits import Orbits
from ..model.patterns import word_count
from ..model.program import Program
from ..proof.claim import Claim, Factor
from ..proof.limits import check_factor


# These five are the structures of ``Certificate.lean``, field by field.
class Row(NamedTuple):
    scale: int
    entries: list[int]


class Block(NamedTuple):
    shape: list[int]
    weight: Fraction  # an integer once the common denominator is taken out
    columns: int
    rows: list[Row]


class Matrix(NamedTuple):
    sizes: list[int]
    types: list[list[int]]
    blocks: list[Block]


class Family(NamedTuple):
    fixed: int
    matrices: list[Matrix]


class Kernels(NamedTuple):
    denominator: int
    krawtchouk: list[Fraction]
    families: list[Family]


def _taken(factors: dict[Label, Factor], label: Label, order: int) -> Factor | None:
    """Take a block's factor out of ``factors``. Return none if it is idle or missing, which Lean will notice."""
    factor = factors.pop(label, None)
    if factor is not None and len(factor.exponents) != order:
        raise InvalidCertificate(f"block {label} has order {len(factor.exponents)}, not {order}")
    return factor if factor is not None and factor.columns and factor.scale else None


def _block(factor: Factor, shape: Label, layout: Layout, sizes: list[int], weight: Fraction) -> Block:
    """Return a block with a row for each type: a row of the program is a signed sum of the types in one orbit."""
    order, least = len(factor.exponents), min(factor.exponents)
    padded = [[0] * (order - len(column)) + column for column in factor.columns]
    rows = [Row(0, [])] * layout.images.shape[1]
    for r, entries in enumerate(map(list, zip(*padded, strict=True))):
        while entries and not entries[-1]:
            entries.pop()
        for image, sign in zip(layout.images[:, layout.rows[r]].tolist(), layout.characters.tolist(), strict=True):
            rows[image] = Row(rows[image].scale + (sign << factor.exponents[r] - least), entries)
    unpaired_orders = prod(factorial(size - 2 * k) for size, k in zip(sizes, shape, strict=True))
    weight *= factor.scale * Fraction(4) ** least * unpaired_orders / len(layout.characters)
    return Block(list(shape), weight, len(padded), rows)


def _word_matrices(program: Program, pairs: Orbits) -> Iterator[WordMatrix]:
    """Yield the matrices with two-row kernels. Their rows and labels need no orbits but those of ``pairs``."""
    if program.parameters.w is not None:  # Delsarte's inequalities are the blocks around no word
        whole = np.array([pairs.n])
        yield WordMatrix((DELSARTE,), whole, compatible_types(pairs, whole), moment_rule(pairs))
    for family in program.families:
        yield from (matrix for matrix in family.matrices(pairs) if isinstance(matrix, WordMatrix))


def _matrix(given: WordMatrix, factors: dict[Label, Factor], weight: Fraction) -> Matrix:
    sizes = given.regions.tolist()
    blocks = [
        _block(factor, shape, layout, sizes, weight)
        for label, (shape, layout) in given.layouts.items()
        if (factor := _taken(factors, label, len(layout.rows)))
    ]
    matrix = Matrix(sizes, given.types.tolist(), blocks)
    return _reordered(matrix, [0, 2, 1, 3]) if len(sizes) == 4 else matrix  # Lean has the first fixed word last


def _reordered(matrix: Matrix, regions: list[int]) -> Matrix:
    def listed(values: list[int]) -> list[int]:
        return [values[region] for region in regions]

    blocks = [block._replace(shape=listed(block.shape)) for block in matrix.blocks]
    return Matrix(listed(matrix.sizes), list(map(listed, matrix.types)), blocks)


def _complemented(matrix: Matrix) -> Matrix:
    """Return the matrix for the complements of all words, which has the regions in the opposite order."""
    types = [[size - ones for size, ones in zip(matrix.sizes, row, strict=True)] for row in matrix.types]
    return _reordered(matrix._replace(types=types), list(range(len(matrix.sizes)))[::-1])


def _as_given(claim: Claim, matrix: Matrix) -> list[Matrix]:
    """Return the matrices for the user's weight `w`. The program has `\\min(w, n - w)`, and both if they are equal."""
    if claim.parameters.w is None or 2 * claim.parameters.w < claim.parameters.n:
        return [matrix]
    if 2 * claim.parameters.w > claim.parameters.n:
        return [_complemented(matrix)]
    half = matrix._replace(blocks=[block._replace(weight=block.weight / 2) for block in matrix.blocks])
    return [half, _complemented(half)]


def _in_integers(krawtchouk: list[Fraction], families: list[Family]) -> Kernels:
    blocks = [block for family in families for matrix in family.matrices for block in matrix.blocks]
    denominator = lcm(*(weight.denominator for weight in [*krawtchouk, *(block.weight for block in blocks)]))
    for family in families:
        for matrix in family.matrices:
            matrix.blocks[:] = [block._replace(weight=block.weight * denominator) for block in matrix.blocks]
    return Kernels(denominator, [weight * denominator for weight in krawtchouk], families)


def kernels_of(claim: Claim) -> Kernels:
    r"""
    Return the data for Lean's ``check``, from a certificate that is covered.

    ALGORITHM:

    A block of shape `(k_c)` on regions of sizes `m_c` gets the weight `s\,N \prod_c (m_c - 2k_c)! / (n!\,|H|)`.
    Here `s` is its scale, `H` the group that splits it, and `N` is `\binom{n}{w}`, or 1 for unrestricted codes.
    For those, Krawtchouk's kernel `k` gets the dual value of Delsarte's inequality `k`, times `(n - k)! / n!`.

    REFERENCES:

    "A second derivation" in docs/mathematics.md.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.lean.kernels import kernels_of
        sage: kernels = kernels_of(CWBound(17, 6, 7).solve("A3").certificate)
        sage: [(family.fixed, [matrix.sizes for matrix in family.matrices]) for family in kernels.families]
        [(0, [[17]]), (1, [[10, 7]])]
    """
    factors = dict(claim.factors)
    for label, factor in factors.items():
        check_factor(label, factor)
    orbits = Program(claim.parameters, DELSARTE).space  # pairs are all that the rows need
    n, krawtchouk, weight = orbits.n, [], Fraction(1, factorial(orbits.n))
    if claim.parameters.w is not None:
        weight *= comb(n, claim.parameters.w)
    else:
        for k in range(n // 2 + 1):
            dual = _taken(factors, (DELSARTE, k), 1) or Factor([0], [])
            square = sum(entry**2 for column in dual.columns for entry in column)
            krawtchouk.append(dual.scale * Fraction(4) ** dual.exponents[0] * square / perm(n, k))
    matrices: dict[int, list[Matrix]] = defaultdict(list)
    for given in _word_matrices(Program(claim.parameters, claim.level), orbits):
        if (matrix := _matrix(given, factors, weight)).blocks:
            matrices[word_count(given.regions)] += _as_given(claim, matrix)
    if factors:
        raise InvalidCertificate(
            f"block {next(iter(factors))} does not belong to {claim.parameters.symbol(claim.level)}"
        )
    return _in_integers(krawtchouk, [Family(*item) for item in matrices.items()])
