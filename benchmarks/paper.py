"""The paper's Tables I to VII, with fair scheduling and the growth that Theorem 7 predicts."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.markdown import figure, table
from benchmarks.runner import Runner
from benchmarks.runs import Instance, Run, Setup
from benchmarks.solvers import HIGHS, OURS, STOCK, installed

ORDERING = {
    "hbfs": 0,  # Depth first.
    "weightedDegree": 0,  # With the next: the smallest domain size divided by degree.
    "lastConflict": False,
    "dichotomicBranching": 0,  # Assign a value, then remove it.
    "solutionBasedPhaseSaving": False,  # The value is the variable's support, of unary cost zero.
}
"""Toulbar2's settings that come closest to "smaller domains and lower unary costs first"."""

LEVELS = {"gac": "GAC*", "fdgac": "FDGAC*", "edgac": "weak EDGAC*"}


def _setup(kind: str, level: str) -> Setup:
    options = {"consistency": level, "toulbar2": ORDERING}
    if kind == "stock":
        return Setup(f"stock {level}", STOCK.solver, options)
    grouping = {"conjoin": "all" if kind == "conjoined" else "none", "tables": "none"}
    return Setup(f"{kind} {level}", OURS.solver, options | grouping)


def _setups(*kinds: str) -> list[Setup]:
    return [_setup(kind, level) for kind in kinds for level in LEVELS]


class Experiment(NamedTuple):
    """A table: its members from small to large, and the setups compared on them."""

    title: str
    members: Sequence[str]
    setups: Sequence[Setup]
    random: bool = True


_PLPS = _setups("separate", "conjoined")
_PILPS = _setups("stock", "separate", "conjoined")
_AGAINST_ILP = [_setup("stock", "fdgac"), _setup("stock", "edgac"), _setup("conjoined", "edgac"), HIGHS]
_WORKLOADS = [f"workload {n}" for n in (6, 8, 10, 12, 14)]
_CARS = [f"cars {n}" for n in (8, 10, 12, 14, 16, 18, 20)]
_EXAMS = [f"exams {size}" for size in ("25 8", "30 8", "35 8", "30 12", "35 12")]
_JOBS = ("3 3 12", "4 4 20", "5 5 30", "6 5 35", "7 5 40", "8 5 45")

EXPERIMENTS = {
    "I": Experiment("Table I: generalized car sequencing", _WORKLOADS, _PLPS),
    "II": Experiment("Table II: magic sequence", [f"magic {n}" for n in (5, 7, 9, 12, 15, 18)], _PLPS),
    "III": Experiment("Table III: weighted tardiness", [f"tardiness {size}" for size in _JOBS], _PLPS),
    "IV": Experiment("Table IV: car sequencing", _CARS, _PILPS),
    "V": Experiment("Table V: examination timetabling", [f"{size} 1" for size in _EXAMS], _PILPS),
    "VI": Experiment(
        "Table VI: car sequencing, more tables", [f"{size} 0.3" for size in _CARS], _AGAINST_ILP
    ),
    "VII": Experiment(
        "Table VII: examinations, more tables",
        [f"{size} 2" for size in ("exams 20 6", "exams 25 6", *_EXAMS)],
        _AGAINST_ILP,
    ),
    "fair": Experiment("Fair scheduling", [f"fair {size}" for size in ("3 4", "4 4", "4 5", "5 5")], _PILPS),
    "theorem7": Experiment(
        "Theorem 7",
        [f"theorem7 {n}" for n in (2, 3, 4, 5, 6, 8, 12, 16)],
        [_setup(kind, "gac") for kind in ("stock", "separate", "conjoined")],
        random=False,
    ),
}

LEGEND = (
    "Each cell gives mean backtracks / seconds (seconds in the LP solver); HiGHS's count is of nodes. "
    "`*`: an instance was not finished within the limit, at this size or a smaller one."
)

Cells = dict[str, list[list[Run]]]
"""Per setup, the runs on each member up to the first that it did not finish."""


def perform(runner: Runner, experiment: Experiment, seeds: Sequence[int], limit: float) -> Cells:
    """Run the experiment. A setup is dropped at its first unfinished instance."""
    cells: Cells = {}
    for setup in filter(installed, experiment.setups):
        cells[setup.name] = []
        for member in experiment.members:
            runner.stage = experiment.title.partition(":")[0]
            runs = []
            for seed in seeds if experiment.random else [0]:
                runs.append(runner.run(Instance(member, seed), setup, limit))
                if not runs[-1].finished:
                    break
            if not runs[-1].finished:
                break
            cells[setup.name].append(runs)
    return cells


def section(experiment: Experiment, cells: Cells) -> str:
    """Return the table, with a row per setup and a column per size."""
    rows = []
    for name, done in cells.items():
        kind, _, level = name.partition(" ")
        label = f"{kind}, {LEVELS[level]}".replace("*", r"\*") if level else "integer program, HiGHS"
        rows.append([label, *map(_cell, done), *["*"] * (len(experiment.members) - len(done))])
    return f"## {experiment.title}\n\n" + table(["", *(f"`{member}`" for member in experiment.members)], rows)


def _cell(runs: Sequence[Run]) -> str:
    count = statistics.fmean((run.nodes if run.backtracks is None else run.backtracks) or 0 for run in runs)
    cell = f"{count:.1f} / {figure(statistics.fmean(run.seconds for run in runs))}"
    if runs[0].lp_seconds is None:
        return cell
    return f"{cell} ({figure(statistics.fmean(run.lp_seconds or 0 for run in runs))})"
