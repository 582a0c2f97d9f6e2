"""The cactus plot: how many instances each solver proves within a time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from benchmarks.comparison import fastest
from benchmarks.runs import Run, by_instance
from benchmarks.solvers import OURS, STOCK

FASTEST = "fastest peer per instance"


def curves(runs: Sequence[Run], race: bool) -> dict[str, list[float]]:
    """Return each solver's sorted times. A race tells nothing about the peers that lost it."""
    shown = [run for run in runs if not race or run.setup in (OURS.name, STOCK.name)]
    named = {run.setup: [other for other in shown if other.setup == run.setup] for run in shown}
    if best := [run for group in by_instance(runs).values() if (run := fastest(group))]:
        named[FASTEST] = best
    return {name: sorted(run.seconds for run in group if run.finished) for name, group in named.items()}


def draw(runs: Sequence[Run], race: bool, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    limit = max(run.limit for run in runs)
    for name, seconds in curves(runs, race).items():
        if seconds:
            axes.step(
                [seconds[0], *seconds, limit],
                [*range(len(seconds) + 1), len(seconds)],
                where="post",
                label="stock Toulbar2" if name == STOCK.name else name,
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
