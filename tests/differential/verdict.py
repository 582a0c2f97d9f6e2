"""Compares what a solve did with the reference."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import tb2lp
from tests.differential.references import sign_of


class Complaint(NamedTuple):
    """A disagreement. Shrinking keeps its `kind`."""

    kind: str
    detail: str


def judge(case, truth, outcome, stopped=False):
    """Return the first complaint about `outcome`, which is a result, an exception or itself a complaint.

    A search that was `stopped` by force needs no other reason for ending early.
    """
    if isinstance(outcome, Complaint):
        return outcome
    if isinstance(outcome, tb2lp.LimitError) and case.refusable:
        return None
    if isinstance(outcome, Exception):
        return Complaint(type(outcome).__name__, str(outcome))
    audit = _Audit(case, truth, outcome)
    checks = (audit.solution, audit.status, audit.bounds, audit.history, audit.stop, audit.enumeration)
    for check in checks:
        if stopped and check == audit.stop:
            continue
        for detail in check():
            return Complaint(check.__name__, f"{detail}; {audit}")
    return None


class _Audit:
    """Each check yields what is wrong. Objectives are compared as losses, which are minimised."""

    def __init__(self, case, truth, result):
        self.fixed = case.model.partial_positions(case.options.get("fixed", {}))
        truth = truth.fixing(self.fixed) if self.fixed else truth
        self.model, self.options, self.truth, self.result = case.model, case.options, truth, result
        self.limit = min(self.loss(self.model.bound), self.loss(self.options.get("upper_bound")))
        self.optimum = truth.least if truth.least < self.limit else math.inf
        self.cost = self.loss(result.cost)

    def __str__(self):
        result, optimum = self.result, sign_of(self.model) * self.optimum
        return (
            f"{result.status}, cost {result.cost}, bound {result.lower_bound}, but the optimum is {optimum}"
        )

    def loss(self, objective):
        if objective is None:
            return math.inf
        return sign_of(self.model) * (objective if isinstance(objective, float) else Fraction(objective))

    def solution(self):
        for found in (self.result, *self.result.solutions):
            if (found.solution is None) != (found.cost is None):
                yield "a cost and a solution must come together"
            elif found.solution is not None:
                if self.model.positions(found.values) != list(found.solution):
                    yield "the values and the indices differ"
                if any(found.solution[variable.index] != at for variable, at in self.fixed.items()):
                    yield f"{found.solution} changes a fixed value"
                if not self.loss(found.cost) == self.loss(self.model.cost_at(found.solution)) < self.limit:
                    yield f"{found.solution} does not cost {found.cost}, or does not beat the bound"
        if "initial_solution" in self.options:
            given = self.model.partial_positions(self.options["initial_solution"]) | self.fixed
            initial = self.loss(self.model.cost_at([given[one] for one in self.model.variables]))
            if initial < min(self.cost, self.limit):
                yield "the initial solution was better"

    def status(self):
        status = self.result.status
        if (status in ("optimal", "feasible")) != (self.cost < math.inf):
            yield "the status does not match the solution"
        if status in ("optimal", "infeasible") and self.cost != self.optimum:
            yield "a false proof"
        if status == "optimal" and self.result.lower_bound != self.result.cost:
            yield "optimal with a gap"
        if self.cost < self.optimum:
            yield "better than the reference"

    def bounds(self):
        result = self.result
        unposted = result.status in ("unknown", "feasible") and result.lower_bound is None
        reported = [] if unposted else [("final", result.lower_bound)]
        reported += [("history", moment.lower_bound) for moment in result.history]
        if result.root_lower_bound is not None:
            reported.append(("root", result.root_lower_bound))
        for name, bound in reported:
            if self.loss(bound) > self.optimum:
                yield f"the {name} bound {bound} passes the optimum"

    def history(self):
        for earlier, later in pairwise(self.result.history):
            if self.loss(later.cost) > self.loss(earlier.cost):
                yield "the cost got worse"
            if self.loss(later.lower_bound) < self.loss(earlier.lower_bound):
                yield "the bound got worse"

    def stop(self):
        options, result = self.options, self.result
        settings = options.get("toulbar2", {})
        gap = options.get("absolute_gap", 0)
        if result.cost is not None:
            gap = max(gap, Fraction(options.get("relative_gap", 0)) * abs(self.cost))
        justified = {
            None: result.status in ("optimal", "infeasible"),
            "gap": result.cost is not None and self.cost - self.loss(result.lower_bound) <= gap,
            "backtracks": result.stats.backtracks >= options.get("backtrack_limit", math.inf),
            "solutions": len(result.solutions) == options.get("all_solutions"),
            "incomplete": settings.get("lds", 0) < 0
            or settings.get("searchMethod")
            or settings.get("btdMode") == 3,
        }
        if not justified.get(result.stopped_by):
            yield f"nothing justifies stopped_by={result.stopped_by!r}"

    def enumeration(self):
        if "all_solutions" not in self.options:
            return
        found = [one.solution for one in self.result.solutions]
        wanted = self.truth.solutions_below(self.limit)
        if not len(found) == len(set(found)) == self.result.solution_count:
            yield f"{len(found)} listed, {len(set(found))} distinct, {self.result.solution_count} counted"
        if self.result.stopped_by is None and self.result.status != "unknown" and set(found) != wanted:
            yield f"{len(found)} solutions of {len(wanted)}"
