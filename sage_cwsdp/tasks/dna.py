"""Design a set of DNA barcodes."""

import math
import warnings
from collections.abc import Iterator, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ..bounds import CodeBound
from ..cell import Cell, natural_number
from ..codes.balance import balanced
from ..codes.cells import as_code, code_for, in_order_of_dna
from ..codes.code import Code
from ..codes.convert import Words
from ..codes.distances import Planes
from ..codes.rules import Rule
from ..codes.samples import longest_runs
from ..errors import InfeasibleConstraints, InvalidCode
from ..model.arrays import Array
from ..solve.code_search import CodeSearch, SearchRequest, best_known_code, can_search
from ..store import Store
from ..support.limits import check_limits
from ..support.options import Options
from . import PROOF_EFFORT

DNA, GC = tuple("ACGT"), (1, 2)
MAX_DRAWN = 50_000  # words; drawing them takes quadratic time
SURPLUS, SPARE = 1.3, 100  # a set is balanced by choosing it from so many times its size, and so many words more


def _gc_range(gc: Any, n: int) -> range:
    """Return the numbers of letters G and C that ``gc`` allows."""
    if gc is None:
        return range(n + 1)
    given = [natural_number("gc", count) for count in (gc[: n + 3] if isinstance(gc, Sequence) else [gc])]
    is_pair = len(given) == 2 and not isinstance(gc, range)
    if not given or given[0] > given[-1] or not (is_pair or given == list(range(given[0], given[-1] + 1))):
        raise ValueError(f"gc must be a count, a range without gaps, or the least and the most count, not {gc!r}")
    if given[0] > n:
        raise ValueError(f"gc counts the letters G and C, so it must be at most n = {n}, not {given[0]}")
    return range(given[0], min(given[-1], n) + 1)


