"""The searches for solutions on rosters with soft run lengths and spreads, against enumeration."""

import random

from tests.primal.rig import structure_of
from tests.primal.soft_rosters import soft_roster
from tests.primal.test_incremental_costs import check
from tests.search.misbehaviour import probes

SEEDS = range(20)


def test_the_walk_s_costs_are_those_of_the_definitions():
    assert sum(check(soft_roster(seed)[0], seed) for seed in SEEDS) > 3 * len(SEEDS)


def test_with_helper_variables_each_roster_costs_what_enumeration_says():
    for seed in SEEDS:
        _, (network, extended), costs = soft_roster(seed)
        structure, cost = structure_of(network)
        walk, offsets = probes().WatchedWalk(structure, seed), set()
        for positions in list(costs)[::5]:
            _, estimate, violation = walk.jump(extended(positions))
            assert (estimate, violation) == (cost(extended(positions)), 0), seed
            offsets.add(costs[positions] - estimate)
        assert len(offsets) == 1, seed


def test_the_exact_search_finds_the_best_roster_of_a_neighbourhood():
    for seed in SEEDS:
        model, _, costs = soft_roster(seed)
        rng, start = random.Random(seed), max(costs, key=costs.get)
        free = {at: list(model.variables[at].domain) for at in rng.sample(range(len(start)), 5)}
        near = [one for one in costs if all(at in free or one[at] == start[at] for at in range(len(start)))]
        found = tuple(probes().search_neighbourhood(structure_of(model)[0], start, free))
        assert found in near and costs[found] == min(map(costs.get, near)), seed


def test_the_block_search_prices_its_proposals_rightly_and_mostly_finds_the_optimum():
    optimal = 0
    for seed in SEEDS:
        model, (network, _), costs = soft_roster(seed)
        structure, cost = structure_of(network)
        proposals = probes().search_blocks(structure, seed, 3) or []
        assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]
        found = [costs[tuple(positions[: len(model.variables)])] for positions, _ in proposals]
        optimal += min(costs.values()) in found
    assert optimal > len(SEEDS) / 2


def test_each_solution_on_the_way_has_its_enumerated_cost():
    for seed in SEEDS:
        (model, _, costs), seen = soft_roster(seed), []
        model.solve(local_search_first=True, on_solution=seen.append)
        assert [one.cost for one in seen] == [costs[tuple(one.solution)] for one in seen]
        assert seen[-1].cost == min(costs.values())
