"""The one door to SageMath: ``sage.Partitions`` imports Sage on first use."""

import importlib
import signal
import sys
import threading
from types import ModuleType
from typing import Any

from ..errors import MissingDependency


def _import_sage() -> ModuleType:
    # Importing Sage installs its own SIGINT handler; a script keeps the one it had.
    keep_handler = "sage.all" not in sys.modules and threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT)
    try:
        module = importlib.import_module("sage.all")
    except ImportError as error:
        raise MissingDependency(
            "sage_cwsdp needs SageMath. Install it inside Sage with `sage -pip install .`, or let "
            'the [passagemath] extra supply Sage: `pip install ".[passagemath]"` in the source folder.'
        ) from error
    if keep_handler and handler not in (None, signal.default_int_handler):
        signal.signal(signal.SIGINT, handler)
    return module


class _LazySage:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(_import_sage(), name)
        setattr(self, name, value)
        return value


sage = _LazySage()
