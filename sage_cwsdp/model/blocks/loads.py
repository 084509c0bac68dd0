"""
The size of each family's blocks, and the verifier's cost for them, in milliseconds and without Sage.

The tuples of a space are counted by sampling. The factors are fitted to built programs and to the shipped certificates.
"""

from collections.abc import Sequence
from math import comb, factorial
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..spaces import Space
from ..tableaux import TABULATED_CELLS

SAMPLES = 3000


class Sample(NamedTuple):
    """A uniform sample of the standard counts of ordered tuples, and how many each stands for."""

    tuples: Array
    share: float


class Sampler:
    """Samples of the tuples in a space whose codes have the given distances; the same in every run."""

    def __init__(self, ambient: Space, distances: Sequence[int]) -> None:
        self.ambient, self.distances = ambient, distances
        self._drawn: dict[tuple[int, int], Sample] = {}

    def tuples(self, k: int, free: int = 0) -> Sample:
        """Return ordered ``k``-tuples that are codes, but for the last ``free`` words, which may lie anywhere."""
        if (k, free) not in self._drawn:
            self._drawn[k, free] = self._draw(k, free)
        return self._drawn[k, free]

    def _draw(self, k: int, free: int) -> Sample:
        random, share = np.random.default_rng(0), 1.0

        def thin(count: int) -> Array | slice:
            nonlocal share
            if count <= SAMPLES:
                return slice(None)
            share *= count / SAMPLES
            return ((np.arange(SAMPLES) + random.random(SAMPLES)) * count / SAMPLES).astype(int)

        tuples = self.ambient.word[None]
        for word in range(1, k):
            tuples = self.ambient.extend(tuples, self.distances if word < k - free else self.ambient.neighbours(), thin)
        return Sample(tuples, share)

    def orbits(self, k: int) -> float:
        """Return about the number of orbits of codes of ``k`` words, by Burnside's lemma."""
        tuples, share = self.tuples(k)
        images = self.ambient.patterns.reorderings(k)
        fixed = sum((self.ambient.standard(tuples[:, image]) == tuples).all(axis=1).sum() for image in images)
        return float(share * fixed / len(images))

    def by_two_distances(self, free: int) -> Array:
        """Count the ordered quadruples for each two allowed distances, within their first and their last two words."""
        tuples, share = self.tuples(4, free)
        distances = (self.ambient.patterns.distance(tuples, a, a + 1) for a in (0, 2))
        first, second = (own[:, None] == np.array(self.distances) for own in distances)
        return share * (first.T.astype(float) @ second)


class Load(NamedTuple):
    """Entries in the blocks' upper triangles, coefficients, blocks, and the work of building them."""

    entries: float = 0.0
    coefficients: float = 0.0
    blocks: float = 0.0
    weight_space_work: float = 0.0
    table_work: float = 0.0  # on the two-row coefficients of long regions
    joined_tables: float = 0.0  # by the fast transform, if the family has one
    transform_coefficients: float = 0.0  # of its patches, and as many as cost what its butterflies do

    def transformed(self) -> "Load":
        """Return the load with the fast transform in place of the exact blocks."""
        return self._replace(coefficients=self.transform_coefficients, weight_space_work=0.0)


def _halves(sampler: Sampler) -> int:
    return 2 if sampler.ambient.with_complement else 1


def delsarte_load(sampler: Sampler) -> Load:
    """One inequality for each distance of the space."""
    inequalities = len(sampler.ambient.neighbours())
    return Load(inequalities, inequalities * (len(sampler.distances) + 1), inequalities)


def parts_delsarte_load(sampler: Sampler) -> Load:
    """One inequality for each orbit of pairs in the space."""
    inequalities, pairs = (share * len(tuples) for tuples, share in (sampler.tuples(2, free=1), sampler.tuples(2)))
    return Load(inequalities, inequalities * (pairs + 1), inequalities)


def _shapes_in_common(regions: Array, first: Array, second: Array) -> Array:
    """Return how many shapes have a tableau of both types."""
    return np.asarray((1.0 + np.min([first, regions - first, second, regions - second], axis=0)).prod(axis=1))


def one_word_load(sampler: Sampler, fixed: int, any_rows: bool = False) -> Load:
    """
    Two rows have an entry in each shape that they have in common, and each tuple is a term in all of those.

    The rows are the words that can join the fixed ones, or with ``any_rows`` all words.
    """
    rows, share = sampler.tuples(fixed + 1, free=any_rows)
    if not len(rows):
        return Load()
    types, regions = rows[:, 2**fixed :], rows[:, 2**fixed :] + rows[:, : 2**fixed]
    starts = np.flatnonzero(np.append(True, (regions[1:] != regions[:-1]).any(axis=1)))  # of the rows of one matrix
    lengths = np.diff(starts, append=len(rows))
    matrix = np.repeat(np.arange(len(starts)), lengths)
    partners = starts[matrix] + np.random.default_rng(0).integers(0, lengths[matrix])
    own, common = _shapes_in_common(regions, types, types), _shapes_in_common(regions, types, types[partners])
    symmetries = factorial(fixed) * _halves(sampler)
    entries = (share**2 * lengths[matrix] @ common + share * own.sum()) / 2 / symmetries
    blocks = 2.5 * sampler.tuples(fixed).share * np.maximum.reduceat(own, starts).sum() / symmetries
    tuples, tuple_share = sampler.tuples(fixed + 2)
    parts = tuples.reshape(len(tuples), 4, 2**fixed)  # [tuple, pattern of the last two words, region]
    terms = _shapes_in_common(parts.sum(axis=1), parts[:, 1] + parts[:, 3], parts[:, 2] + parts[:, 3]).sum()
    coefficients = (0.65 * tuple_share * terms + share * own.sum()) / symmetries
    long_regions = regions[0][regions[0] > TABULATED_CELLS].astype(float)
    table_work = (share * len(rows)) ** 2 * (long_regions**3).sum() if fixed == 1 else 0.0
    return Load(entries, coefficients + any_rows * entries * len(sampler.distances) / 4, blocks, table_work=table_work)


