"""The options of a solve, checked once."""

import math
import os
from dataclasses import dataclass, fields
from typing import Any

from ..cell import natural_number
from .resources import default_threads, parse_memory

SOLVERS = ("builtin", "cvxopt", "sdpa")
MOST_THREADS = 64  # unless there are more cores; each thread costs memory, and those beyond the cores gain nothing


def positive_number(name: str, value: Any) -> float:
    """Return ``value`` as a positive float, or raise an error that names it."""
    try:
        if isinstance(value, str | bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a number, not {value!r}") from None
    except OverflowError:
        raise ValueError(f"{name} is too large: it must be below 10^308, or infinity") from None
    if math.isnan(number) or number <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return number


@dataclass
class Options:
    """The keyword arguments of :meth:`sage_cwsdp.CWBound.solve`, which describes them."""

    solver: Any = "builtin"
    tolerance: Any = None
    time_limit: Any = None
    progress: Any = None
    strengthen: Any = False
    constraints: Any = None
    threads: Any = None
    memory_limit: Any = None
    cache: Any = True
    premises: Any = None
    client: Any = None
    assume: Any = None
    cases: Any = None

    def __post_init__(self) -> None:
        self.solver = "builtin" if self.solver in (None, "default") else str(self.solver).lower()
        if self.solver not in SOLVERS:
            raise ValueError(f"solver must be one of {', '.join(SOLVERS)}, not {self.solver!r}")
        if self.client is not None and self.solver != "builtin":
            raise ValueError(
                f"client shares out the built-in solver's work, so it cannot go with solver={self.solver!r}"
            )
        for name in ("tolerance", "time_limit"):
            if getattr(self, name) is not None:
                setattr(self, name, positive_number(name, getattr(self, name)))
        for name in ("strengthen", "cache"):
            if getattr(self, name) not in (True, False):
                raise TypeError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.threads is not None:
            self.threads = natural_number("threads", self.threads, minimum=1)
        if self.memory_limit is not None:
            self.memory_limit = parse_memory(self.memory_limit)
        if self.premises is not None:
            folder = getattr(self.premises, "path", self.premises)
            if not isinstance(folder, str | os.PathLike):
                raise TypeError(f"premises must be a folder of certificates, not {folder!r}")
            self.premises = os.path.abspath(os.path.expanduser(folder))
            if not os.path.isdir(self.premises):
                raise ValueError(f"premises must be a folder of certificates, and {folder} is no folder")

    @classmethod
    def checked(cls, keywords: dict[str, Any]) -> "Options":
        """Return the options, naming the valid ones if a keyword is unknown."""
        names = [field.name for field in fields(cls)]
        for keyword in keywords:
            if keyword not in names:
                raise TypeError(f"unknown option {keyword!r}; the options are {', '.join(names)}")
        options = cls(**keywords)
        if options.premises and not options.adds_inequalities and options.cases is None:
            raise ValueError("premises serve only added inequalities, so they need strengthen")
        return options

    @property
    def adds_inequalities(self) -> bool:
        """Whether a program gets added inequalities. Assumptions can enter it in no other way."""
        return bool(self.strengthen) or self.assume is not None

    @property
    def thread_count(self) -> int:
        """The number of threads to use."""
        return int(min(self.threads or default_threads(), max(MOST_THREADS, os.cpu_count() or 1)))
