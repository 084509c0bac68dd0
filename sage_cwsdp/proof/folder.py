"""A folder with one certificate for each cell, in which a premise is kept once and cited by the others."""

import math
from pathlib import Path

from ..errors import InvalidCertificate
from ..parameters import Parameters
from ..support.files import PathLike
from .certificate import Certificate
from .storage import from_json, read_document, to_json, write_document


class CertificateFolder:
    """
    The files ``n-d-w.cert`` in an existing folder. Nothing is verified on reading or adding.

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
        self.path = Path(path).expanduser()
        self._read: dict[Path, Certificate] = {}

    def __repr__(self) -> str:
        return f"Certificates in {self.path}"

    def _file(self, cell: Parameters) -> Path:
        return self.path / ("-".join(map(str, cell.normalised())) + ".cert")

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
        return self._load(self.path / name, math.inf)

    def _load(self, file: Path, shorter_than: float) -> Certificate:
        document = read_document(file)
        length = document.get("n") if isinstance(document, dict) else None
        if isinstance(length, int) and length >= shorter_than:  # so citations cannot form a cycle
            raise InvalidCertificate(f"{file.name} is cited, but is not about a shorter code")
        return from_json(document, lambda cell, bound: self._cited(cell, bound, document["n"]))

    def _get(self, cell: Parameters, shorter_than: float) -> Certificate | None:
        file = self._file(cell)
        if file not in self._read and file.is_file():
            try:
                certificate = self._load(file, shorter_than)
            except InvalidCertificate as error:
                raise InvalidCertificate(f"{file.name}: {error}") from None
            if certificate.parameters.normalised() != cell.normalised() or certificate.constraints:
                raise InvalidCertificate(f"{file.name} holds another claim: {certificate.statement()}")
            self._read[file] = certificate
        return self._read.get(file)

    def _cited(self, cell: Parameters, bound: int, shorter_than: int) -> Certificate:
        found = self._get(cell, shorter_than)
        if found is None or found.bound > bound:
            fault = "is missing" if found is None else f"claims only {found.bound}"
            raise InvalidCertificate(f"it cites {cell.symbol()} <= {bound}, but {self._file(cell)} {fault}")
        return found

    def get(self, n: int, d: int, w: int) -> Certificate | None:
        """
        Return the certificate for a cell, or ``None``.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder
            sage: CertificateFolder(tmp_dir()).get(17, 6, 7) is None
            True
        """
        return self._get(Parameters.checked(n, d, w), math.inf)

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
        present = self.get(*certificate.parameters)
        if present is not None and present.bound <= certificate.bound:
            return False

        def filed(premise: Certificate) -> bool:
            shorter = premise.parameters.n < certificate.parameters.n
            if shorter:
                self.add(premise)
            return shorter

        write_document(self._file(certificate.parameters), to_json(certificate, filed))
        self._read[self._file(certificate.parameters)] = certificate
        return True
