"""
Search for partitions of the words of each length and weight into few, large codes of distance 4.

They serve the partitioning construction, which gains from a large sum of the squared sizes. A partition is a
clique too: give each word a further point for its code, and let two such subsets share all but two points at most.
Each run starts from the partitions in the file, and keeps the best.
"""

import argparse
import json
import time
from itertools import accumulate, zip_longest
from math import comb
from pathlib import Path

import numpy as np

from sage_cwsdp.codes.constructions import partitioning
from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.codes.constructions.sums import first_words
from sage_cwsdp.codes.search.bits import POINT, relabelled
from sage_cwsdp.codes.search.clique import MAX_ORBITS, heavy_clique
from sage_cwsdp.codes.search.group import Group
from sage_cwsdp.support.files import write_text

KEPT = 3  # partitions for each length and weight; which is best depends on its partner
COPIES = 300  # random copies of a good code, of which the one with the most unused words is taken
IDENTITY = Group.trivial(64).columns


def norm(codes):
    return sum(len(code) ** 2 for code in codes)


def tidy(codes):
    return sorted((code for code in codes if code), key=len, reverse=True)


def by_sums(n, w):
    """Graham and Sloane's partition, or for pairs on an even number of points a round robin."""
    codes = [[] for _ in range(n)]
    for word in first_words(n, w, comb(n, w)):
        points = [point for point in range(n) if word >> point & 1]
        round_robin = w == 2 and n % 2 == 0
        total = 2 * points[0] if round_robin and points[1] == n - 1 else sum(points)
        codes[total % (n - round_robin)].append(word)
    return tidy(codes)


