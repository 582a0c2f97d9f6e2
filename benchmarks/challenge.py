"""Models of the MiniZinc Challenge, run through MiniZinc itself."""

from __future__ import annotations

import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import BenchmarkError
from benchmarks.markdown import standing, table
from benchmarks.runner import GRACE_SECONDS, Runner
from benchmarks.runs import Instance, Run, Setup, by_instance
from benchmarks.solvers import OURS, Task
from tb2lp.minizinc.registration import register

MODELS = (
    "2011/roster",
    "2010/bacp",
    "2012/league",
    "2016/gbac",
    "2016/rcpsp-wet",
    "2018/on-call-rostering",
    "2018/rotating-workforce",
    "2020/lot-sizing",
    "2022/roster-sickness",
    "2014/traveling-tppv",
)

REFERENCE = "reference"
"""Stands for the instances of `BEST`."""

_OPTIMA = {
    "2021/physician-scheduling/instance03_0.34": 1505,
    "2020/skill-allocation/skill_allocation_mzn_1m_1": 2,
    "2018/on-call-rostering/20s-100d-B": 15,
    "2018/elitserien/handball15": 6,
    "2018/gfd-schedule/n100f7d50m20k10": 14,
    "2019/hrc/exp1-1-5110": 6,
}
BEST = _OPTIMA | {
    "2021/physician-scheduling/instance17_oneweek_real": 1795,
    "2018/team-assignment/data2_6_12": -17946,
    "2014/spot5/412": 32381,
    "2016/celar/CELAR6-SUB4": 3230,
}
"""The best results of the Challenge itself, negated where a model maximises."""

_GECODE = ["--solver", "gecode", "-G", "std"]
"""Debian's library for Gecode is older than its MiniZinc, and does not compile."""

_SECONDS_TO_CHECK = 300


def instances(root: Path, models: Sequence[str]) -> Iterator[tuple[str, list[Path], bool]]:
    """Yield the name and the files of each instance, and whether its search is free.

    It is where the instance is named. A model stands for its smallest and its largest instance by bytes.
    """
    for model in dict.fromkeys(one for name in models for one in (BEST if name == REFERENCE else [name])):
        if named := [path for end in (".dzn", ".json") if (path := root / f"{model}{end}").is_file()]:
            yield model, [_sources(named[0].parent)[0], named[0]], True
            continue
        sources = _sources(root / model)
        data = sorted(path for path in (root / model).glob("*") if _is_data(path))
        files = sorted(data or sources, key=lambda path: path.stat().st_size)
        for path in dict.fromkeys((files[0], files[-1])):
            yield f"{model} {path.stem}", [sources[0], path] if data else [path], False


def _sources(folder: Path) -> list[Path]:
    if not (sources := sorted(folder.glob("*.mzn"))):
        raise BenchmarkError(f"{folder} has no .mzn file; give a clone of MiniZinc/mzn-challenge")
    return sources


def _is_data(path: Path) -> bool:
    return path.suffix in (".dzn", ".json") and path.name != "metadata.json"


def perform(
    runner: Runner, root: Path, models: Sequence[str], solvers: Sequence[str], limit: float, seed: int
) -> list[Run]:
    """Return each solver's run on each instance. Costs and bounds are negated where a model maximises."""
    if shutil.which("minizinc") is None:
        raise BenchmarkError("minizinc is not on the path")
    runs = []
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        own = {"tb2lp": register(scratch), "highs": _register_highs(scratch)}
        runner.stage = "challenge"
        for member, files, free in [*instances(root, models)]:
            for solver in solvers:
                flags = _GECODE if solver == "gecode" else ["--solver", str(own.get(solver, solver))]
                setup = OURS if solver == "tb2lp" else Setup(solver, solver)
                execute = partial(_run, [*flags, "-f"] if free else flags, files, scratch)
                runs.append(runner.run(Instance(member, seed), setup, limit, execute))
    return runs


def _register_highs(folder: Path) -> Path:
    launcher, program = folder / "highs.sh", Path(__file__).with_name("solvers") / "flat_highs.py"
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-P", str(program)])} "$@"\n')
    launcher.chmod(0o755)
    fields = {"id": "benchmarks.highs", "name": "HiGHS", "version": "1", "mznlib": "-Glinear"}
    more = {"executable": str(launcher), "stdFlags": ["-r", "-s", "-t"]}
    (configuration := folder / "highs.msc").write_text(json.dumps(fields | more))
    return configuration


