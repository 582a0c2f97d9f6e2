"""The child process of `direct`: Toulbar2 as its own command would run it.

Toulbar2 prints its usual lines. What the parent must know exactly goes on lines that start with `MARK`.
"""

from __future__ import annotations

import ctypes
import errno
import json
import math
import os
import pickle
import re
import signal
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from tb2lp import limits
from tb2lp.toulbar2.direct import DUMP, MARK, SOLUTIONS, Job
from tb2lp.toulbar2.library import pytb2
from tb2lp.toulbar2.settings import apply_settings, exported, safeguards

_PR_SET_PDEATHSIG = 1


class _Scale:
    """Converts between the costs of the file that was read and Toulbar2's non-negative integers."""

    def __init__(self, option: Any, wcsp: Any) -> None:
        # Toulbar2 reports a probabilistic model's cost as the integer that it holds.
        self._shift = int(wcsp.getNegativeLb())
        self._offset = 0 if option.bayesian else self._shift
        multiplier = Fraction(exported("costMultiplier", ctypes.c_longdouble).value)
        self._factor: Fraction = 10**option.decimalPoint * multiplier
        self._fixed_digits = bool(option.decimalPoint)
        self.maximize = multiplier < 0

    def units(self, cost: Decimal) -> Fraction:
        return Fraction(cost) * self._factor + self._offset

    def estimate(self, cost: float) -> tuple[int, int]:
        """Return the integer behind a cost that the bindings gave as a float, and how far off it may be."""
        units = round(Fraction(cost) * self._factor)
        return units + self._shift, abs(units) >> 50

    def text(self, units: int | None) -> str | None:
        if units is None:
            return None
        exact = Decimal(units - self._offset) * self._factor.denominator / self._factor.numerator + 0
        digits = round(math.log10(abs(self._factor)))
        return f"{exact:.{digits}f}" if self._fixed_digits else f"{exact:f}"


def _tell(**facts: object) -> None:
    ctypes.CDLL(None).fflush(None)
    print(MARK + json.dumps(facts), flush=True)


def _run(job: Job) -> None:
    option = pytb2.option
    _tell(stage="options")
    pytb2.init()
    apply_settings(job.settings)
    for name, value in job.options.items():
        setattr(option, name, value)
    if job.write_form:
        option.writeSolution(str(job.write_form))
        option.writeSolution(SOLUTIONS)
    if job.dump_form in (2, 4, -2, -4):
        option.dumpWCSP, option.dumpOriginalAfterPreprocessing = abs(job.dump_form), job.dump_form < 0
        option.problemsaved_filename = DUMP
    option.cfn = job.problems[0].endswith(".cfn")
    pytb2.check()
    solver = pytb2.Solver()

    facts: dict[str, Any] = dict.fromkeys(("cost", "bound", "root")) | {"nodes": 0, "backtracks": 0}
    try:
        _tell(stage="reading")
        for problem in job.problems:
            solver.read(problem)
        if re.search(
            b"EOF reached|index too large|after reading all the clauses",
            os.pread(sys.stderr.fileno(), 1 << 16, 0),
        ):
            raise RuntimeError  # The reader only warns of these, and solves the part that it has.
        scale = _Scale(option, solver.wcsp)
        _tell(stage="searching", maximize=scale.maximize)
        # Toulbar2 does not tell the arity.
        binary = (
            solver.wcsp.numberOfConnectedConstraints() == solver.wcsp.numberOfConnectedBinaryConstraints()
        )
        for name, value in safeguards(job.settings, arity=2 if binary else 4).items():
            setattr(option, name, value)
        _narrow(job, solver, scale, option)
        if abs(job.dump_form) in (1, 3):
            solver.dump_wcsp(DUMP, True, 1 if abs(job.dump_form) == 1 else 2)
        facts["status"] = "unknown"
        if abs(job.dump_form) not in (1, 3) and not job.evaluate_only:
            solver.timer(0)  # From here on SIGINT ends the search in good order.
            solver.solve()
            facts |= _outcome(solver, scale, option)
    except pytb2.Contradiction:
        print("No solution found by initial propagation!", flush=True)
        facts["status"] = "infeasible"
    if job.write_form:
        try:
            _close_solutions(option)
        except OSError as error:
            facts["unsaved"] = error.errno
    _tell(**facts)


