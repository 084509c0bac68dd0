"""All words over `q` letters, under the permutations of the coordinates and of the letters in each."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from math import comb

import numpy as np

from ...parameters import QARY, AnyParameters, QaryParameters
from ..arrays import Array, expand_ranges
from ..johnson import Johnson, profile_of
from ..qary_johnson import QaryJohnson
from .base import Space, Thinning
from .partitions import WORDS_BY_LENGTH, Partitions


class QarySpace(Space):
    """
    The words of length `n` over `q \\ge 3` letters. The group is the wreath product of `S_q` and `S_n`.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: space = CodeBound(4, 3, q=3).program().ambient
        sage: space.neighbours(), space.extend(space.word[None], [3, 4]).tolist()
        ({0: 1, 1: 8, 2: 24, 3: 32, 4: 16}, [[0, 4], [1, 3]])
    """

    name = QARY
    rare_orbits_are_common = True  # such as words that differ everywhere
    patterns: Partitions

    def __init__(self, parameters: QaryParameters) -> None:
        super().__init__(parameters)
        self.q, self.patterns = parameters.q, Partitions(self.n, parameters.q)
        self.word = np.array([self.n])

    @property
    def is_a_code(self) -> bool:
        return self.d == 1

    def neighbours(self) -> dict[int, int]:
        return {i: comb(self.n, i) * (self.q - 1) ** i for i in range(self.n + 1)}

    def row_types(self, regions: Array) -> Array:
        return self.extend(regions[None], range(self.n + 1))

    def holds(self, counts: Array) -> bool:
        if not (k := WORDS_BY_LENGTH.get(len(counts))):
            return k == 0
        return bool(counts.sum() == self.n and not counts[self.patterns.column_counts(k) == 0].any())

    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        k, (region_of, letters) = self.patterns.word_count(counts), self.patterns.classes(counts)
        columns, allowed = self.patterns.letters(k + 1), np.isin(self.n - np.arange(self.n + 1), list(distances))
        agrees = (columns[:, :k] == columns[:, k:]).astype(np.int16)  # [class, fixed word]
        most = int(np.flatnonzero(allowed).max(initial=-1))  # agreements with one word
        left = self.patterns.sizes(counts).astype(np.int16)  # [partial word, region]
        types, agreed = np.zeros((len(counts), len(letters)), np.int16), np.zeros((len(counts), k), np.int16)
        for place in np.flatnonzero(letters).tolist():
            region = region_of[place]
            is_last = not letters[place + 1 :][region_of[place + 1 :] == region].any()
            room = np.minimum(left[:, region], (most - agreed[:, agrees[place] > 0]).min(axis=1, initial=self.n))
            parent, value = expand_ranges(left[:, region] * is_last, room + 1)
            if thin is not None:
                kept = thin(len(parent))
                parent, value = parent[kept], value[kept]
            types, left = types[parent], left[parent]
            types[:, place] = value
            left[:, region] -= types[:, place]
            agreed = agreed[parent] + types[:, place, None] * agrees[place]
        return types[allowed[agreed].all(axis=1)].astype(np.int64)

    def tuple_counts(self, counts: Array) -> Array:
        return self.patterns.tuple_counts(counts)

    def invariants(self, k: int, least_distance: int) -> tuple[Array, int]:
        """The distances, and the counts of the partitions that make more than one pair of words agree."""
        columns = self.patterns.letters(k)
        distances = [columns[:, a] != columns[:, b] for a, b in combinations(range(k), 2)]
        coarse = np.eye(len(columns), dtype=bool)[columns.max(axis=1) < k - 2]
        return np.array([*distances, *coarse], dtype=np.int64).T, self.n + 1

    def recursions(self, known: Mapping[AnyParameters, int]) -> Johnson:
        return QaryJohnson(self.d, self.q, known)

    def type_bound(self, johnson: Johnson, regions: Array, row: Array) -> int:
        region_of, letters = self.patterns.classes(regions)
        classes = np.column_stack([letters, row])
        return johnson.of_profile(profile_of(classes[region_of == r].tolist() for r in range(region_of[-1] + 1)))

    def recursion_is_exact(self) -> bool:
        return self.d <= 2 or self.d >= self.n  # all words, those with a check letter, or the constant ones

    def most_shared(self, d: int) -> tuple[int, int]:
        return self.n - d, 0

    def premise_cells(self, depth: int) -> list[AnyParameters]:
        return [QaryParameters(length, self.d, self.q) for length in range(max(self.n - depth, 1), self.n)]
