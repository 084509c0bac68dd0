"""Certificates and ranges, as users hold them. ``proof/`` has their content and verifies it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from .cell import Cell
from .errors import InvalidCertificate
from .model.assumption import Assumption
from .model.block import Label
from .model.constraints import Constraint
from .model.forms import in_latex
from .proof.citations import Shelf
from .proof.claim import Claim
from .proof.documents import claim_from_json, to_json
from .proof.limits import memory_may_run_out
from .proof.packed import read_document, write_document
from .proof.range_claim import FORMAT as RANGE_FORMAT
from .proof.range_claim import RangeClaim, range_claim_from_json, verify_range
from .proof.verifier import verify
from .support.files import PathLike, write_text
from .support.lazy_sage import sage
from .support.notation import symbol_in_latex


def conditions_in_latex(conditions: Iterable[Constraint | Assumption]) -> str:
    """Return conditions with commas between them."""
    return ",\\ ".join(condition._latex_() for condition in conditions)


def assuming_in_latex(assumptions: Sequence[Assumption]) -> str:
    """Return the end of a formula that rests on these assumptions: nothing, if there are none."""
    return f" \\quad\\text{{assuming }} {conditions_in_latex(assumptions)}" if assumptions else ""


def about_size(
    parameters: Cell,
    size: int,
    constraints: Sequence[Constraint],
    conclusion: str | None,
    assumptions: Sequence[Assumption],
) -> str:
    """Return that the codes of one size satisfy a conclusion, or without one that there are no such codes."""
    given = conditions_in_latex(constraints)
    if conclusion is None:
        claim = (given and f"{given} \\implies ") + f"|C| \\ne {size}"
    else:
        claim = f"|C| = {size}" + (given and f",\\ {given}") + f" \\implies {conclusion}"
    cell = parameters.normalised()  # on whose codes the distances are measured
    values = f"({','.join(cell.fields)}) = ({','.join(map(str, cell.row.values()))})"
    return f"{claim} \\quad\\text{{for {cell.constrained_codes()} }} {values}{assuming_in_latex(assumptions)}"


class Explained:
    """A proof that can be put into words."""

    def explain(
        self, format: str = "text", *, verify: bool = True, max_variables: int | None = None, standalone: bool = True
    ) -> str:
        r"""
        Verify the proof, and return it in words that a referee can read.

        INPUT:

        - ``format`` -- ``"text"``, ``"latex"`` for a complete document, or ``"bibtex"`` for the references alone
        - ``verify`` -- if false, skip the verifier; the account then speaks of a claim that is not verified
        - ``max_variables`` -- as for :meth:`verify`
        - ``standalone`` -- if false, the LaTeX is a section to ``\input``, which cites the entries of ``"bibtex"``

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: certificate = CWBound(17, 6, 7).solve("A3").certificate
            sage: certificate.explain()
            A proof that A(17,6,7) <= 228
            ...
            Theorem. A(17,6,7) <= 228.
            ...
            sage: certificate.explain(format="latex").splitlines()[0]
            '\\documentclass[11pt]{article}'
        """
        from .explain import explain

        return explain(self, format, verify, max_variables, standalone)

    def bundle(self, folder: PathLike, code: Any = None, *, max_variables: int | None = None) -> Path:
        """
        Verify the proof, write all that a referee needs into a new or empty folder, and return its path.

        The folder gets the account of :meth:`explain`, the proof with its premises, and ``check.py``, which checks
        it with Python alone. A ``code`` for the same cell is added as the lower bound, and is checked too. It may
        also be given as words, an array, a design, a linear code or the path of a file.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(8, 4, 4)
            sage: folder = b.solve("A3").certificate.bundle(tmp_dir(), code=b.best_code())
            sage: sorted(os.listdir(folder))
            ['8-4-4.cert', 'README.txt', 'check.py', 'code.txt', 'proof.bib', 'proof.tex', 'proof.txt']
        """
        from .explain.bundle import write_bundle

        return write_bundle(self, folder, code, max_variables)

    def write_lean(self, path: PathLike, kernel: bool = False) -> None:
        """
        Write the bound as a theorem of the proof assistant Lean, with its proof. Lean is needed only to check it.

        Plain certificates on binary codes are covered, for the levels ``delsarte``, ``A3`` and ``B4``. Others, and
        ranges, raise ``CannotCheck`` with the reason. The proof trusts Lean's compiler, unless ``kernel`` is true,
        which suits only small programs.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: path = tmp_filename(ext=".lean")
            sage: CWBound(17, 6, 7).solve("A3").certificate.write_lean(path)
            sage: print(open(path).read())
            import CodeBounds
            ...
            theorem A_17_6_7_le : AtMost (IsConstantWeightCode 17 6 7) 228 :=
            ...
        """
        from .lean.theorem import theorem_text

        write_text(path, theorem_text(cast(Claim, self), kernel))  # which refuses anything else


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


@dataclass(frozen=True, repr=False)
class Range(RangeClaim, Explained):
    r"""
    The claim that every code of exactly ``size`` words has ``lower <= form <= upper``; :meth:`verify` checks it.

    Each of the two ``certificates`` shows that the codes beyond one limit have fewer words. A range unpacks
    into its limits, which are Sage's rational numbers.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: b = CWBound(8, 4, 4); A = b.distance_variables()
        sage: r = b.range_of(A[8], size=14, level="delsarte"); r
        In A(8,4,4), every code of exactly 14 words has A8 = 1, by delsarte
        sage: r.lower, r.upper, r.size, r.form, r.assumptions
        (1, 1, 14, 'A8', ())
        sage: latex(r)
        |C| = 14 \implies A_{8} = 1 \quad\text{for codes with } (n,d,w) = (8,4,4)
    """

    certificates: tuple[Certificate, Certificate]

    @property
    def lower(self) -> Any:
        """The lower limit."""
        return sage.Integer(self.limits[0].numerator) / self.limits[0].denominator

    @property
    def upper(self) -> Any:
        """The upper limit."""
        return sage.Integer(self.limits[1].numerator) / self.limits[1].denominator

    def __iter__(self) -> Any:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        return self.statement()

    def _latex_(self) -> str:
        conclusion = in_latex(self._conclusion()) if self.limits[0] <= self.limits[1] else None
        return about_size(self.parameters, self.size, self.constraints, conclusion, self.assumptions)

    def verify(self, max_variables: int | None = None) -> tuple[Any, Any]:
        """
        Return the two limits after checking them in exact arithmetic, or raise ``InvalidCertificate``.

        EXAMPLES::

            sage: from dataclasses import replace
            sage: from sage_cwsdp import CWBound
            sage: r = CWBound(8, 4, 4).range_of("A8", size=14, level="delsarte")
            sage: r.verify()
            (1, 1)
            sage: replace(r, size=int(12)).verify()
            Traceback (most recent call last):
            ...
            InvalidCertificate: the certificate of the lower limit allows 13 words, so it does not rule out 12
        """
        verify_range(self, max_variables)
        return self.lower, self.upper

    def __reduce__(self) -> tuple[Any, ...]:
        return verified_range, (self.to_document(),)

    def save(self, path: PathLike) -> None:
        """
        Write the range and its certificates to one file, atomically.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Range
            sage: path = tmp_filename()
            sage: CWBound(8, 4, 4).range_of("A4 + A6", size=14, level="delsarte").save(path)
            sage: Range.load(path).verify()
            (12, 12)
        """
        write_document(path, self.to_document())

    @classmethod
    def load(cls, path: PathLike) -> "Range":
        """
        Read a range, without verifying it.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Range
            sage: path = tmp_filename()
            sage: CWBound(8, 4, 4).solve("delsarte").certificate.save(path)
            sage: Range.load(path)
            Traceback (most recent call last):
            ...
            InvalidCertificate: this is no sage_cwsdp range
        """
        return range_from_json(read_document(path))


def range_from_json(document: Any) -> Range:
    """Return the range in plain data, or raise ``InvalidCertificate``."""
    return range_claim_from_json(document, Range, from_json)


def verified_range(document: Any) -> Range:
    """Return the range in plain data, after verifying it. Saved pickles name this function."""
    found = range_from_json(document)
    found.verify()
    return found


def load_proof(path: PathLike) -> Certificate | Range:
    """Read a file that holds a certificate or a range, without verifying it."""
    try:
        return Certificate.load(path)
    except InvalidCertificate:
        if isinstance(document := read_document(path), dict) and document.get("format") == RANGE_FORMAT:
            return range_from_json(document)
        raise
