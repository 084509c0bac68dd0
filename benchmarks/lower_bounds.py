"""Count the cells of Brouwer's table in which best_code() meets his lower bound, and take processor times."""

import time
from concurrent.futures import ProcessPoolExecutor

from sage_cwsdp import ConstantWeightCode, CWBound
from sage_cwsdp.data.published import read_data


def build(row):
    cell, started = tuple(int(row[name]) for name in "ndw"), time.process_time()
    return CWBound(*cell).lower_bound() >= int(row["lower"]), time.process_time() - started, cell


def main():
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(build, read_data("known_bounds.csv"), chunksize=8))
    print(f"met in {sum(met for met, *_ in outcomes)} of {len(outcomes)} cells")
    print("slowest: {1:.1f} s for {2}".format(*max(outcomes, key=lambda outcome: outcome[1])))
    words = list(CWBound(64, 22, 32).best_code())[:50_000]
    started = time.process_time()
    report = CWBound(64, 22, 32).check(ConstantWeightCode(words), level="johnson")
    print(f"checked {report.size} words in {time.process_time() - started:.1f} s")


if __name__ == "__main__":
    main()
