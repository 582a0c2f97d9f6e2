"""Answers that do not come from tb2lp's core: enumeration, and highspy on a linear form."""

import itertools
import math

import highspy
import numpy as np


def tuples_of(variables):
    return itertools.product(*(variable.domain for variable in variables))


def enumerated_optimum(model):
    """Return the best cost that beats the model's bound, or None."""
    sign = -1 if model.maximize else 1
    best = min(sign * model.cost(values) for values in tuples_of(model.variables))
    return sign * best if best < (math.inf if model.bound is None else sign * model.bound) else None


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    return highs


def highs_optimum(highs):
    """Solve, and return the objective, or None if there is no solution."""
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


class Relaxation:
    """The LP of a form, to be minimised under changing unary costs."""

    def __init__(self, form):
        self.form = form
        self.highs = highs = quiet_highs()
        highs.setOptionValue("presolve", "off")
        self.columns = np.arange(len(form.costs), dtype=np.int32)
        highs.addVars(len(form.costs), np.zeros(len(form.costs)), np.array(form.uppers, dtype=float))
        highs.changeColsCost(len(form.costs), self.columns, np.array(form.costs, dtype=float))
        choices = [(form.count([variable], variable.domain).terms, 1, 1) for variable in form.scope]
        for terms, lower, upper in choices + form.rows:
            sides = -math.inf if lower is None else lower, math.inf if upper is None else upper
            highs.addRow(*sides, len(terms), list(terms), list(terms.values()))

    def minimum(self, unary_costs):
        """Return the minimum with `unary_costs` added; a value that they do not list is removed."""
        added = np.array([unary_costs[x].get(v, math.inf) for x in self.form.scope for v in x.domain], float)
        kept, count = added < math.inf, len(added)
        costs = np.array(self.form.costs[:count], dtype=float) + np.where(kept, added, 0)
        self.highs.changeColsBounds(count, self.columns[:count], np.zeros(count), kept.astype(float))
        self.highs.changeColsCost(count, self.columns[:count], costs)
        optimum = highs_optimum(self.highs)
        return math.inf if optimum is None else optimum + self.form.constant

    def at(self, values):
        """Return the minimum with the scope fixed to `values`."""
        return self.minimum({x: {value: 0} for x, value in zip(self.form.scope, values, strict=True)})
