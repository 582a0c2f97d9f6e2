"""The dual simplex loop: its two factorisations, and costs of very different sizes."""

import math

import pytest

import tb2lp
from benchmarks.families import build

MEMBERS = ("cars 14", "cars 12 0.3", "exams 20 8 2", "workload 12", "tardiness 6 5 35")


@pytest.mark.parametrize("member", MEMBERS)
@pytest.mark.parametrize("refactor", [0.1, 50])
@pytest.mark.parametrize("kernel", [0, 8, 1000])
def test_every_factorisation_reaches_the_optimum_of_highs_without_its_help(member, refactor, kernel):
    reference = build(member, 3).solve(disable=["fast-resolve"])
    result = build(member, 3).solve(parameters={"smallKernelMost": kernel, "refactorRatio": refactor})
    assert (result.status, result.cost) == ("optimal", reference.cost)
    assert result.stats.lp_pivots > 0
    assert result.stats.lp_failures == 0


@pytest.mark.parametrize("weight", [10**9, 10**12, 10**15])
@pytest.mark.parametrize("seed", range(3))
def test_a_huge_weight_that_need_not_be_paid_does_not_blind_the_lp(weight, seed):
    def solve(weight):
        model = build("cars 20", seed)
        model.add(tb2lp.SoftAmong(model.variables[:8], [0, 1], lower=2, upper=3, weight=weight))
        return model.solve(backtrack_limit=1000)

    result = solve(weight)
    assert (result.status, result.cost) == ("optimal", solve(math.inf).cost)
