"""Bounds that are taken for granted: they are used, listed, passed on, and never taken for proved."""

import json
import pickle
from dataclasses import replace

import pytest

from sage_cwsdp import (
    Assumption,
    Certificate,
    CertificateFolder,
    CodeBound,
    CWBound,
    InvalidCertificate,
    Store,
    StoreWarning,
    bound_table,
    known_facts,
    published,
)
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import from_json
from sage_cwsdp.data.published import published_qary_cells, read_data
from sage_cwsdp.proof.documents import to_json
from sage_cwsdp.proof.verifier import verify_premises
from sage_cwsdp.solve.assumptions import assumptions_for
from sage_cwsdp.solve.exact import johnson_result

FACT = {(18, 8, 8): 49}


@pytest.fixture(scope="module")
def assuming():
    return CWBound(22, 10, 9).solve("A3", assume="published", cache=False)


def test_published_figures_lower_a_bound_and_only_the_needed_one_is_listed(assuming):
    [fact] = assuming.certificate.assumptions
    assert (assuming.certificate.verify(), tuple(fact.parameters), fact.bound) == (51, (21, 10, 8), 21)
    assert fact.source.startswith("published: Brouwer")


@pytest.mark.slow
@pytest.mark.parametrize(("cell", "bound"), [((20, 8, 9), 173), ((23, 6, 8), 3161), ((24, 6, 9), 8429)])
def test_what_follows_from_the_published_figures(cell, bound, shipped_records):
    certificate = CWBound(*cell).solve("A3", assume="published").certificate
    assert certificate.verify() <= bound and certificate.assumptions


def test_every_display_says_so(assuming):
    texts = [repr(assuming), repr(assuming.certificate), assuming._latex_(), assuming.method, assuming._repr_html_()]
    texts += [assuming.to_csv(), assuming.to_json(), assuming.to_markdown(), assuming.to_latex()]
    texts += [repr(pickle.loads(pickle.dumps(assuming))), repr(assuming.structure(52, time_limit=0))]
    assert all("assuming" in text for text in texts)


@pytest.mark.parametrize(
    "given",
    [FACT, {(18, 7, 10): 49}, {CWBound(18, 8, 8): (49, "a thesis")}, "A(18,8,8) <= 49", ["18,8,8=49", {(9, 4): 20}]],
)
def test_ways_to_give_a_fact(given):
    certificate = CWBound(19, 8, 9).solve("johnson", assume=given).certificate
    assert certificate.verify() == 103 and [fact.bound for fact in certificate.assumptions] == [49]


def test_the_object_does_not_remember_it():
    b = CWBound(19, 8, 9)
    assert b.upper_bound(effort=0.01, assume=FACT) == 103
    assert b.upper_bound(effort=0.01) > 103 and b.check(b.best_code(), effort=0.01).upper_bound > 103


def test_a_fact_that_does_not_help_is_not_listed():
    result = CWBound(19, 8, 9).best_result(effort=0.01, assume={(18, 8, 8): 1000})
    assert result.certificate.is_unconditional and "assum" not in repr(result)


def test_only_the_assumed_figure():
    with pytest.warns(UserWarning, match="only the assumed figure itself.*exhaustive search"):
        assert CWBound(29, 14, 11).upper_bound(effort=0.01, assume="published") == 28
    result = CodeBound(17, 6).solve("johnson", assume={(17, 6): 300})
    assert "only the assumed figure itself" in repr(result) and not result.beats_published


def test_a_code_that_meets_an_assumed_bound_is_not_called_optimal():
    b = CWBound(16, 6, 7)
    code = b.best_code()
    report = b.check(code, effort=0.01, assume={(16, 6, 7): len(code)})
    assert (report.gap, report.optimal) == (0, False) and "optimal if these assumptions" in repr(report)


