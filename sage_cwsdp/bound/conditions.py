"""The variables in which a user states conditions on a code, and the limits that can be proved on them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..cell import UNRESTRICTED, Cell, natural_number

if TYPE_CHECKING:
    from ..certificate import Range


class Conditions:
    """The methods of a cell's bounds that concern its distance distribution and its other counts."""

    parameters: Cell

    def range_of(self, form: Any, size: Any, level: str = "A3", **options: Any) -> "Range":
        """
        Return proved limits on a linear form, over the codes of exactly ``size`` words.

        INPUT:

        - ``form`` -- a linear expression in the variables that ``constraints`` may name, or its text
        - ``size`` -- the number of words
        - ``level`` and the options -- as for :meth:`solve`. A plain level takes about six solves;
          with ``strengthen``, ``assume`` or ``cases`` it takes dozens. For unrestricted binary codes,
          pass ``even=True`` or forbid every odd distance

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(23, 8, 11); A = b.distance_variables()
            sage: b.range_of(A[10] + A[14], size=1288)
            In A(23,8,11), every code of exactly 1288 words has A10 + A14 = 0, by delsarte and A3
        """
        from ..solve.ranges import proved_range
        from ..solve.solve import Request

        words = natural_number("size", size, 1)
        asked = Request.checked(self.parameters, level, options, asks_distances=True)
        return proved_range(asked.cell, form, words, asked.level, asked.options)

    def distance_variables(self) -> dict[int, Any]:
        """
        Return symbolic variables for the average number of code words at each distance from a code word.

        Give several conditions on them as a list. Python cannot chain these relations, or join them by ``and``.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: A = CWBound(22, 8, 11).distance_variables()
            sage: A[8] + A[10] <= 200
            A10 + A8 <= 200
        """
        from ..model.variables import DistanceVariables

        cell = self.parameters
        return DistanceVariables(cell.n, cell.q, odd=cell.space == UNRESTRICTED, extended=cell.normalised().n)

    def triple_variables(self) -> Mapping[tuple[int, int, int], Any]:
        """
        Return symbolic variables ``T[i, j, k]``, for the triples of code words with these three distances.

        ``T[i, j, k]`` is the average, over the code words `u`, of the number of ordered pairs `(v, w)` of code words
        with `d(u, v) = i`, `d(u, w) = j` and `d(v, w) = k`. The order of `i`, `j` and `k` does not matter.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(17, 6, 7); A, T = b.distance_variables(), b.triple_variables()
            sage: b.solve("A3", constraints=[T[6, 6, 6] <= 5 * A[6]]).certificate
            Certificate that A(17,6,7) <= ... only for codes with -5*A6 + T6_6_6 <= 0, by A3
        """
        from ..model.variables import TripleVariables

        return TripleVariables(self.parameters)

    def orbit_variable(self, orbit: Any) -> Any:
        """
        Return the symbolic variable for an :class:`~sage_cwsdp.Orbit` of a program, or for that of a list of words.

        It is the number of ordered tuples of code words in the orbit, divided by the size of the code.
        The words are strings of 0 and 1, or over `q` letters any strings or lists.
        The name of the variable lists the sizes of their regions.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(9, 4, 3)
            sage: Y = b.orbit_variable(["111000000", "100110000", "010101000"]); Y
            Y3_1_1_1_1_1_1_0
            sage: b.orbit_variable(b.program("A3").orbits[1])
            A4
            sage: b.A3(), b.A3(constraints=Y == 0) < 12
            (12, True)
        """
        from ..model.variables import orbit_variable

        return orbit_variable(orbit, self.parameters)
