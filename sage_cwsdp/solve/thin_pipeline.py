"""Solve a thin program, and prove its bound for the whole one."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..certificate import Certificate
from ..model.arrays import Array
from ..model.block import Label
from ..model.program import Program
from ..model.thin import thin_program
from ..proof.claim import Factor
from ..result import TIME_LIMIT, TOLERANCE, Result
from ..sdp.problem import Problem
from ..sdp.settings import Status
from ..store.checkpoints import Checkpoint
from . import scaling
from .context import Context
from .pipeline import Pipeline


def thin_checkpoint(program: Program, context: Context, allowance: int) -> Checkpoint:
    """Return the checkpoint of a thin program."""
    return context.ledger.checkpoint(program, f"thin{allowance}")


def _filled_up(factor: Factor | None, rows: Array) -> Factor:
    """Return the factor of the matrix that is the given one on the marked ``rows``, and zero elsewhere."""
    if factor is None:
        return Factor([0] * len(rows), [])
    positions, exponents = np.flatnonzero(rows), np.full(len(rows), min(factor.exponents))
    exponents[positions] = factor.exponents
    columns = []
    for column in factor.columns:
        own, whole = positions[-len(column) :], np.zeros(len(rows), dtype=np.int64)
        whole[own] = column
        columns.append(whole[own[0] :].tolist())
    return Factor(exponents.tolist(), columns, factor.scale)


class ThinPipeline(Pipeline):
    """The solve and the proof for a thin program. Its points need not be feasible for the whole one."""

    def __init__(self, program: Program, context: Context, known: Certificate, rare: int, allowance: int) -> None:
        super().__init__(program, context, known)
        self.rare, self.allowance = rare, allowance

    def run(self) -> Result:
        """Return the better of the thin program's certificate and the known one, with no point."""
        with self.progress.stage(f"thin {self.allowance}"):
            problem, solution = self.search()
        result = Result(self.known, TIME_LIMIT if solution.status == Status.TIME_LIMIT else TOLERANCE)
        own = self.prove(problem, solution) if solution.upper < self.known.upper else None
        if own and own.upper < self.known.upper:
            result = replace(result, certificate=own, history=tuple(solution.history))
        if result.status != TIME_LIMIT:
            self._checkpoint.remove()
        return result

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        return thin_checkpoint(self.program, self.context, self.allowance)

    @property
    def _unknowns(self) -> slice | Array:
        return self._orbits[self.program.unit + 1 :]

    def _float_problem(self) -> Problem:
        whole = self.program.solver_blocks()
        self._orbits, self._rows, blocks = thin_program(self.program, self.rare, self.allowance, whole)
        return scaling.float_problem(self.program, self.guide.certificate.bound, blocks, self._orbits)

    def _rounded(self, problem: Problem, candidate: Array, bits: Array) -> dict[Label, Factor]:
        factors = super()._rounded(problem, candidate, bits)
        return {label: _filled_up(factors.get(label), rows) for label, rows in self._rows.items()}
