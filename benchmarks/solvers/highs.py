"""HiGHS on the integer program. Its time covers `Highs.run` alone."""

from __future__ import annotations

import itertools
import math
from pathlib import Path
from typing import Any

import highspy

from benchmarks.solvers import Search, Task, chosen, judge
from tb2lp.formats.mip.program import IntegerProgram, integer_program


def prepare(task: Task, scratch: Path) -> Search:
    model = task.model()
    program = integer_program(model)
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": float(task.limit)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_translate(program))
    trace: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution += lambda event: trace.append(
        (round(event.data_out.running_time, 3), round(event.data_out.objective_function_value))
    )

    def outcome() -> dict[str, Any]:
        info, statuses = highs.getInfo(), highspy.HighsModelStatus
        proved = highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        positions = chosen(model, program, highs.getSolution().col_value.__getitem__) if found else None
        return judge(model, proved, positions, info.mip_dual_bound) | {
            "nodes": info.mip_node_count,
            "trace": trace,
        }

    return Search(highs.run, outcome)


def _translate(program: IntegerProgram) -> Any:
    lp, kinds = highspy.HighsLp(), highspy.HighsVarType
    lp.num_col_, lp.num_row_ = len(program.costs), len(program.rows)
    lp.offset_, lp.col_cost_ = program.offset, program.costs
    lp.col_lower_, lp.col_upper_ = [0] * len(program.uppers), program.uppers
    lp.integrality_ = [kinds.kInteger if integer else kinds.kContinuous for integer in program.integer]
    lp.row_lower_ = [-math.inf if row.lower is None else row.lower for row in program.rows]
    lp.row_upper_ = [math.inf if row.upper is None else row.upper for row in program.rows]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = [0, *itertools.accumulate(len(row.terms) for row in program.rows)]
    matrix.index_ = [column for row in program.rows for column in row.terms]
    matrix.value_ = [coefficient for row in program.rows for coefficient in row.terms.values()]
    return lp