def _narrow(job: Job, solver: Any, scale: _Scale, option: Any) -> None:
    """Apply the upper bound, the restrictions and the first solution."""
    wcsp = solver.wcsp
    if job.upper_bound is not None:
        units = math.ceil(scale.units(job.upper_bound)) + option.deltaUb
        wcsp.updateUb(min(max(units, 0), limits.MAX_COST))
        wcsp.enforceUb()
    for name, sign, value in job.restrictions:
        if name.isdecimal() and int(name) >= wcsp.numberOfVariables():
            raise ValueError(f"{name}{sign}{value}: the model has no variable {name}")
        observed = option.bayesian and sign == "=" and (name + value).isdecimal()
        if observed and int(value) >= wcsp.getDomainInitSize(int(name)):
            raise ValueError(f"{name}={value}: the variable has no such value")
    if job.restrictions:
        solver.parse_solution("".join(f",{''.join(item)}" for item in job.restrictions), True)
    if job.start_file is not None:
        solver.read_solution(job.start_file, not job.start_as_bound)


def _outcome(solver: Any, scale: _Scale, option: Any) -> dict[str, Any]:
    wcsp = solver.wcsp
    counts = {"nodes": solver.getNbNodes(), "backtracks": solver.getNbBacktracks()}
    cost, solution = solver.solutionCost(), solver.solution()
    complete = not option.limited and option.btdSubTree < 0
    if cost < limits.MAX_COST and (option.allSolutions or option.divNbSol > 1):
        # The last solution need not be the best. Listed costs are floats, exact while they are small.
        best, values = (max if scale.maximize else min)(solver.solutions(), default=(None, None))
        if best is not None and not scale.estimate(best)[1]:
            cost, solution = scale.estimate(best)[0], values
        else:
            complete = False
    if cost >= limits.MAX_COST:
        cost = None
        if complete and not (option.allSolutions and option.btdMode):
            return counts | {"status": "infeasible"}

    proven, error = scale.estimate(solver.getDDualBound())
    root = wcsp.getLb()
    bound = cost if complete and cost is not None else max(root, proven - error)
    if cost is not None:
        # A gap lets Toulbar2 prune whatever is not better by that much.
        root, bound = (max(min(units, cost - option.deltaUb), 0) for units in (root, bound))
    status = "unknown" if cost is None else "optimal" if bound == cost else "feasible"
    shown = [value for at, value in enumerate(solution) if not wcsp.getName(at).startswith("#")]
    texts = {"cost": scale.text(cost), "bound": scale.text(bound), "root": scale.text(root)}
    return counts | texts | {"status": status, "solution": shown}


def _close_solutions(option: Any) -> None:
    """Close the file, and cut off what a longer solution left behind the last one."""
    libc, file = ctypes.CDLL(None, use_errno=True), exported("solutionFile", ctypes.c_void_p)
    libc.ftell.restype = ctypes.c_long
    if libc.fflush(file) or libc.ferror(file):
        raise OSError(ctypes.get_errno() or errno.EIO, SOLUTIONS)
    end = libc.ftell(file)
    option.closeSolution()
    os.truncate(SOLUTIONS, end)


def _main(folder: str) -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # The parent gets it too, and passes it on as SIGINT.
    os.chdir(folder)
    try:
        _run(pickle.loads(Path("job").read_bytes()))
    except Exception as error:
        # Toulbar2 has printed its reason before it throws; its exceptions say little.
        print(error if not isinstance(error, RuntimeError) else "", file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)  # Taking a large problem apart would only cost time.


if __name__ == "__main__":
    _main(sys.argv[1])