def triple_load(sampler: Sampler) -> Load:
    """Schrijver's inequalities come from the triples of any words, which are looked at one by one."""
    codes, share = sampler.tuples(3)
    inequalities = share * len(codes)
    return Load(inequalities, 3 * inequalities, inequalities)


def two_word_load(sampler: Sampler) -> Load:
    """There are as many entries, and as much work, as if every distance across two pairs were allowed."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    coefficients = ((0.032 * codes / _halves(sampler) + 0.3) * anywhere).sum()
    work = sampler.ambient.n**2 * anywhere.sum() + 0.005 * (anywhere**2).sum()
    tables = anywhere.sum()
    transform = 0.035 * codes.sum() * tables**0.4 + 0.54 * tables**1.21
    return Load(
        0.14 * tables,
        coefficients,
        weight_space_work=work,
        joined_tables=0.65 * tables,
        transform_coefficients=transform,
    )


def fourier_load(sampler: Sampler) -> Load:
    """There is an inner form for each entry, with the variables of the quadruples that have three given distances."""
    codes, anywhere, n = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2), sampler.ambient.n
    return Load(0.15 * anywhere.sum(), ((0.11 * codes / max(n, 1) + 0.12 * n) * anywhere).sum(), n**3 / 36)


def anchored_load(sampler: Sampler, boxes: float) -> Load:
    """
    Two kinds of row have an entry for each 4 x 4 table with their contents as its sums.

    Such a table has nine free numbers, and the shapes of up to `b` boxes take the polynomials of degree `b` in those.
    """
    triples, triple_share = sampler.tuples(3)
    kinds = 1 + len(sampler.distances) + triple_share * len(triples) / 2
    rarer_letters = np.sort(triples[:, ::2], axis=1)[:, :3]
    tables = 1 + 0.16 * (np.prod(rarer_letters + 1.0, axis=1).sum() / max(len(triples), 1)) ** 2
    entries = kinds**2 / 2 * min(tables, 1 + 0.45 * comb(int(min(boxes, sampler.ambient.n)) + 9, 9))
    quintuples, share = sampler.tuples(5)
    terms = 1 + 0.5 * share * len(quintuples) / kinds**2
    work, whole = tables * (0.06 * entries + 14 * kinds**2), kinds**2 / 2 * tables
    return Load(
        entries,
        entries * terms,
        weight_space_work=work,
        joined_tables=2.6 * whole,
        transform_coefficients=3 * whole**1.25,
    )


def qary_one_word_load(sampler: Sampler, fixed: int, any_rows: bool = False) -> Load:
    """There is an entry for each way in which two rows lie around the fixed words, up to their symmetries."""
    tuples, share = sampler.tuples(fixed + 2, free=2 if any_rows else 1)
    patterns, allowed = sampler.ambient.patterns, (0, *sampler.distances)
    joins = np.all([np.isin(patterns.distance(tuples, old, fixed + 1), allowed) for old in range(fixed)], axis=0)
    entries = 1 + 1.15 * share * (len(tuples) if any_rows else joins.sum()) / 2 / factorial(fixed)
    if fixed == 1:
        return Load(entries, 0.6 * entries**1.5, 1.1 * entries**0.55)
    return Load(entries, 1.1 * entries**1.27, 1.5 * len(sampler.distances) ** 0.45 * entries**0.55)


def qary_two_word_load(sampler: Sampler) -> Load:
    """There is an entry for each way in which two pairs lie, whatever their distances across, up to symmetry."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    entries = 3 + 1.15 * anywhere.sum() / 8
    return Load(
        entries,
        entries + 0.025 * (codes * anywhere).sum(),
        1.9 * entries**0.55,
        joined_tables=anywhere.sum(),
        transform_coefficients=11 * entries**1.12 + 0.015 * codes.sum() * entries**0.5,
    )


class Cost(NamedTuple):
    """Seconds of one core, and bytes."""

    seconds: float
    memory: float = 0.0


def one_word_checking(load: Load) -> Cost:
    """Return the verifier's cost for binary rows of one word, or for linear inequalities."""
    return Cost(2e-4 * load.blocks + 6e-6 * load.entries + 4e-8 * load.coefficients + 1.5e-9 * load.table_work)


def two_word_checking(load: Load) -> Cost:
    """Return the verifier's cost for pairs of constant weight."""
    return Cost(1e-5 * load.entries + 6e-9 * load.weight_space_work, 0.3 * load.weight_space_work)


def anchored_checking(load: Load) -> Cost:
    """Return the verifier's cost for pairs around the zero word."""
    return Cost(3e-5 * load.entries + 3e-7 * load.weight_space_work)


def qary_checking(load: Load) -> Cost:
    """Return the verifier's cost for a matrix over `q` letters."""
    return Cost(3e-4 * load.blocks + 1.2e-5 * load.entries**1.13, 1000 * load.entries**1.13)
