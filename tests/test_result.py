"""What a result says of itself."""

from types import SimpleNamespace

import pytest

from sage_cwsdp import CWBound
from sage_cwsdp.data.published import Published


def test_the_level_is_named_and_a_better_record_mentioned(shipped_records):
    text = repr(CWBound(17, 6, 7).solve("A3"))
    assert "no better bound follows from level A3" in text and "program" not in text
    assert "the package's record: 206, by A4" in text
    assert "BEATS" not in repr(CWBound(17, 6, 7).solve("A3", constraints="A8 == 0"))


@pytest.mark.parametrize(
    ("record", "words"),
    [(None, "BEATS it"), (229, "BEATS it"), (228, "228, by A4; that is as good"), (206, "this bound is below it")],
)
def test_only_a_bound_below_the_record_beats_the_published_one(monkeypatch, record, words):
    b = CWBound(17, 6, 7)
    monkeypatch.setattr("sage_cwsdp.result.published_for", lambda _: Published(166, 240, "a table", "a table"))
    monkeypatch.setattr(
        "sage_cwsdp.result.record_of", lambda cell: record and SimpleNamespace(bound=record, method="A4")
    )
    text = repr(b.solve("A3"))
    assert words in text and ("BEATS" in text) == ("BEATS" in words)


@pytest.mark.parametrize("name", ["effort", "time_limit", "tolerance"])
def test_a_number_beyond_floats_names_its_argument(name):
    with pytest.raises(ValueError, match=f"{name} is too large"):
        CWBound(9, 4, 3).upper_bound(**{name: 10**400})


def test_more_threads_than_any_machine_has():
    assert CWBound(17, 6, 7).A3(threads=10**6) == 228
