"""The lower side of a cell: the best known code, and the search for a better one."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..cell import Cell
from ..support.options import Options

if TYPE_CHECKING:
    from ..codes.base import BaseCode


class Searching:
    """The methods of every kind of bound that return codes."""

    parameters: Cell
    _found: "BaseCode | None" = None  # the largest code that a search through this object has found

    def best_code(self) -> "BaseCode":
        """
        Return the largest code that the package can build, or that :meth:`search` has found, checked word by word.

        A construction too large to check in seconds is cut to its first words, and says so.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(13, 6, 4).best_code().construction
            'the projective plane of order 3'
        """
        from ..solve.code_search import best_known_code
        from ..store.results import Store

        return best_known_code(self.parameters, Store.default(), self._found)

    def search(
        self,
        time_limit: float | None = None,
        group: object = None,
        start: object = None,
        target: int | None = None,
        seed: int | None = None,
        *,
        steps: int | None = None,
        threads: int | None = None,
        progress: bool | Callable[[str], None] | None = None,
        cache: object = True,
    ) -> "BaseCode":
        """
        Return the largest code that a search finds, checked word by word; its ``construction`` says how it was made.

        Without ``group`` and ``start``, it draws many groups, and returns at least :meth:`best_code`.
        It stops early at a proved upper bound. After Ctrl-C the best code so far is in the store,
        and is the attribute ``code`` of the ``KeyboardInterrupt``.

        INPUT:

        - ``time_limit`` -- seconds (default: 60, or no limit if ``steps`` is given)
        - ``group`` -- search only the codes that this group preserves: a Sage permutation group on `n` points,
          or generators as text in cycle notation, on the points 1 to `n` from the left. Unless the weight is fixed,
          also texts such as ``"add 0112"`` and ``"(1,2,3) then letters (1,2) at 1"``, a linear code whose
          words are added, a Sage permutation group on `nq` points, or a list of all these
        - ``start`` -- a code, or its words; search only by removing and refilling its words.
          The result has the letters of a :class:`~sage_cwsdp.Code` given here
        - ``target`` -- stop at this many words
        - ``seed`` -- a nonnegative integer (default: a random one, which the code's ``construction`` names)
        - ``steps`` -- stop after this many steps, each of about a twentieth of a second; the same seed then
          gives the same code, since the store is not read
        - ``threads``, ``progress``, ``cache`` -- as for :meth:`solve`

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound, CWBound
            sage: CWBound(13, 6, 4).search(group=CyclicPermutationGroup(13))
            Constant weight code of 13 words with n = 13, d = 6, w = 4: 1 orbit, found by search, of a group of
            order 13 from the given generators; no code with this group is larger
            sage: len(CodeBound(8, 3).search(start=["00000000"], target=20, seed=1))
            20
            sage: len(CodeBound(4, 3, q=3).search(group="add 0111", steps=5, seed=1))
            9
        """
        from ..solve.code_search import CodeSearch, SearchRequest

        request = SearchRequest(time_limit, group, start, target, seed, steps)
        search = CodeSearch(self.parameters, request, Options(threads=threads, progress=progress, cache=cache))
        try:
            return search.run()
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["code"] = search.code
            raise
        finally:
            self._found = max(self._found, search.code, key=lambda code: len(code or ()))
