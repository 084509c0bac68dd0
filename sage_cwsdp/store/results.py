"""The user's folder of results. Nothing in it is trusted: every entry is verified before it is used."""

import hashlib
import json
import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs

from ..cell import FIELDS, STEM
from ..model.points import distance_distribution, natural_sizes
from ..model.program import Program
from ..model.size import estimate_size
from ..proof.packed import read_document, write_document
from ..proof.verifier import verified_form
from ..result import FINISHED, TOLERANCE, Result, judged, unverified_result
from ..sdp.goal import Goal
from .stored import PASSING, UNSOUND, read_stored, warn_if_unwritable
from .witness import Witness

OFF = ("", "0", "off", "none", "false", "no")
ENTRY = re.compile(
    r"(?P<level>[A-Za-z0-9]+)(?P<strengthened>\+?)-"
    + STEM
    + r"(?P<conditional>-[0-9a-f]{16})?\.(?P<kind>(result|(thin\d+\.)?checkpoint|code)(\.unreadable)?)"
    + r"((?<=unreadable)-[0-9a-f]+)?"  # of one that was set aside again
)

ANY_RESULT = Goal(useless_from=-math.inf)  # which every verified result meets

_passed: set[bytes] = set()  # hashes of the documents that this process has verified


def entry_name(program: Program, strengthened: bool = False) -> str:
    """Return the file name, without its ending, for everything about one program."""
    given = repr(program.constraints) + (repr(program.assumptions) if program.assumptions else "")
    conditions = "-" + hashlib.sha256(given.encode()).hexdigest()[:16] if given != "()" else ""
    return f"{program.level}{'+' if strengthened else ''}-{program.parameters.stem}{conditions}"


def meets(result: Result, goal: Goal) -> bool:
    """Return whether a result makes a solve for this goal needless."""
    close_enough = replace(goal, settle=False).reached(result.lower, float(result.certificate.upper))
    return result.lower >= goal.useless_from or (close_enough and (result.settled or not goal.settle))


def checked_result(document: Any, program: Program, strengthened: bool, goal: Goal) -> Result:
    """
    Return the result in a document, with its bound verified and its status derived anew.

    A valid but needlessly weak certificate cannot pass for the optimum's floor, since the
    status rests on the feasible point beside it.
    """
    result = unverified_result(document).for_parameters(program.parameters)
    certificate = result.certificate
    if (certificate.level, certificate.constraints) != (program.level, program.constraints) or (
        certificate.cuts and not strengthened
    ):
        raise ValueError("it is about another program")
    if not set(certificate.assumptions) <= set(program.assumptions):
        raise ValueError("it rests on assumptions that were not asked for")
    # The estimate comes first, so that a small file cannot make the orbits of a huge program be built.
    length = 0 if result.point is None else len(result.point)
    if result.point is None or estimate_size(program).variables > 2 * length or length != len(program.space):
        raise ValueError("it has no feasible point")
    digest = hashlib.sha256(json.dumps([program.parameters.fields, document]).encode()).digest()
    if digest not in _passed:
        witness = Witness(result.point, program.unit, natural_sizes(program, certificate.bound))
        for block in verified_form(certificate)[0].solver_blocks():  # with the certificate's inequalities
            witness(block)
        if not witness.feasible:
            raise ValueError("its point is not feasible")
        _passed.add(digest)
    lower = float(sum(float(gain) * result.point[variable] for variable, gain in program.objective.items()))
    at_point = replace(result, lower=lower, distance_distribution=distance_distribution(program, result.point))
    return judged(at_point, goal, TOLERANCE, result.distance_distribution)


