"""Compare a code with the bounds."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from .cell import MAX_LENGTH, Cell
from .codes.cells import code_for, reading_for, words_for, words_of_linear_code
from .codes.code import Code
from .codes.convert import Words
from .codes.linear import is_linear_code
from .codes.samples import MAX_COUNTED, NO_PAIRS, Closeness, Composition, Pair, Samples
from .data.published import published_for
from .errors import InvalidCode
from .result import RECORD, Result
from .support.render import Renderable

SHOWN_PAIRS, SHOWN_CLOSEST = 100, 5  # in the text: of the pairs that are too close, and of those that only are closest
HAMMING = "the distance is Hamming's, so it does not cover inserted or lost letters"


def longest_bounded(q: int) -> int:
    """Return the greatest length of a cell on ``q`` letters."""
    for n in range(MAX_LENGTH, 0, -1):
        with suppress(ValueError):
            return Cell.checked(n, 1, q=q).n
    return 0


@dataclass(frozen=True, repr=False)
class CodeReport(Renderable):
    """
    Whether a code is valid for a cell, or the ``reason`` why not, and how it compares with the proved ``result``.

    A ``note`` says which words were taken from a linear code. A code that is too long for any bound has no ``result``.
    The ``pairs`` are those that are too close, or the closest ones if no distance was ``asked`` for.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: b = CWBound(24, 8, 8)
        sage: report = b.check(b.best_code()); report
        Valid code of 759 words for A(24,8,8)
          proved upper bound 759, by johnson
          optimal: the code meets the proved bound
          published: 759 (Brouwer's table, September 2026)
        sage: report.valid, report.gap, report.optimal
        (True, 0, True)

    Of a linear code, the words of the cell's weight are taken, or all if it has none::

        sage: from sage_cwsdp import CodeBound
        sage: golay = codes.GolayCode(GF(2))
        sage: b.check(golay).note
        'these are the words of weight 8 in the [24, 12, 8] Extended Golay code over GF(2)'
        sage: CodeBound(24, 8).check(golay).size
        4096
    """

    parameters: Cell
    size: int | None = None
    reason: str | None = None
    result: Result | None = None
    note: str | None = None
    asked: bool = True
    closeness: Closeness = NO_PAIRS
    compositions: tuple[Composition, ...] = ()  # of DNA, one for each index
    sheet: str | None = None  # how the samples of a sheet are told apart, unless as the words of a code

    def _published(self) -> Any:
        return published_for(self.parameters) if self.parameters.n <= MAX_LENGTH else None

    @property
    def _assumes(self) -> bool:
        return bool(self.result and self.result.assumptions)

    @property
    def valid(self) -> bool | None:
        """Whether the code has the cell's length, letters, weight and distance; ``None`` if none was asked for."""
        return False if self.reason else self.asked or None

    def __bool__(self) -> bool:
        return self.reason is None

    @property
    def pairs(self) -> tuple[Pair, ...]:
        """The close pairs, closest first. Each has two names, two words and a ``distance``."""
        return self.closeness.pairs

    @property
    def _gap(self) -> int | None:
        is_compared = self and self.size and not self.sheet
        return self.result.certificate.bound - (self.size or 0) if self.result and is_compared else None

    @property
    def upper_bound(self) -> Any:
        """The proved upper bound, if the code is valid or is DNA."""
        return self.result and self.result.bound

    @property
    def method(self) -> str | None:
        """The method of that bound."""
        return self.result.method if self.result else None

    @property
    def gap(self) -> Any:
        """How many more words that bound would allow."""
        return None if self._gap is None else self.upper_bound - self.size

    @property
    def optimal(self) -> bool:
        """Whether the code meets a proved bound that assumes nothing. If not, it may still be optimal."""
        return self._gap == 0 and not self._assumes

    @property
    def beats_published(self) -> bool:
        """Whether the code is valid and larger than every published one."""
        known = self._published()
        return bool(self and not self.sheet and known and known.lower and self.size and self.size > known.lower)

    def _title(self) -> str:
        words = _counted(self.size or 0, "sample" if self.sheet else "word")
        kind = "sample sheet" if self.sheet else "code"
        demand = f"distance {self.parameters.d}" if self.sheet else self.parameters.symbol()
        if self.reason:
            return f"Invalid {kind}{f' for {demand}' * self.asked}: {self.reason}"
        if self.asked:
            return f"Valid {kind} of {words} for {demand}"
        return f"{kind.capitalize()} of {words}{f' for {demand}' * (not self.sheet)}; no distance was asked for"

    def _about_the_pairs(self) -> Iterator[str]:
        least, count, pairs = self.closeness
        if least and not self.reason:
            each = " in each index" * (len(self.compositions) > 1)
            corrected = _counted((least - 1) // 2, "error") + each if least > 2 else "no error"
            yield f"minimum distance {least}, which corrects {corrected}"
        if count is None:
            yield f"the close pairs are not counted among more than {MAX_COUNTED:,} words"
        if count and self.reason and (count > 1 or self.compositions):
            yield f"{_counted(count, 'pair')} {'is' if count == 1 else 'are'} too close{':' * (count > 1)}"
        elif count and not self.reason:
            yield f"{_counted(count, 'pair')} at that distance:"
        shown = pairs[: SHOWN_PAIRS if self.reason else SHOWN_CLOSEST] if pairs[1:] or not self.reason else ()
        yield from (f"  {pair.text}" for pair in shown)
        if shown and (count or 0) > len(shown):
            yield f"  and {(count or 0) - len(shown):,} more"

    def _about_the_letters(self) -> Iterator[str]:
        for number, (length, least, most, run, example) in enumerate(self.compositions, 1):
            counts = " to ".join(map(str, dict.fromkeys((least, most))))
            shares = " to ".join(f"{count / length:.0%}" for count in dict.fromkeys((least, most)))
            index = f"index {number}: " * (len(self.compositions) > 1)
            yield f"{index}GC content {counts} of {length} letters ({shares}); longest run {run}, in {example}"
        if self.compositions:
            yield HAMMING

    def _about_the_bounds(self) -> Iterator[str]:
        if self.result is None:
            if self and self.parameters.n > (longest := longest_bounded(self.parameters.q)):
                yield f"no upper bound: those are proved for lengths up to {longest}"
            return
        origin = " (the package's record)" * (self.result.status == RECORD)
        cell = f" on {self.parameters.symbol()}" * bool(self.sheet)
        bound = f"upper bound {self.result.certificate.bound}{cell}, by {self.method}{origin}"
        yield bound if self._assumes else f"proved {bound}"
        met = "optimal if these assumptions are true" if self._assumes else "optimal: the code meets the proved bound"
        if self._gap is not None:
            yield f"gap {self._gap}" if self._gap else met
        if known := self._published():
            yield f"published: {known}" + "; this code BEATS the published lower bound" * self.beats_published

    def __repr__(self) -> str:
        about = *self._about_the_pairs(), *self._about_the_letters(), *self._about_the_bounds()
        return "\n  ".join([self._title(), *filter(None, (self.note, self.sheet)), *about])

    def rows(self) -> list[dict[str, Any]]:
        """Return the report as one row of plain data, without the ``pairs``."""
        known, (least, count, _) = self._published(), self.closeness
        row = {
            **self.parameters.row,
            "valid": self.valid,
            "reason": self.reason,
            "size": self.size,
            "upper_bound": self.result.certificate.bound if self.result else None,
            "method": self.method,
            "gap": self._gap,
            "optimal": self.optimal,
            "published_lower": known and known.lower,
            "published_upper": known and known.upper,
            "beats_published": self.beats_published,
        }
        if least is not None:
            row |= {"minimum_distance": least, "corrected_errors": max(least - 1, 0) // 2, "close_pairs": count}
        if self.compositions:
            _, fewest, most, runs, _ = zip(*self.compositions, strict=True)
            row |= {"least_gc": min(fewest), "most_gc": max(most), "longest_run": max(runs)}
        notes = list(filter(None, (self.note, self.sheet, self.compositions and HAMMING)))
        return [row | ({"note": "; ".join(map(str, notes))} if notes else {})]

    def data(self) -> dict[str, Any]:
        """Return that row with the ``pairs``, as JSON has it."""
        return self.rows()[0] | ({"pairs": [pair._asdict() for pair in self.pairs]} if self.pairs else {})

    def _render(self, format: str) -> str:
        return json.dumps([self.data()], indent=1) if format == "json" and self.pairs else super()._render(format)

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _samples(cell: Cell, code: Any) -> Samples:
    """Return the words of whatever holds them."""
    if isinstance(code, Samples):
        return code
    if isinstance(code, str | os.PathLike):
        return Samples(reading_for(cell, code, samples=True))
    return Samples.of(code if isinstance(code, Code | Words) else words_for(cell, code, "code"))


def _how_told_apart(samples: Samples) -> str | None:
    facts = ["only the samples of one lane are compared"] * (samples.lanes is not None)
    facts += ["the distance of two samples is the larger of those of their two indexes"] * len(samples.indexes[1:])
    return "; ".join(facts) or None


def _require_shape(cell: Cell, samples: Samples) -> None:
    """Raise ``InvalidCode`` unless the words fit a cell but for its distance. Of two indexes, the longer may fit."""
    is_whole = samples.reading.rows.shape[1] == cell.n
    rows = samples.reading.rows if is_whole else max(samples.indexes, key=lambda rows: rows.shape[1])
    code_for(replace(cell, d=1), samples.code_of(rows))


def check_code(parameters: Cell, code: Any, prove: Callable[[int], Result] | None, asked: bool = True) -> CodeReport:
    """
    Return the report on a code, on words, on a file, or on a linear code of Sage.

    ``prove(size)`` gives the upper bound to compare with; without it the code is only validated.
    Unless the cell's distance was ``asked`` for, it is the words' own.
    """
    # Too many words of a linear code are an error, and no invalid code.
    code, origin = words_of_linear_code(parameters, code) if is_linear_code(code) else (code, None)
    size, note = None, origin and f"these are {origin}"
    try:
        samples = _samples(parameters, code)
        size = len(samples) or None
        if not size:
            raise InvalidCode("the code has no words")
        _require_shape(parameters, samples)
    except InvalidCode as error:
        return CodeReport(parameters, size, str(error), note=note, asked=asked)
    stated, source = samples.reading.distance or (0, "")
    needed = max(1, parameters.d * asked, stated)
    closeness, reason = samples.closeness(needed) if asked else samples.closest, None
    if closeness.pairs and (distance := closeness.pairs[0].distance) < needed:
        reason = f"{closeness.pairs[0].text}{f', less than {needed}' * bool(distance)}"
        reason += f", though {source}" * (0 < distance < stated)
    facts = note, asked, closeness, tuple(samples.compositions()), _how_told_apart(samples)
    report = CodeReport(parameters, size, reason, None, *facts)
    if prove is None or (reason and not (asked and samples.is_dna)):
        return report
    is_a_code = not reason and samples.is_plain
    result = prove(len(samples) if is_a_code else 1)
    result.certificate.require_room_for(len(samples) if is_a_code else 1)
    return replace(report, result=result)
