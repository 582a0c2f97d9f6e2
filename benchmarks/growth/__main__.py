"""`python -m benchmarks.growth [WORD]` times each case, or those named so, at one and ten times its size."""

from __future__ import annotations

import gc
import sys
import time

from benchmarks.growth import stating, translating


def measure(case: stating.Case, scale: int) -> tuple[float, int]:
    """Return the processor time of one run, and the model's size."""
    run = case(scale)
    gc.collect()
    start, size = time.process_time(), run()
    return time.process_time() - start, size


def main(word: str = "") -> None:
    """Print a table."""
    print("| Step | Model | Seconds | At ten times | Growth of the time | Of the model |")
    print("|---|---|--:|--:|--:|--:|")
    for step, cases in (("Stating", stating.CASES), ("Translating", translating.CASES)):
        for name, case in cases.items():
            if word.casefold() in f"{step} {name}".casefold():
                case(1)()  # It loads what the case needs.
                (small, size), (large, later) = measure(case, 1), measure(case, 10)
                growth = f"{large / small:.1f} | {later / size:.1f}"
                print(f"| {step} | {name} | {small:.2f} | {large:.2f} | {growth} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:2])
