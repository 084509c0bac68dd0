"""The spaces: sets of words, each with its group."""

from ...parameters import AnyParameters, CodeParameters, Parameters, QaryParameters
from .base import BinarySpace, Space
from .constant_weight import ConstantWeightSpace
from .qary import QarySpace
from .unrestricted import UnrestrictedSpace

__all__ = ["SPACES", "BinarySpace", "ConstantWeightSpace", "QarySpace", "Space", "UnrestrictedSpace", "space_of"]

SPACES: dict[type[AnyParameters], type[Space]] = {
    Parameters: ConstantWeightSpace,
    CodeParameters: UnrestrictedSpace,
    QaryParameters: QarySpace,
}


def space_of(parameters: AnyParameters) -> Space:
    """Return the space in which the programs of a cell live."""
    return SPACES[type(parameters)](parameters)
