"""The subcommand ``cwsdp explain``."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..support.files import write_text
from .common import show
from .exits import Exit
from .verify import claim_of

FORMAT_BY_ENDING = {".tex": "latex", ".bib": "bibtex"}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("file", metavar="FILE", help="a certificate or a range")
    parser.add_argument(
        "--format", choices=("text", "latex", "bibtex"), help="default: text, or what the ending of --output says"
    )
    parser.add_argument("--output", metavar="FILE", help="write the account there, instead of printing it")
    parser.add_argument("--no-verify", action="store_true", help="only describe the file, as an unverified claim")
    parser.add_argument("--bundle", metavar="FOLDER", help="write all that a referee needs into a new or empty folder")
    parser.add_argument("--code", metavar="FILE", help="a code for the same cell, to add to the bundle")
    parser.add_argument("--max-variables", type=int, help="refuse larger programs (default: 300000)")


def _require_consistent(arguments: Namespace) -> None:
    if arguments.bundle is None and arguments.code is not None:
        raise ValueError("--code needs --bundle")
    if arguments.bundle is not None and (arguments.format or arguments.output is not None or arguments.no_verify):
        raise ValueError(
            "a bundle is verified and holds every format, so --format, --output and --no-verify do not apply"
        )


def run(arguments: Namespace) -> Exit:
    """Print or write the account of a proof, or write its bundle."""
    from ..certificate import load_proof
    from ..codes.cells import read_for

    _require_consistent(arguments)
    proof = load_proof(arguments.file)
    data = {"file": arguments.file, "valid": None if arguments.no_verify else True, **claim_of(proof)}
    if arguments.bundle is not None:
        code = None if arguments.code is None else read_for(proof.parameters, arguments.code)
        folder = proof.bundle(arguments.bundle, code, max_variables=arguments.max_variables)
        names = sorted(file.name for file in folder.iterdir())
        text = f"{arguments.file} proves {proof.statement()}\nwrote {', '.join(names)} into {arguments.bundle}"
        show(arguments, text, {**data, "bundle": arguments.bundle, "files": names})
        return Exit.SUCCESS
    format = arguments.format or FORMAT_BY_ENDING.get(Path(arguments.output or "").suffix.lower(), "text")
    account = proof.explain(format, verify=not arguments.no_verify, max_variables=arguments.max_variables)
    if arguments.output is None:
        show(arguments, account.rstrip("\n"), {**data, "account": account})
    else:
        write_text(arguments.output, account)
        show(arguments, f"wrote {arguments.output}", {**data, "output": arguments.output})
    return Exit.SUCCESS
