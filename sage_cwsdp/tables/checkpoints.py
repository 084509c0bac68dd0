"""The solver's iterate, saved now and then so that a stopped solve can go on."""

import hashlib
import os
import time
import warnings
import zipfile
import zlib
from contextlib import suppress

import numpy as np

from ..errors import StoreWarning
from ..files import atomic_file
from ..model.arrays import Array
from ..model.program import Program
from ..solvers.problem import Problem
from .store import Store, warn_if_unwritable

VERSION = 1
INTERVAL = 10.0  # seconds between two writes


class Checkpoint:
    """A context that also saves the latest iterate when the solve is interrupted."""

    def __init__(self, store: Store, program: Program) -> None:
        self.path = store.path(program, bool(program.cuts), "checkpoint")
        self._identity = ""
        self._state: dict[str, Array] | None = None
        self._written = time.monotonic()

    def __enter__(self) -> "Checkpoint":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.flush()

    def offer(self, state: dict[str, Array]) -> None:
        """Note the latest iterate, and write it if the last write is old."""
        self._state = state
        if time.monotonic() - self._written >= INTERVAL:
            self.flush()

    def flush(self) -> None:
        """Write the latest iterate."""
        if self.path and self._state:
            with warn_if_unwritable(self.path), atomic_file(self.path) as file:
                np.savez(file, **{"version": VERSION, "identity": self._identity, **self._state})  # type: ignore[arg-type]
        self._state, self._written = None, time.monotonic()

    def load(self, problem: Problem) -> dict[str, Array] | None:
        """Return the saved iterate, if there is a sound one for this problem."""
        variables, rows = (len(problem.objective),), (len(problem.cones.diagonal),)
        shapes = {
            "iteration": (),
            "y": variables,
            "z": variables,
            "scaling": problem.basis.shape,
            "spectrum": rows,
            "weights": rows,
        }
        # An iterate is meaningful only for the same blocks in the same scaling.
        self._identity = hashlib.sha256(repr((problem.labels, f"{problem.sizes[-1]:.6e}")).encode()).hexdigest()
        if self.path is None or not os.path.exists(self.path):
            return None
        try:
            with zipfile.ZipFile(self.path) as archive:
                if sum(member.file_size for member in archive.infolist()) > 4096 + 16 * sum(
                    map(np.prod, shapes.values())
                ):
                    return None  # it is for a larger problem
            with np.load(self.path, allow_pickle=False) as saved:
                if saved["version"] != VERSION:
                    raise ValueError(f"format version {saved['version']} is unknown")
                if saved["identity"] != self._identity:
                    return None
                state = {name: saved[name].astype(float) for name in shapes}
            for name, array in state.items():
                signed = name in ("scaling", "iteration")
                if array.shape != shapes[name] or not np.isfinite(array).all() or not (signed or array.min() > 0):
                    raise ValueError(f"{name} is out of range")
        except (OSError, ValueError, KeyError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
            warnings.warn(f"ignoring the checkpoint {self.path}: {error}", StoreWarning, stacklevel=2)
            return None
        return state

    def remove(self) -> None:
        """Delete the file."""
        if self.path:
            with suppress(OSError):
                self.path.unlink()
