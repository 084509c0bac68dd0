"""The exit codes, and which error gives which."""

from enum import IntEnum
from typing import Any

from .. import errors


class Exit(IntEnum):
    """The exit codes."""

    SUCCESS = 0
    INVALID = 1
    BAD_INPUT = 2
    UNAVAILABLE = 3
    UNFINISHED = 4
    CONTRADICTORY = 5
    BUG = 70
    INTERRUPTED = 130


EXIT_BY_ERROR: tuple[tuple[Any, Exit], ...] = (
    ((errors.InvalidCertificate, errors.InvalidCode), Exit.INVALID),
    (errors.InfeasibleConstraints, Exit.CONTRADICTORY),
    ((MemoryError, errors.MissingDependency), Exit.UNAVAILABLE),
    (errors.SolverError, Exit.UNFINISHED),
    (errors.InternalError, Exit.BUG),
    ((ValueError, TypeError, OSError), Exit.BAD_INPUT),
)
