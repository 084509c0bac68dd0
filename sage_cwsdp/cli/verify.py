"""The command ``cwsdp verify``."""

import sys
from argparse import Namespace
from typing import Any

from .. import errors
from .common import show
from .exits import Exit, exit_code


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
    from ..store.results import Store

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


def run(arguments: Namespace) -> Exit:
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
