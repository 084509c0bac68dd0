"""The families of blocks. All that the programs, the solver and the verifier ask of a family is in its one entry."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..block import Block, Label
from ..levels import Level
from ..orbits import Orbits
from ..spaces import ConstantWeightSpace, QarySpace, Space, UnrestrictedSpace
from . import fixed_words, loads, pair_transform, qary, two_word
from .fixed_words import CharacterMatrices
from .loads import Cost, Load, Sampler
from .matrix import Matrix, blocks_of
from .qary_transform import qary_transform
from .transform import MatrixOnPairs, Transform, Transformed, TransformedBlock

HEAVY, GRADED, MEDIUM = 100.0, 30.0, 10.0  # weights in the barrier function


class Family(NamedTuple):
    """
    A family of blocks in one space and level.

    INPUT:

    - ``name`` -- the first item of its labels
    - ``matrices`` -- from the orbits to its matrices, or to its blocks if those cost next to nothing
    - ``load`` -- from samples of the space to the size of its blocks
    - ``checking`` -- from that size to the verifier's cost
    - ``weight`` -- from the rest of a label to the block's weight in the barrier function, on four words or more
    - ``transform`` -- from a matrix to its fast transform, if a solve takes that in place of the exact blocks
    - ``spare_pairs`` -- if a thin program drops its rows, how many rare pairs they may hold beyond the allowance
    """

    name: str
    matrices: Callable[[Orbits], Iterable[Matrix | Block]]
    load: Callable[[Sampler], Load]
    checking: Callable[[Load], Cost] = loads.one_word_checking
    weight: Callable[[Label], float] = lambda _: 1.0
    transform: Callable[..., Transform] | None = None
    spare_pairs: int | None = None

    def solver_blocks(self, orbits: Orbits) -> Iterator[Block | TransformedBlock]:
        """Yield the blocks in the form that is fastest to solve with."""
        for matrix in self.matrices(orbits):
            if self.transform and isinstance(matrix, MatrixOnPairs):
                yield from Transformed(matrix, self.transform).blocks()
            else:
                yield from blocks_of([matrix])


def _falling(weight: float, boxes: Label) -> float:
    """Return a weight that falls with the boxes below the first rows of a shape."""
    return max(1.0, weight / (1 + sum(boxes)) ** 2)


def _heavy(_: Label) -> float:
    return HEAVY


def _characters_weight(numbers: Label, boxes: Label) -> float:
    """Every character has a share in Delsarte's inequalities, and in `A_3`."""
    return _falling(GRADED, boxes) if any(numbers) else HEAVY


DELSARTE = Family("delsarte", fixed_words.krawtchouk_inequalities, loads.delsarte_load, weight=_heavy)
TRIPLE = Family("triple", fixed_words.triple_inequalities, loads.triple_load)


def _binary(level: Level) -> dict[str, Family]:
    def pair_weight(numbers: Label) -> float:
        return _falling(GRADED, numbers[1:5]) if level.words > 4 else 1.0 if any(numbers[1:5]) else MEDIUM

    load = loads.one_word_load
    return {
        "word": Family("word", fixed_words.word_matrices, partial(load, fixed=1), weight=_heavy),
        "outside": Family("outside", fixed_words.outside_matrices, partial(load, fixed=1, any_rows=True)),
        "triple": TRIPLE,
        "pair": Family("pair", fixed_words.pair_matrices, partial(load, fixed=2), weight=pair_weight),
        "three": Family(
            "three",
            fixed_words.three_word_matrices,
            partial(load, fixed=3),
            weight=lambda numbers: _falling(MEDIUM, numbers[8:16]),
            spare_pairs=0,
        ),
    }


def _constant_weight(ambient: Space, level: Level) -> dict[str, Family]:
    return _binary(level) | {
        "delsarte": DELSARTE._replace(matrices=fixed_words.delsarte_inequalities),
        "empty": Family(
            "empty",
            lambda orbits: [two_word.empty_set_rows(orbits)],
            loads.two_word_load,
            loads.two_word_checking,
            lambda shape: _falling(HEAVY, shape[1:]),
            pair_transform.if_it_pays(ambient.n, level.boxes),
        ),
    }


def _unrestricted(ambient: Space, level: Level) -> dict[str, Family]:
    return _binary(level) | {
        "delsarte": DELSARTE,
        "empty": Family(
            "fourier",
            lambda orbits: [CharacterMatrices(orbits)],
            loads.fourier_load,
            weight=lambda numbers: _characters_weight(numbers, numbers[1:3]),
        ),
        "anchored": Family(
            "anchored",
            lambda orbits: [two_word.anchored_rows(orbits, level.boxes)],
            partial(loads.anchored_load, boxes=level.boxes),
            loads.anchored_checking,
            lambda shape: 1.0 if any(shape[1:]) else HEAVY,
            pair_transform.if_it_pays(ambient.n, level.boxes),
            spare_pairs=-1,
        ),
    }


def _qary(ambient: Space, level: Level) -> dict[str, Family]:
    assert isinstance(ambient, QarySpace)

    def pair_weight(numbers: Label) -> float:  # more, if the first rows of the trivial shapes have all the boxes
        shapes = numbers[1 if ambient.plain else len(ambient.patterns.letters(2)) :]
        return MEDIUM if sum(shapes[k] for k in qary.first_rows(ambient.patterns.alphabets)) == ambient.n else 1.0

    def empty_weight(numbers: Label) -> float:  # the first row of a standard shape is the weight of a character
        ends = accumulate(6 + (part.q > 2) for part in ambient.parts)
        shapes = [numbers[first:last] for first, last in pairwise([0, *ends])]
        lower = [boxes for shape in shapes for boxes in (shape[1], *shape[3:])]
        return _characters_weight(tuple(sum(shape[1:]) for shape in shapes), tuple(lower))

    load, checking = loads.qary_one_word_load, loads.qary_checking
    families = {
        "delsarte": Family("delsarte", qary.delsarte_matrices, loads.parts_delsarte_load, checking, _heavy),
        "word": Family("word", qary.word_matrices, partial(load, fixed=1), checking, _heavy),
        "pair": Family("pair", qary.pair_matrices, partial(load, fixed=2), checking, pair_weight),
    }
    if ambient.is_free:
        on_pairs = loads.qary_two_word_load, checking, empty_weight, qary_transform
        families["empty"] = Family("empty", qary.empty_set_matrices, *on_pairs)
    if ambient.plain:
        outside = Family("outside", qary.outside_matrices, partial(load, fixed=1, any_rows=True), checking)
        families |= {"delsarte": DELSARTE, "outside": outside, "triple": TRIPLE}
    return families


FAMILIES = {ConstantWeightSpace: _constant_weight, UnrestrictedSpace: _unrestricted, QarySpace: _qary}


def families_of(ambient: Space, level: Level) -> dict[str, Family]:
    """Return the families that a space has, by the names that the levels have for them."""
    return FAMILIES[type(ambient)](ambient, level)
