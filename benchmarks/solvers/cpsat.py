"""CP-SAT on the integer program. Its time covers `CpSolver.solve` alone.

With the option `cells`, tables of two variables or more get a Boolean per non-zero cell in place of
Koster's encoding. With the option `workers`, it runs its own portfolio on so many threads, takes the tables
by cells, and tells of each solution.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.solvers import Search, Task, Unsupported, chosen, judge
from tb2lp import Table
from tb2lp.formats.mip.program import IntegerProgram, integer_program
from tb2lp.tables import FORBIDDEN


class Watcher(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.trace: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.trace.append((round(self.wall_time, 3), self.objective_value))


def prepare(task: Task, scratch: Path) -> Search:
    model = task.model()
    rest, by_cells = copy.copy(model), []
    workers = task.setup.options.get("workers")
    if workers or task.setup.options.get("cells"):
        rest.tables = [table for table in model.tables if len(table.scope) < 2]
        by_cells = [table for table in model.tables if len(table.scope) >= 2]
        if not (by_cells or workers):
            raise Unsupported("without tables the two encodings are one")
    program = integer_program(rest)
    problem, columns = _translate(program, by_cells)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers or 1
    if not workers:
        solver.parameters.linearization_level = 2
    watcher = Watcher()
    solver.parameters.max_time_in_seconds = task.limit

    def outcome() -> dict[str, Any]:
        status = solver.response_proto.status
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        positions = chosen(model, program, lambda at: solver.value(columns[at])) if found else None
        proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return judge(model, proved, positions, solver.best_objective_bound) | {
            "backtracks": solver.num_conflicts,
            "trace": watcher.trace,
        }

    return Search(lambda: solver.solve(problem, watcher if workers else None), outcome)


def _translate(program: IntegerProgram, by_cells: Sequence[Table]) -> tuple[Any, list[Any]]:
    problem = cp_model.CpModel()
    columns = [problem.new_int_var(0, upper, "") for upper in program.uppers]
    for terms, lower, upper in program.rows:
        problem.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum([columns[column] for column in terms], list(terms.values())),
            cp_model.INT_MIN if lower is None else lower,
            cp_model.INT_MAX if upper is None else upper,
        )
    costs, offset = list(program.costs), program.offset
    for table in by_cells:
        cells = table.dense()
        least = int(cells.min())
        offset += least
        for cell in np.argwhere(cells > least).tolist():
            clause = [
                ~columns[program.first_columns[variable.index] + position]
                for variable, position in zip(table.scope, cell, strict=True)
            ]
            if (cost := int(cells[*cell])) != FORBIDDEN:
                columns.append(problem.new_bool_var(""))
                costs.append(cost - least)
                clause.append(columns[-1])
            problem.add_bool_or(clause)
    problem.minimize(cp_model.LinearExpr.weighted_sum(columns, costs) + offset)
    return problem, columns
