"""Look-ups, elements, matchings and optional tasks are stated compactly, and keep every solution."""

import itertools
import random

import cpmpy as cp
import pytest

from tests.ways_in.test_recovery import functions, network, optimum


def partners(rng):
    x, y, z = (cp.intvar(0, 7) for _ in range(3))
    rules = [abs(x - y) == rng.randint(2, 5), abs(y - z) == rng.randint(3, 6), x != rng.randrange(8)]
    return [x, y, z], rules, 3 * (abs(x - z) <= 2) + 5 * (abs(y - z) <= 4) + x


def lateness(rng):
    at, days, late, due = cp.intvar(0, 2), cp.intvar(0, 3, shape=3), cp.intvar(-1, 2), rng.randrange(3)
    day = days[at]
    rules = [(day <= due).implies(late == 0), (day > due + rng.randrange(2)).implies(late == day - due)]
    return [at, *days, late], rules, rng.choice([1, -1]) * 3 * late - sum(days)


def elements(rng):
    top = rng.choice([2, 3, 18])
    at, x, y = cp.intvar(0, 3), cp.intvar(0, top), cp.intvar(1, top + 1)
    item = cp.Element([x, y, rng.randrange(4), rng.choice([top - x, at])], at)
    return [at, x, y], [rng.choice([item == y, item != x, item * item > y])], item - 2 * x + y


def places(rng):
    a, b, step = cp.intvar(0, 2, shape=3), cp.intvar(0, 1, shape=3), rng.choice([1, 2, 3, -2])
    return [*a, *b], [cp.AllDifferent(step * a + b)], sum(a) + 2 * sum(b)


def matching(rng):
    x, y = cp.intvar(0, 3, shape=4), cp.intvar(0, 4)
    back = [*x]
    back[rng.randrange(4)] = rng.choice([y, x[0], x[3]])
    return [*x, y], [cp.Inverse([*x], rng.choice([back, [*x]]))], x[0] - 2 * x[2] + y


def optional_tasks(rng):
    start, place = cp.intvar(0, 2, shape=3), cp.intvar(0, 2, shape=3)
    lengths = [rng.randint(1, 3) for _ in start]
    demands = [rng.randint(1, 3) * (one == 1) for one in place]
    rule = cp.Cumulative([*start], lengths, [*(start + lengths)], demands, rng.randint(2, 3))
    return [*start, *place], [rule], sum(start) - 4 * sum(place == 1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("make", [partners, lateness, elements, places, matching, optional_tasks])
def test_the_solutions_are_those_of_enumeration(make, seed):
    variables, rules, cost = make(random.Random(seed))
    expected, found = {}, []
    for row in itertools.product(*(range(one.lb, one.ub + 1) for one in variables)):
        for one, value in zip(variables, row, strict=True):
            one._value = value
        if all(rule.value() for rule in rules):
            expected[row] = cost.value()
    model = cp.Model(rules, [one >= one.lb for one in variables])
    model.solveAll(
        "tb2lp", finite_domain=False, display=lambda: found.append(tuple(one.value() for one in variables))
    )
    assert sorted(found) == sorted(expected)
    if expected:
        assert optimum(cp.Model(rules, minimize=cost)) == min(expected.values())


def test_costs_on_partners_are_one_table():
    x, y = cp.intvar(0, 19, shape=2), cp.intvar(0, 19, shape=2)
    cost = sum(at * (abs(a - b) <= at) for at, (a, b) in enumerate(itertools.product(x, y), 2))
    posted = network(cp.Model(abs(x[0] - x[1]) == 10, abs(y[0] - y[1]) == 10, minimize=cost + x[0] + y[0]))
    assert len(posted.variables) <= 2 and not posted.functions
    assert [len(table.scope) for table in posted.tables].count(2) <= 1


def test_optional_tasks_leave_cumulative_whole():
    start, place = cp.intvar(0, 30, shape=5), cp.intvar(0, 3, shape=5)
    rule = cp.Cumulative([*start], [2] * 5, [*(start + 2)], [1 * (one == 1) for one in place], 1)
    assert functions(cp.Model(rule))["SoftCumulative", float("inf")] == 1
