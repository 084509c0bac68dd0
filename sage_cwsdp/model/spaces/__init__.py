"""The spaces: sets of words, each with its group."""

from ...cell import Cell
from .base import BinarySpace, Space
from .binary import ConstantWeightSpace, UnrestrictedSpace
from .qary import QarySpace

__all__ = ["SPACES", "BinarySpace", "ConstantWeightSpace", "QarySpace", "Space", "UnrestrictedSpace", "space_of"]

SPACES: dict[str, type[Space]] = {space.name: space for space in (ConstantWeightSpace, UnrestrictedSpace, QarySpace)}


def space_of(parameters: Cell) -> Space:
    """Return the space in which the programs of a cell live."""
    return SPACES[parameters.space](parameters)
