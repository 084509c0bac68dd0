"""
The parameters of a cell: `(n, d, w)`, `(n, d)` for unrestricted codes, or `n`, `d` and `q` for `q` letters.

Each kind of parameters names its ``space``. Callers ask for that, or for a field by name, and never count the fields.
"""

import operator
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar, NamedTuple, TypeAlias

MAX_LENGTH = 128
MAX_LETTERS, MAX_QARY_LENGTH = 256, 64
MAX_QARY_BITS = 240  # of the number of words, so that a float holds the number of quadruples
CONSTANT_WEIGHT, UNRESTRICTED, QARY = "constant weight", "unrestricted", "q-ary"  # the spaces, as files name them


def natural_number(name: str, value: Any, minimum: int = 0) -> int:
    """
    Return ``value`` as a Python integer, or raise an error that names it.

    EXAMPLES::

        sage: from sage_cwsdp.cell import natural_number
        sage: natural_number("d", 16/2)
        8
        sage: natural_number("d", 17/2)
        Traceback (most recent call last):
        ...
        TypeError: d must be an integer, not 17/2
    """
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}")
    return number


def _length(value: Any) -> int:
    n = natural_number("n", value)
    if n > MAX_LENGTH:
        raise ValueError(f"n must be at most {MAX_LENGTH}, not {n}")
    return n


class Parameters(NamedTuple):
    """
    The length, minimum distance and weight of a code.

    EXAMPLES::

        sage: from sage_cwsdp.cell import Parameters
        sage: p = Parameters.checked(22, 7, 12); p
        (22, 7, 12)
        sage: p.normalised()
        (22, 8, 10)
        sage: Parameters.checked(10, 4, 11)
        Traceback (most recent call last):
        ...
        ValueError: w must be at most n = 10, not 11
    """

    n: int
    d: int
    w: int

    @property
    def space(self) -> str:
        """The name of the set of words from which the codes are taken."""
        return CONSTANT_WEIGHT

    @property
    def q(self) -> int:
        """The number of letters."""
        return 2

    @classmethod
    def checked(cls, n: Any, d: Any, w: Any) -> "Parameters":
        """Return the parameters as Python integers, after checking their ranges."""
        n, d, w = _length(n), natural_number("d", d), natural_number("w", w)
        if w > n:
            raise ValueError(f"w must be at most n = {n}, not {w}")
        return cls(n, d, w)

    def normalised(self) -> "Parameters":
        """Return equivalent parameters with `w \\le n/2` and `d` even, `2 \\le d \\le 2w + 2`."""
        w = min(self.w, self.n - self.w)
        return Parameters(self.n, min(max(2, self.d + self.d % 2), 2 * w + 2), w)

    def normalised_word(self, word: int) -> int:
        """Return a word as one of the normalised cell."""
        return word ^ (2**self.n - 1) if 2 * self.w > self.n else word

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct code words can have."""
        _, d, w = self.normalised()
        return tuple(range(d, 2 * w + 1, 2))

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, in a claim."""
        return "codes with"

    def measured_codes(self, codes: str) -> str:
        """Return words for what the distances are measured on, given words for some codes of the cell."""
        return codes

    def about_distances(self) -> str:
        """Return a sentence that says why the programs have even distances only."""
        return ". Two words of the same weight are at an even distance"

    def __repr__(self) -> str:
        return f"({self.n}, {self.d}, {self.w})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(22,8,11)``."""
        return f"{name}({self.n},{self.d},{self.w})"


class CodeParameters(NamedTuple):
    """
    The length and minimum distance of a code whose words may have any weight.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: p = CodeBound(19, 7).parameters
        sage: p, p.normalised()
        ((19, 7), (20, 8))
    """

    n: int
    d: int

    @property
    def space(self) -> str:
        """The name of the set of words from which the codes are taken."""
        return UNRESTRICTED

    @property
    def q(self) -> int:
        """The number of letters."""
        return 2

    @classmethod
    def checked(cls, n: Any, d: Any) -> "CodeParameters":
        """Return the parameters as Python integers, after checking their ranges."""
        return cls(_length(n), natural_number("d", d))

    def normalised(self) -> "CodeParameters":
        """Return equivalent parameters with `d` even, `2 \\le d \\le n + 2`: a parity bit raises an odd distance."""
        d = max(self.d, 1)
        n = self.n + d % 2
        return CodeParameters(n, min(d + d % 2, n - n % 2 + 2))

    def normalised_word(self, word: int) -> int:
        """Return a word as one of the even code: a parity bit is added, or takes the place of the last bit."""
        kept = word >> 1 if self.normalised().n == self.n else word
        return 2 * kept + kept.bit_count() % 2

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct words of an even code can have."""
        n, d = self.normalised()
        return tuple(range(d, n + 1, 2))

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, which are those of the even code."""
        return "even codes with" if self.normalised().n == self.n else "codes whose parity extension has"

    def measured_codes(self, codes: str) -> str:
        """Return words for the even codes on which distances are measured, given words for some codes of the cell."""
        return (
            codes.replace("code", "even code") if self.normalised().n == self.n else f"the parity extension of {codes}"
        )

    def about_distances(self) -> str:
        """Return a sentence that says why the programs have even distances only."""
        n, d = self.normalised()
        if n == self.n:
            return ". Conditions are on the even code that results if the last bit is replaced by a parity bit"
        return (
            f". Conditions are on the code with a parity bit added, of length {n} and distance {d}: "
            "there a pair at an odd distance i is at distance i + 1"
        )

    def __repr__(self) -> str:
        return f"({self.n}, {self.d})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A(20,8)``."""
        return f"{name}({self.n},{self.d})"


