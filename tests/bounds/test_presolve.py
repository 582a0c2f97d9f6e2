"""Presolve against enumeration: each tuple keeps its cost, and the LP is no weaker."""

import itertools
import math
import random

import tb2lp
from benchmarks.families import build
from tb2lp._loader import core
from tests.search.misbehaviour import probes


def random_form(rng):
    """Return sizes, costs, upper bounds and rows. Many rows repeat a sum, with a slack of their own."""
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 4))]
    indicators = sum(sizes)
    costs = [rng.randint(0, 5) for _ in range(indicators)]
    uppers = [int(rng.random() < 0.93) for _ in costs]
    rows, terms = [], {}
    for _ in range(rng.randint(1, 4)):
        if not terms or rng.random() < 0.5:
            amounts = rng.choice(((1,), (2, 4), (-3, -1, 1, 2, 7)))
            terms = {column: rng.choice(amounts) for column in range(indicators) if rng.random() < 0.6}
        side, sign = rng.randint(-1, 5), rng.choice((1, -1))
        extras = {}
        if len(costs) < indicators + 2 and rng.random() < 0.5:
            extras[len(costs)] = sign * rng.choice((1, 1, 1, 2, -1))
            costs.append(rng.randint(0, 3))
            uppers.append(rng.randint(0, 5))
        elif len(costs) > indicators and rng.random() < 0.3:
            extras[rng.randrange(indicators, len(costs))] = sign
        bounds = rng.choice([(side, None) if sign > 0 else (None, side)] * 4 + [(side - 3, side)])
        rows.append((terms | extras, *bounds))
    return sizes, costs, uppers, rows


def least_cost(sizes, costs, uppers, rows, positions):
    taken = [int(value == at) for size, at in zip(sizes, positions, strict=True) for value in range(size)]

    def holds(point, terms, lower, upper):
        total = sum(amount * point[column] for column, amount in terms.items())
        return (lower is None or total >= lower) and (upper is None or total <= upper)

    points = (
        [*taken, *rest] for rest in itertools.product(*(range(most + 1) for most in uppers[len(taken) :]))
    )
    return min(
        (
            sum(cost * value for cost, value in zip(costs, point, strict=True))
            for point in points
            if all(map(int.__le__, point, uppers)) and all(holds(point, *row) for row in rows)
        ),
        default=math.inf,
    )


def test_each_tuple_keeps_its_cost_and_the_bound_does_not_fall():
    smaller = stronger = 0
    for seed in range(1500):
        data = random_form(random.Random(seed))
        form = core.Form(*data, [0] * len(data[3]), 0)
        presolved, rows, _ = probes().presolved(form)
        for positions in itertools.product(*map(range, data[0])):
            assert presolved.exact_minimum(positions) == least_cost(*data, positions), seed
        assert presolved.approximate_minimum() >= form.approximate_minimum(), seed
        smaller += rows < len(data[3])
        stronger += presolved.approximate_minimum() > form.approximate_minimum()
    assert smaller > 500
    assert stronger > 50


def test_a_count_of_all_values_but_one_becomes_a_count_of_that_one():
    working = {column: 1 for column in range(30) if column % 10}
    _, rows, coefficients = probes().presolved(
        core.Form([10] * 3, [0] * 30, [1] * 30, [(working, None, 2)], [0], 0)
    )
    assert (rows, coefficients) == (1, 3)


def test_two_bounds_on_one_count_share_a_row_unless_it_is_switched_off():
    model = tb2lp.Model()
    x = model.add_variables("x", 6, range(3))
    model.add(tb2lp.SoftAmong(x, [0], 2, 6, weight=7), tb2lp.SoftAmong(x, [0], 0, 3, weight=1))
    rows = [model.solve(disable=names).conjunctions[0].rows for names in ((), ["presolve"])]
    assert rows == [len(x) + 1, len(x) + 2]


def test_the_papers_consistencies_get_the_forms_as_they_are():
    model = build("magic 6")
    sizes = [model.solve(consistency="gac", disable=names).conjunctions for names in ((), ["presolve"])]
    assert sizes[0] == sizes[1]
