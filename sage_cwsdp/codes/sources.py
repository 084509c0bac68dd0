"""The methods that make a code from supports, orbits or a file, and that write one."""

from typing import TYPE_CHECKING, Any

from ..support.files import PathLike
from . import convert
from .base import BaseCode, optional_number
from .files.reader import read_words
from .files.writer import write_words

if TYPE_CHECKING:
    from typing_extensions import Self


class Sources(BaseCode):
    """The constructors and the writer that both kinds of code share."""

    @classmethod
    def from_supports(cls, supports: Any, n: Any = None, base: Any = None) -> "Self":
        """
        Return the code with these supports, whose points count from ``base``.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: list(ConstantWeightCode.from_supports([[1, 2], [3, 4]], n=5, base=0))
            ['01100', '00011']
        """
        rows = convert.rows_of_integers(convert.limited(supports))
        return cls._of(*convert.from_supports(rows, optional_number("n", n), optional_number("base", base)))

    @classmethod
    def from_orbits(cls, group: Any, base_words: Any, n: Any = None) -> "Self":
        """
        Return the union of the orbits of ``base_words`` under a Sage permutation group.

        The coordinates are the group's domain in order, and supports are sets of its points.
        A larger ``n`` adds fixed points at the end.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode.from_orbits(CyclicPermutationGroup(13), [{1, 2, 4, 10}])
            Constant weight code of 13 words with n = 13, d = 6, w = 4: orbits of the Cyclic group of order 13 ...
        """
        return cls._of(*convert.from_orbits(group, base_words, optional_number("n", n)), f"orbits of the {group}")

    @classmethod
    def read(cls, path: PathLike, n: Any = None, format: str | None = None) -> "Self":
        r"""
        Read a code file.

        EXAMPLES::

            sage: from sage_cwsdp import BinaryCode
            sage: path = tmp_filename()
            sage: _ = open(path, "w").write("$EXEC cycle\n0000000\n1101000\n")
            sage: BinaryCode.read(path)
            Binary code of 8 words with n = 7, d = 3
        """
        words, length, name = read_words(path, optional_number("n", n), format)
        return cls._of(words, length, None, name)

    def write(self, path: PathLike, format: str | None = None) -> None:
        """
        Write the code as ``"bits"``, ``"supports"``, ``"hex"``, ``"csv"`` or ``"json"``.

        By default the file's ending chooses among the last two, and any other file gets bits.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: C, path = ConstantWeightCode(["01100", "00011"]), tmp_filename()
            sage: C.write(path, "hex")
            sage: ConstantWeightCode.read(path) == C
            True
        """
        write_words(path, self._words, self._n, format)