@dataclass(frozen=True, repr=False, order=True)
class QaryParameters:
    """
    The length and minimum distance of a code over `q \\ge 3` letters.

    It is no tuple, so that it can neither equal `(n, d, w)` nor be unpacked in its place.

    EXAMPLES::

        sage: from sage_cwsdp.cell import QaryParameters
        sage: p = QaryParameters.checked(7, 5, 5); p, p.symbol(), p == (7, 5, 5)
        ((7, 5, q=5), 'A_5(7,5)', False)
        sage: QaryParameters.checked(40, 5, 256)
        Traceback (most recent call last):
        ...
        ValueError: n must be at most 30 for q = 256, not 40
    """

    n: int
    d: int
    q: int

    space: ClassVar[str] = QARY
    _fields: ClassVar[tuple[str, ...]] = ("n", "d", "q")

    def _asdict(self) -> dict[str, int]:
        return asdict(self)

    def _replace(self, **fields: int) -> "QaryParameters":
        return replace(self, **fields)

    @classmethod
    def checked(cls, n: Any, d: Any, q: Any) -> "QaryParameters":
        """Return the parameters as Python integers, after checking their ranges."""
        n, d, q = natural_number("n", n), natural_number("d", d), natural_number("q", q, minimum=3)
        if q > MAX_LETTERS:
            raise ValueError(f"q must be at most {MAX_LETTERS}, not {q}")
        if n > (longest := max(m for m in range(MAX_QARY_LENGTH + 1) if q**m <= 2**MAX_QARY_BITS)):
            raise ValueError(f"n must be at most {longest} for q = {q}, not {n}")
        return cls(n, d, q)

    def normalised(self) -> "QaryParameters":
        """Return equivalent parameters with `1 \\le d \\le n + 1`."""
        return replace(self, d=min(max(self.d, 1), self.n + 1))

    def distances(self) -> tuple[int, ...]:
        """Return the distances that two distinct code words can have."""
        return tuple(range(max(self.d, 1), self.n + 1))

    def constrained_codes(self) -> str:
        """Return the words that come before conditions on the distances, in a claim."""
        return "codes with"

    def measured_codes(self, codes: str) -> str:
        """Return words for what the distances are measured on, given words for some codes of the cell."""
        return codes

    def about_distances(self) -> str:
        """Return nothing: every distance up to the length occurs."""
        return ""

    def __repr__(self) -> str:
        return f"({self.n}, {self.d}, q={self.q})"

    def symbol(self, name: str = "A") -> str:
        """Return text such as ``A_5(7,5)``, or for a level ``B4(7,5,q=5)``."""
        return f"A_{self.q}({self.n},{self.d})" if name == "A" else f"{name}({self.n},{self.d},q={self.q})"


BinaryParameters: TypeAlias = Parameters | CodeParameters
AnyParameters: TypeAlias = Parameters | CodeParameters | QaryParameters

KINDS: dict[str, type[AnyParameters]] = {
    CONSTANT_WEIGHT: Parameters,
    UNRESTRICTED: CodeParameters,
    QARY: QaryParameters,
}
FIELDS = tuple(dict.fromkeys(name for kind in KINDS.values() for name in kind._fields))
STEM = r"(?P<n>\d+)-(?P<d>\d+)(?:-(?P<w>\d{1,3})|-q(?P<q>\d{1,3}))?"  # what file_stem writes, a group for each field


def parameters_named(fields: Mapping[str, Any]) -> AnyParameters:
    """
    Return the parameters that have just the fields given, as ``_asdict()`` writes them. Other keys are ignored.

    EXAMPLES::

        sage: from sage_cwsdp.cell import parameters_named
        sage: parameters_named({"n": 20, "d": 8, "w": None, "q": 2}).space
        'unrestricted'
    """
    given = {name: fields[name] for name in FIELDS if fields.get(name) is not None}
    if natural_number("q", given.get("q", 2), minimum=2) == 2:
        given.pop("q", None)
    elif "w" in given:
        raise ValueError(f"constant weight codes are binary here, so w cannot go with q = {given['q']}")
    for kind in KINDS.values():
        if set(kind._fields) == set(given):
            return kind.checked(**given)
    raise TypeError(f"{', '.join(name for name in 'nd' if name not in given)} must be an integer, not None")


def checked_parameters(n: Any, d: Any, w: Any = None, q: Any = None) -> AnyParameters:
    """Return the parameters that a user typed: those of `A(n, d, w)`, or without ``w`` those of `A_q(n, d)`."""
    return parameters_named({"n": n, "d": d, "w": w, "q": q})


def sort_key(parameters: AnyParameters) -> tuple[int, ...]:
    """Return a key that sorts cells of all spaces: by the number of letters, and then by their fields."""
    return parameters.q, *parameters._asdict().values()


def parameters_in(row: Mapping[str, Any]) -> AnyParameters:
    """Return the parameters in a row of a CSV file, where the fields of other spaces may be empty or missing."""
    return parameters_named({name: int(row[name]) for name in FIELDS if row.get(name) not in (None, "")})


def same_cell(first: AnyParameters, second: AnyParameters) -> bool:
    """Return whether two parameters are names of one cell."""
    return first.space == second.space and first.normalised() == second.normalised()


def file_stem(parameters: AnyParameters) -> str:
    """Return text such as ``22-8-11`` or ``7-5-q5``, the same for all names of a cell."""
    fields = parameters.normalised()._asdict()
    return "-".join(f"q{value}" if name == "q" else str(value) for name, value in fields.items())


def parameters_of_stem(stem: str) -> AnyParameters:
    """Return the parameters for which :func:`file_stem` wrote ``stem``."""
    if not (match := re.fullmatch(STEM, stem)):
        raise ValueError(f"{stem!r} names no cell")
    return parameters_in(match.groupdict())