def by_products(known, n, w, random):
    """The partitioning construction, with each rotation of the right codes against the left ones."""
    right, codes = int(random.integers(max(2, n // 2 - 2), n // 2 + 1)), []
    for parity in (0, 1):
        layers = []
        for v in range(parity, w + 1, 2):
            if v <= n - right and w - v <= right:
                first, second = any_known(known, n - right, v, random), any_known(known, right, w - v, random)
                count = max(len(first), len(second))
                second = second + [[]] * (count - len(second))
                shifted = (zip(first, second[shift:] + second[:shift], strict=False) for shift in range(count))
                layers.append(tidy([[a << right | b for x, y in pairs for a in x for b in y] for pairs in shifted]))
        codes += [[word for part in parts for word in part] for parts in zip_longest(*layers, fillvalue=[])]
    return tidy(codes)


def any_known(known, n, w, random):
    if 2 * w > n:
        return [[word ^ (2**n - 1) for word in code] for code in any_known(known, n, n - w, random)]
    return known[n, w][random.integers(len(known[n, w]))] if w else [[0]]


def by_shortening(known, n, w, random):
    value, point = int(random.integers(2)), int(random.integers(n + 1))
    longer = any_known(known, n + 1, w + value, random)
    low = 2**point - 1
    return tidy([[x >> 1 & ~low | x & low for x in code if x >> point & 1 == value] for code in longer])


def by_copies(good, n, w, random):
    """Take the codes one by one, each from a copy of a good code, enlarged among the unused words."""
    unused, codes = np.zeros(2**n, dtype=bool), []
    unused[first_words(n, w, comb(n, w))] = True
    while unused.any():
        copies = (relabelled(good, random.permutation(n)) for _ in range(COPIES))
        start = max((copy[unused[copy]] for copy in copies), key=len)
        pool = np.flatnonzero(unused).astype(np.uint64)
        chosen = clique(pool, np.ones(len(pool)), w - 2, np.searchsorted(pool, start), random)
        codes.append(chosen.tolist())
        unused[chosen] = False
    return tidy(codes)


def clique(pool, weights, overlap, start, random):
    patience, seed = 20 * len(pool), random.integers(2**31)
    return pool[heavy_clique(pool, weights.astype(np.int32), IDENTITY, overlap, start, patience, 10**7, seed)]


def reworked(codes, n, w, random):
    """Share out the words of some codes anew, the smallest among them, in favour of the larger ones."""
    count = int(random.integers(2, len(codes) + 1))
    while count > 2 and count * count * len(codes[0]) > MAX_ORBITS // 4:
        count -= 1
    picked = sorted({len(codes) - 1, *random.permutation(len(codes))[: count - (count > 2)].tolist()})
    words = np.array([word for i in picked for word in codes[i]], dtype=np.uint64)
    sizes = np.array([len(codes[i]) for i in picked])
    pool = (POINT[n : n + len(picked), None] | words).ravel()
    start = np.repeat(np.arange(len(picked)), sizes) * len(words) + np.arange(len(words))
    weights = np.repeat(1 + sizes - sizes.min() * random.integers(2), len(words))
    chosen = clique(pool, weights, w - 1, start, random).tolist()
    others = [list(code) for i, code in enumerate(codes) if i not in picked]
    result = tidy(others + [[x % 2**n for x in chosen if x >> n == 1 << i] for i in range(len(picked))])
    for word in set(words.tolist()) - {x % 2**n for x in chosen}:
        fitting = (code for code in [*result, []] if all((word ^ other).bit_count() > 2 for other in code))
        code = next(fitting)
        result += [] if code else [code]
        code.append(word)
    return tidy(result)


def undominated(found):
    """Keep the partitions of the largest norms, without any whose first codes are never larger than another's."""
    kept = []
    for codes in sorted(found, key=norm, reverse=True):
        totals = list(accumulate(map(len, codes)))
        if not any(all(a >= b for a, b in zip(accumulate(map(len, other)), totals, strict=False)) for other in kept):
            kept.append(codes)
    return kept[:KEPT]


def improve(known, n, w, seconds, random):
    good, deadline = np.array(best_code((n, 4, w)).integers(), dtype=np.uint64), time.process_time() + seconds
    while time.process_time() < deadline:
        starts = [by_products(known, n, w, random), by_copies(good, n, w, random), any_known(known, n, w, random)]
        if n < partitioning.MAX_PART:
            starts.append(by_shortening(known, n, w, random))
        known[n, w] = undominated(known[n, w] + starts)
        codes, failures = starts[random.integers(len(starts))], 0
        while failures < 10 and time.process_time() < deadline:
            other = reworked(codes, n, w, random)
            failures = 0 if norm(other) > norm(codes) else failures + 1
            codes = max(other, codes, key=norm)
            known[n, w] = undominated([other, *known[n, w]])


def letters(codes):
    letter = {word: chr(ord("a") + i) for i, code in enumerate(codes) for word in code}
    return "".join(letter[word] for word in sorted(letter))


def save(path, known):
    table = {f"{n},{w}": [letters(codes) for codes in found] for (n, w), found in known.items()}
    document = {"format": partitioning.FORMAT, "version": partitioning.VERSION, "partitions": table}
    write_text(path, json.dumps(document, indent=0) + "\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="of processor time, for each length and weight")
    parser.add_argument("--lengths", type=int, nargs="+", default=range(6, partitioning.MAX_PART + 1))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--file", type=Path, default=Path(partitioning.__file__).with_name("partitions.json"))
    arguments = parser.parse_args()
    stored = partitioning.parse_partitions(arguments.file.read_text()) if arguments.file.exists() else {}
    known = {
        (n, w): [partitioning.partition_of(text, n, w) for text in stored.get(f"{n},{w}", [])] or [by_sums(n, w)]
        for n in range(2, partitioning.MAX_PART + 1)
        for w in range(1, n // 2 + 1)
    }
    save(arguments.file, known)
    random = np.random.default_rng(arguments.seed)
    for n in arguments.lengths:
        for w in range(3, n // 2 + 1):
            improve(known, n, w, arguments.seconds, random)
            save(arguments.file, known)
            print(n, w, [(norm(codes), *map(len, codes)) for codes in known[n, w]], flush=True)


if __name__ == "__main__":
    main()
