"""What a FlatZinc solver prints: solutions, how the search ended, and statistics."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from decimal import Decimal

from tb2lp.minizinc.assembly import FlatModel
from tb2lp.rendering.layout import counted
from tb2lp.rendering.live import status_line
from tb2lp.result import Progress
from tb2lp.translation.judging import Outcome, Values


class Printer:
    """Holds the latest solution until it is to be printed. Any thread may call it."""

    def __init__(self, model: FlatModel, write: Callable[[str], None]) -> None:
        self._model, self._write = model, write
        self._held: Values | None = None
        self._lock = threading.Lock()

    def hold(self, values: Values | None) -> None:
        """Keep a solution in place of any earlier one."""
        with self._lock:
            self._held = values

    def flush(self) -> None:
        """Print the solution that is held, if there is one."""
        with self._lock:
            if self._held is not None:
                self._write(_solution_text(self._model, self._held))
                self._held = None


class Log:
    """Tells any `say` of the progress, at most once a second. `elapsed` gives the seconds so far."""

    def __init__(
        self, model: FlatModel, say: Callable[[str], None] | None, elapsed: Callable[[], float]
    ) -> None:
        self._model, self._say, self._elapsed = model, say or (lambda _: None), elapsed
        self._next = elapsed() + 1
        sizes = len(model.program.unknowns), len(model.program.requirements)
        self._say(
            f"{elapsed():.1f} s | read {counted(sizes[0], 'variable')} and {counted(sizes[1], 'constraint')}"
        )

    def progress(self, now: Progress) -> None:
        """Take the state of the search."""
        if self._elapsed() >= self._next:
            self._next = self._elapsed() + 1
            self._line(now.cost, now.lower_bound, now.nodes)

    def end(self, outcome: Outcome) -> None:
        """Take its last state."""
        self._line(outcome.cost, None if outcome.bound == -math.inf else outcome.bound, outcome.stats.nodes)

    def _line(self, cost: int | Decimal | None, bound: int | Decimal | None, nodes: int) -> None:
        aimless = self._model.program.objective is None
        cost, bound = (
            None if one is None or aimless else Decimal(repr(self._model.objective(int(one))))
            for one in (cost, bound)
        )
        self._say(status_line(self._elapsed(), cost, bound, nodes))


def _solution_text(model: FlatModel, values: Values) -> str:
    lines = []
    for name, terms, boolean, axes, numbers in model.outputs:
        if numbers is not None:
            shown = ", ".join(repr(float(number.at(values[number.term]))) for number in numbers)
        else:
            shown = ", ".join(
                ("false", "true")[values[term]] if boolean else str(values[term]) for term in terms
            )
        if axes is not None:
            shown = f"array{len(axes)}d({''.join(f'{first}..{last}, ' for first, last in axes)}[{shown}])"
        lines.append(f"{name} = {shown};\n")
    return "".join([*lines, "----------\n"])


def ending(outcome: Outcome, *, exhaustive: bool) -> str:
    """Return the last line, if there is one. An `exhaustive` search was to find all solutions or the best."""
    if outcome.values is None:
        return "=====UNSATISFIABLE=====\n" if outcome.complete else "=====UNKNOWN=====\n"
    return "==========\n" if outcome.complete and exhaustive else ""


def statistics_text(model: FlatModel, outcome: Outcome, seconds: float) -> str:
    """Return the statistics of a run that took so many `seconds`, under MiniZinc's names."""
    stats = outcome.stats
    figures: dict[str, float] = {
        "nSolutions": outcome.solutions,
        "variables": outcome.variables,
        "propagators": outcome.functions,
        "nodes": stats.nodes,
        "failures": stats.backtracks,
        "lpSolves": stats.lp_solves,
        "initTime": round(seconds - stats.seconds, 3),
        "solveTime": round(stats.seconds, 3),
    }
    if model.program.objective is not None:
        if outcome.cost is not None:
            figures["objective"] = model.objective(outcome.cost)
        if outcome.bound > -math.inf:
            figures["objectiveBound"] = model.objective(outcome.bound)
    return "".join(
        [*(f"%%%mzn-stat: {name}={value}\n" for name, value in figures.items()), "%%%mzn-stat-end\n"]
    )