class Design:
    """The rules of a set of barcodes, and the words that it must keep."""

    def __init__(self, n: Any, d: Any, gc: Any, max_run: Any, keep: Any) -> None:
        self.cell = cell = Cell.checked(natural_number("n", n, 1), natural_number("d", d, 1), q=4)
        self.gc = _gc_range(gc, cell.n)
        self.max_run = cell.n if max_run is None else min(natural_number("max_run", max_run, 1), cell.n)
        self.gc_rule = Rule(range(cell.n), GC, self.gc[0], self.gc[-1])
        self.kept = None if keep is None or (isinstance(keep, Sized) and not len(keep)) else self._checked(keep)
        self.fixed = self.kept._rows if self.kept else np.zeros((0, cell.n), dtype=np.uint8)

    def _checked(self, keep: Any) -> Code:
        try:
            code = in_order_of_dna(as_code(self.cell, keep, "keep"))
            if "".join(code.alphabet).upper() not in ("ACGT", "0123"):
                raise InvalidCode(f"the letters are {', '.join(code.alphabet)}, not A, C, G and T")
            return self.obeyed(code.with_alphabet(DNA))
        except InvalidCode as error:
            raise InvalidCode(f"the words to keep break a rule: {error}") from None

    def obeyed(self, code: Code) -> Code:
        """Return a code after checking each word against every rule, or raise ``InvalidCode``."""
        code_for(self.cell, code)
        self.gc_rule.require(code)
        if (runs := longest_runs(code._rows)).max() > self.max_run:
            word = code._describe(int(runs.argmax()))
            raise InvalidCode(f"{word} has a run of {runs.max()} equal letters, more than max_run = {self.max_run}")
        return code

    def __str__(self) -> str:
        n, counts = self.cell.n, " to ".join(map(str, dict.fromkeys((self.gc[0], self.gc[-1]))))
        rules = [f"length {n}", f"distance {self.cell.d}", *[f"{counts} letters G or C"] * (len(self.gc) <= n)]
        rules += [f"runs of at most {self.max_run}"] * (self.max_run < n)
        return f"{', '.join(rules[:-1])} and {rules[-1]}"

    @property
    def narrowest_cell(self) -> Cell:
        """The cell that holds all sets with these rules."""
        return self.cell if self.gc[1:] else replace(self.cell, gc=self.gc[0])

    def _further_rules(self) -> Iterator[Rule]:
        if 1 < len(self.gc) <= self.cell.n:
            yield self.gc_rule
        for start in range(self.cell.n - self.max_run):
            yield from (Rule(range(start, start + self.max_run + 1), (a,), 0, self.max_run) for a in range(4))

    def require_possible(self, size: int, options: dict[str, Any]) -> None:
        """Raise ``InfeasibleConstraints`` if a proved bound rules out so many words."""
        is_narrow = 1 < len(self.gc) <= self.cell.n // 2
        for cells in [[self.narrowest_cell]] + [[replace(self.cell, gc=count) for count in self.gc]] * is_narrow:
            proofs = [CodeBound(**cell.fields).best_result(PROOF_EFFORT, **options).certificate for cell in cells]
            if (most := sum(proof.bound for proof in proofs)) < size:
                raise InfeasibleConstraints(
                    f"{size} barcodes of {self} are impossible, since the proved bound is {most}: "
                    + "; ".join(proof.statement() for proof in proofs),
                    None if proofs[1:] else proofs[0],
                )

    def _fitting(self, rows: Array) -> Array:
        """Return the words of a code that obey the rules, and can join those that are kept."""
        counts = self.gc_rule.counts(rows)
        rows = rows[(self.gc[0] <= counts) & (counts <= self.gc[-1]) & (longest_runs(rows) <= self.max_run)]
        planes = Planes(np.vstack([self.fixed, rows]), 4)
        is_far = np.ones(len(rows), dtype=bool)
        for position in range(len(self.fixed)):
            check_limits()
            is_far &= planes.after(position)[len(self.fixed) - position - 1 :] >= self.cell.d
        return np.asarray(rows[is_far])

    def built(self, store: Store) -> tuple[Array, str]:
        """Return the most words that fit in a known code, and where they come from."""
        central = replace(self.cell, gc=min(self.gc, key=lambda count: abs(2 * count - self.cell.n)))
        cells = dict.fromkeys([self.narrowest_cell, *[central] * (len(self.gc) <= self.cell.n)])
        codes = [best_known_code(cell, store) for cell in cells]
        offers = [(self._fitting(code._rows), f"[{code.construction}]") for code in codes]
        return max(offers, key=lambda offer: len(offer[0]))

    def is_roomy(self, size: int) -> bool:
        """Return whether the balls around so many words cannot fill the space, so that random words will do."""
        n = self.cell.n
        return bool(size * sum(math.comb(n, i) * 3**i for i in range(self.cell.d)) <= 4**n)

    def drawn(self, size: int, random: np.random.Generator) -> Array:
        """Return up to ``size`` random words that obey the rules, each far from those before it."""
        n, count = self.cell.n, 4 * size
        odds = np.array([math.comb(n, number) for number in self.gc], dtype=float)
        is_gc = random.random((count, n)).argsort(axis=1) < random.choice(self.gc, (count, 1), p=odds / odds.sum())
        rows = np.where(is_gc, 1 + random.integers(2, size=(count, n)), 3 * random.integers(2, size=(count, n)))
        for place in range(self.max_run, n):  # the complement ends a run, and keeps the GC content
            is_long = (rows[:, place - self.max_run : place] == rows[:, place, None]).all(axis=1)
            rows[is_long, place] = 3 - rows[is_long, place]
        rows = self._fitting(rows.astype(np.uint8))
        planes, chosen = Planes(rows, 4), list[int]()
        taken = [np.empty_like(part, shape=size) for part in planes.parts]
        for position in range(len(rows)):
            check_limits()
            word = [part[position] for part in planes.parts]
            if planes.distances([part[: len(chosen)] for part in taken], word).min(initial=255) >= self.cell.d:
                for part, bits in zip(taken, word, strict=True):
                    part[len(chosen)] = bits
                chosen.append(position)
                if len(chosen) == size:
                    break
        return rows[chosen]

    def searched(self, request: SearchRequest, options: Options) -> tuple[Array, str]:
        """Return the words that a search adds to those that are kept, and where they come from."""
        request.rules, request.keep = list(self._further_rules()), self.kept
        search = CodeSearch(self.narrowest_cell, request, options)
        try:
            code = search.run()
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["code"] = search.code and self.code(
                search.code._rows[len(self.fixed) :], "a stopped search"
            )
            raise
        return code._rows[len(self.fixed) :], f"[{code.construction}]"

    def code(self, rows: Array, origin: str) -> Code:
        """Return the kept words and these, as a checked code."""
        kept = self.kept
        names = [*kept._names, *[""] * len(rows)] if kept and kept._names else None
        start = f"{len(kept)} kept word{'s' * (len(kept) > 1)}, and " if kept else ""
        words = Words(np.vstack([self.fixed, rows]), DNA, names)
        return self.obeyed(Code._of(words, f"barcodes of {self}: {start}{origin}"))


