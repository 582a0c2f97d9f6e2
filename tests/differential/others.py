"""The testers of dumped files, of `attach` and of stops: python -m tests.differential.others dumps"""

import argparse
import sys
from collections import Counter

from tests.differential import attached, dumps, stops

TESTERS = {"dumps": dumps.examine, "attach": attached.examine, "stops": stops.examine}


def failures(tester, seeds, tally):
    """Yield a line for each seed on which the tester finds a fault."""
    for seed in seeds:
        tally["models"] += 1
        if complaint := TESTERS[tester](seed, tally):
            yield f"seed {seed}: {complaint}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tester", choices=TESTERS)
    parser.add_argument("--models", type=int, default=1000, help="how many (default: 1000)")
    parser.add_argument("--seed", type=int, default=0, help="of the first model; the others count on from it")
    arguments, tally = parser.parse_args(), Counter()
    for line in failures(arguments.tester, range(arguments.seed, arguments.seed + arguments.models), tally):
        print(line, flush=True)
        tally["disagreements"] += 1
    print(", ".join(f"{count} {what}" for what, count in tally.items()))
    return int(tally["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
