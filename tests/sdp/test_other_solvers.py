import json
import os
import re
import shutil
import sys

import pytest
from helpers import bounds_on, run

from sage_cwsdp import CWBound, InfeasibleConstraints, MissingDependency


@pytest.mark.parametrize("solver", ["cvxopt", "sdpa"])
@pytest.mark.parametrize(
    ("level", "cell"),
    [
        ("A3", (17, 6, 7)),
        pytest.param("A3", (22, 8, 11), marks=pytest.mark.ci),
        pytest.param("A3", (26, 6, 13), marks=pytest.mark.ci),
        pytest.param("A3", (24, 8, 12), marks=pytest.mark.ci),
        pytest.param("B4", (14, 4, 4), marks=pytest.mark.ci),
        pytest.param("B4", (17, 6, 5), marks=pytest.mark.ci),
        pytest.param("A4", (11, 4, 4), marks=pytest.mark.ci),
        pytest.param("delsarte", (22, 8, 11), marks=pytest.mark.ci),
        ("A3", (19, 7)),
    ],
)
def test_same_bound_quietly(solver, level, cell, capfd):
    result = bounds_on(*cell).solve(level, solver=solver)
    assert (result.solver, result.status, result.from_cache) == (solver, "optimal", False)
    assert result.certificate.verify() == bounds_on(*cell).solve(level).bound
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["cvxopt", "sdpa"])
def test_time_limit_and_contradiction(solver):
    assert CWBound(17, 6, 7).solve("B4", solver=solver, time_limit=0.5).status == "time limit"
    with pytest.raises(InfeasibleConstraints):
        CWBound(22, 8, 10).A3(solver=solver, constraints="A8 + A10 + A12 + A14 + A16 + A18 + A20 >= 700")


@pytest.mark.parametrize(
    ("solver", "module", "package"), [("cvxopt", "cvxopt", "cvxopt"), ("sdpa", "sdpap", "sdpa-python")]
)
def test_a_missing_solver_says_what_to_install(monkeypatch, solver, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingDependency, match=f"pip install {package}"):
        CWBound(17, 6, 7).A3(solver=solver)


def debian_value(program, path):
    if not shutil.which(program) and not os.environ.get("CI"):
        pytest.skip(f"{program} is not installed")
    if program == "csdp":
        return float(re.search(r"Dual objective value: (\S+)", run("csdp", path, cwd=path.parent).stdout)[1])
    return float(
        re.search(r"objValPrimal\s*=\s*(\S+)", run("sdpa", "-ds", path, "-o", path.with_suffix(".out")).stdout)[1]
    )


@pytest.mark.parametrize("program", ["sdpa", "csdp"])
@pytest.mark.parametrize(
    ("level", "cell", "exact"),
    [
        ("A3", (17, 6, 7), False),
        ("A3", (28, 6, 14), False),
        ("B4", (17, 6, 5), False),
        ("A4", (11, 4, 4), False),
        ("A3", (9, 4, 4), True),
        ("A3", (28, 6, 10), False),
        ("A3", (20, 8), False),
        ("A3", (28, 4), False),
        pytest.param("A3", (32, 10, 16), False, marks=pytest.mark.slow),
    ],
)
def test_debians_programs_solve_the_export(tmp_path, program, level, cell, exact):
    bounds_on(*cell).program(level).write_sdpa(path := tmp_path / "p.dat-s", exact=exact)
    legend = json.loads((tmp_path / "p.dat-s.legend.json").read_text())
    value = legend["offset"] - legend["scale"] * debian_value(program, path)
    assert value == pytest.approx(bounds_on(*cell).solve(level, tolerance=1e-7).value, rel=1e-5)


@pytest.mark.parametrize("exact", [False, True])
def test_the_dialect_is_plain(tmp_path, exact):
    with pytest.warns(UserWarning, match="does not end in .dat-s"):
        legend = CWBound(12, 4, 6).program("B4").write_sdpa(tmp_path / "p", exact=exact)
    text = [line for line in (tmp_path / "p").read_text().splitlines() if line[0] != "*"]
    (variables,), (blocks,), sizes, costs, *entries = (line.split() for line in text)
    assert re.fullmatch(r"[-\d ]+" if exact else r"[-+.e\d ]+", " ".join(text))
    assert int(variables) == len(costs) == len(legend["variables"]) and int(blocks) == len(sizes)
    assert sum(int(size) < 0 for size in sizes) == 1
    assert len({tuple(entry[:4]) for entry in entries}) == len(entries) and all(int(e[2]) <= int(e[3]) for e in entries)
