"""The subcommands ``cwsdp verify`` and ``cwsdp explain``."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import errors
from ..support.files import write_text
from .common import Exit, exit_code, show


def _premises(proof: Any) -> list[Any]:
    """Return the premises of a certificate or a range at all depths, each claim once, the longest codes first."""
    from ..proof.claim import with_all_steps

    steps = with_all_steps(getattr(proof, "certificates", [proof]))
    return list({premise.statement(): premise for step in reversed(steps) for premise in step.premises}.values())


def claim_of(proof: Any) -> dict[str, Any]:
    """Return what a certificate or a range claims, as plain data."""
    from ..certificate import Range

    if isinstance(proof, Range):
        claim = {"size": proof.size, "form": proof.form, "lower": str(proof.lower), "upper": str(proof.upper)}
    else:
        claim = {"bound": proof.bound, "method": proof.method}
    return {
        **proof.parameters.fields,
        **claim,
        "constraints": list(map(repr, proof.constraints)),
        "assuming": [{**f.parameters.fields, "bound": f.bound, "source": f.source} for f in proof.assumptions],
        "premises": [{**p.parameters.fields, "bound": p.bound, "method": p.method} for p in _premises(proof)],
    }


def _proved_in_lean(certificate: Any) -> Any:
    """Return Lean's theorem for a certificate that the verifier has accepted."""
    from ..lean.project import Project
    from ..store import Store

    try:
        return Project(Store.default().folder).prove(certificate)[0]
    except errors.CannotCheck:
        raise
    except errors.InvalidCertificate as error:
        raise errors.InternalError(f"the verifier accepts {certificate.statement()}, but {error}") from None


def _verified(path: str, arguments: Namespace) -> dict[str, Any]:
    from ..certificate import load_proof
    from ..lean.project import find_lake
    from ..lean.theorem import require_covered

    proof = load_proof(path)
    if arguments.lean:  # before the long work
        require_covered(proof)
        find_lake()
    proof.verify(arguments.max_variables)
    theorem = _proved_in_lean(proof) if arguments.lean else None
    if not arguments.json:
        premises = [f"  with the premise {premise.statement()}" for premise in _premises(proof)]
        print(f"{path} proves {proof.statement()}", *premises, sep="\n", flush=True)
        if theorem:
            print(f"  {theorem}", flush=True)
    return {"file": path, "valid": True, **claim_of(proof), **({"lean": theorem._asdict()} if theorem else {})}


def run_verify(arguments: Namespace) -> Exit:
    """Verify each file. One that is invalid, or cannot be checked, does not stop the others."""
    reports, codes = [], []
    for path in arguments.files:
        try:
            reports.append(_verified(path, arguments))
        except (errors.InvalidCertificate, MemoryError) as error:
            invalid, reason = exit_code(error) == Exit.INVALID, str(error) or "out of memory"
            reports.append({"file": path, "valid": False if invalid else None, "reason": reason})
            print(f"cwsdp: {path} {'is INVALID' if invalid else 'could not be checked'}: {reason}", file=sys.stderr)
            codes.append(exit_code(error))
    if arguments.json:
        show(arguments, None, reports if len(reports) > 1 else reports[0])
    return min(codes, default=Exit.SUCCESS)


FORMAT_BY_ENDING = {".tex": "latex", ".bib": "bibtex"}


def _require_consistent(arguments: Namespace) -> None:
    if arguments.bundle is None and arguments.code is not None:
        raise ValueError("--code needs --bundle")
    shapes = arguments.format, arguments.output is not None, arguments.section, arguments.no_verify
    if arguments.bundle is not None and any(shapes):
        raise ValueError(
            "a bundle is verified and holds every format, so --format, --output, --section and --no-verify do not apply"
        )


def run_explain(arguments: Namespace) -> Exit:
    """Print or write the account of a proof, or write its bundle."""
    from ..certificate import load_proof

    _require_consistent(arguments)
    proof = load_proof(arguments.file)
    data = {"file": arguments.file, "valid": None if arguments.no_verify else True, **claim_of(proof)}
    if arguments.bundle is not None:
        folder = proof.bundle(arguments.bundle, arguments.code, max_variables=arguments.max_variables)
        names = sorted(file.name for file in folder.iterdir())
        text = f"{arguments.file} proves {proof.statement()}\nwrote {', '.join(names)} into {arguments.bundle}"
        show(arguments, text, {**data, "bundle": arguments.bundle, "files": names})
        return Exit.SUCCESS
    default = "latex" if arguments.section else "text"
    format = arguments.format or FORMAT_BY_ENDING.get(Path(arguments.output or "").suffix.lower(), default)
    options = {"verify": not arguments.no_verify, "standalone": not arguments.section}
    account = proof.explain(format, max_variables=arguments.max_variables, **options)
    if arguments.output is None:
        show(arguments, account.rstrip("\n"), {**data, "account": account})
    else:
        write_text(arguments.output, account)
        show(arguments, f"wrote {arguments.output}", {**data, "output": arguments.output})
    return Exit.SUCCESS
