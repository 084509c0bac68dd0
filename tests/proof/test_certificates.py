import gzip
import json
import pickle
import resource
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import CWSDP, run

import cwsdp_check
from sage_cwsdp import Certificate, CWBound, InvalidCertificate
from sage_cwsdp.certificate import from_json
from sage_cwsdp.proof.documents import to_json


def saved(document, path):
    path.write_bytes(gzip.compress(json.dumps(document).encode()))
    return path


def test_round_trip(small_b4, tmp_path):
    small_b4.certificate.save(tmp_path / "a.cert")
    loaded = Certificate.load(tmp_path / "a.cert")
    assert loaded == small_b4.certificate == pickle.loads(pickle.dumps(loaded))
    assert loaded.parameters == (15, 6, 6) and loaded.verify() == 70


def first(document, name):
    return next(block for block in document["blocks"] if block["label"][0] == name and len(block["exponents"]) > 2)


TAMPERINGS = {
    "entry": lambda c: first(c, "word")["columns"][0].__setitem__(0, 1),
    "entry of a pair block": lambda c: first(c, "pair")["columns"][0].__setitem__(0, 2**70),
    "bound": lambda c: c.update(bound=69),
    "bound and value": lambda c: c.update(bound=69, upper="699/10"),
    "n": lambda c: c.update(n=16),
    "d": lambda c: c.update(d=4),
    "w": lambda c: c.update(w=7),
    "missing block": lambda c: c["blocks"].pop(),
    "repeated block": lambda c: c["blocks"].append(c["blocks"][0]),
    "foreign block": lambda c: c["blocks"].append({**c["blocks"][0], "label": ["word", 9, 9]}),
    "negative scale": lambda c: c["blocks"][0].update(scale="-1"),
    "float": lambda c: first(c, "pair")["columns"][0].__setitem__(0, 1.5),
    "huge exponent": lambda c: first(c, "pair")["exponents"].__setitem__(0, 10**12),
    "long column": lambda c: first(c, "pair")["columns"][0].append(1),
    "missing field": lambda c: c.pop("blocks"),
    "version": lambda c: c.update(version=3),
    "level": lambda c: c.update(level="A5"),
}


@pytest.mark.parametrize("change", TAMPERINGS)
def test_tampering_is_rejected_by_both_checkers(small_b4, tmp_path, change):
    document = json.loads(json.dumps(to_json(small_b4.certificate)))
    TAMPERINGS[change](document)
    path = saved(document, tmp_path / "bad.cert")
    with pytest.raises(InvalidCertificate):
        Certificate.load(path).verify()
    if change not in ("huge exponent", "missing block", "repeated block"):  # any blocks may prove a bound
        assert "INVALID" in run(sys.executable, "-m", "cwsdp_check", path).stdout


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[: len(b) // 2],
        lambda b: b[:-3],
        lambda b: b"",
        lambda b: b[:99] + b"\0\0" + b[101:],
        lambda b: b"[]",
    ],
)
def test_damaged_files(small_b4, tmp_path, damage):
    small_b4.certificate.save(path := tmp_path / "a.cert")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InvalidCertificate):
        Certificate.load(path).verify()


def test_conditions_cannot_be_dropped():
    certificate = CWBound(22, 8, 10).solve("A3", constraints="A14 == 0").certificate
    with pytest.raises(InvalidCertificate):
        replace(certificate, constraints=()).verify()
    derived = Certificate(certificate.parameters, "johnson", Fraction(616), premises=(certificate,))
    with pytest.raises(InvalidCertificate, match="conditional"):
        derived.verify()


def test_premises_are_verified():
    premise = CWBound(22, 8, 10).solve("A3").certificate
    derived = Certificate(CWBound(23, 8, 11).parameters, "johnson", Fraction(23 * 634 // 11), premises=(premise,))
    assert from_json(to_json(derived)).verify() == 1325
    for forged in replace(derived, premises=()), replace(derived, premises=(replace(premise, upper=Fraction(600)),)):
        with pytest.raises(InvalidCertificate):
            forged.verify()


@pytest.mark.parametrize("attack", ["parameters", "zeros", "lists"])
def test_oversized_certificates_are_refused_under_a_memory_cap(small_b4, tmp_path, attack):
    path = tmp_path / "huge.cert"
    if attack == "parameters":
        saved({**to_json(small_b4.certificate), "n": 128, "d": 4, "w": 64}, path)
    else:
        path.write_bytes(
            gzip.compress(b" " * 2**24) * 200 if attack == "zeros" else gzip.compress(b"[" + b"[]," * 10**7)
        )
    child = run(
        "env",
        "OPENBLAS_NUM_THREADS=1",
        *CWSDP,
        "verify",
        path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29)),
    )
    assert child.returncode == 3 and "limit" in child.stderr and "Traceback" not in child.stderr


def test_verifying_loads_no_solver(small_b4, tmp_path):
    small_b4.certificate.save(path := tmp_path / "a.cert")
    solvers = "[name for name in sys.modules if 'cwsdp.sdp' in name or name == 'numba']"
    script = f"import sys, sage_cwsdp; print(sage_cwsdp.Certificate.load('{path}').verify(), {solvers})"
    assert run(sys.executable, "-c", script).stdout == "70 []\n"


@pytest.mark.parametrize(
    ("cell", "level"), [((17, 6, 7), "A3"), ((22, 7, 11), "A3"), ((12, 4, 6), "B4"), ((15, 6, 9), "B4")]
)
def test_the_second_checker_agrees(tmp_path, cell, level):
    result = CWBound(*cell).solve(level)
    result.certificate.save(tmp_path / "a.cert")
    assert cwsdp_check.check(tmp_path / "a.cert").endswith(f"<= {result.bound}")
