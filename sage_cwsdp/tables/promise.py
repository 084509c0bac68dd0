"""Which program to try next when looking for new bounds."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..model.levels import JOHNSON


class Stage(NamedTuple):
    """A level, with or without inequalities, and the share that it tends to gain on each stage that may precede it."""

    level: str
    strengthen: bool
    gains: dict[str, float]


STAGES = {
    "A3": Stage("A3", False, {}),
    "A3+": Stage("A3", True, {"A3": 0.03, JOHNSON: 0.01}),
    "B4": Stage("B4", False, {"A3": 0.04}),
    "B4+": Stage("B4", True, {"B4": 0.012}),
    "A4": Stage("A4", False, {"B4": 0.05}),
    "A4+": Stage("A4", True, {"A4": 0.012}),
    "B5": Stage("B5", False, {"A4": 0.007}),
    "B5+": Stage("B5", True, {"B5": 0.012}),
}
# Over q > 2 letters B4 gains far more: 6% for A_4(7,4), and 16% for A_5(7,5). A4 costs little more than B4 there.
QARY_GAINS = {"B4": {"A3": 0.1}, "A4": {"A3": 0.13, "B4": 0.05}}
LEAST_CHANCE = 0.03
WORTH_OF_IMPROVING = 0.25  # a bound that is new already, against a first new one


def worth(stage: str, bounds: Mapping[str, float], previous: int, q: int = 2) -> float:
    """
    Return the chance that a stage goes below the ``previous`` bound, given the ``bounds`` of the stages done.

    Gains are taken to be exponentially distributed. The inequalities include the recursions, so these are a stage too.
    """
    gains = QARY_GAINS[stage] if q > 2 and stage in QARY_GAINS else STAGES[stage].gains
    chances = [
        math.exp(-max(0, 1 - (previous - 0.5) / bounds[before]) / gain)
        for before, gain in gains.items()
        if before in bounds
    ]
    chance = max(chances, default=0) if gains else 1
    if stage in bounds or chance < LEAST_CHANCE:
        return 0.0
    return chance * (WORTH_OF_IMPROVING if min(bounds.values(), default=previous) < previous else 1)
