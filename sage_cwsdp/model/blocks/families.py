"""The families of blocks by name, and which one serves which space."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ..block import Block
from ..spaces import ConstantWeightSpace, Space, UnrestrictedSpace
from . import fixed_words, fourier, loads, schrijver, two_word


class Family(NamedTuple):
    """How to build the blocks, and how to estimate their size."""

    blocks: Callable[..., Iterator[Block]]  # from the orbits
    load: Callable[..., loads.Load]  # from a sampler
    by_shapes: bool = False  # whether both also take a limit on the boxes

    def limited(self, boxes: float) -> "Family":
        """Return the part with at most so many boxes below the first row."""
        return Family(partial(self.blocks, boxes=boxes), partial(self.load, boxes=boxes)) if self.by_shapes else self


# The families under ``Space`` serve every space.
FAMILIES: dict[type, dict[str, Family]] = {
    Space: {
        "word": Family(fixed_words.word_blocks, partial(loads.one_word_load, fixed=1)),
        "pair": Family(fixed_words.pair_blocks, partial(loads.one_word_load, fixed=2)),
        "three": Family(fixed_words.three_word_blocks, partial(loads.one_word_load, fixed=3)),
        "outside": Family(schrijver.outside_blocks, partial(loads.one_word_load, fixed=1, any_rows=True)),
        "triple": Family(schrijver.triple_inequalities, loads.triple_load),
    },
    ConstantWeightSpace: {
        "delsarte": Family(fixed_words.delsarte_blocks, loads.delsarte_load),
        "empty": Family(two_word.empty_set_blocks, loads.two_word_load),
    },
    UnrestrictedSpace: {
        "delsarte": Family(fourier.delsarte_blocks, loads.delsarte_load),
        "empty": Family(fourier.fourier_blocks, loads.fourier_load),
        "anchored": Family(two_word.anchored_blocks, loads.anchored_load, by_shapes=True),
    },
}


def families_of(ambient: Space, boxes: float = math.inf) -> dict[str, Family]:
    """Return the families that a space has."""
    return {name: family.limited(boxes) for name, family in (FAMILIES[Space] | FAMILIES[type(ambient)]).items()}
