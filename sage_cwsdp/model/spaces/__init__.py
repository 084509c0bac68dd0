"""The spaces: sets of words, each with its group."""

from ...cell import AnyParameters, CodeParameters, Parameters, QaryParameters
from .base import BinarySpace, Space
from .binary import ConstantWeightSpace, UnrestrictedSpace
from .qary import QarySpace

__all__ = ["SPACES", "BinarySpace", "ConstantWeightSpace", "QarySpace", "Space", "UnrestrictedSpace", "space_of"]

SPACES: dict[type[AnyParameters], type[Space]] = {
    Parameters: ConstantWeightSpace,
    CodeParameters: UnrestrictedSpace,
    QaryParameters: QarySpace,
}


def space_of(parameters: AnyParameters) -> Space:
    """Return the space in which the programs of a cell live."""
    return SPACES[type(parameters)](parameters)
