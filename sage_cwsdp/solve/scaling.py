"""What the codes tell the solvers: the natural size of each variable, and the weight of each block."""

from collections.abc import Callable, Iterable, Mapping
from itertools import combinations

import numpy as np
import scipy

from ..model.arrays import Array
from ..model.block import Block, Label
from ..model.blocks.transform import TransformedBlock
from ..model.levels import level_of
from ..model.orbits import SINGLE, Orbits
from ..model.points import natural_sizes
from ..model.program import Program
from ..sdp.problem import Problem, scaled_problem
from ..sdp.start import NARROW_MARGIN, WIDE_MARGIN, Margin

LEAST_GUESS = 0.1  # of the natural size, for a variable that a weaker optimum hardly uses
RARE_NEIGHBOURS = 0.1  # code words at one distance from a code word
VARIABLES_PER_MODE = 250  # with fewer for each triple, its mode costs more products than it saves
LARGE = 4000  # variables


def _subcodes(space: Orbits, size: int, words: int) -> Array:
    """Return ``[subset, orbit of this size]``: the orbit of the subcode on each subset of so many words."""
    codes, patterns = space.representatives[size], space.ambient.patterns
    return np.array([space.locate(patterns.restrict(codes, subset)) for subset in combinations(range(size), words)])


def _lift_rare_distances(space: Orbits, logs: Array, natural: Array) -> None:
    """
    Raise the guess for each distance to ``RARE_NEIGHBOURS``, and for the triples with the pairs that they hold.

    A word has one complement among all words, yet an optimum may give it a good chance, and a variable grows slowly.
    """
    lifts = np.zeros(len(space))
    for pair, _, count in space.pairs:
        lifts[pair] = max(0.0, np.log(RARE_NEIGHBOURS * natural[SINGLE] / (count * natural[pair])) - logs[pair])
    lifts[space.sizes == 3] = lifts[_subcodes(space, 3, 2)].max(axis=0)
    logs += lifts


def guessed_point(program: Program, sizes: Array, point: Array | None, distribution: Mapping[int, float]) -> Array:
    """
    Guess the unknowns, in units of ``sizes``, from a weaker program's point or else its distance distribution.

    A larger code is guessed from two of its subcodes, as if their two other words were independent.
    """
    space, first = program.space, program.unit + 1
    natural = np.concatenate([np.ones(first), sizes])
    least = 1.0 if point is None else 0.0  # the zeros of a linear program's optimum say little
    if point is None:
        counts = space.ambient.neighbours()
        point = np.array([0, 1, *(distribution.get(i, 0) / counts[i] for _, i, _ in space.pairs)], dtype=float)
    ratios = np.ones(len(space))
    known = slice(SINGLE, len(point))
    ratios[known] = np.maximum(LEAST_GUESS, point[known] / point[SINGLE] * natural[SINGLE] / natural[known])
    logs = np.log(ratios)
    if program.ambient.rare_orbits_are_common and space.max_size > 2:
        _lift_rare_distances(space, logs, natural)
    for k in range(space.sizes[len(point) - 1] + 1, space.max_size + 1):
        smaller, shared = (logs[_subcodes(space, k, words)].mean(axis=0) for words in (k - 1, k - 2))
        logs[space.sizes == k] = 2 * smaller - shared
    return np.maximum(least, np.exp(logs[first:]))


def _subcode_counts(space: Orbits, words: int) -> "scipy.sparse.csr_matrix":
    """Return ``[orbit, orbit of so many words]``: how many subcodes of the second kind a code of the first has."""
    rows, columns = [], []
    for k in range(words, space.max_size + 1):
        for subcodes in _subcodes(space, k, words):
            rows.append(np.flatnonzero(space.sizes == k))
            columns.append(subcodes)
    terms = np.concatenate(rows), np.concatenate(columns)
    return scipy.sparse.csr_matrix((np.ones(len(terms[0])), terms), shape=(len(space), len(space)))


def smooth_modes(program: Program) -> "scipy.sparse.csr_matrix":
    """
    Return relative changes of the unknowns, as columns, that the blocks hardly resist.

    If a pair or a triple becomes more common in a large code, so does each code that holds it.
    """
    space = program.space
    pairs = _subcode_counts(space, 2)[:, space.sizes == 2]
    modes = [scipy.sparse.csr_matrix((space.sizes == 1)[:, None] * 1.0)]
    modes += [pairs.multiply((space.sizes == k)[:, None]) for k in range(2, space.max_size + 1)]
    if len(space) > VARIABLES_PER_MODE * (space.sizes == 3).sum() > 0:
        modes.append(_subcode_counts(space, 3)[:, space.sizes == 3])
    return scipy.sparse.hstack(modes).tocsr()[program.unit + 1 :]


def barrier_weights(program: Program) -> Callable[[Label], float]:
    """
    Return the function from a block's label to its weight in the barrier function.

    The many blocks on four words push all variables up, and few blocks hold them down. More
    weight on those few keeps the central path away from them, which saves a fifth of the iterations.
    """
    weights = {family.name: family.weight for family in program.families if level_of(program.level).words >= 4}
    return lambda label: weights[label[0]](label[1:]) if label[0] in weights else 1.0


def takes_short_steps(program: Program) -> bool:
    """Return whether a third solve in an iteration pays, as it does where rare orbits are common at the optimum."""
    return program.ambient.rare_orbits_are_common or level_of(program.level).words > 4


def start_margin(program: Program) -> Margin:
    """Return how far outside to start. Far outside a large program, the first steps are tiny."""
    return NARROW_MARGIN if program.num_variables > LARGE and not takes_short_steps(program) else WIDE_MARGIN


def float_problem(
    program: Program,
    size: float,
    blocks: Iterable[Block | TransformedBlock] | None = None,
    orbits: Array | slice = slice(None),
) -> Problem:
    """
    Return the scaled problem of a program whose optimum is about ``size``.

    Its ``blocks`` may be at hand, and may be numbered among some of its ``orbits``.
    """
    sizes = natural_sizes(program, size)[orbits]
    return scaled_problem(
        program.generate_blocks(factored=True) if blocks is None else blocks,
        program.objective,
        program.unit,
        sizes,
        barrier_weights(program),
    )


def orbit_point(program: Program, problem: Problem, y: Array) -> Array:
    """Return a solver's variables as one coordinate for each orbit."""
    return np.concatenate([np.zeros(program.unit), [1.0], np.maximum(y, 0) * problem.sizes])
