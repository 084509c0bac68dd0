"""``check`` and ``cwsdp check`` on barcodes and sample sheets."""

import json
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import Code, CodeBound, CodeFileError, check
from sage_cwsdp.cli import main
from sage_cwsdp.codes import samples

QUICK = {"level": "johnson"}
V1 = "[Header],,,\nIEMFileVersion,4,,\n[Data],,,\nLane,Sample_ID,I7_Index_ID,index,I5_Index_ID,index2\n"
V2 = "[Header]\nFileFormatVersion,2\n\n[BCLConvert_Data]\nLane,Sample_ID,Index,Index2\n"


def distance(first, second):
    return sum(a != b for a, b in zip(first, second, strict=True))


def named(report):
    return [(pair.first, pair.second, pair.distance) for pair in report.pairs]


@pytest.fixture
def file_with(tmp_path):
    def write(text):
        (path := tmp_path / "set.csv").write_text(text)
        return path

    return write


@pytest.fixture
def run(capsys, file_with):
    def call(text, flags=""):
        return main(["check", str(file_with(text)), "--level", "johnson", *flags.split()]), capsys.readouterr().out

    return call


NEAR = "name,barcode\nfirst,ACGTAC\nsecond,ACGTAA\nthird,GGGGCT\n"


def test_without_a_distance_nothing_is_called_valid(run):
    status, out = run(NEAR)
    assert status == 0 and "valid" not in out.lower()
    assert "minimum distance 1, which corrects no error" in out and "first on line 2 (ACGTAC) and second" in out
    assert "GC content 2 to 5 of 6 letters" in out and "longest run 4, in third" in out and "inserted or lost" in out
    data = json.loads(run(NEAR, "--json")[1])
    assert (data["valid"], data["minimum_distance"], data["close_pairs"], data["upper_bound"]) == (None, 1, 1, 4**6)


def test_a_distance_in_the_file_counts_as_asked_for(run):
    assert run("# d=1\n" + NEAR)[1].startswith("Valid code of 3 words")
    status, out = run("# d=3\n" + NEAR, "-d 1")
    assert status == 1 and "less than 3, though" in out


def test_all_close_pairs_are_listed_with_the_repeats(run):
    text = NEAR + "fourth,ACGTAC\n"
    status, out = run(text, "-d 3")
    assert status == 1 and "3 pairs are too close" in out and "fourth on line 5 (ACGTAC) repeats first" in out
    data = json.loads(run(text, "-d 3 --json")[1])
    pairs = [(pair["first"], pair["second"], pair["distance"]) for pair in data["pairs"]]
    assert pairs == [("first", "fourth", 0), ("first", "second", 1), ("second", "fourth", 1)]
    assert data["upper_bound"] == CodeBound(6, 3, q=4).johnson() and data["gap"] is None
    assert run(text)[0] == 1


def test_a_weight_beside_an_alphabet_is_one_over_those_letters(run):
    assert run("ACGA\nGAAT\n", "--alphabet ACGT -w 2 -d 4")[1].startswith("Valid code of 2 words for A_4(4,4,2)")


SAMPLES = st.lists(
    st.tuples(st.sampled_from(["1", "2", "1-2", "3"]), *[st.text("ACGT", min_size=4, max_size=4)] * 2),
    min_size=3,
    max_size=12,
)


@given(SAMPLES, st.integers(1, 4), st.sampled_from([V1, V2]))
def test_a_sheet_has_the_clashes_that_a_demultiplexer_would_see(tmp_path_factory, rows, d, head):
    rows = [("1", "ACGT", "TGCA"), ("2", "CATG", "GTAC"), *rows]
    row = "{0},S{3},D7{3},{1},D5{3},{2}\n" if head == V1 else "{0},S{3},{1},{2}\n"
    (path := tmp_path_factory.mktemp("sheet") / "SampleSheet.csv").write_text(
        head + "".join(row.format(*sample, k) for k, sample in enumerate(rows))
    )
    expected = {
        (f"S{i}", f"S{j}", max(distance(a[1], b[1]), distance(a[2], b[2])))
        for (i, a), (j, b) in combinations(enumerate(rows), 2)
        if set(a[0].split("-")) & set(b[0].split("-"))
    }
    report = check(path, d, **QUICK)
    assert set(named(report)) == (close := {pair for pair in expected if pair[2] < d}) and report.valid == (not close)
    least = min((pair[2] for pair in expected), default=None)
    assert set(named(check(path, **QUICK))) == {pair for pair in expected if pair[2] == least}


COLLIDING = "a,ACGTACGT{0}TTGGCCAA\nb,ACGTACAA{0}TTGGCCTT\nc,GGCATTGA{0}CAGTCAGT\n"


@pytest.mark.parametrize(
    "text", ["Sample_ID,index,index2\n" + COLLIDING.format(","), "id,Index\n" + COLLIDING.format("-")]
)
def test_two_indexes_are_not_joined(file_with, text):
    path = file_with(text)
    for report in check(path, 3, **QUICK), *(CodeBound(n, 3, q=4).check(path, **QUICK) for n in (8, 16)):
        assert not report and named(report) == [("a", "b", 2)]
    assert check(path, 3, layout="rows", **QUICK).valid


def test_a_code_that_was_read_from_both_indexes_is_still_checked_by_each(file_with):
    joined = Code.read(file_with("Sample_ID,index,index2\n" + COLLIDING.format(",")), column="index,index2")
    assert joined.minimum_distance() == 4 and not CodeBound(16, 3, q=4).check(joined, **QUICK)


def test_lanes_may_hold_more_samples_than_a_code_can(file_with):
    rows = [f"{lane},S{lane}{letter},{letter * 4}" for lane in (1, 2) for letter in "ACGT"]
    report = check(file_with("\n".join(["Lane,Sample_ID,index", *rows])), 4, **QUICK)
    assert (report.valid, report.size, report.upper_bound, report.gap) == (True, 8, 4, None)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("left,S3,GGGG,ACAC", "the lane 'left'"), ("1,S3,GGGGT,ACA", "line 9 has indexes of 5 and 3 letters")],
)
def test_a_damaged_sheet_is_refused(file_with, rows, cause):
    with pytest.raises(CodeFileError, match=cause):
        check(file_with(f"{V2}1,S0,CATG,CATG\n1,S1,ACGT,TTTT\n2,S2,TGCA,AACC\n{rows}\n"), 3)


def test_long_lists_are_cut_but_never_pass(monkeypatch):
    words = ["AAAA"] * 30 + ["ACGT"]
    monkeypatch.setattr(samples, "MAX_LISTED", 200)
    report = check(words, 2, **QUICK)
    assert (report.rows()[0]["close_pairs"], len(report.pairs)) == (435, 200) and "and 335 more" in repr(report)
    monkeypatch.setattr(samples, "MAX_COUNTED", 10)
    report = check(words, 2, **QUICK)
    assert report.valid is False and named(report) == [("word 1", "word 2", 0)] and "not counted" in repr(report)