def _minizinc(
    flags: Sequence[str], files: Sequence[Path], seconds: float
) -> subprocess.CompletedProcess[str]:
    words = [
        "minizinc",
        *flags,
        "--output-mode",
        "dzn",
        "--output-objective",
        "--time-limit",
        f"{1000 * seconds:.0f}",
    ]
    return subprocess.run(
        [*words, *map(str, files)],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=1.25 * seconds + GRACE_SECONDS,
    )


def _last_solution(output: str) -> tuple[str, int] | None:
    """Return the data of the last solution, and its objective, which is 0 in a satisfaction problem."""
    *solutions, _ = re.sub(r"(?m)^%.*\n", "", output).split("----------\n")
    if not solutions:
        return None
    objective = re.search(r"(?m)^_objective = (-?\d+);", solutions[-1])
    return re.sub(r"(?m)^_objective = .*", "", solutions[-1]), int(objective[1]) if objective else 0


def _run(flags: Sequence[str], files: Sequence[Path], scratch: Path, task: Task) -> Run:
    run = Run(*task.instance, task.setup.name, task.limit, "unknown")
    start = time.perf_counter()
    try:
        finished = _minizinc([*flags, "-s", "-r", str(run.seed)], files, run.limit)
    except subprocess.TimeoutExpired:  # MiniZinc keeps no limit while it works out a solution's output.
        return replace(run, seconds=run.limit, note="killed after the limit")
    output, run = finished.stdout, replace(run, seconds=time.perf_counter() - start)
    if finished.returncode or "=====ERROR=====" in output:
        return replace(run, status="error", note=finished.stderr.strip().rpartition("\n")[2])
    if (found := _last_solution(output)) is None:
        return replace(run, status="infeasible") if "=====UNSATISFIABLE=====" in output else run

    (scratch / "solution.dzn").write_text(found[0])
    again = _last_solution(_minizinc(_GECODE, [*files, scratch / "solution.dzn"], _SECONDS_TO_CHECK).stdout)
    if again is None or again[1] != found[1]:
        return replace(run, status="error", note="MiniZinc does not accept its solution as data")
    sign = -1 if 'method="maximize"' in output else 1
    if "==========" in output or 'method="satisfy"' in output:
        return replace(run, status="optimal", cost=sign * found[1], bound=sign * found[1])
    bounds = re.findall(r"objectiveBound=(-?\d+)$", output, re.MULTILINE)
    return replace(
        run, status="feasible", cost=sign * found[1], bound=sign * int(bounds[-1]) if bounds else None
    )


def published(runs: Sequence[Run]) -> dict[str, float]:
    """Return the known optima, and any other best result that a run's bound rules out."""
    excluded = [run.member for run in runs if run.member in BEST and _rules_out(run, BEST[run.member])]
    return {member: BEST[member] for member in (*_OPTIMA, *excluded)}


def _rules_out(run: Run, cost: int) -> bool:
    return run.status == "infeasible" or (run.bound is not None and run.bound > cost)


def report(runs: Sequence[Run]) -> str:
    """Return the costs by instance, and how often they meet the best known results and the peers' costs."""
    groups = by_instance(runs)
    solvers = list(dict.fromkeys(run.setup for run in runs))
    known = [run for run in runs if run.member in BEST]
    rows = [
        [member, *([BEST.get(member, "-")] if known else []), *(standing(group[name]) for name in solvers)]
        for (member, _), group in groups.items()
    ]
    lines = []
    for name in solvers if known else []:
        own = [run for run in known if run.setup == name]
        reached = [run for run in own if run.cost is not None and run.cost <= BEST[run.member]]
        lines.append(
            f"{name} reaches the best known result on {len(reached)} of {len(own)}, "
            f"and proves {sum(run.proved for run in reached)} optimal."
        )
    for peer in solvers if "tb2lp" in solvers else []:
        count = sum(_as_good(group["tb2lp"], group[peer]) for group in groups.values())
        lines += [f"tb2lp is at least as good as {peer} on {count} of {len(groups)}."] * (peer != "tb2lp")
    legend = "Cost / bound (seconds), negated where a model maximises. A proven optimum is bold."
    return "\n\n".join(
        [legend, table(["Instance", *(["Best known"] if known else []), *solvers], rows), *lines]
    )


def _as_good(ours: Run, theirs: Run) -> bool:
    if ours.status == "error":
        return False
    return theirs.cost is None or (ours.cost is not None and ours.cost <= theirs.cost)
