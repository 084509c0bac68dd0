"""What the verifier cannot check is never called invalid, and a small file cannot ask for much work."""

import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import DATA, ROOT, run

from sage_cwsdp import CannotCheck, Certificate, CodeBound, CWBound, InvalidCertificate, ProgramTooLarge
from sage_cwsdp.model.johnson import MAX_STEPS, Johnson
from sage_cwsdp.proof import limits, verifier
from sage_cwsdp.proof.citations import Shelf
from sage_cwsdp.proof.claim import Factor, claimed_program, with_all_steps
from sage_cwsdp.proof.limits import verification_seconds

LONG = CodeBound(127, 8).parameters


@pytest.fixture(autouse=True)
def nothing_accepted_yet(monkeypatch):
    monkeypatch.setattr(verifier, "_accepted", set())


@pytest.fixture
def derived(monkeypatch):
    """The profiles that Johnson's recursions derive."""
    profiles, derive = [], Johnson._derive
    monkeypatch.setattr(Johnson, "_derive", lambda self, cells: profiles.append(cells) or derive(self, cells))
    return profiles


def loose(excess, *premises):
    return Certificate(LONG, "johnson", Fraction(2**127 + excess), premises=premises)


def sample():
    return Certificate.load(DATA / "formats" / "v1-schrijver.cert")


def test_premises_share_their_recursions(derived):
    assert loose(0, *map(loose, range(1900))).verify() == 2**127
    assert len(derived) < 3 * len(set(derived))


def test_premises_that_cannot_share_are_refused_early(derived, monkeypatch):
    monkeypatch.setattr(limits, "FREE_SECONDS", 0.3)
    certificate = loose(0, *(loose(i, loose(i)) for i in range(900)))
    with pytest.raises(CannotCheck, match="limit for their size"):
        certificate.verify()
    assert len(derived) < 20 * len(set(derived))


def test_repeated_numbers_buy_no_work(monkeypatch):
    monkeypatch.setattr(limits, "FREE_SECONDS", 0.1)
    honest = CWBound(9, 4, 3).solve("delsarte").certificate
    label = next(iter(honest.factors))
    idle = honest.factors[label]
    copies = [replace(honest, factors={**honest.factors, label: idle._replace(exponents=[i])}) for i in range(1, 30)]
    assert not idle.columns
    with pytest.raises(CannotCheck, match="limit for their size"):
        loose(0, *copies).verify()
    assert loose(0, *copies).verify(max_variables=10**400) == 2**127


def test_a_large_premise_pays_for_its_work(monkeypatch):
    monkeypatch.setattr(limits, "FREE_SECONDS", 0.0)
    assert loose(0, Certificate.load(DATA / "formats" / "v1-B5.cert")).verify() == 2**127


@pytest.mark.parametrize(("value", "kind"), [(-1, ValueError), ("9", TypeError), (1.5, TypeError), (True, TypeError)])
def test_a_bad_limit_is_named(value, kind):
    for call in sample().verify, loose(0).verify, lambda most: verifier.verify_premises([], most):
        with pytest.raises(kind, match="max_variables must be") as caught:
            call(value)
        assert not isinstance(caught.value, InvalidCertificate)


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_limits_and_memory_give_no_verdict(monkeypatch, depth):
    def nested(certificate):
        for _ in range(depth):
            certificate = loose(0, certificate)
        return certificate

    honest = sample()
    label = next(iter(honest.factors))
    with pytest.raises(CannotCheck, match="max_variables=1"):
        nested(honest).verify(max_variables=1)
    for factor in Factor([0], [[2**3000]]), Factor([0], [[1]], Fraction(1, 3**40000)):
        with pytest.raises(CannotCheck, match=r"bits|limit for their size"):
            nested(replace(honest, factors={**honest.factors, label: factor})).verify()
    with pytest.raises(InvalidCertificate, match="but proves") as caught:
        nested(replace(honest, upper=honest.upper - 1)).verify()
    assert not isinstance(caught.value, CannotCheck)
    for error in MemoryError(), ProgramTooLarge("over the allowance"):

        def fail(*_, error=error):
            raise error

        monkeypatch.setattr("sage_cwsdp.model.program.Orbits", fail)
        with pytest.raises(CannotCheck, match="too little memory") as caught:
            nested(honest).verify()
        assert isinstance(caught.value, ProgramTooLarge)


def test_long_numbers_count_as_work(monkeypatch):
    monkeypatch.setattr(limits, "FREE_OWN_SECONDS", 1.0)
    honest = Certificate.load(DATA / "formats" / "v1-B5.cert")
    assert honest.verify() == honest.bound
    factors = {label: factor._replace(scale=Fraction(1, 3**30000)) for label, factor in honest.factors.items()}
    label = max(factors, key=lambda label: len(factors[label].columns))
    with pytest.raises(CannotCheck, match="limit for a certificate of this size"):
        replace(honest, factors={**factors, label: honest.factors[label]}).verify()


def test_too_little_free_memory_is_seen_beforehand(monkeypatch):
    monkeypatch.setattr(limits, "LITTLE_MEMORY", 0)
    monkeypatch.setattr(limits, "available_memory", lambda: 1000)
    with pytest.raises(CannotCheck, match="too much for the free memory"):
        sample().verify()


def test_the_modelled_time_counts_each_premise_once():
    premise = sample()
    alone, cited = verification_seconds(premise), verification_seconds(loose(0, premise, loose(1, premise)))
    assert cited == pytest.approx(alone + 2 * verification_seconds(loose(0)))


def test_a_small_certificate_with_rows_of_pairs_loads_no_compiler():
    path = DATA / "formats" / "v1-B5.cert"
    script = f"import sys, sage_cwsdp; print(sage_cwsdp.Certificate.load('{path}').verify(), 'numba' in sys.modules)"
    assert run(sys.executable, "-c", script).stdout == "17 False\n"


@pytest.mark.slow
def test_no_record_comes_near_a_limit():
    shelf = Shelf(ROOT / "sage_cwsdp" / "data" / "certificates", Certificate)
    records = [shelf.load(path.name) for path in shelf.path.glob("*.cert")]
    seconds = {
        id(step): limits.check_size(claimed_program(step), step, limits.MAX_VARIABLES)
        for step in with_all_steps(records)
        if step.level != "johnson"
    }
    assert len(records) > 200
    for record in records:
        steps = with_all_steps([record])
        most_for_recursions = len(steps) * MAX_STEPS * limits.SECONDS_PER_STEP
        total = sum(seconds.get(id(step), 0) for step in steps) + most_for_recursions
        limits.Allowance(steps, limits.MAX_VARIABLES).spend(total)
