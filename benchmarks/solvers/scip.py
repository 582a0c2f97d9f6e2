"""SCIP on the integer program. Its time covers `Model.optimize` alone."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pyscipopt

from benchmarks.solvers import Search, Task, chosen, judge
from tb2lp.formats.mip.program import integer_program


def prepare(task: Task, scratch: Path) -> Search:
    model = task.model()
    program = integer_program(model)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/time": task.limit, "limits/gap": 0.0, "lp/threads": 1})
    columns = [
        scip.addVar(vtype="C" if not integer else "B" if upper == 1 else "I", ub=upper, obj=cost)
        for cost, upper, integer in zip(program.costs, program.uppers, program.integer, strict=True)
    ]
    scip.addObjoffset(program.offset)
    scip.setObjIntegral()  # Its continuous columns hide that from it.
    for terms, lower, upper in program.rows:
        total = pyscipopt.quicksum(coefficient * columns[column] for column, coefficient in terms.items())
        scip.addCons(pyscipopt.ExprCons(total, lhs=lower, rhs=upper))

    def outcome() -> dict[str, Any]:
        proved = scip.getStatus() in ("optimal", "infeasible")
        positions = chosen(model, program, lambda at: scip.getVal(columns[at])) if scip.getNSols() else None
        return judge(model, proved, positions, scip.getDualbound()) | {"nodes": scip.getNTotalNodes()}

    return Search(scip.optimize, outcome)
