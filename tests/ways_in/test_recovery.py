"""The network is the model that its author meant, whatever variables were needed to say it."""

import itertools
import math
from collections import Counter

import cpmpy as cp
import pytest

from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved


def network(model):
    presolved = Presolved(CPM_tb2lp(model).native_model, enumerating=False, floored=True)
    return Posting(presolved.program, lambda: None, lazy=False).network()


def functions(model):
    return Counter((type(one).__name__, getattr(one, "weight", None)) for one in network(model).functions)


def optimum(model):
    model.solve("tb2lp", finite_domain=False)
    assert model.status().exitstatus.name == "OPTIMAL"
    return model.objective_value()


def test_indicators_a_count_and_a_shortage_are_one_soft_count():
    shift, on_duty = cp.intvar(0, 2, shape=6), cp.boolvar(shape=6)
    count, shortage, cost = cp.intvar(0, 6), cp.intvar(0, 9), cp.intvar(0, 10**6)
    model = cp.Model(on_duty == (shift == 1), count == sum(on_duty), count + shortage >= 4, minimize=cost)
    model += cost == 7 * shortage + 3 * sum(shift)
    assert len(network(model).variables) == 6
    assert functions(model) == {("SoftAmong", 7): 1}
    assert optimum(model) == 4 * 3


def test_a_penalty_that_an_implication_sets_is_a_soft_clause():
    x, penalty = cp.intvar(0, 2, shape=4), cp.intvar(0, 5)
    model = cp.Model(cp.all(x == 0).implies(penalty == 5), minimize=penalty + 9 * sum(x))
    assert len(network(model).variables) == 4
    assert functions(model) == {("SoftAmong", 5): 1}
    assert optimum(model) == 5


def test_a_cost_that_cases_give_is_a_table():
    x, y, leg = cp.intvar(0, 9), cp.intvar(0, 9), cp.intvar(0, 99)
    model = cp.Model((x < y).implies(leg == x * y + 5), (x >= y).implies(leg == 30 - x), minimize=leg)
    assert len(network(model).variables) == 2
    assert 2 in [len(table.scope) for table in network(model).tables]
    assert optimum(model) == 5


def test_an_automaton_that_may_be_broken_at_a_price_stays_whole():
    x, broken = cp.intvar(0, 1, shape=8), cp.boolvar()
    no_two_ones = cp.Regular(x, [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a")], "a", ["a", "b"])
    model = cp.Model(broken | no_two_ones, maximize=sum(x) - 3 * broken)
    assert functions(model) == {("WeightedRegular", None): 1}
    assert optimum(model) == 8 - 3


def test_globals_on_views_need_no_variables_of_their_own():
    queen = cp.intvar(0, 7, shape=8)
    model = cp.Model(
        [cp.AllDifferent([one + step * at for at, one in enumerate(queen)]) for step in (0, 1, -1)]
    )
    assert len(network(model).variables) == 8
    assert functions(model)["SoftAllDifferent", math.inf] == 1
    assert model.solveAll("tb2lp", finite_domain=False) == 92


def test_a_count_that_stands_in_very_many_rows_keeps_its_variable():
    duty, count, spread = cp.intvar(0, 11, shape=100), cp.intvar(0, 100, shape=12), cp.intvar(0, 100)
    model = cp.Model([count[one] == cp.Count(duty, one) for one in range(12)], minimize=spread)
    model += [one - other <= spread for one, other in itertools.permutations(count, 2)]
    assert len(network(model).variables) == 100 + 12 + 1
    assert sum(len(one.scope) > 3 for one in network(model).functions) == 12


def test_wide_integers_do_not_become_wide_domains():
    machine, span = cp.intvar(0, 2, shape=4), cp.intvar(0, 10**9)
    lengths = [700_001, 500_003, 300_007, 300_011]
    model = cp.Model([span >= sum((machine == one) * lengths) for one in range(3)], minimize=span)
    assert [len(one.domain) for one in network(model).variables] == [3] * 4
    assert optimum(model) == 700_001

    a, b = cp.intvar(0, 10**6, shape=2)
    model = cp.Model(3 * a + 5 * b == 1_000_003, minimize=a + b)
    assert {len(one.domain) for one in network(model).variables} == {2}
    assert optimum(model) == 1 + 200_000


@pytest.mark.parametrize(("floor", "expected"), [(0, 0), (3, 4), (13, None)])
@pytest.mark.parametrize("finite_domain", [False, True])
def test_a_floor_under_the_objective_holds(floor, expected, finite_domain):
    x, cost = cp.intvar(0, 3, shape=3), cp.intvar(floor, 99)
    model = cp.Model(cost == 4 * sum(x[at] * x[at - 1] > 1 for at in range(3)), minimize=cost)
    model.solve("tb2lp", finite_domain=finite_domain)
    assert model.objective_value() == expected


def test_a_chain_of_definitions_may_be_long():
    x, highest = cp.intvar(0, 2, shape=1200), cp.boolvar(shape=1200)
    model = cp.Model(highest[0] == (x[0] == 2), highest[-1], ~highest[600])
    model += [highest[at] == ((highest[at - 1] & (x[at] > 0)) | (x[at] == 2)) for at in range(1, 1200)]
    assert model.solve("tb2lp", finite_domain=False) and all(
        constraint.value() for constraint in cp.expressions.utils.flatlist(model.constraints)
    )


def test_presolve_may_refute_a_model_as_it_makes_the_objective_constant():
    x, y, z = cp.intvar(0, 2), cp.intvar(1, 6), cp.intvar(1, 8)
    distance, short, over, cost = cp.intvar(0, 5), cp.intvar(0, 9), cp.intvar(0, 4), cp.intvar(-50, 10**6)
    model = cp.Model(cp.Table([x, y, z], [[0, 0, 0], [2, 1, 0]]), y + short - over == 2, minimize=cost)
    model += [distance >= z - 2, distance >= 2 - z, cost == 5 * short - distance]
    assert not model.solve("tb2lp") and model.status().exitstatus.name == "UNSATISFIABLE"
