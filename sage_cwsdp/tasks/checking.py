"""Check a set of words whose cell the user does not name in full."""

import os
from typing import Any, NamedTuple

from ..bounds import DEFAULT_EFFORT, CodeBound
from ..cell import Cell, natural_number
from ..codes.alphabets import BITS, checked_alphabet
from ..codes.code import Code, ConstantWeightCode
from ..codes.convert import Expected, words_of
from ..codes.files.choices import KEYWORDS, Choices
from ..codes.files.reader import read_file
from ..codes.samples import Samples
from ..errors import InvalidCode
from ..report import CodeReport, check_code, longest_bounded
from ..support.files import PathLike


def _weights_differ(samples: Samples) -> bool:
    return len(set(samples.reading.rows.sum(axis=1).tolist())) > 1


class Demands(NamedTuple):
    """What the user insists on. All else is taken from the words."""

    d: Any = None
    n: Any = None
    w: Any = None
    q: Any = None
    gc: Any = None
    unrestricted: bool = False

    def _choices(self, alphabet: Any) -> Choices:
        """Return what they say of a file. What they say of its parts is left for the check."""
        n, w, q = self.n, self.w, self.q
        is_binary = (w is not None or self.unrestricted) and not alphabet
        q = max(q) if isinstance(q, tuple | list) else q or (2 if is_binary else 4 if self.gc is not None else None)
        w = w if q == 2 and not isinstance(w, tuple) else None
        expected = Choices(one_weight=(q is None and not alphabet) or w is not None, samples=True)
        return expected.with_arguments({"n": sum(n) if isinstance(n, tuple) else n, "w": w, "q": q})

    def read(self, path: PathLike, choices: dict[str, Any]) -> Samples:
        """Return the words of a file."""
        return Samples(read_file(path, self._choices(choices.get("alphabet")).with_arguments(choices)))

    def _weight(self, samples: Samples) -> int | None:
        """Return the weight of binary words that should have only one, or raise ``InvalidCode`` if they have more."""
        is_meant = self.q is None if self.w is None else self.q in (None, 2) and not isinstance(self.w, tuple)
        if samples.reading.alphabet != BITS or self.unrestricted or not is_meant:
            return None
        try:
            code = samples.code_of(samples.reading.rows, ConstantWeightCode, self.w)
        except InvalidCode as error:
            hint = "; if the weights are meant to differ, pass unrestricted=True"
            differ = self.w is None and _weights_differ(samples)
            raise InvalidCode(f"{error}{hint * differ}") from None
        return int(code._weights[0])

    def report(self, samples: Samples, effort: Any, level: str | None, options: dict[str, Any]) -> CodeReport:
        """Return the report for the cell that the demands and the words give together."""
        reading, weight = samples.reading, self._weight(samples)
        n, q = max(rows.shape[1] for rows in samples.indexes), len(reading.alphabet)
        asked = self.d is not None or reading.distance is not None
        if asked:
            d = reading.distance.value if self.d is None and reading.distance else natural_number("d", self.d)
        elif (least := samples.closest.least) is None:  # no two words meet
            d = n + 1 if weight is None else 2 * weight + 2
        else:
            d = max(least, 1)
        w = self.w if weight is None else weight
        is_plain = (weight is not None or w is self.gc is None) and not isinstance(self.q, tuple | list)
        if n > longest_bounded(q) and is_plain:
            return check_code(Cell(n, d, w, q), samples, None, asked)
        return CodeBound(self.n or n, d, w, q=self.q or q, gc=self.gc)._check(samples, effort, level, options, asked)


def check(
    code: Any,
    d: Any = None,
    *,
    n: Any = None,
    w: Any = None,
    q: Any = None,
    gc: Any = None,
    alphabet: Any = None,
    effort: Any = DEFAULT_EFFORT,
    level: str | None = None,
    **options: Any,
) -> CodeReport:
    """
    Return a :class:`~sage_cwsdp.CodeReport` on a set of words, such as barcodes or a sample sheet.

    Without ``d``, and unless the file states a distance, the report has the minimum distance and the closest pairs,
    and ``valid`` is ``None``. With it, the report has all pairs that are too close. The distance is Hamming's.

    INPUT:

    - ``code`` -- the path of a file, a :class:`~sage_cwsdp.Code`, a list of words, or a dictionary from names to words
    - ``d``, ``n``, ``w``, ``q``, ``gc`` -- what to insist on, as for :class:`~sage_cwsdp.CodeBound`
    - ``alphabet``, and the choices of :meth:`Code.read <sage_cwsdp.Code.read>` -- where the words leave them open
    - ``effort``, ``level`` and other options -- as for :meth:`CodeBound.check <sage_cwsdp.CodeBound.check>`

    EXAMPLES::

        sage: from sage_cwsdp import check
        sage: report = check({"a": "ACGT", "b": "ACGA", "c": "ACGT", "d": "TGCA"}, d=2)
        sage: report.valid, [(pair.first, pair.second, pair.distance) for pair in report.pairs]
        (False, [('a', 'c', 0), ('a', 'b', 1), ('b', 'c', 1)])
        sage: check(["ACGT", "TGCA"]).valid is None
        True
    """
    choices = {name: options.pop(name) for name in KEYWORDS if name in options}
    demands = Demands(d, n, w, q, gc)
    if isinstance(code, str | os.PathLike):
        samples = demands.read(code, {"alphabet": alphabet, **choices})
    elif choices:
        raise TypeError(f"{min(choices)} is a choice for reading a file, and no file is given")
    else:
        expected = Expected(*checked_alphabet(demands._choices(alphabet).q, alphabet))
        samples = Samples.of(code if isinstance(code, Code) else words_of(code, expected, "code"))
    demands = demands._replace(unrestricted=w is None and _weights_differ(samples))
    return demands.report(samples, effort, level, options)
