"""A file as a list of steps. If each step follows from the claims of its premises, all claims hold, by induction."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Union

from .document import Cell, Claim, Range, Step, is_citation, is_range, range_claim, read, step
from .portable import long_numbers, zip
from .refusal import CannotCheck, require

Steps = dict[Step, None]  # an ordered set: each step comes after those that prove its premises and cases
Proof = tuple[list[Step], Union[Step, Range]]  # the steps on which a file rests, and its own claim  # noqa: UP007


class Library:
    """The files of one run, each read once."""

    def __init__(self) -> None:
        self.files: dict[Path, Proof] = {}
        self.unfinished: set[Path] = set()

    def steps(self, path: Path, content: bytes | None = None) -> list[Step]:
        """Return all steps on which a certificate rests, each once, and its own last."""
        earlier, own = self.proof(path, content)
        if isinstance(own, Range):
            raise ValueError("this is a range, not a certificate")
        return [*earlier, own]

    @long_numbers()
    def proof(self, path: Path, content: bytes | None = None) -> Proof:
        """Return the steps on which a certificate or a range rests, each once, and the certificate or range."""
        path = path.parent.resolve() / path.name
        if path not in self.files:
            require(path not in self.unfinished, "it rests on itself")
            self.unfinished.add(path)
            steps: Steps = {}
            try:
                data = read(path, content)
                own = range_claim(data) if is_range(data) else step(data)
                if isinstance(own, Range):
                    for part, written in zip(own.certificates, data["certificates"], strict=True):
                        self.unfold(part, written, None, steps, {})
                        steps[part] = None
                else:
                    self.unfold(own, data, path.parent, steps, {})
            except RecursionError as error:
                raise ValueError(f"the file is damaged or nested too deeply: {error}") from None
            finally:
                self.unfinished.remove(path)
            self.files[path] = list(steps), own
        return self.files[path]

    def unfold(self, own: Step, data: Any, folder: Path | None, steps: Steps, written: dict[Claim, bool]) -> None:
        """
        Add to ``steps`` those of a certificate's premises and cases.

        ``written`` has the claims of the file's premises so far, and says whether each was proved without assumptions.
        """
        for premise, claim in zip(data["premises"], own.premises, strict=True):
            if not is_citation(premise):
                proof = step(premise)
                self.unfold(proof, premise, folder, steps, written)
                written[claim] = written.get(claim) or not proof.assumptions  # only now, so that it cannot cite itself
            elif claim in written:
                require(written[claim], f"the cited premise on {claim.cell} has assumptions")
                continue
            else:
                *earlier, proof = self.cited(claim, own.claim.cell, folder)
                steps.update(dict.fromkeys(earlier))
            require(not proof.constraints, f"the premise on {claim.cell} is conditional")
            require_passed_on(proof, own)
            steps[proof] = None
        for case in data.get("cases", []):
            proof = step(case, is_part=True)
            self.unfold(proof, case, folder, steps, written)
            require_passed_on(proof, own)
            steps[proof] = None

    def cited(self, claim: Claim, citing: Cell, folder: Path | None) -> list[Step]:
        if folder is None:
            raise ValueError(f"a range may cite no file, but it does not hold its premise on {claim.cell}")
        cell = claim.cell.reduced()
        name = cell.file_name()
        require(rank(cell) < rank(citing.reduced()), f"{citing} cites {name}, which is not about a shorter code")
        try:
            steps = self.steps(folder / name)
        except (OSError, CannotCheck) as error:
            raise CannotCheck(f"the cited file {name}: {error}") from None
        except ValueError as error:
            raise ValueError(f"the cited file {name}: {error}") from None
        require(not steps[-1].assumptions, f"the cited file {name} has assumptions")
        found = steps[-1].claim
        require(found.cell.reduced() == cell, f"the cited file {name} is about {found.cell}")
        require(found.bound <= claim.bound, f"the cited file {name} claims {found.bound}, not {claim.bound}")
        return steps


def require_passed_on(inner: Step, outer: Step) -> None:
    for assumed in inner.assumptions:
        require(assumed in outer.assumptions, f"the proof on {outer.claim.cell} does not list its assumption {assumed}")


def rank(cell: Cell) -> tuple[int, bool]:
    """Citations must go down in this order."""
    return cell.n, cell.w is None
