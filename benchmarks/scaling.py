"""Two workers against one, and a simulation of many: `python -m benchmarks.scaling --help`."""

from __future__ import annotations

import argparse
import heapq
import itertools
import json
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import tb2lp
from benchmarks import BenchmarkError, instances
from benchmarks.markdown import figure, mean, table
from benchmarks.runner import Runner
from benchmarks.runs import Instance, Results, Run, Setup, disagreements
from tb2lp.plan.problem import Problem
from tb2lp.search.parallel.frontier import Frontier
from tb2lp.search.parallel.messages import Task
from tb2lp.search.parallel.subproblems import Masks, Subproblem
from tb2lp.search.parallel.worker import Worker
from tb2lp.util.files import replacement

ONE = Setup("workers=1", "ours")
TWO = Setup("workers=2", "ours", {"workers": 2})
POOL_SIZES = (2, 8, 64, 512)


class Step(NamedTuple):
    """One subproblem: the step that split it off (-1 for the whole problem), its bound and its seconds."""

    parent: int
    bound: int
    seconds: float


class Trace(NamedTuple):
    """A finely split search by one worker. It has no steps if it ran out of time."""

    root_seconds: float
    cost: float | None
    steps: list[Step]


def record(model: tb2lp.Model, slice_seconds: float, limit: float) -> Trace:
    """Search `model` best bound first, one subproblem a task, and time each."""
    start, options = time.perf_counter(), tb2lp.Options()
    problem = Problem(model, options)
    whole = Subproblem(0, Masks(model.variables).whole)
    frontier = Frontier(problem, options, [whole], None)
    parents, steps = {whole: -1}, list[Step]()
    with closing(Worker(model, options, problem)) as worker:
        report = worker.answer(Task((), None, limit))
        root_seconds = time.perf_counter() - start
        while report.ready and time.perf_counter() - start < limit:
            for found in report.solutions:
                frontier.record(found)
            frontier.raise_bound(report.bound)
            if frontier.closed:
                cost = None if frontier.best is None else float(problem.scale.number(frontier.best.cost))
                return Trace(root_seconds, cost, steps or [Step(-1, 0, 0.0)])
            (subproblem,) = frontier.assign(worker, 0) or frontier.assign(worker, 1)
            began = time.perf_counter()
            report = worker.answer(Task([subproblem], None, slice_seconds))
            parents |= dict.fromkeys(report.children, len(steps))
            steps.append(Step(parents.pop(subproblem), subproblem.bound, time.perf_counter() - began))
            frontier.release(worker, report.explored, report.children)
    return Trace(root_seconds, None, [])


