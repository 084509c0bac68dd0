"""Some blocks that are pulled back together."""

from collections.abc import Callable
from typing import NamedTuple

from ...model.block import Block, Label
from ...model.limbs import BlockSum
from .duals import Duals


class Part(NamedTuple):
    """The labels and orders of some blocks, and how to add their inner products with some duals to a sum."""

    orders: dict[Label, int]
    pull_back: Callable[[Duals, BlockSum], None]


def built(block: Block) -> Part:
    """Return the part for a block that is at hand."""
    return Part({block.label: block.order}, lambda duals, total: total.add(block, duals[block.label].weights()))
