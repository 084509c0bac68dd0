"""Run a command of ``cwsdp``, and turn whatever ends it into a message and an exit code."""

import errno
import os
import sys
import traceback
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict
from typing import Any, TextIO

from ..bounds import CodeBound
from ..support.limits import Stopped, stopping_on_signals
from . import check, design, proofs, search, table
from .arguments import build_parser
from .common import Exit, exit_code, save_and_show, show, solve_options
from .outputs import LEGEND, require_safe_outputs


class GuardedStream:
    """A text stream that notes its first ``failure``, and discards what is written from then on."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream  # None if the process was started with it closed
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        """Return whether this is a terminal."""
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        """Write the text, if that is still possible."""
        if self._stream is None:
            self.failure = OSError(errno.EBADF, "it is closed")
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        """Flush the stream, if that is still possible."""
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        if self._stream is None or self.failure:
            return
        try:
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            self.failure = error
            # Python flushes the stream again as it ends, and a failure then would replace the exit code.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _cell(arguments: Namespace) -> CodeBound:
    return CodeBound(arguments.n, arguments.d, arguments.w, q=arguments.q, gc=arguments.gc)


def _bound(arguments: Namespace) -> Exit:
    from ..data.records import record_of
    from ..result import FINISHED

    cell = _cell(arguments)
    if arguments.estimate:
        estimate = cell.estimate(arguments.level, even=arguments.even, **solve_options(arguments))
        show(arguments, estimate, {**asdict(estimate), "fits": estimate.fits})
        return Exit.SUCCESS
    result = cell.solve(arguments.level, even=arguments.even, **solve_options(arguments))
    details = {"level": result.level, "upper": str(result.upper), "value": result.value, "seconds": result.seconds}
    details["record"] = record.bound if (record := record_of(result.parameters)) else None
    data = {**result.rows()[0], **details, "distance_distribution": result.distance_distribution}
    save_and_show(arguments, result.certificate.save, arguments.certificate, result, data)
    return Exit.SUCCESS if result.status in FINISHED else Exit.UNFINISHED


def _range(arguments: Namespace) -> Exit:
    cell = _cell(arguments)
    found = cell.range_of(
        arguments.form, arguments.size, arguments.level, even=arguments.even, **solve_options(arguments)
    )
    save_and_show(arguments, found.save, arguments.certificate, found, proofs.claim_of(found))
    return Exit.SUCCESS


def _export(arguments: Namespace) -> Exit:
    program = _cell(arguments).program(arguments.level, arguments.constraints, arguments.even)
    legend = program.write_sdpa(arguments.output, arguments.exact)
    summary = {
        "file": arguments.output,
        "legend": arguments.output + LEGEND,
        **{key: legend[key] for key in ("rule", "offset", "scale")},
    }
    show(arguments, f"wrote {summary['file']} and {summary['legend']}\n{legend['rule']}", summary)
    return Exit.SUCCESS


def _improve(arguments: Namespace) -> Exit:
    from ..tables.improve import WorkPlan, improve

    names = "folder", "unrestricted", "q", "stages", "minutes", "max_variables", "processes", "client", "assume"
    given = {
        name: value
        for name in (*names, "gc", "mixed", "threads", "lower", "plan")
        if (value := getattr(arguments, name)) is not None
    }
    found = improve(arguments.n, arguments.d, arguments.w, progress=solve_options(arguments)["progress"], **given)
    if isinstance(found, WorkPlan):
        show(arguments, found, found.rows())
        return Exit.SUCCESS
    data = {"new": found.rows(), "failed": found.failed, "assuming": found.assuming, "codes": found.codes}
    show(arguments, found, data | {"done": found.done, "left": found.left.rows() if found.left else []})
    return Exit.UNFINISHED if found.failed else Exit.SUCCESS


def _cache(arguments: Namespace) -> Exit:
    from ..store import Store
    from ..support.render import render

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
    "range": _range,
    "verify": proofs.run_verify,
    "explain": proofs.run_explain,
    "check": check.run,
    "search": search.run,
    "barcodes": design.run_barcodes,
    "codebook": design.run_codebook,
    "export": _export,
    "table": table.run,
    "improve": _improve,
    "cache": _cache,
}


def _report(arguments: Namespace, error: Exception) -> Exit:
    code = exit_code(error)
    message = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
    message = message or ("out of memory" if isinstance(error, MemoryError) else type(error).__name__)
    if code == Exit.BUG:
        traceback.print_exc()
    print(f"cwsdp: {'invalid' if code == Exit.INVALID else 'error'}: {message}", file=sys.stderr)
    if arguments.json:
        verdict = {"valid": False} if code == Exit.INVALID else {}
        show(arguments, None, {"error": message, "exit_code": int(code), **verdict})
    return code


def _run(arguments: Namespace) -> int:
    try:
        with stopping_on_signals(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"cwsdp: warning: {message}", file=sys.stderr)
            require_safe_outputs(arguments)
            return COMMANDS[arguments.command](arguments)
    except Stopped as stop:
        cause, code = f"stopped by {stop.signal.name}", Exit[stop.signal.name]
    except SystemExit:  # how Sage answers a hang-up, where it was imported before this package
        cause, code = "stopped by SIGHUP", Exit.SIGHUP
    except KeyboardInterrupt:
        cause, code = "interrupted", Exit.INTERRUPTED
    except Exception as error:
        return _report(arguments, error)
    print(f"cwsdp: {cause}; the same command goes on from what is stored", file=sys.stderr)
    return code


def main(words: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    arguments = build_parser().parse_args(words)
    output, messages = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(messages):
        code = _run(arguments)
        output.flush()
        # A reader such as `head` may stop when it likes; any other failure has lost the answer.
        if output.failure and not isinstance(output.failure, BrokenPipeError):
            print(f"cwsdp: error: cannot write standard output: {output.failure.strerror}", file=sys.stderr)
            return code or exit_code(output.failure)
    return code
