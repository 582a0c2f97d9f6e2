"""A maximum less a minimum of the same sums is searched as one spread."""

import itertools
import random
from fractions import Fraction

import pytest

import tb2lp
from tb2lp.plan.spreads import with_spreads

WEIGHTS = [1, 3, Fraction(1, 2), Fraction(1, 10)]


def fair_model(rng):
    """Return the model, and its cost in plain Python."""
    model = tb2lp.Model()
    shift = model.add_array("shift", [3, 2], range(3))
    hours = [{value: rng.randint(0, 1) * 40 + rng.randint(0, 9) for value in range(3)} for _ in range(3)]
    prices = [{value: rng.randint(0, 30) for value in range(3)} for _ in range(3)]
    up = rng.choice(WEIGHTS)
    down = rng.choice([up, up, up, 2])
    fewer = rng.choice([3, 3, 2])
    loads = [tb2lp.lookup(row, own) for row, own in zip(shift, hours, strict=True)]
    model.add_cost(up * tb2lp.max(loads))
    model.add_cost(-down * tb2lp.min(loads[:fewer]))
    for row, own in zip(shift, prices, strict=True):
        model.add_cost(tb2lp.lookup(row, own))

    def cost(rows):
        totals = [sum(map(own.get, row)) for row, own in zip(rows, hours, strict=True)]
        paid = sum(sum(map(own.get, row)) for row, own in zip(rows, prices, strict=True))
        return up * max(totals) - down * min(totals[:fewer]) + paid

    return model, cost


def test_the_optimum_is_that_of_enumeration():
    joined = 0
    for seed in range(60):
        model, cost = fair_model(random.Random(seed))
        least = min(map(cost, itertools.product(itertools.product(range(3), repeat=2), repeat=3)))
        result = model.solve()
        assert (result.status, result.cost, result.lower_bound) == ("optimal", least, least), seed
        joined += len(with_spreads(model).functions) < len(model.functions)
    assert joined >= 15


@pytest.mark.parametrize("weight", [1, 0.1])
def test_no_bound_on_the_way_is_negative(weight):
    model = tb2lp.Model()
    duty = model.add_array("duty", [5, 14], ["off", "day", "night"])
    model.require(tb2lp.count(duty[:, day], post) == 1 for day in range(14) for post in ("day", "night"))
    loads = [tb2lp.lookup(row, {"day": 8, "night": 12.5}) for row in duty]
    model.add_cost(weight * (tb2lp.max(loads) - tb2lp.min(loads)))
    result = model.solve(backtrack_limit=20)
    assert result.history
    assert min(moment.lower_bound for moment in result.history) >= 0
