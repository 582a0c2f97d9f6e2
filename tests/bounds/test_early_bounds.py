"""Bounds from the first-order method, against the LP's optimum by HiGHS."""

import math

import pytest

from benchmarks.families import build
from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tests.functions.oracles import Relaxation

AT_ONCE = {"highsFirstFromRows": 0, "firstOrderAfter": 0, "firstOrderShare": 100}


def bounds_before_the_root(model, *disable):
    disable = ["local-search", "presolve", "first-search", "cuts", *disable]
    result = model.solve(backtrack_limit=0, disable=disable, parameters=AT_ONCE)
    return sorted({moment.lower_bound for moment in result.history if moment.nodes == 0} - {None})


@pytest.mark.parametrize("member", ["workload 60", "tardiness 12 5 65"])
def test_bounds_come_while_the_first_lp_is_solved_and_stay_below_its_optimum(member):
    model = build(member)
    form = Problem(model, Options()).forms[0].form
    unary = {table.scope[0]: dict(enumerate(table.dense().tolist())) for table in model.tables}
    optimum = math.ceil(Relaxation(form).minimum(unary) - 1e-6)
    early, late = bounds_before_the_root(model), bounds_before_the_root(model, "early-bounds")
    assert early[-1] == late[-1] == optimum
    assert len(early) > len(late)
    assert early[-2] > 0.9 * optimum
