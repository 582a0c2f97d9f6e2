"""tb2lp as a solver of CPMpy."""

from __future__ import annotations

import time
import warnings
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Unpack

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.normalize import toplevel_list

from tb2lp._version import __version__
from tb2lp.cpmpy.expressions import Translator
from tb2lp.cpmpy.hints import hinted
from tb2lp.cpmpy.walking import keep_readable, leaves
from tb2lp.options import OptionKeywords
from tb2lp.translation.assuming import Assuming, Assumption
from tb2lp.translation.judging import Outcome
from tb2lp.translation.solving import Solving
from tb2lp.translation.terms import Term
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import stoppable


class CPM_tb2lp(SolverInterface):  # type: ignore[misc]
    """Takes all of CPMpy's constraints but direct ones. More can be added after a search.

    The model that it is made with is translated when that is first needed, so that a time limit covers it.
    """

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
        self._assuming = Assuming(self._translator.program)
        self._core: list[Any] | None = None
        self._hint: dict[Term, int] = {}
        self._waiting: deque[Any] = deque()
        self._is_objective_waiting = False
        self._sign = 1
        self.objective_: Any = None
        super().__init__(name="tb2lp")
        if cpm_model is not None:
            self._waiting += toplevel_list(cpm_model.constraints, merge_and=False)
            self.objective_, self._sign = cpm_model.objective_, 1 if cpm_model.objective_is_min else -1
            self._is_objective_waiting = self.has_objective()

    @property
    def user_vars(self) -> set[Any]:
        """The variables of the constraints and of the objective."""
        self._catch_up()
        return set(self._translator.variables)

    @user_vars.setter
    def user_vars(self, variables: Any) -> None:
        self._translator.variables[:] = variables

    @property
    def native_model(self) -> object:
        """The program that has been stated so far. Its classes are no part of tb2lp's API."""
        self._catch_up()
        return self._translator.program

    def solver_var(self, cpm_var: Any) -> Any:
        """Return what stands for a variable in `native_model`."""
        return self._translator.variable(cpm_var) if isinstance(cpm_var, _NumVarImpl) else cpm_var

    @collector_paused()
    def add(self, cpm_expr: Any) -> CPM_tb2lp:
        """Add a constraint, or a nested list of them."""
        self._catch_up()
        self._assuming.forget()
        for constraint in toplevel_list(cpm_expr, merge_and=False):
            self._translator.require(constraint)
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """Set the objective, in place of any earlier one."""
        self._catch_up()
        self._state_objective(expr, 1 if minimize else -1)

    def has_objective(self) -> bool:
        """Return whether an objective is set."""
        return self.objective_ is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Have later searches start from these values, which may be partial or break constraints."""
        self._catch_up()
        self._hint = {self._translator.variable(one): value for one, value in hinted(cpm_vars, vals)}

    def solve(
        self,
        time_limit: float | None = None,
        display: Any = None,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> bool:
        """Search, and return whether there is a solution. `display` is shown or called for each better one.

        `assumptions` are Boolean variables or their negations, which hold in this search alone.
        `options` are keywords of tb2lp's `Model.solve`, such as `workers`, `seed` and `verbose`. With
        `finite_domain=False`, the cost function network is searched alone.
        """
        outcome = self._search(display, None, False, assumptions, time_limit=time_limit, **options)
        return outcome.values is not None

    def get_core(self) -> list[Any]:
        """Return some assumptions of the last search that cannot all hold. They need not be minimal."""
        if self._core is None:
            raise AssertionError("get_core() needs a solve(assumptions=[...]) that has proved unsatisfiable")
        return [*self._core]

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

    @collector_paused()
    def _catch_up(self) -> None:
        while self._waiting:
            self._translator.require(self._waiting[0])
            self._waiting.popleft()
        if self._is_objective_waiting:
            self._state_objective(self.objective_, self._sign)

    def _state_objective(self, expr: Any, sign: int) -> None:
        self._assuming.forget()
        warning = self._translator.objective(expr, sign)
        keep_readable(expr)
        self.objective_, self._sign, self._is_objective_waiting = expr, sign, False
        if warning:
            warnings.warn(warning, stacklevel=4)

    def _search(
        self,
        display: Any,
        most: int | None,
        listing: bool,
        assumptions: Iterable[Any] | None = None,
        finite_domain: bool = True,
        **options: Unpack[OptionKeywords],
    ) -> Outcome:
        if (limit := options.get("time_limit")) is not None and limit <= 0:
            raise ValueError("Time limit must be positive")

        def found(outcome: Outcome) -> bool:
            if display is not None:
                self._assign(outcome)
                self.print_display(display)
            return outcome.solutions == most

        def catch_up() -> None:
            self._catch_up()
            if listing:
                terms.extend(map(self._translator.variable, self._translator.variables))

        def assume() -> list[Assumption]:
            catch_up()
            return [*map(self._assumption, stoppable(assumed))]

        start, self._core = time.perf_counter(), None
        assumed = [] if assumptions is None else _literals(assumptions)
        terms: list[Term] = []
        how: dict[str, Any] = {
            "on_solution": found,
            "distinct": terms if listing else None,
            "hint": self._hint,
            "finite_domain": finite_domain,
        }
        solving = Solving(self._translator.program, options, **how)
        self._assuming.outcome = solving.outcome  # Stands unless a search under assumptions begins.
        with suppress(KeyboardInterrupt):
            if assumptions is None:
                solving.run(catch_up)
            else:
                self._assuming.run(assume, options, **how)
        while True:
            with suppress(KeyboardInterrupt):  # The search is over, and its result is not to be lost.
                outcome = self._assuming.outcome
                self._report(outcome, listing, time.perf_counter() - start)
                if outcome.values is not None:
                    for one in assumed:  # Also those that no constraint has.
                        negated = isinstance(one, NegBoolView)
                        (one._bv if negated else one)._value = not negated
                elif assumptions is not None and outcome.complete:
                    core = set(self._assuming.core)
                    self._core = [one for one in assumed if self._assumption(one) in core]
                break
        if outcome.warning:
            warnings.warn(outcome.warning, stacklevel=3)
        return outcome

    def _assumption(self, literal: Any) -> Assumption:
        negated = isinstance(literal, NegBoolView)
        return self._translator.variable(literal._bv if negated else literal), int(not negated)

    def _report(self, outcome: Outcome, listing: bool, seconds: float) -> None:
        self._assign(outcome)
        self.cpm_status = status = SolverStatus(self.name)
        status.solve_time = seconds
        if outcome.values is None:
            status.exitstatus = ExitStatus.UNSATISFIABLE if outcome.complete else ExitStatus.UNKNOWN
        else:
            proved = outcome.complete and (listing or self.has_objective())
            status.exitstatus = ExitStatus.OPTIMAL if proved else ExitStatus.FEASIBLE

    def _assign(self, outcome: Outcome) -> None:
        values, cost = outcome.values, outcome.cost
        for variable in self._translator.variables:
            value = None if values is None else values[self._translator.variable(variable)]
            variable._value = bool(value) if value is not None and variable.is_bool() else value
        if cost is None or self.objective_ is None:
            self.objective_value_ = None
        elif isinstance(self.objective_, FloatSum):
            self.objective_value_ = None if (total := self.objective_.value()) % 1 else int(total)
        else:
            self.objective_value_ = self._sign * cost


def _literals(assumptions: Iterable[Any]) -> list[Any]:
    """Return each of them once."""
    found = leaves([assumptions] if isinstance(assumptions, _NumVarImpl) else assumptions)
    for one in found:
        if not isinstance(one, _BoolVarImpl):
            raise TypeError(f"an assumption is a Boolean variable or its negation, not {one!r}")
    return [*{one.name: one for one in found}.values()]