def test_a_users_code_can_refute_an_assumption(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.assumptions._require_possible", lambda fact: None)
    with pytest.raises(ValueError, match="an assumption is false: a valid code of 14 words"):
        CWBound(8, 4, 4).check(CWBound(8, 4, 4).best_code(), level="johnson", assume={(7, 4, 3): 6})


def test_the_store_keeps_it_apart(store_folder, assuming, monkeypatch):
    b, plain_name = CWBound(22, 10, 9), store_folder / "A3+-22-10-9.result"
    monkeypatch.setattr("sage_cwsdp.solve.solve.solve_in_rounds", lambda *_: assuming)
    assert not b.solve("A3", assume="published").from_cache and b.solve("A3", assume="published").from_cache
    [entry] = Store.default().entries()
    assert entry["conditional"] and not plain_name.exists()
    Store.default().save(b.program("A3"), True, assuming)
    assert not plain_name.exists()
    plain_name.write_bytes((store_folder / entry["file"]).read_bytes())
    with pytest.warns(StoreWarning, match="assumptions that were not asked for"):
        assert b.best_result(effort=0.01).certificate.is_unconditional


def test_no_folder_or_premise_takes_it_for_proved(assuming, tmp_path):
    certificate = assuming.certificate
    with pytest.raises(ValueError, match="unconditional"):
        CertificateFolder(tmp_path).add(certificate)
    with pytest.raises(InvalidCertificate, match="is conditional"):
        verify_premises([certificate])
    certificate.save(tmp_path / "22-10-9.cert")
    with pytest.raises(InvalidCertificate, match=r"holds another claim.*assuming"):
        CWBound(23, 10, 10).solve("delsarte", strengthen=True, premises=tmp_path)


def test_it_passes_on_to_whatever_cites_it(assuming):
    citing = johnson_result(CWBound(23, 10, 10).parameters, (assuming.certificate,)).certificate
    assert citing.assumptions == assuming.assumptions and from_json(to_json(citing)).verify() == 51 * 23 // 10
    twice = to_json(replace(citing, premises=citing.premises * 2))
    assert all("format" in premise for premise in twice["premises"])  # never a bare citation
    with pytest.raises(InvalidCertificate, match=r"does not list the assumption A\(21,10,8\) <= 21"):
        replace(citing, assumptions=()).verify()


def test_a_hidden_assumption_is_found(assuming):
    [fact] = assuming.assumptions
    for forged in (), (fact._replace(bound=22),):
        with pytest.raises(InvalidCertificate, match="assumes the bound"):
            replace(assuming.certificate, assumptions=forged).verify()
    with pytest.raises(InvalidCertificate, match="need format version 4"):
        from_json({**to_json(assuming.certificate), "version": 3})


def test_premises_do_not_share_each_others_assumptions():
    honest = CWBound(19, 8, 9).solve("johnson", assume=FACT).certificate
    outer = johnson_result(CWBound(20, 8, 10).parameters, (honest,)).certificate
    with pytest.raises(InvalidCertificate, match="claims 103"):
        replace(outer, premises=(honest, replace(honest, assumptions=()))).verify()


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({(24, 8, 8): 758}, ValueError, r"is false: best_code\(\) has 759 words"),
        ({(9, 2): 255}, ValueError, "has 256 words"),
        ({(18, 8, 8): 0}, ValueError, r"bound on A\(18,8,8\) must be at least 1"),
        ({(18, 8, 8): 49.5}, TypeError, "must be an integer"),
        ({(18, 8, 8): (49, "two\nlines")}, ValueError, "must be one line"),
        ({(8, 4, 9): 3}, ValueError, "bad cell .* w must be at most"),
        ({18: 3}, TypeError, "bad cell 18"),
        ("brouwer", ValueError, "assume must be"),
        (True, TypeError, "assume must be"),
    ],
)
def test_bad_assumptions(given, error, message):
    with pytest.raises(error, match=message):
        CWBound(25, 8, 9).solve("johnson", assume=given)


def test_the_facts_on_offer_have_sources():
    assert all(Assumption.checked(*fact) == fact for fact in known_facts()) and len(known_facts()) > 800


def test_the_command(tmp_path, command):
    path = tmp_path / "a.cert"
    found = command("bound", 19, 8, 9, "--level", "johnson", "--assume", "A(18,8,8) <= 49", "--certificate", path)
    assert "<= 103, by johnson, assuming A(18,8,8) <= 49" in found and Certificate.load(path).assumptions
    assert json.loads(command("verify", path, "--json"))["assuming"][0]["bound"] == 49
    CWBound(19, 8, 9).best_code().write(tmp_path / "code.txt")
    report = command("check", tmp_path / "code.txt", "--level", "johnson", "--assume", "18,8,8=49")
    assert "upper bound 103, by johnson, assuming" in report and "proved" not in report


def bound_assuming(bounds, assume):
    certificate = bounds.solve("johnson", assume=assume).certificate
    return certificate.verify(), [fact.inequality() for fact in certificate.assumptions]


