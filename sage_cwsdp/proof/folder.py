"""A folder with one certificate for each cell, in which a premise is kept once and cited by the others."""

from typing import Any

from ..parameters import checked_parameters
from ..support.files import PathLike
from .certificate import Certificate
from .citations import Shelf, may_cite
from .documents import to_json
from .packed import write_document


class CertificateFolder:
    """
    The files ``n-d-w.cert`` and ``n-d.cert`` in an existing folder. Nothing is verified on reading or adding.

    EXAMPLES::

        sage: from sage_cwsdp import CertificateFolder, CWBound
        sage: folder = CertificateFolder(tmp_dir())
        sage: b = CWBound(17, 6, 7)
        sage: folder.add(b.solve("A3").certificate), folder.add(b.solve("delsarte").certificate)
        (True, False)
        sage: folder.get(17, 6, 10)
        Certificate that A(17,6,7) <= 228, by A3
    """

    def __init__(self, path: PathLike) -> None:
        self._shelf = Shelf(path, Certificate)
        self.path = self._shelf.path

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path,)

    def __setstate__(self, state: dict[str, Any]) -> None:  # as saved by the first release
        vars(self).update(vars(CertificateFolder(state["path"])))

    def __repr__(self) -> str:
        return f"Certificates in {self.path}"

    def load(self, name: PathLike) -> Certificate:
        """
        Read the file of that name, and the files that it cites.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder, CWBound
            sage: folder = CertificateFolder(tmp_dir())
            sage: CWBound(24, 8, 8).solve("delsarte").certificate.save(folder.path / "octads")
            sage: folder.load("octads").verify()
            759
        """
        return self._shelf.load(name)

    def get(self, n: int, d: int, w: int | None = None) -> Certificate | None:
        """
        Return the certificate for `A(n, d, w)`, or without ``w`` for `A(n, d)`, or ``None``.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder
            sage: CertificateFolder(tmp_dir()).get(17, 6, 7) is None
            True
        """
        return self._shelf.get(checked_parameters(n, d, w))

    def add(self, certificate: Certificate) -> bool:
        """
        Keep a certificate and its premises, each unless the folder has as good a bound; return whether it is kept.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder, CWBound
            sage: folder = CertificateFolder(tmp_dir())
            sage: folder.add(CWBound(24, 8, 8).solve("delsarte").certificate)
            True
            sage: os.listdir(folder.path)
            ['24-8-8.cert']
        """
        if certificate.constraints:
            raise ValueError(f"a folder holds unconditional bounds, not {certificate.statement()}")
        cell = certificate.parameters
        present = self._shelf.get(cell)
        if present is not None and present.bound <= certificate.bound:
            return False

        def filed(premise: Certificate) -> bool:
            citable = may_cite(cell, premise.parameters)
            if citable:
                self.add(premise)
            return citable

        write_document(self._shelf.file(cell), to_json(certificate, filed))
        self._shelf.read[self._shelf.file(cell)] = certificate
        return True
