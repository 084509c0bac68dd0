"""Proved upper bounds on codes, by semidefinite programming in SageMath."""

import importlib
from typing import TYPE_CHECKING, Any

from . import pickled
from .bounds import CodeBound, CWBound
from .errors import (
    CannotCheck,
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
    from .certificate import Certificate, Range
    from .certificate_folder import CertificateFolder
    from .codes.code import BinaryCode, Code, ConstantWeightCode
    from .data.published import published
    from .model.assumption import Assumption
    from .model.block import Block
    from .model.orbits import Orbit
    from .model.program import Program
    from .model.tableaux import tableau_polynomial
    from .report import CodeReport
    from .result import Result
    from .solve.assumptions import known_facts
    from .solve.cases import Case
    from .solve.estimate import Estimate
    from .solve.export import ExportableProgram
    from .store import Store
    from .structure import Structure
    from .tables.improve import improve
    from .tables.sweep import bound_table
    from .tables.table import BoundTable
    from .tasks.checking import check
    from .tasks.dna import barcodes
    from .tasks.merfish import Codebook, codebook

__version__ = "0.2.0"

pickled.install()

# These need NumPy, so they are imported on first use.
_LAZY = {
    "Assumption": "model.assumption",
    "BinaryCode": "codes.code",
    "Block": "model.block",
    "BoundTable": "tables.table",
    "Case": "solve.cases",
    "Certificate": "certificate",
    "CertificateFolder": "certificate_folder",
    "Code": "codes.code",
    "CodeReport": "report",
    "Codebook": "tasks.merfish",
    "ConstantWeightCode": "codes.code",
    "Estimate": "solve.estimate",
    "ExportableProgram": "solve.export",
    "Orbit": "model.orbits",
    "Program": "model.program",
    "Range": "certificate",
    "Result": "result",
    "Store": "store",
    "Structure": "structure",
    "barcodes": "tasks.dna",
    "bound_table": "tables.sweep",
    "check": "tasks.checking",
    "codebook": "tasks.merfish",
    "improve": "tables.improve",
    "known_facts": "solve.assumptions",
    "published": "data.published",
    "tableau_polynomial": "model.tableaux",
}

__all__ = [
    "Assumption",
    "BinaryCode",
    "Block",
    "BoundTable",
    "CWBound",
    "CWSDPError",
    "CannotCheck",
    "Case",
    "Certificate",
    "CertificateFolder",
    "Code",
    "CodeBound",
    "CodeFileError",
    "CodeReport",
    "Codebook",
    "ConstantWeightCode",
    "Estimate",
    "ExportableProgram",
    "InfeasibleConstraints",
    "InternalError",
    "InvalidCertificate",
    "InvalidCode",
    "MissingDependency",
    "NotSettled",
    "Orbit",
    "Program",
    "ProgramTooLarge",
    "Range",
    "Result",
    "SolverError",
    "Store",
    "StoreWarning",
    "Structure",
    "barcodes",
    "bound_table",
    "check",
    "codebook",
    "improve",
    "known_facts",
    "published",
    "tableau_polynomial",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
