"""Write a certificate as the text of a Lean theorem. A kind of certificate that this file does not know is refused."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

from ..cell import CONSTANT_WEIGHT, UNRESTRICTED
from ..errors import CannotCheck
from ..model.levels import DELSARTE
from ..model.program import Program
from ..model.size import estimate_size
from ..proof.claim import Claim
from .kernels import kernels_of

LEVELS = (DELSARTE, "A3", "B4")
# For each space, Lean's name for its codes, and for the theorem that the check is sound.
SPACES = {
    CONSTANT_WEIGHT: ("IsConstantWeightCode", "constantWeight_bound"),
    UNRESTRICTED: ("IsCode", "unrestricted_bound"),
}
PLAIN_FIELDS = ("parameters", "level", "upper", "factors")
KERNEL_VARIABLES = 100  # the kernel takes tens to hundreds of megabytes for each
FIELDS_IN_WORDS = {"cuts": "added inequalities"}


class NotCovered(CannotCheck):
    """The Lean project has no theorem for this kind of certificate. That says nothing against the certificate."""


def require_covered(claim: object, kernel: bool = False) -> None:
    """
    Raise :class:`NotCovered` with the reason, unless Lean can check the certificate, by its ``kernel`` if asked.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.lean.theorem import require_covered
        sage: require_covered(CWBound(10, 4, 4).solve("schrijver").certificate)
        Traceback (most recent call last):
        ...
        NotCovered: Lean covers only the levels delsarte, A3 and B4, and this certificate has the level schrijver
    """
    if not isinstance(claim, Claim):
        raise NotCovered(f"Lean covers only bounds on the size of a code, and this is a {type(claim).__name__.lower()}")
    further = [field.name for field in fields(claim) if field.name not in PLAIN_FIELDS]
    extras = [FIELDS_IN_WORDS.get(name, name.replace("_", " ")) for name in further if getattr(claim, name)]
    if claim.parameters.space not in SPACES:
        raise NotCovered(f"Lean covers only binary codes, and this certificate is about {claim.parameters.symbol()}")
    if extras:
        raise NotCovered(f"Lean covers only plain certificates, and this one has {' and '.join(extras)}")
    if claim.level not in LEVELS:
        raise NotCovered(
            f"Lean covers only the levels delsarte, A3 and B4, and this certificate has the level {claim.level}"
        )
    if kernel and (variables := estimate_size(Program(claim.parameters, claim.level)).variables) > KERNEL_VARIABLES:
        raise NotCovered(
            f"Lean's kernel alone would run out of memory: {claim.parameters.symbol(claim.level)} has about "
            f"{variables:,} variables, and the limit is {KERNEL_VARIABLES}. Leave out kernel=True"
        )


NUMBERS_PER_LINE = 12

BOUND = """\
import CodeBounds
open CodeBounds
/-! {statement}. CodeBounds/Code.lean defines the words of the theorems, which are at the end of this file. -/

set_option maxRecDepth 100000
set_option maxHeartbeats 0

{certificate}

theorem {name}_le : AtMost ({codes}) {bound} :=
  {soundness} certificate (by {tactic})

#print axioms {name}_le
"""
EQUALITY = """
def code : List Word := [
  {words}]

theorem {name}_eq : Exactly ({codes}) {bound} :=
  ⟨{name}_le, code, by {tactic}⟩

#print axioms {name}_eq
"""


def _numbers(data: Any) -> Iterator[Any]:
    """Yield the numbers as ``Parse.lean`` reads them: a list starts with its length, and a structure does not."""
    if isinstance(data, list):
        yield len(data)
    for item in data:
        if isinstance(item, list | tuple):
            yield from _numbers(item)
        else:
            yield item


def _parsed(data: Any) -> str:
    numbers = list(map(str, _numbers(data)))
    lines = (" ".join(numbers[i : i + NUMBERS_PER_LINE]) for i in range(0, len(numbers), NUMBERS_PER_LINE))
    return 'def certificate : Certificate := Parse.certificate "' + "\n".join(lines) + '"'


def _literal(data: Any) -> str:
    """Return the data in Lean's own notation, which the kernel reads without running a parser."""
    if isinstance(data, list):
        return "[" + ", ".join(map(_literal, data)) + "]"
    return "\n  ⟨" + ", ".join(map(_literal, data)) + "⟩" if isinstance(data, tuple) else str(data)


def theorem_text(claim: Claim, kernel: bool = False, words: Iterable[str] | None = None) -> str:
    """
    Return a Lean file that states the bound, for the parameters as the user gave them, and proves it if it is right.

    INPUT:

    - ``claim`` -- a plain certificate of the level ``delsarte``, ``A3`` or ``B4``; others raise ``NotCovered``
    - ``kernel`` -- whether Lean's kernel does the arithmetic, which is far slower but does not trust Lean's compiler
    - ``words`` -- a code that meets the bound, as strings of 0 and 1; a second theorem then states the exact value

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.lean.theorem import theorem_text
        sage: print(theorem_text(CWBound(17, 5, 10).solve("A3").certificate))
        import CodeBounds
        ...
        theorem A_17_5_10_le : AtMost (IsConstantWeightCode 17 5 10) 228 :=
          constantWeight_bound certificate (by native_decide)
        ...
    """
    require_covered(claim, kernel)
    data, (codes, soundness) = kernels_of(claim), SPACES[claim.parameters.space]
    numbers = claim.parameters.fields.values()
    parts = {
        "name": "_".join(map(str, ("A", *numbers))),
        "codes": " ".join(map(str, (codes, *numbers))),
        "bound": max(claim.bound, 0),
        "tactic": "decide +kernel" if kernel else "native_decide",
    }
    text = BOUND.format(
        statement=claim.statement(),
        certificate=f"noncomputable def certificate : Certificate :={_literal(data)}" if kernel else _parsed(data),
        soundness=soundness,
        **parts,
    )
    if words is None:
        return text
    words = list(words)
    if wrong := [word for word in words if not (isinstance(word, str) and re.fullmatch("[01]*", word))]:
        raise ValueError(f"a word must be a string of 0 and 1, not {wrong[0]!r}")
    return text + EQUALITY.format(words=",\n  ".join(f'word "{word}"' for word in words), **parts)
