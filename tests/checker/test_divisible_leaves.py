"""Chang's rule in the second checker's recursions."""

import json
from math import comb

import pytest

from cwsdp_check import check, johnson


@pytest.mark.parametrize(
    ("n", "d", "w", "bound"),
    [(27, 8, 7, 499), (27, 7, 20, 499), (29, 4, 5, 4748), (29, 6, 5, 363), (28, 8, 8, 28 * 499 // 8)],
)
def test_the_bound_is_proved_and_no_less(tmp_path, n, d, w, bound):
    def checked(claimed):
        document = {"format": "sage_cwsdp certificate", "version": 1, "n": n, "d": d, "w": w, "level": "johnson"}
        document |= {name: [] for name in ("constraints", "cuts", "premises", "blocks")}
        (tmp_path / "a.cert").write_text(json.dumps({**document, "bound": claimed, "upper": str(claimed)}))
        return check(tmp_path / "a.cert")

    assert checked(bound) == f"A({n},{d},{w}) <= {bound}"
    with pytest.raises(ValueError, match=f"give only {bound}$"):
        checked(bound - 1)


@pytest.mark.parametrize(
    ("d", "w", "failing"), [(6, 5, []), (6, 5, [0, 1]), (6, 5, [0, 2]), (8, 7, [0, 2]), (8, 7, [0, 3])]
)
def test_each_condition_is_needed(d, w, failing):
    t = w - d // 2 + 1
    fails = {n: [s for s in range(t) if comb(n - s, t - s) % comb(w - s, t - s)] for n in range(2 * w, 255)}
    lengths = [n for n in fails if fails[n] == failing]
    assert lengths and not any(list(johnson.divisible_leave(n, w, d)) for n in lengths)


@pytest.mark.parametrize(("n", "d", "w", "size"), [(11, 4, 3, 17), (23, 8, 7, 253), (26, 6, 5, 260), (11, 4, 5, 66)])
def test_real_codes_survive(n, d, w, size):
    """The first has t = 2 and meets the other conditions. The rest are Steiner systems."""
    assert johnson.Recursions(d, []).code(n, w) == size


def test_the_rule_is_for_one_region():
    assert johnson.Recursions(8, []).profile((27, 7), (27, 7)) > 499
