"""A folder with one certificate for each cell, in which a premise is kept once and cited by the others."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from .cell import Cell, Field
from .certificate import Certificate
from .proof.citations import Shelf, may_cite
from .proof.documents import to_json
from .proof.packed import write_document
from .support.files import PathLike, locked


class _ChangingShelf(Shelf[Certificate]):
    """A shelf that reads a file again when another object or process has replaced it."""

    def __init__(self, path: PathLike) -> None:
        super().__init__(path, Certificate)
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._one_thread = threading.RLock()

    def _forget_if_changed(self, file: Path) -> None:
        stamp: tuple[int, ...] = ()
        with suppress(FileNotFoundError, NotADirectoryError):
            status = file.stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if self._stamps.get(file) != stamp:
            self.read.pop(file, None)
            self._stamps[file] = stamp

    def get(self, cell: Cell) -> Certificate | None:
        with self._one_thread:
            self._forget_if_changed(self.file(cell))
            return super().get(cell)

    def put(self, certificate: Certificate, document: dict[str, Any]) -> None:
        with self._one_thread:
            write_document(file := self.file(certificate.parameters), document)
            self._forget_if_changed(file)
            self.read[file] = certificate


class CertificateFolder:
    """
    Files such as ``22-8-11.cert``, ``20-8.cert`` and ``7-5-q5.cert`` in an existing folder.

    Nothing is verified on reading or adding.
    Any number of objects and processes may share one folder: a bound is replaced only by a better one.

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
        self._shelf = _ChangingShelf(path)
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

    def get(
        self, n: Field, d: int, w: Field | None = None, *, q: Field | None = None, gc: int | None = None
    ) -> Certificate | None:
        """
        Return the certificate for the cell that :class:`~sage_cwsdp.CodeBound` names so, or ``None``.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder
            sage: CertificateFolder(tmp_dir()).get(17, 6, 7) is None
            True
        """
        return self.certificate_of(Cell.checked(n, d, w, q, gc))

    def certificate_of(self, cell: Cell) -> Certificate | None:
        """
        Return the certificate for the ``parameters`` of a bound, a result or a certificate, or ``None``.

        EXAMPLES::

            sage: from sage_cwsdp import CertificateFolder, CWBound
            sage: CertificateFolder(tmp_dir()).certificate_of(CWBound(17, 6, 7).parameters) is None
            True
        """
        return self._shelf.get(cell)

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
        if not isinstance(certificate, Certificate):
            hint = "; pass its .certificate" if hasattr(certificate, "certificate") else ""
            raise TypeError(f"certificate must be a Certificate, not {type(certificate).__name__}{hint}")
        if not certificate.is_unconditional:
            raise ValueError(f"a folder holds unconditional bounds, not {certificate.statement()}")
        if not self._gains_from(certificate):
            return False
        cell = certificate.parameters

        def filed(premise: Certificate) -> bool:
            citable = may_cite(cell, premise.parameters)
            if citable:
                self.add(premise)
            return citable

        document = to_json(certificate, filed)
        with locked(self.path, self._shelf.file(cell).name):
            if gains := self._gains_from(certificate):  # another writer may have come in between
                self._shelf.put(certificate, document)
        return gains

    def _gains_from(self, certificate: Certificate) -> bool:
        present = self._shelf.get(certificate.parameters)
        return present is None or certificate.bound < present.bound
