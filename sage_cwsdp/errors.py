"""The exceptions and warnings of the package."""

from typing import Any


class CWSDPError(Exception):
    """Base class of the errors that are particular to this package."""


class MissingDependency(CWSDPError, ImportError):
    """An optional package is needed; the message says what to install."""


class InvalidCertificate(CWSDPError, ValueError):
    """A certificate is unreadable or does not prove its claim."""


class ProgramTooLarge(CWSDPError, MemoryError):
    """A program does not fit this machine or the given limit."""


class SolverError(CWSDPError, RuntimeError):
    """The solver reached no point from which a bound can be proved."""


class NotSettled(SolverError):
    """A bound was proved, but may exceed the floor of the optimum; it is in ``result``."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class InfeasibleConstraints(CWSDPError, ValueError):
    """No nonempty code satisfies the constraints; ``certificate`` proves it."""

    def __init__(self, message: str, certificate: Any = None) -> None:
        super().__init__(message)
        self.certificate = certificate


class InvalidCode(CWSDPError, ValueError):
    """Words do not form a constant weight code; the message names them."""


class CodeFileError(CWSDPError, ValueError):
    """A code file is broken, ambiguous or too large."""


class InternalError(CWSDPError, AssertionError):
    """Two checked facts contradict each other, so the package has a bug."""


class StoreWarning(UserWarning):
    """A stored result or checkpoint could not be read or written."""
