"""Which certificates the Lean project covers. Whatever this file does not know is refused."""

from dataclasses import fields

from ..cell import CONSTANT_WEIGHT, UNRESTRICTED
from ..errors import CannotCheck
from ..model.levels import DELSARTE
from ..model.program import Program
from ..model.size import estimate_size
from ..proof.claim import Claim

LEVELS = (DELSARTE, "A3", "B4")
SPACES = (CONSTANT_WEIGHT, UNRESTRICTED)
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
        sage: from sage_cwsdp.lean.coverage import require_covered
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
