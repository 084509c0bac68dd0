"""Some blocks that are pulled back together."""

from collections.abc import Callable
from typing import NamedTuple

from ...model.block import Label
from ...model.limbs import BlockSum
from .duals import Duals


class Part(NamedTuple):
    """The labels and orders of some blocks, and how to add their inner products with some duals to a sum."""

    orders: dict[Label, int]
    pull_back: Callable[[Duals, BlockSum], None]
