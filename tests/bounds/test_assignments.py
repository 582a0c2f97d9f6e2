"""An all-different with pair tables, against enumeration and Gilmore and Lawler's bound."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import tb2lp
from benchmarks.real import assignment
from tb2lp.plan.assignments import find_assignment


def plant(size, seed):
    halves = np.triu(np.random.default_rng(seed).integers(0, 10, (2, size, size)), 1)
    return assignment.Plant(*(half + half.T for half in halves))


def enumerated(flows, distances):
    orders = np.array(list(itertools.permutations(range(len(flows)))))
    return int((flows * distances[orders[:, :, None], orders[:, None, :]]).sum(axis=(1, 2)).min())


def gilmore_lawler(flows, distances):
    others = [
        np.sort(matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1))
        for matrix in (flows, distances)
    ]
    costs = others[0] @ others[1][:, ::-1].T
    return int(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("disable", [(), ("local-search",)])
def test_the_optimum_is_that_of_all_permutations(seed, disable):
    data = plant(8, seed)
    result = assignment.build(data).solve(disable=disable)
    assert (result.status, result.cost) == ("optimal", enumerated(*data))


@pytest.mark.parametrize("seed", range(5))
def test_the_root_bound_starts_at_gilmore_and_lawlers_and_rises(seed):
    data = plant(14, seed)
    model = assignment.build(data)
    bounds = [
        model.solve(backtrack_limit=0, disable=["local-search"], parameters=given).root_lower_bound
        for given in ({"ascentRounds": 1}, {})
    ]
    assert gilmore_lawler(*data) <= bounds[0] < bounds[1]


def test_counts_of_one_state_it_too_and_other_rules_keep_their_own_lp():
    data = plant(7, 0)
    model = assignment.build(data)
    other = tb2lp.Model()
    x = other.add_variables("x", 7, range(7))
    other.add(tb2lp.SoftAmong(x, [place], 0, 1, math.inf) for place in range(7))
    for table in model.tables:
        other.add_table([x[variable.index] for variable in table.scope], table.dense())
    other.add(tb2lp.SoftLinear(x[:4], [1] * 4, "<=", 7, weight=30))
    result = other.solve()
    assert [report.tables for report in result.conjunctions] == [len(model.tables), 0]
    assert result.cost == min(map(other.cost, itertools.permutations(range(7))))


def test_a_soft_or_a_large_one_is_left_to_the_lp():
    assert find_assignment(assignment.build(plant(41, 0))) is None
    model = tb2lp.Model()
    x = model.add_variables("x", 6, range(6))
    model.add(tb2lp.SoftAllDifferent(x, weight=100))
    for pair in itertools.combinations(x, 2):
        model.add_table(pair, np.eye(6, k=1, dtype=int))
    assert find_assignment(model) is None


def test_it_can_be_switched_off():
    model = assignment.build(plant(6, 0))
    results = [model.solve(disable=["local-search", *names]) for names in ((), ["assignment"])]
    assert results[0].cost == results[1].cost
    assert results[0].stats.lp_solves == 0 < results[1].stats.lp_solves


def test_two_workers_prove_the_same_optimum():
    data = plant(8, 7)
    result = assignment.build(data).solve(workers=2, parameters={"ascentRounds": 1})
    assert (result.status, result.cost) == ("optimal", enumerated(*data))
