"""Find, in floats, about how large a linear form can be on a program. Nothing is proved here."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..model.program import Program
from ..sdp.problem import Problem
from .context import Context
from .pipeline import Pipeline


class ExtremePipeline(Pipeline):
    """A solve that maximises ``offset`` plus the ``gains`` of the orbit variables, in place of the code's size."""

    def __init__(self, program: Program, context: Context, gains: Mapping[int, float], offset: float) -> None:
        super().__init__(program, context)
        self.goal, self._gains, self._offset = context.goal, gains, offset  # the guide's bound is no ceiling for this

    def _float_problem(self) -> Problem:
        problem, gains = super()._float_problem(), np.zeros(len(self.program.space))
        gains[list(self._gains)] = list(self._gains.values())
        return replace(problem, objective=gains[self.program.unit + 1 :] * problem.sizes, offset=self._offset)

    def maximum(self) -> float | None:
        """Return about the largest value of the form without its offset, or ``None`` if the solver finds none."""
        upper = self.search()[1].upper
        return upper - self._offset if math.isfinite(upper) else None
