"""The exceptions and warnings of the package."""

from typing import Any


class CWSDPError(Exception):
    """
    Base class of the errors that are particular to this package.

    EXAMPLES::

        sage: from sage_cwsdp import CWSDPError, ProgramTooLarge
        sage: issubclass(ProgramTooLarge, CWSDPError)
        True
    """


class MissingDependency(CWSDPError, ImportError):
    """
    An optional package is needed; the message says what to install.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: sys.modules["sdpap"] = None  # as if it were not installed
        sage: CWBound(17, 6, 7).A3(solver="sdpa")
        Traceback (most recent call last):
        ...
        MissingDependency: solver="sdpa" needs the package sdpa-python: ...
        sage: del sys.modules["sdpap"]
    """


class InvalidCertificate(CWSDPError, ValueError):
    """
    A certificate is unreadable or does not prove its claim.

    EXAMPLES::

        sage: from dataclasses import replace
        sage: from sage_cwsdp import CWBound
        sage: replace(CWBound(17, 6, 7).solve("A3").certificate, factors={}).verify()
        Traceback (most recent call last):
        ...
        InvalidCertificate: block ('delsarte', 0) of Program A3(17,6,7) is missing
    """


class CannotCheck(InvalidCertificate):
    """
    A certificate could not be checked here, for lack of memory or because of a limit. It may well be valid.

    This is a subclass of :class:`InvalidCertificate`, so that a handler of that never accepts an unchecked proof.

    EXAMPLES::

        sage: from sage_cwsdp import CannotCheck, InvalidCertificate
        sage: issubclass(CannotCheck, InvalidCertificate)
        True
    """


class ProgramTooLarge(MemoryError, CWSDPError):  # in this order, or Dask's pickles of it would not load
    """
    A program does not fit this machine or the given limit.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(64, 8, 32).B4()
        Traceback (most recent call last):
        ...
        ProgramTooLarge: too large for this machine: B4(64,8,32): ... try A3() instead
    """


class SolverError(CWSDPError, RuntimeError):
    """
    The solver reached no point from which a bound can be proved.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound, SolverError
        sage: try:
        ....:     CWBound(17, 6, 7).A3(time_limit=1e-6, cache=False)
        ....: except SolverError as error:
        ....:     print(type(error).__name__)
        NotSettled
    """


class NotSettled(SolverError):
    """
    A bound was proved, but may exceed the floor of the optimum; it is in ``result``.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound, NotSettled
        sage: try:
        ....:     CWBound(17, 6, 7).A3(time_limit=1e-6, cache=False)
        ....: except NotSettled as error:
        ....:     print(error.result.bound, error.result.status)
        249 time limit
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class InfeasibleConstraints(CWSDPError, ValueError):
    """
    No nonempty code satisfies the constraints; ``certificate`` proves it.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound, InfeasibleConstraints
        sage: try:
        ....:     CWBound(9, 4, 3).delsarte(constraints="A4 >= 99")
        ....: except InfeasibleConstraints as error:
        ....:     print(error.certificate.verify())
        0
    """

    def __init__(self, message: str, certificate: Any = None) -> None:
        super().__init__(message)
        self.certificate = certificate


class InvalidCode(CWSDPError, ValueError):
    """
    Words do not form a code of the kind asked for; the message names them.

    EXAMPLES::

        sage: from sage_cwsdp import ConstantWeightCode
        sage: ConstantWeightCode(["110", "011", "111"])
        Traceback (most recent call last):
        ...
        InvalidCode: word 3 (111) has weight 3, not 2...
    """

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position  # of the word, if one alone is at fault


class CodeFileError(CWSDPError, ValueError):
    """
    A code file is broken, ambiguous or too large.

    EXAMPLES::

        sage: from sage_cwsdp import ConstantWeightCode
        sage: ConstantWeightCode.read(tmp_filename())
        Traceback (most recent call last):
        ...
        CodeFileError: ...: the file holds no words
    """


class InternalError(CWSDPError, AssertionError):
    """
    Two checked facts contradict each other, so the package has a bug.

    EXAMPLES::

        sage: from sage_cwsdp import InternalError
        sage: issubclass(InternalError, ValueError)  # so that no handler of bad input hides it
        False
    """


class StoreWarning(UserWarning):
    """
    A stored result or checkpoint could not be read or written.

    EXAMPLES::

        sage: import warnings
        sage: from sage_cwsdp import CWBound, StoreWarning
        sage: os.environ["CWSDP_CACHE"] = tmp_filename()  # no folder
        sage: with warnings.catch_warnings():
        ....:     warnings.simplefilter("error", StoreWarning)
        ....:     CWBound(17, 6, 7).A3()
        Traceback (most recent call last):
        ...
        StoreWarning: could not write ...
    """
