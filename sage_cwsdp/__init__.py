"""Proved upper bounds on constant weight codes, by semidefinite programming in SageMath."""

import importlib
from typing import TYPE_CHECKING, Any

from .bound import CWBound
from .errors import (
    CodeFileError,
    CWSDPError,
    InfeasibleConstraints,
    InternalError,
    InvalidCertificate,
    InvalidCode,
    MissingDependency,
    NotSettled,
    ProgramTooLarge,
    SolverError,
    StoreWarning,
)

if TYPE_CHECKING:
    from .codes.binary import BinaryCode
    from .codes.code import ConstantWeightCode
    from .data.published import published
    from .model.representation.tableaux import tableau_polynomial
    from .proof.certificate import Certificate
    from .proof.folder import CertificateFolder
    from .result import Result
    from .store.results import Store
    from .tables.sweep import bound_table
    from .tables.table import BoundTable

__version__ = "0.1.0"

# These need NumPy, so they are imported on first use.
_LAZY = {
    "BinaryCode": "codes.binary",
    "BoundTable": "tables.table",
    "Certificate": "proof.certificate",
    "CertificateFolder": "proof.folder",
    "ConstantWeightCode": "codes.code",
    "Result": "result",
    "Store": "store.results",
    "bound_table": "tables.sweep",
    "published": "data.published",
    "tableau_polynomial": "model.representation.tableaux",
}

__all__ = [
    "BinaryCode",
    "BoundTable",
    "CWBound",
    "CWSDPError",
    "Certificate",
    "CertificateFolder",
    "CodeFileError",
    "ConstantWeightCode",
    "InfeasibleConstraints",
    "InternalError",
    "InvalidCertificate",
    "InvalidCode",
    "MissingDependency",
    "NotSettled",
    "ProgramTooLarge",
    "Result",
    "SolverError",
    "Store",
    "StoreWarning",
    "bound_table",
    "published",
    "tableau_polynomial",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