class Store:
    """
    A folder of proved results and checkpoints, or no folder if storing is switched off.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound, Store
        sage: os.environ["CWSDP_CACHE"] = tmp_dir()
        sage: CWBound(17, 6, 7).A3()
        228
        sage: CWBound(17, 6, 7).solve("A3").from_cache
        True
        sage: Store.default()
        Store in ...
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    @classmethod
    def default(cls, enabled: bool = True) -> "Store":
        """
        Return the store in ``CWSDP_CACHE``, or else in the user's cache folder. ``CWSDP_CACHE=off`` gives none.

        EXAMPLES::

            sage: from sage_cwsdp import Store
            sage: os.environ["CWSDP_CACHE"] = "off"
            sage: Store.default()
            Store (switched off)
        """
        name = os.environ.get("CWSDP_CACHE", platformdirs.user_cache_dir("sage_cwsdp"))
        return cls(Path(name).expanduser() if enabled and name.lower() not in OFF else None)

    def __repr__(self) -> str:
        return f"Store in {self.folder}" if self.folder else "Store (switched off)"

    def path(self, program: Program, strengthened: bool, kind: str = "result") -> Path | None:
        """
        Return the file for a program's result or checkpoint.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.path(b.program("A3"), True).name
            'A3+-17-6-7.result'
        """
        return self.folder and self.folder / f"{entry_name(program, strengthened)}.{kind}"

    def load(self, program: Program, strengthened: bool, goal: Goal = ANY_RESULT) -> Result | None:
        """
        Return the stored result for a program, if there is a valid one that meets the goal.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.load(b.program("A3"), False) is None, b.A3(), store.load(b.program("A3"), False).bound
            (True, 228, 228)
        """
        result = read_stored(
            self.path(program, strengthened),
            "stored result",
            lambda path: checked_result(read_document(path), program, strengthened, goal),
        )
        return replace(result, from_cache=True) if result is not None and meets(result, goal) else None

    def claim(self, program: Program, strengthened: bool) -> float:
        """
        Return the bound that an entry states, unverified, or minus infinity; it serves only to skip entries.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.claim(b.program("A3"), False), b.A3(), store.claim(b.program("A3"), False)
            (-inf, 228, 228.0)
        """
        path = self.path(program, strengthened)
        try:
            return float(read_document(path)["certificate"]["bound"]) if path else -math.inf
        except (*PASSING, *UNSOUND):
            return -math.inf

    def save(self, program: Program, strengthened: bool, result: Result) -> None:
        """
        Store the result of a solve that ran to its end; exact levels are quicker to redo.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: b, store = CWBound(17, 6, 7), Store.default()
            sage: store.save(b.program("A3"), False, b.solve("A3", cache=False))
            sage: b.solve("A3").from_cache
            True
        """
        path = self.path(program, strengthened)
        finished = result.status in FINISHED and result.level == program.level
        finished = finished and set(result.certificate.assumptions) <= set(program.assumptions)
        if path and finished and result.point is not None and math.isfinite(result.lower):
            with warn_if_unwritable(path):
                write_document(path, result.to_document())

    def entries(self) -> list[dict[str, Any]]:
        """
        List the files by what their names say. No bound is shown, since none has been verified.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: CWBound(17, 6, 7).A3()
            228
            sage: [(entry["level"], entry["n"], entry["kind"]) for entry in Store.default().entries()]
            [('A3', 17, 'result')]
        """
        found = []
        for path in sorted(self.folder.glob("*")) if self.folder else []:
            if match := ENTRY.fullmatch(path.name):
                numbers = {name: match[name] and int(match[name]) for name in FIELDS if match[name] or name != "q"}
                flags = {name: bool(match[name]) for name in ("strengthened", "conditional")}
                found.append({"level": match["level"], **numbers, **flags, "kind": match["kind"], "file": str(path)})
        return found

    def clear(self) -> int:
        """
        Delete the results, checkpoints and codes, those set aside too, and no other files; return how many.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Store
            sage: os.environ["CWSDP_CACHE"] = tmp_dir()
            sage: CWBound(17, 6, 7).A3()
            228
            sage: Store.default().clear(), Store.default().entries()
            (1, [])
        """
        files = [Path(entry["file"]) for entry in self.entries()]
        for path in [*files, *(self.folder.glob("." + "[0-9a-f]" * 16 + ".partial") if self.folder else [])]:
            path.unlink(missing_ok=True)
        return len(files)
