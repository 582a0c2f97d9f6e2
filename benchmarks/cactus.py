"""The cactus plot: how many instances each solver proves within a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

from benchmarks.comparison import fastest
from benchmarks.runs import Run, by_instance
from benchmarks.solvers import OURS, PEERS, SETUPS

LABELS = {"ours": OURS.name, "stock": "stock Toulbar2", "highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}
FASTEST = "fastest peer per instance"


def curves(runs: Sequence[Run], race: bool) -> dict[str, list[float]]:
    """Return each solver's sorted times, in its better encoding. A race tells nothing about its losers."""
    times: dict[str, list[float]] = {}
    for group in by_instance(runs).values():
        best: dict[str, float] = {}
        for name, run in group.items():
            if run.finished and not (race and SETUPS[name] in PEERS):
                label = LABELS[SETUPS[name].solver]
                best[label] = min(run.seconds, best.get(label, math.inf))
        if (winner := fastest(group)) and winner.finished:
            best[FASTEST] = winner.seconds
        for label, seconds in best.items():
            times.setdefault(label, []).append(seconds)
    return {label: sorted(times[label]) for label in (*LABELS.values(), FASTEST) if label in times}


def draw(runs: Sequence[Run], race: bool, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    limit = max(run.limit for run in runs)
    for name, seconds in curves(runs, race).items():
        axes.step(
            [seconds[0], *seconds, limit],
            [*range(len(seconds) + 1), len(seconds)],
            where="post",
            label=name,
            linewidth=2.8 if name == OURS.name else 1.4,
            linestyle="--" if name == FASTEST else "-",
            color="black" if name == FASTEST else None,
        )
    axes.set(xscale="log", xlabel="seconds", ylabel=f"instances proved, of {len(by_instance(runs))}")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.locator_params(axis="y", integer=True)
    axes.grid(alpha=0.3)
    if axes.lines:
        axes.legend(loc="upper left")
    figure.savefig(path, dpi=150)
