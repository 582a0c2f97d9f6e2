"""CP-SAT as CPMpy's solver "ortools". Its time and its limit do not cover CPMpy's translation."""

from __future__ import annotations

import math
import time
from pathlib import Path
from typing import Any

import cpmpy as cp
from cpmpy.solvers.solver_interface import ExitStatus

from benchmarks.instances import state
from benchmarks.rosters.wordings import CpmpyModel
from benchmarks.solvers import Search, Task, Unsupported
from benchmarks.solvers.cpsat import Watcher

_STATUSES = {
    ExitStatus.OPTIMAL: "optimal",
    ExitStatus.FEASIBLE: "feasible",
    ExitStatus.UNSATISFIABLE: "infeasible",
}


def prepare(task: Task, scratch: Path) -> Search:
    stated = state(task.instance, task.data)
    if not isinstance(stated, CpmpyModel):
        raise Unsupported("it takes only a model of CPMpy")
    start, solver, watcher = time.perf_counter(), cp.SolverLookup.get("ortools", stated.model), Watcher()
    note = f"translated in {time.perf_counter() - start:.1f} s"

    def run() -> None:
        solver.solve(time_limit=task.limit, solution_callback=watcher, **task.setup.options)

    def outcome() -> dict[str, Any]:
        status, cost = _STATUSES.get(solver.status().exitstatus, "unknown"), solver.objective_value()
        values = {name: variable.value() for name, variable in stated.variables.items()}
        return {
            "status": status,
            "cost": cost,
            "bound": None
            if status == "infeasible"
            else math.ceil(solver.ort_solver.best_objective_bound - 1e-4),
            "backtracks": solver.ort_solver.num_conflicts,
            "values": None if cost is None else values,
            "trace": watcher.trace,
            "note": note,
        }

    return Search(run, outcome)
