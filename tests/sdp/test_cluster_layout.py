import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_cwsdp.sdp.cluster import Worker, plan, shortfall
from sage_cwsdp.sdp.costs import Shape

GB = 1e9


def shape_of(variables):
    return Shape(variables, 6 * variables, 200 * variables)


def workers_with(*memories):
    return [Worker(f"worker {k}", 1, 1, memory) for k, memory in enumerate(memories)]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(801, 200_000), st.lists(st.floats(0.1 * GB, 30 * GB), max_size=9), st.sampled_from([2, 8]))
def test_a_layout_gives_each_row_one_holder_and_fits(variables, memories, itemsize):
    if layout := plan(shape_of(variables), itemsize, workers_with(*memories)):
        assert [i for run, _ in layout.runs for i in run] == list(range(math.ceil(variables / layout.width)))
        assert all(layout.memory(worker) <= worker.memory * (1 + 1e-12) for worker in layout.workers)
        assert sum(map(layout.factor_bytes, layout.workers)) >= itemsize * variables**2 / 2


@pytest.mark.parametrize(("variables", "count"), [(24_762, 4), (120_000, 3), (500_000, 16)])
def test_the_memory_that_a_refusal_asks_for_is_enough_and_not_much_more(variables, count):
    shape = shape_of(variables)
    needed = float(re.match(r"needs ([\d.]+) GB on each", shortfall(shape, workers_with(*[1] * count)))[1]) * GB
    layout = plan(shape, 2, workers_with(*[needed] * count))
    assert max(map(layout.factor_bytes, layout.workers)) < 1.25 * variables**2 / count
    assert plan(shape, 2, workers_with(*[0.9 * needed] * count)) is None


def test_rows_follow_the_cores_as_far_as_memory_allows():
    fast, slow, tiny = Worker("fast", 3, 3, math.inf), Worker("slow", 1, 1, math.inf), Worker("tiny", 8, 8, 0.1 * GB)
    layout = plan(shape_of(100_000), 2, [fast, slow, tiny])
    assert layout.workers == [fast, slow]
    assert layout.factor_bytes(fast) / layout.factor_bytes(slow) == pytest.approx(3, rel=0.02)
    layout = plan(shape_of(100_000), 2, [fast := fast._replace(memory=4 * GB), slow])
    assert 3.9 * GB < layout.memory(fast) <= 4 * GB
