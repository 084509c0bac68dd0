"""Count the cells of Brouwer's tables in which best_code() meets his lower bound, and take processor times."""

import argparse
import os
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import sage.all  # noqa: F401  (so that no cell's time includes the import)

from sage_cwsdp import Code, CodeBound, ConstantWeightCode, CWBound
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import read_data

TABLES = {
    "constant-weight": ("A(n,d,w)", "known_bounds.csv"),
    "unrestricted": ("A(n,d)", "unrestricted_bounds.csv"),
    "q-ary": ("A_q(n,d)", "qary_bounds.csv"),
}


def build(row):
    cell, started = Cell.from_row(row), time.process_time()
    return len(CodeBound(**cell.fields).best_code()) / int(row["lower"]), time.process_time() - started, cell


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--processes", type=int, help="default: one for each core")
    parser.add_argument(
        "--table", choices=TABLES, action="append", help="default: all three, and a check of many words"
    )
    arguments = parser.parse_args()
    os.environ["CWSDP_CACHE"] = "off"  # codes that this user's searches have found do not count
    for symbol, table in (TABLES[name] for name in arguments.table or TABLES):
        with ProcessPoolExecutor(arguments.processes) as pool:
            shares, seconds, cells = zip(*pool.map(build, read_data(table), chunksize=8), strict=True)
        print(f"{symbol}: met in {sum(share >= 1 for share in shares)} of {len(shares)} cells")
        print(f"  on average {statistics.mean(shares):.1%} of the published size")
        print(f"  median {statistics.median(seconds):.2f} s; slowest {max(seconds):.1f} s", end=" ")
        print(f"for {cells[seconds.index(max(seconds))]}", flush=True)
    if arguments.table:
        return
    words = list(CWBound(64, 22, 32).best_code())[:50_000]
    started = time.process_time()
    report = CWBound(64, 22, 32).check(ConstantWeightCode(words), level="johnson")
    print(f"checked {report.size} words in {time.process_time() - started:.1f} s")
    for n in (12, 20, 30):
        barcodes = Code(np.unique(np.random.default_rng(0).integers(4, size=(100_000, n)), axis=0))
        started, d = time.process_time(), barcodes.minimum_distance()
        print(
            f"found d = {d} for {len(barcodes)} random barcodes of length {n} in {time.process_time() - started:.1f} s"
        )


if __name__ == "__main__":
    main()
