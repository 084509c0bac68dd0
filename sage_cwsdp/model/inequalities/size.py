"""The assumption that a code is small."""

from ..arrays import Array
from ..block import Label
from .base import Capacity, SizeAssumption


class Size(Capacity):
    r"""
    ``("size", L, cells)``: the code has at most `L` words. This is an assumption, which the bound must justify.

    Proof: a code of at least `L` words has a subcode of exactly `L`, which satisfies the inequality. So if the
    program's bound is below `L` there is no such code, every code satisfies the inequality, and the bound holds.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over all words, and `U = L`.
    """

    name, any_alphabet = "size", True
    list_count = marked_lists = 0

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        return SizeAssumption(at_most=label[1])

    def derive(self) -> None:
        """Nothing is claimed here; the verifier compares the bound with the assumption."""

    def weights(self, types: Array) -> Array:
        return self.facts.ambient.patterns.matching(self.cells, types)
