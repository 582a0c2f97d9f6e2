"""Solves many mixed models in one process, and fails if its memory grows: python -m tests.search.soak"""

import argparse
import gc
import os
import signal
import sys
from collections import Counter
from pathlib import Path
from random import Random

import tb2lp
from tests.differential.models import MODEST, network, small_model
from tests.search.networks import CONSISTENCIES

MOST_GROWTH = 0.1

ENDINGS = (
    *[{}] * 5,
    {"time_limit": 0.002},
    {"backtrack_limit": 1},
    {"on_solution": lambda _: True},
    {"on_solution": lambda _: signal.default_int_handler(signal.SIGINT, None)},
    {"on_solution": lambda _: 1 / 0},
)


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def solve_many(seeds):
    """Return how often each reason ended a solve."""
    endings = Counter()
    for seed in seeds:
        rng, ending = Random(seed), ENDINGS[seed % len(ENDINGS)]
        prices = rng.choice(MODEST)
        model = network(rng, prices, 9, 3) if ending or rng.random() < 0.3 else small_model(rng, prices)
        options = {
            "consistency": rng.choice(("auto", "auto", *CONSISTENCIES)),
            "conjoin": rng.choice(("auto", "auto", "none")),
            "disable": ["fast-resolve"] if rng.random() < 0.1 else [],
        }
        try:
            endings[model.solve(**options, **ending).stopped_by] += 1
        except (ZeroDivisionError, tb2lp.LimitError):
            endings["exception"] += 1
    return endings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=10_000, help="the level is taken after a tenth of them")
    tenth = parser.parse_args().solves // 10
    endings, levels = Counter(), []
    for part in range(10):
        endings += solve_many(range(part * tenth, (part + 1) * tenth))
        levels.append(resident_megabytes())
        print(f"{endings.total()} solves: {levels[-1]:.1f} MB resident", flush=True)
    growth = levels[-1] / levels[0] - 1
    print(f"growth {growth:.1%}; stopped by {dict(endings)}")
    return int(growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
