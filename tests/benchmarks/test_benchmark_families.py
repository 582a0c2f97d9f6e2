import itertools
import math
from collections import Counter

import numpy as np
import pytest

import tb2lp
from benchmarks import BenchmarkError
from benchmarks.families import TIERS, build

TINY = ["cars 5 0.5", "exams 5 3 1 2", "fair 2 2", "workload 5", "magic 4", "tardiness 3 2 8", "theorem7 1"]


def tuples(model):
    return itertools.product(*(variable.domain for variable in model.variables))


def of_kind(model, kind):
    return [function for function in model.functions if isinstance(function, kind)]


def tables_of_arity(model, arity):
    return [table for table in model.tables if len(table.scope) == arity]


def pairs(model):
    return [tuple(variable.index for variable in table.scope) for table in tables_of_arity(model, 2)]


def function_cost(model, values):
    return sum(f.cost([values[variable.index] for variable in f.scope]) for f in model.functions)


@pytest.mark.parametrize("member", TINY[:-1])
def test_the_seed_alone_decides_an_instance(member):
    def costs(seed):
        model = build(member, seed)
        return [model.cost(values) for values in itertools.islice(tuples(model), 0, None, 37)]

    assert costs(1) == costs(1) != costs(2)


@pytest.mark.parametrize("member", [*TIERS["paper"], *TIERS["large"]])
def test_functions_are_added_singly_and_unary_costs_span_zero_to_nine(member):
    model = build(member)
    assert not of_kind(model, tb2lp.Conjunction)
    unary = tables_of_arity(model, 1)
    assert [table.scope[0] for table in unary] == model.variables
    if not member.startswith("tardiness"):
        assert {cost for table in unary for cost in table.dense().tolist()} == set(range(10))


def test_cars_has_a_plan_and_an_among_on_every_window_of_every_option():
    model = build("cars 20", 3)
    (plan,) = of_kind(model, tb2lp.SoftGlobalCardinality)
    assert (plan.measure, plan.weight) == ("val", 10)
    assert sum(lower for lower, upper in plan.bounds.values() if lower == upper) == 20
    amongs = of_kind(model, tb2lp.SoftAmong)
    shapes = Counter((among.upper, len(among.scope)) for among in amongs)
    assert shapes == {(1, 2): 19, (2, 3): 18, (1, 3): 18, (2, 5): 16, (1, 5): 16}
    assert all(among.weight == 5 and 1 <= len(among.values) <= 3 for among in amongs)
    assert pairs(model) == list(itertools.pairwise(range(20)))
    cells = np.array([table.dense() for table in tables_of_arity(model, 2)])
    assert set(cells.flat) == {0, 1, 2, 3}
    assert not cells.diagonal(axis1=1, axis2=2).any()


def test_density_is_the_share_of_other_pairs_with_a_table():
    assert sorted(pairs(build("cars 8 1.0"))) == list(itertools.combinations(range(8), 2))
    assert 0.25 < (len(pairs(build("cars 40 0.3"))) - 39) / (math.comb(40, 2) - 39) < 0.35


def test_exams_charge_distinct_pairs_only_on_close_days():
    model = build("exams 35 12 2")
    assert [(len(group.scope), group.weight) for group in model.functions] == [(12, 10)] * 4
    assert len(build("exams 50 12 1 8").functions) == 8
    assert len(set(pairs(model))) == 70
    worst = np.max([table.dense() for table in tables_of_arity(model, 2)], axis=0)
    assert (worst == 9 * (abs(np.subtract.outer(range(12), range(12))) <= 1)).all()


def test_fair_charges_every_two_people_for_the_shifts_they_do_not_share():
    model = build("fair 3 2")
    assert pairs(model) == [(0, 1), (2, 3), (4, 5)]
    assert function_cost(model, [0, 1, 1, 0, 0, 1]) == 0
    assert function_cost(model, [0, 1, 1, 2, 3, 3]) == 3 * (1 + 2 + 2)


def test_workload_caps_each_window_at_the_mean_load():
    sums = of_kind(build("workload 9"), tb2lp.SoftSlidingSum)
    for function, length in zip(sums, (2, 3, 3, 5, 5), strict=True):
        cap = math.floor(sum(function.value_weights.values()) * length / 5)
        assert list(function.windows) == [(first, length, 0, cap) for first in range(10 - length)]


def test_only_magic_sequences_escape_the_counting_cost():
    model = build("magic 4")
    assert [values for values in tuples(model) if not function_cost(model, values)] == [
        (1, 2, 1, 0),
        (2, 0, 2, 0),
    ]
    assert function_cost(model, [0, 0, 0, 0]) == 3 * 4


def test_tardiness_is_free_until_the_due_date_then_linear():
    model = build("tardiness 8 5 45", 1)
    assert [(len(machine.scope), machine.weight) for machine in model.functions] == [(6, 10)] * 3
    durations = {job: p for f in model.functions for job, p in zip(f.scope, f.durations, strict=True)}
    for job, duration in durations.items():
        costs = model.tables[job.index].dense().tolist()
        weight, due = costs[-1] - costs[-2], costs.count(0) - 1 + duration
        assert 1 <= weight <= 5 and 1 <= duration <= 10 and duration <= due <= 22
        assert costs == [weight * max(0, start + duration - due) for start in range(45)]


def test_theorem7_costs_one_although_each_function_can_be_met():
    model = build("theorem7 1")
    assert min(map(model.cost, tuples(model))) == 1
    for function in model.functions:
        assert min(map(function.cost, itertools.product(*(x.domain for x in function.scope)))) == 0


@pytest.mark.parametrize("member", ["", "trucks 3", "cars", "cars many", "cars 2.5", "exams 3 12 1"])
def test_a_wrong_member_is_refused_by_name(member):
    with pytest.raises(BenchmarkError, match=repr(member)):
        build(member)
