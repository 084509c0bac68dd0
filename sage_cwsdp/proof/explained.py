"""The methods that hand a certificate or a range to a reader."""

from pathlib import Path
from typing import Any, cast

from ..lean.theorem import theorem_text
from ..support.files import PathLike, write_text
from .claim import Claim


class Explained:
    """A proof that can be put into words."""

    def explain(self, format: str = "text", *, verify: bool = True, max_variables: int | None = None) -> str:
        r"""
        Verify the proof, and return it in words that a referee can read.

        INPUT:

        - ``format`` -- ``"text"``, ``"latex"`` for a complete document, or ``"bibtex"`` for the references alone
        - ``verify`` -- if false, skip the verifier; the account then speaks of a claim that is not verified
        - ``max_variables`` -- as for :meth:`verify`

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
        from ..explain.explanation import explain

        return explain(self, format, verify, max_variables)

    def bundle(self, folder: PathLike, code: Any = None, *, max_variables: int | None = None) -> Path:
        """
        Verify the proof, write all that a referee needs into a new or empty folder, and return its path.

        The folder gets the account of :meth:`explain`, the proof with its premises, and ``check.py``, which checks
        it with Python alone. A ``code`` for the same cell is added as the lower bound, and is checked too.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: b = CWBound(8, 4, 4)
            sage: folder = b.solve("A3").certificate.bundle(tmp_dir(), code=b.best_code())
            sage: sorted(os.listdir(folder))
            ['8-4-4.cert', 'README.txt', 'check.py', 'code.txt', 'proof.bib', 'proof.tex', 'proof.txt']
        """
        from ..explain.bundle import write_bundle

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
        write_text(path, theorem_text(cast(Claim, self), kernel))  # which refuses anything else
