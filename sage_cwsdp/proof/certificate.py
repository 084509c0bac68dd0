"""A certificate: the exact data from which the verifier derives an upper bound."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..model.block import Label
from ..model.constraints import Constraint
from ..parameters import Parameters
from ..support.lazy_sage import sage

JOHNSON = "johnson"


class Factor(NamedTuple):
    """
    The positive semidefinite matrix ``scale * L L^T``.

    Row ``r`` of ``L`` is ``2^exponents[r]`` times row ``r`` of the integer ``columns``. A short
    column starts with zeros.
    """

    exponents: list[int]
    columns: list[list[int]]
    scale: Fraction = Fraction(1)


@dataclass(frozen=True, repr=False)
class Certificate:
    """
    A proof that a code with the given ``parameters`` has at most ``bound`` words.

    The bound is only a claim until :meth:`verify` accepts it. It holds for the codes that
    satisfy ``constraints``. ``premises`` are the certificates of smaller cells that it uses.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: certificate = CWBound(17, 6, 7).solve("A3").certificate; certificate
        Certificate that A(17,6,7) <= 228, by A3
        sage: certificate.bound, certificate.method, certificate.premises
        (228, 'A3', ())
    """

    parameters: Parameters
    level: str
    upper: Fraction
    factors: Mapping[Label, Factor] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    cuts: tuple[Label, ...] = ()
    premises: tuple["Certificate", ...] = ()

    @property
    def bound(self) -> int:
        """The claimed bound: the floor of ``upper``."""
        return math.floor(self.upper)

    @property
    def method(self) -> str:
        """The level, with what was added to it."""
        if self.level == JOHNSON and self.premises:
            sources = ", ".join(f"{p.parameters.symbol()} <= {p.bound} by {p.method}" for p in self.premises)
            return f"johnson from [{sources}]"
        return self.level + (" with inequalities" if self.cuts else "")

    def statement(self) -> str:
        """
        Return the claim in words.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").certificate.statement()
            'A(22,8,11) <= 805, by delsarte'
        """
        conditions = " and ".join(map(repr, self.constraints))
        only = f" only for codes with {conditions}" if conditions else ""
        return f"{self.parameters.symbol()} <= {self.bound}{only}, by {self.method}"

    def __repr__(self) -> str:
        return f"Certificate that {self.statement()}"

    def __reduce__(self) -> tuple[Any, ...]:
        from .storage import from_json, to_json

        return from_json, (to_json(self),)

    def verify(self, max_variables: int | None = None) -> Any:
        """
        Return the bound after checking it in exact arithmetic, or raise ``InvalidCertificate``.

        A program with more than ``max_variables`` variables (default: 300,000) is refused unbuilt.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").certificate.verify()
            805
        """
        from .verifier import verify

        return sage.Integer(verify(self, max_variables))

    def save(self, path: str | PathLike[str]) -> None:
        """
        Write the certificate and its premises to one file, atomically.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Certificate
            sage: path = tmp_filename()
            sage: CWBound(17, 6, 7).solve("A3").certificate.save(path)
            sage: Certificate.load(path).verify()
            228
        """
        from .storage import to_json, write_document

        write_document(path, to_json(self))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Certificate":
        """
        Read a certificate, with the files beside it that it cites, without verifying it.

        EXAMPLES::

            sage: from sage_cwsdp import Certificate
            sage: Certificate.load(tmp_filename())  # an empty file
            Traceback (most recent call last):
            ...
            InvalidCertificate: the file is damaged, cut short or no certificate: ...
        """
        from .folder import CertificateFolder

        return CertificateFolder(Path(path).parent).load(Path(path).name)


def with_all_premises(certificates: Iterable[Certificate]) -> list[Certificate]:
    """Return the certificates and all that they rest on, each once and after its own premises."""
    found: dict[int, Certificate] = {}

    def visit(certificate: Certificate) -> None:
        if id(certificate) not in found:
            for premise in certificate.premises:
                visit(premise)
            found[id(certificate)] = certificate

    for certificate in certificates:
        visit(certificate)
    return list(found.values())
