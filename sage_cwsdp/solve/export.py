"""Programs as sparse SDPA files, for other solvers."""

import json
import math
import warnings
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..cell import CONSTANT_WEIGHT, QARY, SPACE_FIELDS, UNRESTRICTED
from ..model.arrays import Array
from ..model.orbits import Orbits
from ..model.program import Program
from ..sdp.problem import Problem
from ..support.files import PathLike, atomic_file, require_writable, write_text
from ..support.options import Options
from . import scaling
from .estimate import refuse_if_blocks_are_too_large
from .solve import guide_result

LEGEND_VERSIONS = dict.fromkeys(SPACE_FIELDS, 4) | {CONSTANT_WEIGHT: 1, UNRESTRICTED: 2, QARY: 3}  # the oldest for each
SPARSE_ENDING = ".dat-s"
VALUE_DIGITS = 2  # the file's optimal value is at most 100, the size of SDPA's default starting point

# The order of a block; its entries, variables (0 for the constant term) and values.
Terms = tuple[int, Array, Array, Array]


def _exact_terms(program: Program) -> Iterator[Terms]:
    for block in program.generate_blocks():
        yield block.order, block.entries(), block.variables - program.unit, block.values


def _scaled_terms(problem: Problem) -> Iterator[Terms]:
    import scipy.sparse

    matrix = scipy.sparse.hstack([problem.constant[:, None], problem.sparse_matrix()]).tocsr()
    starts = problem.cones.packed_starts
    for order, first, last in zip(problem.cones.orders.tolist(), starts, starts[1:], strict=False):
        part = matrix[first:last].tocoo()
        # Each diagonal entry's terms come to sum to one in absolute value; large ones make SDPA's first steps fail.
        rows, columns = (index[part.row] for index in np.triu_indices(order))
        diagonal = np.bincount(rows, np.abs(part.data) * (rows == columns), order)
        factors = np.where(diagonal > 0, diagonal, 1.0) ** -0.5
        yield order, part.row, part.col, part.data * factors[rows] * factors[columns]


def _write(path: PathLike, comments: list[str], costs: list[Any], blocks: list[Terms]) -> None:
    """Write: minimise ``costs @ x`` with ``sum(x[i] F[i]) - F[0]`` semidefinite. The last block is the diagonal one."""
    matrices = [terms for terms in blocks if terms[0] > 1]
    inequalities = [terms for terms in blocks if terms[0] == 1]
    sizes = [order for order, *_ in matrices] + [-len(inequalities) - len(costs)]
    header = [
        *(f"* {comment}" for comment in comments),
        len(costs),
        len(sizes),
        " ".join(map(str, sizes)),
        " ".join(map(repr, costs)),
    ]
    with atomic_file(path) as file:
        file.write("".join(f"{line}\n" for line in header).encode())
        placed = [(b, 1, terms) for b, terms in enumerate(matrices, 1)] + [
            (len(sizes), r, terms) for r, terms in enumerate(inequalities, 1)
        ]
        for number, corner, (order, entries, variables, values) in placed:
            rows, columns = ((index[entries] + corner).tolist() for index in np.triu_indices(order))
            lines = zip(variables.tolist(), rows, columns, values.tolist(), strict=True)
            file.write("".join(f"{v} {number} {r} {c} {x if v else -x!r}\n" for v, r, c, x in lines if x).encode())
        first = len(inequalities)
        file.write("".join(f"{v} {len(sizes)} {first + v} {first + v} 1\n" for v in range(1, len(costs) + 1)).encode())


class ExportableProgram(Program):
    """The exact :class:`~sage_cwsdp.Program` that :meth:`sage_cwsdp.CWBound.program` returns."""

    @cached_property
    def space(self) -> Orbits:
        """The orbits that index the variables of the blocks; a program too large to build is refused."""
        refuse_if_blocks_are_too_large(self)
        return super().space

    def write_sdpa(self, path: PathLike, exact: bool = False) -> dict[str, Any]:
        """
        Write a sparse SDPA file and, with ``.legend.json`` added to its name, a legend; return the legend.

        The program's optimum is ``offset - scale * v``, where ``v`` is the file's optimal value.
        Variable ``i`` of the file, times ``variables[i - 1]["size"]``, is that orbit's variable.

        INPUT:

        - ``path`` -- should end in ``.dat-s``, by which SDPA knows a sparse file
        - ``exact`` -- write the integers, for SDPA-GMP, rather than floats scaled for double precision

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: legend = CWBound(17, 6, 7).program("A3").write_sdpa(tmp_filename(ext=".dat-s"))
            sage: legend["rule"], len(legend["variables"])
            ('bound = floor(1 - 10 * optimal value)', 61)
        """
        legend_path = Path(f"{path}.legend.json")
        for target in (path, legend_path):
            require_writable(target)
        unknowns = range(self.unit + 1, len(self.space))
        if not unknowns or not self.distances:
            raise ValueError(f"{self} has no two words at an allowed distance, so there is nothing to solve")
        offset, scale = self.objective.get(self.unit, 0), 1
        if exact:
            sizes, costs = [1] * len(unknowns), [-self.objective.get(v, 0) for v in unknowns]
            blocks = list(_exact_terms(self))
        else:
            size = guide_result(self, Options()).certificate.bound
            problem = scaling.float_problem(self, size)
            scale = 10 ** max(0, math.ceil(math.log10(max(size, 1))) - VALUE_DIGITS)
            sizes, costs = problem.sizes.tolist(), (0.0 - problem.objective / scale).tolist()
            blocks = list(_scaled_terms(problem))
        rule = f"bound = floor({offset} - {scale} * optimal value)"
        legend = {
            "format": "sage_cwsdp legend",
            "version": LEGEND_VERSIONS[self.parameters.space],
            "space": self.ambient.name,
            **self.parameters.normalised().fields,
            "level": self.level,
            "constraints": list(map(repr, self.constraints)),
            "rule": rule,
            "offset": offset,
            "scale": scale,
            "variables": [
                {"index": index, "size": size, "distances": orbit.distances, "words": orbit.words()}
                for index, (orbit, size) in enumerate(zip(self.space[unknowns.start :], sizes, strict=True), 1)
            ],
        }
        _write(
            path,
            [self.parameters.symbol(self.level) + (" with constraints" if self.constraints else ""), rule],
            costs,
            blocks,
        )
        write_text(legend_path, json.dumps(legend) + "\n")
        if not str(path).endswith(SPARSE_ENDING):
            warnings.warn(
                f"sdpa reads {path} as a dense file, since its name does not end in {SPARSE_ENDING}; "
                "rename it, or pass it with -ds",
                stacklevel=2,
            )
        return legend