def barcodes(
    n: Any,
    d: Any = 3,
    size: Any = None,
    gc: Any = None,
    max_run: Any = None,
    keep: Any = (),
    time_limit: Any = None,
    seed: Any = None,
    *,
    threads: Any = None,
    progress: Any = None,
    cache: Any = True,
) -> Code:
    """
    Return DNA barcodes of length ``n`` and Hamming distance ``d``, each checked against every rule.

    That distance does not cover inserted or lost letters.

    INPUT:

    - ``size`` -- how many (default: the most that a search finds). They are chosen from a larger set, so that each
      position has the letters about equally often. If a proved bound rules the size out, this raises
      :class:`~sage_cwsdp.InfeasibleConstraints`. If it is only not found, this warns and returns the largest set
    - ``gc`` -- the number of letters G and C in a word: a count, a range, or the least and the most as a pair
    - ``max_run`` -- the longest run of one letter
    - ``keep`` -- a code, words, or a dictionary from names to words; the result starts with all of them
    - ``time_limit``, ``seed``, ``threads``, ``progress``, ``cache`` -- as for :meth:`~sage_cwsdp.CodeBound.search`

    EXAMPLES::

        sage: from sage_cwsdp import barcodes
        sage: found = barcodes(8, size=96, gc=4, max_run=2, keep={"old": "ACGTACGT"}, seed=1); found
        Code of 96 words with n = 8, d = 3, q = 4: barcodes of length 8, distance 3, 4 letters G or C and
        runs of at most 2: 1 kept word, and ...
        sage: found.names()[0], sorted(word[0] for word in found).count("A")
        ('old', 24)
        sage: barcodes(6, size=192)
        Traceback (most recent call last):
        ...
        InfeasibleConstraints: 192 barcodes of length 6 and distance 3 are impossible, since the proved bound is 17...
    """
    design, request = Design(n, d, gc, max_run, keep), SearchRequest(time_limit, None, None, None, seed, None)
    keywords = {"threads": threads, "progress": progress, "cache": cache}
    options, kept, random = Options(**keywords), len(design.fixed), np.random.default_rng(request.seed)
    total = math.inf if size is None else natural_number("size", size, 1)
    if total < kept:
        raise ValueError(f"size must be at least the {kept} words to keep, not {total}")
    wanted, ample = total - kept, SURPLUS * (total - kept) + SPARE
    offers = [(design.fixed[:0], "no others")]

    def most() -> int:
        return max(len(rows) for rows, _ in offers)

    if wanted and total <= MAX_DRAWN and design.is_roomy(kept + int(ample)):
        offers.append((design.drawn(int(ample), random), "random words"))
    if wanted and most() + 1 <= ample:
        offers.append(design.built(Store.default(options.cache)))
    if size is not None and most() < wanted:
        design.require_possible(int(total), keywords)
    if most() < wanted and can_search(design.narrowest_cell, Store.default(options.cache)):
        request.enough, request.target = total, kept + ample
        offers.append(design.searched(request, options))
    rows, origin = max(offers, key=lambda offer: len(offer[0]))
    if len(rows) > wanted:
        rows, origin = rows[balanced(rows, 4, int(wanted), design.fixed, random)], f"a balanced choice of {origin}"
    elif size is not None and len(rows) < wanted:
        warnings.warn(
            f"{total} barcodes were not found, though no bound at hand rules them out; "
            f"the largest set found has {kept + len(rows)}",
            stacklevel=2,
        )
    return design.code(rows, origin)
