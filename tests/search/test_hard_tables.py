"""Forbidden costs on one scope do not wrap round, however many they are."""

import itertools
import math
import random
from decimal import Decimal

import pytest

import tb2lp
from tests.functions.oracles import enumerated_optimum

LONG = Decimal("0.30000000000000004")
"""Its 17 places take nearly all the room for costs."""


@pytest.mark.parametrize("arity", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("count", [19, 37, 55])
def test_many_hard_tables_beside_costs_of_seventeen_places(arity, count):
    rng, model = random.Random(count), tb2lp.Model()
    x = model.add_variables("x", 5, range(3))
    for one in x:
        model.add_table([one], [0, LONG, 3])
    for number in range(count):
        scope = rng.sample(x[:arity], arity)
        cells = {(0,) * arity: math.inf, tuple(rng.choices((1, 2), k=arity)): number % 2 / 100}
        dense = [cells.get(values, 0) for values in itertools.product(range(3), repeat=arity)]
        model.add_table(scope, dense if count == 55 and number % 7 == 3 else cells)
    result = model.solve()
    assert (result.status, result.cost) == ("optimal", enumerated_optimum(model))


@pytest.mark.parametrize("conjoin", ["auto", "none"])
def test_many_hard_functions_likewise(conjoin):
    model = tb2lp.Model()
    x = model.add_variables("x", 9, range(3))
    for one in x:
        model.add_table([one], [0, LONG, 3])
    model.add(tb2lp.SoftAmong(x[:2], [0], 0, 1, math.inf) for _ in range(19))
    assert model.solve(conjoin=conjoin).cost == LONG