def replay(trace: Trace, workers: int, latency: float) -> float:
    """Return the seconds that `workers` need, if each does the root and a subproblem takes `latency` more."""
    children: dict[int, list[tuple[int, int]]] = {}
    for number, step in enumerate(trace.steps):
        children.setdefault(step.parent, []).append((step.bound, number))
    now, waiting = trace.root_seconds, children[-1]
    running: list[tuple[float, int]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            _, number = heapq.heappop(waiting)
            heapq.heappush(running, (now + latency + trace.steps[number].seconds, number))
        now, number = heapq.heappop(running)
        for child in children.get(number, ()):
            heapq.heappush(waiting, child)
    return now


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0, 1 if optima differ or a run failed, 2 for bad usage, 130 after Ctrl-C."""
    args = _parser().parse_args(argv)
    try:
        with Runner(Results(args.out / "runs.jsonl")) as runner:
            report, problems = _measure(args, runner)
    except (BenchmarkError, tb2lp.Error, OSError) as error:
        print(f"scaling: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("scaling: stopped; the same command resumes", file=sys.stderr)
        return 130
    report += "".join(f"\n- {problem}" for problem in problems) + "\n"
    (args.out / "report.md").write_text(report)
    print(report, end="")
    return 1 if problems else 0


def _measure(args: argparse.Namespace, runner: Runner) -> tuple[str, list[str]]:
    rows: list[list[object]] = []
    gains: list[list[float | None]] = []
    problems: list[str] = []
    runner.stage = "scaling"
    chosen = _chosen(args.instances, args.seeds)
    for instance in chosen:
        one = runner.run(instance, ONE, args.limit)
        if not (one.finished and one.seconds > args.least):
            continue
        two = runner.run(instance, TWO, args.limit)
        trace = _trace(instance, args)
        if trace.steps and trace.cost != one.cost:
            problems.append(f"{instance}: the recorded search gave {trace.cost}, one worker {one.cost}")
        gains.append([one.seconds / two.time, *(_simulated(one, trace, pool, args) for pool in POOL_SIZES)])
        seconds = figure(one.seconds), figure(two.time) + "+" * (not two.finished)
        rows.append([instance, one.cost, *seconds, *map(figure, gains[-1]), len(trace.steps)])
    problems += disagreements(runner.runs)
    problems += [f"{run.instance}: {run.setup}: {run.note}" for run in runner.runs if run.status == "error"]
    if gains:
        means = (figure(mean(filter(None, column))) for column in zip(*gains, strict=True))
        rows.append(["geometric mean", "", "", "", *means, ""])
    simulated = (f"simulated, {pool}" for pool in POOL_SIZES)
    header = ["instance", "optimum", "1 worker, s", "2 workers, s", "speed-up", *simulated, "subproblems"]
    legend = (
        f"{len(gains)} of {len(chosen)} instances take one worker {args.least:g} to {args.limit:g} s. "
        f"The simulation replays subproblems of {args.slice:g} s, with {args.latency:g} s of latency each."
    )
    return f"{legend}\n\n{table(header, rows)}\n", problems


def _simulated(one: Run, trace: Trace, workers: int, args: argparse.Namespace) -> float | None:
    return one.seconds / replay(trace, workers, args.latency) if trace.steps else None


def _trace(instance: Instance, args: argparse.Namespace) -> Trace:
    """Return the instance's trace, from its file if an earlier run has completed one."""
    path = args.out / f"{instance.member.replace(' ', '_')}-{instance.seed}-{args.slice:g}.json"
    if path.exists():
        root_seconds, cost, steps = json.loads(path.read_text())
        return Trace(root_seconds, cost, list(itertools.starmap(Step, steps)))
    trace = record(instances.load(instance), args.slice, 3 * args.limit)
    print(f"[scaling] {instance}: recorded {len(trace.steps)} subproblems", file=sys.stderr, flush=True)
    if trace.steps:
        with replacement(path) as stream:
            stream.write(json.dumps(trace).encode())
    return trace


def _chosen(names: Sequence[str], seeds: Sequence[int]) -> list[Instance]:
    chosen: list[Instance] = []
    for name in names:
        member, marked, seed = (word.strip() for word in name.partition("#"))
        if marked and not seed.isdecimal():
            raise BenchmarkError(f"{name!r}: a seed must follow the #, as in 'cars 80 #101'")
        chosen += instances.expand(instances.TIERS.get(member, [member]), [int(seed)] if marked else seeds)
    for member in {instance.member for instance in chosen}:
        instances.load(Instance(member))
    return list(dict.fromkeys(chosen))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.scaling", description="Time two workers against one, and simulate more."
    )
    add = parser.add_argument
    add("instances", nargs="*", default=["large"], help="tiers, members, or such as 'cars 80 #101' (large)")
    add("--seeds", type=int, nargs="+", default=range(100, 105), help="for names without one (100 to 104)")
    add("--least", type=float, default=5.0, help="skip what one worker ends within so many seconds (5)")
    add("--limit", type=float, default=60.0, help="seconds a run (60)")
    add("--slice", type=float, default=0.01, help="seconds after which a recorded subproblem is split (0.01)")
    add(
        "--latency",
        type=float,
        default=0.005,
        help="simulated seconds to send a subproblem and its answer (0.005)",
    )
    add("--out", type=Path, default=Path("benchmark-results/scaling"), help="folder of runs and traces")
    return parser


if __name__ == "__main__":
    sys.exit(main())
