"""The spaces: sets of words, each with its group."""

from typing import Any

from ...parameters import AnyParameters, CodeParameters, Parameters
from .base import Space
from .constant_weight import ConstantWeightSpace
from .unrestricted import UnrestrictedSpace

SPACES: dict[Any, type[Space]] = {Parameters: ConstantWeightSpace, CodeParameters: UnrestrictedSpace}


def space_of(parameters: AnyParameters) -> Space:
    """Return the space in which the programs of a cell live."""
    return SPACES[type(parameters)](parameters)
