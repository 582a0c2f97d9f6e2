"""Each kind of bound on rosters with soft run lengths and spreads, against enumeration."""

import pytest

from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load
from tests.bounds import test_clusters, test_early_bounds, test_hulls
from tests.primal.soft_rosters import soft_roster
from tests.search.misbehaviour import probes

SEEDS = range(20)
PARAMETERS = {
    "the LP": {},
    "hulls": test_hulls.FIRST | {"hullOnlyFromRows": 0, "hullLeastShare": 0},
    "clusters": test_clusters.AT_ONCE,
    "early bounds": test_early_bounds.AT_ONCE,
}


@pytest.mark.parametrize("way", PARAMETERS)
def test_no_bound_of_a_search_passes_the_optimum_which_it_proves(way):
    columns = 0
    for seed in SEEDS:
        model, _, costs = soft_roster(seed)
        disable = ["first-search", *["local-search"] * (way != "clusters")]
        result, optimum = model.solve(parameters=PARAMETERS[way], disable=disable), min(costs.values())
        assert (result.status, result.cost) == ("optimal", optimum), seed
        assert max(moment.lower_bound or 0 for moment in result.history) <= optimum, seed
        columns += result.stats.columns > 0
    assert way != "hulls" or columns > len(SEEDS) / 2


@pytest.mark.parametrize("kind", ["hulls", "clusters"])
def test_the_bound_is_at_most_the_optimum_and_at_times_close(kind):
    close = 0
    for seed in SEEDS:
        _, (network, extended), costs = soft_roster(seed)
        problem, optimum = Problem(network, Options()), min(costs.values())
        if kind == "clusters":
            units = probes().cluster_bound(load(problem).structure, extended(max(costs, key=costs.get)), 60)
            bound = problem.scale.objective(units)
        else:
            found = probes().hull_bound(load(problem).structure, 300)
            bound = problem.scale.number(found[1]) if found else 0
        assert bound <= optimum, seed
        close += bound >= 0.7 * optimum
    assert close >= 4


def test_presolve_keeps_the_cost_of_each_roster():
    for seed in SEEDS[:10]:
        model, _, costs = soft_roster(seed)
        problem = Problem(model, Options())
        form = problem.compile(0)[0]
        presolved = probes().presolved(form)[0]
        for positions in list(costs)[::7]:
            assert presolved.exact_minimum(positions) == form.exact_minimum(positions), seed
        assert form.approximate_minimum() <= presolved.approximate_minimum(), seed
