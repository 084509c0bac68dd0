"""The spaces: sets of words, each with its group."""

from ...cell import CONSTANT_WEIGHT, SPACE_FIELDS, UNRESTRICTED, Cell
from .base import BinarySpace, Space
from .binary import ConstantWeightSpace, UnrestrictedSpace
from .qary import QarySpace

__all__ = ["SPACES", "BinarySpace", "ConstantWeightSpace", "QarySpace", "Space", "UnrestrictedSpace", "space_of"]

SPACES: dict[str, type[Space]] = {
    **dict.fromkeys(SPACE_FIELDS, QarySpace),
    CONSTANT_WEIGHT: ConstantWeightSpace,
    UNRESTRICTED: UnrestrictedSpace,
}


def space_of(parameters: Cell) -> Space:
    """Return the space in which the programs of a cell live."""
    return SPACES[parameters.space](parameters)
