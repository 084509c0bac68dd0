#!/usr/bin/env python3
"""
An independent check of plain A3 and B4 certificates:  python3 check_certificate.py FILE...

It needs only the standard library and shares no code with sage_cwsdp. Block entries come from
Schrijver's closed formula instead of tableaux. docs/mathematics.md explains why the check is a
proof, and docs/formats.md describes the file.
"""

import gzip
import json
import sys
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import comb, lcm, prod


def require(condition, reason):
    if not condition:
        raise ValueError(reason)


@cache
def beta(m, k, i, j, s):
    """The entry (i, j) in block k of the 0/1 matrix of the pairs of subsets of m points that share s points."""
    terms = range(max(k, s), min(i, j, m - k) + 1)
    return sum(
        (-1) ** (u - s) * comb(u, s) * comb(m - 2 * k, u - k) * comb(m - k - u, i - u) * comb(m - k - u, j - u)
        for u in terms
    )


def orbit(words, n, d, w):
    """Name the orbit of a set of words by its least list of intersection sizes; None if it is no code."""
    words = list(set(words))
    if any((a ^ b).bit_count() < d for a, b in combinations(words, 2)):
        return None
    names = []
    for code in [words, [word ^ (2**n - 1) for word in words]] if 2 * w == n else [words]:
        meets = [2**n - 1]
        for word in code:
            meets += [meet & word for meet in meets]
        sizes = [meet.bit_count() for meet in meets]
        names += [tuple(sizes[subset] for subset in subsets) for subsets in reorderings(len(code))]
    return min(names)


@cache
def reorderings(k):
    return [
        [sum(1 << order[b] for b in range(k) if s >> b & 1) for s in range(2**k)] for order in permutations(range(k))
    ]


def word(cells, ones, skipped=None):
    """The word with ones[c] consecutive ones in cell c, after skipped[c] zeros."""
    starts = [sum(cells[:c]) + (skipped[c] if skipped else 0) for c in range(len(cells))]
    return sum((2**count - 1) << start for count, start in zip(ones, starts, strict=True))


def setting(label, n, d, w):
    """Return a block's cells, the types of its fixed words, its symmetries, and the rest of its label."""
    if label[0] == "delsarte":
        return (n,), [], [], label[1:]
    if label[0] == "word":
        return (n - w, w), [(0, w)], [((0, 1), lambda i: i)] * (2 * w == n), label[1:]
    require(label[0] == "pair" and label[1] in range(d, 2 * w + 1, 2), f"unknown block {label}")
    t = label[1] // 2
    swap = (1, 2), lambda i: (i[0], i[2], i[1], i[3])
    flip = (0, 3), lambda i: (w - t - i[3], t - i[1], t - i[2], w - t - i[0])
    return (n - w - t, t, t, w - t), [(0, t, 0, w - t), (0, 0, t, w - t)], [swap, flip][: 1 + (2 * w == n)], label[2:]


def basis(cells, fixed, symmetries, shape, signs, d, w):
    """Return the block's rows, each as a signed list of types. Any such rows would give a valid proof."""
    fixing = [move for (a, b), move in symmetries if shape[a] == shape[b]]
    rows = []
    for i in product(*(range(k, m - k + 1) for m, k in zip(cells, shape, strict=True))):
        if sum(i) != w or i in fixed[1:] or any(0 < (word(cells, i) ^ word(cells, v)).bit_count() < d for v in fixed):
            continue
        images = [(i, 1)]
        for move, sign in zip(fixing, signs, strict=True):
            images += [(fixed[0] if move(j) in fixed else move(j), s * sign) for j, s in images]
        if i == min(images)[0] and (i, -1) not in images:
            rows.append(images)
    return rows


def check(path):
    """Return the statement that a certificate proves, or raise ValueError."""
    with gzip.open(path, "rt") as file:
        data = json.load(file)
    require((data["format"], data["version"]) == ("sage_cwsdp certificate", 1), "unknown format")
    require(
        data["level"] in ("A3", "B4") and not data["constraints"] and not data["cuts"], "not a plain A3 or B4 proof"
    )
    n, d, w = data["n"], max(2, data["d"] + data["d"] % 2), min(data["w"], data["n"] - data["w"])
    numbers = [x for b in data["blocks"] for part in (b["label"][1:], b["exponents"], *b["columns"]) for x in part]
    require(all(type(x) is int for x in (n, d, w, *numbers)) and w >= 0, "the entries must be integers")
    least = min([0, *(e for block in data["blocks"] for e in block["exponents"])])
    scales = [Fraction(block["scale"]) for block in data["blocks"]]
    require(all(scale >= 0 for scale in scales), "a scale is negative")
    common = lcm(*(scale.denominator for scale in scales))

    # form / unit is the objective plus the inner products of the dual matrices with the blocks.
    unit, form = common * 4**-least, defaultdict(int)
    for t in (0, *range(d // 2, w + 1)):
        form[orbit([2**w - 1, (2**w - 1) << t], n, d, w)] += unit * comb(w, t) * comb(n - w, t)

    @cache
    def overlaps(cells, fixed, i, j):
        """All ways in which words of types i and j can meet in a code, with the orbit that results."""
        found = []
        for s in product(*(range(max(0, a + b - m), min(a, b) + 1) for m, a, b in zip(cells, i, j, strict=True))):
            shifted = word(cells, j, [a - c for a, c in zip(i, s, strict=True)])
            if name := orbit([*(word(cells, v) for v in fixed), word(cells, i), shifted], n, d, w):
                found.append((s, name))
        return found

    for block, scale in zip(data["blocks"], scales, strict=True):
        cells, fixed, symmetries, rest = setting(block["label"], n, d, w)
        shape, signs = rest[: len(cells)], rest[len(cells) :]
        require(min(shape) >= 0 and set(signs) <= {1, -1}, f"bad label {block['label']}")
        rows = basis(cells, fixed, symmetries, shape, signs, d, w)
        columns = [[0] * (len(rows) - len(column)) + column for column in block["columns"]]
        require(all(len(x) == len(rows) for x in (block["exponents"], *columns)), f"wrong order: {block['label']}")
        factor = [[column[r] << (e - least) for column in columns] for r, e in enumerate(block["exponents"])]
        for a, row in enumerate(rows):
            for b in range(a, len(rows)):
                dual = (
                    (1 + (a != b)) * int(scale * common) * sum(x * y for x, y in zip(factor[a], factor[b], strict=True))
                )
                i = row[0][0]
                for j, sign in rows[b]:
                    for s, name in overlaps(cells, tuple(fixed), i, j):
                        form[name] += dual * sign * prod(map(beta, cells, shape, i, j, s))

    upper = Fraction(form.pop((n, w)), unit)  # the orbit of one word, whose variable is 1
    require(all(value <= 0 for value in form.values()), "a dual inequality fails")
    require(upper == Fraction(data["upper"]) and upper // 1 == data["bound"], "the stated bound is not the proved one")
    return f"A({data['n']},{data['d']},{data['w']}) <= {data['bound']}"


def main(paths):
    failures = 0
    for path in paths:
        try:
            print(f"{path} proves {check(path)}")
        except (OSError, EOFError, ValueError, LookupError, TypeError) as error:
            print(f"{path} is INVALID: {error}")
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