def test_the_published_figures_are_consistent_and_name_their_sources():
    cells = published_qary_cells()
    assert len(cells) == 172 and all(known.lower <= known.upper for known in cells.values())
    assert all(cells[Cell.from_row(row)].upper <= int(row["bound"]) for row in read_data("qary_programs.csv"))
    assert published(7, 5, q=5) == CodeBound(7, 5, q=5).published() != published(7, 5, 5)
    assert published(7, 5, q=5)[:3] == (57, 87, "claimed in owhs/code-table-improvements")
    assert published(7, 5, q=6) is None


@pytest.mark.parametrize(
    "assume", [{(7, 5): 87}, "A(7,5) <= 87", "A_5(7,5) <= 87", "A_{5}(7, 5) = 87 (a paper)", {CodeBound(7, 5, q=5): 87}]
)
def test_two_numbers_have_the_alphabet_of_the_cell(assume):
    assert bound_assuming(CodeBound(8, 5, q=5), assume) == (435, ["A_5(7,5) <= 87"])


def test_another_alphabet_or_distance_may_be_named():
    assert bound_assuming(CodeBound(8, 4, q=4), "A_4(7,3) <= 596") == (596, ["A_4(7,3) <= 596"])
    assert bound_assuming(CodeBound(7, 5, q=6), "A_5(7,5) <= 57")[0] == 57 * 6**7 // 5**7


def test_published_bounds_serve_by_shortening_and_puncturing():
    assert bound_assuming(CodeBound(8, 4, q=4), "published") == (596, ["A_4(7,3) <= 596"])
    assert bound_assuming(CodeBound(17, 9, q=3), "published") == (3 * 451, ["A_3(16,9) <= 451"])


def test_binary_codes_and_the_others_use_none_of_each_others_facts():
    binary, others = ([fact for fact in known_facts() if (fact.parameters.q == 2) == own] for own in (True, False))
    b, small = CodeBound(8, 4, q=3), [fact for fact in binary if fact.parameters in ((8, 4), (8, 4, 3))]
    assert len(small) == 2 and bound_assuming(b, small) == (b.johnson(), [])
    assert bound_table(8, 4, q=3, levels=[], assume=small)[8, 4].bound == b.johnson()
    assert bound_assuming(CWBound(9, 4, 3), others[:3]) == (12, [])


@pytest.mark.parametrize(
    ("assume", "reason"),
    [
        ({(7, 5, 5): 87}, r"number of letters is not clear; write \(n, d\) for q = 5"),
        ("A(7,5,5) <= 87", "number of letters is not clear"),
        ("A_5(7,5,3,1) <= 87", "must have n, d and perhaps w"),
        ("A_1(7,5) <= 87", "q must be at least 2"),
        ({(6, 5): 24}, r"A_5\(6,5\) <= 24 is false"),
    ],
)
def test_an_unclear_or_false_assumption_is_refused(assume, reason):
    with pytest.raises(ValueError, match=reason):
        CodeBound(8, 5, q=5).johnson(assume=assume)


def test_a_table_of_several_alphabets_needs_them_named():
    with pytest.raises(ValueError, match="number of letters is not clear"):
        bound_table(8, 5, q=[4, 5], levels=[], assume={(7, 5): 87})
    table = bound_table(8, 5, q=[2, 5], levels=[], assume="A_5(7,5) <= 87")
    assert [result.bound for result in table] == [4, 435]


def test_the_later_claims_and_the_dates():
    assert (published(12, 7, q=4).lower, published(15, 4, 5).lower, published(32, 10, 7).upper) == (320, 243, 124)
    assert "November 2026" in published(12, 7, q=4).upper_source and "undated" in published(12, 3, q=4).upper_source


def test_a_list_of_known_facts_builds_no_codes(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.assumptions.code_size", lambda cell: pytest.fail(f"built a code for {cell}"))
    facts = [fact for fact in known_facts() if fact.source.startswith("published")]
    assert bound_assuming(CWBound(19, 8, 9), facts) == (103, ["A(18,8,8) <= 49"])


def test_facts_on_several_alphabets_keep_the_order_that_names_in_the_store_depend_on():
    facts = assumptions_for(CodeBound(8, 5, q=4).parameters, ["A_3(7,5) <= 99", "A_5(6,5) <= 99", "A_4(6,5) <= 99"])
    assert [fact.parameters.stem for fact in facts] == ["6-5-q4", "6-5-q5", "7-5-q3"]
