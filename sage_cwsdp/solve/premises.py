"""Proved bounds on shorter codes, on which added inequalities rest."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ..cell import Cell
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..data.records import record_of, shipped_certificate
from ..errors import CannotCheck
from ..model.assumption import Assumption
from ..model.inequalities.catalogue import cut_limits_hold
from ..model.program import Program
from ..model.spaces import space_of
from ..proof.claim import with_all_premises
from ..proof.verifier import verify_premises
from ..support.limits import OutOfTime, within
from ..support.options import Options
from .assumptions import needed
from .effort import Survey
from .estimate import premise_cells, premise_effort

MAX_PREMISE_NUMBERS = 1_500_000  # limits the certificate's size, and the time to verify it


def with_premises(program: Program, premises: Iterable[Certificate]) -> Program:
    """Return the program whose inequalities may use the given bounds."""
    return replace(program, known=tuple((premise.parameters, premise.bound) for premise in premises))


def _numbers(premises: list[Certificate]) -> int:
    distinct = {(premise.parameters, premise.bound): premise for premise in with_all_premises(premises)}
    return sum(len(column) for premise in distinct.values() for f in premise.factors.values() for column in f.columns)


def _best_given(cell: Cell, folder: CertificateFolder | None, known: int) -> Certificate | None:
    """Return the better of the user's certificate for a cell and the package's."""
    own, record = folder.certificate_of(cell) if folder else None, record_of(cell)
    return shipped_certificate(cell) if record and record.bound < min(known, own.bound if own else known) else own


def _checked(premise: Certificate) -> bool:
    """Verify a premise. One that cannot be checked now is left out with a warning; an invalid one is an error."""
    try:
        verify_premises([premise])
    except CannotCheck as error:
        warnings.warn(f"not using the premise {premise.statement()}: {error}", stacklevel=2)
        return False
    return True


def find_premises(program: Program, options: Options, deadline: float) -> list[Certificate]:
    """Return proved bounds on the shortened cells, where they beat Johnson's recursions."""
    effort = premise_effort(program, options)
    plain = replace(options, strengthen=False, constraints=None, solver="builtin", tolerance=None)
    plain = replace(plain, progress=False, client=None, assume=None)
    folder = CertificateFolder(options.premises) if options.premises else None
    premises: list[Certificate] = []
    unassuming = replace(program, assumptions=())  # a proved bound may make an assumption needless
    with suppress(OutOfTime), within(deadline):
        for cell in premise_cells(program):
            known = space_of(cell).recursive_bound(with_premises(unassuming, premises).johnson)
            kinds = [cell, *space_of(cell).wider_cells()]
            offers = filter(None, (_best_given(kind, folder, known) for kind in kinds))
            given = min(offers, key=lambda offer: offer.bound, default=None)
            found = Survey(cell, plain).by_estimates(effort, min(known, given.bound if given else known))
            for offer in sorted(filter(None, (given, found.certificate)), key=lambda offer: offer.bound):
                if offer.bound < known and _numbers([*premises, offer]) <= MAX_PREMISE_NUMBERS and _checked(offer):
                    premises.append(offer)
                    break
    return premises


def needed_assumptions(program: Program) -> tuple[Assumption, ...]:
    """Return the assumptions without those that the program's inequalities can do without."""

    def suffice(facts: list[Assumption]) -> bool:
        return cut_limits_hold(program.space, replace(program, assumptions=tuple(facts)).johnson, program.cuts)

    return tuple(needed(program.assumptions, suffice))


def needed_premises(
    program: Program, premises: list[Certificate], assumptions: tuple[Assumption, ...] = ()
) -> tuple[Certificate, ...]:
    """Return the premises without those that the program's inequalities can do without, given the assumptions."""

    def suffice(kept: list[Certificate]) -> bool:
        johnson = with_premises(replace(program, assumptions=assumptions), kept).johnson
        return cut_limits_hold(program.space, johnson, program.cuts)

    return tuple(needed(premises, suffice))
