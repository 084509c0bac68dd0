"""The front door: all bounds on one cell, of any space. Each method imports what it needs when it is first used."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex

from .cell import Cell, natural_number
from .errors import NotSettled
from .model.levels import JOHNSON
from .support.lazy_sage import sage
from .support.notation import symbol_in_latex
from .support.options import Options, positive_number

if TYPE_CHECKING:
    from .certificate import Certificate, Range
    from .codes.code import Code
    from .data.published import Published
    from .report import CodeReport
    from .result import Result
    from .solve.estimate import Estimate
    from .solve.export import ExportableProgram

DEFAULT_EFFORT = 5

Numbers = SupportsIndex | Sequence[SupportsIndex]


class CodeBound:
    """
    Bounds on the largest size of a code of length `n` and minimum distance `d`: `A(n, d)`, `A(n, d, w)` or `A_q(n, d)`.

    Every upper bound has passed the exact verifier. The level methods return the floor of the program's optimum,
    and take the options of :meth:`solve`. For `q > 2` the levels go up to four words. A weight over `q > 2` letters,
    a GC content and two weights have ``johnson``, ``delsarte``, ``A3`` and ``B4``, and mixed alphabets also ``A4``.

    For binary codes of any weight the programs have even distances only, which loses nothing for a bound on all codes.
    Constraints and ranges are about your own code. If it may have odd distances, they are answered as for mixed
    alphabets, which takes longer. ``even=True`` asks only about codes whose words have even weight.

    INPUT:

    - ``n`` -- integer from 0 to 128; for `q > 2` at most 64, and with `q^n \\le 2^{240}`
    - ``d`` -- nonnegative integer
    - ``w`` -- the weight of all words, which counts their letters other than 0 (default: any weights)
    - ``q`` -- integer from 2 to 256, a prime power or not (default: 2). For mixed alphabets, a list with one for each
      coordinate, of which at most 8 are different
    - ``gc`` -- for DNA, the number of letters G and C in all words. Then ``q`` is 4

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: b = CodeBound(20, 8)
        sage: b.delsarte(), b.A3(), b.lower_bound()
        (290, 274, 256)
        sage: b.solve("A3", constraints="A10 == 0", even=True).certificate
        Certificate that A(20,8) <= ... only for even codes with A10 == 0, by A3
        sage: CodeBound(7, 3).A3(constraints="A3 <= 2")
        10

    With a weight::

        sage: CodeBound(17, 6, 7).A3()
        228

    Over five letters::

        sage: b = CodeBound(7, 5, q=5); b
        Bounds on A_5(7,5)
        sage: b.johnson(), b.delsarte(), b.A3()
        (125, 125, 108)

    Mixed alphabets, a weight over three letters, and a GC content::

        sage: b = CodeBound(7, 3, q=[2] * 4 + [3] * 3); b, b.A3()
        (Bounds on A(7,3,q=2x4+3x3), 32)
        sage: CodeBound(7, 3, 4, q=3).delsarte(), CodeBound(7, 4, q=4, gc=3).delsarte()
        (70, 124)
    """

    def __init__(
        self,
        n: Numbers,
        d: SupportsIndex,
        w: Numbers | None = None,
        *,
        q: Numbers | None = None,
        gc: SupportsIndex | None = None,
    ) -> None:
        cell = Cell.checked(n, d, w, q, gc)
        self.parameters = cell = cell.plainer() if len(cell.split) == 1 else cell  # a list of equal alphabets
        self.n, self.d, self.w, self.q = cell.n, cell.d, cell.w, cell.q
        self._best: Result | None = None  # the least unconditional bound proved through this object
        self._found: Code | None = None  # the largest code that a search through this object has found

    def __repr__(self) -> str:
        return f"Bounds on {self.parameters.symbol()}"

    def _latex_(self) -> str:
        return symbol_in_latex(self.parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self.parameters.fields), ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CodeBound) and self.parameters == other.parameters

    def __hash__(self) -> int:
        return hash(self.parameters)

    def _noted(self, result: "Result") -> "Result":
        about_all = result.certificate.is_unconditional and result.parameters.is_same(self.parameters)
        if about_all and (self._best is None or result.bound < self._best.bound):
            self._best = result
        return result

    def solve(self, level: str = "B4", **options: Any) -> "Result":
        """
        Return the :class:`~sage_cwsdp.Result` of one level, with its certificate.

        If inequalities, assumptions or cases gain nothing on a simpler method, the certificate is that method's.

        INPUT:

        - ``level`` -- ``"johnson"``, ``"delsarte"``, ``"A3"``, ``"schrijver"``, ``"B4"``, ``"pairs"`` or ``"A4"``;
          for binary codes also ``"B5"``; and for unrestricted binary codes ``"A5"``, or a part such as ``"A5b2"``.
          A plus sign, as in ``"A3+"``, switches ``strengthen`` on
        - ``solver`` -- ``"builtin"``, ``"cvxopt"`` or ``"sdpa"``
        - ``tolerance`` -- stop at this relative gap, rather than once the optimum rounded down is known
        - ``time_limit`` -- seconds for the solver's iterations, after which the best bound so far is proved
        - ``progress`` -- ``True``, ``False``, or a function to call with each status line
          (default: shown for long solves at a prompt or in a notebook)
        - ``strengthen`` -- add valid inequalities, in rounds
        - ``premises`` -- a :class:`~sage_cwsdp.CertificateFolder` or its path, whose bounds
          on shorter codes the inequalities may use
        - ``constraints`` -- linear conditions on :meth:`distance_variables`, :meth:`triple_variables` and
          :meth:`orbit_variable`; the bound then holds only for the codes that satisfy them
        - ``even`` -- for unrestricted binary codes: bound only those whose words have even weight. Their
          ``constraints`` need this, unless they forbid every odd distance
        - ``cases`` -- a list of such conditions, or of :class:`~sage_cwsdp.Case`, that together cover every code
        - ``assume`` -- bounds to take for granted: ``"published"``, or a dictionary such as ``{(19, 6, 4): 25}``.
          They enter through added inequalities, so this switches ``strengthen`` on
        - ``client`` -- a Dask client or a scheduler's address, whose workers share this one solve
        - ``threads`` -- default: all usable cores, or fewer if ``OMP_NUM_THREADS`` or the like says so
        - ``memory_limit`` -- for the whole process, in bytes or as text such as ``"4GB"``
        - ``cache`` -- ``False`` neither reads nor writes the store

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(22, 8, 10)
            sage: A = b.distance_variables()
            sage: b.solve("A3", constraints=[A[14] == 0]).certificate
            Certificate that A(22,8,10) <= 616 only for codes with A14 == 0, by A3
            sage: b.solve("A3", constraints=[A[8] >= 1000])
            Traceback (most recent call last):
            ...
            InfeasibleConstraints: no nonempty code with (n, d, w) = (22, 8, 10) satisfies A8 >= 1000:
            delsarte proves it impossible
        """
        return self._solve(level, options)

    def _solve(self, level: str, options: dict[str, Any], must_settle: bool = False) -> "Result":
        from .solve.shortest import cases_show_structure, shortest_result
        from .solve.solve import Request, solve_level
        from .store import one_call

        asked = Request.checked(self.parameters, level, options)
        with one_call():
            result = solve_level(asked.cell, asked.level, asked.options, must_settle)
            may_be_idle = asked.options.adds_inequalities or asked.options.cases is not None
            if may_be_idle and not cases_show_structure(result):
                result = shortest_result(result, asked.options, may_solve=not must_settle)
        return replace(self._noted(result), even=asked.even)

    def _floor(self, level: str, options: dict[str, Any]) -> Any:
        result = self._solve(level, options, must_settle=True)
        if not result.settled:
            raise NotSettled(
                f"{self.parameters.symbol(level)} has not converged ({result.status}). It is proved that "
                f"{result.certificate.statement()}, but the level may give less; "
                f"solve({level!r}) returns such results",
                result,
            )
        return self._bare(result)

    def _bare(self, result: "Result") -> Any:
        """Return the bound alone, with a warning if that would pass an assumed figure for a computed one."""
        if result.certificate.is_only_assumed:
            warnings.warn(f"this is only the assumed figure itself: {result.certificate.statement()}", stacklevel=3)
        return result.bound

    def johnson(self, **options: Any) -> Any:
        r"""
        Return the recursive bound: Johnson's, and for `A(n, d)` also Plotkin's, Elias's, shortening and sphere packing.

        ALGORITHM:

        Shorten the code at a point, which gives `A(n, d, w) \le \lfloor \frac{n}{w} A(n-1, d, w-1) \rfloor` and
        `A(n, d, w) \le \lfloor \frac{n}{n-w} A(n-1, d, w) \rfloor`, and count the pairs of ones that share a point.
        Over `q > 2` letters the rules are Singleton's, Hamming's, Plotkin's and shortening.
        docs/mathematics.md lists all the rules, under "The recursions".

        REFERENCES:

        - [Joh1962] S. M. Johnson, A new upper bound for error-correcting codes
        - [Plo1960] M. Plotkin, Binary codes with specified minimum distance

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(24, 8, 8).johnson()
            759
        """
        return self._floor("johnson", options)

    def delsarte(self, **options: Any) -> Any:
        r"""
        Return Delsarte's linear programming bound.

        ALGORITHM:

        Let `y(S)` be the probability that a random symmetry of the space maps the set `S` of words into the code. For
        a code `D`, the matrix `M_D` with the entries `y(D \cup S \cup S')` is positive semidefinite. Maximise the
        size of the code, which is linear in `y \ge 0`, subject to `M_\emptyset \succeq 0` with single words as rows.
        All blocks of this matrix have order one, so the program is linear. It is solved exactly.

        REFERENCES:

        - [Del1973] P. Delsarte, An algebraic approach to the association schemes of coding theory

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(17, 6, 7).delsarte()
            249
        """
        return self._floor("delsarte", options)

    def A3(self, **options: Any) -> Any:
        r"""
        Return the semidefinite bound `A_3`, on triples of words.

        ALGORITHM:

        The program of :meth:`delsarte`, with `M_D \succeq 0` also for `|D| = 1`. The rows are single words.

        REFERENCES:

        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes
        - [GMS2012] D. C. Gijswijt, H. D. Mittelmann and A. Schrijver, Semidefinite code bounds based on quadruple
          distances

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(17, 6, 7).A3()
            228
        """
        return self._floor("A3", options)

    def schrijver(self, **options: Any) -> Any:
        """
        Return Schrijver's bound of 2005, which is at most `A_3`.

        ALGORITHM:

        Let `x_v` be 1 if the word `v` is in a random image of the code, and else 0. To the program of :meth:`A3`, add
        that the mean of the matrix `((1 - x_v) x_a x_b)_{a,b}` is positive semidefinite, and that the means of
        `x_a x_b (1 - x_c)` and `x_a (1 - x_b) (1 - x_c)` are nonnegative.

        REFERENCES:

        - [Sch2005] A. Schrijver, New code upper bounds from the Terwilliger algebra and semidefinite programming
        - [GST2006] D. Gijswijt, A. Schrijver and H. Tanaka, New upper bounds for nonbinary codes based on the
          Terwilliger algebra and semidefinite programming

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(21, 6, 10).schrijver(), CWBound(21, 6, 10).A3()
            (2685, 2686)
        """
        return self._floor("schrijver", options)

    def B4(self, **options: Any) -> Any:
        r"""
        Return Polak's bound `B_4`: `A_3` with the matrices around two code words.

        ALGORITHM:

        The program of :meth:`A3`, with `M_D \succeq 0` also for `|D| = 2`. The rows are single words.

        REFERENCES:

        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(14, 6, 6).B4()
            42
        """
        return self._floor("B4", options)

    def pairs(self, **options: Any) -> Any:
        r"""
        Return the bound from the matrix on pairs of words alone, which lies between `A_3` and `A_4`.

        ALGORITHM:

        The program of :meth:`A4` without the matrices around two code words.

        REFERENCES:

        - [LPS2017] B. Litjens, S. Polak and A. Schrijver, Semidefinite bounds for nonbinary codes based on quadruples

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: CodeBound(7, 5, q=5).pairs()  # long time
            87
        """
        return self._floor("pairs", options)

    def A4(self, **options: Any) -> Any:
        r"""
        Return the full bound `A_4` on quadruples of words.

        ALGORITHM:

        In the notation of :meth:`delsarte`, maximise `\sum_v y(\{v\})` subject to `y(\emptyset) = 1`, to
        `M_D \succeq 0` for `|D| = 2` with single words as rows, and to `M_\emptyset \succeq 0` with sets of up to two
        words as rows.

        REFERENCES:

        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes
        - [GMS2012] D. C. Gijswijt, H. D. Mittelmann and A. Schrijver, Semidefinite code bounds based on quadruple
          distances

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(12, 6, 6).A4()
            22
        """
        return self._floor("A4", options)

    def B5(self, **options: Any) -> Any:
        r"""
        Return the five-point bound `B_5`: `A_4` with the matrices around three code words.

        ALGORITHM:

        The program of :meth:`A4`, with `M_D \succeq 0` also for `|D| = 3`. The new rows are single words.

        REFERENCES:

        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound, CWBound
            sage: CodeBound(10, 6).B5(), CWBound(11, 6, 5).B5()
            (6, 11)
        """
        return self._floor("B5", options)

    def A5(self, boxes: Any = None, **options: Any) -> Any:
        r"""
        Return the full five-point bound `A_5`, for `A(n, d)`: `B_5` with the matrix on pairs around one code word.

        INPUT:

        - ``boxes`` -- take only the cheapest shapes of that matrix, with at most so many boxes below the
          first row. The bound then lies between `B_5` and `A_5`; its level is ``"A5b2"`` for 2 boxes

        ALGORITHM:

        The program of :meth:`B5`, with `M_D \succeq 0` also for `|D| = 1` and sets of up to two words as rows.

        REFERENCES:

        - [GMS2012] D. C. Gijswijt, H. D. Mittelmann and A. Schrijver, Semidefinite code bounds based on quadruple
          distances
        - [Pol2019] S. C. Polak, Semidefinite programming bounds for constant weight codes

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: CodeBound(10, 6).A5()
            6
            sage: CodeBound(10, 6).solve("A5b1").certificate
            Certificate that A(10,6) <= 6, by A5b1 (the cheapest shapes of A5, so between B5 and A5)
        """
        whole = boxes is None or natural_number("boxes", boxes) >= 3 * self.parameters.normalised().n // 4
        return self._floor("A5" if whole else f"A5b{natural_number('boxes', boxes)}", options)

    def best_result(self, effort: Any = DEFAULT_EFFORT, **options: Any) -> "Result":
        """
        Return the least bound that is stored, or can be proved in about ``effort`` seconds.

        A :meth:`record` is used at once. Only more than the default effort, or an option such as ``strengthen``,
        then tries to beat it.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).best_result()
            A(22,8,11) <= 672, by B4
              proved value 672...; this is the package's record, which both checkers have accepted
              published: 672 (Brouwer's table, September 2026)
        """
        from .solve.shortest import shortest_result
        from .solve.solve import Request, best_result

        seconds, asked = positive_number("effort", effort), Request.checked(self.parameters, "A3", options)
        result = shortest_result(best_result(asked.cell, seconds, asked.options), asked.options, may_solve=False)
        return replace(self._least(result), even=asked.even)

    def _least(self, result: "Result") -> "Result":
        self._noted(result)
        best = self._best if result.parameters.is_same(self.parameters) else None  # not so for even codes of odd d
        return best if best and best.certificate.bound < result.certificate.bound else result

    def upper_bound(self, effort: Any = DEFAULT_EFFORT, with_method: bool = False, **options: Any) -> Any:
        """
        Return the bound of :meth:`best_result`, and with ``with_method`` its method and its conditions too.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(28, 10, 12).upper_bound()
            1975
            sage: CWBound(24, 8, 12).upper_bound(effort=1, with_method=True)
            (2576, 'delsarte')
            sage: CWBound(13, 6, 4).upper_bound(effort=1, with_method=True, constraints={6: 0})
            (3, 'delsarte, only for codes with A6 == 0')
        """
        result = self.best_result(effort, **options)
        if not with_method:
            return self._bare(result)
        scope = result.certificate.scope or ("" if result.parameters.is_same(self.parameters) else "even codes")
        return result.bound, result.method + (scope and f", only for {scope}")

    def record(self, assume: str | None = None) -> "Certificate | None":
        """
        Return the certificate that comes with the package for this cell, or ``None``.

        With ``assume="published"`` it may be one of a lower bound, which assumes published bounds on other codes.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: certificate = CWBound(29, 12, 10).record(); certificate
            Certificate that A(29,12,10) <= ...
            sage: certificate.verify() <= 124
            True
        """
        from .data.records import assuming_certificate, shipped_certificate

        if assume not in (None, "published"):
            raise ValueError(f'the records assume nothing, or "published", not {assume!r}; pass other facts to solve()')
        return (assuming_certificate(self.parameters) if assume else None) or shipped_certificate(self.parameters)

    def best_code(self) -> "Code":
        """
        Return the largest code that the package can build, or that :meth:`search` has found, checked word by word.

        A construction too large to check in seconds is cut to its first words, and says so.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(13, 6, 4).best_code().construction
            'the projective plane of order 3'
        """
        from .solve.code_search import best_known_code
        from .store import Store

        return best_known_code(self.parameters, Store.default(), self._found)

    def search(
        self,
        time_limit: float | None = None,
        group: object = None,
        start: object = None,
        target: int | None = None,
        seed: int | None = None,
        *,
        keep: object = None,
        steps: int | None = None,
        threads: int | None = None,
        progress: bool | Callable[[str], None] | None = None,
        cache: object = True,
    ) -> "Code":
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
          The result has the letters of a :class:`~sage_cwsdp.Code` given here, and says how many words it dropped
        - ``keep`` -- a code, or its words, with all of which the result starts, in their letters and with their names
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
        from .solve.code_search import CodeSearch, SearchRequest

        request = SearchRequest(time_limit, group, start, target, seed, steps, keep)
        search = CodeSearch(self.parameters, request, Options(threads=threads, progress=progress, cache=cache))
        try:
            return search.run()
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["code"] = search.code
            raise
        finally:
            self._found = max(self._found, search.code, key=lambda code: len(code or ()))

    def lower_bound(self) -> Any:
        """
        Return the size of :meth:`best_code`, or the number of all words if they form a code.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 10).lower_bound()
            616
        """
        from .model.spaces import space_of

        space = space_of(self.parameters)
        return sage.Integer(sum(space.neighbours().values()) if space.is_a_code else len(self.best_code()))

    def check(self, code: Any, effort: Any = DEFAULT_EFFORT, level: str | None = None, **options: Any) -> "CodeReport":
        """
        Report whether a code is valid, and how far it is from the bound of ``level`` or of :meth:`best_result`.

        The code may also be a list of words, the path of a file, or a linear code of Sage, of which `A(n, d, w)` takes
        weight `w`. For a sample sheet with two indexes, `n` is the length of the longer one.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(6, 4, 3).check(["111000", "100110", "010101"])
            Valid code of 3 words for A(6,4,3)
              proved upper bound 4, by johnson
              gap 1
              published: 4 (Brouwer's table, September 2026)
            sage: CWBound(6, 4, 3).check(["111000", "110100"])
            Invalid code for A(6,4,3): word 1 (111000) and word 2 (110100) are at distance 2, less than 4
        """
        return self._check(code, effort, level, options)

    def _check(
        self, code: Any, effort: Any, level: str | None, options: dict[str, Any], asked: bool = True
    ) -> "CodeReport":
        from .report import check_code
        from .solve.solve import best_result

        seconds, checked = positive_number("effort", effort), Options.checked(options)
        if checked.constraints is not None:
            raise ValueError("check compares a code with unconditional bounds, so it takes no constraints")

        def prove(size: int) -> "Result":
            return self._least(
                self.solve(level, **options) if level else best_result(self.parameters, seconds, checked, attained=size)
            )

        return check_code(self.parameters, code, prove, asked)

    def program(self, level: str = "B4", constraints: Any = None, even: bool = False) -> "ExportableProgram":
        """
        Return the exact program of a level; it is built when its parts are first asked for.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(17, 6, 7).program("B4").num_variables
            2618
        """
        from .solve.export import ExportableProgram
        from .solve.solve import Request, require_words

        cell, level, options, _ = Request.checked(self.parameters, level, {"constraints": constraints, "even": even})
        conditions = options.constraints
        if level == JOHNSON:
            raise ValueError("Johnson's bound is a recursion, not a program")
        if options.strengthen:
            raise ValueError(f"{level}+ is no fixed program: solve finds its inequalities, and adds them to {level}")
        for strict in (condition for condition in conditions if condition.is_strict):
            raise ValueError(f"one program cannot hold the strict condition {strict}; solve takes it, or use <= or >=")
        require_words(level, conditions)
        return ExportableProgram(cell, level, conditions)

    def estimate(self, level: str = "B4", **options: Any) -> "Estimate":
        """
        Return the expected size, time and memory of :meth:`solve`, without building anything.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(64, 8, 32).estimate("B4").fits
            False
        """
        from .solve.solve import Request, estimate_level

        asked = Request.checked(self.parameters, level, options)
        return estimate_level(asked.cell, self.program(asked.level).level, asked.options)

    def published(self) -> "Published | None":
        """
        Return the bounds that others have published, which a proof uses only under ``assume``.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).published()
            672 (Brouwer's table, September 2026)
        """
        from .data.published import published_for

        return published_for(self.parameters)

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
        from .solve.ranges import proved_range
        from .solve.solve import Request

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
        from .model.variables import DistanceVariables

        cell = self.parameters
        return DistanceVariables(cell.n, cell.q, odd=cell.uses_even_codes, extended=cell.normalised().n)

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
        from .model.variables import TripleVariables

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
        from .model.variables import orbit_variable

        return orbit_variable(orbit, self.parameters)


class CWBound(CodeBound):
    """
    Bounds on `A(n, d, w)`, the largest size of a binary code of length `n`, weight `w` and minimum distance `d`.

    This is :class:`CodeBound`, with all its methods, except that the weight must be given.

    INPUT:

    - ``n`` -- integer from 0 to 128
    - ``d`` -- nonnegative integer
    - ``w`` -- integer from 0 to ``n``

    For doubly constant weight, ``n`` and ``w`` are pairs, and the two lengths add up to at most 64.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound, CWBound
        sage: b = CWBound(22, 8, 11)
        sage: b.lower_bound(), b.A3(), b.delsarte()
        (672, 680, 805)
        sage: b == CodeBound(22, 8, 11)
        True
        sage: CWBound((8, 9), 6, (3, 3)).A3()
        106
        sage: CWBound(22, 8, 23)
        Traceback (most recent call last):
        ...
        ValueError: w must be at most n = 22, not 23
    """

    def __init__(self, n: Numbers, d: SupportsIndex, w: Numbers) -> None:
        super().__init__(n, d, natural_number("w", w) if w is None else w)
