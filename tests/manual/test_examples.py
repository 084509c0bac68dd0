import json
import sys

import nbformat
import pytest
from helpers import ROOT, run
from nbclient import NotebookClient

EXPECTED = {
    "golay_theorem.py": [
        "672 words, upper bound 672 by B4       optimal",
        "616 words, upper bound 616 by B4       optimal",
    ],
    "uniqueness.py": [
        "A8 = 330, A12 = 792, A16 = 165",
        "with A14 == 0, a code of 672 words has, by A3:\n  distances 8, 12, 16\n",
    ],
    "bundle_for_a_referee.py": ["meet: A(12,6,6) = 22"],
    "dna_barcodes.py": ["192 barcodes of length 6 and distance 3 are impossible", "Valid code of 192 words"],
    "find_a_code.py": ["Valid code of 13 words for A(13,6,4)", "optimal"],
    "make_a_table.py": ["A(n,6,w)", "13[a,b]"],
    "prove_and_verify.py": ["verified 193"],
    "check_construction.sage": ["132 words", "optimal", "<= 616 only for codes with A14 == 0"],
}


@pytest.mark.parametrize(
    "path", [*(ROOT / "examples").glob("*.py"), *(ROOT / "examples").glob("*.sage")], ids=lambda path: path.name
)
def test_scripts(path, tmp_path, shipped_records):
    child = run(sys.executable, *(["-m", "sage.cli"] if path.suffix == ".sage" else []), path, cwd=tmp_path)
    assert child.returncode == 0 and all(text in child.stdout for text in EXPECTED[path.name]), (
        child.stdout + child.stderr
    )


@pytest.mark.ci
def test_notebook_in_sages_kernel(tmp_path, monkeypatch, shipped_records):
    kernel = {
        "argv": [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"],
        "display_name": "Sage",
    }
    (tmp_path / "kernels" / "sagemath").mkdir(parents=True)
    (tmp_path / "kernels" / "sagemath" / "kernel.json").write_text(json.dumps(kernel))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    notebook = NotebookClient(nbformat.read(ROOT / "examples" / "tour.ipynb", 4), timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("image/png") == 4 and kinds.count("text/html") >= 2
    assert {"(204, 204, 199, 193)", "193", "3"} <= {output.get("data", {}).get("text/plain") for output in outputs}
    assert any("solving: iteration" in output.get("text", "") for output in outputs)


@pytest.mark.parametrize(
    "cell",
    ["35-12-12", pytest.param("20-8-9", marks=pytest.mark.ci), pytest.param("27-10-7", marks=pytest.mark.slow)],
)
def test_some_records(cell):
    child = run(
        sys.executable,
        ROOT / "records" / "verify_all.py",
        ROOT / "sage_cwsdp" / "data" / "certificates" / f"{cell}.cert",
    )
    assert child.returncode == 0 and "1 of 1 certificates are valid" in child.stdout
