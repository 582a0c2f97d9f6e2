"""Priorities against weights, and what-if, on the on-call rota: `python -m benchmarks.planning`."""

from __future__ import annotations

import argparse
import os
import statistics
import time
from random import Random

import tb2lp
from benchmarks.rosters import on_call

_QUESTIONS, _MOST_CHANGES, _SECONDS_TO_ANSWER = 3, 6, 3


def _judged(doctors: list[on_call.Doctor], result: tb2lp.Result) -> float:
    """Return the cost at the rota's weights, by its own evaluator."""
    return on_call.evaluate(doctors, lambda array, name, day: result[f"{array}[{name},{day}]"])


def _answers(model: tb2lp.Model, result: tb2lp.Result, seed: int) -> list[tuple[float, tb2lp.Result | None]]:
    """Ask for some nights off, and return the seconds and the rota of each answer."""
    nights = [one for one in model.variables if result[one] in ("night", "consultant")]
    answers = []
    for night in Random(seed).sample(nights, _QUESTIONS):
        start = time.perf_counter()
        answer = model.what_if(result, night == on_call.OFF, _SECONDS_TO_ANSWER, _MOST_CHANGES)
        answers.append((time.perf_counter() - start, answer.result))
    return answers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[100, 101, 102])
    parser.add_argument("--limit", type=float, default=30)
    arguments, doctors = parser.parse_args(), on_call.generate()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| Stated by | Seed | Cost | Extra cost of each answer | Slowest answer, s |")
    print("|---|---:|---:|---|---:|")
    costs: dict[str, list[float]] = {"weights": [], "priorities": []}
    for seed in arguments.seeds:
        for way, own in costs.items():
            model = on_call.build(doctors, ranked=way == "priorities")
            result = model.solve(time_limit=arguments.limit, seed=seed)
            own.append(_judged(doctors, result))
            answers = _answers(model, result, seed)
            extras = ("none" if one is None else f"{_judged(doctors, one) - own[-1]:g}" for _, one in answers)
            slowest = max(seconds for seconds, _ in answers)
            print(f"| {way} | {seed} | {own[-1]:g} | {', '.join(extras)} | {slowest:.2f} |", flush=True)
    print(*(f"Median with {way}: {statistics.median(own):g}" for way, own in costs.items()), sep="\n")


if __name__ == "__main__":
    main()
