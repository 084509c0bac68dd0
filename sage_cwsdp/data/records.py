"""
The certificates that come with the package.

The index holds the SHA-256 of each file, and a test fails unless both checkers have accepted exactly those bytes. So
a record is as trustworthy as the verifier beside it, and is used without being verified again.
"""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from ..cell import ALL_FIELDS, Cell
from ..certificate import Certificate
from ..errors import InvalidCertificate
from ..model.assumption import Assumption
from ..model.levels import JOHNSON
from ..proof.claim import inherited
from ..proof.documents import claim_from_json
from ..proof.packed import read_document
from ..proof.verifier import certified_program, require_unconditional, verify
from .published import read_data

FOLDER = Path(__file__).parent / "certificates"
ASSUMING = "assuming-published"  # its subfolder for the certificates that assume published bounds
INDEX = "records.csv"  # what the files claim, and their digests
RECORDED = "a record of the package"  # the source of an assumption that stands for one


def _from_the_file(name: str) -> Any:
    return cached_property(attrgetter(f"_content.{name}"))


class Record(Certificate):
    """
    A certificate that comes with the package. The index has its claim, and its file is read when more is asked for.

    ``seconds`` is the modelled time to verify it with all its premises.
    """

    seconds: float
    _row: dict[str, str]

    upper, factors, cuts = _from_the_file("upper"), _from_the_file("factors"), _from_the_file("cuts")
    premises, cases = _from_the_file("premises"), _from_the_file("cases")

    def __new__(cls, *fields: Any, **named: Any) -> Any:
        """Return a plain certificate, so that an altered copy of a record never passes for one."""
        return Certificate(*fields, **named)

    @classmethod
    def _listed(cls, cell: Cell, row: dict[str, str]) -> "Record":
        record = object.__new__(cls)
        vars(record).update(parameters=cell, level=row["method"].split()[0], seconds=float(row["seconds"]), _row=row)
        return record

    @property
    def bound(self) -> int:
        """The proved bound."""
        return int(self._row["bound"])

    @property
    def method(self) -> str:
        """The level, with what was added to it."""
        return self._row["method"]

    @property
    def is_new(self) -> bool:
        """Whether the bound is below all that is published, and all that follows from it simply."""
        return self._row["new"] == "yes"

    def _intact_file(self) -> Path:
        path = FOLDER / f"{self.parameters.stem}.cert"
        if hashlib.sha256(path.read_bytes()).hexdigest() != self._row["sha256"]:
            raise InvalidCertificate(f"{path} does not match its SHA-256 in the package's index; install it again")
        return path

    @cached_property
    def _content(self) -> Certificate:
        document = read_document(self._intact_file())
        return claim_from_json(document, Certificate, lambda citing, cell, bound: _record(cell.normalised()))

    def __eq__(self, other: object) -> bool:
        return self is other or self._content == other


@cache
def _index() -> dict[Cell, dict[str, str]]:
    return {Cell.from_row(row): row for row in read_data(INDEX)}


_in_use: WeakValueDictionary[Cell, Record] = WeakValueDictionary()  # so that proofs share a record that they all cite


def _record(cell: Cell) -> Record:
    return _in_use.setdefault(cell, Record._listed(cell, _index()[cell]))


def _are_off() -> bool:
    return os.environ.get("CWSDP_RECORDS", "").lower() == "off"


def shipped_records() -> list[Record]:
    """Return all records."""
    return [_record(cell) for cell in _index()]


def usable_records() -> list[Record]:
    """Return all records, unless ``CWSDP_RECORDS`` is ``off``."""
    return [] if _are_off() else shipped_records()


def shipped_log(assuming: bool = False) -> Path | None:
    """Return the log of the programs that were tried for the records, or for those that assume published bounds."""
    return None if _are_off() else FOLDER.parent / f"searched{'_assuming' * assuming}.csv"


@cache
def _tried(log: str) -> dict[tuple[str, ...], dict[str, int]]:
    tried: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for row in read_data(log):
        if row["bound"]:
            tried[tuple(row.get(name, "") for name in ALL_FIELDS)][row["stage"]] = int(row["bound"])
    return tried


def logged_bounds(cell: Cell) -> dict[str, int]:
    """Return what each stage gave when the records were made. These figures prove nothing, and only save work."""
    row, log = cell.normalised().row, shipped_log()
    return _tried(log.name).get(tuple(str(row.get(name) or "") for name in ALL_FIELDS), {}) if log else {}


def record_of(parameters: Cell) -> Record | None:
    """Return a cell's record to compare with, unless there is none or ``CWSDP_RECORDS`` is ``off``."""
    cell = parameters.normalised()
    return _record(cell) if cell in _index() and not _are_off() else None


def shipped_certificate(parameters: Cell) -> Record | None:
    """Return a cell's record to rest on, or raise ``InvalidCertificate`` if its file does not match its digest."""
    if record := record_of(parameters):
        record._intact_file()
    return record


def assuming_certificate(parameters: Cell) -> Certificate | None:
    """Return a cell's certificate that assumes published bounds, not verified. No solve rests on one."""
    path = FOLDER / ASSUMING / f"{parameters.stem}.cert"
    return Certificate.load(path) if path.is_file() and not _are_off() else None


# --- Proofs that rest on records


def original(certificate: Certificate) -> Certificate:
    """Return the record that makes the very same claim as a certificate, or else the certificate."""
    record = None if isinstance(certificate, Record) else record_of(certificate.parameters)
    if not record or not certificate.is_unconditional or record.parameters != certificate.parameters:
        return certificate
    same = (record.bound, record.level) == (certificate.bound, certificate.level) and record.upper == certificate.upper
    return record if same else certificate


def _rebuilt(certificate: Certificate, change: Callable[[Certificate], Certificate]) -> Certificate:
    """Return a certificate with each step changed once, after its own steps. What a record rests on is not visited."""
    done: dict[int, Certificate] = {}

    def visit(step: Certificate) -> Certificate:
        if id(step) not in done:
            premises = tuple(one if isinstance(one, Record) else visit(one) for one in map(original, step.premises))
            done[id(step)] = change(replace(step, premises=premises, cases=tuple(map(visit, step.cases))))
        return done[id(step)]

    return visit(certificate)


def with_originals(certificate: Certificate) -> Certificate:
    """Return a certificate that was read from a file, with the records themselves in place of its copies of them."""
    return _rebuilt(certificate, lambda step: step)


def given_the_records(certificate: Certificate) -> Certificate:
    """Return what is left for the verifier: the certificate with an assumption in place of each record that it uses."""

    def assuming(step: Certificate) -> Certificate:
        records = [premise for premise in step.premises if isinstance(premise, Record)]
        others = tuple(premise for premise in step.premises if not isinstance(premise, Record))
        facts = [Assumption(record.parameters, record.bound, RECORDED) for record in records]
        facts += [fact for fact in inherited([*others, *step.cases]) if fact.source is RECORDED]
        return replace(step, premises=others, assumptions=inherited((), [*step.assumptions, *facts]))

    return _rebuilt(certificate, assuming)


def verify_given_records(certificate: Certificate) -> int:
    """Return the bound of a certificate, after verifying all of it that is no record."""
    return certificate.bound if isinstance(certificate, Record) else verify(given_the_records(certificate))


def verify_premise(premise: Certificate) -> None:
    """Do the same for an unconditional certificate, within the limits on premises, and only once in a process."""
    require_unconditional(premise)
    certified_program(given_the_records(Certificate(premise.parameters, JOHNSON, Fraction(0), premises=(premise,))))
