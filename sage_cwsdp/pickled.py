"""The modules that saved objects name, and that have moved since. Only ``pickle`` and Sage's ``load`` need them."""

import importlib
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType

from .cell import Cell

# A former module, and the one that holds its classes now.
MOVED = {
    "bound": "bounds",
    "bound.constant_weight": "bounds",
    "bound.unrestricted": "bounds",
    "codes.binary": "codes.code",
    "codes.qary": "codes.code",
    "codes.qary.code": "codes.code",
    "estimate": "solve.estimate",
    "export": "solve.export",
    "model.orbit": "model.patterns",
    "model.orbit_index": "model.orbits",
    "model.qary_johnson": "model.johnson",
    "model.spaces.columns": "model.patterns",
    "model.spaces.constant_weight": "model.spaces.binary",
    "model.spaces.partitions": "model.spaces.qary",
    "model.spaces.unrestricted": "model.spaces.binary",
    "parameters": "pickled",
    "pipeline": "solve.estimate",
    "pipeline.estimate": "solve.estimate",
    "proof.certificate": "certificate",
    "proof.folder": "certificate_folder",
    "proof.ranges": "certificate",
    "proof.storage": "certificate",
    "solvers": "sdp.settings",
    "solvers.method": "sdp.settings",
    "solvers.method.settings": "sdp.settings",
    "solvers.settings": "sdp.settings",
    "store.results": "store",
    "strategy": "solve.cases",
    "strategy.cases": "solve.cases",
    "strategy.export": "solve.export",
    "tables.published": "data.published",
    "tables.store": "store",
}


class Parameters:
    """What is saved as one of the three former classes of parameters loads as a :class:`Cell`."""

    def __new__(cls, *numbers: int) -> Cell:  # type: ignore[misc]
        """Return the cell of a named tuple, or an empty one to which ``pickle`` then gives its fields."""
        return Cell(*numbers) if numbers else object.__new__(Cell)  # type: ignore[arg-type]


CodeParameters = QaryParameters = Parameters


def _find(home: str, name: str) -> object:
    if name.startswith("__"):  # what tools ask of every module must not load the package
        raise AttributeError(name)
    return getattr(importlib.import_module(f".{home}", __package__), name)


def moved_class(name: str, home: str) -> Callable[[str], object]:
    """Return the ``__getattr__`` for a module that is still there, but has lost a class to another."""

    def find(asked: str) -> object:
        if asked != name:
            raise AttributeError(asked)
        return _find(home, name)

    return find


def install() -> None:
    """Put a stub in the place of each former module, and of each former folder."""
    for former, home in MOVED.items():
        stub = sys.modules[f"{__package__}.{former}"] = ModuleType(f"{__package__}.{former}")
        vars(stub).update(__getattr__=partial(_find, home), __path__=[])
