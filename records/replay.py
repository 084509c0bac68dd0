"""
Run a seeded sample of the commands in records.csv, each from an empty store, and compare their bounds with the list.

The command can be stopped and run again: it skips those that logs/replayed.csv shows to have reached their bound.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time

from common.pages import fill_pages
from common.places import LOGS, RECORDS

from sage_cwsdp.support.log import Log, whole_number

TABLE, LOG = RECORDS / "records.csv", LOGS / "replayed.csv"
COUNT, SEED = 20, 0


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def _log():
    def check(row):
        for name in ("listed", "replayed") if row["replayed"] else ("listed",):
            whole_number(row, name)

    return Log(LOG, ("command", "listed", "replayed", "seconds"), check, key=("command",))


def commands():
    return [record for record in rows_of(TABLE) if record["command"]]


def reached(row):
    return row["replayed"] != "" and int(row["replayed"]) <= int(row["listed"])


def sampled(records, count, seed):
    """Draw by cell, so that a new record displaces at most one of the sample."""

    def lot(row):
        letters = f"q{row['q']}" if row.get("q") else ""
        return random.Random(f"{seed} {row['n']} {row['d']} {row['w']}{letters}").random()

    return sorted(records, key=lot)[:count]


def confirmed(sample):
    """Return, by command, the logged runs that have reached the bounds that the sample lists now."""
    claims = {(record["command"], record["bound"]) for record in sample}
    return {row["command"]: row for row in _log().rows() if reached(row) and (row["command"], row["listed"]) in claims}


def figures():
    return {"replay-sample": COUNT, "replay-reached": len(confirmed(sampled(commands(), COUNT, SEED)))}


def replayed(record, threads):
    command = [sys.executable, "-m", "sage_cwsdp", *record["command"].split()[1:], "--json", f"--threads={threads}"]
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as store:
        child = subprocess.run(command, env=os.environ | {"CWSDP_CACHE": store}, stdout=subprocess.PIPE, check=False)
    bound = "" if child.returncode else json.loads(child.stdout)["bound"]
    seconds = round(time.monotonic() - start)
    return {"command": record["command"], "listed": record["bound"], "replayed": bound, "seconds": seconds}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=COUNT)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args(arguments)
    records = commands()
    if not 0 < arguments.count <= len(records):
        parser.error(f"the count must be from 1 to {len(records)}")
    sample = sampled(records, arguments.count, arguments.seed)
    done = confirmed(sample)
    for record in sample:
        if record["command"] not in done:
            done[record["command"]] = replayed(record, arguments.threads)
            _log().add(done[record["command"]])
            print(*done[record["command"]].values(), sep=", ", flush=True)
    successes = sum(map(reached, done.values()))
    print(f"{successes} of {len(sample)} commands reach their bound")
    return 0 if successes == len(sample) else 1


if __name__ == "__main__":
    status = main()
    fill_pages(figures())
    sys.exit(status)
