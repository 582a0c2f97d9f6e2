"""tb2lp. Its time covers all of `Model.solve`, from linear forms to the checked result, and any reading."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path
from typing import Any

import tb2lp
import tb2lp.formats.cfn.reader  # `read` would import both readers within the timed call.
import tb2lp.formats.wcsp.reader
from benchmarks.solvers import Search, Task


def prepare(task: Task, scratch: Path) -> Search:
    model = None if task.file else task.model()
    results: list[tb2lp.Result] = []

    def run() -> None:
        solved = model or tb2lp.read(task.instance.member)
        results.append(solved.solve(time_limit=task.limit, **task.setup.options))

    def outcome() -> dict[str, Any]:
        (result,) = results
        return {
            "status": result.status,
            "cost": _plain(result.cost),
            "bound": _plain(result.lower_bound),
            "backtracks": result.stats.backtracks,
            "nodes": result.stats.nodes,
            "lp_seconds": result.stats.lp_seconds,
            "values": result.values,
            "trace": _trace(result),
        }

    return Search(run, outcome)


def _trace(result: tb2lp.Result) -> list[tuple[float, float]]:
    firsts = {moment.cost: moment.seconds for moment in reversed(result.history)}
    return [
        (round(seconds, 3), float(cost)) for cost, seconds in reversed(firsts.items()) if cost is not None
    ]


def _plain(number: int | Decimal | None) -> float | None:
    return float(number) if isinstance(number, Decimal) else number
