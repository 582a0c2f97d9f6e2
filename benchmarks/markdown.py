"""Tables and figures as the reports print them."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence

from benchmarks.runs import Run


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def figure(number: float | None) -> str:
    """Return three significant digits, or all those before the point; a dash for nothing."""
    if number is None:
        return "-"
    return f"{number:.{max(0, 2 - math.floor(math.log10(number))) if number > 0 else 0}f}"


def mean(numbers: Iterable[float]) -> float | None:
    """Return the geometric mean, or None of no numbers."""
    listed = list(numbers)
    return statistics.geometric_mean(listed) if listed else None


def times(runs: Sequence[Run]) -> str:
    """Return the mean seconds and, in brackets, how many of the runs finished."""
    if not runs:
        return "-"
    return f"{figure(mean(run.time for run in runs))} ({sum(run.finished for run in runs)}/{len(runs)})"


def peak(runs: Iterable[Run]) -> str:
    return figure(max((run.megabytes for run in runs if run.megabytes), default=None))


def standing(run: Run) -> str:
    """Return cost / bound (seconds), or a proven optimum in bold."""
    if run.status in ("unsupported", "error", "infeasible"):
        return run.status
    if run.proved:
        return f"**{run.cost}** ({figure(run.seconds)})"
    cost, bound = ("-" if number is None else number for number in (run.cost, run.bound))
    return f"{cost} / {bound} ({figure(run.seconds)})"
