"""Solves seeded random models under random options, and compares each answer with an independent one."""

import argparse
import itertools
import pickle
import sys
import time
from pathlib import Path

from tests.differential.campaign import Campaign, examine
from tests.differential.child import Child


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("--models", type=int, default=1000, help="how many (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="of the first model; the others count on from it")
    parser.add_argument("--failures", type=int, default=10, help="stop after so many (default: %(default)s)")
    parser.add_argument("--patience", type=float, default=60, help="seconds after which a solve is a hang")
    parser.add_argument("--shrink", type=float, default=60, help="seconds for shrinking each failure")
    parser.add_argument("--output", type=Path, default=Path("build/differential"), help="folder for failures")
    parser.add_argument("--replay", type=Path, help="run one .pickle file that this command saved")
    arguments = parser.parse_args()

    with Child(arguments.patience) as child:
        if arguments.replay:
            complaint = examine(pickle.loads(arguments.replay.read_bytes()), child)
            print(": ".join(complaint or ["agrees"]))
            return int(complaint is not None)
        start, failures = time.perf_counter(), 0
        campaign = Campaign(child, arguments.output, arguments.shrink)
        seeds = range(arguments.seed, arguments.seed + arguments.models)
        for failure in itertools.islice(campaign.failures(seeds), arguments.failures):
            failures += 1
            print(failure, flush=True)
    print(", ".join(f"{count} {what}" for what, count in campaign.tally.items()))
    print(f"{failures} disagreements in {time.perf_counter() - start:.0f} s")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
