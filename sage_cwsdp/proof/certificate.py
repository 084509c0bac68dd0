"""A certificate, as users hold it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..model.block import Label
from ..support.files import PathLike
from ..support.lazy_sage import sage
from ..support.notation import symbol_in_latex
from .citations import Shelf
from .claim import Claim
from .documents import claim_from_json, to_json
from .explained import Explained
from .formulas import assuming_in_latex, conditions_in_latex
from .limits import memory_may_run_out
from .packed import write_document
from .verifier import verify


@dataclass(frozen=True, repr=False)
class Certificate(Claim, Explained):
    r"""
    A proof that a code with the given ``parameters`` has at most ``bound`` words.

    The bound is only a claim until :meth:`verify` accepts it. It holds for the codes that
    satisfy ``constraints``, if the ``assumptions`` are true. ``premises`` are the certificates of other cells that it
    uses, and ``cases`` those that it joins.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: certificate = CWBound(17, 6, 7).solve("A3").certificate; certificate
        Certificate that A(17,6,7) <= 228, by A3
        sage: certificate.bound, certificate.method, certificate.premises
        (228, 'A3', ())
        sage: latex(certificate)
        A(17,6,7) \le 228
    """

    def __repr__(self) -> str:
        return f"Certificate that {self.statement()}"

    def _latex_(self) -> str:
        codes = self.parameters.constrained_codes()
        words = "if" if codes == "codes with" else f"for {codes}"
        only = f" \\quad\\text{{{words} }} {conditions_in_latex(self.constraints)}" if self.constraints else ""
        return f"{symbol_in_latex(self.parameters)} \\le {self.bound}{only}{assuming_in_latex(self.assumptions)}"

    def __reduce__(self) -> tuple[Any, ...]:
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
        return sage.Integer(verify(self, max_variables))

    def dual_matrices(self) -> dict[Label, Any]:
        """
        Return the dual matrix of each block, by its label, as a Sage matrix over the rationals.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(8, 4, 4); program = b.program("delsarte")
            sage: dual = b.solve("delsarte").certificate.dual_matrices()
            sage: form = sum((dual[block.label] * block.matrix()).trace() for block in program.blocks)
            sage: form + sum(gain * form.parent().gen(k) for k, gain in program.objective.items())
            14*y1
        """
        if self.cases:
            raise ValueError("a proof by cases has no dual matrices of its own; each of certificate.cases has some")
        matrices = {}
        for label, (exponents, columns, scale) in self.factors.items():
            order = len(exponents)
            padded = [[0] * (order - len(column)) + column for column in columns]
            powers = sage.diagonal_matrix(sage.QQ, [sage.QQ(2) ** exponent for exponent in exponents], sparse=False)
            factor = sage.matrix(sage.QQ, len(columns), order, padded) * powers
            matrices[label] = sage.Integer(scale.numerator) / scale.denominator * factor.T * factor
        return matrices

    def save(self, path: PathLike) -> None:
        """
        Write the certificate and its premises to one file, atomically.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Certificate
            sage: path = tmp_filename()
            sage: CWBound(17, 6, 7).solve("A3").certificate.save(path)
            sage: Certificate.load(path).verify()
            228
        """
        write_document(path, to_json(self))

    @classmethod
    def load(cls, path: PathLike) -> "Certificate":
        """
        Read a certificate, with the files beside it that it cites, without verifying it.

        EXAMPLES::

            sage: from sage_cwsdp import Certificate
            sage: Certificate.load(tmp_filename())  # an empty file
            Traceback (most recent call last):
            ...
            InvalidCertificate: the file is damaged, cut short or no certificate: ...
        """
        with memory_may_run_out():
            return Shelf(Path(path).parent, cls).load(Path(path).name)


def from_json(document: Any) -> Certificate:
    """Return the certificate in plain data, or raise ``InvalidCertificate``. Saved pickles name this function."""
    return claim_from_json(document, Certificate)
