"""The symmetries that permute fixed words, by which blocks merge and split."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..block import Label

Permutation = tuple[int, ...]


class Symmetry(NamedTuple):
    """
    A map that keeps a matrix's entries, as it acts on the cells and on the row types.

    With `m` cells, ``cells[c]`` is the cell that goes to `c`, plus `m` if it is complemented; entry `m + c`
    is the other one of these two. On the tableau vectors of one shape a complement is one overall sign.
    """

    cells: Permutation
    rows: Array

    def moved(self, shape: Label) -> Label:
        """Return the image of a shape."""
        return tuple(shape[source % len(shape)] for source in self.cells[: len(shape)])


def symmetries_of(
    isometries: Iterable[tuple[Array, Array]], cells: Array, types: Array, rows: Mapping[tuple[int, ...], int]
) -> list[Symmetry]:
    """Return the isometries but the identity, where ``rows`` finds a type; those that move fewest cells come first."""
    found = {}
    for source, flipped in isometries:
        images = np.where(flipped, cells - types[:, source], types[:, source])
        signed = np.concatenate([source + len(cells) * flipped, source + len(cells) * ~flipped])
        rank = int((source != np.arange(len(cells))).sum()), int(flipped.sum()), *signed.tolist()
        if any(rank[:2]):
            found[rank] = Symmetry(tuple(signed.tolist()), np.array([rows[tuple(row)] for row in images.tolist()]))
    return [found[rank] for rank in sorted(found)]


def _product(g: Permutation, h: Permutation) -> Permutation:
    return tuple(g[i] for i in h)


def commuting_involutions(symmetries: Sequence[Symmetry]) -> list[Symmetry]:
    """Return each symmetry of order two that commutes with those taken before it, and is no product of them."""
    taken: list[Symmetry] = []
    identity = tuple(range(len(symmetries[0].cells))) if symmetries else ()
    group = {identity}
    for symmetry in symmetries:
        g = symmetry.cells
        if g not in group and _product(g, g) == identity and all(_product(g, h) == _product(h, g) for h in group):
            taken.append(symmetry)
            group |= {_product(g, h) for h in group}
    return taken


def signed_images(count: int, involutions: Sequence[Symmetry], signs: Sequence[int]) -> tuple[Array, Array]:
    """Return the images ``[element, row]`` under the group of the involutions, and each element's character."""
    images, characters = np.arange(count)[None], np.ones(1, dtype=np.int64)
    for involution, sign in zip(involutions, signs, strict=True):
        images = np.vstack([images, involution.rows[images]])
        characters = np.concatenate([characters, sign * characters])
    return images, characters
