"""The families of blocks by name, and which one serves which space."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..block import Block
from ..orbits import Orbits
from ..spaces import BinarySpace, ConstantWeightSpace, QarySpace, Space, UnrestrictedSpace
from . import fixed_words, fourier, loads, schrijver, two_word
from .pair_transform import TransformedFamily, transform_pays
from .qary import families as qary
from .qary import loads as qary_loads
from .qary.matrix import LetterMatrix
from .qary.transform import transformed_blocks
from .transform import TransformedBlock


class Family(NamedTuple):
    """How to build the blocks, and how to estimate their size."""

    blocks: Callable[..., Iterator[Block]]  # from the orbits
    load: Callable[..., loads.Load]  # from a sampler
    by_shapes: bool = False  # whether each of the functions also takes a limit on the boxes
    pair_rows: Callable[..., two_word.PairRows] | None = None  # from the orbits, if the family has a fast transform
    matrices: Callable[..., Iterable[LetterMatrix]] | None = None  # from the orbits, over more than two letters
    transformed: Callable[..., Iterator[TransformedBlock]] | None = None  # the blocks, if a transform always pays

    def limited(self, boxes: float) -> "Family":
        """Return the part with at most so many boxes below the first row."""
        if not self.by_shapes:
            return self
        rows = self.pair_rows and partial(self.pair_rows, boxes=boxes)
        return Family(partial(self.blocks, boxes=boxes), partial(self.load, boxes=boxes), pair_rows=rows)

    def solver_blocks(self, orbits: Orbits) -> Iterator[Block | TransformedBlock]:
        """Yield the blocks in the form that is fastest to solve with."""
        if self.transformed:
            return self.transformed(orbits)
        if self.pair_rows and transform_pays(orbits.n, (rows := self.pair_rows(orbits)).boxes):
            return TransformedFamily(rows).blocks()
        return self.blocks(orbits)


def _qary(matrices: Callable[..., Iterable[LetterMatrix]], load: Callable[..., loads.Load], factored: bool) -> Family:
    """Return the family of some matrices. No inner form may hold the variable of one word, which may be the unit."""

    def blocks(orbits: Orbits) -> Iterator[Block]:
        return (block if factored else block.expanded() for matrix in matrices(orbits) for block in matrix.blocks())

    return Family(blocks, load, matrices=matrices)


# A space has the families of its class, and of those that it derives from.
FAMILIES: dict[type, dict[str, Family]] = {
    Space: {"triple": Family(schrijver.triple_inequalities, loads.triple_load)},
    BinarySpace: {
        "word": Family(fixed_words.word_blocks, partial(loads.one_word_load, fixed=1)),
        "pair": Family(fixed_words.pair_blocks, partial(loads.one_word_load, fixed=2)),
        "three": Family(fixed_words.three_word_blocks, partial(loads.one_word_load, fixed=3)),
        "outside": Family(schrijver.outside_blocks, partial(loads.one_word_load, fixed=1, any_rows=True)),
    },
    ConstantWeightSpace: {
        "delsarte": Family(fixed_words.delsarte_blocks, loads.delsarte_load),
        "empty": Family(two_word.empty_set_blocks, loads.two_word_load, pair_rows=two_word.empty_set_rows),
    },
    UnrestrictedSpace: {
        "delsarte": Family(fourier.delsarte_blocks, loads.delsarte_load),
        "empty": Family(fourier.fourier_blocks, loads.fourier_load),
        "anchored": Family(
            two_word.anchored_blocks, loads.anchored_load, by_shapes=True, pair_rows=two_word.anchored_rows
        ),
    },
    QarySpace: {
        "delsarte": Family(qary.delsarte_blocks, loads.delsarte_load),
        "word": _qary(qary.word_matrices, partial(qary_loads.one_word_load, fixed=1), False),
        "outside": _qary(qary.outside_matrices, partial(qary_loads.one_word_load, fixed=1, any_rows=True), False),
        "pair": _qary(qary.pair_matrices, partial(qary_loads.one_word_load, fixed=2), True),
        "empty": _qary(lambda orbits: [qary.empty_set_matrix(orbits)], qary_loads.two_word_load, True)._replace(
            transformed=transformed_blocks
        ),
    },
}


def families_of(ambient: Space, boxes: float = math.inf) -> dict[str, Family]:
    """Return the families that a space has."""
    tables = (families for kind, families in FAMILIES.items() if isinstance(ambient, kind))
    return {name: family.limited(boxes) for families in tables for name, family in families.items()}
