"""What several test files share."""

import subprocess
import sys
import time
from fractions import Fraction
from itertools import combinations, product
from math import factorial
from pathlib import Path

import numpy as np
import pytest

from sage_cwsdp import CodeBound
from sage_cwsdp.model import patterns

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CWSDP = [sys.executable, "-m", "sage_cwsdp"]


def bounds_on(n, d, w=None, q=2):
    """Return the bounds on a cell that a test lists as a plain tuple."""
    return CodeBound(n, d, w, q=q)


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, check=False, **options)


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited event did not happen"
        time.sleep(0.02)


def moments(program, code):
    """Return the exact point that a real code gives, averaged over the group."""
    space, words = program.space, code.integers()
    tuples = np.zeros(len(space), dtype=object)
    tuples[0] = 1
    for k in range(1, space.max_size + 1):
        counts = [patterns.of_words(subset, space.n) for subset in combinations(words, k)]
        if counts:
            located = space.locate(np.array(counts))
            assert located.min() > 0
            tuples += np.bincount(located, minlength=len(space)).astype(object) * factorial(k)
    point = [Fraction(found, total) for found, total in zip(tuples, space.tuple_counts, strict=True)]
    return [value / point[program.unit] for value in point]


def is_semidefinite(matrix):
    """Decide exactly, by symmetric elimination."""
    matrix = matrix * Fraction(1)
    while len(matrix):
        pivot, row = matrix[0, 0], matrix[0, 1:]
        if pivot < 0 or (pivot == 0 and any(row)):
            return False
        matrix = matrix[1:, 1:] - (np.outer(row, row) / pivot if pivot else 0)
    return True


def pipeline_for(program, guide, goal):
    """Return one solve of a program with default options, for tests that look between its steps."""
    from sage_cwsdp.solve.pipeline import Context, Pipeline
    from sage_cwsdp.support.options import Options

    return Pipeline(program, Context(Options(), goal, guide))


def one_in(count, items):
    """Return the items as parameters, of which ``make test`` takes one in so many, and CI all."""
    return [pytest.param(item, marks=[pytest.mark.ci] * bool(k % count)) for k, item in enumerate(items)]


def all_words(cell):
    """Return the words of a cell, from the definition of its parts."""
    by_part = []
    for part in cell.parts:
        classes = cell.letters(part)
        words = product(range(part.q), repeat=part.length)
        by_part.append([w for w in words if tuple(sum(a in own for a in w) for own in classes) == part.counts])
    return [sum(pieces, ()) for pieces in product(*by_part)]
