"""The command ``cwsdp``."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict

from .. import errors
from ..bound import bounds_on
from . import check, search
from .arguments import build_parser
from .common import require_writable, show, solve_options
from .exits import EXIT_BY_ERROR, Exit


def _bound(arguments: Namespace) -> Exit:
    from ..result import FINISHED

    cell = bounds_on(arguments.n, arguments.d, arguments.w)
    if arguments.estimate:
        estimate = cell.estimate(arguments.level, **solve_options(arguments))
        show(arguments, estimate, {**asdict(estimate), "fits": estimate.fits})
        return Exit.SUCCESS
    require_writable(arguments.certificate)
    result = cell.solve(arguments.level, **solve_options(arguments))
    details = {"level": result.level, "upper": str(result.upper), "value": result.value, "seconds": result.seconds}
    show(arguments, result, {**result.rows()[0], **details, "distance_distribution": result.distance_distribution})
    if arguments.certificate:
        result.certificate.save(arguments.certificate)
    return Exit.SUCCESS if result.status in FINISHED else Exit.UNFINISHED


def _verify(arguments: Namespace) -> Exit:
    from ..proof.certificate import Certificate

    reports = []
    for path in arguments.files:
        try:
            certificate = Certificate.load(path)
            bound = int(certificate.verify(arguments.max_variables))
        except errors.InvalidCertificate as error:
            reports.append({"file": path, "valid": False, "reason": str(error)})
            print(f"cwsdp: {path} is INVALID: {error}", file=sys.stderr)
            continue
        claim = {"bound": bound, "method": certificate.method, "constraints": list(map(repr, certificate.constraints))}
        reports.append({"file": path, "valid": True, **certificate.parameters._asdict(), **claim})
        if not arguments.json:
            print(f"{path} proves {certificate.statement()}", flush=True)
    if arguments.json:
        show(arguments, None, reports if len(reports) > 1 else reports[0])
    return Exit.SUCCESS if all(report["valid"] for report in reports) else Exit.INVALID


def _export(arguments: Namespace) -> Exit:
    require_writable(arguments.file)
    program = bounds_on(arguments.n, arguments.d, arguments.w).program(arguments.level, arguments.constraints)
    legend = program.write_sdpa(arguments.file, arguments.exact)
    summary = {
        "file": arguments.file,
        "legend": f"{arguments.file}.legend.json",
        **{key: legend[key] for key in ("rule", "offset", "scale")},
    }
    show(arguments, f"wrote {summary['file']} and {summary['legend']}\n{legend['rule']}", summary)
    return Exit.SUCCESS


def _table(arguments: Namespace) -> Exit:
    from ..display.render import format_of, render
    from ..tables.sweep import bound_table

    if arguments.output:
        format_of(arguments.output)
    require_writable(arguments.output)
    placement = {
        "max_variables": arguments.max_variables,
        "processes": arguments.processes,
        "client": arguments.scheduler,
        "unrestricted": arguments.unrestricted,
    }
    table = bound_table(
        arguments.n, arguments.d, arguments.w, arguments.levels, **placement, **solve_options(arguments)
    )
    show(arguments, render(table.rows(), arguments.format), table.rows())
    if arguments.output:
        table.export(arguments.output)
    return Exit.UNFINISHED if table.failures else Exit.SUCCESS


def _cache(arguments: Namespace) -> Exit:
    from ..display.render import render
    from ..store.results import Store

    store = Store.default()
    if arguments.action == "clear":
        removed = store.clear()
        show(arguments, f"{store}: removed {removed} files", {"removed": removed})
    else:
        entries = store.entries()
        show(arguments, f"{store}: {len(entries)} files\n{render(entries, 'text')}".rstrip(), entries)
    return Exit.SUCCESS


COMMANDS = {
    "bound": _bound,
    "verify": _verify,
    "check": check.run,
    "search": search.run,
    "export": _export,
    "table": _table,
    "cache": _cache,
}


def main(words: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    arguments = build_parser().parse_args(words)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"cwsdp: warning: {message}", file=sys.stderr)
            return COMMANDS[arguments.command](arguments)
    except KeyboardInterrupt:
        print("cwsdp: interrupted; the same command goes on from what is stored", file=sys.stderr)
        return Exit.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.SUCCESS
    except Exception as error:
        code = next((code for kinds, code in EXIT_BY_ERROR if isinstance(error, kinds)), None)
        if code is None:
            raise
        message = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
        print(f"cwsdp: {'invalid' if code == Exit.INVALID else 'error'}: {message}", file=sys.stderr)
        if arguments.json:
            show(
                arguments,
                None,
                {"error": message, "exit_code": int(code), **({"valid": False} if code == Exit.INVALID else {})},
            )
        return code
