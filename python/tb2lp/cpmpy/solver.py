"""tb2lp as a solver of CPMpy."""

from __future__ import annotations

import time
import warnings
from typing import Any, Unpack

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval, flatlist
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables

from tb2lp._version import __version__
from tb2lp.cpmpy.expressions import Translator
from tb2lp.options import OptionKeywords
from tb2lp.translation.judging import Outcome, Values
from tb2lp.translation.solving import Solving
from tb2lp.translation.terms import Term


class CPM_tb2lp(SolverInterface):  # type: ignore[misc]
    """Takes all of CPMpy's constraints but direct ones. More can be added after a search."""

    @staticmethod
    def supported() -> bool:
        """Return True: whoever can import this has tb2lp."""
        return True

    @staticmethod
    def version() -> str:
        """Return tb2lp's version."""
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise ValueError(f"tb2lp has no subsolver {subsolver!r}")
        self._translator = Translator()
        self._hint: dict[Term, int] = {}
        self.objective_: Any = None
        super().__init__(name="tb2lp", cpm_model=cpm_model)

    @property
    def native_model(self) -> object:
        """The program that has been stated so far. Its classes are no part of tb2lp's API."""
        return self._translator.program

    def solver_var(self, cpm_var: Any) -> Any:
        """Return what stands for a variable in `native_model`."""
        return self._translator.variable(cpm_var) if isinstance(cpm_var, _NumVarImpl) else cpm_var

    def add(self, cpm_expr: Any) -> CPM_tb2lp:
        """Add a constraint, or a nested list of them."""
        self._declare(get_variables(cpm_expr))
        for constraint in self.transform(cpm_expr):
            self._translator.require(constraint)
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """Set the objective, in place of any earlier one."""
        self._declare(expr.components()[1] if isinstance(expr, FloatSum) else get_variables(expr))
        if warning := self._translator.objective(expr, 1 if minimize else -1):
            warnings.warn(warning, stacklevel=3)
        self.objective_ = expr

    def has_objective(self) -> bool:
        """Return whether an objective is set."""
        return self.objective_ is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Have later searches start from these values, which may be partial or break constraints."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"a hint has {len(variables)} variables, but {len(values)} values")
        self._hint = {}
        for variable, value in zip(variables, values, strict=True):
            negated = isinstance(variable, NegBoolView)
            if value is not None:
                term = self._translator.variable(~variable if negated else variable)
                self._hint[term] = int(not value if negated else value)

    def solve(self, time_limit: float | None = None, display: Any = None, **options: Any) -> bool:
        """Search, and return whether there is a solution. `display` is shown or called for each better one.

        `options` are keywords of tb2lp's `Model.solve`, such as `workers`, `seed` and `verbose`. With
        `finite_domain=False`, the cost function network is searched alone.
        """
        return self._search(display, None, listing=False, time_limit=time_limit, **options).values is not None

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        **options: Any,
    ) -> int:
        """Show or call `display` for each solution, and return their number. The solver stays usable."""
        if self.has_objective():
            raise NotSupportedError("tb2lp does not list all optimal solutions; require the optimum instead")
        return self._search(display, solution_limit, listing=True, time_limit=time_limit, **options).solutions

    def _declare(self, variables: Any) -> None:
        for variable in variables:
            self.user_vars.add(variable)
            self._translator.variable(variable)

    def _search(
        self,
        display: Any,
        most: int | None,
        listing: bool,
        finite_domain: bool = True,
        **options: Unpack[OptionKeywords],
    ) -> Outcome:
        if (limit := options.get("time_limit")) is not None and limit <= 0:
            raise ValueError("Time limit must be positive")

        def found(outcome: Outcome) -> bool:
            if display is not None:
                self._assign(outcome.values)
                self.print_display(display)
            return outcome.solutions == most

        start = time.perf_counter()
        terms = [*map(self._translator.variable, self.user_vars)]
        outcome = Solving(
            self._translator.program,
            options,
            on_solution=found,
            distinct=terms if listing else None,
            hint=self._hint,
            finite_domain=finite_domain,
        ).run()
        self._assign(outcome.values)
        self.cpm_status = status = SolverStatus(self.name)
        status.solve_time = time.perf_counter() - start
        if outcome.values is None:
            status.exitstatus = ExitStatus.UNSATISFIABLE if outcome.complete else ExitStatus.UNKNOWN
        else:
            proved = outcome.complete and (listing or self.has_objective())
            status.exitstatus = ExitStatus.OPTIMAL if proved else ExitStatus.FEASIBLE
        if outcome.warning:
            warnings.warn(outcome.warning, stacklevel=3)
        return outcome

    def _assign(self, values: Values | None) -> None:
        for variable in self.user_vars:
            value = None if values is None else values[self._translator.variable(variable)]
            variable._value = bool(value) if value is not None and variable.is_bool() else value
        cost = None if values is None or self.objective_ is None else argval(self.objective_)
        self.objective_value_ = None if cost is None or cost % 1 else int(cost)
