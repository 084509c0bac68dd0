"""Time every documented feature, at the prompt and from the command, and rank them by the distance from their need."""

import argparse
import csv
import json
import math
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sage.all
from sage.repl.preparse import preparse

LIBRARIES = "import scipy.linalg, scipy.sparse, numba"
SCALES = {"small": 1, "large": 10}
VARIABLES = {"A3": 30, "B4": 300, "A4": 300}  # of the small input
WORDS, LENGTH, CELLS = 2000, 12, 3  # the same
CANDIDATES = 60  # cells are drawn, and the one nearest to the wanted size is taken


class Feature(NamedTuple):
    """What is typed at the prompt and at a shell, and the bare job, in which ``_`` is the call's result."""

    call: str
    command: str | None
    bare: str = "None"
    needs_sage: bool = True


def _level(level):
    name = level.rstrip("+")
    return Feature(f"{name}.solve('{level}')", f"bound {{{name}}} --level {level}", "solving(_)")


TABLE = "bound_table(cells, levels='A3')"
FEATURES = {
    "johnson": Feature("long.johnson()", "bound {long} --level johnson"),
    "delsarte": Feature("long.solve('delsarte')", "bound {long} --level delsarte", "solving(_)"),
    **{level: _level(level) for level in ("A3", "B4", "A4", "A3+")},
    "A3, mixed": Feature("mixed.solve('A3')", "bound {mixed} --level A3", "solving(_)"),
    "upper_bound": Feature("A3.upper_bound()", None, "solving(A3.solve('A3'))"),
    "estimate": Feature("B4.estimate('B4')", "bound {B4} --estimate", needs_sage=False),
    "constraints": Feature(
        "A3.solve('A3', constraints=none)", "bound {A3} --level A3 --constraint {none}", "solving(_)"
    ),
    "cases": Feature("A3.solve('A3', cases=[none, some])", "bound {A3} --level A3 --cases {none} {some}", "solving(_)"),
    "assume": Feature("A3.solve('A3', assume='published')", "bound {A3} --level A3 --assume published", "solving(_)"),
    "range_of": Feature(
        "A3.range_of(form, size)",
        "range {A3} --form {form} --size {size}",
        "[solving(A3.solve('A3')) for k in range(6)]",
    ),
    "structure": Feature("A3.solve('A3').structure(size)", None, "solving(A3.solve('A3'))"),
    "verify": Feature("Certificate.load(proof).verify()", "verify {proof}", "Certificate.load(proof).verify()"),
    "explain": Feature("Certificate.load(proof).explain()", "explain {proof}", "Certificate.load(proof).verify()"),
    "bundle": Feature(
        "Certificate.load(proof).bundle(new())", "explain {proof} --bundle {new}", "Certificate.load(proof).verify()"
    ),
    "export": Feature("B4.program().write_sdpa(out := new() + '.dat-s')", "export {B4} {new}.dat-s", "rewriting(out)"),
    "best_code": Feature("sized.best_code()", None, "comparing(len(_))"),
    "search": Feature("A3.search(steps=steps, seed=1)", "search {A3} --steps {steps} --seed 1", "stepping(steps)"),
    "Code.read": Feature("Code.read(words)", None, "rewriting(words)"),
    "Code.write": Feature("Code.read(words).write(new() + '.fasta')", None, "rewriting(words), rewriting(words)"),
    "is_equivalent": Feature("Code.read(words).is_equivalent(Code.read(words))", None, "comparing(count)"),
    "check": Feature("check(words, 2)", "check {words} -d 2", "rewriting(words), comparing(count)", needs_sage=False),
    "barcodes": Feature(
        "barcodes(14, size=count, gc=7, max_run=2)", "barcodes 14 --size {count} --gc 7 --max-run 2", "comparing(count)"
    ),
    "codebook": Feature("codebook(Path(genes))", "codebook {genes}", "comparing(count)"),
    "bound_table": Feature(TABLE, "table {ranges} --levels A3", "[solving(cell.solve('A3')) for cell in cells]"),
    "grid": Feature(f"{TABLE}.grid().to_latex()", None, "[solving(cell.solve('A3')) for cell in cells]"),
    "publish": Feature(
        f"{TABLE}.publish(new())",
        "table {ranges} --levels A3 --site {new}",
        "[(solving(cell.solve('A3')), cell.best_code()) for cell in cells]",
    ),
    "improve": Feature("improve(cells, plan=True)", "improve {ranges} --plan"),
}


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def in_a_new_session(function, *arguments):
    """Return what a function gives in a copy of this process, which has loaded Sage and nothing of the package."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    (child := context.Process(target=lambda: sender.send(function(*arguments)))).start()
    sender.close()
    answer = receiver.recv()
    child.join()
    return answer


def drawn_inputs(seed, scale, folder):
    """Return the arguments of the cells, and the other inputs, after writing their files."""
    from sage_cwsdp import CodeBound, barcodes
    from sage_cwsdp.data.published import published_cells, published_cells_of_parts

    draw, count = random.Random(f"{seed} {scale}"), WORDS * scale

    def near(cells, measure, wanted):
        return min(draw.sample(cells, CANDIDATES), key=lambda cell: abs(math.log(measure(cell) / wanted))).fields

    def variables(level):
        return lambda cell: CodeBound(**cell.fields).estimate(level).variables

    known = {cell: bounds for cell, bounds in published_cells().items() if cell.n <= 32 and bounds.lower}
    open_cells = [cell for cell, bounds in known.items() if bounds.lower != bounds.upper and bounds.lower < 20_000]
    cells = {level: near(open_cells, variables(level), scale * wanted) for level, wanted in VARIABLES.items()}
    cells["mixed"] = near([cell for cell in published_cells_of_parts() if cell.split], variables("A3"), 200 * scale)
    cells["sized"] = near(list(known), lambda cell: known[cell].lower, count)
    cells["long"] = {"n": (n := LENGTH * scale - draw.randrange(3)), "d": n // 8 * 2 + 2, "w": n // 2 - 1}
    first, weights = draw.randrange(22, 26), range(7, 7 + CELLS + 2 * (scale > 1))
    lengths, far = range(first, first + (6 if scale > 1 else 1)), f"A{cells['A3']['d'] + 2}"
    files = {
        name: str(folder / f"{name}{scale}.{end}")
        for name, end in (("proof", "cert"), ("words", "csv"), ("genes", "txt"))
    }
    CodeBound(**cells["A4"]).solve("A4").certificate.save(files["proof"])
    barcodes(LENGTH, 2, count, seed=seed).write(files["words"])
    Path(files["genes"]).write_text("".join(f"gene{k}\n" for k in range(count)))
    plain = {"count": count, "steps": 4 * scale, "form": far, "none": f"{far}==0", "some": f"{far}>0"}
    plain |= {"size": len(CodeBound(**cells["A3"]).best_code()), **files}
    print(f"inputs of scale {scale}: {cells}", flush=True)
    return {"cells": cells, "plain": plain, "lengths": list(lengths), "weights": list(weights)}


# --- The bare jobs, each of which gives its seconds


def _bare_jobs(spent):
    def solving(result):
        """Building the blocks for the search and for the proof costs a verification each; one factorisation."""
        order = len(result.point) if result.point is not None else 1
        matrix = np.eye(order, dtype=np.float32)
        spent.append(2 * seconds((result.as_asked or result).certificate.verify) + seconds(lambda: matrix @ matrix) / 6)

    def rewriting(path):
        def copy():
            with open(path) as source, tempfile.TemporaryFile("w") as target:
                csv.writer(target).writerows(csv.reader(source))

        spent.append(seconds(copy))

    def comparing(count):
        words = np.arange(count, dtype=np.uint32)
        spent.append(seconds(lambda: [np.bitwise_count(words[k:] ^ words[k]).min() for k in range(count)]))

    def stepping(steps):
        spent.append(0.05 * int(steps) / len(os.sched_getaffinity(0)))  # what a step is defined to take

    return {job.__name__: job for job in (solving, rewriting, comparing, stepping)}


def at_the_prompt(feature, inputs, folder):
    """Return the seconds of the first call, of the second, and of the bare job."""
    names = {"Path": Path, "new": lambda: tempfile.mkdtemp(dir=folder) + "/new", **vars(sage.all), **inputs["plain"]}
    typed = [f"{name} = CodeBound(**{fields})" for name, fields in inputs["cells"].items()]
    typed.append(f"cells = [CWBound(n, 10, w) for n in {inputs['lengths']} for w in {inputs['weights']}]")
    typed = preparse("\n".join([*typed, f"_ = {feature.call}"]))
    times = [seconds(lambda: exec(f"from sage_cwsdp import *\n{typed}", names)) for _ in range(2)]
    names |= _bare_jobs(spent := [])
    whole = seconds(lambda: eval(feature.bare, names))
    return *times, sum(spent) if spent else whole


def from_the_command(feature, inputs, folder):
    """Return the seconds of the first run, and of the second, which finds what the first has stored."""
    texts = {name: " ".join(map(str, fields.values())) for name, fields in inputs["cells"].items()}
    texts["mixed"] = _mixed_text(inputs["cells"]["mixed"])
    texts["ranges"] = "{} 10 {}".format(*(f"{ends[0]}-{ends[-1]}" for ends in (inputs["lengths"], inputs["weights"])))

    def run():
        words = feature.command.format(**texts, **inputs["plain"], new=tempfile.mkdtemp(dir=folder) + "/new").split()
        subprocess.run([sys.executable, "-m", "sage_cwsdp", *words], stdout=subprocess.DEVNULL, check=True)

    return seconds(run), seconds(run)


def _mixed_text(fields):
    alphabets = "+".join(f"{q}x{list(fields['q']).count(q)}" for q in (2, 3))
    return f"{fields['n']} {fields['d']} -q {alphabets}"


def _start(statement):
    return min(seconds(lambda: subprocess.run([sys.executable, "-c", statement], check=True)) for _ in range(2))


def measured(names, seed, commands=True):
    """Yield a row for each feature and size."""
    starts = {True: _start(f"import sage.all; {LIBRARIES}"), False: _start(LIBRARIES)}
    loading = in_a_new_session(seconds, lambda: exec(LIBRARIES))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def with_empty_store(function, *arguments):
            os.environ["CWSDP_CACHE"] = tempfile.mkdtemp(dir=folder)
            return in_a_new_session(function, *arguments, folder)

        for size, scale in SCALES.items():
            inputs = with_empty_store(drawn_inputs, seed, scale)
            for name in names:
                feature = FEATURES[name]
                first, second, bare = with_empty_store(at_the_prompt, feature, inputs)
                row = {"feature": name, "input": size, "prompt": [first, second], "prompt_need": loading + bare}
                if commands and feature.command:
                    row["command"] = with_empty_store(from_the_command, feature, inputs)
                    row["command_need"] = starts[feature.needs_sage] + bare
                yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("features", nargs="*", help=f"some of {', '.join(FEATURES)}, which are then only printed")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-commands", action="store_false", dest="commands", help="only at the prompt, and print")
    arguments = parser.parse_args()
    if unknown := set(arguments.features) - set(FEATURES):
        parser.error(f"unknown features: {unknown}")
    rows = []
    for row in measured(arguments.features or FEATURES, arguments.seed, arguments.commands):
        print(json.dumps(json.loads(json.dumps(row), parse_float=lambda text: round(float(text), 2))), flush=True)
        rows.append(row)
    if arguments.commands and not arguments.features:
        from page import RESULTS, save, write_page

        save(results := json.loads(RESULTS.read_text()) | {"features": rows})
        write_page(results)


if __name__ == "__main__":
    main()
